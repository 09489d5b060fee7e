"""The limit state of one beam, column or tie at its hottest place, by EN 1993-1-2:2005, 4.2.3."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from framerel.arrays import FloatArray
from framerel.checks import resistance
from framerel.checks.buckling import bends_sideways
from framerel.checks.hot import Strut, Uniform
from framerel.checks.members import buckling_resistance, critical_force, critical_moment
from framerel.checks.model_factor import evenness_of_span, section_class, shell_factor
from framerel.checks.resistance import Capacity
from framerel.fire.base import BURNOUT, Fire
from framerel.heating.exposure import Heating, Part, heat
from framerel.heating.extent import until_cooled
from framerel.limit_states.batch import BatchCase, Failures, log_margin, utilisation
from framerel.limit_states.case import History
from framerel.limit_states.drawings import member_details
from framerel.steel.material import AMBIENT, MAX_TEMPERATURE
from framerel.steel.reduction import Steel
from framerel.steel.sections import Section

# C1 and C2 of a simply supported span, for a uniform load and for a point load at midspan, and the power of
# the distance from midspan with which the moment falls.
_UNIFORM, _POINT = (1.127, 0.454, 2), (1.348, 0.630, 1)
_BISECTIONS = 28

Checks = dict[str, tuple[FloatArray, FloatArray]]  # the effect and the resistance, by failure mode


@dataclass(frozen=True, eq=False)
class Tie:
    force: FloatArray

    def checks(self, cold: Capacity, modulus: FloatArray, hot: Uniform) -> Checks:
        return {"tension": (self.force, cold.section.area * hot.tension * cold.fy)}


@dataclass(frozen=True, eq=False)
class Column:
    force: FloatArray
    lengths: tuple[float, float]  # for buckling about the strong and the weak axis
    shell_deviate: FloatArray | None = None  # of the shell models' factor, if chosen

    def checks(self, cold: Capacity, modulus: FloatArray, hot: Uniform) -> Checks:
        def strut(strong: float, weak: float) -> FloatArray:
            return hot.strut(
                cold, cold.fy, modulus, Strut(critical_force(cold.section, strong, weak), self.lengths[0])
            )

        if self.shell_deviate is None:
            return {"buckling": (self.force, strut(*self.lengths))}
        (strong, weak), held = self.lengths, 1e-3  # m; the factor is for the weak axis alone
        used = hot.utilisations(
            cold, (-1 - self.force, 0 * self.force, 0 * self.force), constant_epsilon=True
        )
        factor = shell_factor(self.shell_deviate, cold.section, section_class(used.plastic, used.slender))
        return {"buckling": (self.force, np.minimum(strut(strong, held), factor * strut(held, weak)))}


@dataclass(frozen=True, eq=False)
class Beam:
    """A simply supported beam, with a `line` load and a `point` load at midspan."""

    span: float
    unbraced: float  # 0 if the compressed flange is held throughout
    line: FloatArray
    point: FloatArray
    overload: FloatArray  # the model factor on the effect over that on the resistance
    adaptation: float = 1.0  # kappa_1 kappa_2
    shell_deviate: FloatArray | None = None  # of the shell models' factor, if chosen

    def checks(self, cold: Capacity, modulus: FloatArray, hot: Uniform) -> Checks:
        section, fy = cold.section, cold.fy
        of_line, of_point = self.line * self.span**2 / 8, self.point * self.span / 4
        moment = np.maximum(of_line + of_point, 1e-9)
        # Shear takes its toll of bending only past half its resistance, so the model factors count here.
        acting = self.overload * moment
        forces = 0 * acting, self.overload * self.point / 2, acting
        used = hot.utilisations(cold, forces, constant_epsilon=True)
        shear = hot.shear_resistance(cold)
        bending = acting / used.section
        if self.adaptation != 1:  # Eq. 4.10, but never more than the beam has when cold
            unheated = resistance.utilisations(cold, (np.ones(1),) * 3, forces, constant_epsilon=True)
            bending = np.minimum(bending / self.adaptation, acting / unheated.section)
        found: Checks = {
            "bending": (moment, bending),
            "shear": ((self.line * self.span + self.point) / 2, shear),
        }
        if self.unbraced and bends_sideways(section):
            # Two loads combine by Dunkerley's sum.
            uniform, point = (self._critical_moment(section, *load) for load in (_UNIFORM, _POINT))
            critical = modulus * hot.buckling[1] * moment / ((moment - of_point) / uniform + of_point / point)
            strength = buckling_resistance(acting / used.ultimate, critical, fy)
            if self.shell_deviate is not None:
                even = evenness_of_span(of_point / moment, self.unbraced / self.span)
                grade = section_class(used.plastic, used.slender)
                strength = strength * shell_factor(self.shell_deviate, section, grade, even)
            found["lateral_torsional"] = moment, strength
        return found

    def _critical_moment(self, section: Section, c_1: float, c_2: float, power: int) -> float:
        """Return M_cr / E of an unbraced length about midspan.

        The moment's fall along it, and the work of the load on its top flange, shrink with that length.
        """
        share = (self.unbraced / self.span) ** power
        gradient = 1 / (1 - (1 - 1 / c_1) * share)
        return critical_moment(section, self.unbraced, gradient, gradient * c_2 / c_1 * share)


@dataclass(frozen=True, eq=False)
class MemberCase(BatchCase):
    name: str
    length: float
    member: Tie | Column | Beam
    section: Section
    steel: Steel
    effect_factor: FloatArray
    resistance_factor: FloatArray
    temperature_factor: FloatArray
    fire: Fire
    parts: tuple[Part, ...]  # at places along the member, of which the hottest governs
    limit: float | None  # s; None follows the whole fire

    @cached_property
    def duration(self) -> float:
        return self.limit or until_cooled(self.fire, self.parts)

    @property
    def hottest_by(self) -> float:
        """A time in s after which the steel only cools, or is not followed."""
        return min((self.parts[0].known or self.fire).burnout, self.limit or BURNOUT)

    @property
    def heating(self) -> Heating:
        """One column: the hottest gas and steel anywhere along the member."""
        return self._heated(self.duration)

    def checks(self, theta: ArrayLike) -> Checks:
        """Return each mode's effect and resistance at a steel temperature, in N or Nm."""
        return self._checks(self._hot(theta))

    def _hot(self, theta: ArrayLike) -> Uniform:
        return Uniform(self.steel.factors(theta))

    @cached_property
    def _unheated(self) -> Uniform:
        return Uniform(self.steel.factors(AMBIENT))

    def _checks(self, hot: Uniform) -> Checks:
        found = self.member.checks(self._cold, self.steel.modulus, hot)
        return {
            mode: (self.effect_factor * effect, self.resistance_factor * strength)
            for mode, (effect, strength) in found.items()
        }

    @cached_property
    def modes(self) -> tuple[str, ...]:
        return tuple(self._checks(self._unheated))

    def used(self, theta: ArrayLike, mode: str | None = None) -> FloatArray:
        """Return the utilisation of one mode, or the largest of all."""
        return self._used(self._hot(theta), mode)

    def _used(self, hot: Uniform, mode: str | None) -> FloatArray:
        return self._by_mode(hot)[self.modes.index(mode)] if mode else self._by_mode(hot).max(axis=0)

    def critical_temperatures(self) -> FloatArray:
        """Return where the utilisation reaches 1: 20 °C if it does so cold, and infinity if it never does."""
        cold = self.used(AMBIENT)
        low, high = np.full(cold.shape, AMBIENT), np.full(cold.shape, MAX_TEMPERATURE)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            failed = self.used(middle) >= 1
            low, high = np.where(failed, low, middle), np.where(failed, middle, high)
        return np.where(cold >= 1, AMBIENT, np.where(self.used(MAX_TEMPERATURE) >= 1, high, np.inf))

    def resistances(self) -> Failures:
        critical, (time, rise) = self.critical_temperatures(), self._peak_rise(math.inf)
        needed = (critical - AMBIENT) / self.temperature_factor
        row = np.clip(np.searchsorted(rise, needed), 1, len(rise) - 1)
        share = np.clip(needed - rise[row - 1], 0, 1e6) / np.maximum(rise[row] - rise[row - 1], 1e-12)
        reached = np.where(needed > rise[-1], np.inf, time[row - 1] + share * time[1])
        mode = np.array(self.modes)[
            self._by_mode(self._hot(np.minimum(critical, MAX_TEMPERATURE))).argmax(axis=0)
        ]
        return Failures(reached, mode, np.array([self.name]))

    def margins(self, time: float, mode: str | None = None) -> FloatArray:
        hottest = AMBIENT + self.temperature_factor * np.interp(time, *self._peak_rise(time))
        return log_margin(np.maximum(self.used(AMBIENT, mode), self.used(hottest, mode)))

    def history(self) -> History:
        heating, outcome = self.heating, self.resistance()
        time = np.union1d(heating.time, outcome.value if outcome.mode else 0.0)
        gas, steel = (np.interp(time, heating.time, each[:, 0]) for each in (heating.gas, heating.steel))
        steel = AMBIENT + self.temperature_factor * (steel - AMBIENT)
        used = dict(zip(self.modes, self._by_mode(self._hot(steel)), strict=True))
        unbraced = self.member.unbraced if isinstance(self.member, Beam) else 0.0
        details = member_details(self.name, self.length, self.section.depth, outcome.mode, unbraced)
        if outcome.mode:
            details["steel_at_failure_C"] = float(self.critical_temperatures().item())
        return History(outcome, time, {"gas": gas}, {self.name: steel}, used, details)

    @cached_property
    def _cold(self) -> Capacity:
        return resistance.capacity(self.section, self.steel.fy, resistance.epsilon(self.steel.grade))

    def _by_mode(self, hot: Uniform) -> FloatArray:
        return np.array(np.broadcast_arrays(*(utilisation(*pair) for pair in self._checks(hot).values())))

    def _peak_rise(self, until: float) -> tuple[FloatArray, FloatArray]:
        """Return times in s, to `until` or to burnout, and the steel's highest rise by each."""
        heating = self._heated_until(until)
        return heating.time, np.maximum.accumulate(heating.steel[:, 0]) - AMBIENT

    def _heated_until(self, until: float) -> Heating:
        # Whole minutes keep the steps of the whole fire.
        end = 60.0 * max(math.ceil(min(until, self.hottest_by) / 60), 1)
        return self._heated(self.limit if self.limit and self.limit % 60 else end)

    def _heated(self, duration: float) -> Heating:
        found = heat(self.fire, self.parts, duration)
        gas, steel = (each.max(axis=1, keepdims=True) for each in (found.gas, found.steel))
        plates = None if found.plates is None else found.plates.max(axis=2, keepdims=True)
        return replace(found, gas=gas, steel=steel, plates=plates)
