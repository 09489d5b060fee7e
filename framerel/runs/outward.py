"""The probability that a portal collapses outwards by the time demand, for the design of its walls."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from framerel.arrays import BoolArray
from framerel.limit_states.case import Outcome, values_of
from framerel.limit_states.frame.case import FrameCase
from framerel.limit_states.frame.walls import walls
from framerel.reliability.problem import generator
from framerel.reliability.results import CONVERGED, Estimate, Result, plain, reliability_index
from framerel.reliability.sampling import McsResult, estimate
from framerel.runs import targets
from framerel.runs.limit_state import LimitState
from framerel.runs.pilot import FEW, Pilot
from framerel.study.study import Study

FOLLOWED = 200  # the most collapses that are analysed again, down to the floor


def has_walls(study: Study) -> bool:
    """Return whether the frame has one storey on columns at both sides, so that its fall has a direction."""
    case = study.case(study.means)
    return isinstance(case, FrameCase) and walls(case.structure.mesh) is not None


def outward_collapse(pilot: Pilot, results: Mapping[str, Result], demand: float) -> dict[str, Any]:
    """Return the summary's `outward_collapse`, from the sample with the narrowest interval of pf."""
    limit_state = pilot.limit_state
    usable = {
        name: each
        for name, each in results.items()
        if isinstance(each, Estimate) and each.rare and not each.rare.survival
        if each.converged or isinstance(each, McsResult)
    }
    method = min(usable, key=lambda name: np.ptp(usable[name].ci95 or (0.0, 1.0)), default="pilot")
    if isinstance(best := usable.get(method), McsResult):
        found = counted(limit_state.again(best.points), demand)
    elif best:
        found = _weighted(best, limit_state, pilot.settings.seed)
    elif pilot.by(demand).failures >= FEW:
        found = counted(limit_state.again(pilot.points), demand)
    else:
        return {"method": None, "status": "not_sampled", "beta": None, "pf": None, "ci95": None}
    if (copies := limit_state.study.header.system.copies) > 1:
        # The copies' correlation is between margins, and says nothing of directions. These hold for any.
        found |= {
            "copies": copies,
            "ci95_all_copies": (found["ci95"][0], min(copies * found["ci95"][1], 1.0)),
        }
    return plain({"method": method} | found | targets.totals(found, limit_state.study.header.p_flashover, {}))


def counted(outcomes: Sequence[Outcome], demand: float) -> dict[str, Any]:
    """Return the estimate of a plain sample. One with no answer, or a fall with no direction, bounds it."""
    resistance, (outward, unknown) = values_of(outcomes), _directions(outcomes)
    fallen = resistance <= demand
    outward, unknown = outward & fallen, unknown & fallen
    found = estimate(outward, unknown | np.isnan(resistance))
    answer = {key: getattr(found, key) for key in ("status", "beta", "pf", "ci95")}
    return answer | _counts(outward[fallen], unknown[fallen])


def _weighted(found: Estimate, limit_state: LimitState, seed: int) -> dict[str, Any]:
    """Return pf times the outward share of its collapses, which are followed to the floor for this."""
    assert found.rare
    sample = found.rare.at_most(FOLLOWED, generator(seed, "direction"))
    distinct, back = np.unique(sample.points, axis=0, return_inverse=True)  # a chain repeats its points
    limit_state.progress.stage("direction of collapse", len(distinct))
    outward, unknown = (each[back.ravel()] for each in _directions(limit_state.resistances(distinct)))
    least, most = (float(np.average(each, weights=sample.weights)) for each in (outward, outward | unknown))
    return of_share(found, least, most, sample.effective) | _counts(outward, unknown)


def of_share(found: Estimate, least: float, most: float, count: float) -> dict[str, Any]:
    """Return the probability of a part of the failures, whose share is from `least` to `most`.

    The share's interval is Clopper and Pearson's for the effective `count` of failures, and its ends are
    multiplied by those of pf. That is wider than the two errors need, as they are nearly independent.
    """
    assert found.pf is not None
    assert found.ci95
    low = special.betaincinv(least * count, (1 - least) * count + 1, 0.025) if least > 0 else 0.0
    high = special.betaincinv(most * count + 1, (1 - most) * count, 0.975) if most < 1 else 1.0
    unresolved = float(np.ptp(found.pf_bounds or (0.0, 0.0)))  # any of those may fall outwards
    interval = found.ci95[0] * low, found.ci95[1] * high + unresolved * (1 - high)
    # As for pf itself, what is unknown must not outweigh the error of sampling.
    settled = least > 0 and most - least <= least - low
    pf = found.pf * least / (1 - (most - least)) if settled else None
    status = CONVERGED if settled else "no_failures" if most == 0 else "unresolved"
    return {"status": status, "beta": pf and reliability_index(pf), "pf": pf, "ci95": interval}


def _directions(outcomes: Sequence[Outcome]) -> tuple[BoolArray, BoolArray]:
    """Return which samples fell outwards, and which are not known to have fallen either way."""
    modes = np.array([each.mode for each in outcomes])
    return modes == "collapse_outward", ~np.isin(modes, ("collapse_outward", "collapse_inward"))


def _counts(outward: BoolArray, unknown: BoolArray) -> dict[str, Any]:
    counts = {"outward": outward, "inward": ~(outward | unknown), "unknown": unknown}
    return {"collapses": {key: int(each.sum()) for key, each in counts.items()}}
