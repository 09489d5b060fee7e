"""Runs the reliability methods on many variants of a study, with one set of workers and one store."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from framerel.arrays import FloatArray
from framerel.design.screened import in_a_furnace, screened
from framerel.execution import Evaluator
from framerel.execution.progress import Progress
from framerel.limit_states.case import Outcome, values_of
from framerel.reliability.form import WIDE_PROBES, FormResult, doubts
from framerel.reliability.form_warnings import CURVED, RIVALS
from framerel.reliability.results import Estimate, Result, beta_bounds
from framerel.reliability.sampling import McsResult
from framerel.reliability.screening import FEWEST, ScreenedResult
from framerel.reliability.settings import Settings
from framerel.reliability.shared_fires import MOST_FIRES
from framerel.runs import samples, targets
from framerel.runs.limit_state import LimitState
from framerel.runs.pilot import FEW, Pilot, is_quick
from framerel.study.schema.fire import FURNACE_GOES_ON
from framerel.study.study import KINDS, Study

T = TypeVar("T")

_SAMPLES, _SAMPLES_IN_ARRAYS = 2000, 20_000
_FORM_BUDGET = 50  # analyses for each variable; at a corner between members, FORM would take thousands
TO_TWO_DIGITS = {"tolerance": 0.005, "direction_tolerance": 0.1}  # of a frame's beta, which sampling checks
_NO_FORM = FormResult(status="not_run")
_USUAL_FORM = 12  # analyses for each variable, for the time left
_SCREENED = 11  # analyses of a screened sample over the root of its size, for the time left
_ENOUGH_FAILURES = 50  # with fewer expected, importance sampling takes the place of Monte Carlo


@dataclass(frozen=True)
class Target:
    """A reliability class, or a beta: the `total` one, or else that given flashover."""

    given: str | float
    total: bool = False

    def total_beta(self, study: Study) -> float | None:
        if not isinstance(self.given, str):
            return self.given if self.total else None
        return targets.class_beta(self.given, study.header.years)

    def beta(self, study: Study) -> float:
        """Return the beta needed given flashover: minus infinity if the fire is too rare to need any."""
        if (total := self.total_beta(study)) is None:
            return float(self.given)
        needed = targets.required_beta(total, study.header.p_flashover)
        return -math.inf if needed is None else needed

    def summary(self, study: Study) -> dict[str, Any]:
        name = self.given if isinstance(self.given, str) else None
        return {"class": name, "beta": self.beta(study), "beta_total": self.total_beta(study)}


@dataclass(frozen=True)
class Assessment:
    """What is said of a design, and the t_R of a plain sample of it, if one was drawn."""

    found: dict[str, Any]
    resistance: FloatArray | None = None
    sample: tuple[FloatArray, FloatArray] | None = None  # points with their t_R, to try for close calls
    design_point: Sequence[float] = ()  # in standard normal space

    def adding(self, keys: Mapping[str, Any]) -> "Assessment":
        return replace(self, found={**self.found, **keys})


@dataclass(frozen=True)
class Assessor:
    evaluator: Evaluator
    progress: Progress
    later: int = 0  # evaluations that the command is expected to make after the work in hand

    def before(self, evaluations: int) -> "Assessor":
        """Return the assessor for work that about this many more evaluations will follow."""
        return replace(self, later=self.later + evaluations)

    def stage(self, label: str, evaluations: int) -> None:
        """Announce a stage with all that is still to come, so that the time left is the whole command's."""
        self.progress.stage(label, evaluations + self.later or None)

    def limit_state(self, study: Study) -> LimitState:
        return LimitState(study, self.evaluator, self.progress, f"{study.fingerprint()}:")

    def in_process(self, study: Study) -> bool:
        """Return whether a single evaluation is safe without a worker, and quicker than starting one."""
        opensees = getattr(KINDS[study.header.kind], "USES_OPENSEES", True)
        return not opensees and self.limit_state(study).in_arrays

    def call(self, study: Study, function: Callable[[], T]) -> T:
        """Return `function()`, which analyses the study."""
        return function() if self.in_process(study) else self.evaluator.call(function)

    def samples(self, study: Study) -> int:
        return sample_size(self.limit_state(study))

    def expected(self, study: Study) -> int:
        """Return about how many evaluations `assess` makes."""
        return expected_form(study) + self._expected_sample(study)

    def form(self, study: Study, near: ArrayLike = (), **looser: Any) -> FormResult:
        """Return FORM, from a standard normal point `near` the design point if one is known.

        `looser` are settings that save evaluations. Those that the study gives itself stay.
        """
        settings, space, default = study.header.reliability.settings(), study.space, Settings()
        if study.header.kind == "frame":
            looser = {"budget": _FORM_BUDGET * (len(space) + 5)} | looser
        free = {key: new for key, new in looser.items() if getattr(settings, key) == getattr(default, key)}
        settings = replace(settings, **free)
        if np.size(near) == len(space):
            settings = replace(settings, start=space.named(space.to_physical(np.clip(near, -5, 5))))
        result = self.limit_state(study).solve("form", study.header.reliability.demand, settings, {})
        assert isinstance(result, FormResult)
        return result

    def assess(
        self,
        study: Study,
        label: str,
        attempt: int = 0,
        form: FormResult | None = None,
        *,
        bounded: bool = False,
    ) -> Assessment:
        """Return a design's reliability by FORM and by sampling. Each `attempt` draws its own sample.

        A search passes on its `form` of this design. If pf must be `bounded`, Monte Carlo follows an
        importance sample that gives no interval.
        """
        limit_state, plan = self.limit_state(study), study.header.reliability
        by = partial(self._sampled, study, label, attempt)
        if study.cfast_variables:  # this method lets many samples share each fire
            return by(_NO_FORM, "auto")
        self.stage(f"{label}: FORM", self.expected(study))
        # Where the margin jumps, FORM is dear and often has no answer. It is kept for rare failures.
        if limit_state.may_jump and Pilot(limit_state, plan.settings()).by(plan.demand).failures > 1:
            return by(_NO_FORM, "mcs")
        if not (form and form.converged):
            form = self.form(study, **TO_TWO_DIGITS if study.header.kind == "frame" else {})
        if (
            form.beta is not None
            and form.beta > 0
            and self.samples(study) * ndtr(-form.beta) < _ENOUGH_FAILURES
        ):
            rare = by(form, "importance")
            return by(form, "mcs") if bounded and not rare.found["sampling"]["ci95"] else rare
        plain = by(form, "mcs")
        unguided = limit_state.may_jump and form.status not in ("converged", "no_failures")
        if unguided and plain.found["sampling"].get("failures", FEW) < FEW:
            deeper = by(form, "subset")
            if deeper.found["sampling"]["status"] == "converged":
                return replace(deeper, resistance=plain.resistance, sample=plain.sample)
        return plain

    def _sampled(self, study: Study, label: str, attempt: int, form: FormResult, method: str) -> Assessment:
        limit_state, plan = self.limit_state(study), study.header.reliability
        count = self.samples(study) if method in ("mcs", "importance") else None
        settings = replace(plan.settings(), samples=count, target_cov=None, seed=plan.seed + attempt)
        label = f"{label}: sampling"
        probes = WIDE_PROBES * (method == "importance")
        self.stage(label, self._expected_sample(study) + probes)
        sampled: Result | None = None
        outcomes: Sequence[Outcome] = ()
        if count and self._screens(study):
            sampled, outcomes = screened(limit_state, settings, form, method, partial(self.stage, label))
        elif method == "mcs" and self._by_margin(study):
            sampled, outcomes = in_a_furnace(limit_state, settings)
        if sampled is None:
            self.stage(label, (count or _SAMPLES) + probes)
            sampled = limit_state.solve(
                method, plan.demand, settings, {} if form is _NO_FORM else {"form": form}
            )
            if study.in_fire and method == "mcs" and isinstance(sampled, McsResult):
                outcomes = limit_state.again(sampled.points)
        assert isinstance(sampled, Estimate)
        assessment = describe(limit_state, form, sampled, outcomes)
        assessment.found["sampling"] |= {"method": method, "seed": settings.seed}
        if limit_state.may_jump and outcomes:
            if isinstance(sampled, ScreenedResult):
                points, outcomes = sampled.plain_points, limit_state.again(sampled.plain_points)
            else:
                assert isinstance(sampled, McsResult)
                points = sampled.points
            return replace(assessment, sample=(points, values_of(outcomes)))
        return assessment

    def _by_margin(self, study: Study) -> bool:
        """Return whether t_R after the time demand is of no use, and costs far more than the margin."""
        dear = self.in_process(study) or self.limit_state(study).may_jump
        return dear and study.cut_short == FURNACE_GOES_ON

    def _screens(self, study: Study) -> bool:
        limit_state = self.limit_state(study)
        limited = study.header.reliability.budget is not None
        plain = is_quick(limit_state) or limited or self._by_margin(study)
        return not plain and sample_size(limit_state) >= FEWEST

    def _expected_sample(self, study: Study) -> int:
        count = self.samples(study)
        return round(_SCREENED * math.sqrt(count)) if self._screens(study) else count


def sample_size(limit_state: LimitState, held: str | None = None) -> int:
    """Return the size of a plain sample, in which the variable `held` does not vary."""
    default = _SAMPLES_IN_ARRAYS if is_quick(limit_state) else _SAMPLES
    default = MOST_FIRES if set(limit_state.study.cfast_variables) - {held} else default
    return limit_state.study.header.reliability.samples or default


def expected_form(study: Study) -> int:
    """Return about how many evaluations FORM makes."""
    return _USUAL_FORM * (len(study.space) + 5)


def describe(
    limit_state: LimitState, form: FormResult, sampled: Estimate, outcomes: Sequence[Outcome]
) -> Assessment:
    """Return what is said of every variant. `outcomes` are the t_R of a plain sample, if there is one."""
    header, summary = limit_state.study.header, sampled.summary()
    resistance = values_of(outcomes) if outcomes else None
    summary |= targets.totals(summary, header.p_flashover, targets.goals(header))
    summary["beta_ci95"] = beta_bounds(sampled.ci95 or (0.0, 1.0))
    summary["pf_before_heating"] = None if resistance is None else share_failing_cold(resistance)
    notes = doubts(form, RIVALS, CURVED) if sampled.converged else form.warnings  # sampling counts them all
    found = {
        "time_min": header.reliability.time_min,
        "p_flashover": header.p_flashover,
        "form": {key: getattr(form, key) for key in ("status", "beta", "pf")} | {"warnings": notes},
        "sampling": summary,
        "warnings": _doubts(limit_state, form, outcomes) if limit_state.study.in_fire else [],
    }
    return Assessment(found, resistance, design_point=form.design_point_u)


def share_failing_cold(resistance: FloatArray) -> float | None:
    """Return the share that fails cold, or None if unresolved samples leave it open."""
    found = samples.failed_by(resistance, 0.0)
    return {"no_failures": 0.0, "all_failed": 1.0}.get(found["status"], found["pf"])


def _doubts(limit_state: LimitState, form: FormResult, outcomes: Sequence[Outcome]) -> list[str]:
    """Return the model's warnings about the modes of the sampled failures, or else that of the likeliest."""
    study = limit_state.study
    if not (shares := samples.mode_shares(outcomes, study.header.reliability.demand)):
        point = form.design_point or study.means
        shares = {limit_state.resistances(np.array([list(point.values())]))[0].mode: 1.0}
    return [*study.model().doubts(shares), *limit_state.fires.warnings()]
