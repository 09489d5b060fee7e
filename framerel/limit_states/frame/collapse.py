"""The limit state of a frame whose failure is its collapse, and not the first check that reaches 1."""

import functools
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from framerel.limit_states.case import History, Outcome, describe_life, is_shorter
from framerel.limit_states.frame import doubts
from framerel.limit_states.frame.case import FrameCase
from framerel.limit_states.frame.checks import FrameChecks
from framerel.limit_states.frame.damage import TOGETHER
from framerel.limit_states.frame.descent import MAX_ROTATION, Collapse, Descent, descend
from framerel.limit_states.frame.falls import Fall
from framerel.limit_states.frame.history import frame_history
from framerel.limit_states.frame.steps import Path, until_failure
from framerel.structure.analysis import Ending, State
from framerel.structure.motion import Dynamics

_LOST = (
    "the analysis in motion did not converge at {:.2f} min, before the frame had collapsed or come to rest"
)
_SHAPES_IN_FALL = 3
_CLOSE_CALL = 0.03  # of a resistance
_ALL_AT_ONCE = f"if members within {_CLOSE_CALL:.0%} of their resistance fail with the one that relieves them"
_FINER = "if the jolt of a failed member is followed in shorter steps, with less damping"
WARY = "wary"  # the mode of a margin with both of these
WARY_MEANS = f"{_FINER}, and {_ALL_AT_ONCE}"
BOUNDED = "The probability of the first failed check bounds it from above."


@dataclass(frozen=True)
class CollapseCase(FrameCase):
    """Up to the first failed check this is a `FrameCase`, and a sample that fails none costs no more."""

    dynamics: Dynamics = field(default_factory=Dynamics)
    together: float = TOGETHER  # as in `Damage`

    @property
    def modes(self) -> tuple[str, ...]:
        return ("collapse",)

    def resistance(self) -> Outcome:
        return self._result(self.descend(self.duration, to_the_floor=True)[1])

    def margin(self, time: float, mode: str | None = None) -> Outcome:
        """Return the first check's margin for as long as it decides, and else one of the damaged frame.

        It jumps where one more failed member turns a frame that stands into one that falls, or the reverse.
        It also falls to 0 before each harmless failure. With the `mode` "damage" it does not: it is then
        above 1 while no check has failed, and falls with every failure that the frame outlives.
        """
        if mode == WARY:
            return replace(self._finer(), together=_CLOSE_CALL).margin(time)
        time = min(time, self.duration)
        if (first_check := super().margin(time)).value > 0:
            return replace(first_check, value=first_check.value + (mode == "damage"))
        first, descent = self.descend(time, to_the_floor=False)
        found = self._result(descent)
        if not (collapse := descent.collapse) or collapse.time > time:
            peak = min(max(descent.peak, 1e-12), 1 - 1e-9)
            standing = 1 / (1 + len(descent.events) + peak) if mode == "damage" else -math.log(peak)
            return found if descent.lost is not None else Outcome(standing)
        at_once = collapse.time == 0 or (first.failure and collapse.time == first.failure.time)
        if at_once and first_check.value <= 0:
            return replace(found, value=first_check.value)
        return replace(found, value=-self._beyond(collapse, time))

    def history(self) -> History:
        structure = self.structure
        first, descent = self.descend(self.duration, to_the_floor=True)
        outcome, collapse = self._result(descent), descent.collapse
        if descent.states is first.states:  # nothing failed
            history = super().history()
            return replace(history, details={**history.details, **self._details(first, descent)})
        standing = descent.states[: _count_until(descent.states, outcome.value if collapse else math.inf)]
        ending = (
            Ending("collapse", collapse.time, int(structure.mesh.ends[collapse.element, 0]))
            if collapse
            else None
        )
        path = Path(standing, ending)
        history = frame_history(structure, outcome, path, standing, self._checks_in_collapse)
        details = {**history.details, **self._details(first, descent)}
        if collapse and collapse.trigger:
            details["failure_place_m"] = list(collapse.trigger.place)
        warnings = doubts.of_model(structure, lambda other: replace(self, structure=other)._life(), outcome)
        warnings += doubts.of_path(structure, self.checks, path)
        if any(event.sheds and is_shorter(event.time, outcome.value) for event in descent.events):
            warnings += self._close_calls(outcome.value)
        return replace(history, details=details, warnings=tuple(warnings))

    def _life(self) -> Outcome:
        """Return t_R, with no direction."""
        return self._result(self.descend(self.duration, to_the_floor=False)[1])

    def _finer(self) -> "CollapseCase":
        """The damping is then about that of a steel building in the wind, EN 1991-1-4:2005, Annex F."""
        return replace(
            self, dynamics=replace(self.dynamics.scaled(damping=1 / 4, step=1 / 2), overshoot=math.inf)
        )

    def _close_calls(self, found: float) -> list[str]:
        """Warn if the frame outlives a shed load only by the order of two failures, or by a damped jolt."""
        others = {_ALL_AT_ONCE: replace(self, together=_CLOSE_CALL), _FINER: self._finer()}
        for condition, case in others.items():
            if is_shorter((other := case._life()).value, found):
                return [
                    f"The frame {describe_life(found)}, but {describe_life(other.value)} {condition}. "
                    f"So pf may be too low. {BOUNDED}"
                ]
        return []

    @functools.cached_property
    def _checks_in_collapse(self) -> FrameChecks:
        """The checks without their guard against hanging, which `Hanging` takes over."""
        return replace(self, settings=replace(self.settings, catenary=True)).checks

    def descend(self, until: float, *, to_the_floor: bool) -> tuple[Path, Descent]:
        """Return the analysis up to the first failed check, and the one that goes on from there."""
        structure = self.structure
        first = until_failure(structure, self.checks, until)
        if not (first.failure or first.ending or structure.overheating[0] < until):
            return first, Descent(first.states)
        checks, settings = self._checks_in_collapse, self.settings
        return first, descend(
            structure,
            checks,
            settings,
            first,
            self.dynamics,
            until,
            to_the_floor=to_the_floor,
            together=self.together,
        )

    def _result(self, descent: Descent) -> Outcome:
        if descent.lost is not None:
            return Outcome(math.nan, note=_LOST.format(descent.lost / 60))
        if not (collapse := descent.collapse):
            return Outcome(math.inf)
        mode = f"collapse_{descent.direction}" if descent.direction else "collapse"
        return Outcome(
            collapse.time, mode, collapse.trigger.member if collapse.trigger else self._name(collapse)
        )

    def _name(self, collapse: Collapse) -> str:
        mesh = self.structure.mesh
        return mesh.frame.members[mesh.member[collapse.element]].name

    def _beyond(self, collapse: Collapse, time: float) -> float:
        """Return the log of the utilisation that the heating from the collapse up to `time` would bring."""
        theta = self.structure.temperatures.at(np.linspace(collapse.time, time, 200))[:, collapse.curve]
        return max(
            float((collapse.growth * (theta - theta[0])).max()), 1e-6 * (1 - collapse.time / (time or 1))
        )

    def _details(self, first: Path, descent: Descent) -> dict[str, Any]:
        collapse, start = descent.collapse, first.failure or first.ending
        listed: dict[tuple[str, str, str], dict[str, Any]] = {}
        for event in descent.events:
            if not collapse or event.time <= collapse.time:  # what breaks in the fall is not its cause
                entry = {"time_min": event.time / 60, "member": event.member, "mode": event.mode}
                entry |= {"steel_C": event.steel, "effect": event.effect}
                listed.setdefault((event.member, event.mode, event.effect), entry)
        return {
            "collapse_direction": descent.direction,
            "collapse_cause": self._cause(collapse, descent.fall) if collapse else None,
            "first_check_min": start.time / 60 if start else None,
            "failures": list(listed.values()),
            "shapes": [self._shape(state, descent) for state in _to_draw(descent)],
        }

    def _cause(self, collapse: Collapse, fall: Fall | None) -> str:
        name, trigger = self._name(collapse), collapse.trigger
        limit = self.structure.deflection_limit
        end = {
            "deflection": f"{name} moves by more than the deflection limit of {limit:.3g} m",
            "rotation": f"{name} turns by more than {MAX_ROTATION:g} rad",
            "hanging": f"{name} can stand only by hanging, and its joints have no tension_kN",
        }[collapse.limit]
        cause = f"{trigger.member} {trigger.effect}, and then {end}." if trigger else f"{end}."
        if not fall:
            return cause
        if fall.at_full_strength:
            return (
                f"{cause} No wall falls outwards in that analysis. But if failed members keep their "
                f"strength, one does at {fall.states[-1].time / 60:.1f} min, so the direction counts as "
                "outward."
            )
        if fall.direction:
            return cause + f" On the way, a wall gets {fall.reach:.2f} m outwards." * (
                fall.direction == "inward"
            )
        why = "the fall could not be followed" if fall.lost else "a wall may be left standing in the fire"
        return f"{cause} The direction is not known, because {why}."

    def _shape(self, state: State, descent: Descent) -> dict[str, Any]:
        mesh = self.structure.mesh
        nodes = {
            name: np.append(mesh.ends[on, 0], mesh.ends[on.stop - 1, 1])
            for name, on in mesh.elements_of.items()
        }
        shed = [event.member for event in descent.events if event.sheds and event.time <= state.time]
        shed *= any(state is each for each in descent.states)  # none do in a fall at full strength
        return {
            "time_min": state.time / 60,
            "displacement": {
                name: state.displacement[on, :2].round(4).tolist() for name, on in nodes.items()
            },
            "shed": list(dict.fromkeys(shed)),
        }


def _count_until(states: list[State], time: float) -> int:
    """Return how many states come before the fall. A fall with no heating takes no time."""
    return 1 if time == 0 else sum(state.time <= time for state in states)


def _to_draw(descent: Descent) -> list[State]:
    """Return the frame at its first failure and at its last sound state, and then evenly through its fall."""
    states, collapse, fall = descent.states, descent.collapse, descent.fall
    times = [event.time for event in descent.events[:1]] + ([collapse.time] if collapse else [])
    standing = [states[row] for row in sorted({_count_until(states, time) - 1 for time in times})]
    later = [state for state in (fall.states if fall else states) if not times or state.time >= times[-1]]
    moved = np.maximum.accumulate([np.hypot(*state.displacement[:, :2].T).max() for state in later])
    if not collapse:
        rows = [int(moved.argmax())]
    else:
        rows = np.searchsorted(moved, np.linspace(moved[0], moved[-1], _SHAPES_IN_FALL + 1)[1:-1]).tolist()
    return list(dict.fromkeys([*standing, *(later[row] for row in sorted(rows)), later[-1]]))
