"""The time-step analysis of a frame in fire: geometrically and materially nonlinear, with imperfections."""

import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np

from framerel.arrays import FloatArray
from framerel.steel.material import AMBIENT, ELASTIC_MODULUS
from framerel.structure.collapse import push
from framerel.structure.elastic import elastic_frame
from framerel.structure.frame import Strength
from framerel.structure.imperfections import directions
from framerel.structure.mesh import Mesh
from framerel.structure.model import FrameModel, Layout
from framerel.structure.steels import OverlayModel, ThermalModel, start_model
from framerel.structure.temperatures import Temperatures
from framerel.structure.unyielded import UnyieldedBeams, UnyieldedModel, UnyieldedPlates

_SMALLEST_STEP = 0.1  # °C
_SMALLEST_LOAD_STEP = 1 / 64
_RESCUES = (("KrylovNewton", 60), ("NewtonLineSearch", 40))
_MAX_PUSHES = 20
_MAX_SHORTENINGS = 3
# A frame exactly at its plastic load is unstable at every other step, and each rewind is longer.
_MAX_REWINDS = 40


@dataclass(frozen=True, eq=False)
class State:
    """The frame in equilibrium under its full load."""

    time: float
    thermal_load: float
    hottest: float  # °C
    displacement: FloatArray  # (nodes, 3)
    expansion: FloatArray  # the part of it that an elastic frame would owe to thermal strain
    forces: FloatArray  # (elements, 3): tension, and the anticlockwise moment on either end
    spring_moments: FloatArray


@dataclass(frozen=True)
class Ending:
    """Why the analysis could not go on."""

    reason: Literal["collapse", "unresolved"]
    time: float
    node: int  # the node that was moving fastest


class Analysis:
    """One sample's analysis. It uses the process's one OpenSees model, so finish it before the next."""

    def __init__(
        self,
        mesh: Mesh,
        strength: Strength,
        nodal: FloatArray,
        temperatures: Temperatures,
        deflection_limit: float,
        *,
        yielding_step: float,
        reverse: tuple[bool, ...],
        reference: bool,
    ) -> None:
        """Apply the load at 20 °C.

        `yielding_step` limits the steps in °C once something yields, because the result then depends on the
        path. `reverse` turns the sway and each bow against the elastic deflection.
        """
        self._yielding_step = yielding_step
        self.states: list[State] = []
        self.ending: Ending | None = None
        self.nodal, self._temperatures, self._limit = nodal, temperatures, deflection_limit
        self._elements = len(mesh.ends)
        self._elastic = elastic_frame(mesh)
        self._linear = self._elastic.under_load(nodal) * (ELASTIC_MODULUS / strength.steel.modulus)
        self._refused: float | None = None  # the thermal load of the nearest step ahead that has failed
        self._pushes, self._unyielded, self._hottest, self._time = 0, 0, AMBIENT, 0.0
        self._rewinds = 0
        self._cold_steps: list[tuple[float, float, FloatArray]] = []  # load factor, time and displacement

        signs = directions(mesh, nodal, self._linear, reverse)
        steels = zip(temperatures.curve.tolist(), np.array(strength.fy)[mesh.member].tolist(), strict=False)
        groups: dict[tuple[int, float], int] = {}
        group = tuple(groups.setdefault(steel, len(groups)) for steel in steels)
        # Whether a group is unheated is the same in every sample, so that their models can be shared.
        unheated = (temperatures.peak[-1] <= 0).tolist()
        layout = Layout(
            mesh, signs, group, tuple(unheated[curve] for curve, _ in groups), temperatures.plates is not None
        )
        unyielded: type[FrameModel] = UnyieldedPlates if layout.plated else UnyieldedBeams
        model = self.model = start_model(ThermalModel if reference else unyielded, layout, strength, nodal)
        if not reference and not (
            model.solve(1.0) and model.is_stable() and self.record(0.0, 0.0, 0 * self._linear)
        ):
            self._allow_yielding()
        if not self.states and not self.ending:
            self._load()

    @property
    def is_elastic(self) -> bool:
        return isinstance(self.model, UnyieldedModel) and not self.ending

    @property
    def yielding_step(self) -> float:
        """The longest next step in °C once it yields: twice as long in cooling, which is mostly elastic."""
        cooling = len(self.states) > 1 and self.states[-1].hottest < self.states[-2].hottest
        return self._yielding_step * (1 + cooling)

    def advance(self, time: float) -> None:
        """Add one state, at `time` or as far towards it as converges, or else set `ending`."""
        last = self.states[-1]
        wanted, shortened = float(self._temperatures.thermal_load(time)), 0
        while True:
            thermal_load = wanted
            if isinstance(self.model, OverlayModel):
                thermal_load = min(thermal_load, last.thermal_load + self.yielding_step)
            if self._refused is not None:  # close in on it by halves, then try it again from near by
                gap = self._refused - last.thermal_load
                thermal_load = min(
                    thermal_load, last.thermal_load + gap / 2 if gap > _SMALLEST_STEP else self._refused
                )
            target = time if thermal_load == wanted else float(self._temperatures.when(thermal_load))
            expansion = self.heat(target)
            guess = last.displacement + expansion - last.expansion + self._drift(thermal_load)
            self.model.place(guess)
            if isinstance(model := self.model, UnyieldedModel):
                if model.solve(1.0) and model.is_stable() and self.record(target, thermal_load, expansion):
                    return
                # Steps are short once anything yields, so first go as far as is elastic.
                reach = model.reach * (thermal_load - last.thermal_load)
                if reach > self._yielding_step and shortened < _MAX_SHORTENINGS:
                    shortened, wanted = shortened + 1, last.thermal_load + reach
                    time = float(self._temperatures.when(wanted))
                else:
                    self._allow_yielding()
                continue
            if self._settle():
                break
            if self.ending:
                return
            if thermal_load - last.thermal_load <= _SMALLEST_STEP * (1 + 1e-6):
                mode = self._mode()
                self._settle_or_end(
                    last.displacement + expansion - last.expansion, mode, (last.time + target) / 2
                )
                if self.ending:
                    return
                break
            self._refused = thermal_load
        if self._refused is not None and thermal_load >= self._refused:
            self._refused = None
        self.record(target, thermal_load, expansion)

    def attempt(self, time: float, *, drift: bool = True) -> bool:
        """Seek equilibrium at `time` once, and keep it if there is one. Its stability is not tested."""
        last, thermal_load = self.states[-1], float(self._temperatures.thermal_load(time))
        expansion = self.heat(time)
        guess = last.displacement + expansion - last.expansion
        self.model.place(guess + self._drift(thermal_load) if drift else guess)
        if not self.model.solve(1.0):
            return False
        return self.record(time, thermal_load, expansion)

    def restarted(self, kind: type[FrameModel], kept: int) -> "Analysis":
        """Return an analysis that has gone through the first `kept` states in a new model of that kind."""
        new = copy.copy(self)
        new.states, new.ending, new._refused = self.states[:kept], None, None
        new._unyielded = kept if isinstance(self.model, UnyieldedModel) else min(self._unyielded, kept)
        new._rewind(kind)
        return new

    def _allow_yielding(self) -> None:
        self.model = start_model(OverlayModel, self.model.layout, self.model.strength, self.nodal)
        self._unyielded = len(self.states)
        if self.states:
            self.model.take_over()

    def _rewind(self, kind: type[FrameModel] | None = None) -> bool:
        """Take back an unstable state, which OpenSees cannot do, by going through the sound ones again."""
        old, hot = self.model, self._time
        model = self.model = start_model(kind or type(old), old.layout, old.strength, self.nodal)
        heated = [(1.0, s.time, s.displacement) for s in self.states[max(self._unyielded - 1, 0) :]]
        loaded = 0.0
        for factor, time, displacement in self._cold_steps + heated:
            self.heat(time)
            # Fresh stresses cost two iterations. Under the same load they are needed only near instability.
            for fresh in (False, True) if kind and factor == loaded else (True,):
                if fresh:
                    model.take_over(loaded := factor)
                model.place(displacement)
                if model.solve(factor):
                    break
            else:
                self.ending = Ending("unresolved", self.states[-1].time if self.states else 0.0, 0)
                return False
            model.bear(model.forces())
        self.heat(hot)
        return True

    def _settle(self, factor: float = 1.0) -> bool:
        """Seek a stable equilibrium. If there is none, the model stays in the last sound state."""
        if not self.model.solve(factor):
            return False
        if self.model.is_stable():
            return True
        self._rewinds += 1
        if self._rewinds > _MAX_REWINDS:
            self.ending = Ending("unresolved", self.states[-1].time if self.states else 0.0, 0)
        else:
            self._rewind()
        return False

    def _load(self) -> None:
        factor, step, moved = 0.0, 1.0, np.zeros_like(self._linear)
        while factor < 1:
            step = min(step, 1 - factor)
            if self._settle(factor + step):
                factor += step
                if factor < 1:
                    moved = self.model.displacements()
                    self._cold_steps.append((factor, 0.0, moved))
            elif self.ending:
                return
            elif step > _SMALLEST_LOAD_STEP:
                step /= 2
            else:
                self._settle_or_end(moved, self._linear, 0.0, factor)
                if self.ending:
                    return
                break
        self.record(0.0, 0.0, np.zeros_like(moved))

    def _settle_or_end(self, start: FloatArray, mode: FloatArray, time: float, factor: float = 1.0) -> None:
        """Reach equilibrium under the full load by other means, or set `ending`."""
        if self._rescue(start) or self.ending:
            return
        model = self.model
        self._pushes += 1
        model.place(start)
        model.ops.setTime(factor)
        verdict = push(model, self.nodal, mode, self._limit) if self._pushes <= _MAX_PUSHES else "unknown"
        if verdict == "stands" and self._rescue(model.displacements()):
            return
        node = int(np.abs(mode[:, :2]).max(axis=1).argmax())
        self.ending = Ending("collapse" if verdict == "collapses" else "unresolved", time, node)

    def _rescue(self, start: FloatArray) -> bool:
        for algorithm, iterations in _RESCUES:
            self.model.control_load(algorithm, iterations)
            self.model.place(start)
            if self._settle():
                self.model.control_load()
                return True
            if self.ending:
                break
        return False

    def heat(self, time: float) -> FloatArray:
        """Set the model's temperatures, and return how an elastic frame would expand at them."""
        curves = self._temperatures
        theta = curves.at(time)
        elements = curves.of_elements(theta, self._elements)
        self._time, self._hottest = time, float(theta.max())
        self.model.heat(elements, theta[curves.curve[self._elements :]])
        return self._elastic.under_heat(elements)

    def _mode(self) -> FloatArray:
        """Return how the frame moved in the last step, apart from its expansion."""
        if len(self.states) < 2:
            return self._linear
        before, last = self.states[-2:]
        return last.displacement - last.expansion - before.displacement + before.expansion

    def _drift(self, thermal_load: float) -> FloatArray | float:
        """Return the further displacement from softening and yielding, as its last step predicts it."""
        if len(self.states) < 2 or self.states[-2].time == self.states[-1].time:  # a shed load is no trend
            return 0.0
        before, last = self.states[-2:]
        return self._mode() * min(
            (thermal_load - last.thermal_load) / (last.thermal_load - before.thermal_load + 1e-9), 3.0
        )

    def record(self, time: float, thermal_load: float, expansion: FloatArray) -> bool:
        """Keep the model's state, and return whether it was fit to keep."""
        model = self.model
        moved, forces, spring_moments = model.response()
        state = State(time, thermal_load, self._hottest, moved, expansion, forces, spring_moments)
        model.bear(state.forces)
        if not model.is_valid(state.forces, state.spring_moments):
            return False
        if np.isfinite(state.forces.sum() + state.displacement.sum()):
            self.states.append(state)
        else:
            self.ending = Ending("unresolved", time, 0)
        return True
