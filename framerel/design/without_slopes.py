"""What a search uses in place of FORM where the margin jumps, as it does on the way to collapse.

Directions towards failure give only a rough beta. The confirming sample corrects it.
"""

import numpy as np

from framerel.arrays import FloatArray
from framerel.reliability.problem import generator, standard_normal
from framerel.runs.limit_state import LimitState

_WIDER = 1.5  # times the scatter, so that some samples lie on either side of failure
_FARTHEST = 8.0
_WELL_WITHIN = 0.2  # in beta
BISECTIONS = 12


def direction_samples(limit_state: LimitState) -> int:
    return 30 + 3 * len(limit_state.study.space)


def failure_direction(limit_state: LimitState) -> FloatArray:
    """Return the unit vector in standard normal space along which the rank of a sample's margin falls."""
    return _slope(*_wide_sample(limit_state))


def missed_direction(limit_state: LimitState, beta: float) -> FloatArray | None:
    """Return a direction in which the structure fails well within `beta`, if a small sample shows one."""
    if beta <= _WELL_WITHIN:
        return None
    (u, margin), study = _wide_sample(limit_state), limit_state.study
    if not len(failed := u[margin <= 0]):
        return None
    tried = np.array(
        [_slope(u, margin), failed.mean(axis=0), failed[np.linalg.norm(failed, axis=1).argmin()]]
    )
    tried /= np.linalg.norm(tried, axis=1, keepdims=True)
    found = limit_state.ranking(study.header.reliability.demand)(
        study.space.to_physical((beta - _WELL_WITHIN) * tried)
    )
    return next(iter(tried[found <= 0]), None)


def distance_to_failure(limit_state: LimitState, direction: FloatArray) -> float:
    """Return the signed distance along `direction` at which the structure fails, or is unresolved."""
    study, distance = limit_state.study, 0.0
    margin = limit_state.ranking(study.header.reliability.demand)
    for halving in range(1, BISECTIONS + 1):
        stands = margin(study.space.to_physical(distance * direction[None]))[0] > 0
        distance += (_FARTHEST if stands else -_FARTHEST) / 2**halving
    return distance


def _wide_sample(limit_state: LimitState) -> tuple[FloatArray, FloatArray]:
    """Return standard normal points with more than the usual scatter, and their margins."""
    space, plan = limit_state.study.space, limit_state.study.header.reliability
    u = _WIDER * standard_normal(
        "lhs", direction_samples(limit_state), len(space), generator(plan.seed, "direction")
    )
    return u, np.nan_to_num(limit_state.ranking(plan.demand)(space.to_physical(u)), nan=0.0)


def _slope(u: FloatArray, margin: FloatArray) -> FloatArray:
    rank = np.searchsorted(np.sort(margin), margin)
    slope = np.linalg.lstsq(np.c_[u, np.ones(len(u))], rank)[0][:-1]
    return np.asarray(-slope / (np.linalg.norm(slope) or 1.0))
