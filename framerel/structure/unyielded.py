"""The frame for as long as nothing has yielded, which is much quicker to solve and remembers nothing."""

from abc import abstractmethod

import numpy as np

from framerel.arrays import FloatArray
from framerel.steel import material, overlay
from framerel.structure.frame import Strength
from framerel.structure.imperfections import imperfect_nodes
from framerel.structure.steels import TO_SECTIONS, FibreModel

_FLEXURE = np.array([[4.0, 2.0], [2.0, 4.0]])  # end moments from end rotations, over EI / L


class UnyieldedModel(FibreModel):
    """An elastic frame that knows where the overlay would yield."""

    reach = 0.0  # the share of the last step that was elastic, if it ended in a state that was not
    _used = 0.0  # the highest stress over the elastic limit, in the last state that was valid

    def start(self, strength: Strength, nodal: FloatArray) -> None:
        self.reach = self._used = 0.0
        super().start(strength, nodal)

    def is_valid(self, forces: FloatArray, spring_moments: FloatArray) -> bool:
        steel = self._towards_yield(forces[:, 0], forces[:, 1:] @ TO_SECTIONS).max()
        used = max(steel, (np.abs(spring_moments) / self._resistance).max(initial=0.0))
        if used < 1:
            self._used, self.reach = float(used), 0.0
        elif used < np.inf:  # strengths fall almost linearly, so the inverse is the straighter line
            self.reach = 0.9 * (1 - self._used) * used / (used - self._used)
        return bool(used < 1)

    @abstractmethod
    def _towards_yield(self, axial: FloatArray, moment: FloatArray) -> FloatArray:
        """Return stresses over the elastic limit, from each element's force and its Gauss points' moments."""

    def _spring_material(self, tag: int, stiffness: float) -> None:
        self.ops.uniaxialMaterial("Elastic", tag, stiffness)

    def _set_springs(self, stiffness: FloatArray, resistance: FloatArray) -> None:
        self._hot_stiffness = stiffness
        self._update(self._spring_parameters[: len(stiffness)], stiffness)

    def _heat_groups(self, theta: FloatArray) -> None:
        fy, modulus = self.strength.steel.for_fibres(theta, self._fy)
        self._limit = overlay.first_yield(theta, fy)
        self._hot_modulus, self._free_strain = modulus * material.k_E(theta), material.thermal_strain(theta)
        self._set(np.concatenate([self._hot_modulus, self._free_strain]))


class UnyieldedBeams(UnyieldedModel):
    """Elastic beams with the stiffness of the fibres, for sections that have one temperature."""

    stale_iterations = 0  # they find their forces whenever they are asked

    def start(self, strength: Strength, nodal: FloatArray) -> None:
        self._turned = np.zeros(len(self._springs))  # each spring's rotation in the last solution
        super().start(strength, nodal)

    def place(self, displacement: FloatArray) -> None:
        if not self._stale:
            # A spring learns its new rotation only after the first iteration, and would mislead that one.
            node, end = self.layout.mesh.springs.T
            displacement = displacement.copy()
            displacement[end, 2] = displacement[node, 2] + self._turned
        super().place(displacement)

    def response(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Find the forces from the displacements, as OpenSees does: asking it for each takes longer."""
        mesh, moved = self.layout.mesh, self.displacements()
        ends, (node, end) = moved[mesh.ends], mesh.springs.T
        apart = ends[:, 1] - ends[:, 0]
        chord = 1 + (apart[:, 0] + 1j * apart[:, 1]) / self._chord  # over the first, as complex numbers
        forces = np.empty((len(chord), 3))
        forces[:, 0] = np.abs(chord) - 1 - self._free_strain[self._group]
        forces[:, 1:] = (ends[..., 2] - np.arctan2(chord.imag, chord.real)[:, None]) @ _FLEXURE
        forces *= self._hot_modulus[self._group, None] * self._rigidity
        self._turned = moved[end, 2] - moved[node, 2]
        return moved, forces, self._hot_stiffness * self._turned

    def _towards_yield(self, axial: FloatArray, moment: FloatArray) -> FloatArray:
        stress = (np.abs(axial) / self._area)[:, None] + np.abs(moment) / self._section_modulus
        return stress / self._limit[self._group, None]

    def _build_elements(self) -> None:
        mesh, (level, area) = self.layout.mesh, self._fibres
        self._area, inertia = area.sum(axis=1), (area * level**2).sum(axis=1)
        self._section_modulus = (inertia / np.abs(level).max(axis=1))[:, None]
        self._chord = np.diff(imperfect_nodes(mesh, self.layout.signs)[mesh.ends] @ (1, 1j))[:, 0]
        self._rigidity = np.column_stack([self._area, *[inertia / np.abs(self._chord)] * 2])
        beams = zip(self.node_tags[mesh.ends].tolist(), self._area.tolist(), inertia.tolist(), strict=True)
        for tag, (nodes, A, I_y) in enumerate(beams, 1):
            # It expands by 1 for each degree, so its thermal load is the free strain.
            options = "-alpha", 1.0, "-depth", 1.0
            self.ops.element("elasticBeamColumn", tag, *nodes, A, material.ELASTIC_MODULUS, I_y, 1, *options)
        groups = self._members_of_groups()
        self._parameters = [self._parameter(elements, "E") for elements in groups]
        self._parameters += [self._scaled_load(elements, "-beamTemp", 1.0) for elements in groups]


class UnyieldedPlates(UnyieldedModel):
    """One elastic fibre in place of each stack of layers, where plates have their own temperatures."""

    def _towards_yield(self, axial: FloatArray, moment: FloatArray) -> FloatArray:
        """An element has one axial strain, and two curvatures."""
        fibres, modulus, free = self._plated, self._hot_modulus, self._free_strain
        plates = 3 * self._group + np.arange(3)[:, None]
        strain, curvature = fibres.deformation(modulus[plates], free[plates], axial, moment.mean(axis=1))
        swing = np.ptp(moment, axis=1) / 2 / (modulus[plates] * fibres.moments[2]).sum(axis=0)
        middle = strain[:, None] - curvature[:, None] * fibres.level - free[self._own]
        return (modulus / self._limit)[self._own] * (np.abs(middle) + swing[:, None] * np.abs(fibres.level))

    def _build_elements(self) -> None:
        for plate in range(self._plates):
            self.ops.uniaxialMaterial("ElasticPP", plate + 1, material.ELASTIC_MODULUS, 1.0)
        self._add_elements("dispBeamColumn", "Fiber", self._fibres, self._plate + 1)
        self._parameters = [
            tag
            for name in ("E", "ezero")
            for tag in self._group_parameters([[("material", plate, name)] for plate in "123"])
        ]
