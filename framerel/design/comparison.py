"""Variants of a study on the same random numbers, so that small differences between them show."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from framerel.arrays import FloatArray
from framerel.design.assessor import Assessor, Target, describe, expected_form
from framerel.design.other_failures import with_other_failures
from framerel.design.variants import failure_of
from framerel.limit_states.case import values_of
from framerel.reliability.problem import generator, standard_normal
from framerel.reliability.results import Z95
from framerel.reliability.sampling import estimate
from framerel.study.study import Study


def compare_variants(assessor: Assessor, studies: Mapping[str, Study]) -> list[dict[str, Any]]:
    """Return each variant's reliability, and how its pf differs from that of the first."""
    first = next(iter(studies.values()))
    count = assessor.samples(first)
    rows: list[dict[str, Any]] = []
    margins = []
    for (label, study), u in zip(studies.items(), common_numbers(studies.values(), count), strict=True):
        limit_state, points = assessor.limit_state(study), study.space.to_physical(u)
        left = (len(studies) - len(rows)) * (count + expected_form(study))
        assessor.stage(f"{label}: sampling", left)
        outcomes = limit_state.resistances(points) if study.in_fire else ()
        demand = study.header.reliability.demand
        margins.append(values_of(outcomes) - demand if outcomes else limit_state.margin(demand)(points))
        assessor.stage(f"{label}: FORM", left - count)
        assessment = describe(
            limit_state, assessor.form(study), estimate(margins[-1] <= 0, np.isnan(margins[-1])), outcomes
        )
        goal = Target(study.header.reliability.target)
        assessment = replace(assessment, sample=(points, values_of(outcomes)))
        row = with_other_failures(assessor, study, assessment, goal)
        row["target_beta"] = goal.beta(study)
        row["difference"] = paired_difference(margins[0], margins[-1]) if len(margins) > 1 else None
        rows.append({"name": label, "study_sha256": study.fingerprint(), "failure": failure_of(study), **row})
    return rows


def common_numbers(studies: Iterable[Study], count: int) -> Iterator[FloatArray]:
    """Yield each study's standard normal sample, drawn as the first study says.

    Variables of one name share their numbers, whatever their laws and their order.
    """
    studies = list(studies)
    plan = studies[0].header.reliability
    names = list(dict.fromkeys(name for study in studies for name in study.space.names))
    u = standard_normal(plan.sampler, count, len(names), generator(plan.seed, "mcs"))
    for study in studies:
        yield u[:, [names.index(name) for name in study.space.names]]


def paired_difference(before: FloatArray, after: FloatArray) -> dict[str, Any]:
    """Return the change of pf between two sets of margins for the same samples.

    Only samples whose fate changes carry any error. The interval is Wald's with one added to both their
    counts, and an unresolved sample counts against each end of it. The change itself is withheld if
    those samples could matter more than the sampling error.
    """
    count = len(before)
    lost, saved = int(((before > 0) & (after <= 0)).sum()), int(((before <= 0) & (after > 0)).sum())
    most_lost, most_saved = (
        int((~(before <= 0) & ~(after > 0)).sum()),
        int((~(before > 0) & ~(after <= 0)).sum()),
    )

    def upper(more: int, fewer: int) -> float:
        up, down = (more + 1) / (count + 2), (fewer + 1) / (count + 2)
        return min(up - down + Z95 * math.sqrt((up + down - (up - down) ** 2) / (count + 2)), 1.0)

    low, high = -upper(most_saved, lost), upper(most_lost, saved)
    resolved = int((~np.isnan(before) & ~np.isnan(after)).sum())
    error = (upper(lost, saved) + upper(saved, lost)) / 2
    told = resolved and (most_lost - lost + most_saved - saved) / count <= error
    if most_lost + most_saved:
        verdict = "better" if high < 0 else "worse" if low > 0 else "unsure"
    else:
        verdict = "same" if (before <= 0).any() else "no_failures"
    return {
        "pf": (lost - saved) / resolved if told else None,
        "ci95": [low, high],
        "newly_failed": lost,
        "newly_safe": saved,
        "verdict": verdict,
    }
