"""Several files as the random fire. A thin tie in steady gas has a closed form for each of them."""

import math

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from support import changed
from support_runs import ran
from support_systems import Here

import framerel
from framerel.errors import InputError
from framerel.execution.progress import Progress
from framerel.report.results import page_of
from framerel.runs.evaluator import open_evaluator
from framerel.runs.limit_state import LimitState
from framerel.runs.truss_files import truss_system

K_Y = {300: 1.0, 500: 0.78, 600: 0.47}  # EN 1993-1-2, Table 3.1
WEIGHTS = {300: 0.7, 500: 0.25, 600: 0.05}
AREA = math.pi * (0.025**2 - 0.023**2)
SIGMAS = [math.sqrt(math.log1p(cov**2)) for cov in (0.1, 0.2)]


def exact(load):
    """Return each file's pf and the whole pf, for a mean load in kN."""
    medians = 300e3 * AREA / math.hypot(1, 0.1), load / math.hypot(1, 0.2)
    each = [ndtr(-math.log(k * medians[0] / medians[1]) / math.hypot(*SIGMAS)) for k in K_Y.values()]
    return np.array(each), float(np.dot(each, list(WEIGHTS.values())))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for theta in K_Y:
        (folder / f"{theta}.csv").write_text(f"time (min),gas (C)\n0,20\n1,{theta}\n45,{theta}\n")
    (folder / "brief.csv").write_text("time (min),gas (C)\n0,20\n2,300\n4,20\n")
    return folder


def tie(folder, load, kind="member", changes=None):
    data = {
        "kind": kind,
        "reliability": {"time_min": 30},
        "fire": {
            "files": [str(folder / f"{theta}.csv") for theta in K_Y],
            "weights": list(WEIGHTS.values()),
            "basis": "mean",
        },
        "steel": {"fy_MPa": "fy", "grade_MPa": 235},
        "variables": {
            "fy": {"distribution": "lognormal", "mean": 300, "cov": 0.1},
            "N": {"distribution": "lognormal", "mean": load, "cov": 0.2},
        },
    }
    if kind == "member":
        data |= {"member": {"type": "tie", "section": "CHS 50x2", "length_m": 3}, "loads": [{"kN": "N"}]}
    elif kind == "frame":
        data |= {
            "nodes": {"a": {"x_m": 0, "y_m": 1, "support": "fixed"}, "b": {"x_m": 0, "y_m": 0}},
            "members": {"ab": {"start": "a", "end": "b", "section": "CHS 50x2"}},
            "loads": [{"nodes": "b", "down_kN": "N"}],
            "factors": {"self_weight": 0, "effect": 2},
            "imperfections": {"sway": 0, "bow": 0},
        }
    else:  # a hanger, and a level bar that only steadies it
        data |= {
            "nodes": {
                "a": {"x_m": 0, "y_m": 1, "support": "pinned"},
                "b": {"x_m": 3, "y_m": 0, "support": "pinned"},
                "c": {"x_m": 0, "y_m": 0},
            },
            "groups": {"ties": {"section": "CHS 50x2", "bars": {"1": ["a", "c"], "2": ["b", "c"]}}},
            "loads": [{"nodes": "c", "down_kN": "N"}],
            "analysis": {"self_weight": False},
        }
    return framerel.load_study(changed(data, changes or {}))


def solved(study, method, **settings):
    plan = study.header.reliability.model_copy(update=settings)
    with open_evaluator(study, Progress(), jobs=1) as evaluator:
        return LimitState(study, evaluator, Progress()).solve(method, plan.demand, plan.settings(), {})


@pytest.mark.parametrize(
    ("method", "load"),
    [("form", 22), ("sorm", 22), ("mcs", 45), ("importance", 22), ("subset", 22), ("auto", 45), ("auto", 22)],
)
def test_every_method_gives_the_total_probability_and_each_files_share(folder, method, load):
    each, total = exact(load)
    found = solved(tie(folder, load), method, **({"target_cov": 0.05} if method != "mcs" else {}))
    error = 5 * getattr(found, "cov", 0.002)
    assert found.pf == pytest.approx(total, rel=error)
    assert [file.weight for file in found.by_file] == pytest.approx(list(WEIGHTS.values()))
    shares = each * list(WEIGHTS.values()) / total
    assert [file.share for file in found.by_file] == pytest.approx(shares, abs=error / 2)
    assert not found.warnings


def test_forms_derivatives_are_those_of_the_whole_pf(folder):
    found = solved(tie(folder, 45), "form")
    # A shift of the mean at a fixed standard deviation, by two more runs.
    betas = [
        solved(tie(folder, 45 + step, changes={"variables.N.cov": 9 / (45 + step)}), "form").beta
        for step in (-0.2, 0.2)
    ]
    assert found.dbeta_dmean["N"] == pytest.approx((betas[1] - betas[0]) / 0.4, rel=0.02)
    assert found.design_point["fire_file"] == 3


@pytest.mark.parametrize("kind", ["member", "truss"])
def test_a_run_and_its_report(folder, kind):
    study, (_, total) = tie(folder, 40, kind), exact(40)
    found = framerel.run(study, methods="form,mcs,system", samples=4000, jobs=1)
    results = found.summary["results"]
    assert results["form"]["pf"] == pytest.approx(total, rel=0.01)
    assert results["system"]["pf"] == pytest.approx(total, rel=0.01)
    assert results["mcs"]["pf"] == pytest.approx(total, rel=5 * results["mcs"]["cov"])
    curve = found.summary["beta_in_time"]
    assert ndtr(-curve["beta"][curve["time_min"].index(30)]) == pytest.approx(total, rel=0.02)
    assert found.samples["fire_file"].value_counts(normalize=True)[3] == pytest.approx(0.05, abs=0.001)
    file, weight, *_ = page_of(found).tables()["fire_files"].rows[0]
    assert (file[-7:], weight) == ("600.csv", pytest.approx(0.05))


def test_a_truss_names_the_bars_that_never_fail(folder):
    spare = {"groups.spare": {"section": "CHS 50x2", "exposed": False, "bars": {"3": ["a", "b"]}}}
    study = tie(folder, 40, "truss", spare)
    found = truss_system(LimitState(study, Here(), Progress()), study.header.reliability.settings())
    assert [each[-2:] for each in found.result(1800).warnings if "no cut set has them" in each] == ["3."]


def test_a_frame(folder):
    found = solved(tie(folder, 20, "frame"), "form", design_points=1)
    assert found.pf == pytest.approx(exact(40)[1], rel=0.03)


def test_with_nothing_else_random_pf_is_the_weight_of_the_fires_that_fail(folder):
    fixed = {"variables": None, "steel.fy_MPa": 300, "loads": [{"kN": 0.6 * 300e3 * AREA}]}
    found = framerel.run(tie(folder, 1, changes=fixed), methods="form,mcs", samples=200, jobs=1)
    assert [each["pf"] for each in found.summary["results"].values()] == pytest.approx([0.05, 0.05])


def test_the_file_that_ends_hot_first_bounds_the_time_and_one_that_has_died_down_does_not(folder):
    files = {"fire.files": [str(folder / "brief.csv"), str(folder / "600.csv")], "fire.weights": [9, 1]}
    study = tie(folder, 40, changes=files)
    assert "600.csv ends at 45 min" in study.cut_short
    assert solved(study, "form").pf == pytest.approx(exact(40)[0] @ [0.9, 0, 0.1], rel=0.01)
    with pytest.raises(InputError, match=r"600\.csv.*ends at 45 min"):
        framerel.run(study, time_min=60)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fire.weights": [1, 2]}, "3 files and 2 weights"),
        ({"fire.weights": [1, -1, 2]}, r"fire.weights\[2\] is -1"),
        ({"fire.weights": [0, 0, 0]}, "add up to 0"),
        ({"fire.weights": [1, "N", 1]}, r"fire.weights\[2\]"),
        ({"fire.files": ["a.csv", "a.csv", "b.csv"]}, "a.csv twice"),
        ({"fire.files": ["absent.csv"], "fire.weights": None}, "absent.csv"),
        ({"fire.file": "a.csv"}, "either a curve"),
        ({"fire.files": None, "fire.curve": "iso834"}, "weights applies only to files"),
        ({"variables.fire_file": {"distribution": "normal", "mean": 1, "std": 1}}, "defines itself"),
    ],
)
def test_a_bad_set_is_refused(folder, changes, message):
    with pytest.raises(InputError, match=message):
        tie(folder, 40, changes=changes)


def test_weights_that_miss_one_are_scaled_with_a_warning(folder):
    (warning,) = tie(folder, 40, changes={"fire.weights": [0.5, 0.2, 0.1]}).warnings
    assert "add up to 0.8" in warning


def test_one_analysis_takes_the_likeliest_file_or_the_one_that_is_set(folder):
    study = tie(folder, 60, changes={"fire.weights": [1, 3, 1]})
    assert max(map(max, framerel.analyse(study)["gas_C"].values())) == 500
    assert framerel.analyse(study, {"fire_file": 3})["status"] == "fails"
    with pytest.raises(InputError, match="from 1 to 3"):
        framerel.analyse(study, {"fire_file": 1.5})


def test_the_design_point_of_the_whole_fire_is_followed_in_its_own_file(folder):
    for theta in (300, 600):
        (folder / f"out{theta}.csv").write_text(f"time (min),gas (C)\n0,20\n1,{theta}\n20,{theta}\n21,20\n")
    files = {"fire.files": [str(folder / f"out{theta}.csv") for theta in (300, 600)], "fire.weights": [9, 1]}
    study = tie(folder, 30, changes=files | {"reliability": {"time_min": "burnout", "methods": ["form"]}})
    found = ran(study)
    assert found["results"]["form"]["pf"] == pytest.approx(exact(30)[0] @ [0.9, 0, 0.1], rel=0.02)
    assert [each["status"] for each in found["analyses"].values()] == ["survives", "fails"]


def test_a_member_needs_its_height_if_any_file_has_two_zones(folder):
    rows = "time (min),upper layer (C),lower layer (C),interface (m)\n0,20,20,3\n5,900,50,1\n45,900,50,1\n"
    (folder / "zones.csv").write_text(rows)
    files = {"fire.files": [str(folder / "300.csv"), str(folder / "zones.csv")], "fire.weights": [9, 1]}
    with pytest.raises(InputError, match="top_m is missing"):
        tie(folder, 40, changes=files)


def test_a_result_says_which_files_do_not_call_their_temperature_gas(folder):
    (folder / "lone.csv").write_text("time (min),Temperature (C)\n0,20\n5,500\n45,500\n")
    files = {"fire.files": [str(folder / "300.csv"), str(folder / "lone.csv")], "fire.weights": None}
    found = framerel.check(tie(folder, 40, changes=files))
    (said,) = (each for each in found["assumptions"] if "taken to be that of the gas" in each)
    assert ("lone.csv" in said, "300.csv" in said, found["warnings"]) == (True, False, [])
    named = {"fire": {"file": str(folder / "lone.csv"), "column": "Temperature", "basis": "mean"}}
    assert len(framerel.check(tie(folder, 40, changes=named))["assumptions"]) == len(found["assumptions"]) - 1


def test_beta_in_time_follows_known_steel_temperatures_with_no_fire(folder):
    (folder / "steel.csv").write_text("time (min),steel (C)\n0,20\n2,400\n4,600\n6,20\n")
    plan = {"time_min": "burnout", "methods": ["form"], "target": float(-ndtri(exact(40)[0][1]))}
    changes = {"fire": None, "member.steel_file": str(folder / "steel.csv"), "reliability": plan}
    curve = ran(tie(folder, 40, changes=changes))["beta_in_time"]
    assert curve["below_target_min"] == pytest.approx(3, abs=0.02)  # when the steel is at 500 °C


def test_a_frame_is_warned_of_what_happens_only_in_a_less_likely_fire(folder):
    """The tie creeps at 500 °C. It is too cool for that in the likeliest fire, and breaks in the hottest."""
    for theta in K_Y:
        (folder / f"long_{theta}.csv").write_text(f"time (min),gas (C)\n0,20\n1,{theta}\n180,{theta}\n")
    changes = {"fire.files": [str(folder / f"long_{theta}.csv") for theta in K_Y]}
    changes |= {"reliability": {"time_min": 170, "methods": ["mcs"], "samples": 100}}
    found = ran(tie(folder, 32, "frame", changes))
    creep = [warning for warning in found["warnings"] if "creep" in warning.lower()]
    assert [("At the means, with the fire" in each, "long_500" in each) for each in creep] == [(True, True)]
    assert list(found["analyses"]) == ["means"]
