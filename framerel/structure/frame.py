"""A plane steel frame, its steel and its loads, as plain data in SI units. x runs right and y up."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from framerel.steel.monosymmetric import Haunch
from framerel.steel.reduction import Steel
from framerel.steel.sections import Section
from framerel.structure.joints import AxialJoint, Fasteners, Joint

Box = tuple[float, float, float, float]  # left, bottom, right and top


@dataclass(frozen=True)
class Node:
    name: str
    x: float
    y: float
    fixed: tuple[bool, bool, bool] = (False, False, False)  # x, y, rotation
    braced: bool = True  # a fork support out of plane, for every member that ends here
    stiffness: tuple[float, float, float] = (0.0, 0.0, 0.0)  # of elastic supports, in N/m and Nm/rad

    @property
    def supported(self) -> tuple[bool, ...]:
        return tuple(held or bool(spring) for held, spring in zip(self.fixed, self.stiffness, strict=True))


@dataclass(frozen=True)
class Purlin:
    """A purlin or a rail: it stops one point of a section from moving sideways, and lets it twist."""

    at: float  # a share of the member's length
    flange: int  # 1 for the top one, -1 for the bottom one
    offset: float  # of that point from the flange's outer face


@dataclass(frozen=True)
class Member:
    """A straight member. Positions along it are shares of its length from `start`."""

    name: str
    start: str
    end: str
    positions: tuple[float, ...]
    sections: tuple[Section, ...]  # one at each position, varying linearly between
    elements: int = 10
    restraints: tuple[float, ...] | None = ()  # fork supports between the ends; None if held throughout
    bow: float = 0.0  # over the length
    side: int = 1  # 1 if the top flange is on the left, seen from the start, and -1 if on the right
    haunches: tuple[Haunch, ...] = ()
    purlins: tuple[Purlin, ...] = ()


@dataclass(frozen=True)
class Frame:
    nodes: tuple[Node, ...]
    members: tuple[Member, ...]
    joints: tuple[Joint, ...] = ()
    sway: float = 0.0  # the initial lean, in rad
    fibres: int = 6
    on_fire: tuple[Box, ...] = ()  # a building's burning compartments, for its drawing

    def __hash__(self) -> int:
        # Every sample looks up its mesh, and hashing all the sections costs more than the rare clash.
        return hash((self.nodes, self.sway))

    @cached_property
    def springs(self) -> tuple[Joint, ...]:
        return tuple(joint for joint in self.joints if joint.stiffness > 0)


@dataclass(frozen=True)
class Strength:
    """The properties at 20 °C that can change without a new mesh."""

    steel: Steel
    fy: tuple[float, ...]  # of each member
    grade: tuple[float, ...]  # of each member: the yield strength that decides its class
    joint_resistance: tuple[float, ...] = ()  # of each spring
    fasteners: tuple[Fasteners, ...] = ()  # whose reduction factor each spring's resistance follows
    axial_joints: tuple[AxialJoint, ...] = ()  # those whose tension or compression is limited


Direction = Literal["down", "down_on_plan", "right", "normal"]


@dataclass(frozen=True)
class LineLoad:
    """A uniform load in N/m.

    "down" is per metre of member, "down_on_plan" per metre of plan and "right" per metre of height.
    "normal" presses on the member's left side, seen from its start.
    """

    member: str
    direction: Direction
    intensity: float
    on_top_flange: bool = True


@dataclass(frozen=True)
class PointLoad:
    node: str
    force: tuple[float, float, float]  # right, up, anticlockwise
    on_top_flange: bool = True


@dataclass(frozen=True)
class Loads:
    lines: tuple[LineLoad, ...] = ()
    points: tuple[PointLoad, ...] = ()
    self_weight: float = 1.0  # a factor on the steel's own weight
