"""Rigid-plastic mechanisms in which only the joints turn."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from framerel.arrays import FloatArray, IntArray
from framerel.errors import UnsolvedError
from framerel.structure.elastic import compatibility, equations, spring_rotation
from framerel.structure.mesh import Mesh

_MAX_LISTED = 2000
_ZERO = 1e-9


def _skeleton(mesh: Mesh) -> tuple[IntArray, FloatArray, FloatArray]:
    """Return the equations of the members' ends, and the matrices to member and spring deformations."""
    ends = np.array([(mesh.ends[on.start, 0], mesh.ends[on.stop - 1, 1]) for on in mesh.elements_of.values()])
    number = equations(mesh)
    corners = len(mesh.frame.nodes) + len(mesh.frame.joints)
    # An elastic support never yields, so it takes part in no mechanism.
    number[corners:] = number[np.isin(number, number[mesh.ground > 0])] = -1
    number[number >= 0] = np.unique(number[number >= 0], return_inverse=True)[1]
    chord = (mesh.xy[ends[:, 1]] - mesh.xy[ends[:, 0]]) / np.ptp(mesh.xy, axis=0).max()
    return (
        number,
        compatibility(number, ends, chord).toarray(),
        spring_rotation(number, mesh.springs).toarray(),
    )


@functools.lru_cache(maxsize=8)
def loose_nodes(mesh: Mesh) -> tuple[str, ...]:
    """Return the nodes that can move with no member or spring deforming; none in a sound frame."""
    number, members, springs = _skeleton(mesh)
    if number.max() < 0:
        return ()
    motion = np.append(np.abs(null_space(np.vstack([members, springs]), rcond=_ZERO)).sum(axis=1), 0.0)
    moves = motion[number].max(axis=1) > 1e-6
    return tuple(node.name for i, node in enumerate(mesh.frame.nodes) if moves[mesh.host == i].any())


@dataclass(frozen=True, eq=False)
class Mechanisms:
    """Spring rotations that leave every member rigid."""

    basis: FloatArray  # (springs, independent mechanisms)
    listed: FloatArray | None  # (mechanisms, springs): all that can govern, unless they are too many

    def utilisation(self, moment: FloatArray, resistance: FloatArray) -> tuple[FloatArray, IntArray]:
        """Return the largest ratio of the loads' work to the plastic work, and the spring that works most.

        Both arguments are (states, springs). The moments are in equilibrium with the loads, so by virtual
        work they stand for them, second-order effects included; restraint moments do no work.
        """
        if self.listed is None:
            turn = np.array([self._worst(m, r) for m, r in zip(moment, resistance, strict=True)])
        else:
            ratios = np.abs(moment @ self.listed.T) / (resistance @ np.abs(self.listed.T))
            turn = self.listed.take(ratios.argmax(axis=1), axis=0)
        size = np.abs(turn)
        ratio = np.abs(np.vecdot(moment, turn)) / (np.vecdot(resistance, size) + _ZERO)
        return ratio, (resistance * size).argmax(axis=1)

    def _worst(self, moment: FloatArray, resistance: FloatArray) -> FloatArray:
        from scipy.optimize import linprog

        # Maximise the loads' work for a unit of plastic work, each rotation split by its sign.
        springs, free = self.basis.shape
        scale = resistance.max()
        solution = linprog(
            np.concatenate([-moment @ self.basis / scale, np.zeros(2 * springs)]),
            A_ub=[np.concatenate([np.zeros(free), resistance, resistance]) / scale],
            b_ub=[1.0],
            A_eq=np.hstack([self.basis, -np.eye(springs), np.eye(springs)]),
            b_eq=np.zeros(springs),
            bounds=[(None, None)] * free + [(0, None)] * (2 * springs),
        )
        if not solution.success:
            raise UnsolvedError(f"the search for the joints' mechanism failed: {solution.message}")
        return self.basis @ solution.x[:free]


@functools.lru_cache(maxsize=8)
def joint_mechanisms(mesh: Mesh) -> Mechanisms | None:
    """Return the frame's joint mechanisms, or None if the joints alone cannot form one."""
    if not len(mesh.springs):
        return None
    _, members, springs = _skeleton(mesh)
    basis = springs @ null_space(members, rcond=_ZERO)
    count, free = basis.shape
    if not free:
        return None
    if math.comb(count, free - 1) > _MAX_LISTED:
        return Mechanisms(basis, None)
    # The worst mechanism has one degree of freedom, so it leaves free - 1 springs at rest.
    listed = []
    for resting in itertools.combinations(range(count), free - 1):
        mix = null_space(basis[list(resting)], rcond=_ZERO) if resting else np.ones((1, 1))
        if mix.shape[1] == 1:
            listed.append(basis @ mix[:, 0])
    return Mechanisms(basis, np.array(listed))
