"""Follows a collapsing portal on down, to find which way its walls fall.

Joints that have no resistance in tension are taken to hold in the fall.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from framerel.limit_states.frame.heated import HeatedFrame
from framerel.limit_states.frame.steps import next_time
from framerel.limit_states.frame.walls import Direction, Walls
from framerel.structure.analysis import State
from framerel.structure.motion import LostError, Motion

_FASTER = 4.0  # times the travel of a step, once the frame is past its deflection limit


@dataclass(frozen=True, eq=False)
class Fall:
    direction: Direction | None  # None if a wall is left standing, or the fall could not be followed
    states: list[State]
    reach: float  # m: how far outwards a wall got at any time
    at_full_strength: bool = False  # whether failed members kept their strength in it
    lost: bool = False


def follow_fall(
    structure: HeatedFrame,
    walls: Walls,
    motion: Motion,
    step: Callable[[], object],
    loose: Callable[[], bool] = bool,
) -> Fall:
    """Call `step` until the roof is down or a wall is falling, or else until the fire ends.

    `loose` tells whether a joint has broken.
    """
    states, travel, lost = motion.states, motion.travel, False
    try:
        while not walls.is_over(moved := states[-1].displacement):
            if states[-1].time >= structure.duration and not motion.moving:
                break
            if np.abs(moved[:, :2]).max() > structure.deflection_limit:
                motion.travel = _FASTER * travel
            step()
    except LostError:
        lost = True
    direction = None if lost else walls.direction(moved, loose=loose())
    if not (direction or lost or walls.is_over(moved)) and structure.fire.burnout <= structure.duration:
        direction = "inward"  # the roof has sunk between walls that outlast the fire
    return Fall(
        direction, states, max(float(walls.reach(state.displacement).max()) for state in states), lost=lost
    )


def with_full_strength(structure: HeatedFrame, walls: Walls, start: Callable[[], Motion], shed: Fall) -> Fall:
    """Return the fall of a frame whose members never shed their load, if that is outward, and else `shed`.

    Shedding is safe for the time of collapse, but not for its direction: a roof that is let down early pulls
    in walls that would have swayed over before it fell. The truth lies between the two analyses.
    """
    try:
        motion = start()
    except LostError:
        return replace(shed, direction=None, lost=True)

    def step() -> None:
        last = motion.states[-1]
        goal = float(structure.temperatures.when(last.thermal_load + structure.max_step / 3))
        motion.advance(next_time(structure, last, min(goal, structure.duration)))

    other = follow_fall(structure, walls, motion, step)
    if other.direction == "outward":
        return replace(other, at_full_strength=True)
    # A frame that still stands at the end of the analysis casts no doubt on the first fall.
    doubtful = other.lost or (not other.direction and walls.is_over(other.states[-1].displacement))
    direction, reach = None if doubtful else shed.direction, max(shed.reach, other.reach)
    return replace(shed, direction=direction, reach=reach, lost=shed.lost or other.lost)
