"""Where a frame's elements lie along its straight runs, and how far they sag from each run's chord."""

import functools

import numpy as np

from framerel.arrays import FloatArray, IntArray
from framerel.structure.mesh import Mesh


@functools.lru_cache(maxsize=8)
def along_runs(mesh: Mesh) -> tuple[IntArray, FloatArray, FloatArray]:
    """Return each element's run, the shares of that run's length at its ends, and the run's left normal."""
    run = mesh.runs.of_member[mesh.member]
    axis = mesh.runs.axis[run]
    distance = np.einsum("eni,ei->en", mesh.xy[mesh.ends] - mesh.runs.origin[run, None], axis)
    return run, distance / mesh.runs.length[run, None], axis[:, ::-1] * (-1, 1)


def sag(mesh: Mesh, translation: FloatArray) -> FloatArray:
    """Return each element end's deflection from the chord of its run, towards the element's right side.

    `translation` is (rows, nodes, 2), and the result (rows, elements, 2).
    """
    position, (first, last) = along_runs(mesh)[1], _tips(mesh)
    start, end = translation[:, first, None], translation[:, last, None]
    chord = start + position[..., None] * (end - start)
    return np.einsum("reni,ei->ren", translation[:, mesh.ends] - chord, mesh.axis[:, ::-1] * (1, -1))


@functools.lru_cache(maxsize=8)
def _tips(mesh: Mesh) -> tuple[IntArray, IntArray]:
    """Return the first and the last node of each element's run."""
    run, position, _ = along_runs(mesh)
    tips = np.empty((2, len(run)), dtype=np.intp)
    for own in (run == each for each in np.unique(run)):
        tips[:, own] = mesh.ends[own].ravel()[[position[own].argmin(), position[own].argmax()], None]
    return tips[0], tips[1]
