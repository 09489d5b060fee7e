"""Steel temperatures as the analysis needs them: a few distinct curves, and one measure of them all.

That measure is the thermal load: the running sum in °C of the largest change of any curve. It is to heating
and cooling what the load factor is to a load, and the steps of the analysis are taken in it.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from framerel.arrays import FloatArray, IntArray
from framerel.steel.material import AMBIENT, MAX_TEMPERATURE

_HOTTEST = MAX_TEMPERATURE - 1  # the analysis needs a little stiffness to the end
_PEAK_TOLERANCE = 0.1  # °C by which a step may miss a peak


@dataclass(frozen=True, eq=False)
class Temperatures:
    time: FloatArray  # s, evenly spaced
    rise: FloatArray  # (times, curves) above ambient, before `factor`
    curve: IntArray  # which curve each element follows, and then each spring
    travel: FloatArray  # the thermal load at each time, before `factor`
    peak: FloatArray  # (times, curves): the highest rise so far
    first_fall: int  # the first row at which any curve is below its peak
    factor: float = 1.0
    # (elements, 3): the curves of the top flange, the web and the bottom flange, if any member has its own
    plates: IntArray | None = None

    def at(self, time: FloatArray | float) -> FloatArray:
        """Return each curve's temperature in °C, on a last axis."""
        place, last = time / self.time[1], len(self.time) - 2
        row: Any
        if isinstance(place, float):  # each step asks for one time, and plain numbers are quicker
            share: Any = place - (row := min(int(place), last))
        else:
            share = (place - (row := np.minimum(place.astype(int), last)))[..., None]
        before = self.rise[row]
        return np.minimum(AMBIENT + self.factor * (before + share * (self.rise[row + 1] - before)), _HOTTEST)

    def of_elements(self, theta: FloatArray, elements: int) -> FloatArray:
        """Return the elements' temperatures from `at` one time: (elements,), or with plates (elements, 3)."""
        return theta[self.curve[:elements] if self.plates is None else self.plates]

    def thermal_load(self, time: FloatArray | float) -> FloatArray:
        return np.asarray(self.factor * np.interp(time, self.time, self.travel))

    def when(self, thermal_load: FloatArray | float) -> FloatArray:
        """Return the time at which the thermal load reaches `thermal_load`, or the end."""
        return np.asarray(np.interp(thermal_load / self.factor, self.travel, self.time))

    def next_peak(self, start: float, end: float) -> float:
        """Return `end`, or the time of a new highest temperature that a step to `end` would pass over."""
        first, last = int(start / self.time[1] + 1e-6) + 1, math.ceil(end / self.time[1] - 1e-6)
        if first >= last or last < self.first_fall:
            return end
        seen = np.maximum(
            self.peak[first - 1], (self.at(np.array([start, end])).max(axis=0) - AMBIENT) / self.factor
        )
        missed = (np.minimum(self.rise[first:last], (_HOTTEST - AMBIENT) / self.factor) - seen).max(axis=1)
        row = missed.argmax()
        if missed[row] * self.factor <= _PEAK_TOLERANCE:
            return end
        return self.next_peak(start, float(self.time[first + row]))

    def overheating(self, elements: int) -> tuple[float, int]:
        """Return when the first of the elements reaches 1200 °C, or infinity, and which it is."""
        limit = (MAX_TEMPERATURE - AMBIENT) / self.factor
        curves = self.curve[:elements]
        if self.peak[-1, curves].max() < limit:
            return math.inf, 0
        hottest = self.peak[:, np.unique(curves)].max(axis=1)
        row = int(np.searchsorted(hottest, limit))
        time = np.interp(limit, hottest[row - 1 : row + 1], self.time[row - 1 : row + 1])
        return float(time), int(self.peak[row, curves].argmax())


def distinct_temperatures(
    time: FloatArray, steel: FloatArray, plates: FloatArray | None = None
) -> Temperatures:
    """Return the temperatures whose columns in `steel` are each element's and then each spring's.

    `plates` is (3, times, elements), and `steel` then has the hottest of them. Two elements share a `curve`
    only if all their plates agree.
    """
    keys = [column.tobytes() for column in steel.T]
    if plates is not None:
        keys[: plates.shape[2]] = [three.tobytes() for three in plates.T]
    index: dict[bytes, int] = {}
    curve = np.array([index.setdefault(key, len(index)) for key in keys])
    first = np.unique(curve, return_index=True)[1]
    rise, of_plates = steel[:, first] - AMBIENT, None
    if plates is not None:
        own = plates[..., first[first < plates.shape[2]]]
        of_plates = len(first) + curve[: plates.shape[2], None] + own.shape[2] * np.arange(3)
        rise = np.hstack([rise, *(own - AMBIENT)])
    change = np.abs(np.diff(rise, axis=0)).max(axis=1) + 1e-9  # so that it always rises, and has an inverse
    travel, peak = np.append(0.0, np.cumsum(change)), np.maximum.accumulate(rise)
    first_fall = int(np.append((rise < peak).any(axis=1), True).argmax())
    return Temperatures(time, rise, curve, travel, peak, first_fall, plates=of_plates)
