"""Follows a frame past its limit points: in statics while it stands, and with its masses while it moves."""

import math
from dataclasses import dataclass, replace

import numpy as np

from framerel.arrays import BoolArray, FloatArray
from framerel.steel.material import DENSITY, UNIT_WEIGHT
from framerel.structure.analysis import Analysis, State
from framerel.structure.shedding import SheddingModel
from framerel.structure.temperatures import Temperatures

_SMALLEST_STATIC = 3.0  # °C; a step as small as this that finds no equilibrium sets the frame moving
_REHEAT = 0.05  # °C that must pass before a step in motion sets the temperatures again
_AT_REST = 1.0  # s; a step this long, in which the frame moves a tenth of the usual travel, may be static
# After a step this long at this speed, Newmark's velocities are mostly noise, which would kick the next jolt.
_LONG, _CREEP = 0.1, 0.05  # s and m/s
_SHORTEST = 1e-5  # s
_REGROWTH = 1.3  # after a step that did not converge, the steps' growth comes back by this factor in each
_ALGORITHMS = (
    ("NewtonLineSearch", 30),
    ("Newton", 20),
    ("KrylovNewton", 60),
)  # in turn, once steps keep failing
# A section that yields right through has an unstable tangent, though it unloads as soon as it bends.
# A true instability would have grown from rounding into a fall within this many steps.
_STALLED = 80
_MAX_SOLUTIONS = 5000


@dataclass(frozen=True)
class Dynamics:
    """How a fall is integrated. docs/performance.md shows what the results owe to these values."""

    damping: float = 0.5  # 1/s, on the mass
    travel: float = 1 / 25  # of the deflection limit: how far the frame is to move in one step
    jolt: float = 0.01  # s: the first step after a member has shed its load
    viscosity: float = 0.001  # s: a jolt's damping on the stiffness; both give 2 to 5 % from 0.9 to 15 Hz
    # A jolt is followed unless the frame could take this many times its static effect. One mode gives 2.
    overshoot: float = 4.0

    def scaled(self, *, damping: float = 1.0, step: float = 1.0) -> "Dynamics":
        """Return these settings with both kinds of damping, and both limits on the step, multiplied."""
        steps = replace(self, travel=step * self.travel, jolt=step * self.jolt)
        return replace(steps, damping=damping * self.damping, viscosity=damping * self.viscosity)


class LostError(Exception):
    """The equations of motion did not converge, so nothing is known from here on."""


class Motion:
    """Takes over an analysis after its first `kept` states. `watched` marks the nodes that set the steps."""

    def __init__(
        self,
        analysis: Analysis,
        kept: int,
        temperatures: Temperatures,
        watched: BoolArray,
        deflection_limit: float,
        dynamics: Dynamics,
    ) -> None:
        self.analysis = analysis = analysis.restarted(SheddingModel, kept)
        self._temperatures, self._watched = temperatures, watched
        self.travel, self._dynamics = dynamics.travel * deflection_limit, dynamics  # m
        assert isinstance(analysis.model, SheddingModel)
        self.model = analysis.model
        if analysis.ending:
            raise LostError
        self.states = analysis.states
        analysis.heat(self.states[-1].time if kept else 0.0)  # the analysis may have gone further
        self.model.hold(analysis.nodal)
        self.model.add_masses(analysis.nodal, dynamics.damping)
        self.moving = self._creeping = self._jolted = False
        self.taken = self._duration = math.inf  # s: the last step in motion, and the next
        self._cold = True  # the fire waits until the frame has stood or fallen under its load alone
        self._solutions, self._unsettled, self._step = 0, 0.0, math.inf
        if not kept:  # the load alone took it past a limit point; the rest of that load comes at once
            analysis.record(0.0, 0.0, 0 * analysis.nodal)
            self.release()

    @property
    def swinging(self) -> bool:
        """Whether the last step was so short that inertia may have had a part in it."""
        return self.moving and self.taken < _AT_REST

    def take_up(self) -> bool:
        """Add the stable equilibrium of the weakened frame, if it is at rest and statics finds one.

        Only the weakened parts yield on the way, so the caller may take the state away again.
        """
        if self.moving:
            return False
        last, model = self.states[-1], self.model
        model.yields = False
        if self.analysis.attempt(last.time, drift=False) and not model.is_stable():
            self.states.pop()
        model.yields = True
        return self.states[-1] is not last

    def release(self, time: float | None = None, step: float = math.inf) -> None:
        """Set the frame moving from its last state, whose time may be put back to `time`.

        `step` is as in `hold_back`.
        """
        last = self.states[-1]
        self._clock = last.time if time is None else time
        self._heated, self._stalled = -math.inf, 0
        free_fall = math.sqrt(self.travel * DENSITY / UNIT_WEIGHT)  # s, through half the travel
        if self._creeping:
            self.model.bring_to_rest()
        if not self.moving:
            self.model.place(last.displacement)
            self._duration = self._growth = math.inf
        self.model.control_time()
        self._duration = self.taken = min(self._duration, free_fall, step)
        self.moving, self._creeping = True, False
        self.hold_back(step)

    def hold_back(self, step: float) -> None:
        """Follow a jolt with a next step of at most `step` seconds, or no longer if that is infinite."""
        self._duration, self._jolted = min(self._duration, step), step < math.inf

    def go_back(self, time: float) -> None:
        """Replace the last state by one at the earlier `time`. Its plastic strain stays, which is safe."""
        beyond = self.states.pop()
        if not self.analysis.attempt(time):
            self.states.append(replace(beyond, time=time))
            self.release(time)

    def advance(self, time: float) -> State:
        """Add a state, at `time` at the latest unless the frame is in motion there, and return it."""
        if not self.moving:
            self._stand(time)
        else:
            self._move(time)
        if self.analysis.ending:
            raise LostError
        return self.states[-1]

    def _stand(self, time: float) -> None:
        last, temperatures, self._cold = self.states[-1], self._temperatures, False
        step = min(float(temperatures.thermal_load(time)) - last.thermal_load, self._step)
        while True:
            target = (
                time if step < self._step else min(float(temperatures.when(last.thermal_load + step)), time)
            )
            self._count()
            # An unstable state needs no test of its own, as the next step starts by factorising its tangent.
            if self.analysis.attempt(target):
                moved = self._moved(last.displacement + self.states[-1].expansion - last.expansion)
                self._step = max(
                    2 * min(self._step, step * self.travel / (moved + 1e-12)), _SMALLEST_STATIC / 3
                )
                return None
            if step <= _SMALLEST_STATIC:
                self._unsettled = target
                self.release()
                return self._move(time)
            self._step = step = step / 2

    def _move(self, latest: float) -> None:
        last, model, failures = self.states[-1], self.model, 0
        cold, definite = self._cold, self._stalled < _STALLED
        duration = self._duration if cold else min(self._duration, max(latest - self._clock, _AT_REST))
        while True:
            time = self._clock + (0.0 if cold else duration)
            thermal_load = float(self._temperatures.thermal_load(time))
            if abs(thermal_load - self._heated) > _REHEAT:
                self._expansion, self._heated = self.analysis.heat(time), thermal_load
            self._count()
            if model.move(duration, self._dynamics.viscosity if self._jolted and failures < 3 else None):
                break
            failures, duration = failures + 1, duration / 2
            if duration < _SHORTEST:
                raise LostError
            if failures >= 3:
                model.control_time(*_ALGORITHMS[failures % len(_ALGORITHMS)], definite=definite)
        self._clock, self.taken = time, duration
        self.analysis.record(time, thermal_load, self._expansion)
        moved = self._moved(last.displacement + self._expansion - last.expansion)
        self._growth = 1.0 if failures else self._growth * _REGROWTH
        growth = min(self._growth, 4.0 if moved < self.travel / 4 else 2.0)
        self._duration = duration * min(max(self.travel / (moved + 1e-12), 0.5), growth)
        stalled = moved < (self.travel / 100 if definite else self.travel)
        # A jolt's steps are short on purpose.
        self._stalled = self._stalled + (failures > 0 or not self._jolted) if stalled else 0
        self._creeping = duration > _LONG and moved < _CREEP * duration
        if failures >= 3 or definite != (self._stalled < _STALLED):
            model.control_time(definite=self._stalled < _STALLED)
        if duration >= _AT_REST and moved < self.travel / 10 and time >= self._unsettled:
            self._settle()

    def _settle(self) -> None:
        """Return to statics, if the frame has a stable equilibrium where it has come to rest."""
        self.model.control_load()
        self._count()
        found = self.analysis.attempt(self._clock, drift=False)
        if found and self.model.is_stable():
            self.moving, self._creeping, self._step = False, True, 4 * _SMALLEST_STATIC
            return
        self.model.place(self.states[-1].displacement)
        self._unsettled = 0.0 if self._cold else self._clock + 2 * self._duration
        self.model.control_time(definite=self._stalled < _STALLED)

    def _moved(self, before: FloatArray) -> float:
        return float(np.abs(self.states[-1].displacement - before)[self._watched, :2].max())

    def _count(self) -> None:
        self._solutions += 1
        if self._solutions > _MAX_SOLUTIONS:
            raise LostError
