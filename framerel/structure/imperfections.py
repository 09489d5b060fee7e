"""Sway and bow imperfections, EN 1993-1-1:2005, 5.3.2."""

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
    run, position, left = along_runs(mesh)
    across = np.einsum("eni,ei->en", moved[mesh.ends, :2], left)
    # The slope against a cosine is the deflection from the chord against a half sine wave.
    span = position[:, 1] - position[:, 0]
    rise = (across[:, 1] - across[:, 0]) * np.sign(span)
    chord = np.bincount(run, rise)[run] * np.abs(span)
    bows = np.bincount(run, (rise - chord) * np.cos(np.pi * position.mean(axis=1)))
    against = np.append(lean, bows) < -1e-9 * np.abs(moved[:, :2]).max()
    turned = np.append(reverse[0], np.bincount(mesh.runs.of_member, reverse[1:]) > 0)
    return tuple(np.where(against == turned, 1, -1).tolist())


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
