"""Finds where a floor or roof has come to hang on joints whose resistance in tension is not known."""

import math
from collections import defaultdict

import numpy as np

from framerel.arrays import BoolArray, FloatArray
from framerel.limit_states.frame.heated import HeatedFrame
from framerel.steel.material import ELASTIC_MODULUS
from framerel.structure.analysis import State
from framerel.structure.elastic import elastic_frame
from framerel.structure.mesh import Mesh
from framerel.structure.model import joint_resistance
from framerel.structure.runs import RUNS_THROUGH
from framerel.structure.shedding import SheddingModel

# Hanging counts once it carries more than these shares, as a little goes with any deflection.
_OF_BENDING = 0.02  # of the section's plastic moment
_OF_SUPPORT = 0.1  # of the load that a node had to pass on at 20 °C


def spans(mesh: Mesh) -> list[tuple[list[int], int, int]]:
    """Return the members of each line that runs on between junctions or supports, and its two end nodes.

    A line runs through hinges and gentle kinks, so a pitched roof is one span.
    """
    members, arms = mesh.frame.members, defaultdict(list)
    for index, member in enumerate(members):
        axis = mesh.axis[mesh.elements_of[member.name].start]
        arms[mesh.node_of[member.start]].append((index, axis))
        arms[mesh.node_of[member.end]].append((index, -axis))
    label, ends = np.arange(len(members)), []
    for node, meeting in arms.items():
        free = len(meeting) == 2 and not any(mesh.frame.nodes[node].supported[:2])
        if free and -meeting[0][1] @ meeting[1][1] >= math.cos(RUNS_THROUGH):
            label[label == label[meeting[1][0]]] = label[meeting[0][0]]
        else:
            ends += [(index, node) for index, _ in meeting]
    found = [
        (np.flatnonzero(label == each).tolist(), [n for i, n in ends if label[i] == each])
        for each in np.unique(label)
    ]
    return [(inside, tips[0], tips[1]) for inside, tips in found if len(set(tips)) == 2]


class Hanging:
    """Measures how far tension, beyond that of first-order theory, holds up the load on a span.

    A span is left out if it has a resistance in tension at both ends, and at every joint between them.
    """

    def __init__(self, structure: HeatedFrame, carries: BoolArray, cold: FloatArray) -> None:
        """`cold` holds the elements' forces at 20 °C."""
        self._structure, mesh = structure, structure.mesh
        tied = {
            (j.member, mesh.node_of[j.node]) for j in structure.strength.axial_joints if j.tension < math.inf
        }
        loaded = np.zeros(len(mesh.ends), dtype=bool)
        self._tips = np.zeros((len(mesh.ends), 2), dtype=np.intp)
        self._counts = np.zeros(len(mesh.ends), dtype=bool)
        for inside, first, last in spans(mesh):
            members, own = [mesh.frame.members[index] for index in inside], np.isin(mesh.member, inside)
            ends = {(m.name, mesh.node_of[node]) for m in members for node in (m.start, m.end)}
            joints = {(j.member, mesh.node_of[j.node]) for j in mesh.frame.joints}
            needed = {end for end in ends if end[1] in (first, last) or end in joints}
            self._tips[own], self._counts[own] = (first, last), not needed <= tied
            loaded[own] = carries[own].any()
        self._on = on = np.flatnonzero(self._counts)
        self._tips, self._nodes = self._tips[on], mesh.ends[on]
        self._loaded = loaded[on]  # a buckled brace may hang under its own weight
        # A tie's joints are made for its tension, but not for that of a beam which is pulled taut by its sag.
        linear = elastic_frame(mesh).under_load(structure.lumped.nodal)[mesh.ends, :2]
        strain = ((linear[:, 1] - linear[:, 0]) * mesh.axis).sum(axis=1) / mesh.length
        self._as_tie = np.maximum(ELASTIC_MODULUS * mesh.section.area * strain, 0.0)[on]
        self._offset, self._axis = self._shape(mesh.xy)
        # Where an element touches an end of its span: the node, and the direction into the span.
        self._at_tip = np.nonzero(mesh.host[self._nodes][:, :, None] == self._tips[:, None, :])
        self._junction = self._tips[self._at_tip[0], self._at_tip[2]]
        self._supported = np.array([n.fixed[1] for n in mesh.frame.nodes])[self._junction]
        shear = np.abs(cold[:, 1] + cold[:, 2]) / mesh.length
        vertical = np.abs(cold[:, 0] * mesh.axis[:, 1]) + np.abs(shear * mesh.axis[:, 0])
        passed = np.zeros(len(mesh.xy))
        np.maximum.at(passed, mesh.host[mesh.ends], vertical[:, None])
        self._passed = np.maximum(passed, np.abs(structure.lumped.nodal[:, 1]).sum() / len(mesh.xy) + 1e-9)

    def __call__(self, state: State, model: SheddingModel, *, swinging: bool) -> FloatArray:
        """Return a measure for each element, which reaches 1 where the frame stands only by hanging.

        It is below 0 while bending has a reserve, so that it can be interpolated within a step. The moments
        of a `swinging` span hold its inertia as well as its load, so it is judged once it has calmed.
        """
        mesh, on = self._structure.mesh, self._on
        found, tension = np.zeros(len(mesh.ends)), np.maximum(state.forces[on, 0] - self._as_tie, 0.0)
        offset, axis = self._shape(mesh.xy + state.displacement[:, :2])
        if not swinging:
            found[on] = self._loaded * self._beyond_bending(state, model, tension, offset)
        # Between spans: does a junction hang from them, as over a lost column?
        element, _, tip = self._at_tip
        lift = tension[element] * (axis - self._axis)[element, 1] * (1 - 2 * tip) * ~self._supported
        hung = np.bincount(self._junction, lift, len(mesh.xy)) / (_OF_SUPPORT * self._passed)
        np.maximum.at(found, on[element], np.where(lift > 0, hung[self._junction], -np.inf))
        return found

    def _beyond_bending(
        self, state: State, model: SheddingModel, tension: FloatArray, offset: FloatArray
    ) -> FloatArray:
        """Within a span: could bending carry what the tension carries through the sag below the chord?"""
        forces, moved = state.forces[self._on], offset - self._offset
        sag = np.sign(moved) * np.clip(np.sign(moved) * offset, 0.0, np.abs(moved))
        moment = forces[:, 1:] * (-1.0, 1.0)
        plastic, kept = self._bending_resistance(state, model)
        axial = tension + np.minimum(forces[:, 0], 0.0)
        beyond = (np.abs(moment + axial[:, None] * sag) - np.maximum(np.abs(moment), kept)).max(axis=1)
        return np.where(tension > 0, beyond, np.minimum(beyond, 0.0)) / (_OF_BENDING * plastic)

    def _shape(self, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each element end's offset to its right from its span's chord, and the chord's axis."""
        chord = xy[self._tips[:, 1]] - xy[self._tips[:, 0]]
        axis = chord / np.hypot(*chord.T)[:, None]
        along = np.sign((axis * self._structure.mesh.axis[self._on]).sum(axis=1))
        right = along[:, None] * axis[:, ::-1] * (1, -1)
        return np.einsum("eni,ei->en", xy[self._nodes] - xy[self._tips[:, :1]], right), axis

    def _bending_resistance(self, state: State, model: SheddingModel) -> tuple[FloatArray, FloatArray]:
        """Return the elements' plastic moments, and what is left at each end by damage and by joints."""
        mesh, temperatures = self._structure.mesh, self._structure.temperatures
        level, resistance = (each[self._on] for each in model.fibre_resistances())
        plastic = (resistance * np.abs(level)).sum(axis=1)
        of_node = np.where(mesh.host == np.arange(len(mesh.host)), np.inf, 0.0)  # a hinge has none
        theta = temperatures.at(state.time)[temperatures.curve[len(mesh.ends) :][: len(mesh.springs)]]
        of_node[mesh.springs[:, 1]] = joint_resistance(model.strength, theta)
        return plastic, np.minimum((plastic * model.share[self._on])[:, None], of_node[self._nodes])
