"""The first-order elastic frame at 20 °C: it aims the imperfections and predicts each thermal step."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from framerel.arrays import FloatArray, IntArray
from framerel.steel.material import ELASTIC_MODULUS, k_E, thermal_strain
from framerel.steel.plates import PlateFibres, plate_fibres
from framerel.structure.mesh import Mesh

_FEW_ELEMENTS = 200


def equations(mesh: Mesh) -> IntArray:
    """Return the equation number of each node's three displacements, or -1 where it is held."""
    free = ~mesh.fixed
    free[mesh.host != np.arange(len(mesh.host)), :2] = False
    number = np.where(free, np.cumsum(free).reshape(free.shape) - 1, -1)
    number[:, :2] = number[mesh.host, :2]
    return number


def compatibility(number: IntArray, ends: IntArray, chord: FloatArray) -> Any:
    """Return the sparse matrix from displacements to each bar's stretch and two end rotations."""
    length = np.hypot(chord[:, 0], chord[:, 1])
    cos, sin = chord.T / length
    zero, one = np.zeros_like(cos), np.ones_like(cos)
    s, c = sin / length, cos / length
    entries = np.array(
        [[-cos, -sin, zero, cos, sin, zero], [-s, c, one, s, -c, zero], [-s, c, zero, s, -c, one]]
    )
    return _assemble(entries.transpose(2, 0, 1), number[ends].reshape(-1, 6), number.max() + 1)


def spring_rotation(number: IntArray, springs: IntArray) -> Any:
    """Return the sparse matrix from displacements to the rotation of each spring."""
    return _assemble(np.tile([[[-1.0, 1.0]]], (len(springs), 1, 1)), number[springs, 2], number.max() + 1)


def _assemble(blocks: FloatArray, columns: IntArray, size: int) -> Any:
    count, height, _ = blocks.shape
    rows, cols = np.broadcast_arrays(np.arange(count * height).reshape(count, height, 1), columns[:, None, :])
    free = cols >= 0
    return sparse.csr_array((blocks[free], (rows[free], cols[free])), shape=(count * height, size))


@dataclass(frozen=True, eq=False)
class ElasticFrame:
    number: IntArray
    factor: Any
    expansion: Any  # from each element's free strain to nodal forces
    bowing: Any  # the same from its free curvature
    mesh: Mesh

    def under_load(self, nodal: FloatArray) -> FloatArray:
        """Return the displacements, shaped (nodes, 3), under nodal loads of that shape."""
        free = self.number >= 0
        return self._solve(np.bincount(self.number[free], nodal[free]).astype(float))

    def under_strain(self, strain: FloatArray) -> FloatArray:
        """Return the displacements when each element takes a free strain."""
        if self._influence is None:
            return self._solve(self.expansion @ strain)
        return (self._influence @ strain).reshape(self.number.shape)

    def under_heat(self, theta: FloatArray) -> FloatArray:
        """Return the displacements at the temperatures that `Temperatures.of_elements` gives."""
        if theta.ndim == 1:
            return self.under_strain(thermal_strain(theta))
        strain, curvature = element_fibres(self.mesh).deformation(k_E(theta.T), thermal_strain(theta.T))
        return self._solve(self.expansion @ strain + self.bowing @ curvature)

    @functools.cached_property
    def _influence(self) -> FloatArray | None:
        """The displacements under each element's unit strain, if that table is quicker than a solution."""
        if (elements := len(self.mesh.ends)) > _FEW_ELEMENTS:
            return None
        solved = self.factor.solve(self.expansion.toarray())
        return np.vstack([solved, np.zeros(elements)])[self.number.ravel()]

    def _solve(self, force: FloatArray) -> FloatArray:
        return np.append(self.factor.solve(force), 0.0)[self.number]


@functools.lru_cache(maxsize=8)
def element_fibres(mesh: Mesh) -> PlateFibres:
    return plate_fibres(mesh.section, mesh.frame.fibres)


@functools.lru_cache(maxsize=8)
def elastic_frame(mesh: Mesh) -> ElasticFrame:
    """Return the factorised frame, which must not be a mechanism."""
    number = equations(mesh)
    deform = compatibility(number, mesh.ends, mesh.axis * mesh.length[:, None])
    axial = ELASTIC_MODULUS * mesh.section.area
    flexural = ELASTIC_MODULUS * mesh.section.I_y / mesh.length
    blocks = flexural[:, None, None] * np.array([[0.0, 0, 0], [0, 4, 2], [0, 2, 4]])
    blocks[:, 0, 0] = axial / mesh.length
    basic = _assemble(blocks, np.arange(3 * len(axial)).reshape(-1, 3), 3 * len(axial))
    stiffness = deform.T @ basic @ deform
    if len(mesh.springs):
        turn = spring_rotation(number, mesh.springs)
        springs = sparse.diags_array([float(joint.stiffness) for joint in mesh.frame.springs])
        stiffness = stiffness + turn.T @ springs @ turn
    free = number >= 0
    stiffness = stiffness + sparse.diags_array(np.bincount(number[free], mesh.ground[free]))
    expansion = sparse.csr_array(deform[::3].T @ sparse.diags_array(axial))
    bowing = sparse.csr_array((deform[2::3] - deform[1::3]).T @ sparse.diags_array(flexural * mesh.length))
    return ElasticFrame(number, splu(sparse.csc_array(stiffness)), expansion, bowing, mesh)
