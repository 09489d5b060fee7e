"""Sway and bow imperfections, EN 1993-1-1:2005, 5.3.2."""

import functools

import numpy as np

from framerel.arrays import FloatArray
from framerel.structure.chords import along_runs
from framerel.structure.mesh import Mesh


def sway_angle(height: float, columns: int) -> float:
    """Return phi of Eq. 5.5 for a height in m."""
    alpha_h = min(max(2 / np.sqrt(height), 2 / 3), 1.0) if height > 0 else 1.0
    return float(alpha_h * np.sqrt(0.5 * (1 + 1 / max(columns, 1))) / 200)


def directions(
    mesh: Mesh, nodal: FloatArray, moved: FloatArray, reverse: tuple[bool, ...]
) -> tuple[int, ...]:
    """Return the sign of the sway, then of each straight run's bow, that adds to the displacements `moved`.

    Where the loads give no direction, the sign is positive. `reverse` turns the sway, and then the bow of
    each member's run, the other way.
    """
    weight = np.abs(nodal[:, 1])
    lean = weight @ moved[:, 0] / weight.sum() if weight.any() else moved[:, 0].mean()
    apart = moved[mesh.ends[:, 1], :2] - moved[mesh.ends[:, 0], :2]
    bows = np.bincount(along_runs(mesh)[0], np.vecdot(apart, _bow_weights(mesh))).tolist()
    turned = [reverse[0], *(np.bincount(mesh.runs.of_member, reverse[1:]) > 0).tolist()]
    noise = 1e-9 * float(np.abs(moved[:, :2]).max())
    return tuple(
        1 if (each < -noise) == turn else -1 for each, turn in zip([lean, *bows], turned, strict=True)
    )


@functools.lru_cache(maxsize=8)
def _bow_weights(mesh: Mesh) -> FloatArray:
    """Return how much a movement of each element's end against its start adds to the bow of its run."""
    run, position, left = along_runs(mesh)
    # The slope against a cosine is the deflection from the chord against a half sine wave.
    span, cosine = position[:, 1] - position[:, 0], np.cos(np.pi * position.mean(axis=1))
    of_chord = np.bincount(run, np.abs(span) * cosine)[run]
    return left * (np.sign(span) * (cosine - of_chord))[:, None]


def imperfect_nodes(mesh: Mesh, signs: tuple[int, ...]) -> FloatArray:
    """Return the nodes' coordinates with the sway and the bows in the given directions."""
    run, position, left = along_runs(mesh)
    bows = np.zeros(len(mesh.runs.length))
    np.maximum.at(bows, mesh.runs.of_member, [member.bow for member in mesh.frame.members])
    amplitude = (bows * mesh.runs.length * signs[1:])[run]
    offset = np.zeros_like(mesh.xy)
    offset[mesh.host[mesh.ends]] = (amplitude[:, None] * np.sin(np.pi * position))[..., None] * left[:, None]
    offset[:, 0] += signs[0] * mesh.frame.sway * (mesh.xy[:, 1] - mesh.xy[:, 1].min())
    return mesh.xy + offset[mesh.host]
