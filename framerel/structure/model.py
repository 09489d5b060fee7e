"""The frame inside OpenSees: corotational fibre elements and joint springs."""

import itertools
import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from framerel.arrays import FloatArray
from framerel.steel import material
from framerel.structure import opensees
from framerel.structure.elastic import equations
from framerel.structure.frame import Strength
from framerel.structure.imperfections import imperfect_nodes
from framerel.structure.joints import AxialJoint, axial_shares, reduction
from framerel.structure.mesh import Mesh
from framerel.structure.numbering import node_order

_UNBALANCE = 1e-4  # of the norm of the loads
HARDENING = 1e-8  # of the cold stiffness: keeps the tangent regular when a spring or a whole section yields
_FIRST_NODE = 3  # after the two of the first pivot; the equations follow the tags
_LOADS = 1  # the tag of the load pattern and of its series, whose time is the load factor


@dataclass(frozen=True)
class Layout:
    """All that decides how a model is built. Samples with one layout can share a model."""

    mesh: Mesh
    signs: tuple[int, ...]  # of the imperfections
    group: tuple[int, ...]  # of each element; a group has one temperature and one steel
    unheated: tuple[bool, ...]  # of each group; at 20 °C the steel's law has one corner, not six
    plated: bool = False  # whether flanges and webs have their own temperatures


def joint_resistance(strength: Strength, theta: FloatArray) -> FloatArray:
    """Return each spring's resistance in Nm for temperatures on the last axis, EN 1993-1-2, Annex D."""
    return reduction(strength.fasteners, theta) * strength.joint_resistance


def member_end(mesh: Mesh, joint: AxialJoint) -> tuple[int, int]:
    """Return the element at a joint, and which of its two ends is there."""
    on = mesh.elements_of[joint.member]
    return (
        (on.start, 0) if mesh.host[mesh.ends[on.start, 0]] == mesh.node_of[joint.node] else (on.stop - 1, 1)
    )


class FrameModel(ABC):
    """The one model that OpenSees holds in this process. An element's tag is its index plus one."""

    reusable = True
    stale_iterations = 1  # after `place`, which do no more than refresh the stresses

    def __init__(self, layout: Layout, strength: Strength) -> None:
        self.layout, self.strength = layout, strength
        mesh = layout.mesh
        self.ops = ops = opensees.new_model(self)
        self._tags = itertools.count(len(mesh.ends) + 100)
        self._stiffness = np.array([joint.stiffness for joint in mesh.frame.springs])
        self._least_load = 1e-4 * material.REFERENCE_YIELD * float(mesh.section.area.max())
        self._stale = False
        self.node_tags = node_order(mesh) + _FIRST_NODE
        self._nodes = tags = self.node_tags.tolist()
        self._free = np.nonzero(equations(mesh) >= 0)
        self._free_tags = self.node_tags[self._free[0]].tolist(), (self._free[1] + 1).tolist()

        for tag, (x, y) in zip(tags, imperfect_nodes(mesh, layout.signs).tolist(), strict=True):
            ops.node(tag, x, y)
        for node, (host, fixed) in enumerate(zip(mesh.host.tolist(), mesh.fixed.tolist(), strict=True)):
            held = [*mesh.fixed[host, :2].tolist(), fixed[2]]
            if any(held):
                ops.fix(tags[node], *map(int, held))
            if host != node and not all(held[:2]):
                ops.equalDOF(tags[host], tags[node], *(dof for dof in (1, 2) if not held[dof - 1]))
        ops.geomTransf("Corotational", 1)
        ops.timeSeries("Linear", _LOADS)
        ops.pattern("Plain", _LOADS, _LOADS)
        self._build_elements()
        self._build_springs()
        self._build_supports()
        self._build_first_pivot()

    def start(self, strength: Strength, nodal: FloatArray) -> None:
        """Take on a sample's steel and loads, at 20 °C and with none of the load applied yet."""
        ops, self.strength, self._stale = self.ops, strength, False
        self._apply(nodal, _LOADS)
        self._find_pulled_springs()
        self._tolerance = _UNBALANCE * max(math.sqrt(np.vdot(nodal, nodal)), self._least_load)
        self.heat(*(np.full(len(part), material.AMBIENT) for part in (self.layout.group, self._springs)))
        if self.reusable:
            ops.reset()  # this computes stresses, so it comes after the last sample's heat has gone
        self.control_load()

    def take_over(self, load_factor: float = 1.0) -> None:
        """Go on under that load from wherever `place` puts the frame, with fresh stresses."""
        self.ops.setTime(load_factor)
        self._stale = True

    def is_valid(self, forces: FloatArray, spring_moments: FloatArray) -> bool:
        """Return whether the model holds for these forces."""
        return True

    def control_load(self, algorithm: str = "Newton", iterations: int = 12) -> None:
        """Solve at a given load from now on.

        Cholesky's method fails on a tangent that is not positive definite, on which `is_stable` relies.
        """
        self._configure("BandSPD", algorithm, iterations, ("LoadControl", 0.0))

    def control_displacement(self, node: int, dof: int, step: float, algorithm: str = "Newton") -> None:
        """Move one displacement on by `step` in each solution from now on, and let the load follow."""
        self._configure(
            "BandGeneral", algorithm, 40, ("DisplacementControl", self._nodes[node], dof + 1, step)
        )

    def heat(self, elements: FloatArray, springs: FloatArray) -> None:
        """Set the temperatures. OpenSees does not take them back after a failed solution."""
        self._heat_elements(elements)
        self._spring_theta = springs
        self._limit_springs()
        self._set_springs(self._stiffness * material.k_E(springs), self._resistance)

    def bear(self, forces: FloatArray) -> None:
        """Let these converged forces take their share of the springs' resistance from now on."""
        if self._pulled:
            self._axial = forces[self._pulling, 0]
            self._limit_springs()

    def place(self, displacement: FloatArray) -> None:
        """Start the next solution from these displacements. The fibres keep their last converged state."""
        values = displacement[self._free].tolist()
        _run(map(self.ops.setNodeDisp, *self._free_tags, values, itertools.repeat("-commit")))
        if self._stale:
            # The first iteration starts from the stresses that the elements last computed. Those of a
            # converged step are harmless, but those of a failed one are not, and only another failure
            # makes OpenSees compute them afresh. (`updateElementDomain` would move the springs' origins.)
            self.ops.test("NormUnbalance", -1.0, 1)
            self.solve()

    def solve(self, load_factor: float | None = None) -> bool:
        """Seek equilibrium, and commit it if found."""
        if load_factor is not None:
            self.ops.setTime(load_factor)
        self._stale = self.ops.analyze(1) != 0
        if self._stale:
            # After a failure in the first iteration, OpenSees' integrators divide by zero iterations.
            self._configure(*self._method)
        return not self._stale

    def is_stable(self) -> bool:
        """Return whether the equilibrium that was just committed is stable."""
        # After the stale ones, Newton's next iteration starts from the guess. A later one has factorised the
        # tangent next to the solution. `KrylovNewton` keeps its first tangent, which may be stable where the
        # solution is not. Every algorithm starts by factorising the present one.
        near = self._method[1] == "Newton" and self.ops.testIter() > self.stale_iterations + 1
        return near or self.solve()

    def load_factor(self) -> float:
        return self.ops.getTime()

    def displacements(self) -> FloatArray:
        """Return the displacements, shaped (nodes, 3)."""
        return _gather(map(self.ops.nodeDisp, self._nodes)).reshape(-1, 3)

    def forces(self) -> FloatArray:
        """Return each element's tension and its two anticlockwise end moments, shaped (elements, 3)."""
        return _gather(map(self.ops.basicForce, range(1, len(self.layout.mesh.ends) + 1))).reshape(-1, 3)

    def response(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the displacements, the elements' forces and the springs' moments."""
        return self.displacements(), self.forces(), self.spring_moments()

    def spring_moments(self) -> FloatArray:
        return np.array([self.ops.basicForce(tag)[0] for tag in self._springs])

    @abstractmethod
    def _build_elements(self) -> None: ...

    @abstractmethod
    def _heat_elements(self, theta: FloatArray) -> None: ...

    def _apply(self, nodal: FloatArray, series: int) -> None:
        self.ops.remove("loadPattern", _LOADS)
        self.ops.pattern("Plain", _LOADS, series)
        loaded = nodal.any(axis=1)
        _run(map(self.ops.load, self.node_tags[loaded].tolist(), *nodal[loaded].T.tolist()))

    def _find_pulled_springs(self) -> None:
        """Find the springs that also have an axial resistance."""
        mesh = self.layout.mesh
        place = {joint.name: index for index, joint in enumerate(mesh.frame.springs)}
        self._pulled = tuple(joint for joint in self.strength.axial_joints if joint.name in place)
        self._pulled_places = [place[joint.name] for joint in self._pulled]
        self._pulling = [member_end(mesh, joint)[0] for joint in self._pulled]
        self._axial = np.zeros(len(self._pulled))

    def _set_springs(self, stiffness: FloatArray, resistance: FloatArray) -> None:
        self._update(self._spring_parameters, np.concatenate([stiffness, resistance]))

    def _limit_springs(self) -> None:
        self._resistance = joint_resistance(self.strength, self._spring_theta)
        if self._pulled:  # M / M_R + N / N_R <= 1, EN 1993-1-8:2005, Eq. 6.24
            on = self._pulled_places
            taken = axial_shares(self._pulled, self._axial, self._spring_theta[on]).max(axis=0)
            self._resistance[on] *= np.maximum(1 - taken, 1e-3)

    def _build_springs(self) -> None:
        ops = self.ops
        self._springs = []
        for nodes, stiffness in zip(
            self.node_tags[self.layout.mesh.springs].tolist(), self._stiffness, strict=True
        ):
            tag, elastic = next(self._tags), next(self._tags)
            self._spring_material(tag, float(stiffness))
            ops.uniaxialMaterial("Elastic", elastic, HARDENING * float(stiffness))
            ops.element("zeroLength", tag, *nodes, "-mat", tag, elastic, "-dir", 3, 3)
            self._springs.append(tag)
        self._spring_parameters = [
            self._parameter([tag], "material", "1", name) for name in ("E", "fy") for tag in self._springs
        ]

    def _spring_material(self, tag: int, stiffness: float) -> None:
        self.ops.uniaxialMaterial("ElasticPP", tag, stiffness, 1.0)

    def _build_supports(self) -> None:
        """Tie each elastic support's node to a fixed one."""
        ops, mesh = self.ops, self.layout.mesh
        for index, node in enumerate(mesh.frame.nodes):
            for dof in np.flatnonzero(node.stiffness).tolist():
                tag = len(mesh.xy) + next(self._tags)
                ops.node(tag, *ops.nodeCoord(self._nodes[index]))
                ops.fix(tag, 1, 1, 1)
                ops.uniaxialMaterial("Elastic", spring := next(self._tags), node.stiffness[dof])
                ops.element("zeroLength", spring, tag, self._nodes[index], "-mat", spring, "-dir", dof + 1)

    def _build_first_pivot(self) -> None:
        """Give the first equation to a lone spring, as `BandSPD` reports success if its first pivot fails."""
        ops, spring = self.ops, next(self._tags)
        for tag, held in ((1, 1), (2, 0)):
            ops.node(tag, 0.0, 0.0)
            ops.fix(tag, held, 1, 1)
        ops.uniaxialMaterial("Elastic", spring, 1.0)
        ops.element("zeroLength", spring, 1, 2, "-mat", spring, "-dir", 1)

    def _parameter(self, elements: list[int], *path: str) -> int:
        tag = next(self._tags)
        self.ops.parameter(tag)
        for element in elements:
            self.ops.addToParameter(tag, "element", element, *path)
        return tag

    def _update(self, tags: list[int], values: FloatArray) -> None:
        _run(map(self.ops.updateParameter, tags, values.tolist()))

    def _configure(self, system: str, algorithm: str, iterations: int, integrator: tuple[Any, ...]) -> None:
        ops = self.ops
        self._method = system, algorithm, iterations, integrator
        ops.wipeAnalysis()
        ops.constraints("Plain")
        ops.numberer("Plain")
        ops.system(system)
        # A test on displacements would pass while stresses are stale after a change of temperature.
        ops.test("NormUnbalance", self._tolerance, iterations)
        ops.algorithm(algorithm)
        ops.integrator(*integrator)
        ops.analysis("Transient" if integrator[0] == "Newmark" else "Static")


def _run(calls: Iterable[object]) -> None:
    deque(calls, maxlen=0)


def _gather(rows: Iterable[list[float]]) -> FloatArray:
    return np.fromiter(itertools.chain.from_iterable(rows), dtype=float)
