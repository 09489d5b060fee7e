"""A study of kind "frame"."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from framerel.errors import InputError
from framerel.heating.exposure import Exposure
from framerel.limit_states.frame.case import FrameCase
from framerel.limit_states.frame.checks import CheckSettings
from framerel.limit_states.frame.collapse import CollapseCase
from framerel.limit_states.frame.heated import HeatedFrame, whole_fire
from framerel.steel.reduction import Reduction, Steel
from framerel.structure.bracing import Bracing, bracing
from framerel.structure.frame import Strength
from framerel.structure.mesh import Mesh, build_mesh
from framerel.study.schema import restraints
from framerel.study.schema.analysis import AnalysisTable
from framerel.study.schema.base import Load, NonNegative, Table
from framerel.study.schema.cold_members import CONTINUOUS, PLAIN
from framerel.study.schema.files import InputFiles
from framerel.study.schema.frame_layout import GivenFrame
from framerel.study.schema.frame_members import ALONG
from framerel.study.schema.geometry import Points, doubled_nodes, require_joined
from framerel.study.schema.kind import COLLAPSE_SHARE, bowing_warning
from framerel.study.schema.layout import build_frame, build_loads
from framerel.study.schema.messages import require_name
from framerel.study.schema.steel import BucklingFactorsTable, Factors
from framerel.study.schema.variables import Variable

_NOT_CHECKED = (
    "joints in shear or rotation, and in tension where they have no tension_kN; web panels, patch loads, "
    "holes, and that the protection stays in place"
)
_IN_COLLAPSE = (
    "a buckled part keeps a tenth of its resistance (a fifth after local buckling), which may relieve its "
    "neighbours, and still carries tension; nothing out of the plane, such as a slab or the next frame, "
    "takes load or adds any; joints with no tension_kN hold through a jolt and while a roof falls; damping "
    "is 2 to 5 % of critical from 0.9 to 15 Hz; a jolt is not followed if the frame could take four times "
    "its static effect; members far from the fire may have fewer elements"
)


class FrameFactorsTable(BucklingFactorsTable):
    """Factors that are usually random."""

    resistance: Factors = Field(default=1.0, validate_default=True)
    """One factor on the resistances, or several that are multiplied."""
    act_on: Literal["checks", "loads"] = "checks"
    """Where effect over resistance is applied. On the "checks", as in the paper, it scales all internal
    forces but cannot move in-plane collapse. On the "loads" it moves every mode, but not thermal forces."""
    self_weight: Load = 1.0
    """On the steel's own weight; 0 leaves it out."""


class ImperfectionsTable(Table):
    """Equivalent imperfections in the frame's plane. Each follows the elastic deflection under the loads."""

    sway: Annotated[NonNegative, Field(le=0.05)] | None = None
    """The lean in rad. By default that of EN 1993-1-1, 5.3.2(3)."""
    bow: Annotated[NonNegative, Field(le=0.05)] = 0.004
    """Each member's bow over its length. The default is 1/250, for buckling curve b."""
    reverse: tuple[str, ...] = ()
    """What to turn against the elastic deflection: "sway", or the names of members."""


class FrameStudy(GivenFrame):
    """A plane frame, from `[portal]` or listed as nodes, members, joints and loads."""

    factors: FrameFactorsTable = FrameFactorsTable()
    """Model factors."""
    imperfections: ImperfectionsTable = ImperfectionsTable()
    """Sway and bow."""
    analysis: AnalysisTable = AnalysisTable()
    """Options of the analysis and the checks."""

    @property
    def failure(self) -> Literal["first_check", "collapse"]:
        """What counts as failure."""
        return self.analysis.failure

    def own_variables(self) -> dict[str, Variable]:
        return super().own_variables() | self.factors.own_variables()

    def protection_in_use(self) -> set[str | None]:
        return super().protection_in_use() | {joint.protection for joint in self.layout.joints.values()}

    def case(self, files: InputFiles, own: Mapping[str, Any] = {}, *, reference: bool = False) -> FrameCase:
        layout, imperfections, analysis = self.layout, self.imperfections, self.analysis
        members = layout.members
        springs = {name: joint for name, joint in layout.joints.items() if joint.stiffness_kNm_rad}
        to_collapse = analysis.failure == "collapse"
        frame = build_frame(
            layout, imperfections.sway, imperfections.bow, analysis.fibres, sparing=to_collapse
        )
        if "sway" in members:
            raise InputError('members.sway has the name of the frame\'s lean, "sway"; rename the member.')
        for name in imperfections.reverse:
            require_name("imperfections.reverse", name, ["sway", *members], "member")
        ratio = self.factors.effect / self.factors.on_resistance
        on_loads, on_checks = (ratio, 1.0) if self.factors.act_on == "loads" else (1.0, ratio)
        mesh, fire = build_mesh(frame), self.fire.build(files)
        of_members = tuple(self.exposure(place, m, files, own) for place, m in self.members_by_place.items())
        by_name, steel = dict(zip(members, of_members, strict=True)), self._steel(own, reference)
        of_springs = tuple(self._joint_exposure(n, by_name[j.member], files, own) for n, j in springs.items())
        axial = {name: joint for name, joint in layout.joints.items() if joint.limits_axial_force}
        of_axial = tuple(
            self._joint_exposure(name, by_name[joint.member], files, own)
            if joint.protection or joint.section_factor_1_m
            else None
            for name, joint in axial.items()
        )
        structure = HeatedFrame(
            frame=frame,
            strength=Strength(
                steel=steel,
                fy=tuple(1e6 * (member.fy_MPa or self.steel.fy_MPa) for member in members.values()),
                grade=tuple(1e6 * (member.fy_MPa or 0) or steel.grade for member in members.values()),
                joint_resistance=tuple(
                    1e3 * (j.resistance_kNm or 0) * j.resistance_factor for j in springs.values()
                ),
                fasteners=tuple(joint.fasteners for joint in springs.values()),
                axial_joints=tuple(joint.build_axial(name) for name, joint in axial.items()),
            ),
            loads=build_loads(layout, self.factors.self_weight, on_loads),
            fire=fire,
            duration=self.limit(files) or whole_fire(mesh, of_members, of_springs, fire),
            members=of_members,
            springs=of_springs,
            deflection_limit=analysis.deflection_limit_m or float(mesh.runs.length.max()) / 10,
            reverse=tuple(name in imperfections.reverse for name in ("sway", *members)),
            temperature_factor=self.factors.steel_temperature,
            max_step=analysis.max_step_C,
            reference=reference,
        )
        settings = CheckSettings(
            modulus_factors=tuple(member.modulus_factor for member in members.values()),
            model_factor=on_checks,
            constant_epsilon=analysis.classification == "standard",
            skip=analysis.skip,
            catenary=analysis.catenary,
            shell_deviate=self.factors.shell_deviate(own, float),
        )
        return (CollapseCase if to_collapse else FrameCase)(structure, settings, of_axial)

    def require(self, files: InputFiles) -> None:
        mesh = self.case(files).structure.mesh  # which checks the names first
        super().require(files)
        ends = {name: (member.start, member.end) for name, member in self.layout.members.items()}
        require_joined(self._points(), ends, "member")
        self._bracing(mesh)  # which refuses a mechanism out of the plane

    def describe(self, files: InputFiles) -> dict[str, str]:
        structure = self.case(files).structure
        mesh, load = structure.mesh, structure.lumped.nodal.sum(axis=0) / 1e3
        width, height = mesh.xy.max(axis=0) - mesh.xy.min(axis=0)
        found = self._bracing(mesh)
        text = {
            "frame": f"{width:g} m wide and {height:g} m high; {len(mesh.frame.members)} members, "
            f"{len(mesh.frame.joints)} joints, {len(mesh.ends)} elements",
            "load at the means": f"{-load[1]:.1f} kN down and {load[0]:.1f} kN to the right",
            "deflection limit": f"{structure.deflection_limit:.3g} m",
        } | restraints.describe(self.layout, mesh.frame, found.continuous if found else ())
        for name, member in self.layout.members.items():
            if self.building and not member.exposed:  # those are listed by kind
                continue
            factors = mesh.section.section_factors(member.heated_sides)[0][mesh.elements_of[name]]
            extent = " to ".join(dict.fromkeys(f"{value:.0f}" for value in (factors.min(), factors.max())))
            held = ", ".join(f"{share:.3g}" for share in member.restraints)
            held = "; held throughout" if member.held_throughout else f"; restraints at {held}" * bool(held)
            text[f"member {name}"] = f"{member.label}, A/V {extent} 1/m, {member.cover}{held}"
        text["not checked"] = _NOT_CHECKED
        if self.failure == "collapse":
            text["assumed in collapse"] = _IN_COLLAPSE
        for number, each in enumerate(self.layout.loads, 1):
            if number <= len(self.loads) or each.kN_m:  # a portal's own loads are listed only if it has them
                text[f"load {number}"] = each.describe()
        return text | super().describe(files)

    def warnings(self, files: InputFiles) -> list[str]:
        layout, structure = self.layout, self.case(files).structure
        found = super().warnings(files) + doubled_nodes(self._points())
        if self.analysis.skip:
            found.append(f"These failure modes are not checked: {', '.join(self.analysis.skip)}.")
        if self.analysis.catenary:
            found.append("Beams may hang as catenaries, and the tension in their joints is not checked.")
        if structure.lumped.nodal[:, 1].sum() > 0:
            found.append("The loads add up to a lift. Downward loads are positive; check their signs.")
        mesh = structure.mesh
        steep = {name for name, on in mesh.elements_of.items() if abs(mesh.axis[on.start, 1]) > 0.7}
        if bowing := [
            n
            for n, m in layout.members.items()
            if n in steep and m.exposed and m.heated_sides == 3 and not m.gradient
        ]:
            found.append(bowing_warning(bowing))
        upright = {name for name, on in mesh.elements_of.items() if abs(mesh.axis[on.start, 0]) < ALONG}
        found += [
            f'{n} is taken to have its left flange shielded; write top_faces = "left" or "right".'
            for n, m in layout.members.items()
            if n in upright and m.gradient and m.exposed and m.heated_sides == 3 and not m.top_faces
        ]
        in_run = np.bincount(mesh.runs.of_member[mesh.member])[mesh.runs.of_member]
        hinged = Counter(joint.member for joint in mesh.frame.joints if not joint.stiffness)
        loaded = {line.member for line in structure.loads.lines}
        found += [
            f"{name} has a line load on only {count} elements, which underrates its moments; give it "
            f"{CONTINUOUS}."
            for name, count in zip(layout.members, in_run, strict=True)
            if name in loaded and count < (PLAIN if hinged[name] == 2 and count % 2 == 0 else CONTINUOUS)
        ]
        if "out_of_plane" not in self.analysis.skip:
            found += restraints.warnings(layout, mesh.frame)
        return found

    def doubts(self, shares: Mapping[str, float]) -> list[str]:
        given = self.factors.model_fields_set & {"effect", "resistance"}
        if (
            shares.get("in_plane_collapse", 0.0) < COLLAPSE_SHARE
            or not given
            or self.factors.act_on == "loads"
        ):
            return []
        return [
            "In-plane collapse governs, in whole or in part, and model factors on the checks cannot move it, "
            'so pf may be far off. Write factors.act_on = "loads".'
        ]

    def _steel(self, own: Mapping[str, Any], reference: bool) -> Steel:
        """Return the steel, if the fibres have a law for it."""
        steel = self.steel.build(own, float)
        if steel.reduction != Reduction():
            raise InputError(
                "steel: a frame needs a whole stress-strain law, which only EN 1993-1-2 gives; delete "
                "reduction and reduction_table."
            )
        if reference and self.steel.own_variables():
            raise InputError(
                "the reference solver's steel has no scatter; delete steel.scatter or steel.k_y_cov."
            )
        if reference and self.failure == "collapse":
            raise InputError(
                "the reference solver cannot weaken failed members, so it cannot follow a collapse; add "
                "--set analysis.failure=first_check."
            )
        self.steel.require(150)
        return steel

    def _bracing(self, mesh: Mesh) -> Bracing | None:
        return None if "out_of_plane" in self.analysis.skip else bracing(mesh)

    def _points(self) -> Points:
        return {name: (node.x_m, node.y_m) for name, node in self.layout.nodes.items()}

    def _joint_exposure(
        self, name: str, member: Exposure, files: InputFiles, own: Mapping[str, Any]
    ) -> Exposure:
        joint, protection = self.layout.joints[name], member.protection
        if not (joint.protection or joint.section_factor_1_m):
            return member
        if joint.protection:
            protection = self.protection_named(joint.protection, f"the protection of {name}", files, own)
        return replace(member, protection=protection, section_factor=joint.section_factor_1_m)
