"""The nodes, members, joints and loads of a frame in a study file."""

import functools
import operator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from framerel.errors import InputError
from framerel.structure.frame import Box, Direction
from framerel.study.schema.base import Load, NonNegative, Number, Positive, Table, listed
from framerel.study.schema.fittings import HaunchTable, RestraintKeys
from framerel.study.schema.joints import JointTable
from framerel.study.schema.messages import explain
from framerel.study.schema.sections import ExposureTable, SectionKeys, SectionTable


def _yield_strength(fy: float) -> float:
    if not 150 <= fy <= 900:
        raise ValueError("it must be from 150 to 900 MPa")
    return fy


Names = Annotated[tuple[str, ...], BeforeValidator(listed)]
YieldStrength = Annotated[Number, AfterValidator(_yield_strength)]
Elements = Annotated[int, Field(ge=2, le=1000, strict=True)]

SUPPORTS = {
    "free": (False, False, False),
    "fixed": (True, True, True),
    "pinned": (True, True, False),
    "roller": (False, True, False),
    "side_roller": (True, False, False),
    "slider": (False, True, True),
    "side_slider": (True, False, True),
}


class MemberOptions(ExposureTable):
    """What may differ from one member to the next."""

    fy_MPa: YieldStrength | None = None
    """Yield strength, if not that of `[steel]`."""
    modulus_factor: Positive = 1.0
    """A factor on the section modulus in the checks. It leaves the stiffness as it is."""
    bow: Annotated[NonNegative, Field(le=0.05)] | None = None
    """Bow over length, if not that of `[imperfections]`."""

    @model_validator(mode="before")
    @classmethod
    def _uniform(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.keys() & {"kappa_1", "kappa_2"}:
            raise ValueError(
                "a frame cannot honour kappa_1 or kappa_2; write gradient = true for a cooler top flange, or "
                'use kind = "member"'
            )
        return given


class MemberKeys(SectionKeys, MemberOptions, RestraintKeys):
    """All that can be said of a member but where it lies."""

    elements: Elements = 10
    """The least number of elements. Each length between restraints gets 4 or more. If it is not given, a
    member far from the fire has [fewer](collapse.md#members-far-from-the-fire) in an analysis to collapse."""
    held_throughout: bool = False
    """True if the member cannot buckle out of plane anywhere, as under a slab."""
    start_haunch: HaunchTable | None = None
    """A haunch at its start."""
    end_haunch: HaunchTable | None = None
    """A haunch at its end."""
    top_faces: Literal["up", "down", "left", "right"] | None = None
    """Which way its top flange faces. By default up, or left if it stands upright. An upright member must
    say so if it has purlins, a haunch or unequal flanges."""


class MemberTable(SectionTable, MemberKeys):
    """A straight member."""

    start: str
    """The node where it starts."""
    end: str
    """The node where it ends."""

    @model_validator(mode="after")
    def _held_once(self) -> Self:
        if self.held_throughout and (self.purlins or self.rails):
            raise ValueError(
                "held_throughout holds both flanges, and purlins or rails hold one; delete either"
            )
        return self


_MEMBER_KEYS = frozenset(MemberKeys.model_fields)
# The usual random keys of members and joints. They shape no frame, and no other key depends on them.
STRENGTHS = {
    "fy_MPa",
    "modulus_factor",
    "resistance_kNm",
    "resistance_factor",
    "tension_kN",
    "compression_kN",
}


def member_keys(table: Table) -> dict[str, Any]:
    """Return those of a table's keys that a member has too."""
    return {key: value for key, value in vars(table).items() if key in _MEMBER_KEYS}


def given_keys(table: Table | None) -> dict[str, Any]:
    """Return the keys that the study wrote in a table."""
    return {key: getattr(table, key) for key in table.model_fields_set} if table else {}


def generated_member(place: str, shared: dict[str, Any], own: dict[str, Any]) -> MemberTable:
    """Return a member of a generated frame, from the keys of its kind and from what differs in it alone."""
    if own.keys() <= STRENGTHS:
        return _shared_member(place, tuple(shared.items())).model_copy(update=own)
    if own.keys() & (ways := {"section", "plates", "properties"}):
        own = dict.fromkeys(ways) | own
    if own.get("steel_file"):
        own = {"exposed": True} | own
    if own.get("slab_mm"):
        own = {"heated_sides": 3} | own
    return _member(place, shared | own)


@functools.lru_cache(maxsize=64)
def _shared_member(place: str, keys: tuple[tuple[str, Any], ...]) -> MemberTable:
    return _member(place, dict(keys))


def _member(place: str, keys: dict[str, Any]) -> MemberTable:
    try:
        return MemberTable(**keys)
    except ValidationError as error:
        raise InputError(f"{place}: {explain(error, MemberTable)}") from None


class NodeTable(Table):
    """A point where members end."""

    x_m: Number
    """Distance to the right."""
    y_m: Number
    """Height above the floor of the compartment."""
    support: Literal["free", "fixed", "pinned", "roller", "side_roller", "slider", "side_slider"] = "free"
    """A roller holds y and a side roller x. Sliders also hold the rotation."""
    spring_x_kN_m: NonNegative = 0.0
    """An elastic support in x. It keeps its stiffness in the fire, and never yields."""
    spring_y_kN_m: NonNegative = 0.0
    """The same in y."""
    spring_kNm_rad: NonNegative = 0.0
    """The same against rotation."""
    braced: bool | None = None
    """Whether lateral movement and twist are prevented here. By default they are, except where just two
    members meet, unhinged and at a kink of up to 25°. `check` lists the nodes that are assumed braced."""

    @property
    def stiffness(self) -> tuple[float, float, float]:
        return 1e3 * self.spring_x_kN_m, 1e3 * self.spring_y_kN_m, 1e3 * self.spring_kNm_rad

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(self.stiffness) and any(map(operator.mul, self.stiffness, SUPPORTS[self.support])):
            raise ValueError(
                f'a spring acts where support = "{self.support}" holds it; choose a freer support'
            )
        return self


class LoadTable(Table):
    """A uniform load on `members`, or a force and a moment on `nodes`."""

    members: Names = ()
    """The members that carry `kN_m`."""
    kN_m: Number | None = None
    """The line load."""
    direction: Direction = "down"
    """The load is per m of member ("down", "normal"), of plan ("down_on_plan") or of height ("right").
    "normal" presses on the member's left side, seen from its start."""
    nodes: Names = ()
    """The nodes that each carry the force and the moment."""
    right_kN: Number = 0.0
    """Force to the right."""
    down_kN: Number = 0.0
    """Force downwards."""
    anticlockwise_kNm: Number = 0.0
    """Moment."""
    factor: Load = 1.0
    """A factor on the load, such as a random snow pressure. A sample below zero counts as zero."""
    on_top_flange: bool = True
    """Whether a downward load bears on the top flange, which lowers M_cr, or on the member's axis."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        line = self.model_fields_set & {"members", "kN_m", "direction"}
        point = self.model_fields_set & {"nodes", "right_kN", "down_kN", "anticlockwise_kNm"}
        if line and point:
            raise ValueError(
                f"it has both {min(line)} and {min(point)}; put line and point loads in separate tables"
            )
        if not ((self.members and self.kN_m is not None) or (self.nodes and len(point) > 1)):
            raise ValueError("it needs members and kN_m, or nodes and right_kN, down_kN or anticlockwise_kNm")
        return self

    def describe(self) -> str:
        sizes = {
            f"kN/m {self.direction.replace('_', ' ')}": self.kN_m,
            "kN right": self.right_kN,
            "kN down": self.down_kN,
            "kNm anticlockwise": self.anticlockwise_kNm,
        }
        text = " and ".join(f"{self.factor * size:.4g} {unit}" for unit, size in sizes.items() if size)
        return f"{text or 'nothing'}, at the means: {', '.join(self.members or self.nodes)}"


class LayoutTable(Table):
    """A plane frame, part by part."""

    nodes: dict[str, NodeTable] = Field(default={}, max_length=500)
    """The nodes, by name."""
    members: dict[str, MemberTable] = Field(default={}, max_length=500)
    """The members, by name."""
    joints: dict[str, JointTable] = {}
    """The joints that are not rigid, by name."""
    loads: tuple[LoadTable, ...] = ()
    """The loads in the fire situation, apart from the steel's own weight."""

    def burning_boxes(self) -> tuple[Box, ...]:
        """Return the compartments on fire, which only a generated building knows."""
        return ()
