"""Marginal distributions, given by mean and standard deviation, that stay accurate in the far tails."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np
import scipy  # which loads `special` on first use; checking a study seldom needs it

from framerel.arrays import FloatArray
from framerel.errors import InputError
from framerel.reliability import laws

FAMILIES = ("normal", "lognormal", "gumbel", "weibull", "gamma", "exponential")  # given by their moments
Z_LIMIT = 37.5  # Phi(-z) underflows beyond this
_WEIBULL_SHAPES = (0.08, 1e5)


@dataclass(frozen=True)
class Distribution:
    """A law with SciPy's methods, moved to `shift + scale * X` and then cut to [lower, upper].

    Make one with `normal`, `lognormal` and their siblings, or with `from_scipy`.
    """

    family: str
    law: Any
    lower: float = -math.inf
    upper: float = math.inf
    shift: float = 0.0
    scale: float = 1.0

    @property
    def truncated(self) -> bool:
        return self.lower > -math.inf or self.upper < math.inf

    @cached_property
    def parent_moments(self) -> tuple[float, float]:
        """Mean and standard deviation before truncation."""
        with np.errstate(all="ignore"):
            return self.shift + self.scale * float(self.law.mean()), self.scale * float(self.law.std())

    @cached_property
    def mean(self) -> float:
        """The mean, truncation included."""
        return float(self.hermite[0]) if self.truncated else self.parent_moments[0]

    @cached_property
    def std(self) -> float:
        """The standard deviation, truncation included."""
        return float(np.linalg.norm(self.hermite[1:])) if self.truncated else self.parent_moments[1]

    @cached_property
    def hermite(self) -> FloatArray:
        """Coefficients of x(z) in the orthonormal Hermite polynomials."""
        z, weights = np.polynomial.hermite_e.hermegauss(96)
        x = self.from_normal(z)
        x = np.where(np.isfinite(x), x, 0.0)  # only the outermost nodes, whose weight is nil
        basis = np.polynomial.hermite_e.hermevander(z, 48) / np.sqrt(scipy.special.factorial(np.arange(49)))
        return (weights * x) @ basis / weights.sum()

    @cached_property
    def _masses(self) -> tuple[float, float, float]:
        """The parent's probability below, between and above the bounds."""
        if not self.truncated:
            return 0.0, 1.0, 0.0
        bounds = (np.array([self.lower, self.upper]) - self.shift) / self.scale
        with np.errstate(all="ignore"):
            cdf, sf = self.law.cdf(bounds), self.law.sf(bounds)
        return cdf[0], cdf[1] - cdf[0] if cdf[0] < 0.5 else sf[0] - sf[1], sf[1]

    def from_normal(self, z: FloatArray) -> FloatArray:
        """Return the values that have the same probability as the standard normal values `z`."""
        if self.family == "normal" and not self.truncated:
            return self.mean + self.std * z
        z = np.clip(z, -Z_LIMIT, Z_LIMIT)
        below, inside, above = self._masses
        p, q = below + inside * scipy.special.ndtr(z), above + inside * scipy.special.ndtr(-z)
        # Each tail is reached from its own side: 1 - 1e-20 is 1 in floating point.
        left = p < q
        x = np.empty(np.shape(z))
        with np.errstate(all="ignore"):
            if left.any():
                x[left] = self.law.ppf(p[left])
            if not left.all():
                x[~left] = self.law.isf(q[~left])
        return np.clip(self.shift + self.scale * x, self.lower, self.upper)

    def stratified(self, count: int) -> FloatArray:
        """Return the medians of `count` equally likely slices of the law, in rising order."""
        shares = (np.arange(count) + 0.5) / count
        if isinstance(self.law, laws.Gumbel) and not self.truncated:
            return self.shift + self.scale * self.law.ppf(shares)
        return self.from_normal(np.array(list(map(NormalDist().inv_cdf, shares.tolist()))))

    def to_normal(self, x: FloatArray) -> FloatArray:
        """Return the standard normal values of `x`, infinite outside the law's range."""
        if self.family == "normal" and not self.truncated:
            return (x - self.mean) / self.std
        below, inside, above = self._masses
        y = (np.clip(x, self.lower, self.upper) - self.shift) / self.scale
        with np.errstate(all="ignore"):
            cdf, sf = self.law.cdf(y), self.law.sf(y)
        p = np.where(below < 0.5, cdf - below, inside + above - sf) / inside
        q = np.where(above < 0.5, sf - above, inside + below - cdf) / inside
        return np.where(p < q, scipy.special.ndtri(np.clip(p, 0, 1)), -scipy.special.ndtri(np.clip(q, 0, 1)))

    def with_moments(self, mean: float, std: float) -> "Distribution":
        """Return the same family with another mean and standard deviation before truncation."""
        if self.family in ("normal", "lognormal", "gumbel", "weibull", "gamma"):
            return from_moments(self.family, mean, std, lower=self.lower, upper=self.upper)
        old_mean, old_std = self.parent_moments
        ratio = std / old_std
        return replace(self, scale=self.scale * ratio, shift=mean + (self.shift - old_mean) * ratio)


@dataclass(frozen=True)
class FileChoice(Distribution):
    """The number of one of several files, counted from 1. The likeliest stands for the mean."""

    family: str = "choice"
    law: Any = None
    names: tuple[str, ...] = ()
    weights: tuple[float, ...] = ()  # they add up to 1

    @cached_property
    def parent_moments(self) -> tuple[float, float]:
        return float(np.argmax(self.weights) + 1), 0.0

    def given(self, number: int) -> "FileChoice":
        """Return the choice that is sure to be this file."""
        return replace(self, weights=tuple(float(i == number - 1) for i in range(len(self.weights))))

    def from_normal(self, z: FloatArray) -> FloatArray:
        possible = np.flatnonzero(self.weights)
        edges = scipy.special.ndtri(np.minimum(np.cumsum(self.weights)[possible[:-1]], 1.0))
        return np.asarray(possible[np.searchsorted(edges, z)] + 1.0)

    def to_normal(self, x: FloatArray) -> FloatArray:
        middles = np.cumsum(self.weights) - np.array(self.weights) / 2
        z = np.where(self.weights, scipy.special.ndtri(np.minimum(middles, 1.0)), 0.0)
        return np.interp(x, np.arange(1, len(z) + 1), z)

    def with_moments(self, mean: float, std: float) -> Distribution:
        raise InputError("a choice of files has no mean and no standard deviation")


def _number(key: str, value: Any, *, positive: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{key} is {value!r}; it must be a finite number")
    if positive and float(value) <= 0:
        raise InputError(f"{key} is {float(value):g}; it must be above 0")
    return float(value)


def _standard_deviation(family: str, mean: float, std: float | None, cov: float | None) -> float:
    if std is not None and cov is not None:
        raise InputError("both std and cov are given; keep one of them")
    if std is not None:
        return _number("std", std, positive=True)
    if cov is None:
        if family == "exponential":
            return _number("mean", mean, positive=True)
        raise InputError(f"a {family} variable needs its scatter; add std or cov")
    if mean == 0:
        raise InputError("cov means nothing when the mean is 0; give std instead")
    return _number("cov", cov, positive=True) * abs(mean)


def _weibull_shape(cov: float) -> float:
    def excess(shape: float) -> float:
        return (
            scipy.special.gammaln(1 + 2 / shape)
            - 2 * scipy.special.gammaln(1 + 1 / shape)
            - math.log1p(cov**2)
        )

    if excess(_WEIBULL_SHAPES[0]) * excess(_WEIBULL_SHAPES[1]) > 0:
        raise InputError(f"no Weibull law has a cov of {cov:g}; keep it between 0.0001 and 1000")
    from scipy import optimize

    return optimize.brentq(excess, *_WEIBULL_SHAPES, xtol=1e-13)


def _scipy() -> Any:
    from scipy import stats  # slow to import

    return stats


def _law(family: str, mean: float, std: float) -> Any:
    if family == "normal":
        return laws.Normal(mean, std)
    if family == "gumbel":
        scale = std * math.sqrt(6) / math.pi
        return laws.Gumbel(mean - np.euler_gamma * scale, scale)
    if family == "exponential":
        return _scipy().expon(mean - std, std)
    if mean <= 0:
        raise InputError(f"mean is {mean:g}; a {family} variable needs a mean above 0")
    cov = std / mean
    if not 1e-12 < cov < 1e6:
        raise InputError(f"std is {cov:g} times the mean; check the units of both")
    if family == "lognormal":
        return laws.Lognormal(0.0, mean / math.hypot(1, cov), math.sqrt(math.log1p(cov**2)))
    if family == "gamma":
        return _scipy().gamma(cov**-2, scale=mean * cov**2)
    shape = _weibull_shape(cov)
    return _scipy().weibull_min(shape, scale=mean / scipy.special.gamma(1 + 1 / shape))


def _truncate(family: str, law: Any, lower: float | None, upper: float | None) -> Distribution:
    low = -math.inf if lower is None or lower == -math.inf else _number("lower", lower)
    high = math.inf if upper is None or upper == math.inf else _number("upper", upper)
    if low >= high:
        raise InputError(f"lower is {low:g} and upper is {high:g}; lower must be the smaller")
    distribution = Distribution(family, law, low, high)
    if not distribution._masses[1] > 1e-12:
        raise InputError(f"the law has next to no probability between {low:g} and {high:g}; widen the bounds")
    return distribution


def from_moments(
    family: str,
    mean: float,
    std: float | None = None,
    *,
    cov: float | None = None,
    lower: float | None = None,
    upper: float | None = None,
) -> Distribution:
    """Return a law of `family`. With `lower` or `upper`, the moments are those before truncation."""
    if family not in FAMILIES:
        raise InputError(f"distribution is {family!r}; choose from {', '.join(FAMILIES)}")
    mean = _number("mean", mean)
    return _truncate(family, _law(family, mean, _standard_deviation(family, mean, std, cov)), lower, upper)


@dataclass(frozen=True)
class Family:
    """Makes laws of one family: `lognormal(355, cov=0.07)`, `normal(1.0, 0.1, lower=0)`."""

    name: str

    def __call__(
        self,
        mean: float,
        std: float | None = None,
        *,
        cov: float | None = None,
        lower: float | None = None,
        upper: float | None = None,
    ) -> Distribution:
        return from_moments(self.name, mean, std, cov=cov, lower=lower, upper=upper)


normal = Family("normal")
lognormal = Family("lognormal")
gumbel = Family("gumbel")  # largest values
weibull = Family("weibull")  # two parameters, smallest values
gamma = Family("gamma")
exponential = Family("exponential")  # starts at mean - std, which is 0 unless std is given


def uniform(lower: float, upper: float) -> Distribution:
    """Return the uniform law between two bounds."""
    if _number("lower", lower) >= _number("upper", upper):
        raise InputError(f"lower is {lower:g} and upper is {upper:g}; lower must be the smaller")
    return Distribution("uniform", laws.Uniform(lower, upper - lower))


class _AsFrozen:
    """One of SciPy's random variables, such as `Normal(mu=0, sigma=1)`, with a frozen law's method names."""

    def __init__(self, law: Any) -> None:
        self.pdf, self.cdf, self.sf, self.ppf, self.isf = law.pdf, law.cdf, law.ccdf, law.icdf, law.iccdf
        self.mean, self.std = law.mean, law.standard_deviation


def from_scipy(law: Any, *, lower: float | None = None, upper: float | None = None) -> Distribution:
    """Wrap a continuous scipy distribution, such as `scipy.stats.beta(2, 5)` or `scipy.stats.Normal()`."""
    if hasattr(law, "iccdf"):
        if isinstance(law, type):
            raise InputError("the scipy distribution is a class; call it with its parameters")
        if not np.any(np.isinf(law.pdf(law.median()))):  # a discrete law has an infinite density
            law = _AsFrozen(law)
    if not all(hasattr(law, name) for name in ("pdf", "cdf", "sf", "ppf", "isf", "mean", "std")):
        raise InputError(
            f"{law!r} is not a continuous distribution; use for example framerel.normal(4, 1) "
            "or scipy.stats.beta(2, 5)"
        )
    try:
        median = law.ppf(0.5)
    except TypeError:
        raise InputError("the scipy distribution is not frozen; call it with its parameters") from None
    if np.ndim(median) or not np.isfinite(median):
        raise InputError("the scipy distribution has invalid parameters; give one valid number for each")
    return _truncate("scipy", law, lower, upper)
