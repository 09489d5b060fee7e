"""A frame model whose elements can lose most of their section, and which can move with its masses."""

import numpy as np

from framerel.arrays import FloatArray, IntArray
from framerel.steel.material import DENSITY, UNIT_WEIGHT
from framerel.structure.frame import Strength
from framerel.structure.imperfections import imperfect_nodes
from framerel.structure.steels import TO_SECTIONS, OverlayModel

# A tie is elastic up to the steel's curve at this strain and flat beyond, so it is never above that curve.
_TIE_STRAIN = 0.004
# Newmark's gamma above 1/2 damps the vibrations that a step is too long to follow. HHT does too, but its
# forces at the end of a step are not in equilibrium, and the checks read those.
_GAMMA = 0.7
# The least share of Newton's step that a line search takes. With less, it stalls before a fibre unloads.
_LEAST_SEARCH = 0.3
_NEVER = 1e3  # times a strength, which then is never reached


class SheddingModel(OverlayModel):
    """A weakened element keeps a share of its section. A buckled one also keeps the rest as a slack tie."""

    reusable = False  # it gains elements and masses
    yields = True  # whether the springs and the unweakened elements can, from the next `heat` on

    def start(self, strength: Strength, nodal: FloatArray) -> None:
        self.share = np.ones(len(self.layout.mesh.ends))
        self._due = np.zeros(len(self.share), dtype=bool)  # what the next `heat` must set in any case
        self._weakened: dict[int, list[int]] = {}  # the parameters of each weakened element
        self._ties: dict[int, tuple[list[int], list[int], float]] = {}  # trusses, parameters, slack strain
        self._constant = next(self._tags)
        self.ops.timeSeries("Constant", self._constant)
        self._scaled, self._moduli, self._strengths = (
            np.array([path[-1] in names for path in self.paths]) for names in (("E", "fy"), ("E",), ("fy",))
        )
        super().start(strength, nodal)

    def hold(self, nodal: FloatArray) -> None:
        """Apply these loads in full from now on. OpenSees' time is then free to be real time."""
        self._apply(nodal, self._constant)

    def add_masses(self, nodal: FloatArray, damping: float) -> None:
        """Give each node the mass of its weight, or at least of its steel, with damping in 1/s on it."""
        mesh = self.layout.mesh
        steel, turning = np.zeros((2, len(mesh.xy)))
        half = DENSITY * mesh.section.area * mesh.length / 2
        np.add.at(steel, mesh.host[mesh.ends], half[:, None])
        mass = np.maximum(-nodal[:, 1] * DENSITY / UNIT_WEIGHT, steel)
        np.add.at(turning, mesh.ends, (half * mesh.length**2 / 12)[:, None])
        for tag, each, inertia in zip(self._nodes, mass.tolist(), turning.tolist(), strict=True):
            self.ops.mass(tag, each, each, inertia)
        # On the nodes alone: an element with no mass would still spend time on its damping.
        self.ops.region(1, "-nodeOnly", *self._nodes, "-rayleigh", damping, 0.0, 0.0, 0.0)

    def control_time(
        self, algorithm: str = "NewtonLineSearch", iterations: int = 12, *, definite: bool = True
    ) -> None:
        """Solve the equations of motion from now on.

        With `definite`, Cholesky's method refuses a step so long that the masses no longer outweigh an
        unstable tangent. Such a step would damp the fall away.
        """
        self._configure("BandSPD" if definite else "BandGeneral", algorithm, iterations, _newmark(_GAMMA))
        if algorithm == "NewtonLineSearch":
            self.ops.algorithm(algorithm, "-minEta", _LEAST_SEARCH)

    def bring_to_rest(self) -> None:
        """Clear the velocities and accelerations, which outlast a static analysis."""
        for clear in (self.ops.setNodeVel, self.ops.setNodeAccel):
            for tag, dof in zip(*self._free_tags, strict=True):
                clear(tag, dof, 0.0, "-commit")

    def move(self, duration: float, viscosity: float | None) -> bool:
        """Take one step of `duration` in s, and commit it if it converges.

        To first order, Newmark's gamma above 1/2 is a damping of (gamma - 1/2) `duration` times the tangent
        stiffness. So it gives the `viscosity` in s, and spares every element the work of doing so. With
        None, it damps whatever the step is too long to follow.
        """
        integrator = _newmark(_GAMMA if viscosity is None else 0.5 + min(viscosity / duration, 1.0))
        if integrator != self._method[3]:
            self._method = *self._method[:3], integrator
            self.ops.integrator(*integrator)
        return self.ops.analyze(1, float(duration)) == 0

    def weaken(self, elements: IntArray, share: FloatArray) -> None:
        """Leave the elements at most that share of their section, from the next `heat` on."""
        self.share[elements] = np.minimum(self.share[elements], share)
        self._due[elements] = True
        for element in set(elements.tolist()) - self._weakened.keys():
            paths = [path for path, scaled in zip(self.paths, self._scaled, strict=True) if scaled]
            self._weakened[element] = [self._parameter([element + 1], *path) for path in paths]

    def tie(self, elements: IntArray, displacement: FloatArray) -> None:
        """Let the section that the elements have lost carry tension, once they are pulled straight again."""
        ops, mesh = self.ops, self.layout.mesh
        start = imperfect_nodes(mesh, self.layout.signs)
        before, after = (
            np.hypot(*np.diff(xy[mesh.ends], axis=1)[:, 0].T) for xy in (start, start + displacement[:, :2])
        )
        slack = np.maximum(after / before - 1 - self._free_strain(np.arange(len(before))), 0.0)
        for element in sorted(set(elements.tolist()) - self._ties.keys()):
            # OpenSees has no tension-only yielding law whose values can be set. The second truss has a
            # negative area, and takes the first one's stiffness away where it would yield.
            trusses = [next(self._tags) for _ in range(2)]
            for tag in trusses:
                ops.uniaxialMaterial("Elastic", taut := next(self._tags), 1.0, 0.0, 0.0)
                ops.uniaxialMaterial("InitStrainMaterial", tag, taut, 0.0)
                ops.element("corotTruss", tag, *self.node_tags[mesh.ends[element]].tolist(), 1.0, tag)
            paths = (("A",), ("material", "epsInit"))
            parameters = [self._parameter([tag], *path) for tag in trusses for path in paths]
            self._ties[element] = trusses, parameters, float(slack[element])
        self._due[elements] = True

    def cut(self, elements: IntArray) -> None:
        """Take away the elements' ties, by making them slack for good."""
        for element in self._ties.keys() & set(elements.tolist()):
            self._ties[element] = *self._ties[element][:2], 1e6
        self._due[elements] = True

    def plastic_shares(self, forces: FloatArray) -> FloatArray:
        """Return each element's forces over the plastic resistance of all its fibres."""
        level, resistance = self.fibre_resistances()
        moment, axial = forces[:, 1:] @ TO_SECTIONS, forces[:, 0]
        # Each fibre in turn is the neutral axis, which gives two sides of the polygon of N and M.
        about = (resistance[:, None, :] * np.abs(level[:, None, :] - level[:, :, None])).sum(axis=2)
        bent = np.abs(moment[:, None, :] + (axial[:, None] * level)[..., None]).max(axis=2) / about
        return np.maximum(bent.max(axis=1), np.abs(axial) / resistance.sum(axis=1))

    def forces(self) -> FloatArray:
        forces = super().forces()
        for element, (trusses, _, _) in self._ties.items():
            forces[element, 0] += sum(self.ops.basicForce(tag)[0] for tag in trusses)
        return forces

    def _heat_elements(self, theta: FloatArray) -> None:
        before = self._last_set
        super()._heat_elements(theta)
        # A group's new values overwrite those of its weakened elements. Most groups stay cold.
        changed = np.reshape(self._last_set != before, self.values.shape)
        due, self._due = changed[self._group].any(axis=1) | self._due, np.zeros_like(self._due)
        if on := [element for element in self._weakened if due[element]]:
            values = self._values_of(on)[:, self._scaled] * self.share[on, None]
            self._update([tag for element in on for tag in self._weakened[element]], values.ravel())
        if on := [element for element in self._ties if due[element]]:
            values, ties = self._values_of(on), [self._ties[element] for element in on]
            stress = np.minimum(_TIE_STRAIN * values[:, self._moduli], values[:, self._strengths]).sum(axis=1)
            area = (1 - self.share[on]) * self.layout.mesh.section.area[on]
            stiffness = area * stress / (~self._scaled).sum() / _TIE_STRAIN
            taut = self._free_strain(on) + [slack for _, _, slack in ties]
            settings = np.column_stack([stiffness, -taut, -stiffness, -taut - _TIE_STRAIN])
            self._update([tag for _, tags, _ in ties for tag in tags], settings.ravel())

    def _set(self, values: FloatArray) -> None:
        if not self.yields:
            values = (self.values * np.where(self._strengths, _NEVER, 1.0)).ravel()
        super()._set(values)

    def _set_springs(self, stiffness: FloatArray, resistance: FloatArray) -> None:
        super()._set_springs(stiffness, resistance * (1.0 if self.yields else _NEVER))

    def _values_of(self, elements: IntArray | list[int]) -> FloatArray:
        return self.values[self._group[elements]]

    def _free_strain(self, elements: IntArray | list[int]) -> FloatArray:
        return self._values_of(elements)[:, ~self._scaled].mean(axis=1)


def _newmark(gamma: float) -> tuple[str, float, float]:
    return "Newmark", gamma, (gamma + 0.5) ** 2 / 4
