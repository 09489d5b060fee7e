"""Tries whether a sample's frames that stand owe that to the order of two failures, or to a damped jolt."""

import numpy as np

from framerel.arrays import FloatArray
from framerel.limit_states.frame.collapse import WARY, WARY_MEANS
from framerel.runs.limit_state import LimitState

_TRIED = 20  # the most frames; with fewer collapses than that, as many as there are
_MANY = 0.25  # of those


def close_calls(
    limit_state: LimitState, points: FloatArray, resistance: FloatArray, time: float
) -> list[str]:
    """Warn if the frames that came nearest to a collapse by `time` often fall in a warier analysis."""
    fell, stood = resistance <= time, resistance > time
    if not (count := int(min(fell.sum(), stood.sum(), _TRIED))):
        return []
    u = limit_state.study.space.to_standard(points)
    towards = u[stood] @ (u[fell].mean(axis=0) - u[stood].mean(axis=0))
    limit_state.progress.stage("close calls", count)
    again = limit_state.margin(time, WARY)(points[stood][np.argsort(-towards)[:count]])
    if (more := int((~(again > 0)).sum())) < _MANY * count:
        return []
    return [
        f"Of the {len(points)} samples, {fell.sum()} collapse. Of the {count} others that come nearest, "
        f"{more} do not stand {WARY_MEANS}. So pf may be too low. The probability of the first failed check "
        "bounds it from above."
    ]
