"""One function for each use of `framerel design`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from scipy.special import ndtr, ndtri

from framerel.design.assessor import Assessor, Target
from framerel.design.comparison import compare_variants
from framerel.design.least_volume import least_volume, require_fixed_thickness
from framerel.design.other_failures import with_other_failures
from framerel.design.parameter import search_range, solve
from framerel.design.prescriptive import combinations, prescribe
from framerel.design.protection_layers import ProtectionLayers, joint_warnings, layers_of
from framerel.design.scenarios import compartments_of
from framerel.design.tasks import (
    Options,
    distinct_values,
    one_copy,
    prepared,
    require_one_structure,
    require_plan,
    run_task,
)
from framerel.design.variants import (
    at_first_check,
    current_value,
    differences,
    failure_of,
    what_if,
    with_value,
)
from framerel.errors import InputError
from framerel.report.design.results import DesignResults
from framerel.report.words import event
from framerel.runs.plan import check_demand, for_demand
from framerel.study.changes import as_tables
from framerel.study.schema.header import ReliabilityTable
from framerel.study.study import GivenStudy, Study, loaded, naming, validate

_AS_GIVEN = "as given"
_LARGEST_PF = 0.1  # that a user might give in place of a beta
_BY_THE_CODE = (
    "A rating rests on critical temperatures, where a member first fails a check, so analysis.failure = "
    '"collapse" has no part in this design. Give --target to design against collapse.'
)


def prescriptive_design(study: GivenStudy, **options: Unpack[Options]) -> DesignResults:
    """Find each member's critical temperature, and the thickness that it needs for each rating.

    `time_min` is one more rating.
    """
    study, rating = loaded(study), options.get("time_min")
    if isinstance(rating, str):
        raise InputError(
            f'--time is "{rating}", but a rating is minutes in ISO 834; give a number, or add --target.'
        )
    check_demand(for_demand(study, study.header.reliability), study.header.reliability)
    base = at_first_check(prepared(study, options))
    with naming(base.name):
        layers = layers_of(base)
        combinations(base)
    followed_down = failure_of(base) != failure_of(study)
    ratings = [*base.header.design.ratings_min, *filter(None, [rating])]

    def work(assessor: Assessor) -> dict[str, Any]:
        found = prescribe(layers, ratings, assessor)
        summary = _layers_summary(layers, [*found.pop("warnings"), *[_BY_THE_CODE] * followed_down])
        return summary | {"status": found["status"], "prescriptive": found}

    return run_task("prescriptive", base, options, work)


def reliability_design(
    study: GivenStudy,
    target: str | float | None = None,
    *,
    total: bool = False,
    parameter: str | None = None,
    between: Sequence[float] | None = None,
    **options: Unpack[Options],
) -> DesignResults:
    """Find the least protection, member by member, that reaches a target, and confirm it by sampling.

    `target` is "RC1" to "RC3", or a beta: the `total` one, or else that given flashover. By default it is the
    study's. With `parameter`, a key of the study, that number is solved for instead, `between` two values.
    """
    base = prepared(study, options)
    require_plan(base)
    if total and target is None:
        raise InputError("--total says what kind of beta the target is; give --target too.")
    require_one_structure(base)
    plan = (
        base.header.reliability
        if target is None
        else validate(ReliabilityTable, as_tables({"target": target}))
    )
    goal, doubts = Target(plan.target, total), _like_a_probability(plan.target)
    if parameter is not None:
        ends = search_range(base, parameter, between)

        def work(assessor: Assessor) -> dict[str, Any]:
            found = solve(assessor, base, parameter, ends, goal)
            return {"status": found["status"], "warnings": found.pop("warnings"), "reliability": found}

        return run_task("parameter", base, options, work, doubts)
    if between is not None:
        raise InputError("--between is the range of a parameter; name one with --solve.")
    with naming(base.name):
        layers = layers_of(base)
        require_fixed_thickness(layers)
    least = partial(_least_beside_prescriptive, layers=layers, goal=goal)
    return run_task("least_protection", base, options, least, doubts)


def sweep(
    study: GivenStudy, parameter: str, values: Sequence[float], **options: Unpack[Options]
) -> DesignResults:
    """Compute the reliability for each value of a key of the study, on the same random numbers."""
    base = prepared(study, options)
    current_value(base, parameter)
    numbers = distinct_values("a sweep", values)
    studies = {repr(value).removesuffix(".0"): with_value(base, parameter, value) for value in numbers}
    return _compared("sweep", base, studies, options, {"parameter": parameter, "values": numbers})


def compare(
    study: GivenStudy,
    variants: Mapping[str, GivenStudy] | None = None,
    **options: Unpack[Options],
) -> DesignResults:
    """Compare a study with its variants, on the same random numbers.

    A variant is another study, or changes such as `{"steel.fy_MPa": 355}`. By default they are the study's
    [design.what_if] tables.
    """
    base = prepared(study, options)
    given = base.header.design.what_if if variants is None else variants
    if not given:
        raise InputError(f"{base.name} has no variants; add [design.what_if.NAME] tables, or give --against.")
    if _AS_GIVEN in given:
        raise InputError(f'"{_AS_GIVEN}" is the name of the study itself; rename that variant.')
    studies, changes = {_AS_GIVEN: base}, {}
    for name, other in given.items():
        own = what_if(base, name, other) if isinstance(other, Mapping) else prepared(other, options)
        studies[name] = own
        changes[name] = differences(base.data, own.data)
    return _compared("comparison", base, studies, options, {"changes": changes})


def _like_a_probability(target: str | float) -> list[str]:
    """Warn of a target that was probably meant as a pf. As a beta, it lets half the samples fail."""
    if isinstance(target, str) or not 0 < target <= _LARGEST_PF:
        return []
    return [
        f"The target {target:g} is taken as a β, which allows a pf of {ndtr(-target):.2f}. For a pf of "
        f"{target:g}, give the target {-ndtri(target):.2f}."
    ]


def _compared(
    task: str, base: Study, studies: Mapping[str, Study], options: Options, extras: Mapping[str, Any]
) -> DesignResults:
    first, warnings = next(iter(studies.values())), one_copy(studies.values())
    for name, study in studies.items():
        require_plan(study)
        warnings += [f"{name}: {warning}" for warning in study.warnings if warning not in base.warnings]
        if study.header.reliability.time_min != first.header.reliability.time_min and task != "sweep":
            warnings.append(f"{name} has another time demand; give --time to use one for all.")
        if failure_of(study) != failure_of(base):
            warnings.append(
                f"For {name}, pf is that of {event({'failure': failure_of(study)})}, unlike the others."
            )

    def work(assessor: Assessor) -> dict[str, Any]:
        rows = compare_variants(assessor, studies)
        sure = all(row["sampling"]["status"] == "converged" for row in rows)
        return {
            "status": "found" if sure else "unconfirmed",
            "warnings": [*warnings, *(doubt for row in rows for doubt in row.pop("warnings"))],
            **extras,
            "variants": rows,
        }

    return run_task(task, base, options, work)


def _least_beside_prescriptive(assessor: Assessor, layers: ProtectionLayers, goal: Target) -> dict[str, Any]:
    """Return the least protection, and the prescriptive design for the first rating that covers the time."""
    study = layers.study
    found = least_volume(assessor.before(assessor.expected(study)), layers, goal)
    attempt = len(found["attempts"]) - 1
    warnings, minutes = found.pop("warnings"), study.header.reliability.time_min or 0.0
    summary = {"status": found["status"], "reliability": found, "prescriptive": None}
    if isinstance(minutes, str):  # no rating stands for burnout
        return _layers_summary(layers, warnings) | summary
    rating = min((r for r in study.header.design.ratings_min if r >= minutes), default=minutes)
    try:
        prescribed = prescribe(replace(layers, study=at_first_check(study)), [rating], assessor)
    except InputError as error:
        prescribed = {}
        if study.header.kind != "truss":
            warnings.append(f"There is no prescriptive design beside this one: {error}")
    else:
        warnings += prescribed.pop("warnings")
        for design in prescribed["ratings"]:
            if math.isfinite(design["volume_l"]):
                coated = layers.checked(list(design["thickness_mm"].values()))
                design |= with_other_failures(
                    assessor, coated, assessor.assess(coated, f"R{rating:g}", attempt), goal
                )
                warnings += [*coated.warnings, *design.pop("warnings")]
    return _layers_summary(layers, warnings) | summary | {"prescriptive": prescribed or None}


def _layers_summary(layers: ProtectionLayers, warnings: Sequence[str]) -> dict[str, Any]:
    members = {
        layer.member.name: {
            "protection": layer.product,
            "area_m2": layer.area,
            "thickness_range_mm": [layer.thinnest, layer.thickest],
        }
        for layer in layers.each
    }
    every, burning = compartments_of(layers.study)
    return {
        "members": members,
        "other_compartments": len(every) - len(burning),
        "warnings": [*joint_warnings(layers), *warnings],
    }
