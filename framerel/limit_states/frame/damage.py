"""What a member keeps after it has failed a check, when the frame is followed on to collapse."""

from dataclasses import dataclass, replace

import numpy as np

from framerel.arrays import BoolArray, FloatArray, IntArray
from framerel.checks.ductility import flanges_share, in_class_1
from framerel.checks.resistance import FIRE_EPSILON, epsilon
from framerel.limit_states.frame.checks import CheckSettings, FrameChecks, Mode, Response, Utilisation
from framerel.limit_states.frame.heated import HeatedFrame
from framerel.limit_states.frame.joints import AXIAL_MODES
from framerel.structure.analysis import State
from framerel.structure.bracing import bracing
from framerel.structure.shedding import SheddingModel

# A buckled part keeps this share of the forces at which its check is 1. docs/collapse.md gives the grounds.
AFTER_BUCKLING = 0.1  # out of the plane, or of the web in shear
AFTER_LOCAL_BUCKLING = 0.2
_AFTER_BREAKING = 0.01  # of a joint's axial force, as a member with nothing left would flail
_LEAST = 1e-5  # of the section, so that the equations stay regular
TOGETHER = 1e-3  # places this close to the worst one fail with it, as mirrored ones must

HINGE, TURNS, SHEDS, BREAKS = "forms a plastic hinge", "turns freely", "sheds its load", "breaks"
LOSES_WEB = "loses its web and forms a plastic hinge"


@dataclass(frozen=True)
class Event:
    """A member or joint failing one check."""

    time: float
    mode: Mode
    member: str
    effect: str
    steel: float  # °C
    place: tuple[float, float]

    @property
    def sheds(self) -> bool:
        return self.effect in (LOSES_WEB, SHEDS, BREAKS)


class Damage:
    """Keeps track of the failed places, weakens them in the model, and checks the others.

    `carries` marks the elements of members that bear a load of their own. Places within the share `together`
    of the worst one fail with it.
    """

    def __init__(
        self,
        structure: HeatedFrame,
        checks: FrameChecks,
        settings: CheckSettings,
        model: SheddingModel,
        carries: BoolArray,
        together: float,
    ) -> None:
        self._structure, self._checks, self._settings, self._model = structure, checks, settings, model
        mesh, self._carries, self._together = structure.mesh, carries, together
        self._bracing = None if "out_of_plane" in settings.skip else bracing(mesh)
        self.hinged, self.spent, self._webless, self._broken = np.zeros((4, len(mesh.ends)), dtype=bool)
        self._turned, self._nodal = False, structure.lumped.nodal.copy()
        self.events: list[Event] = []

    def __call__(self, response: Response) -> Utilisation:
        """Return the utilisations of the places that have not failed yet."""
        return self.unfailed(self._checks(response))

    def unfailed(self, used: Utilisation) -> Utilisation:
        done: dict[Mode, BoolArray] = dict.fromkeys(AXIAL_MODES, self._broken)
        done["cross_section"] = self.spent | self.hinged
        by_mode = {
            mode: value
            * (not self._turned if mode == "joint_mechanism" else ~done.get(mode, self.spent)[:, None])
            for mode, value in used.by_mode.items()
        }
        by_mode["in_plane_collapse"] = (
            0 * by_mode["in_plane_collapse"]
        )  # that ends the analysis, and sheds nothing
        return replace(used, by_mode=by_mode)

    def fail(self, state: State, used: Utilisation, time: float) -> bool:
        """Fail the places that are at 1, or else the worst ones, and return whether any sheds load."""
        left, count = self.unfailed(used), len(self.events)
        least = min(1.0, float(left.peak[0])) * (1 - self._together)
        carried = self._model.plastic_shares(state.forces)
        worst_first = sorted(left.by_mode, key=lambda mode: -left.peaks()[mode][0])
        for mode in worst_first:
            value = left.by_mode[mode][0]
            if mode == "joint_mechanism":
                if value.max() >= least:
                    self._turn(int(value.argmax()), time)
                continue
            failed = np.flatnonzero(value.max(axis=1) >= least)
            for element in failed[np.argsort(-value[failed].max(axis=1), kind="stable")].tolist():
                self._fail(mode, element, value[element], state, carried, time)
        self.hold_hinges(state, used)
        return any(event.sheds for event in self.events[count:])

    def hold_hinges(self, state: State, used: Utilisation) -> bool:
        """Keep each hinge to what its check allows, and return whether one has left class 1 and buckled.

        Fibres alone would let it carry more: they lie inside the element, and know no model factors.
        """
        if not (self.hinged & ~self.spent).any():
            return False
        value = used.by_mode["cross_section"][0]
        on = np.flatnonzero(self.hinged & ~self.spent & (value.max(axis=1) >= 1 - TOGETHER))
        if not len(on):
            return False
        carried = self._model.plastic_shares(state.forces)
        self._model.weaken(on, carried[on] / value[on].max(axis=1))
        brittle = on[~(self._ductile(state)[1] | self._webless)[on]].tolist()
        for element in brittle:
            self._fail("cross_section", element, value[element], state, carried, state.time)
        return bool(brittle)

    def _fail(
        self, mode: Mode, element: int, used: FloatArray, state: State, carried: FloatArray, time: float
    ) -> None:
        """Fail an element whose two ends have the utilisations `used`."""
        mesh, on = self._structure.mesh, np.array([element])
        # A jolt, or the load alone, can take a place far past its resistance. It never had that strength.
        overshoot = max(float(used.max()), 1.0)
        if mode in AXIAL_MODES:
            if self._broken[element]:
                return
            self._broken[element], effect = True, BREAKS
            # A member with no load of its own then just hangs there, so all of it goes.
            on = on if self._carries[element] else np.flatnonzero(mesh.member == mesh.member[element])
            squash = mesh.section.area[element] * self._structure.strength.fy[mesh.member[element]]
            self._shed(on, _AFTER_BREAKING * abs(state.forces[element, 0]) / overshoot / squash)
            self._model.cut(on)
        elif self.spent[element]:
            return
        elif mode == "cross_section" and (ductile := self._ductile(state))[0][element]:
            self.hinged[element], effect = True, HINGE
            if not ductile[1][element]:
                self._webless[element], effect = True, LOSES_WEB
                self._model.weaken(on, flanges_share(mesh.section)[on])
        else:
            on, effect = self._buckling_with(element) if mode == "out_of_plane" else on, SHEDS
            residual = AFTER_LOCAL_BUCKLING if mode == "cross_section" else AFTER_BUCKLING
            self._shed(on, residual * min(carried[on].max() / overshoot, 1.0))
            self._model.tie(on[~self._broken[on]], state.displacement)
        name = mesh.frame.members[mesh.member[element]].name
        self._note(time, mode, name, effect, element, mesh.xy[mesh.ends[element, used.argmax()]])

    def _shed(self, on: IntArray, share: float) -> None:
        """Weaken the elements. Where they bear no load, the weight of what they lose goes to their ends."""
        mesh, self.spent[on], share = self._structure.mesh, True, max(share, _LEAST)
        self._model.weaken(on, np.full(len(on), share))
        nodes, meeting = np.unique(mesh.host[mesh.ends[on]], return_counts=True)
        inner, tips = nodes[meeting > 1], nodes[meeting == 1]
        if len(inner) and len(tips) and not self._carries[on].any() and inner.min() >= len(mesh.frame.nodes):
            lost = self._nodal[inner] - share * self._structure.lumped.nodal[inner]
            self._nodal[inner] -= lost
            self._nodal[tips] += lost.sum(axis=0) / len(tips)
            self._model.hold(self._nodal)

    def _turn(self, spring: int, time: float) -> None:
        """Note a mechanism of joints. They yield in the model, but it must take on the model factor too."""
        mesh, model, self._turned = self._structure.mesh, self._model, True
        factor = max(self._settings.model_factor, 1.0)
        resistances = tuple(each / factor for each in model.strength.joint_resistance)
        model.strength = replace(model.strength, joint_resistance=resistances)
        name, place = mesh.frame.springs[spring].name, mesh.xy[mesh.springs[spring, 0]]
        self._note(time, "joint_mechanism", name, TURNS, len(mesh.ends) + spring, place)

    def _note(self, time: float, mode: Mode, name: str, effect: str, part: int, place: FloatArray) -> None:
        temperatures = self._structure.temperatures
        steel = float(temperatures.at(time)[temperatures.curve[part]])
        self.events.append(Event(time, mode, name, effect, steel, (float(place[0]), float(place[1]))))

    def _buckling_with(self, element: int) -> IntArray:
        """Return the elements between the same out-of-plane restraints."""
        assert self._bracing
        groups = (self._bracing.elements[part] for part in self._bracing.parts)
        return next(group for group in groups if element in group)

    def _ductile(self, state: State) -> tuple[BoolArray, BoolArray]:
        """Return whose flanges can yield without buckling, and whose webs too: in class 1, or in tension."""
        structure = self._structure
        mesh, strength, temperatures = structure.mesh, structure.strength, structure.temperatures
        k_y, k_E, _ = strength.steel.factors(
            temperatures.at(state.time)[temperatures.curve[: len(mesh.ends)]]
        )
        eps = epsilon(np.array(strength.grade)[mesh.member], strength.steel.modulus)
        eps = eps * (FIRE_EPSILON if self._settings.constant_epsilon else np.sqrt(k_E / k_y))
        axial, moment = state.forces[:, 0], np.abs(state.forces[:, 1:]).max(axis=1)
        hot = np.array(strength.fy)[mesh.member] * k_y
        stretched = axial / mesh.section.area >= moment / mesh.section.W_el
        flanges, whole = in_class_1(mesh.section, eps, hot, np.maximum(-axial, 0.0))
        return flanges | stretched, whole | stretched
