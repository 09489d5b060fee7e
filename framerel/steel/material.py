"""Carbon steel, bolts and welds at temperature, by EN 1993-1-2:2005. Temperatures in °C, the rest SI."""

import numpy as np
from numpy.typing import ArrayLike

from framerel.arrays import FloatArray

AMBIENT = 20.0
MAX_TEMPERATURE = 1200.0  # the standard's laws end here, with no strength left
DENSITY = 7850.0
UNIT_WEIGHT = DENSITY * 9.81  # N/m³
ELASTIC_MODULUS = 210e9
POISSON = 0.3
REFERENCE_YIELD = 235e6
YIELD_STRAIN = 0.02

_THETA = np.array([20.0, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100, 1200])
_K_Y = np.array([1, 1, 1, 1, 1, 0.78, 0.47, 0.23, 0.11, 0.06, 0.04, 0.02, 0])
_K_P = np.array([1, 1, 0.807, 0.613, 0.42, 0.36, 0.18, 0.075, 0.05, 0.0375, 0.025, 0.0125, 0])
_K_E = np.array([1, 1, 0.9, 0.8, 0.7, 0.6, 0.31, 0.13, 0.09, 0.0675, 0.045, 0.0225, 0])
_K_P02 = np.array([1, 1, 0.89, 0.78, 0.65, 0.53, 0.30, 0.13, 0.07, 0.05, 0.03, 0.02, 0])

_THETA_JOINT = np.array([20.0, 100, 150, 200, 300, 400, 500, 600, 700, 800, 900, 1000])
_K_B = np.array([1, 0.968, 0.952, 0.935, 0.903, 0.775, 0.55, 0.22, 0.1, 0.067, 0.033, 0])
_K_W = np.array([1, 1, 1, 1, 1, 0.876, 0.627, 0.378, 0.13, 0.074, 0.018, 0])


def k_y(theta: ArrayLike) -> FloatArray:
    """Return the reduction factor for effective yield strength, Table 3.1."""
    return np.interp(np.asarray(theta, dtype=float), _THETA, _K_Y)


def k_p(theta: ArrayLike) -> FloatArray:
    """Return the reduction factor for the proportional limit, Table 3.1."""
    return np.interp(np.asarray(theta, dtype=float), _THETA, _K_P)


def k_E(theta: ArrayLike) -> FloatArray:
    """Return the reduction factor for the elastic modulus, Table 3.1."""
    return np.interp(np.asarray(theta, dtype=float), _THETA, _K_E)


def k_p02(theta: ArrayLike) -> FloatArray:
    """Return the reduction factor for the strength of class 4 sections, Table E.1."""
    return np.interp(np.asarray(theta, dtype=float), _THETA, _K_P02)


def k_b(theta: ArrayLike) -> FloatArray:
    """Return the reduction factor for the strength of bolts, Table D.1."""
    return np.interp(np.asarray(theta, dtype=float), _THETA_JOINT, _K_B)


def k_w(theta: ArrayLike) -> FloatArray:
    """Return the reduction factor for the strength of fillet welds, Table D.1."""
    return np.interp(np.asarray(theta, dtype=float), _THETA_JOINT, _K_W)


def thermal_strain(theta: ArrayLike) -> FloatArray:
    """Return the elongation from 20 °C, 3.4.1.1."""
    t = np.asarray(theta, dtype=float)
    rising = (1.2e-5 + 0.4e-8 * t) * t - 2.416e-4
    return np.maximum(np.minimum(rising, 1.1e-2), 2e-5 * t - 6.2e-3)  # the line is the higher from 860 °C


def ellipse(fy: FloatArray, fp: FloatArray, modulus: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return a, b and c of Figure 3.1 from the hot strength, proportional limit and modulus in Pa."""
    reach = YIELD_STRAIN - fp / modulus
    c = (fy - fp) ** 2 / (reach * modulus - 2 * (fy - fp))
    return np.sqrt(reach * (reach + c / modulus)), np.sqrt(c * reach * modulus + c**2), c


def stress(strain: FloatArray, theta: FloatArray, fy: float, modulus: float) -> FloatArray:
    """Return the stress of Figure 3.1 in Pa, for `fy` and `modulus` at 20 °C. It ends at 20 % strain."""
    theta, size = np.minimum(theta, MAX_TEMPERATURE - 1e-6), np.abs(strain)
    strength, limit, hot_modulus = fy * k_y(theta), fy * k_p(theta), modulus * k_E(theta)
    a, b, c = ellipse(strength, limit, hot_modulus)
    curved = limit - c + b * np.sqrt(1 - np.clip((YIELD_STRAIN - size) / a, 0, 1) ** 2)
    rising = np.where(size * hot_modulus <= limit, size * hot_modulus, curved)
    return np.sign(strain) * rising * np.clip((0.2 - size) / 0.05, 0, 1)
