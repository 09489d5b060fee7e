"""Finds parts of a frame or a truss that look joined in a drawing and are not."""

from collections.abc import Mapping, Sequence

import numpy as np

from framerel.errors import InputError

SAME_PLACE = 1e-3  # m

Points = Mapping[str, tuple[float, float]]


def require_joined(points: Points, lines: Mapping[str, Sequence[str]], what: str) -> None:
    """Refuse a node that lies between the ends of a `what`, which is a member or a bar."""
    xy = np.array([complex(*point) for point in points.values()])
    for name, (start, end) in lines.items():
        origin, chord = complex(*points[start]), complex(*points[end]) - complex(*points[start])
        local = (xy - origin) * abs(chord) / chord
        between = (local.real > SAME_PLACE) & (local.real < abs(chord) - SAME_PLACE)
        for index in np.flatnonzero(between & (np.abs(local.imag) < SAME_PLACE)):
            node = list(points)[index]
            raise InputError(
                f"node {node} lies on {what} {name} and is not joined to it, as only ends are. "
                f"Split {name} at {node}; or, if they are to pass each other, move {node} by 2 mm."
            )


def doubled_nodes(points: Points) -> list[str]:
    """Warn of nodes in one place."""
    names, xy = list(points), np.array([complex(*point) for point in points.values()])
    return [
        f"The nodes {names[first]} and {names[second]} are in one place, and are not joined."
        for first, second in np.argwhere(np.triu(np.abs(xy[:, None] - xy) < SAME_PLACE, 1))
    ]
