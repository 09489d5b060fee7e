"""One function each for `framerel fragility`, `framerel risk` and `framerel cost`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from framerel.design.annual import annual_risk_of
from framerel.design.assessor import Assessor
from framerel.design.cost import costing_of, least_cost
from framerel.design.fragility import curves_of, fragility_curves, levels_of
from framerel.design.scenarios import Scenario, scenarios_of
from framerel.design.tasks import (
    Options,
    distinct_values,
    one_copy,
    prepared,
    require_one_structure,
    require_plan,
    run_task,
)
from framerel.report.design.results import DesignResults
from framerel.runs.plan import for_demand
from framerel.study.study import GivenStudy, Study


def fragility(
    study: GivenStudy, variable: str, values: Sequence[float], **options: Unpack[Options]
) -> DesignResults:
    """Compute pf at each value of a random variable, or of a key of the study, and fit a lognormal curve.

    A variable is held at each value, and the others follow their law given that. All values share their
    random numbers.
    """
    base = prepared(study, options)
    curves = curves_of(levels_of(base, variable, distinct_values("a fragility curve", values)))

    def work(assessor: Assessor) -> dict[str, Any]:
        return fragility_curves(assessor, variable, curves)

    return run_task("fragility", base, options, work, one_copy([base]))


def annual_risk(
    study: GivenStudy, *, each_compartment: bool = False, **options: Unpack[Options]
) -> DesignResults:
    """Compute the annual probability of failure over the study's [scenarios], and each one's share.

    With `each_compartment`, every compartment of a [building] burns in turn.
    """
    base = prepared(study, options)
    scenarios, warnings = _scenarios(base, each_compartment)

    def work(assessor: Assessor) -> dict[str, Any]:
        return annual_risk_of(assessor, base, scenarios) | {"each_compartment": each_compartment}

    return run_task("annual_risk", base, options, work, warnings + one_copy(each.study for each in scenarios))


def cost_design(
    study: GivenStudy, *, each_compartment: bool = False, **options: Unpack[Options]
) -> DesignResults:
    """Find the one thickness on all exposed members that has the least expected cost, by the study's [cost].

    The fires are those of `annual_risk`.
    """
    base = prepared(study, options)
    require_one_structure(base)
    scenarios, warnings = _scenarios(base, each_compartment)
    costing = costing_of(base, scenarios)

    def work(assessor: Assessor) -> dict[str, Any]:
        return least_cost(assessor, costing) | {"each_compartment": each_compartment}

    return run_task("least_cost", base, options, work, warnings)


def _scenarios(study: Study, each_compartment: bool) -> tuple[list[Scenario], list[str]]:
    found, warnings = scenarios_of(study, each_compartment=each_compartment)
    found = [replace(each, study=for_demand(each.study, each.study.header.reliability)) for each in found]
    for each in found:
        require_plan(each.study)
    return found, warnings
