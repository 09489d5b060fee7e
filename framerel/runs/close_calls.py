"""Tries whether frames that stand owe that to the order of two failures, or to a damped jolt."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from framerel.arrays import BoolArray, FloatArray
from framerel.limit_states.frame.collapse import BOUNDED, WARY, WARY_MEANS
from framerel.runs.limit_state import LimitState

_NEAREST = 20  # the most frames; with fewer collapses than that, as many as there are
_OTHERS = 30  # a jolt can also be a close call far from any collapse
_MANY = 0.25  # of the nearest frames, or of the collapses
_SHORT = 0.2  # in beta; at a beta of 3 that doubles pf


def close_calls(
    limit_state: LimitState,
    points: FloatArray,
    resistance: FloatArray,
    time: float,
    design_point: Sequence[float] = (),
    scores: FloatArray | None = None,
) -> tuple[dict[str, Any], list[str]]:
    """Return how many of a plain sample's frames that stand until `time` fall in a warier analysis.

    With it come warnings if they are many. `scores` are the `points` in standard normal space. A
    `design_point` in that space is tried too, if the sample has no collapse to show where pf comes from.
    """
    space, fell, stood = limit_state.study.space, resistance <= time, resistance > time
    count = int(min(fell.sum(), stood.sum(), _NEAREST))
    ranked = points[stood]
    if count:
        u = space.to_standard(points) if scores is None else scores
        ranked = ranked[np.argsort(u[stood] @ (u[stood].mean(axis=0) - u[fell].mean(axis=0)))]
    # Each of the nearest stands for itself, and each of the others for an equal part of the ranking.
    rest = ranked[count:]
    parts = [*ranked[:count, None], *(np.array_split(rest, min(len(rest), _OTHERS)) if len(rest) else ())]
    tried = [part[len(part) // 2] for part in parts]
    beta = float(np.linalg.norm(design_point))
    if not fell.any() and beta > _SHORT and not space.files:
        tried.append(space.to_physical(np.array(design_point) * (1 - _SHORT / beta)))
    limit_state.progress.stage("close calls", len(tried))
    margins = limit_state.margin(time, WARY)(np.array(tried)) if tried else np.empty(0)
    falls, lost = ~(margins > 0), int(np.isnan(margins).sum())
    warnings = _of_sample(fell, count, [len(part) for part in parts], margins[: len(parts)])
    if falls[len(parts) :].any():
        warnings.append(
            f"pf may be too low. A frame that is {_SHORT:g} standard deviations short of the design point "
            f"does not stand {WARY_MEANS}. {BOUNDED}"
        )
    return {"tried": len(tried), "collapsed": int(falls.sum()) - lost, "unresolved": lost}, warnings


def _of_sample(fell: BoolArray, nearest: int, weights: list[int], margins: FloatArray) -> list[str]:
    """Warn of the `margins` in the warier analysis, of which the `nearest` come first."""
    falls, lost = ~(margins > 0), int(np.isnan(margins).sum())
    more = falls @ weights
    if not more or (falls[:nearest].sum() < _MANY * nearest and more < _MANY * fell.sum()):
        return []
    return [
        f"pf may be too low. Of {len(margins)} sampled frames that stand, {falls.sum()} do not {WARY_MEANS}. "
        + f"That counts {lost} whose analysis is then unresolved. " * bool(lost)
        + f"It would take the sample's pf from {fell.mean():.2g} to roughly "
        f"{fell.mean() + more / len(fell):.2g}. {BOUNDED}"
    ]
