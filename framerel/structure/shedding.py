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


class SheddingModel(OverlayModel):
    """A weakened element keeps a share of its section. A buckled one also keeps the rest as a slack tie."""

    reusable = False  # it gains elements and masses
    smoothed = True  # whether the next `control_time` damps what the steps are too long to follow

    def start(self, strength: Strength, nodal: FloatArray) -> None:
        self.share = np.ones(len(self.layout.mesh.ends))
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
        gamma = _GAMMA if self.smoothed else 0.5
        newmark = "Newmark", gamma, (gamma + 0.5) ** 2 / 4
        self._configure("BandSPD" if definite else "BandGeneral", algorithm, iterations, newmark)
        if algorithm == "NewtonLineSearch":
            self.ops.algorithm(algorithm, "-minEta", _LEAST_SEARCH)

    def bring_to_rest(self) -> None:
        """Clear the velocities and accelerations, which outlast a static analysis."""
        for clear in (self.ops.setNodeVel, self.ops.setNodeAccel):
            for tag, dof in zip(*self._free_tags, strict=True):
                clear(tag, dof, 0.0, "-commit")

    def move(self, duration: float) -> bool:
        """Take one step of `duration` in s, and commit it if it converges."""
        return self.ops.analyze(1, float(duration)) == 0

    def weaken(self, elements: IntArray, share: FloatArray) -> None:
        """Leave the elements at most that share of their section, from the next `heat` on."""
        self.share[elements] = np.minimum(self.share[elements], share)
        for element in set(elements.tolist()) - self._weakened.keys():
            paths = [path for path, scaled in zip(self.paths, self._scaled, strict=True) if scaled]
            self._weakened[element] = [self._parameter([element + 1], *path) for path in paths]
        self._weakened = dict(sorted(self._weakened.items()))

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

    def cut(self, elements: IntArray) -> None:
        """Take away the elements' ties, by making them slack for good."""
        for element in self._ties.keys() & set(elements.tolist()):
            self._ties[element] = *self._ties[element][:2], 1e6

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
        super()._heat_elements(theta)
        if on := list(self._weakened):
            values = self._values_of(on)[:, self._scaled] * self.share[on, None]
            self._update([tag for tags in self._weakened.values() for tag in tags], values.ravel())
        if on := list(self._ties):
            values = self._values_of(on)
            stress = np.minimum(_TIE_STRAIN * values[:, self._moduli], values[:, self._strengths]).sum(axis=1)
            area = (1 - self.share[on]) * self.layout.mesh.section.area[on]
            stiffness = area * stress / (~self._scaled).sum() / _TIE_STRAIN
            taut = self._free_strain(on) + [slack for _, _, slack in self._ties.values()]
            settings = np.column_stack([stiffness, -taut, -stiffness, -taut - _TIE_STRAIN])
            self._update([tag for _, tags, _ in self._ties.values() for tag in tags], settings.ravel())

    def _values_of(self, elements: IntArray | list[int]) -> FloatArray:
        return self.values[np.array(self.layout.group)[elements]]

    def _free_strain(self, elements: IntArray | list[int]) -> FloatArray:
        return self._values_of(elements)[:, ~self._scaled].mean(axis=1)
