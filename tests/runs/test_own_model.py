"""A user's own function in watched workers: `out=` and `timeout_s=`."""

import functools
import importlib
import json
import math
import os
import runpy
import signal
import subprocess
import sys
import threading
import time
import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import framerel
from framerel import InputError, normal

VARIABLES = {"R": normal(4, 1), "S": normal(2, 1)}
X = {"x": framerel.uniform(0, 1)}


def counts(folder):
    return json.loads((folder / "summary.json").read_text("utf-8"))["provenance"]["evaluations"]


def python(folder, *arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, env=os.environ | environment
    )


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Return a function that writes and imports a module of the user's."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(text):
        (tmp_path / "users_model.py").write_text(text)
        importlib.invalidate_caches()
        return importlib.import_module("users_model")

    yield write
    sys.modules.pop("users_model", None)


def test_every_method_gives_what_it_gives_without_workers_and_has_a_report(tmp_path):
    variables = VARIABLES | {"S": stats.norm(2, 1)}
    own = {
        "form": {"correlation": {("R", "S"): -0.3}},
        "surrogate": {"budget": 100},
        "auto": {"target_cov": 0.1},
    }
    for name in ("form", "sorm", "mcs", "importance", "subset", "surrogate", "auto", "sobol_indices"):
        options = {"samples": 128} | own.get(name, {})
        method = functools.partial(getattr(framerel, name), lambda R, S: R - S, variables, **options)
        with pytest.MonkeyPatch.context() as patch:  # drawing takes most of the time, so one is drawn
            if name != "sobol_indices":
                patch.setattr("framerel.report.results.write_report", lambda *_: None)
            result = method(out=tmp_path)
        assert result.summary() == method().summary()
        saved = framerel.load_results(tmp_path)
        assert saved.trustworthy == (result.status == "converged")
        assert "variables" in saved.tables
        if name != "sobol_indices":
            assert saved.summary["verdict"]["pf"] == result.pf
    assert saved.table("sobol_margin")["total"].tolist() == pytest.approx([0.5, 0.5], abs=0.15)
    assert "largest Sobol index" in (tmp_path / "report.html").read_text("utf-8")


def test_each_kind_of_fault_leaves_its_sample_unresolved_with_the_cause(tmp_path):
    def g(x):
        match int(20 * x):  # a Latin hypercube of 20 has one sample for each
            case 0:
                os.kill(os.getpid(), signal.SIGSEGV)
            case 1:
                sys.exit(0)
            case 2:
                time.sleep(1000)
            case 3:
                framerel.normal(1, -x)
            case 4:
                return None
            case 5:
                return math.nan
            case 6:
                warnings.warn("beyond the table", stacklevel=1)
        return 0.5 - x

    result = framerel.mcs(g, X, samples=20, timeout_s=1, out=tmp_path)
    assert (result.status, result.pf, result.unresolved, result.failures) == ("unresolved", None, 6, 10)
    table = framerel.load_results(tmp_path).samples.sort_values("x")
    causes = ("crashed", "sys.exit(0)", "within 1 s", "InputError in test_own", "None", "NaN", "beyond")
    for cause, note in zip(causes, table["note"], strict=False):
        assert cause in note
        assert cause in " ".join(result.warnings)
    assert table["limit_state"].isna().tolist() == [True] * 6 + [False] * 14
    assert not framerel.make_report(tmp_path)["trustworthy"]


def test_a_typing_error_gives_the_users_traceback():
    with pytest.raises(
        InputError, match=r"(?s)any of the \d+ samples.*math\.sqr\(R\).*AttributeError"
    ) as caught:
        framerel.form(lambda R, S: math.sqr(R) - S, VARIABLES, timeout_s=60)
    assert "caller.py" not in str(caught.value)


SCRIPT = """
import functools, os, pathlib, signal
import framerel
import openseespy.opensees as ops
import springs

@functools.cache
def limit():
    return {"a": 0.6}[min({"a", "b", "c"})]

class Model:
    @functools.cached_property
    def node(self):
        return 2

    def __call__(self, k, load):
        with open("calls", "a") as calls:
            calls.write(".")
        if os.path.getsize("calls") == 30:
            os.kill(os.getppid(), signal.SIGKILL)
        springs.solve(k, load)
        return limit() - ops.nodeDisp(self.node, 1)

variables = {"k": framerel.lognormal(4, 1), "load": framerel.normal(2, 0.5)}
found = framerel.mcs(Model(), variables, samples=60, out="out")
assert abs(found.values - (0.6 - found.points[:, 1] / found.points[:, 0])).max() < 1e-12
print(found.pf)
"""
SPRINGS = """
from openseespy.opensees import *

def solve(k, force):
    wipe(); model("basic", "-ndm", 1); node(1, 0.0); node(2, 0.0); fix(1, 1)
    uniaxialMaterial("Elastic", 1, k); element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    timeSeries("Constant", 1); pattern("Plain", 1, 1); load(2, force)
    analysis("Static"); analyze(1)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_script_with_no_main_guard_goes_on_after_a_kill(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "springs.py").write_text(SPRINGS)
    assert python(tmp_path, "script.py", PYTHONHASHSEED="1").returncode == -signal.SIGKILL
    (tmp_path / "script.py").write_text("# moved down\n\n" + SCRIPT)
    done = python(tmp_path, "script.py", PYTHONHASHSEED="2")
    assert done.returncode == 0, done.stderr
    found = counts(tmp_path / "out")
    assert found["reused"] > 0 == found["of_other_models"]
    assert found["reused"] + found["computed"] == 60


def test_workers_use_the_values_that_a_script_has_set_in_its_module(module, tmp_path):
    model = module("LOAD = 1.0\ndef g(x):\n    return x - LOAD\n")
    for model.LOAD in (1.0, 0.25):
        result = framerel.mcs(model.g, X, samples=8, out=tmp_path / "out")
        assert result.values == pytest.approx(result.points[:, 0] - model.LOAD)
    assert counts(tmp_path / "out") == {"computed": 8, "reused": 0, "of_other_models": 8}


def test_a_function_can_write_into_the_settings_of_its_module(module):
    model = module(
        "SETTINGS = {'steel': {'fy': 0}, 'load': 0}\nSTEEL = SETTINGS['steel']\n"
        "def solve():\n    return STEEL['fy'] - SETTINGS['load']\n"
    )
    steel, solve = model.STEEL, model.solve
    model.SETTINGS["load"] = 0.25

    def g(x):
        steel["fy"] = x
        return solve()

    result = framerel.mcs(g, X, samples=8, timeout_s=60)
    assert result.values == pytest.approx(result.points[:, 0] - 0.25)


def test_closures_share_their_global_and_nonlocal_variables(module):
    model = module(
        "def read():\n    return LATEST\n"
        "def make():\n    inner = 0\n"
        "    def write(x):\n        global LATEST\n        nonlocal inner\n        LATEST = inner = x\n"
        "    def g(x):\n        return g(-x) if x > 0 else write(-x) or read() + 2 * inner\n"
        "    return g\nLATEST = 0\n"
    )
    result = framerel.mcs(model.make(), X, samples=8, timeout_s=60)
    assert result.values == pytest.approx(3 * result.points[:, 0])


def test_a_module_that_starts_a_run_as_it_is_imported_is_refused(module):
    with pytest.raises(InputError, match="users_model starts a run"):
        module("import framerel as f\ndef g(x):\n    return x\nf.mcs(g, {'x': f.normal(0, 1)}, timeout_s=9)")


def test_a_module_that_was_edited_after_its_import_is_refused(module):
    model = module("def g(x):\n    return x - 1\n")
    module("def g(x):\n    return x - 0.5\n")
    with pytest.raises(InputError, match=r"users_model\.g is not what the file.*reload"):
        framerel.mcs(model.g, X, samples=8, timeout_s=60)


def test_a_function_of_arrays_gets_arrays():
    result = framerel.mcs(lambda x: x.clip(0.5) - 0.75, X, samples=8, vectorised=True, jobs=2, timeout_s=60)
    assert result.pf == 0.75


def test_bad_input_is_refused_before_any_work(tmp_path):
    lock = threading.Lock()
    (tmp_path / "report.html").write_text("mine")
    for g, options, message in [
        (lambda x: x, {"timeout_s": 0}, "timeout_s is 0"),
        (lambda x: x, {"timeout_s": "9"}, "timeout_s is '9'"),
        (lambda x: x, {"out": True}, "out is True"),
        (lambda x: x, {"out": tmp_path}, "report.html is not framerel's"),
        (lambda x: x + lock.locked(), {"timeout_s": 9}, "cannot be sent to a worker"),
    ]:
        with pytest.raises(InputError, match=message):
            framerel.form(g, X, **options)
    with pytest.raises(InputError, match="a variable is named note"):
        framerel.mcs(lambda note: note, {"note": normal(1, 1)}, out=tmp_path / "out")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_example_agrees_with_plastic_theory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = framerel.example("own_model")
    script.write_text(script.read_text().replace("SAMPLES = 1000", "SAMPLES = 20"))
    done = python(tmp_path, script)
    assert "form: pf" in done.stdout, done.stderr
    names = runpy.run_path(str(script))

    def resistance(fy, conductivity):  # k_y of EN 1993-1-2, Table 3.1
        k_y = np.interp(
            names["steel_C"](conductivity), [400, 500, 600, 700, 800], [1, 0.78, 0.47, 0.23, 0.11]
        )
        return k_y * fy * math.pi * 83.9 * 5 * (1 + math.sqrt(2)) / 1000

    table = framerel.load_results("hanger/mcs").samples
    by_hand = [resistance(row.fy_MPa, row.conductivity_W_mK) / row.load_kN - 1 for row in table.itertuples()]
    assert table["limit_state"].tolist() == pytest.approx(by_hand, abs=1e-6)

    fy, load, conductivity = (law.law for law in names["VARIABLES"].values())

    def distance(u):  # to the point at which the load equals the resistance
        limit = resistance(fy.ppf(stats.norm.cdf(u[0])), conductivity.ppf(stats.norm.cdf(u[1])))
        return math.hypot(*u, stats.norm.isf(load.sf(limit)))

    nearest = optimize.minimize(distance, [-0.5, 1.0], method="COBYLA", tol=1e-2).fun
    assert framerel.load_results("hanger/form").summary["verdict"]["beta"] == pytest.approx(nearest, abs=0.01)
