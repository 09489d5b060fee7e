"""Users' own functions, Sobol indices and the fitted curve."""

import math

import numpy as np
import pytest
from scipy import stats

from framerel.errors import InputError
from framerel.reliability.api import form, mcs, normal, sobol_indices, uniform
from framerel.reliability.curves import fit_lognormal

VARIABLES = {"R": normal(4, 1), "S": stats.norm(2, 1)}


@pytest.mark.parametrize(
    ("g", "vectorised"),
    [
        (lambda S, R: math.fsum([R, -S]), False),
        (lambda R, S, factor=1: R - factor * S, True),
        (lambda **x: x["R"] - x["S"], False),
        (lambda x: x[0] - x[1], False),
        (lambda x: x[:, 0] - x[:, 1], True),
    ],
)
def test_every_way_of_writing_g(g, vectorised):
    assert form(g, VARIABLES, vectorised=vectorised).beta == pytest.approx(math.sqrt(2))


def test_workers_change_nothing():
    one, two = (mcs(lambda R, S: R - S, VARIABLES, samples=200, jobs=jobs) for jobs in (1, 2))
    assert np.array_equal(one.values, two.values)


@pytest.mark.parametrize(
    ("g", "options", "message"),
    [
        (lambda R, load: R - load, {}, "g takes load"),
        (lambda R, S: None, {}, "returned None"),
        (lambda R, S: R < S, {}, "returned False"),
        (lambda R, S: R < S, {"vectorised": True}, "bool"),
        (lambda R, S: np.min(R - S), {"vectorised": True}, "one value each"),
        (lambda R, S: R - S, {"vectorized": True}, "write vectorised"),
        (lambda R, S: R - S, {"jobs": 0}, "jobs"),
        ("R - S", {}, "must be a function"),
    ],
)
def test_a_wrong_g_or_option_is_explained(g, options, message):
    with pytest.raises(InputError, match=message):
        form(g, VARIABLES, **options)


def test_sobol_indices_of_the_ishigami_function():
    def g(a, b, c):
        return np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2

    by_a, by_b, by_ac = (1 + 0.02 * math.pi**4) ** 2 / 2, 49 / 8, 0.08 * math.pi**8 / 225
    variance = by_a + by_b + by_ac
    result = sobol_indices(g, dict.fromkeys("abc", uniform(-math.pi, math.pi)), vectorised=True)
    assert list(result.first.values()) == pytest.approx(np.array([by_a, by_b, 0]) / variance, abs=0.02)
    assert list(result.total.values()) == pytest.approx(
        np.array([by_a + by_ac, by_b, by_ac]) / variance, abs=0.02
    )


def test_sobol_indices_of_failure_and_their_refusals():
    def g(R, S):
        return np.where((R < 4) & (S > 2), -np.inf, 1.0)

    result = sobol_indices(g, VARIABLES, vectorised=True, of_failure=True)
    assert (result.first["R"], result.total["S"]) == pytest.approx((1 / 3, 2 / 3), abs=0.02)
    assert sobol_indices(g, VARIABLES, vectorised=True).status == "infinite"
    with pytest.raises(InputError, match="independent"):
        sobol_indices(g, VARIABLES, correlation={("R", "S"): 0.2})


def test_the_lognormal_curve_is_recovered_and_a_misfit_shows():
    time = np.arange(0.0, 61, 5)
    pf = stats.lognorm(0.4, scale=35).cdf(time)
    curve = fit_lognormal(time, [*pf[:-1], None])
    assert (curve.median, curve.sigma) == pytest.approx((35, 0.4))
    assert curve.max_error < 1e-6
    assert fit_lognormal(time, np.clip(pf, 0.2, 0.5)).max_error > 0.05
    assert fit_lognormal(time, 0 * time + 0.3) is None
