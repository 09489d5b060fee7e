"""Finds the parts of a frame that buckle as one between its out-of-plane restraints."""

import functools
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from framerel.arrays import BoolArray, FloatArray, IntArray
from framerel.checks.buckling import (
    UnbracedLengths,
    flexural_buckling,
    lateral_torsional_buckling,
    load_height_work,
    unbraced_lengths,
)
from framerel.checks.panel_buckling import Panel, panel_buckling
from framerel.errors import InputError
from framerel.structure.mesh import Mesh, purlin_points
from framerel.structure.panels import build_panel, is_mechanism

_NO_KINK = math.radians(0.2)  # M_cr falls by about 3 % for each degree
# One polynomial follows a length's twist to about 1 % within these limits, and overrates M_cr beyond them.
_EVEN = 1.3  # the largest modulus or inertia over the least, along a length or across a node
_GENTLE = 1.0  # a change of taper, times the length over the depth


class Shortcuts(NamedTuple):
    """How many of the last states may be solved more cheaply."""

    borrowing: int = 0  # the mode of the state before them; the error is of second order in the distance
    guesses: int = 0  # which get no finer model where their temperature is uneven


EXACT = Shortcuts()


@dataclass(frozen=True, eq=False)
class Bracing:
    """Plain straight lengths between two forks, which are quick to solve, and then all other panels."""

    mesh: Mesh
    elements: IntArray  # length by length, and then panel by panel
    first: IntArray  # where each length or panel starts among them
    lengths: UnbracedLengths | None
    panels: tuple[Panel, ...]
    continuous: Mapping[int, FloatArray]  # braced nodes whose continuity holds a part with no other restraint
    _fine: dict[int, Panel] = field(default_factory=dict, init=False)

    @functools.cached_property
    def parts(self) -> list[slice]:
        """Each length's or panel's part of `elements`."""
        return list(map(slice, self.first.tolist(), [*self.first[1:].tolist(), len(self.elements)]))

    @functools.cached_property
    def part_of_ends(self) -> IntArray:
        """The part of both ends of each of the mesh's elements, or -1 where it is held throughout."""
        found = np.full(self.mesh.ends.shape, -1)
        for index, on in enumerate(self.parts):
            found[self.elements[on]] = index
        return found

    @functools.cached_property
    def _segments(self) -> tuple[IntArray, IntArray]:
        """Where each stretch with one polynomial starts among `elements`, and each part among those."""
        count = len(self.first) - len(self.panels)
        within = [start + panel.first for start, panel in zip(self.first[count:], self.panels, strict=True)]
        starts = np.concatenate([self.first[:count], *within])
        return starts, np.searchsorted(starts, self.first)

    def height_work(self, top_load: FloatArray) -> FloatArray | None:
        """Return the work of the loads on the top flange in the straight lengths, if there are any."""
        lengths = self.lengths
        return load_height_work(lengths, top_load[: len(lengths.twisting)]) if lengths else None

    def critical(
        self,
        modulus: FloatArray,
        compression: FloatArray,
        moment: FloatArray,
        top_load: FloatArray,
        short: Shortcuts = EXACT,
        height: FloatArray | None = None,
    ) -> FloatArray:
        """Return 1 / alpha_cr of each state and part. The first arguments are those of `panel_buckling`.

        A straight length's flexural and lateral-torsional buckling add by Dunkerley's rule. `height` saves
        computing `height_work` again.
        """

        def solve(panel: Panel, on: slice, rows: slice | BoolArray, borrowing: int = 0) -> FloatArray:
            return panel_buckling(
                panel, modulus[rows, on], compression[rows, on], moment[rows, on], top_load[on], borrowing
            )

        found, count = np.empty((len(modulus), len(self.first))), len(self.first) - len(self.panels)
        height = self.height_work(top_load) if height is None else height
        if (lengths := self.lengths) and height is not None:
            on = slice(len(lengths.twisting))
            flexural = flexural_buckling(lengths, modulus[:, on], compression[:, on])
            found[:, :count] = flexural + lateral_torsional_buckling(
                lengths, modulus, moment, height, short.borrowing
            )
        for index, panel in enumerate(self.panels, count):
            found[:, index] = solve(panel, self.parts[index], slice(None), short.borrowing)
        starts, of_parts = self._segments
        stiffest, softest = (each.reduceat(modulus, starts, axis=1) for each in (np.maximum, np.minimum))
        uneven = stiffest > _EVEN * softest
        uneven[len(uneven) - short.guesses :] = False
        if not uneven.any():
            return found
        uneven = np.logical_or.reduceat(uneven, of_parts, axis=1)
        for index in np.flatnonzero(uneven.any(axis=0)).tolist():
            rows, on = uneven[:, index], self.parts[index]
            if index not in self._fine:
                elements, held = self.elements[on], held_nodes(self.mesh)
                self._fine[index] = build_panel(self.mesh, elements, held, self.continuous, fine=True)
            found[rows, index] = np.maximum(found[rows, index], solve(self._fine[index], on, rows))
        return found


def held_nodes(mesh: Mesh) -> set[int]:
    """Return the mesh's nodes that can neither move sideways nor twist."""
    ends = mesh.host[mesh.ends]
    held = {i for i, node in enumerate(mesh.frame.nodes) if node.braced}
    for member in mesh.frame.members:
        on = mesh.elements_of[member.name]
        nearest = [np.abs(mesh.position[on] - at).argmin() for at in member.restraints or ()]
        held.update(ends[on].ravel()[slice(None) if member.restraints is None else nearest].tolist())
    return held


@functools.lru_cache(maxsize=8)
def bracing(mesh: Mesh) -> Bracing | None:
    """Return what can buckle, or None if every member is held throughout."""
    held = held_nodes(mesh)
    free = np.flatnonzero([mesh.frame.members[index].restraints is not None for index in mesh.member])
    if not len(free):
        return None
    continuous: dict[int, FloatArray] = {}
    while True:
        groups = _groups(mesh, held - continuous.keys())
        groups = [group for group in groups if np.isin(group, free).any()]
        lines = [_straight(mesh, group, held - continuous.keys(), held) for group in groups]
        others = [group for group, line in zip(groups, lines, strict=True) if line is None]
        loose = [group for group in others if is_mechanism(mesh, group, held, continuous)]
        if not loose:
            break
        # Continuity gets credit only where nothing else holds a part, as with a cantilever.
        continuous |= _roots(mesh, loose[0], held - continuous.keys())
    straight = [(group, at) for group, at in zip(groups, lines, strict=True) if at is not None]
    ordered = [group for group, _ in straight] + others
    edges = np.cumsum([0, *map(len, ordered)])
    elements, count, lengths = np.concatenate(ordered), len(straight), None
    if straight:
        span = np.concatenate([np.full(len(at), at.max()) for _, at in straight])
        sections = mesh.end_sections.map(lambda size: size[elements[: len(span)]])
        lengths = unbraced_lengths(edges[:count], span, np.concatenate([at for _, at in straight]), sections)
    panels = tuple(build_panel(mesh, group, held, continuous) for group in others)
    return Bracing(mesh, elements, edges[:-1], lengths, panels, continuous)


@functools.lru_cache(maxsize=8)
def weak_in_plane(mesh: Mesh, found: Bracing | None) -> tuple[IntArray, FloatArray]:
    """Return the elements whose straight run buckles sooner in its plane than out of it, and their I / L²."""
    run = mesh.runs.of_member[mesh.member]
    inertia = np.bincount(run, mesh.length * mesh.section.I_y) / mesh.runs.length
    in_plane, out_of_plane = (inertia / mesh.runs.length**2)[run], np.full(len(run), np.inf)
    if found and found.lengths:
        flexibility, first = found.lengths.flexibility, found.lengths.first
        each = np.repeat(np.add.reduceat(flexibility, first), np.diff(first, append=len(flexibility)))
        out_of_plane[found.elements[: len(each)]] = 1 / (np.pi**2 * each)
    for elements in [found.elements[on] for on in found.parts[::-1][: len(found.panels)]] if found else ():
        out_of_plane[elements] = mesh.section.I_z[elements] / mesh.length[elements].sum() ** 2
        if any(
            point.element in elements for point in purlin_points(mesh)
        ):  # far stiffer than its length says
            out_of_plane[elements] = np.inf
    weak = np.flatnonzero(in_plane < out_of_plane)
    return weak, in_plane[weak]


def _groups(mesh: Mesh, forks: Collection[int]) -> list[IntArray]:
    """Return the sets of elements that are joined at nodes other than `forks`."""
    ends = mesh.host[mesh.ends]
    element, end = np.nonzero(~np.isin(ends, list(forks)))
    joined = sparse.csr_array(
        (np.ones(len(element)), (element, ends[element, end])), (len(ends), len(mesh.xy))
    )
    count, label = connected_components(joined @ joined.T, directed=False)
    return [np.flatnonzero(label == each) for each in range(count)]


def _straight(mesh: Mesh, group: IntArray, forks: set[int], held: set[int]) -> FloatArray | None:
    """Return where the elements' ends lie along a plain straight length between two forks, if it is one."""
    ends = mesh.host[mesh.ends[group]]
    nodes, meeting = np.unique(ends, return_counts=True)
    tips, inner = set(nodes[meeting == 1].tolist()), set(nodes[meeting > 1].tolist())
    hinged = {mesh.node_of[joint.node] for joint in mesh.frame.joints if not joint.stiffness}
    if len(tips) != 2 or not tips <= forks or meeting.max() > 2 or inner & (held | hinged):
        return None
    purlins = {int(mesh.host[mesh.ends[point.element, point.end]]) for point in purlin_points(mesh)}
    if inner & purlins or mesh.end_sections.asymmetric[group].any():
        return None
    origin, far = mesh.xy[sorted(tips)]
    axis = (far - origin) / np.hypot(*(far - origin))
    if np.abs(mesh.axis[group] @ axis).min() < math.cos(_NO_KINK / 2):
        return None
    at = (mesh.xy[ends] - origin) @ axis
    order = np.argsort(at.mean(axis=1))
    depth, inertia = (
        np.take_along_axis(each[group], np.argsort(at, axis=1), axis=1)[order]
        for each in (mesh.end_sections.depth, mesh.end_sections.I_z * mesh.end_sections.depth**2)
    )
    haunch = np.abs(np.diff(np.diff(depth)[:, 0] / mesh.length[group][order])) * at.max() / depth.min()
    stepped = np.abs(np.log(inertia[1:, 0] / inertia[:-1, 1])) > math.log(_EVEN)
    return None if stepped.any() or (haunch > _GENTLE).any() else at


def _roots(mesh: Mesh, group: IntArray, forks: set[int]) -> dict[int, FloatArray]:
    """Return the forks of a panel that is a mechanism, each with the axis of a member that it holds."""
    ends = mesh.host[mesh.ends[group]]
    found = {int(node): mesh.axis[group[row]] for (row, _), node in np.ndenumerate(ends) if node in forks}
    if not found:
        names = [node.name for i, node in enumerate(mesh.frame.nodes) if not node.braced and i in ends]
        raise InputError(
            f"the frame is a mechanism out of its plane, as nothing holds {', '.join(names)} sideways (a "
            "hinge or a pinned support turns out of the plane too); brace a node there, or add a restraint."
        )
    return found
