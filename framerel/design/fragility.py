"""The probability of failure against one variable or key, on common random numbers."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from framerel.arrays import FloatArray
from framerel.design.assessor import Assessor, sample_size, share_failing_cold
from framerel.design.comparison import common_numbers
from framerel.design.variants import at_first_check, current_value, failure_of, require_whole_key, with_value
from framerel.errors import InputError
from framerel.limit_states.case import Outcome, values_of
from framerel.reliability.distributions import FileChoice
from framerel.reliability.fragility_fit import fit_fragility
from framerel.reliability.results import plain, reliability_index
from framerel.reliability.sampling import binomial_interval
from framerel.reliability.variables import RandomVector
from framerel.runs.close_calls import close_calls
from framerel.runs.limit_state import LimitState
from framerel.runs.plan import check_plan, coating_warnings
from framerel.runs.samples import mode_shares
from framerel.study.changes import changed, holder_of, parse_key
from framerel.study.schema.base import texts_in
from framerel.study.schema.kind import BatchModel
from framerel.study.schema.messages import require_name
from framerel.study.study import KINDS, Study, naming


@dataclass(frozen=True)
class Level:
    """One value of the curve: the study at it, and the variable that is held at it, if it is one."""

    value: float
    study: Study
    held: str | None = None

    def points(self, u: FloatArray) -> FloatArray:
        space = self.study.space
        return space.to_physical(u) if self.held is None else given_value(space, u, self.held, self.value)

    def limit_state(self, assessor: Assessor) -> LimitState:
        found = assessor.limit_state(self.study)
        # A variable that changes the heating keeps samples out of arrays only for as long as it varies.
        if issubclass(KINDS[self.study.header.kind], BatchModel):
            found.in_arrays = found.batch.shaping.keys() <= {self.held}
        return found


def given_value(space: RandomVector, u: FloatArray, name: str, value: float) -> FloatArray:
    """Return physical points from the law of the other variables, given that one has this value.

    In Nataf's model their normal scores move with its own, each by its correlation with it.
    """
    index = space.names.index(name)
    if _is_correlated(space, name):
        axis = space.cholesky[index]  # a unit vector, along which u sets the variable's score
        score = float(space.marginals[index].to_normal(np.asarray(value)))
        u = u + np.outer(score - (u * axis).sum(axis=1), axis)
    points = space.to_physical(u)
    points[:, index] = value
    return points


def _is_correlated(space: RandomVector, name: str) -> bool:
    return bool(np.count_nonzero(space.correlation[space.names.index(name)]) > 1)


def variable_for(study: Study, name: str) -> str | None:
    """Return the random variable that `name` is, or that stands at that key alone; None for another key."""
    if name in study.variables:
        return name
    keys = parse_key(name)
    with naming(study.name):
        require_whole_key(study, name)
        if len(keys) == 1:  # a study's own keys are all inside tables
            require_name("--variable", name, study.variables, "variable, and a key is written TABLE.KEY")
        if keys[0] == "variables" and len(keys) == 2:
            require_name("the variable", str(keys[1]), study.variables, "variable")
            return str(keys[1])
        if keys[0] in ("flashover", "scenarios", "cost", "design", "system", "published"):
            raise InputError(f"{name} does not change pf given the fire, so it has no curve; name another.")
        holder = holder_of(changed(study.data, {}), keys)
        text = holder.get(keys[-1]) if isinstance(holder, dict) else holder[keys[-1]]
        if isinstance(text, str) and (named := study.named_in(text)):
            uses = sum(named[0] in study.named_in(each) for _, each in texts_in(study.body))
            if text in named and uses == 1:
                return text
            raise InputError(
                f'{name} is "{text}", and a number there would cut it off from the variable; give '
                f"--variable {named[0]}."
            )
    current_value(study, name)
    return None


def levels_of(study: Study, name: str, values: Sequence[float]) -> list[Level]:
    """Return the levels in rising order, each checked like a file."""
    held = variable_for(study, name)
    levels = [Level(v, study if held else with_value(study, name, v), held) for v in sorted(values)]
    for level in levels:
        plan = level.study.header.reliability
        check_plan(level.study, plan.model_copy(update={"sobol_samples": None}))
        if held:
            _require_possible(study, held, level.value)
    return levels


def _require_possible(study: Study, name: str, value: float) -> None:
    space = study.space
    law = space.marginals[space.names.index(name)]
    with naming(f"{study.name} with {name} = {value:g}"):
        if isinstance(law, FileChoice):
            raise InputError(
                "it only numbers fire.files, so it has no curve; `framerel run` gives each file's pf."
            )
        if _is_correlated(space, name) and not np.isfinite(law.to_normal(np.asarray(value))):
            raise InputError(
                "its law never reaches that value, so the variables that are correlated with it have no law "
                "there; take it out of --values."
            )
        if study.in_fire:
            study.case(study.means | {name: value})
            study.model(study.means | {name: value}).require_time(
                study.files, study.header.reliability.demand
            )


def curves_of(levels: Sequence[Level]) -> dict[str | None, list[Level]]:
    """Return the levels for each kind of failure that applies, the study's own first.

    A frame that is followed to collapse passes its first failed check on the way, so it has both curves.
    """
    first = levels[0].study
    curves = {failure_of(first): list(levels)}
    if first.header.kind == "frame" and "collapse" in curves:
        stopped = functools.cache(at_first_check)
        curves["first_check"] = [replace(each, study=stopped(each.study)) for each in levels]
    return curves


def fragility_curves(
    assessor: Assessor, name: str, curves: Mapping[str | None, Sequence[Level]]
) -> dict[str, Any]:
    """Return the summary's own keys: the points and the fit of the study's failure, and of any other."""
    levels = next(iter(curves.values()))
    count = sample_size(levels[0].limit_state(assessor), levels[0].held)
    assessor.stage("fragility", count * len(levels) * len(curves))
    found = {failure: _curve(assessor, name, each, count) for failure, each in curves.items()}
    own = next(iter(found.values()))
    warnings = [warning for curve in found.values() for warning in curve.pop("warnings")]
    withheld = any(point["pf"] is None for curve in found.values() for point in curve["points"])
    return {
        "status": "unresolved" if withheld else "found",
        "variable": name,
        "held": levels[0].held,
        "samples": count,
        **own,
        "curves": {failure or "failure": curve for failure, curve in found.items()},
        "warnings": warnings,
    }


def _curve(assessor: Assessor, name: str, levels: Sequence[Level], count: int) -> dict[str, Any]:
    points, margins = [], []
    doubts: dict[str, list[float]] = {}
    scores = list(common_numbers([each.study for each in levels], count))
    for level, u in zip(levels, scores, strict=True):
        study, limit_state = level.study, level.limit_state(assessor)
        demand, more, notes = study.header.reliability.demand, {}, list(study.warnings)
        if study.in_fire:
            outcomes = _until_demand(assessor, limit_state, level.points(u))
            resistance = values_of(outcomes)
            margins.append(resistance - demand)
            more = {"pf_before_heating": share_failing_cold(resistance)}
            notes += [*_doubts(level, outcomes), *limit_state.fires.warnings()]
        else:
            margins.append(limit_state.margin(demand)(level.points(u)))
        points.append({"value": level.value, **point_of(margins[-1]), **more})
        for note in dict.fromkeys(notes):
            doubts.setdefault(note, []).append(level.value)
    tried = {}
    if levels[0].limit_state(assessor).may_jump:
        # At one level only, as the trial is dear: where most samples lie near collapse.
        row = int(np.argmin([abs((each <= 0).mean() - 0.5) + (each <= 0).all() for each in margins]))
        level, u = levels[row], scores[row]
        demand = level.study.header.reliability.demand
        counts, notes = close_calls(
            level.limit_state(assessor), level.points(u), margins[row] + demand, demand, scores=u
        )
        tried["close_calls"] = {"value": level.value, **counts}
        doubts |= {note: [level.value] for note in notes}
    warnings = [
        note if len(at) == len(levels) else f"At {name} = {', '.join(f'{value:g}' for value in at)}: {note}"
        for note, at in doubts.items()
    ]
    fit = fit_fragility(np.array([level.value for level in levels]), np.array(margins))
    return {"points": points, "fit": plain(fit), **tried, "warnings": warnings}


def _until_demand(assessor: Assessor, limit_state: LimitState, points: FloatArray) -> Sequence[Outcome]:
    """Return each sample's t_R. A frame is followed to collapse only if it fails a check by the time demand.

    The others keep the time of their first failed check, which the other curve needs anyway.
    """
    if not limit_state.may_jump:
        return limit_state.resistances(points)
    study = limit_state.study
    outcomes = list(assessor.limit_state(at_first_check(study)).resistances(points))
    if len(rows := np.flatnonzero(~(values_of(outcomes) > study.header.reliability.demand))):
        for row, outcome in zip(rows.tolist(), limit_state.resistances(points[rows]), strict=True):
            outcomes[row] = outcome
    return outcomes


def _doubts(level: Level, outcomes: Sequence[Outcome]) -> list[str]:
    study, demand = level.study, level.study.header.reliability.demand
    model = study.model(study.means | ({level.held: level.value} if level.held else {}))
    found = [*coating_warnings(study, demand), *model.doubts(mode_shares(outcomes, demand))]
    found += model.warnings(study.files) if level.held else []
    lost = next((each for each in outcomes if math.isnan(each.value)), None)
    return found + ([f"The first unresolved sample: {lost.note}"] if lost else [])


def point_of(margins: FloatArray) -> dict[str, Any]:
    """Return pf among the resolved samples, with an interval that counts the others against both its ends.

    No failures give a pf of 0, and no survivals one of 1. pf is withheld if the unresolved samples could
    matter more than the sampling error.
    """
    count, failures, unresolved = len(margins), int((margins <= 0).sum()), int(np.isnan(margins).sum())
    pf = None
    if resolved := count - unresolved:
        low, high = binomial_interval(failures, failures, resolved)
        share = failures / resolved
        pf = share if unresolved / count <= min(max(share - low, high - share), 0.1) else None
    return {
        "pf": pf,
        "ci95": binomial_interval(failures, failures + unresolved, count),
        "beta": None if pf is None else reliability_index(pf),
        "failures": failures,
        "unresolved": unresolved,
    }
