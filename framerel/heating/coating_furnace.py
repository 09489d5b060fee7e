"""The correction that makes a coating's conductivity give back its loading table in the furnace.

No constant conductivity does that: the table may follow any rule, and the ECCS relation knows nothing of
steel's peak of specific heat at 735 °C. So the conductivity gets a factor that varies smoothly with the steel
temperature, the thickness and the section factor. It is fitted by heating the entries in ISO 834.

SI units, temperatures in °C. `entries` has four rows: section factor, temperature, rating and thickness.
"""

import math
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import blas

from framerel.arrays import BoolArray, FloatArray
from framerel.fire.base import AMBIENT
from framerel.fire.nominal import iso834
from framerel.heating.heat_transfer import GAS_INTERVAL, PROTECTED_STRIDE, heat_coated

_HORIZON = 1.5  # times the longest rating
_RESISTED_LATE, _LATEST = 0.05, 0.09  # lateness that the fit resists, and that it never leaves
_LIMIT_WEIGHT = 1000.0  # the weight of a broken limit, where an entry's error has 1
_BENDING, _SLOPE = 1e-3, 1e-4  # the weights of the correction's second and first differences
_UNSEEN_SLOPE = 1e-3  # the latter for one rating, which gives just one point of each heating curve
_LEAST_GAIN = 0.1  # the resistance rises at least as this power of the thickness
_SAMPLE, _BATCH = 400, 4000  # entries in the fit at first, and entries heated at once
_SPELL = 32  # steps: a little over 15 min, so that a spell ends just after a rating


class Axis(NamedTuple):
    """Evenly spaced nodes."""

    first: float
    step: float
    size: int

    def splines(self, x: FloatArray) -> FloatArray:
        """Return the nodes' quadratic B-splines at each x. Beyond the ends they level off without a kink."""
        at = np.clip((x - self.first) / self.step, -0.5, self.size - 0.5)
        away = np.abs(at[:, None] - np.arange(-1, self.size + 1))
        weights = np.where(away < 0.5, 0.75 - away**2, 0.5 * np.maximum(1.5 - away, 0) ** 2)
        weights[:, [1, -2]] += weights[:, [0, -1]]
        return weights[:, 1:-1]

    @property
    def nodes(self) -> FloatArray:
        return self.first + self.step * np.arange(self.size)


@dataclass(frozen=True)
class Correction:
    """The logarithm of a factor on the conductivity, over ln thickness, ln section factor and temperature."""

    axes: tuple[Axis, Axis, Axis]
    coefficients: bytes  # bytes keep their hash, which every sample asks for

    def weights(self, thickness: FloatArray, section_factor: FloatArray) -> FloatArray:
        """Return, in a row for each part, the weight of each pair of thickness and section factor nodes."""
        by_thickness = self.axes[0].splines(np.log(thickness))
        by_section = self.axes[1].splines(np.log(section_factor))
        return (by_thickness[:, :, None] * by_section[:, None, :]).reshape(len(thickness), -1)

    def curves(self, thickness: FloatArray, section_factor: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return steel temperatures, and a row of the factors at them for each part."""
        values = np.frombuffer(self.coefficients).reshape(-1, self.axes[2].size)
        return self.axes[2].nodes, np.exp(self.weights(thickness, section_factor) @ values)


def time_errors(correction: Correction, entries: FloatArray, conductivity: FloatArray) -> FloatArray:
    """Return each entry's time to its temperature over its rating, less 1.

    `conductivity` is each entry's before the correction. Times end at 1.5 times the longest rating.
    """
    batches = np.array_split(np.arange(len(conductivity)), math.ceil(len(conductivity) / _BATCH))
    end = _HORIZON * entries[2].max()
    times = [_Furnace(correction, entries[:, rows], conductivity[rows], end).reached for rows in batches]
    return np.asarray(np.concatenate(times) / entries[2] - 1)


def calibrate(
    entries: FloatArray, conductivity: FloatArray, exact: BoolArray, powers: tuple[float, float]
) -> tuple[Correction, FloatArray]:
    """Return a smooth correction that outlasts no rating by more than 9 %, and its `time_errors`.

    Entries that are not `exact` only say that the steel lasts at least so long. `powers` are those of
    thickness and section factor in `conductivity`.
    """
    axes = _axes(entries, exact)
    correction = Correction(axes, np.zeros(math.prod(axis.size for axis in axes)).tobytes())
    # A large table is fitted on a sample, which the entries that it serves worst then join.
    order = np.random.default_rng(0).permutation(len(exact))
    chosen = np.concatenate([order[exact[order]][:_SAMPLE], order[~exact[order]][: _SAMPLE // 4]])
    for _ in range(4):
        chosen.sort()  # in the table's order, neighbours heat alike, which halves the time of np.interp
        correction = _fit(correction, entries[:, chosen], conductivity[chosen], exact[chosen], powers)
        errors = time_errors(correction, entries, conductivity)
        excess = np.where(exact, np.abs(errors), -errors) - (_RESISTED_LATE + _LATEST) / 2
        excess[chosen] = 0
        if excess.max() <= 0:
            break
        worst = np.argsort(np.where(excess > 0, -excess - (errors > 0), 0))[: _SAMPLE // 2]
        chosen = np.concatenate([chosen, worst[excess[worst] > 0]])
    # Whatever lateness the splines could not follow is taken from the whole table.
    while (latest := errors[exact].max()) > _LATEST:
        raised = np.frombuffer(correction.coefficients) + 1.5 * math.log((1 + latest) / (1 + _LATEST)) + 0.01
        correction = replace(correction, coefficients=raised.tobytes())
        errors = time_errors(correction, entries, conductivity)
    return correction, errors


def _axes(entries: FloatArray, exact: BoolArray) -> tuple[Axis, Axis, Axis]:
    def around(values: FloatArray, most: int) -> Axis:
        spans = min(max(math.ceil(np.ptp(values) / 0.4), 1), most)
        step = max(float(np.ptp(values)) / spans, 0.2)
        return Axis(float(values.min()) - step / 2, step, spans + 2)

    # The conductivity that decides an entry is that on the way to its temperature, so the nodes lie lower.
    low, width = float(entries[1, exact].min()) - 25, float(np.ptp(entries[1, exact]))
    spans = min(math.ceil(width / 50), 10)
    by_temperature = Axis(low, width / spans if spans else 50.0, spans + 1)
    return around(np.log(entries[3]), 7), around(np.log(entries[0]), 3), by_temperature


class _Furnace:
    """The entries heated in ISO 834 until they reach their temperatures, or until `end`."""

    def __init__(self, correction: Correction, entries: FloatArray, conductivity: FloatArray, end: float):
        factor, temperature, _, thickness = entries
        step = GAS_INTERVAL * PROTECTED_STRIDE
        fine: FloatArray = GAS_INTERVAL * np.arange(PROTECTED_STRIDE * math.ceil(end / step) + 1, dtype=float)
        nodes, factors = correction.curves(thickness, factor)
        curves = conductivity[:, None] * factors
        self.time = fine[::PROTECTED_STRIDE]
        self.steel = np.full((len(self.time), len(factor)), AMBIENT)
        gas, cool = iso834(fine)[:, None], np.arange(len(factor))
        # Most entries are hot long before the end, so after each spell only the others are heated on.
        for first in range(0, len(self.time) - 1, _SPELL):
            last = first + _SPELL
            heated = heat_coated(
                gas[PROTECTED_STRIDE * first : PROTECTED_STRIDE * last + 1],
                GAS_INTERVAL,
                PROTECTED_STRIDE,
                factor[cool],
                thickness[cool],
                nodes,
                curves[cool],
                self.steel[[max(first - 1, 0), first]][:, cool],
            )
            self.steel[first : last + 1, cool] = heated
            hot = heated[-1] >= temperature[cool]
            self.steel[last + 1 :, cool[hot]] = heated[-1, hot]
            if not len(cool := cool[~hot]):
                break
        row = np.clip((self.steel < temperature).sum(axis=0), 1, len(self.time) - 1)
        before, after = (self.steel[row - back, np.arange(len(row))] for back in (1, 0))
        within = np.clip((temperature - before) / np.maximum(after - before, 1e-9), 0, 1)
        self.reached: FloatArray = self.time[row - 1] + step * within

    def slopes(self, axis: Axis) -> FloatArray:
        """Return how ln `reached` changes with ln conductivity at each temperature node.

        A second gained at time s is worth exp(-integral of d(gas) / (gas - steel)) from s on, because the
        steel that is ahead meets cooler gas.
        """
        # Each entry's steps up to its `reached` are laid end to end.
        counts = np.searchsorted(self.time, self.reached)
        entry, ends = np.repeat(np.arange(len(counts)), counts), counts.cumsum()
        step = np.arange(len(entry)) - (ends - counts)[entry]
        gas, steel = iso834(self.time), (self.steel[step + 1, entry] + self.steel[step, entry]) / 2
        spent = np.minimum(self.reached[entry] - self.time[step], self.time[1])
        lead = np.maximum((gas[1:] + gas[:-1])[step] / 2 - steel, 1.0)
        loss = np.diff(gas)[step] / lead * spent / self.time[1]
        lost = loss.cumsum()
        worth = spent * np.exp(lost - loss / 2 - lost[ends - 1][entry]) / self.reached[entry]
        # Each step's worth is shared between the nodes on either side of its temperature.
        at = np.clip((steel - axis.first) / axis.step, 0, axis.size - 1)
        below, size = at.astype(int), len(self.reached) * (axis.size + 1)
        place, upper = entry * (axis.size + 1) + below, worth * (at - below)
        shared = np.bincount(place, worth - upper, size) + np.bincount(place + 1, upper, size)
        return -shared.reshape(len(self.reached), -1)[:, :-1].astype(float)


def _fit(
    correction: Correction,
    entries: FloatArray,
    conductivity: FloatArray,
    exact: BoolArray,
    powers: tuple[float, float],
) -> Correction:
    """Return the correction improved by Gauss-Newton steps on the logarithms of the times."""
    axes, rating = correction.axes, entries[2]
    shape = tuple(axis.size for axis in axes)
    weights = correction.weights(entries[3], entries[0])
    levelling = _SLOPE if np.ptp(rating) else _UNSEEN_SLOPE
    first, second = ([_differences(shape, along, order) for along in range(3)] for order in (1, 2))
    rough = sparse.vstack([*(levelling**0.5 * x for x in first), *(_BENDING**0.5 * x for x in second)])
    roughness = 1e-7 * np.eye(math.prod(shape)) + rough.T @ rough
    # A thicker coat must insulate better at every temperature, and a more slender section heat faster.
    most_rise = max(1 - powers[0] - _LEAST_GAIN, 0) * axes[0].step
    most_fall = max(1 + powers[1], 0) * axes[1].step
    thicker, slenderer, _ = first
    ordered = sparse.vstack([thicker, -slenderer], format="csr").toarray()
    bounds = np.repeat([most_rise, most_fall], [thicker.shape[0], slenderer.shape[0]])

    values = np.frombuffer(correction.coefficients)
    for _ in range(15):
        furnace = _Furnace(correction, entries, conductivity, _HORIZON * rating.max())
        slopes = (weights[:, :, None] * furnace.slopes(axes[2])[:, None, :]).reshape(len(rating), -1)
        aims = slopes @ values - np.log(furnace.reached / rating)
        fitted = slopes[exact]
        limits = (
            _Limit(fitted, aims[exact] + math.log1p(_RESISTED_LATE), _LIMIT_WEIGHT),
            _Limit(-slopes[~exact], -aims[~exact], 1.0),
            _Limit(ordered, bounds, 10.0),
        )
        step = _least_squares(roughness + fitted.T @ fitted, fitted.T @ aims[exact], limits, values) - values
        change = float(np.abs(slopes @ step).max())
        grid = np.clip(values + step / max(1.0, change / 0.7), -10, 10).reshape(shape)
        for node in reversed(range(shape[0] - 1)):
            grid[node] = np.maximum(grid[node], grid[node + 1] - most_rise)
        values = grid.ravel()
        correction = replace(correction, coefficients=values.tobytes())
        if change < 0.02:
            break
    return correction


class _Limit(NamedTuple):
    """`rows @ x` should not exceed `bounds`. The squared excess costs `weight`."""

    rows: FloatArray
    bounds: FloatArray
    weight: float


def _least_squares(
    normal: FloatArray, right: FloatArray, limits: tuple[_Limit, ...], start: FloatArray
) -> FloatArray:
    """Minimise x normal x - 2 right x and the cost of the limits, by Newton's method with step halving."""

    x, shares, matrix = start, np.array([0, *0.5 ** np.arange(10)]), np.empty_like(normal, order="F")
    excess, pull = [rows @ x - bounds for rows, bounds, _ in limits], right - normal @ x
    for _ in range(20):
        matrix[:], force = normal.T, pull
        for (rows, _, weight), over in zip(limits, excess, strict=True):
            if len(active := rows[over > 0]):
                matrix = blas.dsyrk(weight, active.T, 1.0, matrix, overwrite_c=True)
                force = force - weight * over[over > 0] @ active
        step = linalg.cho_solve(
            linalg.cho_factor(matrix, overwrite_a=True, check_finite=False), force, check_finite=False
        )
        pushed, moves = normal @ step, [each.rows @ step for each in limits]
        cost = shares**2 * (step @ pushed) - 2 * shares * (pull @ step)
        for each, over, move in zip(limits, excess, moves, strict=True):
            cost += each.weight * (np.maximum(over + np.outer(shares, move), 0) ** 2).sum(axis=1)
        share, before = shares[1 + cost[1:].argmin()], np.concatenate(excess) > 0
        x, pull = x + share * step, pull - share * pushed
        excess = [over + share * move for over, move in zip(excess, moves, strict=True)]
        # A whole step that breaks the same limits as before has reached the minimum.
        if cost[0] - cost[1:].min() < 1e-5 or (share == 1 and (before == (np.concatenate(excess) > 0)).all()):
            break
    return x


def _differences(shape: tuple[int, ...], along: int, order: int) -> sparse.csr_array:
    """Return the matrix that takes differences along one axis of a flattened grid."""
    parts = (np.diff(np.eye(size), order * (axis == along), axis=0) for axis, size in enumerate(shape))
    return sparse.csr_array(reduce(sparse.kron, map(sparse.csr_array, parts)))
