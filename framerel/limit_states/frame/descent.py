"""Follows a frame on from its first failed check, until it collapses or the fire is over."""

import functools
import math
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from framerel.arrays import BoolArray, FloatArray
from framerel.limit_states.frame.checks import CheckSettings, FrameChecks, Response, Utilisation
from framerel.limit_states.frame.damage import BREAKS, LOSES_WEB, Damage, Event
from framerel.limit_states.frame.falls import Fall, follow_fall, with_full_strength
from framerel.limit_states.frame.hanging import Hanging
from framerel.limit_states.frame.heated import HeatedFrame
from framerel.limit_states.frame.jolts import Jolt, swung
from framerel.limit_states.frame.steps import Path, failure_within, next_time
from framerel.limit_states.frame.walls import Direction, walls
from framerel.structure.analysis import State
from framerel.structure.mesh import lump
from framerel.structure.motion import Dynamics, LostError, Motion

MAX_ROTATION = 0.5  # rad; a short member can fall right down within a deflection limit that suits a long one
_SUDDEN = 5.0  # s; a fall that is over this soon after a member failed dates from that failure
_OVERSHOOT = 2.0  # °C past the next expected failure
_SAME_FAILURE = 0.97  # the utilisation from which a place is the one that the first analysis found


Limit = Literal["deflection", "rotation", "hanging"]


@dataclass(frozen=True)
class Collapse:
    time: float
    element: int  # the one that passed the limit
    limit: Limit
    trigger: Event | None  # the failure that it followed at once
    growth: float  # of the log of the governing utilisation, for each °C by which `curve` changed
    curve: int


@dataclass(frozen=True, eq=False)
class Descent:
    """What became of a frame after its first failed check."""

    states: list[State]
    events: list[Event] = field(default_factory=list)
    collapse: Collapse | None = None
    lost: float | None = None  # the time from which nothing is known
    fall: Fall | None = None  # of a portal, if it was followed to the floor
    peak: float = 0.0  # the highest utilisation of the places that never failed, and of the limits

    @property
    def direction(self) -> Direction | None:
        return self.fall.direction if self.fall else None


def descend(
    structure: HeatedFrame,
    checks: FrameChecks,
    settings: CheckSettings,
    first: Path,
    dynamics: Dynamics,
    until: float,
    *,
    to_the_floor: bool,
    together: float,
) -> Descent:
    """Go on from the analysis `first` up to the time `until`.

    `checks` must leave hanging alone. With `to_the_floor`, a portal's fall is followed to find its direction.
    """
    try:
        run = _Run(structure, checks, settings, first, dynamics, together)
    except LostError:
        return Descent(first.states, lost=first.states[-1].time if first.states else 0.0)
    states, events = run.motion.states, run.damage.events
    try:
        collapse = run.until_collapse(until)
    except LostError:
        return Descent(states, events, lost=states[-1].time)
    if not collapse or collapse.time > until:
        return Descent(states, events, peak=run.peak())
    if not (to_the_floor and (outer := walls(structure.mesh))):
        return Descent(states, events, collapse)
    fall = follow_fall(
        structure, outer, run.motion, run.step_in_fall, lambda: any(e.effect == BREAKS for e in events)
    )
    if fall.direction != "outward" and any(event.sheds for event in events):
        fall = with_full_strength(structure, outer, run.afresh, fall)
    return Descent(states, events, collapse, fall=fall)


def carrying(structure: HeatedFrame) -> BoolArray:
    """Return the elements of members that bear a load along them, or all if there is only their weight."""
    mesh = structure.mesh
    loaded = lump(mesh, replace(structure.loads, self_weight=0.0)).nodal.any(axis=1)
    # A load on a junction is borne by no member in particular.
    meeting = np.bincount(mesh.host[mesh.ends].ravel(), minlength=len(mesh.xy))
    bearing = (loaded & (meeting <= 2))[mesh.host[mesh.ends]].any(axis=1)
    return np.isin(mesh.member, mesh.member[bearing]) | ~loaded.any()


class _Run:
    def __init__(
        self,
        structure: HeatedFrame,
        checks: FrameChecks,
        settings: CheckSettings,
        first: Path,
        dynamics: Dynamics,
        together: float,
    ) -> None:
        self._structure, self._checks, mesh = structure, checks, structure.mesh
        self._expected = first.failure.time if first.failure else None
        carries = carrying(structure)
        # The bow of a buckled brace is no deflection of a floor.
        self._watched = np.arange(len(mesh.xy)) < len(mesh.frame.nodes)
        self._watched[mesh.ends[carries]] = True
        kept = len(first.states) - bool(self._expected)  # the last state lies beyond the failure
        assert first.analysis
        self.afresh = functools.partial(
            Motion,
            first.analysis,
            kept,
            structure.temperatures,
            self._watched,
            structure.deflection_limit,
            dynamics,
        )
        self.motion = self.afresh()
        # The turning of each element of a loaded member counts, and that of any other member as a whole.
        tips = np.array(
            [(mesh.ends[on.start, 0], mesh.ends[on.stop - 1, 1]) for on in mesh.elements_of.values()]
        )
        self._chords = np.where(carries[:, None], mesh.ends, tips[mesh.member])
        states = self.motion.states
        self.damage = Damage(structure, checks, settings, self.motion.model, carries, together)
        self._hanging = None if settings.catenary else Hanging(structure, carries, states[0].forces)
        self._used = [checks(Response.of([state])) for state in states[-2:]]
        self._seen = _highest(checks(Response.of(states)))
        self._limits, self._highest_limit = self._limit_ratios(states[-1]), 0.0
        self._growth = 0.0, 0
        self._trigger: Event | None = None
        self._dynamics, self._fallen = dynamics, False
        self._loaded = {mesh.frame.members[index].name for index in mesh.member[carries].tolist()}
        self._jolt: Jolt | None = None

    def until_collapse(self, until: float) -> Collapse | None:
        motion, states = self.motion, self.motion.states
        if self._expected == 0:
            self._fail(0.0)
        while (limits := self._limits).max() < 1:
            self._highest_limit = max(self._highest_limit, float(limits.max()))
            before, static = states[-1], not motion.moving
            # A fall under the load alone, or just after a failure, dates from its start: see it through.
            if before.time >= until and (static or not (before.time == 0 or self._is_sudden(before.time))):
                return None
            after = motion.advance(self._goal(until))
            reached = self._check(before, after, static=static and not motion.moving)
            if self._jolt:
                motion.hold_back(step := self._jolt.next_step(motion.taken, *self._swing()))
                self._jolt = self._jolt if step < math.inf else None
            self._limits = self._limit_ratios(after)
            if (over := self._limits >= 1).any():
                share = ((1 - limits[over]) / (self._limits[over] - limits[over])).min()
                if (time := float(before.time + share * (after.time - before.time))) <= reached:
                    if static or not self._is_sudden(time):
                        self._note_growth(before, after, float(limits.max()), float(self._limits.max()))
                    return self._collapse(time)
            self._respond(reached)
            if states[-1] is not after:
                self._limits = self._limit_ratios(states[-1])
        return self._collapse(states[-1].time)

    def step_in_fall(self) -> None:
        """Take one step after the collapse, in which members go on failing."""
        before, self._fallen = self.motion.states[-1], True
        self.motion.hold_back(math.inf)  # a jolt can no longer change its fate
        after = self.motion.advance(self._goal(self._structure.duration))
        self._respond(self._check(before, after, static=False))

    def peak(self) -> float:
        return max(float(self.damage.unfailed(self._seen).peak[0]), self._highest_limit)

    def _goal(self, until: float) -> float:
        """Return the end of the next step: a little past the next failure, if the last step foretells one."""
        structure, states = self._structure, self.motion.states
        last, step = states[-1], self.motion.analysis.yielding_step
        if self._expected and self._expected > last.time:
            until = min(until, self._expected)
        elif len(self._used) > 1 and not self.motion.moving:
            then, now = (_flat(self.damage.unfailed(used)) for used in self._used)
            steps = np.min((1 - now) / np.maximum(now - then, 1e-12))
            step = min(step, max(steps, 0.0) * abs(last.thermal_load - states[-2].thermal_load) + _OVERSHOOT)
        return next_time(
            structure, last, min(until, float(structure.temperatures.when(last.thermal_load + step)))
        )

    def _check(self, before: State, after: State, *, static: bool) -> float:
        """Check the new state, and return when a place failed in the step to it, or infinity."""
        self._used = [self._used[-1], self._checks(Response.of([after]))]
        then, now = (float(self.damage.unfailed(used).peak[0]) for used in self._used)
        expected = after.time == self._expected and now >= _SAME_FAILURE
        if now < 1 and not expected:
            return math.inf
        if not static:
            return after.time
        self._note_growth(before, after, then, now)
        if expected or after.thermal_load <= before.thermal_load:
            return after.time
        if then >= 1:
            return before.time
        return failure_within(self._structure, self.damage, before, after).time

    def _respond(self, reached: float) -> None:
        """Weaken what the last state has failed, after going back to the time `reached` when it did."""
        states = self.motion.states
        if reached < states[-1].time:
            self.motion.go_back(reached)
            self._used[-1] = self._checks(Response.of(states[-1:]))
        self._seen = _highest(self._seen, self._used[-1])
        if reached < math.inf:
            self._fail(reached)
        elif self.damage.hold_hinges(states[-1], self._used[-1]):
            self._release(states[-1].time)

    def _fail(self, time: float) -> None:
        if self.damage.fail(self.motion.states[-1], self._used[-1], time):
            self._release(time)

    def _release(self, time: float) -> None:
        if not self._is_sudden(time):
            self._trigger = next(event for event in self.damage.events if event.time == time)
        step = self._dynamics.jolt
        if self._fallen:
            self.motion.release(time)
        elif not self._takes_up(time):
            self._jolt = Jolt(step, *self._swing())
            self.motion.release(time, step)

    def _takes_up(self, time: float) -> bool:
        """Go on by statics from a load shed at `time`, if its jolt is too slight to fail anything."""
        motion, overshoot = self.motion, self._dynamics.overshoot
        # The trial leaves plastic strain in what has failed, which would add much to a beam's jolt.
        shed = [event for event in self.damage.events if event.time == time and event.sheds]
        if any(event.effect == LOSES_WEB or event.member in self._loaded for event in shed):
            return False
        if overshoot == math.inf or not motion.take_up():
            return False
        before, after = motion.states[-2:]
        furthest = swung(before, after, overshoot)
        used = self._checks(Response.of([after, swung(before, after, 2.0), furthest]))
        limits = self._limit_ratios(after).max(), np.max(self._moved(furthest))
        if max(self.damage.unfailed(used).peak.max(), *limits) >= 1:
            motion.states.pop()
            return False
        self._used, self._seen = [used.rows([0])], _highest(self._seen, used.rows([0, 1]))
        return True

    def _swing(self) -> tuple[FloatArray, FloatArray]:
        """Return what a `Jolt` watches."""
        translation = self.motion.states[-1].displacement[self._watched, :2]
        return _flat(self.damage.unfailed(self._used[-1])), translation

    def _is_sudden(self, time: float) -> bool:
        return self._trigger is not None and time - self._trigger.time <= _SUDDEN

    def _collapse(self, time: float) -> Collapse:
        limit, element = np.unravel_index(self._limits.argmax(), self._limits.shape)
        trigger = self._trigger if self._is_sudden(time) else None
        return Collapse(
            trigger.time if trigger else time, int(element), get_args(Limit)[limit], trigger, *self._growth
        )

    def _note_growth(self, before: State, after: State, then: float, now: float) -> None:
        change = np.diff(self._structure.temperatures.at(np.array([before.time, after.time])), axis=0)[0]
        curve = int(np.abs(change).argmax())
        if change[curve]:
            rate = math.log(now / max(then, now / 2)) / abs(change[curve])
            self._growth = math.copysign(min(max(rate, 1e-3), 0.05), change[curve]), curve

    def _limit_ratios(self, state: State) -> FloatArray:
        """Return how near each element is to each `Limit`, which it reaches at 1."""
        deflection, rotation = self._moved(state)
        model, swinging = self.motion.model, self.motion.swinging
        hanging = self._hanging(state, model, swinging=swinging) if self._hanging else 0 * deflection
        return np.array([deflection, rotation, hanging])

    def _moved(self, state: State) -> tuple[FloatArray, FloatArray]:
        """Return each element's deflection and rotation, over their limits."""
        structure, mesh = self._structure, self._structure.mesh
        moved = np.hypot(*state.displacement[:, :2].T) * self._watched / structure.deflection_limit
        then, now = (
            np.diff((xy @ (1, 1j))[self._chords])[:, 0]
            for xy in (mesh.xy, mesh.xy + state.displacement[:, :2])
        )
        return moved[mesh.host[mesh.ends]].max(axis=1), np.abs(np.angle(now / then)) / MAX_ROTATION


def _flat(used: Utilisation) -> FloatArray:
    return np.concatenate([value.ravel() for value in used.by_mode.values()])


def _highest(*used: Utilisation) -> Utilisation:
    """Return one row with each place's highest utilisation."""
    modes = used[0].by_mode
    return replace(
        used[0],
        by_mode={m: np.concatenate([u.by_mode[m] for u in used]).max(axis=0, keepdims=True) for m in modes},
    )
