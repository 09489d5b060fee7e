"""The loss of strength and stiffness with temperature, by several codes or a table. Temperatures in °C."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from framerel.arrays import FloatArray
from framerel.steel import khorasani, material

Code = Literal["en1993", "eccs", "nzs3404"]
Factors = tuple[FloatArray, FloatArray, FloatArray]  # k_y, k_E and k_p0.2
TITLES = {"en1993": "EN 1993-1-2", "eccs": "ECCS", "nzs3404": "NZS 3404"}
ECCS_MODULUS_LIMIT = 600.0
LEAST = 1e-6  # of any factor, so that steel without strength fails and does not divide by zero
_ROOM = 0.6  # of the strength at which the ellipse of Figure 3.1 ends; the overlay follows it up to 0.65
_LAST_ROW = 1100.0  # of Table 3.1; beyond it, the factors keep their ratios


def eccs_k_y(theta: FloatArray) -> FloatArray:
    """Return the yield strength factor of the ECCS recommendations for fire safety."""
    low, high = np.clip(theta, 1, 600), np.clip(theta, 600, 1000)
    return np.where(
        theta <= 600, 1 + low / (767 * np.log(low / 1750)), 108 * (1 - high / 1000) / (high - 440)
    )


def eccs_k_E(theta: FloatArray) -> FloatArray:
    """Return the ECCS modulus factor. It ends at 600 °C; beyond, it is assumed to fall as k_y does."""
    t = np.minimum(theta, ECCS_MODULUS_LIMIT)
    k_E = 1 + 15.9e-5 * t - 34.5e-7 * t**2 + 11.8e-9 * t**3 - 17.2e-12 * t**4
    return k_E * np.minimum(eccs_k_y(theta) / eccs_k_y(t), 1)


def nzs_k_y(theta: FloatArray) -> FloatArray:
    """Return the yield strength factor of NZS 3404:1997, section 11."""
    return np.clip((905 - theta) / 690, 0, 1)


def nzs_k_E(theta: FloatArray) -> FloatArray:
    """Return the modulus factor of NZS 3404:1997, section 11."""
    low, high = np.clip(theta, 1, 600), np.clip(theta, 600, 1000)
    return np.where(
        theta <= 600, 1 + low / (2000 * np.log(low / 1100)), 690 * (1 - high / 1000) / (high - 53.5)
    )


_LAWS = {"en1993": (material.k_y, material.k_E), "eccs": (eccs_k_y, eccs_k_E), "nzs3404": (nzs_k_y, nzs_k_E)}


@dataclass(frozen=True)
class Reduction:
    """A code's factors, or `rows` of temperature, k_y and k_E joined by straight lines."""

    code: Code = "en1993"
    rows: tuple[tuple[float, float, float], ...] = ()

    def __call__(self, theta: ArrayLike) -> Factors:
        """Return k_y, k_E, and the strength factor of class 4 sections: k_p0.2 of Table E.1, at most k_y."""
        t = np.asarray(theta, dtype=float)
        if self.rows:
            at, *columns = np.array(self.rows).T
            k_y, k_E = (np.interp(t, at, column) for column in columns)
        else:
            k_y, k_E = (law(t) for law in _LAWS[self.code])
        k_p02 = np.minimum(material.k_p02(t), k_y)
        return np.maximum(k_y, LEAST), np.maximum(k_E, LEAST), np.maximum(k_p02, LEAST)


@dataclass(frozen=True)
class Steel:
    """The steel of one sample, in Pa. In a batch, each field of the type Any is an array."""

    fy: Any
    modulus: Any
    grade: float  # the yield strength that decides the class
    reduction: Reduction = Reduction()
    hot_scatter: Any = 0.0  # ln of the factor on k_y from 500 °C on
    # Khorasani's scatter, in place of `hot_scatter`: the standard normal deviates of strength and stiffness.
    measured: bool = False
    k_y_deviate: Any = 0.0
    k_E_deviate: Any = 0.0
    fy_cov: float | None = None  # of a random fy, which that scatter then leaves out

    def map(self, change: Callable[[Any], Any]) -> "Steel":
        """Return the steel with each array of a batch changed, as by an index."""
        return replace(self, **{k: change(v) for k, v in vars(self).items() if isinstance(v, np.ndarray)})

    def scatter(self, theta: ArrayLike) -> Any:
        """Return the factor on the code's k_y.

        The logarithm of `hot_scatter`'s factor grows from 20 to 500 °C (Maślak, Eq. 3.3).
        """
        if self.measured:
            t = np.asarray(theta, dtype=float)
            if self.reduction != Reduction():  # the model's median is tied to EN 1993-1-2
                return khorasani.K_Y.over_median(t, self.k_y_deviate, self.fy_cov or 0.0)
            return khorasani.k_y(t, self.k_y_deviate, self.fy_cov) / (material.k_y(t) + LEAST)
        if not np.count_nonzero(self.hot_scatter):
            return 1.0
        return np.exp(self.hot_scatter * np.clip((np.asarray(theta) - material.AMBIENT) / 480, 0, 1))

    def stiffness_scatter(self, theta: ArrayLike) -> Any:
        """Return the factor on the code's k_E.

        Its median is 1. Khorasani's own median is 70 % higher at 600 °C, but the code's buckling curves and
        stress-strain law were made with the code's modulus, and would overrate slender members with another.
        """
        if not self.measured:
            return 1.0
        return khorasani.K_E.over_median(np.asarray(theta, dtype=float), self.k_E_deviate)

    def factors(self, theta: ArrayLike) -> Factors:
        """Return the reduction factors with this sample's scatter."""
        return self.scattered(theta, self.reduction(theta))

    def scattered(self, theta: ArrayLike, factors: Factors) -> Factors:
        """Return the code's `factors` at `theta` with this sample's scatter."""
        (k_y, k_E, k_p02), drawn = factors, self.scatter(theta)
        if not self.measured:
            return k_y * drawn, k_E, k_p02 * drawn
        # The proof strength keeps the median of Table E.1, for which the rules of class 4 were made.
        t = np.asarray(theta, dtype=float)
        proof = k_p02 * khorasani.K_PROOF.over_median(t, self.k_y_deviate, self.fy_cov or 0.0)
        return k_y * drawn, k_E * self.stiffness_scatter(t), np.minimum(proof, k_y * drawn)

    def for_fibres(self, theta: FloatArray, fy: FloatArray) -> tuple[FloatArray, Any]:
        """Return the cold fy and modulus with which the law of Figure 3.1 has this sample's scatter.

        So the proportional limit scatters with k_y. The ellipse exists only while 2 f_y - f_p stays below
        0.02 E. A sample that is both very strong and very soft gets the most strength that allows.
        """
        if not (self.measured or self.hot_scatter):
            return fy, self.modulus
        modulus, t = self.modulus * self.stiffness_scatter(theta), np.minimum(theta, _LAST_ROW)
        most = _ROOM * material.YIELD_STRAIN * material.k_E(t) / (2 * material.k_y(t) - material.k_p(t))
        return np.minimum(fy * self.scatter(theta), most * modulus), modulus
