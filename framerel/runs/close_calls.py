"""Tries whether a sample's frames that stand owe that to the order of two failures, or to a damped jolt."""

import numpy as np

from framerel.arrays import FloatArray
from framerel.limit_states.frame.collapse import WARY, WARY_MEANS
from framerel.runs.limit_state import LimitState

_NEAREST = 20  # the most frames; with fewer collapses than that, as many as there are
_OTHERS = 30  # a jolt can also be a close call far from any collapse
_MANY = 0.25  # of the nearest frames, or of the collapses


def close_calls(
    limit_state: LimitState, points: FloatArray, resistance: FloatArray, time: float
) -> list[str]:
    """Warn if many of the frames that stand until `time` fall in a warier analysis."""
    fell, stood = resistance <= time, resistance > time
    if not (count := int(min(fell.sum(), stood.sum(), _NEAREST))):
        return []
    u = limit_state.study.space.to_standard(points)
    ranked = points[stood][np.argsort(u[stood] @ (u[stood].mean(axis=0) - u[fell].mean(axis=0)))]
    # Each of the nearest stands for itself, and each of the others for an equal part of the ranking.
    rest = ranked[count:]
    parts = [*ranked[:count, None], *(np.array_split(rest, min(len(rest), _OTHERS)) if len(rest) else ())]
    limit_state.progress.stage("close calls", len(parts))
    falls = ~(limit_state.margin(time, WARY)(np.array([part[len(part) // 2] for part in parts])) > 0)
    more = falls @ [len(part) for part in parts]
    if falls[:count].mean() < _MANY and more < _MANY * fell.sum():
        return []
    return [
        f"pf may be too low. Of {len(parts)} sampled frames that stand, {falls.sum()} do not {WARY_MEANS}. "
        f"That would take the sample's pf from {fell.mean():.2g} to roughly "
        f"{fell.mean() + more / len(points):.2g}. The probability of the first failed check bounds it "
        "from above."
    ]
