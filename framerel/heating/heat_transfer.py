"""Steel temperature from gas temperature, by EN 1993-1-2:2005, 4.2.5. SI units, temperatures in °C.

The standard's explicit steps blow up on thin sections and stumble over the peak of specific heat at 735 °C.
Here the same equations are integrated in enthalpy with an exponential step of second order, which is
stable for any section factor and continuous in every input.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from framerel.arrays import FloatArray
from framerel.steel.material import AMBIENT, DENSITY

STEFAN_BOLTZMANN = 5.67e-8
KELVIN = 273.0  # as in EN 1991-1-2:2002, Eq. 3.3

# The gas is sampled at most this far apart, in s. Steps are whole numbers of samples, and never depend on
# the parts, because a step that changed with a random input would put jumps in the limit state.
GAS_INTERVAL = 5.0
BARE_STRIDE = 2  # also the spacing of the results
PROTECTED_STRIDE = 6

# Pairs of temperature and conductivity, joined by straight lines and level beyond the ends.
ConductivityCurve = tuple[tuple[float, float], ...]


def specific_heat(theta: ArrayLike) -> FloatArray:
    """Return c_a in J/kgK, 3.4.1.2, held level below 20 °C and above 1200 °C."""
    t = np.maximum(np.asarray(theta, dtype=float), AMBIENT)
    return np.select(
        [t < 600, t < 735, t < 900],
        [
            425 + 0.773 * t - 1.69e-3 * t**2 + 2.22e-6 * t**3,
            666 + 13002 / (738 - np.minimum(t, 735)),
            545 + 17820 / (np.maximum(t, 735) - 731),
        ],
        650.0,
    )


# Enthalpy in J/kg above 20 °C. The last point is beyond any fire, so interpolation never levels off.
_THETA = np.concatenate([[-KELVIN], np.arange(AMBIENT, 901, 0.25), [1e6]])
_ENTHALPY = np.concatenate([[0], np.cumsum(np.diff(_THETA) * specific_heat((_THETA[1:] + _THETA[:-1]) / 2))])
_ENTHALPY -= _ENTHALPY[1]
_CAPACITY = specific_heat(_THETA)


def heat_bare(
    gas: FloatArray,
    interval: float,
    stride: int,
    factor: FloatArray,
    emissivity: FloatArray,
    convection: float,
) -> FloatArray:
    """Return the temperature of bare steel, Eq. 4.25, where `factor` is k_sh A_m/V in 1/m.

    `gas` is (times, parts), with a row every `interval` s, and the result has every `stride`-th row.
    `factor` and `emissivity` are (parts,). `convection` is in W/m²K.
    """
    radiation = emissivity * STEFAN_BOLTZMANN

    def transfer(gas: FloatArray, steel: FloatArray) -> FloatArray:
        hot, cool = gas + KELVIN, steel + KELVIN
        return convection + radiation * (hot * hot + cool * cool) * (hot + cool)

    return _integrate(gas, interval, stride, factor / DENSITY, transfer, None)


def heat_protected(
    gas: FloatArray,
    interval: float,
    stride: int,
    factor: FloatArray,
    thickness: FloatArray,
    conductivity: FloatArray | ConductivityCurve,
    heat_capacity: FloatArray,
) -> FloatArray:
    """Return the temperature of insulated steel, Eq. 4.27, where `factor` is A_p/V; see `heat_bare`.

    The layer's `thickness` in m, `conductivity` in W/mK and `heat_capacity` in J/m³K are (parts,).
    A conductivity curve serves all parts, and is read at the mean of the gas and steel temperatures.
    """
    stored = heat_capacity * thickness * factor / DENSITY if heat_capacity.any() else None
    scale = factor / (thickness * DENSITY)
    if not isinstance(conductivity, tuple):
        return _integrate(gas, interval, stride, scale * conductivity, None, stored)
    theta, values = np.array(conductivity).T.copy()
    return _integrate(
        gas, interval, stride, scale, lambda gas, steel: np.interp((gas + steel) / 2, theta, values), stored
    )


def heat_coated(
    gas: FloatArray,
    interval: float,
    stride: int,
    factor: FloatArray,
    thickness: FloatArray,
    temperatures: FloatArray,
    conductivities: FloatArray,
    before: FloatArray | None = None,
) -> FloatArray:
    """Return the temperature of steel under a layer that stores no heat, Eq. 4.27; see `heat_bare`.

    `conductivities` has a row for each part and a column for each of the steel `temperatures`. Its logarithm
    is interpolated, and is level beyond the ends. One column of `gas` may serve all parts. To go on with a
    heating in gas that has only risen, give its last two rows as `before`.
    """
    # The parts' curves are laid end to end, so that one call interpolates them all.
    offsets = (temperatures[-1] + 2 * KELVIN) * np.arange(len(factor))
    nodes = (offsets[:, None] + np.append(-KELVIN, temperatures)).ravel()
    values = np.log(np.column_stack([conductivities[:, 0], conductivities])).ravel()
    last = temperatures[-1]

    def transfer(_: FloatArray, steel: FloatArray) -> FloatArray:
        return np.exp(np.interp(np.minimum(steel, last) + offsets, nodes, values))

    return _integrate(gas, interval, stride, factor / (thickness * DENSITY), transfer, None, before)


def _integrate(
    gas: FloatArray,
    interval: float,
    stride: int,
    scale: FloatArray,
    transfer: Callable[[FloatArray, FloatArray], FloatArray] | None,
    stored: FloatArray | None,
    before: FloatArray | None = None,
) -> FloatArray:
    """Solve dH/dt = scale transfer (gas - steel), where `stored` is phi c_a of Eq. 4.27."""
    ends = gas[::stride]
    rises = np.diff(ends, axis=0)
    means = (gas[:-1].reshape(len(rises), stride, -1).sum(axis=1) + rises / 2) / stride
    # Steel cannot leave the range of the gas it has seen.
    highest = np.maximum.accumulate(np.maximum(np.maximum(ends[1:], means), AMBIENT))
    lowest = min(float(gas.min()), AMBIENT)
    ceilings, floor = np.interp(highest, _THETA, _ENTHALPY), np.interp(lowest, _THETA, _ENTHALPY)
    per_step = -np.maximum(scale * interval * stride, 1e-200)

    steel = np.full((len(ends), len(scale)), AMBIENT)
    theta = middle = steel[0]
    enthalpy = np.zeros(len(scale))
    if before is not None:
        steel[0] = before[1]
        middle, enthalpy = theta + 0.5 * (theta - before[0]), np.interp(theta, _THETA, _ENTHALPY)
    for row, mean, rise, ceiling in zip(steel[1:], means, rises, ceilings, strict=True):
        capacity = np.interp(middle, _THETA, _CAPACITY)
        rate = per_step if transfer is None else per_step * transfer(mean, middle)
        exponent = rate / (capacity if stored is None else capacity + stored / 3)
        decay = np.expm1(exponent)
        weight = decay / exponent
        # Exact for constant properties and gas that changes linearly through the step.
        change = (theta - mean + 0.5 * rise) * decay + rise * (1.0 - weight)
        if stored is not None:
            delay = np.expm1(np.minimum(0.1 * stored / capacity, 50.0)) * rise * weight
            # The standard forbids cooling while the gas heats up; this form of the rule has no jump.
            change = np.maximum(change - delay, np.minimum(change, 0.0))
        enthalpy = np.maximum(np.minimum(enthalpy + capacity * change, ceiling), floor)
        row[:] = np.interp(enthalpy, _ENTHALPY, _THETA)
        middle = np.maximum(row + 0.5 * (row - theta), lowest)
        theta = row
    return steel
