import numpy as np
import pytest
from scipy import optimize
from scipy.special import ndtr, ndtri

from framerel.design.screened import in_proportion
from framerel.design.sharing import Sharing
from framerel.limit_states.case import Outcome

AREA = np.array([2.0, 10.0, 25.0])
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(60)


def margins(u, thickness, need):
    """Three members under one load, each with a resistance of its own."""
    return (2 * np.log(np.maximum(thickness, 0.01) / need) - 0.95 * u[:, :1] - 0.3 * u[:, 1:]).min(axis=1) / 4


def beta(thickness, need):
    stands = ndtr((2 * np.log(np.maximum(thickness, 0.01) / need) - 0.95 * NODES[:, None]) / 0.3).prod(axis=1)
    return float(ndtri(stands @ WEIGHTS / WEIGHTS.sum()))


def least(need, aim, thickest=30.0):
    calls = []

    def counted(u, thickness):
        calls.append((u.tobytes(), thickness.tobytes()))
        return margins(u, thickness, need)

    sharing = Sharing(counted, AREA, np.full(3, 0.2), np.full(3, thickest), np.array([1, 0.1, 0.1, 0.1]), 0)
    return sharing.least(np.where(need > 0.01, 2.0, 0.0), aim, lambda left: None), len(set(calls))


@pytest.mark.parametrize("aim", [0.5, 2.5])
def test_the_volume_is_that_of_the_exact_optimum(aim):
    need = np.array([1.0, 0.6, 1.2])
    found, batches = least(need, aim)
    reached = beta(found, need)
    enough = {"type": "eq", "fun": lambda x: beta(np.exp(x), need) - reached}
    best = optimize.minimize(lambda x: np.log(AREA @ np.exp(x)), np.log(found), constraints=enough)
    assert reached == pytest.approx(aim, abs=0.08)
    assert AREA @ found < 1.02 * np.exp(best.fun)
    assert batches < 50


def test_a_model_that_overrates_the_slack_does_no_harm():
    """The first member's margin is steep, so it looks spare when it is thickened, and is not."""
    need, steepness = np.array([0.95, 1.0]), np.array([12.0, 2.0])

    def kinked(u, thickness):
        spare = np.log(np.maximum(thickness, 0.01) / need) - 0.25 * u[:, :1]
        return np.where(spare > 0, steepness * spare, spare).min(axis=1)

    area = np.array([5.0, 10.0])
    sharing = Sharing(kinked, area, np.full(2, 0.2), np.full(2, 30.0), np.array([1.0, 0.0]), 0)
    found = sharing.least(np.full(2, np.exp(0.75)), 3.0, lambda left: None)
    assert area @ found == pytest.approx(area @ need * np.exp(0.75), rel=0.025)


def test_a_member_that_needs_nothing_is_left_bare_and_an_aim_may_be_out_of_reach():
    assert (least(np.array([1.0, 1e-4, 1.0]), 1.0)[0] > 0).tolist() == [True, False, True]
    assert least(np.ones(3), 3.0, thickest=2.5)[0] is None


def test_a_small_sample_is_cut_to_the_screened_pf():
    outcomes = [Outcome(time) for time in [0.0, 5.0, 20.0, np.inf, np.inf] * 20 + [np.nan]]
    times = np.array([each.value for each in in_proportion(outcomes, 10.0, 0.25)])
    assert [(times == 0).sum(), (times <= 10).sum(), (times > 10).sum(), np.isnan(times).sum()] == [
        10,
        20,
        60,
        1,
    ]
