"""A truss's answer by sampling progressive failure, beside that of its cut sets."""

import contextlib
import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize, special

from framerel.reliability.results import Estimate, reliability_index
from framerel.reliability.sampling import McsResult
from framerel.reliability.settings import Settings
from framerel.reliability.systems_normal import any_of_equal
from framerel.study.asking import Asker
from framerel.study.execution import WorkerError
from framerel.study.system import StudySystem

_SAMPLES, _FEW_SAMPLES = 10_000, 500  # in arrays, and one by one
_AIM = 0.15  # CoV of pf
_BUDGET = 150_000
_ENOUGH = 10  # failures and survivals, for a point of the curve
_AGREEMENT = 0.1  # in beta


def with_progressive(
    result: StudySystem, asker: Asker, demand: float, settings: Settings, target: float | None, sampled: Any
) -> StudySystem:
    """Add the sampled answer for one truss. `sampled` is the run's Monte Carlo result, if it has one.

    The target is for the failure of any copy, and so is the time at which it is passed.
    """
    if not isinstance(sampled, McsResult):
        count = settings.samples or (_SAMPLES if asker.in_arrays else _FEW_SAMPLES)
        sampled = asker.solve("mcs", demand, replace(settings, samples=count, target_cov=None), {})
    method, found, spent = "mcs", sampled, sampled.evaluations
    if (
        sampled.precision > _AIM
        and sampled.failures < spent / 2
        and not sampled.unresolved
        and asker.in_arrays
    ):
        rare = replace(settings, samples=None, target_cov=_AIM, budget=settings.budget or _BUDGET)
        # If this gives no answer, direct sampling still bounds pf.
        with contextlib.suppress(WorkerError):
            method, found = "subset", asker.solve("subset", demand, rare, {})
            spent += found.evaluations
    assert isinstance(found, Estimate)
    beta = result.one_copy["beta"] if result.one_copy else result.beta
    summary = {key: getattr(found, key) for key in ("status", "beta", "pf", "ci95", "warnings")}
    summary |= {"method": method, "evaluations": spent, "agrees": None}
    summary["beta_difference"] = None if beta is None or found.beta is None else found.beta - beta
    rho = asker.study.header.system.correlation
    if rho is not None and target is not None:
        target = _of_one_copy(target, result.copies, rho)
    if not sampled.unresolved:
        summary |= _in_time(np.array([each.value for each in asker.again(sampled.points)]) / 60, target)

    if rho is not None and found.ci95:
        bounds = [
            any_of_equal(reliability_index(p), result.copies, rho) if 0 < p < 1 else reliability_index(p)
            for p in found.ci95
        ]
        summary["ci95_all_copies"] = [float(special.ndtr(-each)) for each in bounds]

    notes = []
    if found.ci95 and beta is not None:
        highest, lowest = map(reliability_index, found.ci95)
        summary["agrees"] = lowest - _AGREEMENT <= beta <= highest + _AGREEMENT
        if not summary["agrees"]:
            notes.append(
                f"Cut sets give one truss beta {beta:.2f}, but sampling progressive failure puts it between "
                f"{lowest:.2f} and {highest:.2f}. Cut sets ignore how forces change when a bar fails; trust "
                "the sampled value."
            )
    if not notes and found.beta is None and sampled.failures < sampled.evaluations:
        notes.append("Sampling gave no answer for progressive failure, so the cut sets are unchecked.")
    return replace(result, progressive=summary, warnings=(*result.warnings, *notes))


def _of_one_copy(target: float, copies: int, rho: float) -> float:
    """Return the beta that each copy needs, for all of them together to meet the target."""
    return float(optimize.brentq(lambda b: any_of_equal(b, copies, rho) - target, target - 1, target + 12))


def _in_time(resistance: Any, target: float | None) -> dict[str, Any]:
    """Return beta where the sample can tell it, and when it falls below the target. Times are in min."""
    ordered, count = np.sort(resistance), len(resistance)
    minutes = np.arange(math.ceil(ordered[np.isfinite(ordered)].max(initial=0)) + 1)
    failed = np.searchsorted(ordered, minutes, side="right")
    told = (failed >= _ENOUGH) & (failed <= count - _ENOUGH)
    needed = 0 if target is None else int(count * special.ndtr(-target))
    return {
        "curve": {"time_min": minutes[told], "beta": -special.ndtri(failed[told] / count)},
        "below_target_min": ordered[needed] if _ENOUGH <= needed <= count - _ENOUGH else None,
    }
