"""A study of kind "member"."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from framerel.checks.resistance import capacity, epsilon
from framerel.errors import InputError
from framerel.fire.base import depends_on_height
from framerel.heating.extent import Point, along, spots
from framerel.limit_states.member import Beam, Column, MemberCase, Tie
from framerel.limit_states.member_plates import PlatedMemberCase
from framerel.steel.material import UNIT_WEIGHT
from framerel.steel.reduction import Code
from framerel.study.schema.base import Load, NonNegative, Number, Positive, Table
from framerel.study.schema.files import InputFiles
from framerel.study.schema.kind import BatchModel, bowing_warning
from framerel.study.schema.sections import ExposureTable, SectionTable
from framerel.study.schema.steel import BucklingFactorsTable, samples
from framerel.study.schema.variables import Plain, Variable

Kappa = Annotated[Positive, Field(ge=0.5, le=1)]
_RESTRAINTS = {
    "beam": "no lateral movement or twist at the supports and each unbraced length's ends; free expansion",
    "column": "the buckling lengths hold in the fire, and the load is central; free expansion",
}
_HOTTEST_PLATE = "a critical temperature is the hottest plate's, with the others as they are in this fire"


class BarTable(SectionTable, ExposureTable):
    """A uniform bar."""

    buckling_factors: tuple[Positive, Positive] = (1.0, 1.0)
    """Buckling length over length in compression, about the strong axis and the weak axis."""

    def describe(self, grade: float) -> str:
        section = self.sections[0]
        slender = capacity(section, np.asarray(grade), epsilon(grade)).slender_strut
        factor = section.section_factors(self.heated_sides)[0]
        return f"{self.label}, A/V {factor:.0f} 1/m{', class 4 in compression' * bool(slender)}, {self.cover}"


class SingleMemberTable(BarTable):
    """One member, free to expand, and all at the temperature of its hottest place."""

    type: Literal["beam", "column", "tie"]
    """A simply supported I-beam, a column in pure compression, or a tie."""
    length_m: Annotated[Positive, Field(le=100)]
    """The span or the length."""
    unbraced_length_m: NonNegative | None = None
    """Beam: the distance between restraints against lateral buckling, or 0 if it is held throughout."""
    kappa_1: Kappa = 1.0
    """Beam: the adaptation factor for a cooler top flange under a slab, 0.7 if bare and 0.85 if protected
    (EN 1993-1-2, 4.2.3.3(7)). It raises the bending resistance, up to the cold one."""
    kappa_2: Kappa = 1.0
    """Beam: that for cooler supports. It is 0.85 only at the support of a continuous beam."""
    x_m: Number = 0.0
    """The position of its middle along the compartment, for a localised or travelling fire. A beam or a tie
    lies level in that direction."""
    top_m: NonNegative | None = None
    """The height of its top above the floor. Needed if the gas temperature depends on height."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.type == "beam" and self.unbraced_length_m is None:
            raise ValueError("a beam needs unbraced_length_m; write 0 if a slab holds it throughout")
        if self.type != "beam" and self.unbraced_length_m is not None:
            raise ValueError("unbraced_length_m applies only to a beam; a column takes buckling_factors")
        if self.type != "column" and "buckling_factors" in self.model_fields_set:
            raise ValueError("buckling_factors applies only to a column; delete it")
        if self.type != "beam" and self.kappa_1 * self.kappa_2 != 1:
            raise ValueError("kappa_1 and kappa_2 apply only to a beam; delete them")
        if self.gradient and self.kappa_1 != 1:
            raise ValueError(
                "kappa_1 stands for the cooler top flange, which gradient = true computes; delete one"
            )
        if self.properties and self.unbraced_length_m:
            raise ValueError("properties say too little for lateral buckling; give section or plates")
        if (self.unbraced_length_m or 0) > self.length_m:
            raise ValueError("unbraced_length_m is more than the span; shorten it")
        return self

    def edges(self) -> list[tuple[Point, Point]]:
        """Return the lines along which it meets the fire: a column's axis, or else its top and its soffit."""
        x, top = self.x_m, self.top_m or 0.0
        if self.type == "column":
            return [((x, max(top - self.length_m, 0.0)), (x, top))]
        soffit = max(top - self.sections[0].depth, 0.0)
        return [((x - self.length_m / 2, y), (x + self.length_m / 2, y)) for y in (top, soffit)]


class MemberLoadTable(Table):
    """A load in the fire situation. Self-weight is not added. A sample below zero counts as zero."""

    kN_m: Load | None = None
    """Beam: a uniform load on the top flange."""
    kN: Load | None = None
    """The axial force of a column or a tie, or a load at a beam's midspan."""
    factor: Load = 1.0
    """A factor on the load, such as psi_2."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.kN_m is None) == (self.kN is None):
            raise ValueError("it needs either kN_m or kN, and not both")
        return self


class CriticalTable(Table):
    """How critical temperatures are found."""

    method: Literal["form", "moments"] = "form"
    """Whose beta decides the critical temperature. "moments" is Maślak's: it takes the resistance and the
    effect as normal, whatever their distributions. Both are reported."""
    characteristic: dict[str, Plain] = {}
    """The variables' characteristic values, for the conventional critical temperature. Others are at their
    means."""
    compare: tuple[Code, ...] = ()
    """Other codes' reduction factors, to be compared with the study's."""


class MemberAnalysisTable(Table):
    """What counts as failure."""

    failure: Literal["first_check"] = "first_check"
    """A single member fails when its first check reaches 1."""

    @model_validator(mode="before")
    @classmethod
    def _no_other_path(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("failure") == "collapse":
            raise ValueError(
                "a single member has no other path for its load, so it fails at its first check; delete "
                'failure, or use kind = "frame" to follow it further'
            )
        return given


class MemberStudy(BatchModel):
    """A beam, a column or a tie."""

    ARRAYS: ClassVar[tuple[str, ...]] = ("steel", "loads", "factors")

    member: SingleMemberTable
    """The member."""
    loads: tuple[MemberLoadTable, ...] = Field(min_length=1, max_length=100)
    """The loads, which are added."""
    factors: BucklingFactorsTable = BucklingFactorsTable()
    """Model factors."""
    critical: CriticalTable = CriticalTable()
    """The critical temperatures."""
    analysis: MemberAnalysisTable = MemberAnalysisTable()
    """Options of the analysis."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.member.type != "beam" and any(load.kN_m is not None for load in self.loads):
            raise ValueError(
                f'a {self.member.type} takes only axial loads in kN; for bending as well, use kind = "frame"'
            )
        return self

    @property
    def members_by_place(self) -> Mapping[str, SingleMemberTable]:
        return {"member": self.member}

    def own_variables(self) -> dict[str, Variable]:
        return super().own_variables() | self.factors.own_variables()

    def case(self, files: InputFiles, own: Mapping[str, Any] = {}, *, reference: bool = False) -> MemberCase:
        given, section = self.member, self.member.sections[0]
        line, point = self._total("kN_m"), self._total("kN")
        effect, strength = samples(self.factors.effect), samples(self.factors.on_resistance)
        shell = self.factors.shell_deviate(own)
        member: Beam | Column | Tie = Tie(point)
        if given.type == "beam":
            lengths = given.length_m, given.unbraced_length_m or 0.0
            member = Beam(*lengths, line, point, effect / strength, given.kappa_1 * given.kappa_2, shell)
        elif given.type == "column":
            strong, weak = given.buckling_factors
            member = Column(point, (strong * given.length_m, weak * given.length_m), shell)
        fire = self.fire.build(files)
        places = np.vstack([along(*edge, spots(fire, *edge)) for edge in given.edges()])
        parts = self.exposure("member", given, files, own).parts(
            section, places[: 1 if fire.uniform else None]
        )
        return (PlatedMemberCase if given.gradient else MemberCase)(
            name=given.type,
            length=given.length_m,
            member=member,
            section=section,
            steel=self.steel.build(own),
            effect_factor=effect,
            resistance_factor=strength,
            temperature_factor=samples(self.factors.steel_temperature),
            fire=fire,
            parts=tuple(dict.fromkeys(parts)),
            limit=self.limit(files),
        )

    def require(self, files: InputFiles) -> None:
        super().require(files)
        given = self.member
        varies = any(
            depends_on_height(fire, x)
            for fire in self.fire.possible(files)
            for x in (given.x_m, given.x_m if fire.axis is None else fire.axis)
        )
        if given.top_m is None and not given.steel_file and varies:
            raise InputError(
                "member.top_m is missing, and this fire's temperature depends on height; add it."
            )

    def describe(self, files: InputFiles) -> dict[str, str]:
        given = self.member
        loads = {"kN/m": self._total("kN_m").item() / 1e3, "kN": self._total("kN").item() / 1e3}
        weight = UNIT_WEIGHT * given.sections[0].area / 1e3
        (x_0, y_0), (x_1, y_1) = given.edges()[0]
        place = f"from ({x_0:g}, {y_0:g}) to ({x_1:g}, {y_1:g}) m; its hottest point governs"
        return {
            given.type: f"{given.length_m:g} m, {given.describe(self.steel.grade)}",
            **({} if self.fire.build(files).uniform else {"place in the fire": place}),
            **({"assumed restraints": _RESTRAINTS[given.type]} if given.type in _RESTRAINTS else {}),
            "load at the means": " and ".join(f"{size:.4g} {unit}" for unit, size in loads.items() if size)
            or "none",
            **({"steel temperatures": _HOTTEST_PLATE} if given.gradient else {}),
            "own weight": f"{weight:.3g} kN/m, which is not added to the loads",
            "not checked": "joints, patch loads, holes, and that the protection stays in place",
        } | super().describe(files)

    def warnings(self, files: InputFiles) -> list[str]:
        case, found = self.case(files), super().warnings(files)
        if self.member.kappa_1 < 1 and (self.member.heated_sides == 4 or self.member.unbraced_length_m):
            found.append(
                "member.kappa_1 is below 1, which holds only for a beam under a slab, heated on three sides."
            )
        if self.member.kappa_1 < (least := 0.7 if self.member.protection == "bare" else 0.85):
            found.append(
                f"member.kappa_1 is below the {least} that EN 1993-1-2, 4.2.3.3(7) gives such a beam."
            )
        if self.member.kappa_2 < 1:
            found.append("member.kappa_2 is below 1, which holds only at the support of a continuous beam.")
        if self.member.type == "column" and self.member.heated_sides == 3 and not self.member.gradient:
            found.append(bowing_warning(["this one"]))
        if {"buckling", "lateral_torsional"} & set(case.modes):
            found += self.steel.warnings(float(case.heating.steel.max()))
        return found

    def _total(self, key: str) -> Any:
        loads = [(getattr(load, key), load.factor) for load in self.loads if getattr(load, key) is not None]
        return 1e3 * samples(sum(np.maximum(size, 0) * np.maximum(factor, 0) for size, factor in loads))
