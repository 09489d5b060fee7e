"""The [building] table: a frame of storeys and bays, and the compartments in it that are on fire."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from framerel.study.schema.base import Load, Number, Positive, Table, listed
from framerel.study.schema.fittings import RestraintKeys
from framerel.study.schema.frame_parts import MemberKeys
from framerel.study.schema.joints import SpringTable
from framerel.study.schema.sections import SectionName, one_section

MAX_MEMBERS = 500


def _joint(given: Any) -> Any:
    if isinstance(given, str) and given not in ("pinned", "rigid", "fixed"):
        raise ValueError('it must be "pinned", "rigid", or a table such as { stiffness_kNm_rad = 0 }')
    if isinstance(given, str):
        return {"stiffness_kNm_rad": 0} if given == "pinned" else None
    return given


def without_slab(keys: dict[str, Any]) -> dict[str, Any]:
    """Return a member's keys, which do not hold it throughout by default if they give it restraints."""
    return {"held_throughout": False} | keys if any(map(keys.get, RestraintKeys.model_fields)) else keys


Count = Annotated[int, Field(ge=1, le=100, strict=True)]
Counts = Annotated[tuple[Count, ...], Field(min_length=1), BeforeValidator(listed)]
Lengths = Annotated[tuple[Positive, ...], Field(min_length=1), BeforeValidator(listed)]
Connection = Annotated[SpringTable | None, BeforeValidator(_joint)]


class StoreyMembers(MemberKeys):
    """All the members of one kind. Only those in a burning compartment are heated."""

    section: Annotated[tuple[SectionName, ...], Field(min_length=1), BeforeValidator(listed)] | None = None  # type: ignore[assignment]
    """A section by name, or a list with one for each storey, from the lowest."""

    @model_validator(mode="after")
    def _one_section(self) -> Self:
        return one_section(self)


class BeamsTable(StoreyMembers):
    """The beams over each storey. By default they carry a slab, which holds them and shields their tops."""

    joints: Connection
    """At both ends: "pinned", "rigid", or the table of a joint."""
    heated_sides: Literal[3, 4] = 3
    """With 3, the top of the beam is shielded."""
    held_throughout: bool = True
    """Whether a slab holds the beams. It is false by default if they have restraints of their own."""

    @model_validator(mode="before")
    @classmethod
    def _slab_by_default(cls, given: Any) -> Any:
        return without_slab(given) if isinstance(given, dict) else given


class BracesTable(StoreyMembers):
    """Diagonals in every storey of some bays."""

    bays: Counts
    """The braced bays, counted from 1 at the left."""
    pattern: Literal["diagonal", "reverse_diagonal", "x"] = "diagonal"
    """A "diagonal" rises to the right, and a "reverse_diagonal" to the left. An "x" has both, which pass
    each other without a joint."""
    joints: Connection = Field(default="pinned", validate_default=True)
    """At both ends: "pinned", which is the default, "rigid", or the table of a joint."""


class BuildingLoads(Table):
    """Loads in the fire situation. The frame carries a width of `spacing_m`."""

    floor_kN_m2: Load = 0.0
    """The permanent load on each floor, apart from the frame's own weight."""
    imposed_kN_m2: Load = 0.0
    """The imposed load on each floor."""
    roof_kN_m2: Load | None = None
    """All the load on the roof but snow. By default that of a floor, with its imposed load."""
    snow_kN_m2: Load = 0.0
    """Snow on the ground."""
    snow_shape: Load = 0.8
    """From ground to roof: mu_1 C_e C_t of EN 1991-1-3."""
    wind_kN_m2: Load = 0.0
    """Peak velocity pressure over the whole height. The walls bring it to the floors."""
    wind_coefficients: tuple[Number, Number] = (0.8, -0.5)
    """Pressure on the left and the right wall; suction is negative. Swap them for wind from the right."""


class OnFireTable(Table):
    """A compartment, or a whole storey, that is on fire."""

    storey: Count
    """Counted from 1 at the lowest."""
    bay: Count | None = None
    """A bay of the compartment, counted from 1 at the left. Without it, the whole storey burns."""


@dataclass(frozen=True)
class Compartment:
    """Some bays of one storey. Places are in m from the foot of the left column."""

    storey: int
    bays: tuple[int, ...]
    left: float
    right: float
    floor: float
    ceiling: float

    @property
    def name(self) -> str:
        first, last = self.bays[0], self.bays[-1]
        return f"storey {self.storey}, " + (f"bay {first}" if first == last else f"bays {first} to {last}")

    @property
    def on_fire(self) -> list[dict[str, int]]:
        """The value of `building.on_fire` with which it burns alone."""
        return [{"storey": self.storey, "bay": self.bays[0]}]


class BuildingTable(Table):
    """A frame of storeys and bays with continuous columns. Dimensions are between centre lines."""

    storeys: Count
    """How many storeys it has."""
    storey_m: Lengths
    """The height of a storey, or a list with one for each, from the lowest."""
    bays: Count
    """How many bays it has."""
    bay_m: Lengths
    """The width of a bay, or a list with one for each, from the left."""
    spacing_m: Positive
    """From frame to frame."""
    on_fire: Annotated[tuple[OnFireTable, ...], Field(min_length=1), BeforeValidator(listed)]
    """The compartments that burn together, such as [{ storey = 1, bay = 2 }]. The fire heats the beams over
    them, their braces, and the columns in them and on both their sides."""
    compartments: tuple[Counts, ...] | None = None
    """The bays of each compartment in every storey, such as [[1, 2], [3]]. By default each bay is one."""
    base: Connection = Field(default="pinned", validate_default=True)
    """The columns' feet: "pinned", which is the default, "fixed", or the table of a joint."""
    columns: StoreyMembers
    """The columns' sections and protection."""
    edge_columns: StoreyMembers | None = None
    """The two outer lines of columns, if they differ. They take nothing from `columns`."""
    beams: BeamsTable
    """The beams' sections, joints and protection."""
    braces: BracesTable | None = None
    """The braced bays."""
    members: dict[str, MemberKeys] = {}
    """What differs in one member, such as `column_2_1`, `beam_1_3`, `brace_1_2` or `reverse_brace_1_2`. The
    first number is the storey, and the second the bay or the line of columns."""
    loads: BuildingLoads = BuildingLoads()
    """Floor, roof and wind loads."""

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        lists: dict[str, tuple[Sequence[Any], str]] = {
            "storey_m": (self.storey_m, "storeys"),
            "bay_m": (self.bay_m, "bays"),
        }
        for kind in ("columns", "edge_columns", "beams", "braces"):
            if (table := getattr(self, kind)) and table.section:
                lists[f"{kind}.section"] = table.section, "storeys"
        for key, (entries, what) in lists.items():
            if len(entries) not in (1, count := getattr(self, what)):
                raise ValueError(
                    f"{key} has {len(entries)} entries and {what} is {count}; give one, or one for each"
                )
        diagonals = len(set(self.braces.bays)) * (1 + (self.braces.pattern == "x")) if self.braces else 0
        if (members := self.storeys * (2 * self.bays + 1 + diagonals)) > MAX_MEMBERS:
            raise ValueError(
                f"it has {members} members; take fewer storeys or bays, for {MAX_MEMBERS} at most"
            )
        return self

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        places = [("braces.bays", bay, "bays") for bay in (self.braces.bays if self.braces else ())]
        for burning in self.on_fire:
            places += [("on_fire", burning.storey, "storeys"), ("on_fire", burning.bay or 1, "bays")]
        for key, number, what in places:
            if number > (count := getattr(self, what)):
                raise ValueError(f"{key} names {what[:-1]} {number}, but {what} is {count}; count from 1")
        if [bay for bays in self._groups for bay in bays] != list(range(1, self.bays + 1)):
            raise ValueError(
                f"compartments must list the bays 1 to {self.bays} once each and in order, such as "
                "[[1, 2], [3]]"
            )
        pinned = (joint is not None and joint.hinge for joint in (self.base, self.beams.joints))
        if all(pinned) and not self.braces:
            raise ValueError(
                "with pinned beams on pinned bases and no braces it is a mechanism, and sways freely; add "
                '[building.braces], or write base = "fixed" or beams.joints = "rigid"'
            )
        return self

    @property
    def levels(self) -> tuple[float, ...]:
        """The height in m of the ground, of each floor and of the roof."""
        return _summed(self.storey_m, self.storeys)

    @property
    def lines(self) -> tuple[float, ...]:
        """The x in m of each line of columns."""
        return _summed(self.bay_m, self.bays)

    def all_compartments(self) -> tuple[Compartment, ...]:
        """Return every compartment, storey by storey."""
        x, y = self.lines, self.levels
        return tuple(
            Compartment(storey, bays, x[bays[0] - 1], x[bays[-1]], y[storey - 1], y[storey])
            for storey in range(1, self.storeys + 1)
            for bays in self._groups
        )

    def burning(self) -> tuple[Compartment, ...]:
        """Return the compartments that are on fire, from the lowest."""
        return tuple(
            each
            for each in self.all_compartments()
            if any(fire.storey == each.storey and fire.bay in (None, *each.bays) for fire in self.on_fire)
        )

    @property
    def _groups(self) -> tuple[tuple[int, ...], ...]:
        alone = tuple((bay,) for bay in range(1, self.bays + 1))
        return alone if self.compartments is None else self.compartments


def _summed(lengths: tuple[float, ...], count: int) -> tuple[float, ...]:
    return tuple(itertools.accumulate(lengths * (count // len(lengths)), initial=0.0))
