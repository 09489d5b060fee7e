"""Every kind of design with `analysis.failure = "collapse"`."""

import math

import numpy as np
import pytest
from support import FY, W_PL, frame
from support_design import K_Y, PAINT, SPAN, beams, temperature_for
from support_systems import limit_state

import framerel
from framerel.design.protection_layers import layers_of
from framerel.design.without_slopes import missed_direction
from framerel.runs.evaluations import trace

SIGMA = math.sqrt(math.log(1.04))
LOAD = {"distribution": "lognormal", "mean": math.exp(SIGMA**2 / 2), "cov": 0.2}  # its median is 1


def beam(share, supports=("pinned", "roller"), changes=None):
    """Return a painted beam whose median load gives `share` of the plastic moment in a simple span."""
    nodes = {"a": (0, 0, supports[0]), "b": (SPAN, 0, supports[1])}
    member = {"elements": 8, "held_throughout": True, "protection": "paint"}
    load = {"members": "ab", "kN_m": 8e-3 * share * W_PL * FY / SPAN**2, "factor": "Q"}
    given = {
        "protection.paint": PAINT | {"thickness_mm": 0.5},
        "reliability": {"time_min": 30, "samples": 110},
        "fire.duration_min": 30.0,
        "variables.Q": LOAD,
        "analysis.failure": "collapse",
        "design.ratings_min": [30],
    }
    return frame(nodes, {"ab": member}, [load], given | (changes or {}))


def test_a_prescriptive_design_is_for_the_first_check_and_says_so():
    found = framerel.prescriptive_design(beams((0.3, 0.2), {"analysis.failure": "collapse"}), jobs=1).summary
    critical = found["prescriptive"]["members"]["ab"]["critical_temperature_C"]
    assert critical == pytest.approx(temperature_for(0.6), abs=3)
    assert found["failure"] == "first_check"
    assert any("Give --target to design against collapse" in warning for warning in found["warnings"])


def test_a_fragility_has_both_curves():
    """A propped cantilever fails a check at its fixed end, and stands until its span fails too."""
    changes = {"factors.resistance": "R", "variables.R": LOAD | {"mean": 0.5, "cov": 0.001}}
    study = beam(0.5, ("fixed", "roller"), changes | {"reliability.time_min": 1})
    # The first check fails where Q is 1, and the mechanism forms at 11.66 / 8 times that.
    found = framerel.fragility(study, "Q", [0.9, 1.15, 1.6], samples=1, jobs=1).summary
    curves = {name: [point["pf"] for point in curve["points"]] for name, curve in found["curves"].items()}
    assert curves == {"collapse": [0, 0, 1], "first_check": [0, 1, 1]}
    assert found["points"] == found["curves"]["collapse"]["points"]
    assert "probability of collapse" in found["verdict"]["headline"]
    assert found["provenance"]["evaluations"]["computed"] == 3 + 2 + 1  # no check fails at 0.9
    assert found["close_calls"]["tried"] == 1


@pytest.mark.parametrize("parameter", [None, "protection.paint.thickness_mm"])
def test_a_beam_is_painted_for_its_probability_of_collapse(parameter):
    study = beam(0.4, changes={"members.ab.elements": 4})
    between = parameter and (0.25, 0.6)
    summary = framerel.reliability_design(study, 0.0, parameter=parameter, between=between, jobs=1).summary
    found = summary["reliability"]
    mm = found["value"] if parameter else found["thickness_mm"]["ab"]
    history = trace(layers_of(beam(0.01)).checked([mm]), {"Q": 1.0})
    k_y = np.interp(history["steel_C"]["ab"][-1], list(K_Y), list(K_Y.values()))
    assert found["status"] == "found"
    assert math.log(k_y / 0.4) / SIGMA == pytest.approx(0.0, abs=0.5)  # 0.01 mm is worth 0.25
    assert summary["verdict"]["criterion"].startswith("Failure is collapse")


def test_risk_and_cost_count_collapse_and_not_the_first_check():
    """The propped cantilever fails its first check cold, and collapses where k_y is 8 / 11.66 of its load."""
    given = {
        "scenarios.fire.frequency_per_year": 1e-3,
        "cost": {"per_litre": 10, "loss": 1e6, "discount_rate": 0},
        "design.thickness_range_mm": [0.45, 0.53],
        "variables.Q.cov": 1e-4,
        "variables.Q.mean": 1.15,
        "factors.resistance": 0.5,
    }
    study = beam(0.5, ("fixed", "roller"), given)
    found = framerel.cost_design(study, samples=1, jobs=1).summary
    history = trace(layers_of(beam(0.01)).checked([found["cost"]["thickness_mm"]]), {"Q": 1.0})
    hottest = temperature_for(1.15 * 8 / 11.66)
    assert history["steel_C"]["ab"][-1] == pytest.approx(hottest, abs=8)  # 0.01 mm is worth 6 °C
    assert (found["cost"]["curve"][0]["pf"], found["scenarios"][0]["pf"]) == (1, 0)
    assert "annual probability of collapse" in " ".join(found["verdict"]["reasons"])


@pytest.mark.parametrize(("distance", "missed"), [(1.0, True), (1.9, False)])
def test_a_way_of_failing_is_added_only_if_it_lies_well_within_the_aim(distance, missed):
    variables = {name: {"distribution": "normal", "mean": 0, "std": 1} for name in "xyz"}
    study = framerel.load_study(
        {"kind": "expression", "g": f"min({distance} - y, 3 + x)", "variables": variables}
    )
    found = missed_direction(limit_state(study), 2.0)
    assert (found is not None) == missed
    if missed:
        assert np.linalg.norm(found) == pytest.approx(1)
        assert 2.0 * found[1] > distance
