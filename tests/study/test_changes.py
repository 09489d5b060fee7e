"""Studies from dictionaries, changes by key, and numbers that are formulas."""

import copy
import tomllib

import numpy as np
import pytest
from scipy.special import ndtr
from support import MODELS, shipped

import framerel
from framerel.cli.options import assignments, key_changes
from framerel.report.published import published
from framerel.runs.batches import Batch
from framerel.runs.evaluations import Evaluation
from framerel.runs.hot_side import thermal_variables

HALL = MODELS / "storage_hall.toml"
TIE = {
    "kind": "member",
    "reliability": {"time_min": 1, "methods": ["form"], "target": 3},
    "fire": {"curve": "iso834", "basis": "mean", "duration_min": 2},
    "steel": {"fy_MPa": 200},
    "member": {
        "type": "tie",
        "length_m": 3,
        "properties": {"area_cm2": 100, "inertia_cm4": 900, "perimeter_mm": 400},
    },
    "loads": [{"kN": "G + 2 * Q"}],
    "variables": {
        "G": {"distribution": "normal", "mean": 1000, "std": 120},
        "Q": {"distribution": "normal", "mean": 250, "std": 80},
    },
}


def test_a_dictionary_is_the_same_study_as_its_file_and_is_left_alone(monkeypatch):
    monkeypatch.chdir(MODELS)
    data = tomllib.loads(HALL.read_text("utf-8"))
    data["portal"] |= {"span_m": np.int64(19), "members": data["portal"]["members"] | {"left_column": None}}
    data["portal"]["loads"]["wind_coefficients"] = (0.7, 0, 0, np.float64(-0.3))
    before = copy.deepcopy(data)
    assert framerel.load_study(data).fingerprint() == framerel.load_study(HALL).fingerprint()
    assert framerel.check(data)["kind"] == "frame"
    assert data == before


def test_changes_reach_the_model_and_the_result():
    changes = {
        "portal.span_m": 21,
        "fire.file": None,
        "fire": {"curve": "iso834"},
        "portal.loads.wind_coefficients[1]": 1,
    }
    study = framerel.load_study(HALL, changes=changes)
    inputs = framerel.check(framerel.load_study(study, changes={"title": "Wide"}))["inputs"]
    assert inputs["frame"].startswith("21 m wide")
    assert inputs["fire"].startswith("ISO 834")
    assert inputs["changed"].startswith("portal.span_m = 21; fire.file removed;")
    assert inputs["changed"].endswith('title = "Wide"')


@pytest.mark.parametrize(
    ("study", "changes", "message"),
    [
        (HALL, {"portal.span": 21}, 'portal.span is not a known key; did you mean "span_m"'),
        (HALL, {"portal.span_m.x": 1}, "portal.span_m is no table"),
        (HALL, ["portal.span_m"], "changes must be a dictionary"),
        (TIE, {"variables.G": framerel.normal(1, 1)}, "variables.G is a Distribution; a study holds only"),
        (TIE | {1: 2}, {}, "keys must be text"),
        (3, {}, "give a file's path, or a dictionary"),
        (TIE, {"loads[1].kN": "G + q"}, "the formula uses q, which is not a variable"),
        (TIE, {"loads[1].kN": "G / (Q - 250)"}, "must give a finite number"),
        (TIE, {"loads[1].kN": "Q - G"}, '"Q - G" has a mean of -750'),
        (TIE, {"loads[1].kN": "__import__('os').getcwd()"}, "not plain arithmetic"),
        (TIE, {"loads[1].kN": "12"}, "a number without quotes"),
    ],
)
def test_faults(study, changes, message):
    with pytest.raises(framerel.InputError, match=message):
        framerel.load_study(study, changes=changes)


def test_values_on_the_command_line_are_read_as_in_a_file():
    texts = ["a.b=21", "c=IPE 300", "d=[1, 2]", "e=true", "f=", "g=.5", 'h="12"', "i=G + 2 * Q"]
    assert list(assignments(texts).values()) == [21, "IPE 300", [1, 2], True, None, 0.5, "12", "G + 2 * Q"]
    with pytest.raises(framerel.InputError, match=r"variables\.snow\.mean=1\.2"):
        key_changes(["snow=1.2"])


def test_a_formula_gives_the_closed_form_and_stays_in_arrays():
    """The tie carries 2000 kN, and its load is normal with a mean of 1500 and a deviation of 200."""
    results = framerel.run(TIE, methods="form,mcs", samples=40_000, jobs=1).summary
    assert not Batch.of(framerel.load_study(TIE)).shaping
    assert results["results"]["form"]["beta"] == pytest.approx(2.5, abs=1e-3)
    assert results["results"]["mcs"]["pf"] == pytest.approx(ndtr(-2.5), rel=0.35)  # over 5 standard errors
    assert results["warnings"] == []


def test_formulas_in_arrays_give_what_single_samples_give():
    changes = {"member.length_m": "3 + Q / 100", "steel.E_GPa": "sqrt(G - 900) * 21", "fire.duration_min": 90}
    study = framerel.load_study(TIE, changes=changes | {"loads[1].factor": "G / 2000"})
    points = study.space.to_physical(np.random.default_rng(0).standard_normal((30, 2)))
    points[0, 0] = 800  # which has no modulus
    single = [Evaluation(study)(point).value for point in points]
    assert np.isnan(single[0])
    assert Batch.of(study).resistances(points).time == pytest.approx(single, nan_ok=True)


def test_a_formula_in_a_frame_and_in_its_protection():
    study = shipped("two_bay_frame", {"protection.spray.thickness_mm": "5 + 5 * wind / 0.25"})
    assert thermal_variables(study) == ["wind", "steel_temperature"]
    assert study.case(study.means).structure == shipped("two_bay_frame").case(study.means).structure


def test_published_results_stand_beside_the_run_until_the_model_is_changed():
    quoted = TIE | {
        "published": [{"source": "Hand", "method": m, "time_min": 1, "pf": 0.0062} for m in ("form", "mcs")]
    }
    (table,) = published(framerel.run(quoted, jobs=1))
    assert table.rows == [
        ["Hand", "form", 1, 0.0062, pytest.approx(ndtr(-2.5), rel=0.01), *[pytest.approx(2.5, abs=1e-3)] * 2]
    ]
    assert framerel.load_study(quoted, changes={"reliability.seed": 2}).header.published
    assert not framerel.load_study(quoted, changes={"steel.fy_MPa": 235}).header.published
