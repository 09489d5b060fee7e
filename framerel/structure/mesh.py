"""Divides a frame into elements, and lumps its loads at their nodes."""

import functools
import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from framerel.arrays import BoolArray, FloatArray, IntArray
from framerel.steel import sections
from framerel.steel.material import UNIT_WEIGHT
from framerel.steel.monosymmetric import haunched
from framerel.steel.sections import Section
from framerel.structure.frame import Frame, Loads, Member
from framerel.structure.runs import Runs, straight_runs

MIN_ELEMENTS_UNBRACED = 4  # fewer cannot follow the moment between two restraints
SAME_PLACE = 1e-3  # of a member's length; closer marks would give a sliver of an element
_NEAR = 0.15  # of a member's depth; a purlin or a haunch's tip that is nearer to a node takes that node
_MIN_ELEMENTS_HAUNCH = 3


@dataclass(frozen=True, eq=False)
class Mesh:
    """The perfect frame. The frame's nodes come first; a jointed member end has a node of its own."""

    frame: Frame
    xy: FloatArray  # (nodes, 2)
    fixed: BoolArray  # (nodes, 3)
    ground: FloatArray  # (nodes, 3): the stiffness of elastic supports
    host: IntArray  # the node whose translations each node has: itself, or the joint's frame node
    ends: IntArray  # (elements, 2) nodes
    member: IntArray  # of each element
    position: FloatArray  # (elements, 2) along the member
    section: Section  # at each element's middle
    end_sections: Section  # (elements, 2)
    springs: IntArray  # (springs, 2): the frame's node, then the member's
    length: FloatArray
    axis: FloatArray  # (elements, 2) unit vectors
    runs: Runs
    elements_of: dict[str, slice]  # by member name
    node_of: dict[str, int]  # by node name


@functools.lru_cache(maxsize=8)
def build_mesh(frame: Frame) -> Mesh:
    """Return the mesh, with nodes at every restraint, purlin and change of taper."""
    node_of = {node.name: i for i, node in enumerate(frame.nodes)}
    xy = [np.array([node.x, node.y], dtype=float) for node in frame.nodes]
    host = list(range(len(xy)))

    def add_node(place: FloatArray, on: int | None = None) -> int:
        host.append(len(xy) if on is None else on)
        xy.append(place)
        return len(xy) - 1

    own = {(j.member, j.node): add_node(xy[node_of[j.node]], node_of[j.node]) for j in frame.joints}
    ends: list[tuple[int, int]] = []
    positions, elements_of = [], {}
    for member in frame.members:
        first, last = (own.get((member.name, n), node_of[n]) for n in (member.start, member.end))
        marks = _divide(member, math.dist(xy[first], xy[last]))
        inner = [add_node(xy[first] + mark * (xy[last] - xy[first])) for mark in marks[1:-1]]
        elements_of[member.name] = slice(len(ends), len(ends) + len(marks) - 1)
        ends.extend(itertools.pairwise([first, *inner, last]))
        positions.append(np.column_stack([marks[:-1], marks[1:]]))

    def sections_at(places: list[FloatArray]) -> Section:
        pairs = zip(frame.members, places, strict=True)
        return sections.concatenate([_sections(member, at) for member, at in pairs])

    springs = np.array([(node_of[j.node], own[j.member, j.node]) for j in frame.springs], dtype=np.intp)
    fixed = np.zeros((len(xy), 3), dtype=bool)
    fixed[: len(frame.nodes)] = [node.fixed for node in frame.nodes]
    # Where only hinges meet, the node's own rotation belongs to nothing.
    fixed[np.setdiff1d(np.arange(len(xy)), np.append(ends, springs)), 2] = True
    ground = np.zeros(fixed.shape)
    ground[: len(frame.nodes)] = [node.stiffness for node in frame.nodes]
    coordinates, connected = np.array(xy), np.array(ends, dtype=np.intp)
    chord = coordinates[connected[:, 1]] - coordinates[connected[:, 0]]
    length = np.hypot(chord[:, 0], chord[:, 1])
    return Mesh(
        frame=frame,
        xy=coordinates,
        fixed=fixed,
        ground=ground,
        host=np.array(host, dtype=np.intp),
        ends=connected,
        member=np.repeat(np.arange(len(positions)), [len(p) for p in positions]),
        position=np.concatenate(positions),
        section=sections_at([p.mean(axis=1) for p in positions]),
        end_sections=sections_at(positions),
        springs=springs.reshape(-1, 2),
        length=length,
        axis=chord / length[:, None],
        runs=straight_runs(frame),
        elements_of=elements_of,
        node_of=node_of,
    )


class HeldPoint(NamedTuple):
    """Where a purlin holds an element: at its start (0) or end (1), and how far to its left in m."""

    element: int
    end: int
    level: float


@functools.lru_cache(maxsize=8)
def purlin_points(mesh: Mesh) -> tuple[HeldPoint, ...]:
    """Return the points that purlins hold. Two on one side of a node count as one, or they would clamp it."""
    found = []
    taken: dict[int, list[FloatArray]] = defaultdict(list)
    for member in mesh.frame.members:
        on = mesh.elements_of[member.name]
        for purlin in member.purlins:
            element, end = divmod(2 * on.start + int(np.abs(mesh.position[on] - purlin.at).argmin()), 2)
            left, others = member.side * purlin.flange, taken[mesh.host[mesh.ends[element, end]]]
            if all(left * mesh.axis[element] @ other < -0.5 for other in others):
                others.append(left * mesh.axis[element])
                face = mesh.end_sections.face(purlin.flange)[element, end]
                found.append(HeldPoint(element, end, left * float(face + purlin.offset)))
    return tuple(found)


def _sections(member: Member, at: FloatArray) -> Section:
    found = haunched(sections.interpolate(member.positions, member.sections, at), member.haunches, at)
    return replace(found, side=np.full(at.shape, float(member.side)))


def _divide(member: Member, length: float) -> FloatArray:
    """Return the positions of a member's nodes."""
    held = _distinct([0.0, 1.0], member.restraints or ())
    fittings = (*(haunch.tip for haunch in member.haunches), *(purlin.at for purlin in member.purlins))
    near = max(_NEAR * min(section.depth for section in member.sections) / length, SAME_PLACE)
    marks = np.array(_distinct(_distinct(held, member.positions), fittings, near))
    gaps = np.diff(marks)
    counts = np.ones(len(gaps), dtype=int)
    bay = np.searchsorted(held, marks[:-1], side="right")

    def split_longest(among: BoolArray | bool) -> None:
        size = np.where(among, gaps / counts, 0.0)
        # Ties split together, so that a mirrored member gets the mirrored mesh.
        counts[size > size.max() * (1 - 1e-9)] += 1

    while counts.sum() < member.elements:
        split_longest(True)
    if member.restraints is not None:
        for index in np.unique(bay):
            while counts[bay == index].sum() < MIN_ELEMENTS_UNBRACED:
                split_longest(bay == index)
    for haunch in member.haunches:
        within = np.abs(marks[:-1] + gaps / 2 - haunch.root) < abs(haunch.tip - haunch.root)
        while 0 < counts[within].sum() < _MIN_ELEMENTS_HAUNCH:
            split_longest(within)
    pieces = [np.linspace(a, b, n + 1)[1:] for a, b, n in zip(marks[:-1], marks[1:], counts, strict=True)]
    return np.concatenate([[0.0], *pieces])


def _distinct(kept: list[float], more: tuple[float, ...], apart: float = SAME_PLACE) -> list[float]:
    marks = list(kept)
    for mark in more:
        if min(abs(mark - other) for other in marks) > apart:
            marks.append(mark)
    return sorted(marks)


@dataclass(frozen=True, eq=False)
class LumpedLoads:
    nodal: FloatArray  # (nodes, 3)
    across: FloatArray  # the load on each element, towards its left side
    top: FloatArray  # (elements, 2): the downward load that bears on the top flange at either end


def lump(mesh: Mesh, loads: Loads) -> LumpedLoads:
    """Share each element's load between its two nodes. Loads keep their direction as the frame moves."""
    cos, sin = mesh.axis.T
    force = np.zeros((len(cos), 2))
    force[:, 1] = -loads.self_weight * UNIT_WEIGHT * mesh.section.area * mesh.length
    bearing = np.zeros(len(cos))
    for line in loads.lines:
        on = mesh.elements_of[line.member]
        c, s = cos[on.start], sin[on.start]
        x, y = {"down": (0, -1), "down_on_plan": (0, -abs(c)), "right": (abs(s), 0), "normal": (s, -c)}[
            line.direction
        ]
        total = line.intensity * mesh.length[on]
        force[on, 0] += total * x
        force[on, 1] += total * y
        if line.on_top_flange:
            bearing[on] -= total * y * abs(c)

    nodal = np.zeros((len(mesh.xy), 3))
    for axis in (0, 1):
        nodal[:, axis] = np.bincount(mesh.host[mesh.ends].ravel(), force[:, axis].repeat(2) / 2, len(nodal))
    top = (bearing / 2)[:, None].repeat(2, axis=1)
    for point in loads.points:
        node = mesh.node_of[point.node]
        nodal[node] += point.force
        if point.on_top_flange:
            touching = mesh.host[mesh.ends] == node
            top -= touching * np.abs(cos)[:, None] * point.force[1] / touching.sum()
    # Uplift would steady the member; it gets no credit for that.
    return LumpedLoads(nodal, force[:, 1] * cos - force[:, 0] * sin, np.maximum(top, 0.0))
