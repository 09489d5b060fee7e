"""Which way the walls of a single-storey frame fall."""

import functools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from framerel.arrays import FloatArray, IntArray
from framerel.structure.mesh import Mesh

Direction = Literal["inward", "outward"]

_STEEP = 0.9  # the sine of a column's slope
_EXPANSION = 0.011  # of steel from 750 to 860 °C
# These are shares of a wall's height.
_OUT = 0.1  # a wall that gets this far out falls outwards, and one this far in falls inwards
_IN = 0.02  # a wall whose top has come this far in is being pulled down by the roof
_SUNK = 0.2  # a roof that has sunk this far has come down, though it may hang
_DOWN = 0.05  # the roof is on the floor
_EAVES = 2 / 3  # a column goes on as a parapet or past a truss's lower chord, but a second storey is higher
_GONE = 0.4  # a wall that leans this far will not come back, whatever holds it


@dataclass(frozen=True, eq=False)
class Walls:
    """The left and the right wall, each as its nodes from the base up, and the nodes of the roof."""

    xy: FloatArray
    nodes: tuple[IntArray, IntArray]
    roof: IntArray
    bays: tuple[IntArray, IntArray]  # the part of the roof next to each wall

    @functools.cached_property
    def heights(self) -> FloatArray:
        return np.array([np.ptp(self.xy[on, 1]) for on in self.nodes])

    def outward(self, displacement: FloatArray) -> list[FloatArray]:
        """Return how far each wall's nodes have moved outwards from its base, in m."""
        return [
            side * (displacement[on, 0] - displacement[on[0], 0])
            for side, on in zip((-1, 1), self.nodes, strict=True)
        ]

    def reach(self, displacement: FloatArray) -> FloatArray:
        """Return each wall's largest outward movement in m."""
        return np.array([moved.max() for moved in self.outward(displacement)])

    def lean(self, displacement: FloatArray) -> FloatArray:
        """Return how far each wall's top has moved outwards, over its height."""
        return np.array([moved[-1] for moved in self.outward(displacement)]) / self.heights

    def clearance(self, displacement: FloatArray, on: IntArray) -> float:
        """Return the height of the lowest of the roof's nodes `on`, over the roof's before the fire."""
        height = self.xy[:, 1] - max(self.xy[wall[0], 1] for wall in self.nodes)
        return float((height + displacement[:, 1])[on].min() / height[self.roof].min())

    def is_over(self, displacement: FloatArray) -> bool:
        """Return whether the fall has gone as far as it needs to, or can, be followed."""
        clearance = self.clearance(displacement, self.roof)
        drawn_in = clearance < 2 / 3 and self.lean(displacement).max() < -_IN
        return clearance < _DOWN or (drawn_in and self._held(displacement)) or self._swung_out(displacement)

    def direction(self, displacement: FloatArray, *, loose: bool) -> Direction | None:
        """Return the direction at the end of a fall, or None if a wall is left standing.

        The walls are `loose` if a joint has broken, so that the roof may no longer hold them.
        """
        if (self.reach(displacement) > _OUT * self.heights).any():
            return "outward"
        falls_in = (self.lean(displacement) < -_GONE).all() if loose else self._held(displacement)
        return "inward" if falls_in else None

    def _held(self, displacement: FloatArray) -> bool:
        """Return whether each wall is well on its way in, or is held by its own bay's fallen roof.

        The fall of another bay pulls a wall in a little too, but leaves it free to sway out later.
        """
        lean = self.lean(displacement)
        sunk = np.array([-displacement[on, 1].min() for on in self.bays]) > _SUNK * self.heights
        landed = np.array([self.clearance(displacement, on) for on in self.bays]) < _DOWN
        return bool(((lean < -_OUT) | (sunk & ((lean < 0) | landed))).all())

    def _swung_out(self, displacement: FloatArray) -> bool:
        """A roof pushes its walls out as it expands and flattens, then pulls them in. Only more counts."""
        return bool((self.reach(displacement) > _OUT * self.heights + self._pushed).any())

    @functools.cached_property
    def _pushed(self) -> float:
        left, right = (self.xy[on[np.isin(on, self.roof)][-1]] for on in self.nodes)  # the eaves
        half, rise = (right[0] - left[0]) / 2, self.xy[self.roof, 1].max() - min(left[1], right[1])
        return float(2 * (math.hypot(half, rise) - half) + _EXPANSION * half)


@functools.lru_cache(maxsize=8)
def walls(mesh: Mesh) -> Walls | None:
    """Return the outer columns of a frame, if it has one storey and stands on columns at both sides."""
    steep = np.abs(mesh.axis[:, 1]) > _STEEP
    ends, (x, y) = mesh.host[mesh.ends], mesh.xy.T
    feet = sorted((i for i, node in enumerate(mesh.frame.nodes) if node.supported[1]), key=lambda i: x[i])
    if len(feet) < 2:
        return None
    found = _column(ends[steep], y, feet[0]), _column(ends[steep], y, feet[-1])
    lowest = [y[on[0]] + _EAVES * np.ptp(y[on]) - 1e-6 for on in found]  # at which the roof may meet each
    if any(
        (y[np.intersect1d(on[1:], ends[~steep])] < at).any() for on, at in zip(found, lowest, strict=True)
    ):
        return None
    # A valley and a truss's lower chord are part of the roof, and land first. A parapet is not.
    low = np.isin(mesh.member, mesh.member[y[ends].min(axis=1) < min(lowest)])
    roof = np.unique(ends[~steep & ~low])
    if not all(np.isin(on[1:], roof).any() for on in found):
        return None
    left, right = x[feet[0]], x[feet[-1]]
    inner = [at for at in x[feet] if left < at < right]
    bays = roof[x[roof] <= min(inner, default=np.inf)], roof[x[roof] >= max(inner, default=-np.inf)]
    return Walls(mesh.xy, found, roof, bays) if all(map(len, bays)) else None


def _column(steep: IntArray, y: FloatArray, base: int) -> IntArray:
    """Return the nodes from `base` up, along the elements whose ends are `steep`."""
    nodes = [base]
    while (near := steep[(steep == nodes[-1]).any(axis=1)].ravel()).size and y[near].max() > y[nodes[-1]]:
        nodes.append(int(near[y[near].argmax()]))
    return np.array(nodes)
