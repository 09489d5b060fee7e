"""Chooses the steps of a frame's analysis, and finds where in them the first check reaches 1."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from framerel.arrays import FloatArray
from framerel.limit_states.frame.checks import Mode, Response, Utilisation
from framerel.limit_states.frame.heated import HeatedFrame
from framerel.structure.analysis import Analysis, Ending, State
from framerel.structure.bracing import Shortcuts

REFERENCE_STEP = 10.0  # s

# These are steps of the thermal load of `Temperatures`, in °C.
_LOOK_AHEAD = np.array([75.0, 150.0, 225.0, 300.0])
_CLOSE_AHEAD = np.array([40.0])  # after a step that was aimed at the failure
_OVERSHOOT = 6.0  # past the expected failure, so that one step usually brackets it
_NEAR = 12.0  # forces are interpolated for t_R no further back than this from the end of a step
_RUNAWAY = 0.2  # a runaway is nothing like linear, so it is bracketed this closely
_FINEST = 0.02
_STRAIGHT = 2e-4  # the largest second difference of the reserves that are interpolated

_GUARDED = 2  # times the longest step, where the frame is elastic and the look ahead has checked the way
_WITHIN = np.linspace(0.0, 1.0, 5)
_MAX_PASSES = 8


Checks = Callable[[Response], Utilisation]


@dataclass(frozen=True, eq=False)
class Failure:
    time: float
    mode: Mode
    member: str
    place: FloatArray


@dataclass(frozen=True, eq=False)
class Path:
    """The states of an analysis, and what ended it, if anything did."""

    states: list[State]
    ending: Ending | None = None
    failure: Failure | None = None
    analysis: Analysis | None = None  # from which a collapse can be followed on


@functools.lru_cache(maxsize=8)
def follow(structure: HeatedFrame, time: float) -> Path:
    """Analyse up to `time` without checks, so that samples which differ only in those share the work."""
    analysis = structure.start()
    end = min(time, structure.overheating[0])
    while not analysis.ending and (last := analysis.states[-1]).time < end:
        moved = np.hypot(last.displacement[:, 0], last.displacement[:, 1])
        if moved.max() > structure.deflection_limit:
            return Path(analysis.states, Ending("collapse", last.time, int(moved.argmax())))
        analysis.advance(next_time(structure, last, end))
    return Path(analysis.states, analysis.ending)


def until_failure(structure: HeatedFrame, checks: Checks, until: float = math.inf) -> Path:
    """Analyse until a check reaches 1. If that comes by surprise in a long step, go again with more stops."""
    stops: list[float] = []
    analysis, end = structure.start(), min(until, structure.duration, structure.overheating[0])
    for _ in range(_MAX_PASSES):
        path = _step_and_check(structure, analysis, checks, stops, end)
        if not path.failure or len(path.states) < 2 or structure.reference:
            return path
        before, after = path.states[-2:]
        found = float(structure.temperatures.thermal_load(path.failure.time))
        ran_away = np.hypot(*after.displacement[:, :2].T).max() >= structure.deflection_limit
        # Below 100 °C only the forces change, so t_R is the more sensitive to their interpolation.
        near = _NEAR / 6 if structure.temperatures.at(path.failure.time).max() < 100 else _NEAR
        if ran_away and after.thermal_load - before.thermal_load > _RUNAWAY:
            stops += np.linspace(before.thermal_load, after.thermal_load, 10)[1:].tolist()
        elif after.thermal_load - found > near:
            stops += [found - near / 2, found + near / 2]
        else:
            return path
        if analysis.is_elastic:  # it remembers nothing, so it can go on from any state
            del analysis.states[len(path.states) - 1 :]
        else:
            analysis = structure.start()
    return Path(path.states[:-1], Ending("unresolved", before.time, 0), analysis=path.analysis)


def _step_and_check(
    structure: HeatedFrame, analysis: Analysis, checks: Checks, stops: Sequence[float], end: float
) -> Path:
    """Check every state, but several at a time, with a look ahead that says how far to go before the next.

    The look ahead extrapolates the forces, and so also guards the long steps of an elastic frame.
    """
    temperatures, states = structure.temperatures, analysis.states
    checked, aimed = max(len(states) - 1, 0), False
    if analysis.is_elastic:  # one state gives no trend of the forces
        _advance(structure, analysis, math.inf, end, stops, single=True)
    while len(states) > checked:
        last, fresh = states[-1], len(states) - checked
        ended = structure.reference or analysis.ending or last.time >= end
        ahead = last.thermal_load + (_CLOSE_AHEAD if aimed else _LOOK_AHEAD)[: 0 if ended else None]
        # Where the step was aimed at the failure, the same call checks the forces just short of its end.
        before = states[max(len(states) - 2, 0)]
        loads = np.concatenate([_window(before, last)[:-1], ahead]) if aimed else ahead
        expected = Response.along(before, last, temperatures.when(loads), loads)
        cheap = Shortcuts(len(loads), len(ahead))  # each lies within a few degrees of `last`, or only steers
        used = checks(Response.of(states[checked:]).followed_by(expected, cheap))
        peaks = used.peak.tolist()
        if failed := [row for row in range(fresh) if peaks[row] >= 1]:
            kept = states[: checked + failed[0] + 1]
            if len(kept) == 1:
                return Path(kept, None, Failure(0.0, *used.governing(0)), analysis)
            rows = [*range(fresh, fresh + len(_WITHIN) - 1), fresh - 1]
            window = used.rows(rows) if aimed and kept[-1] is last else None
            return Path(kept, None, failure_within(structure, checks, kept[-2], kept[-1], window), analysis)
        checked = len(states)
        thermal_load = [last.thermal_load, *ahead.tolist()]
        peak = [peaks[fresh - 1], *peaks[len(peaks) - len(ahead) :]]
        aimed = max(peak) >= 1
        goal = _crossing(thermal_load, peak)[1] + _OVERSHOOT if aimed else thermal_load[-1]
        single = structure.reference or len(states) == 1
        _advance(structure, analysis, math.inf if structure.reference else goal, end, stops, single=single)
    return Path(list(states), analysis.ending, analysis=analysis)


def _advance(
    structure: HeatedFrame,
    analysis: Analysis,
    goal: float,
    end: float,
    stops: Sequence[float],
    *,
    single: bool,
) -> None:
    """Step until the thermal load reaches `goal`, or until a step has to be cut short."""
    when = structure.temperatures.when
    until = min(end, float(when(goal)))
    while not analysis.ending and (last := analysis.states[-1]).time < until:
        stop = min(
            (
                float(when(thermal_load))
                for thermal_load in stops
                if thermal_load > last.thermal_load + _FINEST
            ),
            default=until,
        )
        target = next_time(structure, last, min(until, stop), guarded=analysis.is_elastic and not single)
        analysis.advance(target)
        if single or analysis.states[-1].time < target:
            return


def next_time(structure: HeatedFrame, last: State, end: float, *, guarded: bool = False) -> float:
    """Return the end of the next step. A `guarded` one is elastic, and the look ahead has checked it."""
    if structure.reference:
        return min((math.floor(last.time / REFERENCE_STEP + 1e-9) + 1) * REFERENCE_STEP, end)
    temperatures = structure.temperatures
    # Steps shrink as the steel yields more, and gradually, to keep t_R continuous.
    step = structure.max_step * (
        _GUARDED if guarded else min(max(1 - (last.hottest - 100) / 450, 1 / 3), 1.0)
    )
    return temperatures.next_peak(last.time, min(float(temperatures.when(last.thermal_load + step)), end))


def failure_within(
    structure: HeatedFrame, checks: Checks, before: State, after: State, window: Utilisation | None = None
) -> Failure:
    """Find t_R in a step, with forces interpolated and resistances at the true temperatures.

    `window` holds the checks at the thermal loads of `_window`, if they have been made.
    """
    when = structure.temperatures.when
    low, *_, high = _window(before, after)
    while True:
        thermal_load = low + _WITHIN * (high - low)
        used, window = window or checks(Response.along(before, after, when(thermal_load), thermal_load)), None
        if used.peak[0] >= 1 and low > before.thermal_load + _FINEST:
            low, high = before.thermal_load, low
            continue
        row, found = _crossing(thermal_load.tolist(), used.peak.tolist())
        # A kink, or the jump at a change of section class, needs a narrower bracket.
        reserve = _reserves(used.peak.tolist())
        bend = max(abs(a - 2 * b + c) for a, b, c in zip(reserve, reserve[1:], reserve[2:], strict=False))
        if bend < _STRAIGHT or thermal_load[1] - thermal_load[0] < _FINEST:
            return Failure(float(when(found)), *used.governing(row))
        low, high = thermal_load[row - 1], thermal_load[row]


def _window(before: State, after: State) -> FloatArray:
    """Return the thermal loads at the end of a step among which t_R is sought first."""
    low = max(before.thermal_load, after.thermal_load - _NEAR)
    return low + _WITHIN * (after.thermal_load - low)


def _crossing(thermal_load: Sequence[float], peak: Sequence[float]) -> tuple[int, float]:
    """Return the first later row at which `peak` has reached 1, and the thermal load at which it did."""
    row = next((row for row in range(1, len(peak)) if peak[row] >= 1), len(peak) - 1)  # none only by rounding
    return row, float(np.interp(-1.0, _reserves(peak[row - 1 : row + 1]), thermal_load[row - 1 : row + 1]))


def _reserves(peak: Sequence[float]) -> list[float]:
    """Return -1 over each utilisation. Resistances fall almost linearly, so this is the straighter line."""
    return [-1 / max(each, 1e-9) for each in peak]
