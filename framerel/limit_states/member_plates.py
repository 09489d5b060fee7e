"""One member whose flanges and web have their own temperatures.

Each plate is taken at the highest temperature that it has had so far, anywhere along the member, and the
member at its largest thermal curvature so far. So the resistance only falls, as it does for one temperature.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from framerel.arrays import FloatArray
from framerel.checks.hot import Plated, Uniform
from framerel.heating.exposure import Heating
from framerel.heating.plates import PLATES
from framerel.limit_states.batch import Failures, log_margin
from framerel.limit_states.case import History
from framerel.limit_states.member import MemberCase
from framerel.steel.material import AMBIENT
from framerel.steel.plates import one_section

_BRACKET = 2.0  # s, within which t_R is interpolated


@dataclass(frozen=True, eq=False)
class PlatedMemberCase(MemberCase):
    """Where one steel temperature is asked for, it is the hottest plate's. The others are as in this fire."""

    @property
    def hottest_by(self) -> float:
        """A thick layer goes on heating the steel after the gas has cooled."""
        return self.duration

    def resistances(self) -> Failures:
        time, peaks = self._peaks(self._heated_until(math.inf))

        def used(at: FloatArray) -> FloatArray:
            return self._by_mode(self._at(at, time, peaks))

        cold, last = self._by_mode(self._unheated), used(time[-1:])
        cold, last = np.broadcast_arrays(cold, last)
        low, high = np.zeros(last.shape[1]), np.full(last.shape[1], time[-1])
        before, after = cold, last
        for _ in range(math.ceil(math.log2(time[-1] / _BRACKET))):
            middle = (low + high) / 2
            failed = (found := used(middle)).max(axis=0) >= 1
            low, before = np.where(failed, low, middle), np.where(failed, before, found)
            high, after = np.where(failed, middle, high), np.where(failed, found, after)
        start, end = before.max(axis=0), after.max(axis=0)
        reached = low + (high - low) * np.clip((1 - start) / np.maximum(end - start, 1e-12), 0, 1)
        at_once = cold.max(axis=0) >= 1
        reached = np.where(at_once, 0.0, np.where(end >= 1, reached, np.inf))
        mode = np.array(self.modes)[np.where(at_once, cold, after).argmax(axis=0)]
        return Failures(reached, mode, np.array([self.name]))

    def margins(self, time: float, mode: str | None = None) -> FloatArray:
        hot = self._at(np.array([time]), *self._peaks(self._heated_until(time)))
        return log_margin(np.maximum(self._used(self._unheated, mode), self._used(hot, mode)))

    def history(self) -> History:
        found, heating = super().history(), self.heating
        plates = self._scaled(found.time, heating.time, self._rises(heating))
        steel = {f"{self.name}.{name}": AMBIENT + rise for name, rise in zip(PLATES, plates, strict=False)}
        used = self._by_mode(self._at(found.time, *self._peaks(heating)))
        details = dict(found.details)
        if found.resistance.mode:
            hottest = np.maximum.accumulate(found.steel[self.name])
            details["steel_at_failure_C"] = float(np.interp(found.resistance.value, found.time, hottest))
        utilisation = dict(zip(self.modes, used, strict=True))
        return replace(found, steel={**found.steel, **steel}, utilisation=utilisation, details=details)

    def _hot(self, theta: ArrayLike) -> Uniform:
        hottest, shares = self._shares
        rise = np.atleast_1d(theta) - AMBIENT
        return self._plated(np.array([rise * np.interp(rise, hottest, share) for share in shares]))

    @cached_property
    def _shares(self) -> tuple[FloatArray, FloatArray]:
        """The hottest plate's rise as it grows, and `_rises` over it. Beyond the fire's peak they stay so."""
        peaks = self._peaks(self._heated_until(math.inf))[1]
        hottest = peaks[:3].max(axis=0)
        growing = np.diff(hottest, prepend=0.0) > 1e-6
        if not growing.any():
            return np.zeros(1), np.array([[1.0], [1.0], [1.0], [0.0]])
        return hottest[growing], peaks[:, growing] / hottest[growing]

    def _rises(self, heating: Heating) -> FloatArray:
        """Return four rows against time: each plate's rise in °C, and the size of the curvature in 1/m."""
        assert heating.plates is not None
        theta = heating.plates[..., 0]
        return np.vstack([theta - AMBIENT, one_section(self.section).bowing(theta)])

    def _peaks(self, heating: Heating) -> tuple[FloatArray, FloatArray]:
        return heating.time, np.maximum.accumulate(self._rises(heating), axis=1)

    def _scaled(self, at: FloatArray, time: FloatArray, rises: FloatArray) -> FloatArray:
        return self.temperature_factor * np.array([np.interp(at, time, rise) for rise in rises])

    def _at(self, at: FloatArray, time: FloatArray, rises: FloatArray) -> Plated:
        return self._plated(self._scaled(at, time, rises))

    def _plated(self, rises: FloatArray) -> Plated:
        return Plated(self.steel.factors(AMBIENT + rises[:3]), one_section(self.section), rises[3])
