import functools
import math

import numpy as np
import pytest
from scipy.special import ndtr
from support_design import tie, tie_temperature

import framerel
from framerel.design.cost import _flat_range

PRICES = {"per_litre": 3.0, "per_m2": 10.0, "loss": 2e4, "discount_rate": 0.04, "years": 30}
AREA, FIRES = 0.4, 1e-3
YEARS = sum(1.04 ** -((day + 0.5) / 365) for day in range(30 * 365)) / 365


def priced(changes=None, **prices):
    scenarios = {"fire": {"frequency_per_year": FIRES}}
    return tie(0.4, {"cost": PRICES | prices, "scenarios": scenarios} | (changes or {}))


@functools.cache
def pf(mm):
    return float(ndtr((1 - framerel.reduction_factors(tie_temperature(mm))["k_y"] / 0.4) / 0.2))


def exact(mm, loss, copies=1):
    return copies * AREA * (10 + 3 * mm) + loss * YEARS * FIRES * pf(mm)


# With the larger loss, pf at the optimum is far below one in the 4000 samples.
@pytest.mark.parametrize(("loss", "copies"), [(2e4, 5), (2e8, 1)])
def test_the_optimum_and_its_flatness_are_those_of_the_closed_form(loss, copies):
    found = framerel.cost_design(priced(loss=loss, copies=copies), jobs=1).summary
    grid = np.arange(40, 140) / 10
    costs = np.array([exact(mm, loss, copies) for mm in grid])
    cost, flat = found["cost"], grid[costs <= 1.05 * costs.min()]
    assert (found["status"], found["warnings"]) == ("found", [])
    assert exact(cost["thickness_mm"], loss, copies) < 1.01 * costs.min()
    assert cost["total"] == pytest.approx(costs.min(), rel=0.02)
    assert cost["flat"]["thickness_mm"] == pytest.approx([flat[0], flat[-1]], rel=0.05)
    assert cost["curve"][0]["total"] == pytest.approx(loss * YEARS * FIRES, rel=0.01)
    assert found["annual"]["pf"] == pytest.approx(FIRES * pf(cost["thickness_mm"]), rel=0.3)


def test_a_small_loss_leaves_the_steel_bare_and_says_that_the_class_is_missed(tmp_path):
    study = tie(0.4, {"cost": PRICES | {"loss": 100, "discount_rate": 0}, "flashover.probability": 0.05})
    found = framerel.cost_design(study, jobs=1, out=tmp_path).summary
    assert found["cost"]["total"] == pytest.approx(100 * 30 * -math.log(0.95) / 50)
    assert (
        found["verdict"]["headline"] == "Bare steel has the least expected cost, 3.08, but misses EN 1990 RC2"
    )
    assert framerel.load_study(tmp_path / "studies/least_cost.toml").data["member"]["protection"] == "bare"


def test_the_flat_range_passes_over_a_bump_of_the_sample():
    totals = {0: 103, 5: 130, 6: 100, 7: 107, 8: 102, 9: 120}
    rows = [{"thickness_mm": mm, "total": total} for mm, total in totals.items()]
    assert _flat_range(rows[2], rows) == [6, 8]


def test_an_optimum_at_the_thickest_layer_is_warned_of():
    found = framerel.cost_design(priced({"design.thickness_range_mm": [2, 5]}), jobs=1).summary
    assert found["cost"]["thickness_mm"] == 5
    assert "widen design.thickness_range_mm" in found["warnings"][0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost": None}, r"add a \[cost\] table"),
        ({"cost.loss": None}, r"cost.loss is missing; add it \(what one failure in fire costs"),
        ({"fire.basis": None}, r'add it \(what the curve stands for: "design" or "mean"\)'),
        ({"cost.per_litre": -3}, "cost.per_litre is -3; it must be above 0"),
        ({"cost.loss": "a lot"}, "cost.loss .* must be a number"),
        ({"cost.discount_rate": 3}, "such as 0.03 for 3 %"),
        ({"scenarios": None}, "how often the fire happens"),
        (
            {"scenarios.wet": {"frequency_per_year": 0.1, "changes": {"protection.spray.density_kg_m3": 9}}},
            "price of one",
        ),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(framerel.InputError, match=message):
        framerel.cost_design(framerel.load_study(priced(), changes=changes))
