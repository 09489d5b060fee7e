"""The laws in closed form are SciPy's."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import framerel
from framerel.reliability import laws

PAIRS = [
    (laws.Normal(3.0, 0.4), stats.norm(3.0, 0.4)),
    (laws.Lognormal(0.0, 350.0, 0.3), stats.lognorm(0.3, scale=350.0)),
    (laws.Gumbel(0.3, 0.24), stats.gumbel_r(0.3, 0.24)),
    (laws.Uniform(-2.0, 5.0), stats.uniform(-2.0, 5.0)),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS, ids=lambda law: type(law).__name__)
def test_a_law_agrees_with_scipy_far_into_both_tails_and_beyond_its_range(ours, theirs):
    p = np.array([-0.1, 0, 1e-300, 1e-20, 1e-6, 0.2, 0.5, 0.9, 1, 1.1])
    x = np.array([-math.inf, -1e3, 0.0, *theirs.ppf(p[2:-2]), *theirs.isf(p[2:-2]), 1e9, math.inf])
    for name, at in (("ppf", p), ("isf", p), ("cdf", x), ("sf", x), ("pdf", x[3:-2])):
        with np.errstate(all="ignore"):
            expected = getattr(theirs, name)(at)
        assert getattr(ours, name)(at) == pytest.approx(expected, rel=1e-12, abs=0, nan_ok=True), name
    assert (ours.mean(), ours.std()) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-12)
    assert pickle.loads(pickle.dumps(ours)) == ours


@pytest.mark.parametrize("lower", [None, 1.5])
@pytest.mark.parametrize("family", ["gumbel", "lognormal"])
def test_a_stratified_sample_has_one_value_in_the_middle_of_each_slice(family, lower):
    law = getattr(framerel, family)(2.0, 0.5, lower=lower)
    assert stats.norm.cdf(law.to_normal(law.stratified(4))) == pytest.approx([0.125, 0.375, 0.625, 0.875])
