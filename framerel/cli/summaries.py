"""The short accounts that commands print."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from framerel.cli.terminal import number, say, show_pairs, show_table
from framerel.report.words import (
    NO_CROSSING,
    TAKEN_FOR_GRANTED,
    criterion,
    demand,
    limit_doubts,
    no_failure,
    sentence,
    spaced,
    years,
)

_LEADING = 5
_MAX_VARIABLES = _MAX_FAILURES = 30
_COLD_FORMATS = {"axial_kN": ".1f", "moment_kNm": ".1f", "utilisation": ".3f"}


def show_study(found: Mapping[str, Any]) -> None:
    say(f"{found['title']}: a valid study of kind {found['kind']}")
    say(criterion(found))
    pairs = dict(found["inputs"])
    granted = [f"{sentence(key)}: {pairs.pop(key)}." for key in TAKEN_FOR_GRANTED if key in pairs]
    if found["time_min"] is not None:
        pairs["time demand"] = demand(found["time_min"])
        pairs["P(flashover)"] = f"{found['p_flashover']:.3g}"
    show_pairs(pairs)
    if found["variables"]:
        say()
        moments = ("mean", "std", "cov", "lower", "upper")
        keys = tuple(key for key in moments if any(key in each for each in found["variables"].values()))
        rows = [
            (name, each["distribution"], *(number(each.get(key), "g") for key in keys))
            for name, each in found["variables"].items()
        ]
        show_table(("variable", "distribution", *keys), rows[:_MAX_VARIABLES])
        if len(rows) > _MAX_VARIABLES:
            say(f"and {len(rows) - _MAX_VARIABLES} more; --json lists them all")
    if notes := [*granted, *(f"Assumed: {assumption}" for assumption in found["assumptions"])]:
        say()
    for text in notes:
        say(text)


def failure(found: Mapping[str, Any]) -> str:
    """Return one analysis's outcome in a few words."""
    if found["status"] == "unresolved":
        return f"unresolved: {found.get('note') or 'the analysis gave no answer'}"
    if found["t_R_min"] is None:
        return no_failure(found)
    when = "fails before heating" if found["t_R_min"] == 0 else f"t_R = {found['t_R_min']:.2f} min"
    return f"{when}, by {found['governing_mode']} in {found['governing_member']}"


def show_analysis(found: Mapping[str, Any]) -> None:
    say(found["title"])
    say(failure(found))
    say(criterion(found))
    if cause := found["details"].get("collapse_cause"):
        say(f"The cause of the collapse: {cause}")
    if direction := found.get("collapse_direction"):
        say(f"The frame falls {direction}s.")
    if (steel := found["details"].get("steel_at_failure_C")) is not None:
        say(f"The hottest point of {found['governing_member']} is then at {steel:.0f} °C.")
    if lost := found["details"].get("lost_bars"):
        say(f"Bars fail in this order: {_lost_bars(lost)}.")
    if failures := found["details"].get("failures"):
        say()
        _show_failures(failures)
    until = math.inf if found["t_R_min"] is None else found["t_R_min"] + 1e-4
    rows: list[Sequence[str]] = []
    for mode, curve in found["utilisation"].items():
        seen = [
            value
            for time, value in zip(found["time_min"], curve, strict=True)
            if time <= until and value is not None
        ]
        rows.append((mode, number(curve[0], ".3f"), number(max(seen, default=None), ".3f")))
    if rows:
        say()
        show_table(("utilisation", "at 20 °C", "peak" if until == math.inf else "peak up to t_R"), rows)
    if members := found["details"].get("members"):
        say()
        rows = [
            (name, *(number(cold[key], form) for key, form in _COLD_FORMATS.items()), cold["mode"] or "-")
            for name, states in members.items()
            for cold in [states["cold"]]
        ]
        show_table(("at 20 °C", "N (kN)", "M (kNm)", "utilisation", "mode"), rows)


def _show_failures(failures: Sequence[Mapping[str, Any]]) -> None:
    rows = [
        (
            each["member"],
            f"{each['time_min']:.2f}",
            number(each["steel_C"], ".0f"),
            each["mode"],
            each["effect"],
        )
        for each in failures[:_MAX_FAILURES]
    ]
    show_table(("order of failure", "min", "°C", "mode", "and then"), rows)
    if len(failures) > _MAX_FAILURES:
        say(f"and {len(failures) - _MAX_FAILURES} more; --json lists them all")


def _order(failures: Sequence[Mapping[str, Any]]) -> str:
    """Return the first few members to fail, each with the time of its first failure."""
    first: dict[str, float] = {}
    for each in failures:
        first.setdefault(each["member"], each["time_min"])
    named = [f"{name} ({time:.1f} min)" for name, time in first.items()]
    return ", ".join(named[:_LEADING]) + f" and {len(named) - _LEADING} more" * (len(named) > _LEADING)


def _outward(found: Mapping[str, Any], *, weighted: bool) -> str:
    from framerel.report.caveats import bounded

    if not found["method"]:
        return "not known, so take all of pf; mcs or auto can tell"
    total = f"; total {bounded(found['pf_total'], found['ci95_total'])}" if weighted else ""
    unknown = f"; {count} falls have no known direction" if (count := found["collapses"]["unknown"]) else ""
    text = f"pf {bounded(found['pf'], found['ci95'])}{total}{unknown}"
    if copies := found.get("copies"):
        text += f"; any of {copies} frames {bounded(None, found['ci95_all_copies'])}"
    return text


def show_run(summary: Mapping[str, Any]) -> None:
    from framerel.report import caveats, drivers, evidence, fire_files
    from framerel.report.verdict import judge

    results, weighted, judged = summary["results"], summary["flashover"] is not None, judge(summary)
    say(summary["title"] + (f", at {demand(summary['time_min'])}" if summary["time_min"] else ""))
    say(f"{judged.headline}.")
    say(judged.criterion)
    say()
    header = ["method", "status", "beta", "pf", "95 % interval", "evaluations"]
    rows, ruled_out = [], evidence.doubted(summary)
    labels = {"progressive": "progressive failure" + ", one copy" * (evidence.copies(summary) > 1)}
    labels |= {"cut_sets": "by cut sets", "pilot": "pilot sample"}
    for name, each in sorted(evidence.answers(summary).items(), key=lambda item: item[0] in ruled_out):
        interval = "{:.3g} to {:.3g}".format(*each["ci95"]) if each.get("ci95") else "-"
        row = [labels.get(name, name), "contradicted" if name in ruled_out else each["status"]]
        row += [number(each["beta"], ".3f"), number(each["pf"], ".4g"), interval, str(each["evaluations"])]
        rows.append(
            [*row, number(each["beta_total"], ".3f"), number(each["pf_total"], ".3g")] if weighted else row
        )
    show_table([*header, "total beta", "total pf"] if weighted else header, rows)
    say()

    pairs = {}
    if weighted:
        pairs["Flashover"] = f"{summary['p_flashover']:.3g} in {years(summary['flashover']['years'])}"
    verdicts = judged.targets
    for verdict in sorted(set(verdicts.values())):
        goals = [
            f"{goal} ({beta:.2f})"
            for goal, beta in summary["targets"].items()
            if verdicts.get(goal) == verdict
        ]
        if goals:
            pairs[f"Targets {verdict}"] = ", ".join(goals)
    if outward := summary.get("outward_collapse"):
        pairs["Outward collapse"] = _outward(outward, weighted=weighted)
    if (cold := summary.get("before_heating")) and (weighted or caveats.least(cold)):
        pairs["Before heating"] = f"pf {caveats.share(cold)}"
    if whole := summary.get("whole_fire"):
        pairs[f"By {demand(whole['until_min'] or 'burnout')}"] = f"pf {caveats.share(whole)}"
    if leading := drivers.drivers(summary)["variables"]:
        pairs["Driven by"] = ", ".join(
            f"{each['variable']} {each['share']:.0%}" + f" ({drivers.effect(each)})" * bool(each["worse"])
            for each in leading
        )
    if factors := results.get("form", {}).get("gamma"):
        pairs["Sensitivity"] = _leading(factors, "+.2f")
    if modes := results.get("mcs", {}).get("modes"):
        pairs["Failures"] = ", ".join(f"{m['share']:.1%} {m['mode']} in {m['member']}" for m in modes[:3])
    if by_file := fire_files.shares(summary):
        pairs["Shares of pf"] = ", ".join(
            f"{each['share']:.1%} {each['file']}" for each in by_file[1][:_LEADING]
        )
    if fires := summary.get("computed_fires"):
        pairs["CFAST"] = f"{fires['count']} fires"
    if "system" in results:
        pairs |= _system(results["system"])
    pairs |= _target_crossings(summary)
    if total := summary.get("sobol", {}).get("margin", {}).get("total"):
        pairs["Sobol, total"] = _leading(total, ".2f")
    for at, each in summary.get("analyses", {}).items():
        pairs[f"At the {spaced(at)}"] = failure(each)
        if each.get("failures"):
            pairs[f"Order at the {spaced(at)}"] = _order(each["failures"])
    if summary["assumptions"]:
        pairs["Assumed"] = "some inputs; the report and `framerel check` list them"
    show_pairs(pairs)


def _leading(factors: Mapping[str, float], form: str) -> str:
    ranked = sorted(factors, key=lambda name: -abs(factors[name]))[:_LEADING]
    leading = [name for name in ranked if abs(factors[name]) >= 0.005] or ranked
    return ", ".join(f"{name} {factors[name]:{form}}" for name in leading)


def _lost_bars(bars: Sequence[Mapping[str, Any]]) -> str:
    return ", ".join(f"{each['bar']} ({each['mode']}, {each['time_min']:.1f} min)" for each in bars)


def _system(found: Mapping[str, Any]) -> dict[str, str]:
    pairs = {}
    if one := found["one_copy"]:
        pairs["Copies"] = f"{found['copies']}; one alone has beta {number(one['beta'], '.3f')}"
    if bounds := (found.get("by_cut_sets") or found)["ditlevsen_bounds"]:
        pairs["Ditlevsen bounds"] = "pf {:.4g} to {:.4g}, for the cut sets".format(*bounds)
    if found["lost_bars"]:
        pairs["Bars lost at the means"] = _lost_bars(found["lost_bars"])
    if cuts := found["cut_sets"]:
        listed = (f"{{{', '.join(cut['components'])}}} {cut['pf']:.2g}" for cut in cuts[:_LEADING])
        pairs["Cut sets"] = ", ".join(listed) + (f"; {len(cuts)} in all" if len(cuts) > _LEADING else "")
    if found["alpha"]:
        pairs["System sensitivity"] = _leading(found["alpha"], "+.2f")
    if sampled := found["progressive"]:
        verdict = {True: "agrees with the cut sets", False: "trust it, not the cut sets", None: "unchecked"}
        text, when = f"by {sampled['method']}; {verdict[sampled['agrees']]}", sampled.get("below_target_min")
        pairs["Progressive failure"] = text + (
            "" if when is None else f"; below the target at {when:.1f} min"
        )
    return pairs


def _target_crossings(summary: Mapping[str, Any]) -> dict[str, str]:
    """Return where beta passes its target, in temperature and in time."""
    if not (curve := summary.get("beta_in_time")):
        return {}

    def beta(value: float | None) -> str:
        return "none" if value is None else f"{value:.2f}"

    def reached(value: float | None, limit: Mapping[str, Any], unit: str, more: str = "") -> str:
        found = NO_CROSSING[limit["status"]] if value is None else f"{value:.1f} {unit} by {limit['method']}"
        return ". ".join([found.rstrip(".") + more, *(each.rstrip(".") for each in limit_doubts(limit))])

    target = summary["target"]
    pairs = {"Target beta in fire": beta(target["beta"])}
    if target["class"]:
        classes = ", ".join(f"{name} {beta(value)}" for name, value in summary["required_beta"].items())
        pairs["Target beta in fire"] += f" for {target['class']} ({classes})"
    if target.get("before_heating"):
        pairs["Target beta in fire"] += (
            f"; before heating, {summary['targets']['EN 1990 ' + target['class']]:.2f}"
        )
    pairs["Time to the target"] = reached(curve["below_target_min"], curve, "min")
    if critical := summary.get("critical_temperature"):
        usual = critical["conventional_C"]
        pairs["Critical temperature"] = reached(
            summary["critical_temperature_C"],
            critical,
            "°C",
            "" if usual is None else f"; conventional {usual:.1f} °C",
        )
        model = summary["resistance_model"]
        pairs["Resistance"] = "bias {bias:.3f} and CoV {cov:.3f}, in {mode} at {steel_C:.0f} °C".format(
            **model
        )
    for code, each in summary.get("other_reductions", {}).items():
        critical_C = number(each["critical_temperature_C"], ".1f")
        pairs[f"With {code}"] = f"beta {number(each['beta'], '.3f')}, critical temperature {critical_C} °C"
    return pairs
