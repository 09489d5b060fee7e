import math

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from support import CHECKS, MODELS, shipped
from support_design import beams, expression, normal, temperature_for, tie

import framerel
from framerel.design.protection_layers import layers_of
from framerel.runs.evaluations import trace
from framerel.steel.material import k_E, k_y, thermal_strain
from framerel.study.schema.files import InputFiles
from framerel.study.study import make_study

R_MINUS_S = {"R": normal(6, 0.6), "S": normal(3, 0.8)}  # beta = R's mean - 3


def designed(study, target, **options):
    results = framerel.reliability_design(study, target, jobs=1, **options)
    return results, results.summary["reliability"]


def steel_at_30_min(study, thickness, **values):
    history = trace(layers_of(study).checked(list(thickness.values())), values)
    return [np.interp(30, history["time_min"], history["steel_C"][name]) for name in thickness]


@pytest.mark.parametrize(("beta", "method"), [(1.0, "mcs"), (4.0, "importance")])
def test_a_mean_is_solved_for_beta(beta, method):
    _, found = designed(expression("R - S", R_MINUS_S), beta, parameter="variables.R.mean")
    assert (found["status"], found["sampling"]["method"]) == ("found", method)
    assert found["value"] == pytest.approx(3 + beta, abs=0.01)


@pytest.mark.parametrize(("target", "total"), [("RC2", False), (3.8, True)])
def test_a_total_target_is_weighted_by_flashover(target, total):
    study = expression("R - S", R_MINUS_S, flashover={"probability": 1e-3})
    _, found = designed(study, target, total=total, parameter="variables.R.mean")
    assert found["value"] == pytest.approx(3 - ndtri(ndtr(-3.8) / 1e-3), abs=0.01)


def test_the_probability_of_flashover_can_be_the_parameter():
    study = expression("R - S", R_MINUS_S | {"R": normal(4, 0.6)}, flashover={"probability": 1e-3})
    _, found = designed(study, "RC2", parameter="flashover.probability", between=(1e-6, 0.1))
    assert found["value"] == pytest.approx(ndtr(-3.8) / ndtr(-1), rel=0.01)


def test_sampling_corrects_form_where_there_are_two_ways_to_fail():
    study = expression("R - max(A, B)", {"R": normal(2, 1e-4), "A": normal(0, 1), "B": normal(0, 1)})
    _, found = designed(study, 1.5, parameter="variables.R.mean")
    assert found["attempts"][0]["sampled"] == pytest.approx(ndtri(ndtr(1.5) ** 2), abs=0.03)
    assert found["status"] == "found"
    assert ndtri(ndtr(found["value"]) ** 2) == pytest.approx(1.5, abs=0.04)


@pytest.mark.parametrize(("between", "status", "at"), [((3, 4), "unreachable", 4), ((5.5, 6), "ample", 5.5)])
def test_a_range_without_the_answer_gives_no_value(between, status, at, tmp_path):
    results, found = designed(
        expression("R - S", R_MINUS_S), 2, parameter="variables.R.mean", between=between, out=tmp_path
    )
    assert (found["status"], found["value"], found["sampled_at"]) == (status, None, at)
    assert results.trustworthy
    assert not (tmp_path / "studies").exists()


def test_a_target_that_looks_like_a_probability_is_warned_of():
    study = tie(0.4, {"member.protection": "spray"})
    found = framerel.reliability_design(study, 1e-3, samples=400, jobs=1).summary
    assert "For a pf of 0.001, give the target 3.09." in found["warnings"][0]


def test_a_key_without_its_table_is_named_in_full():
    with pytest.raises(framerel.InputError, match=r"write protection\.spray\.thickness_mm\."):
        framerel.reliability_design(tie(0.4), 2, parameter="thickness_mm")


def test_too_few_samples_confirm_nothing():
    results, found = designed(
        expression("R - S", R_MINUS_S), -0.2, parameter="variables.R.mean", between=(1, 6), samples=20
    )
    assert (found["status"], found["value"], results.trustworthy) == ("unconfirmed", None, False)


def test_each_beam_is_coated_just_enough_for_the_design_point(tmp_path):
    shares, study = (0.33, 0.2), beams((0.33, 0.2))
    results, found = designed(study, 0.8, out=tmp_path)
    sigma = math.sqrt(math.log(1.01))
    factor = 0.5 * math.exp(-(sigma**2) / 2 - 0.8 * sigma)
    assert found["status"] == "found"
    for share, reached in zip(shares, steel_at_30_min(study, found["thickness_mm"], R=1.0), strict=True):
        assert -20 < reached - temperature_for(share / factor) <= 1  # 0.01 mm is worth up to 10 °C
    # The prescriptive design is for the mean resistance, so it fails in about half of the same samples.
    (other,) = results.summary["prescriptive"]["ratings"]
    assert other["sampling"]["seed"] == found["sampling"]["seed"]
    assert abs(other["sampling"]["beta"]) < 0.6
    assert list(results.table().columns[-2:]) == ["reliability_based_mm", "prescriptive_mm"]
    # Each design is also a study file, with a copy of its loading table.
    assert sorted(path.name for path in tmp_path.glob("studies/*.toml")) == [
        "R30.toml",
        "reliability_based.toml",
    ]
    again = framerel.run(tmp_path / "studies/reliability_based.toml", methods="form", jobs=1)
    assert again.summary["results"]["form"]["beta"] == pytest.approx(found["form"]["beta"], abs=1e-6)


@pytest.mark.parametrize("beta", [2.0, -0.5])
def test_a_bare_tie_is_sprayed_for_the_load_at_the_design_point(beta):
    study = tie(0.4)
    _, found = designed(study, beta)
    (reached,) = steel_at_30_min(study, found["thickness_mm"], N=1.0)
    assert found["status"] == "found"
    assert -4 < reached - temperature_for(0.4 * (1 + 0.2 * beta)) <= 0.5
    assert found["volume_l"] == pytest.approx(0.2 * 2 * found["thickness_mm"]["tie"])


def test_each_group_of_a_truss_is_sprayed_for_the_load_at_the_design_point():
    """A node hangs from two ties at right angles, which take 0.8 and 0.6 of its load."""
    member = tie(0.4).data
    bar = {"properties": member["member"]["properties"]}
    pins = {"A": {"x_m": -1.8, "y_m": 2.4}, "B": {"x_m": 3.2, "y_m": 2.4}}
    data = {key: value for key, value in member.items() if key != "member"} | {
        "kind": "truss",
        "nodes": {name: pin | {"support": "pinned"} for name, pin in pins.items()}
        | {"C": {"x_m": 0, "y_m": 0}},
        "groups": {"steep": bar | {"bars": {"1": ["A", "C"]}}, "flat": bar | {"bars": {"2": ["B", "C"]}}},
        "loads": [{"nodes": "C", "down_kN": "N"}],
        "analysis": {"self_weight": False},
    }
    study = make_study("truss.toml", data, InputFiles(MODELS))
    results, found = designed(study, 2.0)
    assert (found["status"], results.summary["prescriptive"]) == ("found", None)
    history = trace(layers_of(study).checked(list(found["thickness_mm"].values())), {"N": 1.0})
    hot = np.array([np.interp(30, history["time_min"], history["steel_C"][name]) for name in "12"])
    # The ties lengthen and so hang steeper, which lowers their forces.
    lengths = (3, 4) * (1 + thermal_strain(hot) + 300 * k_y(hot) / (210e3 * k_E(hot)))
    left = (lengths[0] ** 2 - lengths[1] ** 2 + 25) / 10
    shares = lengths * (5 - left, left) / (5 * math.sqrt(lengths[0] ** 2 - left**2))
    for reached, share in zip(hot, shares, strict=True):
        assert -12 < reached - temperature_for(share * 0.4 * (1 + 0.2 * 2.0)) <= 0.5


def test_a_design_doubts_model_factors_that_cannot_move_collapse():
    study = beams((0.33, 0.2), {"analysis.skip": CHECKS})
    results = framerel.sweep(study, "protection.paint.thickness_mm", [0.2, 0.21], samples=4, jobs=1)
    assert sum("act_on" in warning for warning in results.summary["warnings"]) == 1


def test_failure_before_heating_puts_the_target_out_of_reach():
    results, found = designed(tie(1 / 1.2), 2.0)
    assert (found["status"], found["thickness_mm"]) == ("unreachable", {"tie": 60})
    assert found["sampling"]["pf_before_heating"] == pytest.approx(ndtr(-1), abs=0.002)
    assert "cannot reach" in repr(results)


@pytest.mark.parametrize(
    ("share", "changes", "status", "mm"),
    [
        (0.02, {}, "met_bare", 0),
        (0.4, {"flashover.probability": 1e-6}, "met_bare", 0),
        (0.4, {"design.thickness_range_mm": [40, 60], "flashover.probability": 1e-3}, "ample", 40),
    ],
)
def test_a_target_that_needs_little_or_nothing(share, changes, status, mm):
    _, found = designed(tie(share, changes), "RC2")
    assert (found["status"], found["thickness_mm"]) == (status, {"tie": mm})


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"target": "RC4"}, "RC1"),
        ({}, {"target": math.nan}, "RC1"),
        ({}, {"total": True}, "give --target"),
        ({}, {"between": (1, 2)}, "--solve"),
        ({}, {"parameter": "snow"}, "variables.snow.mean"),
        ({}, {"parameter": "steel.fy_MPa"}, "would drop its scatter"),
        ({}, {"parameter": "portal.spam_m", "between": (1, 2)}, "span_m"),
        ({}, {"parameter": "portal.span_m", "between": (-1, 2)}, "end of the range"),
        ({}, {"parameter": "portal.span_m", "between": (2, 2)}, "two different numbers"),
        ({}, {"time_min": 500}, "the curve ends"),
        ({"system": {"copies": 8, "correlation": 0.5}}, {}, "one structure"),
        ({"protection.paint.thickness_mm": "equipment"}, {}, "would drop its scatter"),
    ],
)
def test_refusals(changes, options, message):
    with pytest.raises(framerel.InputError, match=message):
        framerel.reliability_design(shipped(changes=changes), **options)


def test_a_rare_hot_fire_among_weighted_files_sets_the_thickness(tmp_path):
    for name, peak in (("mild", 300), ("hot", 1000)):
        rows = [(0, 20), (5, 0.8 * peak), (20, peak), (30, peak), (45, 100), (60, 20)]
        (tmp_path / f"{name}.csv").write_text("time_min,gas_C\n" + "".join(f"{t},{gas}\n" for t, gas in rows))
    fire = {"files": [str(tmp_path / "mild.csv"), str(tmp_path / "hot.csv")], "weights": [0.8, 0.2]}
    study = tie(
        0.4, {"fire": fire | {"basis": "mean"}, "reliability.samples": 400, "design.characteristic": {}}
    )
    _, found = designed(study, -ndtri(0.1), out=tmp_path / "out")
    # The mild fire fails nothing, so half of the hot ones may: there the tie just carries its mean load.
    saved = framerel.load_study(tmp_path / "out/studies/reliability_based.toml")
    history = trace(saved, {"N": 1.0, "fire_file": 2.0})
    assert found["status"] == "found"
    assert -12 < np.interp(30, history["time_min"], history["steel_C"]["tie"]) - temperature_for(0.4) < 1
