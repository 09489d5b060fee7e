"""Runs a study's methods and gathers the results."""

import math
import time as clock
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from framerel.arrays import FloatArray
from framerel.execution import Evaluator
from framerel.execution.progress import Progress
from framerel.fire.base import BURNOUT
from framerel.limit_states.case import Outcome, values_of
from framerel.reliability.results import Result, contradicts, plain
from framerel.reliability.sampling import McsResult
from framerel.reliability.sensitivity import variance_shares
from framerel.runs import member, samples, targets
from framerel.runs.close_calls import close_calls
from framerel.runs.description import describe_study, study_provenance
from framerel.runs.drivers import sampled_sensitivity
from framerel.runs.forecast import later
from framerel.runs.histories import follow_samples
from framerel.runs.limit_state import LimitState
from framerel.runs.other_failures import beside_the_demand, own_goal
from framerel.runs.outward import has_walls, outward_collapse
from framerel.runs.pilot import Pilot, is_quick
from framerel.runs.plan import coating_warnings
from framerel.runs.progressive import SampledTruss, sampled_in_time, unsampled, with_progressive
from framerel.runs.record import FORMAT, Record
from framerel.runs.schedule import OVER_TIME, Schedule
from framerel.runs.system import of_components, over_copies
from framerel.runs.truss_files import truss_system
from framerel.study.schema.header import METHODS, ReliabilityTable
from framerel.study.study import Study

_MODEST = 20  # times the size of the pilot sample
_TRUSS_TIMES = 5  # what a truss's curve in time costs, over its answer at the demand


def _descent(history: Mapping[str, Any]) -> dict[str, Any]:
    """Return how a frame came down, for the summary."""
    details = history["details"]
    return {
        key: details[key] for key in ("collapse_direction", "first_check_min", "failures") if key in details
    }


class Run:
    """One run. `times` are more time demands in min, wanted whether or not Monte Carlo runs."""

    def __init__(
        self,
        study: Study,
        plan: ReliabilityTable,
        times: Sequence[float],
        evaluator: Evaluator,
        progress: Progress,
    ) -> None:
        self.study, self.plan, self.times = study, plan, times
        self.evaluator, self.progress = evaluator, progress
        self.settings = plan.settings()
        self.demand = plan.demand
        longest = max([self.demand, *(60 * minutes for minutes in times)])
        self.warnings = [*study.warnings, *coating_warnings(study, longest)]
        self.limit_state = LimitState(study, evaluator, progress)
        self.pilot = Pilot(self.limit_state, self.settings)
        self.schedule = Schedule(self.limit_state, plan, times)
        self.extras: dict[str, Any] = {}
        self.p_flashover = study.header.p_flashover
        self.required = targets.required_by_class(self.p_flashover, study.header.years)
        self.target = self.required[plan.target] if isinstance(plan.target, str) else plan.target

    def record(self) -> Record:
        study, header, started = self.study, self.study.header, clock.perf_counter()
        piloted = self._needs_pilot()
        results = self._results(piloted)
        if header.system.copies > 1 and (single := [name for name in results if name != "system"]):
            self.warnings.append(
                f"Only the method system covers all {header.system.copies} copies; {', '.join(single)}: one."
            )
        if header.kind == "member":
            later(self.progress, 0)
            self.progress.stage("critical temperatures", self.schedule.curves())
            self.extras |= member.summarise(
                self.limit_state, self.settings, self.demand, self.target, self.required
            )
            for code, other in self.extras["other_reductions"].items():
                self.warnings += [f"With {code}: {warning}" for warning in other["warnings"]]
        limits = {"beta_in_time": "Time to the target", "critical_temperature": "Critical temperature"}
        for key, label in limits.items():
            self.warnings += [f"{label}: {note}" for note in self.extras.get(key, {}).get("warnings", ())]
        if self.plan.sobol_samples:
            self.extras["sobol"] = self._sobol(self.plan.sobol_samples)

        p_flashover = self.p_flashover
        goals = targets.goals(header)
        found = {name: result.summary() for name, result in results.items()}
        for name, each in found.items():
            # Of the answers that are withheld, only direct sampling's bounds still hold.
            each |= targets.totals(
                each, p_flashover, goals if results[name].converged or name == "mcs" else {}
            )
        if sampled_truss := found.get("system", {}).get("progressive"):
            sampled_truss |= targets.totals(sampled_truss, p_flashover, {})
        if piloted:
            pilot = self.pilot.summary(self.demand, results)
            self.extras["pilot"] = pilot | targets.totals(pilot, p_flashover, {})

        table, outcomes = None, None
        if isinstance(sampled := results.get("mcs"), McsResult):
            outcomes = self.limit_state.again(sampled.points) if study.in_fire else None
            table = samples.sample_table(
                study.space.names, sampled, outcomes, bool(outcomes and study.cut_short)
            )
            found["mcs"]["unresolved_samples"] = samples.unresolved_samples(table, study.space.names)
            if lost := found["mcs"]["unresolved_samples"]:
                self.warnings.append(
                    f"Sample {lost[0]['sample']}, the first unresolved one: {lost[0]['note']}"
                )
        sample = self._plain_sample(results, outcomes)
        summary: dict[str, Any] = {
            "format": FORMAT,
            **describe_study(study),
            "time_min": self.plan.time_min,
            "p_flashover": p_flashover,
            "flashover": header.flashover.summary() if header.flashover else None,
            "targets": goals,
            "results": found,
            "sampled_sensitivity": sampled_sensitivity(study.space, results, sample),
            **self.extras,
        }
        histories: dict[str, Any] = {}
        if study.in_fire:
            summary["required_beta"] = self.required
            level = self.plan.target if isinstance(self.plan.target, str) else None
            summary["target"] = {"class": level, "beta": self.target}
            duration = study.model().duration(study.files)
            if outcomes is not None:
                found["mcs"] |= samples.in_time(outcomes, self.demand, duration, study.cut_short)
            if self.limit_state.may_jump and has_walls(study):
                summary["outward_collapse"] = outward_collapse(self.pilot, results, self.demand)
            summary |= self._beside_the_demand(found, outcomes)
            summary["over_time"] = self._over_time(results, outcomes)
            if self.limit_state.may_jump:
                likeliest_u = getattr(results.get("form"), "design_point_u", ())
                summary["close_calls"], doubts = close_calls(
                    self.limit_state, *sample[1:], self.demand, likeliest_u
                )
                self.warnings += doubts
            histories, doubts = follow_samples(
                self.limit_state, results, self.demand, self.settings.tolerance
            )
            self.warnings += doubts
            keys = ("status", "t_R_min", "governing_mode", "governing_member", "followed_min", "note")
            summary["analyses"] = {
                at: {key: each[key] for key in keys} | _descent(each) for at, each in histories.items()
            }
            summary |= study.model().extras(study.files)
            likeliest = {each["governing_mode"]: 1.0 for each in list(histories.values())[-1:]}
            self.warnings += study.model().doubts(
                samples.mode_shares(outcomes or (), self.demand) or likeliest
            )
        if study.cfast_variables:
            summary["computed_fires"] = self.limit_state.fires.summary()
            self.warnings += self.limit_state.fires.warnings()
        summary["warnings"] = list(dict.fromkeys(self.warnings))
        summary["provenance"] = study_provenance(study) | {
            "reliability": self.plan.model_dump(),
            "seed": self.plan.seed,
            "evaluations": {
                "computed": self.evaluator.computed + self.limit_state.unstored,
                "reused": self.evaluator.reused,
                "of_other_models": self.evaluator.foreign,
            },
            "seconds": round(clock.perf_counter() - started, 1),
        }
        return Record(plain(summary), histories, table)

    def _results(self, piloted: bool) -> dict[str, Result]:
        """Run the pilot sample and then each method. The others build on FORM, so that goes first."""
        methods = sorted(set(self.plan.methods), key=METHODS.index)
        results: dict[str, Result] = {}
        if piloted:
            self.schedule.stage("pilot sample", self.pilot.size, methods, None)
            if news := self.pilot.news(self.demand):
                self.progress.tell(news)
        guess = self.pilot.by(self.demand).pf if piloted else None
        for place, method in enumerate(methods, 1):
            self.schedule.stage(method, self.schedule.expected(method, guess), methods[place:], guess)
            results[method] = self._system(results) if method == "system" else self._solve(method, results)
        return results

    def _solve(self, method: str, earlier: Mapping[str, Result]) -> Result:
        """Run a method. Sampling for a rare collapse is guided by a FORM that was checked for jumps."""
        pilot, time = self.pilot, self.demand
        guided = self.limit_state.may_jump and method in ("subset", "auto") and "form" not in earlier
        if not guided or self.study.cfast_variables or pilot.by(time).failures > 1:
            return pilot.solve(method, time, earlier)
        form = pilot.solve("form", time, {})
        result = pilot.solve(method, time, {"form": form})
        return replace(result, evaluations=result.evaluations + form.evaluations)

    def _plain_sample(
        self, results: Mapping[str, Result], outcomes: Sequence[Outcome] | None
    ) -> tuple[str, FloatArray, FloatArray]:
        """Return the name, the points and the values of Monte Carlo's sample, or of a larger pilot sample."""
        sampled, pilot = results.get("mcs"), self.pilot
        if isinstance(sampled, McsResult) and (sampled.evaluations >= pilot.size or not self._needs_pilot()):
            return "mcs", sampled.points, sampled.values if outcomes is None else values_of(outcomes)
        return "pilot", pilot.points, pilot.values

    def _needs_pilot(self) -> bool:
        """Return whether anything but a modest Monte Carlo sample follows, which would be its own pilot."""
        modest = (self.plan.samples or math.inf) <= _MODEST * self.pilot.size or is_quick(self.limit_state)
        return set(self.plan.methods) != {"mcs"} or not modest

    def _beside_the_demand(
        self, found: Mapping[str, Mapping[str, Any]], outcomes: Sequence[Outcome] | None
    ) -> dict[str, Any]:
        sample = values_of(outcomes or ())
        resistance = (
            sample if len(sample) >= self.pilot.size or not self._needs_pilot() else self.pilot.largest
        )
        spans = [each.get("ci95") or [each["pf"]] for each in found.values()]
        spans.append(samples.failed_by(resistance, self.demand)["ci95"])
        least = min(span[-1] for span in spans if span[-1] is not None)  # the best case for "met"
        own = own_goal(self.study.header, self.plan.target)
        return beside_the_demand(self.pilot, self.demand, resistance, least, own)

    def _system(self, earlier: Mapping[str, Result]) -> Result:
        limit_state, options = self.limit_state, self.study.header.system
        if self.study.header.kind != "truss":
            return over_copies(
                of_components(limit_state, self.demand, self.settings, earlier.get("form")), options
            )
        truss = truss_system(limit_state, self.settings)
        result = truss.result(self.demand)
        self.progress.stage("system in time", _TRUSS_TIMES * result.evaluations)
        curve = truss.in_time(min(self.demand, truss.duration), self.target)
        redundant = bool(truss.truss.redundancy)
        if options.progressive:
            result = with_progressive(
                result,
                limit_state,
                self.settings,
                self.demand,
                self.target,
                earlier.get("mcs"),
                redundant=redundant,
            )
        elif redundant:
            result = unsampled(result)
        sampled = isinstance(result, SampledTruss) and sampled_in_time(result, curve, self.target)
        self.extras["beta_in_time"] = sampled or curve
        return result

    def _sobol(self, count: int) -> dict[str, Any]:
        """Return the Sobol indices of the margin, and of the event that it is 0 or less."""
        later(self.progress, 0)
        self.progress.stage("sobol", count * (len(self.study.space) + 2))
        g, settings = (
            self.limit_state.ranking(self.demand),
            replace(self.settings, samples=count, budget=None),
        )
        found = {
            name: variance_shares(g, self.study.space, settings, of_failure=name == "failure")
            for name in ("margin", "failure")
        }
        self.warnings += [
            f"Sobol indices of the {n}: {w}" for n, each in found.items() for w in each.warnings
        ]
        return found

    def _over_time(
        self, at_demand: Mapping[str, Result], outcomes: Sequence[Outcome] | None
    ) -> list[dict[str, Any]]:
        """Return FORM, SORM and Monte Carlo for each time demand, as in the paper's Fig. 10."""
        methods = [method for method in OVER_TIME if method in at_demand]
        minutes = self.times or (self.plan.compare_at_min if outcomes is not None else ())
        duration = self.study.model().limit(self.study.files) or BURNOUT
        times = sorted({self.demand, *(60.0 * each for each in minutes if 60 * each <= duration)})
        resistance = values_of(outcomes or ())
        rows = []
        each_time, left = sum(self.schedule.expected(method, None) for method in methods), len(times) - 1
        for time in times:
            left -= time != self.demand
            results = dict(at_demand) if time == self.demand else {}
            row: dict[str, Any] = {"time_min": self.plan.time_min if time == self.demand else time / 60}
            if outcomes is not None:
                row["mcs"] = samples.failed_by(resistance, time)
            for method in methods:
                if method not in results:
                    later(self.progress, left * each_time)
                    self.progress.stage(f"{method} at {time / 60:g} min", at_demand[method].evaluations)
                    results[method] = self.pilot.solve(method, time, results)
                result, sampled = results[method], row.get("mcs", {}).get("pf")
                row[method] = {
                    key: getattr(result, key) for key in ("status", "pf", "beta", "evaluations", "warnings")
                }
                row[method]["error_percent"] = (
                    100 * (result.pf / sampled - 1) if result.pf and sampled else None
                )
                if outcomes is not None and result.beta is not None:
                    row[method]["contradicted"] = contradicts(row["mcs"]["ci95"], result.beta)
                if not result.converged and time != self.demand:
                    self.warnings.append(f"{method.upper()} gave no answer for {time / 60:g} min.")
            rows.append(row)
        return rows
