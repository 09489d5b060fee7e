"""Confirming samples that cost less than a plain one, and say as much."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from framerel.arrays import FloatArray
from framerel.limit_states.case import Outcome, values_of
from framerel.reliability.form import WIDE_PROBES, FormResult, all_design_points
from framerel.reliability.form_warnings import CUT_SHORT
from framerel.reliability.methods import run_method
from framerel.reliability.mixture import about_points, guarded, widened
from framerel.reliability.results import Result
from framerel.reliability.sampling import McsResult
from framerel.reliability.screening import ScreenedResult, screened_sampling
from framerel.reliability.settings import Settings
from framerel.runs.evaluations import time_margin
from framerel.runs.limit_state import LimitState

_WIDER_LOOK = 20  # evaluations for each variable, and for five more, beside FORM's wide probes


def screened(
    limit_state: LimitState,
    settings: Settings,
    form: FormResult,
    method: str,
    announce: Callable[[int], None],
) -> tuple[ScreenedResult | None, Sequence[Outcome]]:
    """Return the estimate of "mcs" or "importance" with fewer evaluations, and the t_R of a plain sample."""
    space, demand = limit_state.study.space, limit_state.study.header.reliability.demand
    margin, count, seed = limit_state.ranking(demand), settings.samples or 0, settings.seed
    if method == "importance":
        if space.files or limit_state.may_jump:  # the design points are each file's own, or may be false
            return None, ()
        points = np.array([point.u for point in form.design_points])
        if settings.design_points > 1:
            wider = replace(settings, budget=WIDE_PROBES + _WIDER_LOOK * (len(space) + 5))
            points = all_design_points(margin, space, limit_state.with_hot_side(wider, demand), form)[0]
        mixture = guarded(about_points(points), abs(form.beta or 0.0))
        found = screened_sampling(margin, margin, space, count, seed, mixture, announce)
        if found and CUT_SHORT in form.warnings:  # FORM may have had no time for some way of failing
            found = replace(found, warnings=(*found.warnings, CUT_SHORT))
        return found, ()

    def by_time(points: FloatArray) -> FloatArray:
        return time_margin(values_of(limit_state.resistances(points)), demand)

    found = screened_sampling(margin, by_time, space, count, seed, widened(len(space), 0.0), announce)
    if found is None:
        return None, ()
    return found, in_proportion(limit_state.again(found.plain_points), demand, found.pf)


def in_a_furnace(limit_state: LimitState, settings: Settings) -> tuple[Result, Sequence[Outcome]]:
    """Return Monte Carlo on the margin, which is quicker than t_R, and the t_R of the failures alone.

    Nothing is said of a furnace curve after the time demand, so the other samples count as never failing.
    """
    demand = limit_state.study.header.reliability.demand
    found = run_method("mcs", limit_state.margin(demand), limit_state.study.space, settings)
    assert isinstance(found, McsResult)
    outcomes = [Outcome(math.inf)] * len(found.values)
    if len(rows := np.flatnonzero(~(found.values > 0))):
        for row, outcome in zip(rows.tolist(), limit_state.again(found.points[rows]), strict=True):
            outcomes[row] = outcome
    return found, outcomes


def in_proportion(outcomes: Sequence[Outcome], demand: float, pf: float | None) -> Sequence[Outcome]:
    """Return the most of a small sample in which the share `pf` fails by `demand`.

    Failure before heating is then never likelier than pf, nor failure in the whole fire less likely.
    """
    failed = [each for each in outcomes if each.value <= demand]
    standing = [each for each in outcomes if each.value > demand]
    if pf is None or not (failed and standing):
        return outcomes
    size = min(len(failed) / pf, len(standing) / (1 - pf))
    unresolved = [each for each in outcomes if np.isnan(each.value)]
    return [*failed[: round(size * pf)], *standing[: round(size * (1 - pf))], *unresolved]
