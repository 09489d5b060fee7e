"""Every failure mode of a frame as a utilisation, for several states at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from framerel.arrays import FloatArray
from framerel.checks import buckling, resistance
from framerel.checks.hot import Plated, Uniform
from framerel.limit_states.case import require_numbers
from framerel.limit_states.frame.model_factor import with_shell_factor
from framerel.steel import material
from framerel.steel.plates import PlateFibres, plate_fibres
from framerel.structure.analysis import State
from framerel.structure.bracing import EXACT, Shortcuts, bracing, weak_in_plane
from framerel.structure.chords import sag
from framerel.structure.frame import Strength
from framerel.structure.mechanisms import joint_mechanisms
from framerel.structure.mesh import LumpedLoads, Mesh
from framerel.structure.model import joint_resistance
from framerel.structure.temperatures import Temperatures

Mode = Literal[
    "cross_section",
    "out_of_plane",
    "web_shear",
    "joint_mechanism",
    "joint_tension",
    "joint_compression",
    "in_plane_collapse",
]
MODES: tuple[Mode, ...] = get_args(Mode)
OWN_MODES: tuple[Mode, ...] = ("cross_section", "out_of_plane", "web_shear")  # those of a single member
# From an element's tension and anticlockwise end moments to the axial force and bending moment at either end.
_AXIAL = np.array([[1.0, 1.0], [0.0, 0.0], [0.0, 0.0]])
_MOMENT = np.array([[0.0, 0.0], [-1.0, 0.0], [0.0, 1.0]])


@dataclass(frozen=True)
class CheckSettings:
    """What enters the checks and not the analysis."""

    modulus_factors: tuple[float, ...]  # on each member's bending resistance
    model_factor: float = 1.0  # the effect model factor over the resistance model factor
    constant_epsilon: bool = False
    skip: tuple[Mode, ...] = ()
    catenary: bool = False  # whether a beam may hang from its ends once bending cannot carry its load
    shell_deviate: float | None = None  # of the shell models' factor on the out-of-plane check, if chosen


@dataclass(frozen=True, eq=False)
class Response:
    """The frame at some times, one to a row."""

    time: FloatArray
    forces: FloatArray  # (rows, elements, 3)
    spring_moments: FloatArray
    translation: FloatArray  # (rows, nodes, 2)
    shortcuts: Shortcuts = EXACT  # for its last rows

    @staticmethod
    def of(states: Sequence[State]) -> "Response":
        return Response(
            np.array([state.time for state in states]),
            np.array([state.forces for state in states]),
            np.array([state.spring_moments for state in states]),
            np.array([state.displacement[:, :2] for state in states]),
        )

    def followed_by(self, other: "Response", shortcuts: Shortcuts = EXACT) -> "Response":
        return Response(
            np.concatenate([self.time, other.time]),
            np.concatenate([self.forces, other.forces]),
            np.concatenate([self.spring_moments, other.spring_moments]),
            np.concatenate([self.translation, other.translation]),
            shortcuts,
        )

    @staticmethod
    def along(first: State, second: State, time: FloatArray, thermal_load: FloatArray) -> "Response":
        """Interpolate, or extrapolate, in proportion to the change of temperature."""
        share = (thermal_load - second.thermal_load) / (second.thermal_load - first.thermal_load + 1e-12)

        def mix(a: FloatArray, b: FloatArray) -> FloatArray:
            return b + np.multiply.outer(share, b - a)

        return Response(
            time,
            mix(first.forces, second.forces),
            mix(first.spring_moments, second.spring_moments),
            mix(first.displacement[:, :2], second.displacement[:, :2]),
        )


@dataclass(frozen=True, eq=False)
class Utilisation:
    """Each mode's utilisation at each place, and the place's element or spring, for some rows."""

    mesh: Mesh
    by_mode: dict[Mode, FloatArray]  # (rows, elements, 2), but (rows, springs) for the joints

    def peaks(self) -> dict[Mode, FloatArray]:
        return {mode: value.reshape(len(value), -1).max(axis=1) for mode, value in self.by_mode.items()}

    def rows(self, rows: list[int]) -> "Utilisation":
        return Utilisation(
            self.mesh, {mode: value.take(rows, axis=0) for mode, value in self.by_mode.items()}
        )

    def only(self, mode: str) -> "Utilisation":
        """Return one mode alone. A mode that the frame cannot have is at zero."""
        (name,) = (known for known in MODES if known == mode)
        absent: dict[Mode, FloatArray] = {"cross_section": 0 * self.by_mode["in_plane_collapse"]}
        return Utilisation(self.mesh, {name: self.by_mode[name]} if name in self.by_mode else absent)

    @cached_property
    def peak(self) -> FloatArray:
        return np.concatenate([each.reshape(len(each), -1) for each in self.by_mode.values()], axis=1).max(
            axis=1
        )

    def governing(self, row: int) -> tuple[Mode, str, FloatArray]:
        """Return the mode that governs a row, its member or joint, and the coordinates of the place."""
        mode, mesh = max(self.by_mode, key=lambda name: self.by_mode[name][row].max()), self.mesh
        index = int(self.by_mode[mode][row].argmax())
        if mode == "joint_mechanism":
            return mode, mesh.frame.springs[index].name, mesh.xy[mesh.springs[index, 0]]
        return mode, mesh.frame.members[mesh.member[index // 2]].name, mesh.xy[mesh.ends.flat[index]]


class FrameChecks:
    """The checks of one sample. Sections are checked at both ends of every element."""

    def __init__(
        self,
        mesh: Mesh,
        strength: Strength,
        loads: LumpedLoads,
        temperatures: Temperatures,
        deflection_limit: float,
        settings: CheckSettings,
    ) -> None:
        self._mesh, self._strength, self._temperatures = mesh, strength, temperatures
        self._limit, self._settings = deflection_limit, settings
        fy = np.array(strength.fy)[mesh.member]
        eps = resistance.epsilon(np.array(strength.grade)[mesh.member], strength.steel.modulus)
        self._cold = resistance.capacity(mesh.end_sections, _at_ends(fy), _at_ends(eps))
        self._modulus_factor = _at_ends(np.array(settings.modulus_factors)[mesh.member])
        self._end_shear = settings.model_factor * np.outer(loads.across, (-0.5, 0.5))
        self._curve, self._of_springs = _at_ends(temperatures.curve[: len(fy)]), temperatures.curve[len(fy) :]
        self._mechanisms = None if "joint_mechanism" in settings.skip else joint_mechanisms(mesh)
        self._bracing = None if "out_of_plane" in settings.skip else bracing(mesh)
        self._struts, inertia = weak_in_plane(mesh, self._bracing)
        self._euler = np.pi**2 * strength.steel.modulus * inertia[:, None]
        if found := self._bracing:
            order, first = found.elements, found.first
            self._top = settings.model_factor * loads.top[order]
            self._length_fy = np.minimum.reduceat(fy[order], first)
            self._height = found.height_work(self._top)

    def __call__(self, response: Response) -> Utilisation:
        mesh, settings = self._mesh, self._settings
        theta = self._temperatures.at(response.time)
        steel = self._hot(theta)
        k_E = steel.buckling[1]
        forces = settings.model_factor * response.forces
        axial, moment = forces @ _AXIAL, forces @ _MOMENT
        length = mesh.length * (1 + material.thermal_strain(theta).take(self._curve[:, 0], axis=1))
        shear = _at_ends((forces[..., 1] + forces[..., 2]) / length) + self._end_shear
        sections = steel.utilisations(
            self._cold,
            (axial, shear, moment),
            self._modulus_factor,
            constant_epsilon=settings.constant_epsilon,
        )
        found: dict[Mode, FloatArray] = {"cross_section": sections.section}
        if not settings.catenary and axial.max() > 0:
            # Fibres cannot pass their plastic moment, so a held beam would go from bending to hanging with
            # no check reaching 1, on joints whose tension is not checked. So the sag's relief is put back.
            unrelieved = np.abs(moment + np.maximum(axial, 0.0) * sag(mesh, response.translation))
            found["cross_section"] = np.maximum(sections.section, unrelieved / sections.bending_resistance)
        if len(on := self._struts):
            # The fibres know nothing of local buckling, so a class 4 strut also has the check of Eq. 4.5.
            squashed = sections.compression[:, on] * sections.slender[:, on]
            critical = np.maximum(-axial[:, on], 0.0) / (self._euler * k_E[:, on])
            buckled = buckling.general_method(squashed, critical, self._cold.fy[on])
            found["cross_section"][:, on] = np.maximum(found["cross_section"][:, on], buckled)
        if self._bracing:
            found["out_of_plane"] = self._out_of_plane(
                sections.ultimate, k_E[..., 0], forces[..., 0], moment, response.shortcuts
            )
            if (deviate := settings.shell_deviate) is not None:
                found["out_of_plane"] = with_shell_factor(
                    found["out_of_plane"], deviate, self._bracing, sections
                )
        found["web_shear"] = sections.shear
        if self._mechanisms:
            hot = joint_resistance(self._strength, theta.take(self._of_springs, axis=1))
            ratio, spring = self._mechanisms.utilisation(settings.model_factor * response.spring_moments, hot)
            found["joint_mechanism"] = ratio[:, None] * (spring[:, None] == np.arange(hot.shape[1]))
        moved = np.hypot(response.translation[..., 0], response.translation[..., 1])
        found["in_plane_collapse"] = (moved / self._limit).take(mesh.ends, axis=1)
        used = Utilisation(mesh, {mode: value for mode, value in found.items() if mode not in settings.skip})
        require_numbers(used.peak)  # the largest of some numbers is NaN if any of them is
        return used

    def _hot(self, theta: FloatArray) -> Uniform:
        """Return the sections at both ends of every element, for rows of the curves' temperatures."""
        factors, plates = self._strength.steel.factors(theta), self._temperatures.plates
        if plates is None:
            k_y, k_E, k_p02 = (k.take(self._curve, axis=1) for k in factors)
            return Uniform((k_y, k_E, k_p02))
        k_y, k_E, k_p02 = (k[:, plates.T, None].swapaxes(0, 1) for k in factors)
        return Plated((k_y, k_E, k_p02), _end_fibres(self._mesh))

    def _out_of_plane(
        self, ultimate: FloatArray, k_E: FloatArray, axial: FloatArray, moment: FloatArray, short: Shortcuts
    ) -> FloatArray:
        """The General Method, EN 1993-1-1:2005, 6.3.4."""
        found = self._bracing
        assert found
        modulus, axial, moment, along = (
            each.take(found.elements, axis=1) for each in (k_E, axial, moment, ultimate)
        )
        modulus *= self._strength.steel.modulus
        critical = found.critical(modulus, np.maximum(-axial, 0.0), moment, self._top, short, self._height)
        worst = np.maximum.reduceat(along.reshape(len(along), -1), 2 * found.first, axis=1)
        gain = np.zeros((len(worst), len(found.first) + 1))  # the last is for elements that are held
        gain[:, :-1] = buckling.general_method(worst, critical, self._length_fy) / (worst + resistance.TINY)
        return ultimate * gain.take(found.part_of_ends, axis=1)


@lru_cache(maxsize=8)
def _end_fibres(mesh: Mesh) -> PlateFibres:
    return plate_fibres(mesh.end_sections)


def _at_ends(values: NDArray[Any]) -> NDArray[Any]:
    # Broadcasting along an axis of two is slower than a copy.
    return values[..., None].repeat(2, axis=-1)
