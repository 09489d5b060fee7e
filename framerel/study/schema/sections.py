"""The keys with which every kind of study gives a member's section, and how it meets the fire."""

import functools
import itertools
import math
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from framerel.checks.resistance import FIRE_EPSILON, epsilon
from framerel.errors import InputError
from framerel.steel import catalogues
from framerel.steel.monosymmetric import with_bottom_flange
from framerel.steel.sections import Section, Shape, i_section, tabulated, tube
from framerel.study.schema.base import Number, Positive, Table, listed


def _in_catalogue(name: str) -> str:
    catalogues.find(name)
    return name


def _plate(size: float) -> float:
    if not 1 <= size <= 10_000:
        raise ValueError("it must be from 1 to 10000; plates are given in mm")
    return size


SectionName = Annotated[str, AfterValidator(_in_catalogue)]
Sizes = Annotated[
    tuple[Annotated[Number, AfterValidator(_plate)], ...], Field(min_length=1), BeforeValidator(listed)
]


class PlatesTable(Table):
    """A welded I-section. A list of sizes tapers it, linearly between the places `at`."""

    web_depth_mm: Sizes
    """Clear depth between the flanges."""
    web_thickness_mm: Sizes
    """Thickness of the web."""
    flange_width_mm: Sizes
    """Width of the top flange, and by default of the bottom one."""
    flange_thickness_mm: Sizes
    """Thickness of the top flange, and by default of the bottom one."""
    bottom_flange_width_mm: Sizes | None = None
    """In a frame, the width of a bottom flange that differs."""
    bottom_flange_thickness_mm: Sizes | None = None
    """In a frame, the thickness of a bottom flange that differs."""
    at: tuple[Number, ...] = (0.0, 1.0)
    """Where the listed sizes apply, as shares of the length from the member's start."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        at = self.at
        if len(at) < 2 or (at[0], at[-1]) != (0, 1) or any(a >= b for a, b in itertools.pairwise(at)):
            raise ValueError(f"at is {list(at)}; it must rise from 0 to 1, such as [0, 0.45, 1]")
        for key, sizes in vars(self).items():
            if sizes and len(sizes) not in (1, len(at)):
                raise ValueError(f"{key} has {len(sizes)} sizes and at has {len(at)} places; make them agree")
        if any(
            max(t_w, t_1) >= b_1 or max(t_w, t_2) >= b_2 or t_w >= h_w
            for h_w, t_w, b_1, t_1, b_2, t_2 in self.rows()
        ):
            raise ValueError("a plate is thicker than the flange is wide or the web is deep; check the sizes")
        return self

    def rows(self) -> tuple[tuple[float, ...], ...]:
        """Return the six sizes in mm at each place: the web's, the top flange's and the bottom flange's."""
        b, t_f = self.flange_width_mm, self.flange_thickness_mm
        bottom = self.bottom_flange_width_mm or b, self.bottom_flange_thickness_mm or t_f
        sizes = (self.web_depth_mm, self.web_thickness_mm, b, t_f, *bottom)
        return tuple(zip(*(size * len(self.at) if len(size) == 1 else size for size in sizes), strict=True))


class PropertiesTable(Table):
    """Any section of class 1 to 3 that buckles without twisting, by its tabulated properties."""

    area_cm2: Positive
    """The area."""
    inertia_cm4: Positive
    """The least second moment of area. It is taken about both axes."""
    perimeter_mm: Positive
    """The heated contour."""
    box_perimeter_mm: Positive | None = None
    """That of the enclosing box, for boards and the shadow effect. By default the contour."""
    elastic_modulus_cm3: Positive | None = None
    """W_el, for bending. By default four times the inertia over the contour, which no section is below."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        # No shape has less contour than a circle, or lies further than a quarter of it from its centre.
        contour, area = self.perimeter_mm / 10, self.area_cm2
        if contour**2 < 3.9 * math.pi * area or self.inertia_cm4 > area * (contour / 4) ** 2:
            raise ValueError("no section has this area, inertia and perimeter; check their units")
        if (self.elastic_modulus_cm3 or 0) ** 2 > area * self.inertia_cm4:
            raise ValueError("no section has this area, inertia and elastic modulus; check their units")
        return self


class SectionKeys(Table):
    """The keys of a cross-section."""

    section: SectionName | None = None
    """A section by name, such as "IPE 300", "HEM 300", "UB 533x210x92", "W14x90" or "RHS 200x100x8". A
    tube is hot-finished, unless it is named as cold-formed: "CFRHS 200x100x8"."""
    plates: PlatesTable | None = None
    """A welded I-section, in place of `section`."""
    properties: PropertiesTable | None = None
    """Another section, in place of `section`."""
    axis: Literal["strong", "weak"] = "strong"
    """The axis about which it bends in the plane. A strut is checked about both axes whatever this says."""


Keys = TypeVar("Keys", bound=SectionKeys)


def one_section(keys: Keys) -> Keys:
    if [keys.section, keys.plates, keys.properties].count(None) != 2:
        raise ValueError('it needs one of section (such as "IPE 300"), plates and properties')
    if keys.axis == "weak" and keys.plates and any(row[2:4] != row[4:] for row in keys.plates.rows()):
        raise ValueError("unequal flanges would twist it when bent about its weak axis; delete axis")
    return keys


class SectionTable(SectionKeys):
    """A member's cross-section."""

    @model_validator(mode="after")
    def _one_section(self) -> Self:
        return one_section(self)

    @property
    def positions(self) -> tuple[float, ...]:
        """The shares of the length at which `sections` stand."""
        return self.plates.at if self.plates else (0.0, 1.0)

    @property
    def sections(self) -> tuple[Section, ...]:
        weak = self.axis == "weak"
        if self.plates:
            return _welded(self.plates.rows(), weak)
        if (given := self.properties) is None:
            return (named_section(self.section or "", weak),) * 2
        perimeters = 1e-3 * given.perimeter_mm, 1e-3 * (given.box_perimeter_mm or given.perimeter_mm)
        modulus = given.elastic_modulus_cm3 and 1e-6 * given.elastic_modulus_cm3
        return (tabulated(1e-4 * given.area_cm2, 1e-8 * given.inertia_cm4, *perimeters, modulus),) * 2

    @property
    def label(self) -> str:
        name = self.section or ("welded" if self.plates else "given section")
        if self.section and isinstance(found := catalogues.find(self.section), catalogues.Hollow):
            finish = "cold-formed" if found.cold_formed else "hot-finished"
            name += f", {finish}" if catalogues.stated_finish(self.section) else f", assumed {finish}"
        name += ", with unequal flanges" * any(section.asymmetric for section in self.sections)
        return name + ", on its weak axis" * (self.axis == "weak")

    def require_section(self, place: str, grade: float, sides: int, *, uniform: bool) -> None:
        """Refuse what the checks cannot honour. `grade` is the nominal yield strength in Pa."""
        first = self.sections[0]
        if uniform and len(set(self.sections)) > 1:
            raise InputError(f'{place}: its plates taper; give one size for each, or use kind = "frame".')
        if uniform and first.asymmetric:
            raise InputError(f'{place}: its flanges are unequal; make them equal, or use kind = "frame".')
        if sides == 3 and first.shape in (Shape.ROUND, Shape.TABULATED):
            raise InputError(f"{place}: only a flat face can be shielded; delete heated_sides.")
        if first.shape == Shape.ROUND and first.flange_ratio**2 > 90 * (FIRE_EPSILON * epsilon(grade)) ** 2:
            raise InputError(
                f"{place}: the round tube {self.section} is in class 4 in fire, and would need a shell "
                "analysis; choose a thicker wall."
            )


@functools.lru_cache(maxsize=256)
def named_section(name: str, weak: bool = False) -> Section:
    """Return a section of the catalogues, bent about its strong or its weak axis."""
    found = catalogues.find(name)
    if isinstance(found, catalogues.Hollow):
        depth, width = (found.width, found.depth) if weak else (found.depth, found.width)
        return tube(depth, width, found.wall, circular=found.round, cold=found.cold_formed)
    web_depth = found.depth - 2 * found.flange
    return i_section(web_depth, found.web, found.width, found.flange, found.radius, weak=weak)


@functools.lru_cache(maxsize=256)
def _welded(rows: tuple[tuple[float, ...], ...], weak: bool) -> tuple[Section, ...]:
    sizes = [[size / 1000 for size in row] for row in rows]
    equal = [i_section(h_w, t_w, b, t_f, weak=weak) for h_w, t_w, b, t_f, *_ in sizes]
    return tuple(
        with_bottom_flange(each, *row[4:]).map(float) for each, row in zip(equal, sizes, strict=True)
    )


class ExposureTable(Table):
    """How a member meets the fire."""

    protection: str = "bare"
    """The name of a `[protection.NAME]` table, or "bare"."""
    exposed: bool = True
    """False keeps the member at 20 °C."""
    heated_sides: Literal[3, 4] = 4
    """With 3, the outer face of one flange is shielded."""
    gradient: bool = False
    """True gives the flanges and the web their own temperatures, with the thermal bowing that follows."""
    slab_mm: Annotated[Positive, Field(ge=20, le=1000)] | None = None
    """The depth of a concrete slab on the top flange. It shields that face and, with `gradient`, draws heat
    from it. It adds no strength."""
    steel_file: str | None = None
    """A table of the member's own temperature against time, from a test or another program. It takes the
    place of the fire and the protection, for the whole member."""
    steel_column: str | None = None
    """That file's column of temperature, if it has several: a name, or a number in quotes."""

    @model_validator(mode="before")
    @classmethod
    def _under_slab(cls, given: Any) -> Any:
        return {"heated_sides": 3, **given} if isinstance(given, dict) and given.get("slab_mm") else given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.steel_file and not self.exposed:
            raise ValueError("it has a steel_file, but exposed = false keeps it cold; delete one of them")
        if self.slab_mm and self.heated_sides == 4:
            raise ValueError("a slab shields the top flange, but heated_sides is 4; delete one of them")
        if self.gradient and self.steel_file:
            raise ValueError("a steel_file gives one temperature for the whole section; delete gradient")
        return self

    @property
    def cover(self) -> str:
        if self.steel_file:
            return f"temperatures from {self.steel_file}"
        if not self.exposed:
            return "not exposed"
        slab = f", under {self.slab_mm:g} mm of concrete" if self.slab_mm else ""
        sides = ", three sides heated" * (self.heated_sides == 3)
        return self.protection + sides + ", flanges and web heated apart" * self.gradient + slab
