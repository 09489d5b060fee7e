"""The usual laws in closed form, with the methods of SciPy's frozen ones.

Importing scipy.stats takes longer than checking a study, and every worker would pay for it too.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy

from framerel.arrays import FloatArray


@dataclass(frozen=True)
class _Law(ABC):
    """`loc + scale * Y`, for a standard Y. Any method that is not defined here is that of SciPy's law."""

    loc: float
    scale: float
    SCIPY: ClassVar[str]

    @abstractmethod
    def _moments(self) -> tuple[float, float]:
        """Return the mean and the standard deviation of Y."""

    @abstractmethod
    def _tail(self, y: FloatArray, upper: bool) -> FloatArray:
        """Return the probability that Y lies above `y` if `upper`, or else below it."""

    @abstractmethod
    def _quantile(self, p: FloatArray, upper: bool) -> FloatArray:
        """Return the inverse of `_tail`."""

    def _shapes(self) -> tuple[float, ...]:
        return ()

    def mean(self) -> float:
        return self._moments()[0] * self.scale + self.loc

    def std(self) -> float:
        return self._moments()[1] * self.scale

    @np.errstate(all="ignore")
    def cdf(self, x: Any) -> FloatArray:
        return self._tail((np.asarray(x) - self.loc) / self.scale, False)

    @np.errstate(all="ignore")
    def sf(self, x: Any) -> FloatArray:
        return self._tail((np.asarray(x) - self.loc) / self.scale, True)

    @np.errstate(all="ignore")
    def ppf(self, q: Any) -> FloatArray:
        return self._quantile(np.asarray(q, dtype=float), False) * self.scale + self.loc

    @np.errstate(all="ignore")
    def isf(self, q: Any) -> FloatArray:
        return self._quantile(np.asarray(q, dtype=float), True) * self.scale + self.loc

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # pickle and numpy ask for such names
            raise AttributeError(name)
        from scipy import stats

        return getattr(getattr(stats, self.SCIPY)(*self._shapes(), loc=self.loc, scale=self.scale), name)


class Normal(_Law):
    SCIPY = "norm"

    def _moments(self) -> tuple[float, float]:
        return 0.0, 1.0

    def _tail(self, y: FloatArray, upper: bool) -> FloatArray:
        return scipy.special.ndtr(-y if upper else y)

    def _quantile(self, p: FloatArray, upper: bool) -> FloatArray:
        return -scipy.special.ndtri(p) if upper else scipy.special.ndtri(p)


@dataclass(frozen=True)
class Lognormal(_Law):
    """ln Y has the mean 0 and the standard deviation `sigma`."""

    sigma: float
    SCIPY = "lognorm"

    def _shapes(self) -> tuple[float, ...]:
        return (self.sigma,)

    def _moments(self) -> tuple[float, float]:
        mean = math.exp(self.sigma**2 / 2)
        return mean, mean * math.sqrt(math.expm1(self.sigma**2))

    def _tail(self, y: FloatArray, upper: bool) -> FloatArray:
        z = np.log(np.maximum(y, 0.0)) / self.sigma
        return scipy.special.ndtr(-z if upper else z)

    def _quantile(self, p: FloatArray, upper: bool) -> FloatArray:
        return np.exp(self.sigma * (-scipy.special.ndtri(p) if upper else scipy.special.ndtri(p)))


class Gumbel(_Law):
    """Of largest values."""

    SCIPY = "gumbel_r"

    def _moments(self) -> tuple[float, float]:
        return np.euler_gamma, math.pi / math.sqrt(6)

    def _tail(self, y: FloatArray, upper: bool) -> FloatArray:
        return -np.expm1(-np.exp(-y)) if upper else np.exp(-np.exp(-y))

    def _quantile(self, p: FloatArray, upper: bool) -> FloatArray:
        return -np.log(-(np.log1p(-p) if upper else np.log(p)))


class Uniform(_Law):
    SCIPY = "uniform"

    def _moments(self) -> tuple[float, float]:
        return 0.5, 1 / math.sqrt(12)

    def _tail(self, y: FloatArray, upper: bool) -> FloatArray:
        return np.clip(1 - y if upper else y, 0.0, 1.0)

    def _quantile(self, p: FloatArray, upper: bool) -> FloatArray:
        return np.where((p >= 0) & (p <= 1), 1 - p if upper else p, np.nan)
