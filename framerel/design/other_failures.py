"""Holds a design against failure before heating, and against the rest of the fire."""

import functools
import math
from typing import Any

from framerel.design.assessor import Assessment, Assessor, Target
from framerel.design.confirm import Proposal, confirmed
from framerel.design.variants import with_value
from framerel.report import caveats
from framerel.runs import targets
from framerel.runs.close_calls import close_calls
from framerel.runs.other_failures import beside_the_demand, cold_in, own_goal
from framerel.runs.pilot import Pilot
from framerel.runs.plan import coating_warnings
from framerel.study.study import Study

_BISECTIONS = 10


def with_other_failures(
    assessor: Assessor, study: Study, assessment: Assessment, goal: Target
) -> dict[str, Any]:
    """Return a design's or a variant's result with the keys that a run has beside its time demand.

    They come from the assessment's plain sample of t_R, or else from a pilot.
    """
    found = assessment.found
    if not study.in_fire:
        return found
    header, sampled, pilot = study.header, found["sampling"], _pilot(assessor, study)
    own = own_goal(header, goal.given, total=goal.total)
    least = (sampled["ci95"] or [1.0])[0]
    if (resistance := assessment.resistance) is None:
        assessor.stage("pilot sample", pilot.size)
        resistance = pilot.values
    rest = beside_the_demand(pilot, header.reliability.demand, resistance, least, own, own_only=True)
    if (pf := rest["before_heating"]["pf"]) is not None:
        sampled["pf_before_heating"] = pf
    for each in (sampled, rest["whole_fire"] or {}):
        if "targets" in each:
            each["targets"] = targets.with_cold(each["targets"], rest["before_heating"]["targets"])
    warnings = [*found["warnings"], *coating_warnings(study, header.reliability.demand)]
    if pilot.limit_state.may_jump:
        points, values = assessment.sample or (pilot.points, pilot.values)
        rest["close_calls"], doubts = close_calls(
            pilot.limit_state, points, values, header.reliability.demand, assessment.design_point
        )
        warnings += doubts
    return found | rest | {"target_name": own.name, "target_beta_total": own.beta, "warnings": warnings}


def judge_design(assessor: Assessor, study: Study, assessment: Assessment, goal: Target) -> dict[str, Any]:
    """Mark a design as `for_fire_alone` if failure before heating undoes its target.

    It stays a design for the total beta, unless it owes all to the rarity of fire or mostly fails cold.
    """
    found = with_other_failures(assessor, study, assessment, goal)
    cold = found.get("before_heating", {})
    state = cold.get("targets", {}).get(found.get("target_name"), "met")
    if state == "met" or found["verdict"] == "missed":
        return found
    found |= {"verdict": "missed" if state == "missed" else "within_error", "for_fire_alone": True}
    if goal.beta(study) == -math.inf or caveats.least(cold) > 0.5:
        found["status"] = "fails_cold" if state == "missed" else "unconfirmed"
        found |= {"value": None} if "value" in found else {}
    return found


def judge_parameter(assessor: Assessor, base: Study, solved: Assessment, goal: Target) -> dict[str, Any]:
    """Judge a solved parameter. If it fails too often before heating, move it until it does not."""
    at = functools.cache(functools.partial(with_value, base, solved.found["parameter"]))
    found = judge_design(assessor, at(solved.found["sampled_at"]), solved, goal)
    if "for_fire_alone" not in found:
        return found

    def stands(value: float) -> bool:
        own = own_goal(at(value).header, goal.given, total=goal.total)
        pilot = _pilot(assessor, at(value))
        cold = cold_in(pilot, pilot.values, {own.name: own.beta})
        return bool(cold["targets"].get(own.name, "met") == "met")

    weak = found["sampled_at"]
    strong = next((end for end in found["between"] if end != weak and stands(end)), None)
    if strong is None:
        return found
    for _ in range(_BISECTIONS):
        middle = (weak + strong) / 2
        weak, strong = (weak, middle) if stands(middle) else (middle, strong)
    _, moved = confirmed(assessor, goal, lambda _: Proposal("ample", strong, at(strong), math.nan))
    if moved.found["status"] != "ample":
        return found
    kept = {key: value for key, value in found.items() if key != "for_fire_alone"}
    answer = {"status": "found", "value": strong, "sampled_at": strong, "governed_by": "before_heating"}
    answer["value_for_fire_alone"] = found["value"]
    return judge_design(assessor, at(strong), moved.adding(kept | moved.found | answer), goal)


def _pilot(assessor: Assessor, study: Study) -> Pilot:
    return Pilot(assessor.limit_state(study), study.header.reliability.settings())
