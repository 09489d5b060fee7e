"""What a design's results allow one to say."""

import itertools
from collections.abc import Callable, Mapping
from typing import Any

from scipy.special import ndtr

from framerel.reliability.results import contradicts
from framerel.report import caveats
from framerel.report.verdict import Tone, Verdict
from framerel.report.words import criterion, demand, fixed, listed, method_name, percent, probability, spaced
from framerel.runs.targets import states

Summary = Mapping[str, Any]

_TONES: dict[str, Tone] = {
    "found": "good",
    "ample": "good",
    "met_bare": "good",
    "unreachable": "bad",
    "fails_cold": "bad",
}


def judge(summary: Summary) -> Verdict:
    """Return the top of the page."""
    warnings = list(summary["warnings"])
    for label, found in assessed(summary).items():
        label = f"At {label}" if "values" in summary else label
        warnings += [f"{label}, FORM: {warning}" for warning in found["form"]["warnings"]]
        warnings += [f"{label}, sampling: {warning}" for warning in found["sampling"]["warnings"]]
        warnings += [f"{label}: {warning}" for warning in _undone(found)]
    warnings = list(dict.fromkeys(warnings))
    if "variants" in summary:
        return Verdict(*_comparison(summary), warnings, criterion=criterion(summary))
    if "reliability" in summary:
        tone, headline, reasons = _reliability(summary)
        if tone == "good":  # as for a run, only with the whole interval above the target and no warning
            tone = "unsure" if warnings else "good" if summary["reliability"]["verdict"] == "met" else "plain"
    else:
        tone, headline, reasons = _prescriptive(summary["prescriptive"])
    if others := summary.get("other_compartments"):
        reasons.append(
            f"Only the members that this fire heats are sized. The building has {others} more "
            f"compartment{'s' * (others > 1)}: design for each by changing building.on_fire, give a shared "
            "member the greater thickness, and check the whole with `framerel risk --each-compartment`."
        )
    return Verdict(tone, headline, reasons, warnings, criterion=criterion(summary))


def assessed(summary: Summary) -> dict[str, Summary]:
    """Return every design or variant whose reliability was computed, by its label."""
    found = {row["name"]: row for row in summary.get("variants", ())}
    if own := summary.get("reliability"):
        label = "Reliability-based" if summary["status"] != "unreachable" else "Thickest allowed"
        label = "For the fire alone" if summary["status"] == "fails_cold" else label
        found[f"{own['parameter']} = {own['sampled_at']:.4g}" if "parameter" in own else label] = own
    for design in (summary.get("prescriptive") or {}).get("ratings", ()):
        if "sampling" in design:
            found[f"Prescriptive R{design['rating_min']:g}"] = design
    return found


def is_contradicted(found: Summary) -> bool:
    """Return whether sampling rules out FORM's beta."""
    beta, sampled = found["form"]["beta"], found["sampling"]
    sound = sampled["status"] == "converged" or sampled.get("method", "mcs") == "mcs"
    return beta is not None and sound and bool(sampled["ci95"]) and contradicts(sampled["ci95"], beta)


def _met_in_fire(found: Summary) -> list[str]:
    """Return the own target's name, if the total β at the time demand may meet it."""
    if "target_name" not in found:
        return []
    if "verdict" in found:
        met = found["verdict"] != "missed" or "for_fire_alone" in found
    else:
        met = (found["sampling"]["ci95"] or [1.0])[0] * found["p_flashover"] <= ndtr(
            -found["target_beta_total"]
        )
    return [found["target_name"]] if met else []


def _undone(found: Summary) -> list[str]:
    """Warn if failure before heating, or later in the fire, undoes the target."""
    met, cold, whole = _met_in_fire(found), found.get("before_heating", {}), found.get("whole_fire")
    if undone := [name for name in met if cold["targets"].get(name, "met") != "met"]:
        return caveats.undone_by_cold(cold, undone)
    if whole and caveats.later_headline(whole, found["time_min"], met):
        return [caveats.later(whole, found["time_min"])]
    return []


def _beta_range(sampled: Summary) -> str | None:
    """Word the 95 % interval of beta."""
    low, high = sampled["beta_ci95"]
    if low is None:
        return None if high is None else f"below {fixed(high)}"
    return f"above {fixed(low)}" if high is None else f"{fixed(low)} to {fixed(high)}"


def _prescriptive(found: Summary) -> tuple[Tone, str, list[str]]:
    if found["status"] == "fails_cold":
        reason = f"These fail at 20 °C under the accidental combination: {listed(found['fail_cold'])}."
        return "bad", "No protection can help: the structure fails before it is heated", [reason]
    if found["status"] == "unresolved":
        return "unsure", "No design: the analysis gave no critical temperature", []
    name, member = min(found["members"].items(), key=lambda item: item[1]["critical_temperature_C"])
    cause = ", ".join(filter(None, [name, spaced(member["mode"] or "")]))
    headline = f"The lowest critical temperature is {member['critical_temperature_C']:.0f} °C ({cause})"
    bare = [f"R{each['rating_min']:g}" for each in found["ratings"] if each["volume_l"] == 0]
    lacking = [f"R{each['rating_min']:g}" for each in found["ratings"] if each["volume_l"] is None]
    reasons = [f"Bare steel is enough for {listed(bare)}."] if bare else []
    reasons += [f"This protection cannot give every member {listed(lacking)}."] if lacking else []
    reasons.append("A rating is a time in the standard fire. It says nothing of β; for that, give a target.")
    checked = {f"R{each['rating_min']:g}": each["iso834"] for each in found["ratings"] if each["iso834"]}
    if failed := [rating for rating, check in checked.items() if not check["passed"]]:
        return (
            "unsure",
            f"The thicknesses for {listed(failed)} fail their check in ISO 834",
            [f"{headline}.", *reasons],
        )
    return "plain", headline, reasons


def _reliability(summary: Summary) -> tuple[Tone, str, list[str]]:
    found, status = summary["reliability"], summary["status"]
    sampled, target = found["sampling"], found["target"]
    goal = f"β = {fixed(target['beta'])}" if target["beta_total"] is None else None
    goal = goal or target["class"] or f"a total β of {fixed(target['beta_total'])}"
    headlines = {
        "not_converged": "No design: the search with FORM did not converge",
        "unconfirmed": f"No design: sampling could not confirm {goal}",
    }
    if key := found.get("parameter"):
        span = "from {:g} to {:g}".format(*found["between"])
        design = f"{key} = {found['sampled_at']:.4g}"
        headlines |= {
            "found": f"{design} reaches {goal}",
            "ample": f"Both ends of the range of {key}, {span}, meet {goal}",
            "unreachable": f"Neither end of the range of {key}, {span}, reaches {goal}",
        }
    else:
        design = "the thickest layers allowed" if status == "unreachable" else "these layers"
        design = "bare steel" if not found["volume_l"] else design
        headlines |= {
            "found": f"{found['volume_l']:.1f} litres of protection reach {goal}",
            "ample": f"The thinnest layers allowed, {found['volume_l']:.1f} litres, meet {goal}",
            "met_bare": f"No protection is needed for {goal}",
            "unreachable": f"This protection cannot reach {goal}",
        }
    if found["verdict"] == "within_error":
        headlines["found"] += ", within the sampling error"
    cold, reasons = found.get("before_heating"), _needed(found)
    tone, alone = _TONES.get(status, "unsure"), found.get("for_fire_alone")
    if alone and cold:
        missed = found["verdict"] == "missed"
        cause = caveats.cold_headline(cold) if missed else "it may fail too often before heating"
        if tone == "good":
            overall = f"{goal} is not met" if missed else f"{goal} may not be met"
            headlines[status] += f" in fire alone, but {overall} overall: {cause}"
        else:
            headlines[status] = f"No design for {goal}: {cause}"
            reasons.append(f"What follows is for the fire alone, and is no design: {design}.")
        tone = "bad" if missed else "unsure"
    elif tone == "good":
        headlines[status] += caveats.later_headline(
            found.get("whole_fire"), found["time_min"], _met_in_fire(found)
        )
    if found.get("governed_by"):
        reasons.append("Failure before heating sets this value: it must meet the target with no fire at all.")
    method = method_name(sampled["method"])
    if span_of_beta := _beta_range(sampled):
        value = "" if sampled["beta"] is None else f" = {fixed(sampled['beta'])}"
        how = {
            "met": "The whole interval meets the target.",
            "missed": "The whole interval misses the target.",
            "within_error": "The target lies inside the interval, so the true β may be a little below it.",
        }[found["verdict"]]
        reasons.append(
            f"With {design}, {method} gives β{value} (95 %: {span_of_beta})." + f" {how}" * (not alone)
        )
    else:
        reasons.append(f"With {design}, {method} gave no answer.")
    if cold:
        reasons += caveats.before_heating(cold)
    elif status == "unreachable" and (share := sampled["pf_before_heating"]):  # as earlier results have it
        reasons.append(
            f"{percent(share)} of the samples fail before heating, which no protection changes. Strengthen "
            "the structure, or make flashover less likely."
        )
    whole = found.get("whole_fire")
    if whole and caveats.is_worse(whole, sampled) and not _undone(found):
        reasons.append(caveats.later(whole, found["time_min"]))
    reasons += caveats.cut_short(whole)
    if status in ("unconfirmed", "not_converged") and not alone:
        reasons.append("The tables show the last trial only. Take more samples, or use a sweep.")
    return tone, headlines[status], reasons


def _needed(found: Summary) -> list[str]:
    target, fire = found["target"], f"Flashover has the probability {probability(found['p_flashover'])}"
    if target["beta"] is None and ("for_fire_alone" in found or "governed_by" in found):
        return [f"{fire}, but a total β of {fixed(target['beta_total'])} is needed before heating too."]
    if target["beta"] is None:
        return [
            f"{fire}, which meets the total β of {fixed(target['beta_total'])} even if it is sure to fail."
        ]
    when = f" at {demand(found['time_min'])}" if found["time_min"] else ""
    if target["beta_total"] is None or found["p_flashover"] == 1:
        return [f"The target is β = {fixed(target['beta'])}{when}{', given the fire' * bool(when)}."]
    return [
        f"{fire}, so a total β of {fixed(target['beta_total'])} needs β = {fixed(target['beta'])}{when}, "
        "given the fire."
    ]


def _against_target(summary: Summary, called: Callable[[str], str]) -> list[str]:
    """Say which variants reach the β that the study's target asks for, and where a sweep crosses it."""
    rows = [row for row in summary["variants"] if row.get("target_beta") is not None]
    if not rows:
        return []
    names: dict[str, list[str]] = {}
    for row in rows:
        state = states(row["sampling"]["ci95"] or (0.0, 1.0), 1.0, {"": row["target_beta"]})[""]
        names.setdefault(state, []).append(called(row["name"]))
    verbs = {"met": "reached by", "unsure": "within the sampling error of", "missed": "missed by"}
    needed = {row["target_beta"] for row in rows}
    aim = f", β = {fixed(needed.pop())}," if len(needed) == 1 else ""
    aim = f"The target{' in fire' * bool(rows[0]['time_min'])}{aim}"
    found = (
        f"{aim} is " + "; ".join(f"{verbs[key]} {listed(names[key])}" for key in verbs if key in names) + "."
    )
    excess = sorted(
        (value, row["sampling"]["beta"] - row["target_beta"])
        for value, row in zip(summary.get("values", ()), summary["variants"], strict=False)
        if row["target_beta"] is not None and row["sampling"]["beta"] is not None
    )
    crossings = [x + (to - x) * a / (a - b) for (x, a), (to, b) in itertools.pairwise(excess) if a * b < 0]
    return [
        found + f" By interpolation, β crosses it at about {crossings[0]:.3g}."
        if len(crossings) == 1
        else found
    ]


def _comparison(summary: Summary) -> tuple[Tone, str, list[str]]:
    first, *others = rows = summary["variants"]
    what = (
        f"{len(rows)} values of {summary['parameter']}" if "parameter" in summary else f"{len(rows)} variants"
    )
    headline = f"{what}, on the same {first['sampling']['evaluations']:,} samples"

    def called(name: str) -> str:
        return f"the value {name}" if "parameter" in summary else f"“{name}”"

    groups: dict[str, list[str]] = {}
    for row in others:
        groups.setdefault(row["difference"]["verdict"], []).append(row["name"])
    words = {
        "better": "Less likely to fail than",
        "worse": "More likely to fail than",
        "unsure": "Too close to tell from",
        "same": "Fails in the same samples as",
    }
    given = ", given the fire" if first["time_min"] else ""
    reasons = _against_target(summary, called) + [
        f"{words[key]} {called(first['name'])}{given}: {listed(map(called, groups[key]))}."
        for key in words
        if key in groups
    ]
    if unfailed := groups.get("no_failures"):
        names = listed(map(called, [first["name"], *unfailed]))
        reasons.append(
            f"No sample fails for {names}. That shows neither that they are safe nor which is safer."
        )
    if differing := [row["name"] for row in others if row["p_flashover"] != first["p_flashover"]]:
        reasons.append(f"P(flashover) changes, and with it the total β: {listed(map(called, differing))}.")
    if wrong := [row["name"] for row in rows if is_contradicted(row)]:
        reasons.append(
            f"The samples contradict FORM's β for {listed(map(called, wrong))}; trust the samples."
        )
    if summary["status"] != "found":
        reasons.append("Take more samples, or run such a variant alone with the method importance.")
        return "unsure", f"{headline}; some gave no estimate", reasons
    return "plain", headline, reasons
