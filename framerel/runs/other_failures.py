"""What can undo a target that is met at the time demand: failure before heating, or later in the fire."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from framerel.arrays import FloatArray
from framerel.fire.base import BURNOUT
from framerel.reliability.results import Estimate, Result, contradicts, plain
from framerel.reliability.sampling import McsResult, estimate
from framerel.runs import targets
from framerel.runs.before_heating import before_heating
from framerel.runs.forecast import form_evaluations
from framerel.runs.limit_state import LimitState
from framerel.runs.pilot import FEW, Pilot, is_quick, is_slow
from framerel.study.schema.header import Header


class Goal(NamedTuple):
    """A target's name and total beta. It is `weighted` unless it was given as a beta in the fire."""

    name: str
    beta: float
    weighted: bool


def own_goal(header: Header, given: str | float, *, total: bool = False) -> Goal:
    if isinstance(given, str):
        return Goal(f"EN 1990 {given}", targets.class_beta(given, header.years), True)
    if total:
        return Goal(f"a total β of {given:.2f}", given, True)
    return Goal(*targets.own_total(given, header.p_flashover), False)


def beside_the_demand(
    pilot: Pilot, demand: float, resistance: FloatArray, least: float, own: Goal, *, own_only: bool = False
) -> dict[str, Any]:
    """Return the summary's `before_heating`, `whole_fire` and `cut_short`.

    `resistance` is a plain sample of t_R. Searches go beyond it only for the targets that are met if pf at
    the demand is as low as `least`. With `own_only`, no other target is worth a slow search before heating.
    """
    study = pilot.limit_state.study
    goals = targets.goals(study.header) | {own.name: own.beta}
    at_stake = targets.within_reach(least, study.header.p_flashover, goals)
    weighted = {name: beta for name, beta in at_stake.items() if own.weighted or name != own.name}
    if own_only:
        weighted = {name: beta for name, beta in weighted.items() if name == own.name}
    return {
        "cut_short": study.cut_short,
        "before_heating": cold_in(pilot, resistance, weighted),
        "whole_fire": _whole_fire(pilot, demand, _failed_by(resistance, BURNOUT), at_stake),
    }


def cold_in(pilot: Pilot, resistance: FloatArray, at_stake: Mapping[str, float]) -> dict[str, Any]:
    """Return `before_heating`, starting from a plain sample of t_R."""
    return before_heating(pilot.limit_state, pilot.settings, _failed_by(resistance, 0.0), at_stake)


def _failed_by(resistance: FloatArray, time: float) -> McsResult:
    return estimate(resistance <= time, np.isnan(resistance))


def _whole_fire(
    pilot: Pilot, demand: float, sample: McsResult, at_stake: Mapping[str, float]
) -> dict[str, Any] | None:
    """Return failure at any time of the fire; None for a furnace curve, or if the demand covers the fire."""
    limit_state = pilot.limit_state
    study, fire = limit_state.study.whole_fire(), limit_state.study.model().fire
    end = study.model().limit(study.files) or BURNOUT
    if not (fire.file or fire.natural(study.files)) or demand >= end:
        return None
    if study is not limit_state.study:
        if is_slow(limit_state) and not at_stake:
            return None
        prefix = f"{study.fingerprint()}:"
        limit_state.progress.stage("pilot sample of the whole fire", pilot.size)
        pilot = Pilot(LimitState(study, limit_state.evaluator, limit_state.progress, prefix), pilot.settings)
        sample = pilot.by(end)
    p_flashover = study.header.p_flashover
    method, bounds = "mcs", sample.ci95 or (0.0, 1.0)
    found: Result = sample
    undecided = "unsure" in targets.states(bounds, p_flashover, at_stake).values()
    if study.cfast_variables and undecided:
        limit_state.progress.stage("auto for the whole fire", None)
        shared = pilot.solve("auto", end, {})  # FORM would need as many fires, and these are mostly stored
        if shared.converged and isinstance(shared, Estimate) and shared.ci95:
            method, found, bounds = "auto", shared, shared.ci95
    elif sample.failures < FEW and (undecided or (at_stake and not is_slow(limit_state))):
        limit_state.progress.stage("form for the whole fire", form_evaluations(len(study.space)))
        form = pilot.solve("form", end, {})
        if form.beta is not None and form.pf is not None and not contradicts(bounds, form.beta):
            method, found, bounds = "form", form, (form.pf, form.pf)
        if form.warnings and is_quick(limit_state):
            sampled = pilot.limit_state.solve(
                "subset", end, replace(pilot.settings, samples=None), {"form": form}
            )
            if sampled.converged and isinstance(sampled, Estimate) and sampled.ci95:
                method, found, bounds = "subset", sampled, sampled.ci95
    if (rho := study.header.system.correlation) is not None:
        bounds = targets.of_any_copy(bounds, study.header.system.copies, rho)
    keys = ("status", "beta", "pf", "ci95", "evaluations")
    summary = {"method": method} | {key: getattr(found, key, None) for key in keys}
    summary |= targets.totals(summary, p_flashover, {})
    return plain(
        summary
        | {
            "warnings": () if found is sample else found.warnings,
            "until_min": None if study.cut_short is None else end / 60,
            "cut_short": study.cut_short,
            "targets": targets.states(bounds, p_flashover, at_stake),
        }
    )
