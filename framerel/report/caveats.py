"""What a verdict at the time demand leaves out: failure before heating, and failure later in the fire."""

from collections.abc import Mapping, Sequence
from typing import Any

from framerel.report.words import demand, fixed, listed, method_name, percent, probability, sentence

Found = Mapping[str, Any]

WORTH_TELLING = 1e-6
_NOTICEABLE = 1.02  # a ratio of two probabilities
_ROUGH = 1.5  # an interval whose ends differ by more than this factor is given in full


def share(found: Found) -> str:
    """Return a probability in words, with how it was found."""
    pf, interval = found["pf"], found.get("ci95")
    method = method_name(found.get("method", "mcs"))
    if pf is not None:
        rough = interval and interval[1] > _ROUGH * interval[0]
        span = "; 95 %: {} to {}".format(*map(probability, interval or ())) if rough else ""
        return f"{probability(pf)} (β = {fixed(found['beta'])}, by {method}{span})"
    if not interval:
        return "too small for a search to find" if found["status"] == "no_failures" else "not known"
    if found["status"] == "all_failed":
        return f"above {probability(interval[0])} (every sample fails)"
    if found["status"] == "no_failures":
        return f"below {probability(interval[1])} (no sample fails)"
    return f"between {probability(interval[0])} and {probability(interval[1])}"


def least(found: Found) -> float:
    """Return the probability, or its lower bound where there is no estimate."""
    return found["pf"] or (found.get("ci95") or [0.0])[0]


def is_worse(whole: Found, *at_demand: Found) -> bool:
    """Return whether the rest of the fire adds noticeably to every one of the answers at the demand."""
    return all(least(whole) > _NOTICEABLE * least(each) for each in at_demand)


def cold_headline(cold: Found) -> str:
    if least(cold) > 0.5:
        return "the structure fails before heating"
    how_often = percent(least(cold)) if least(cold) >= 1e-3 else f"pf {probability(least(cold))}"
    return f"it fails too often before heating ({how_often})"


def before_heating(cold: Found | None) -> list[str]:
    """Return a sentence on failure before heating, if that is at all likely."""
    if not cold or least(cold) < WORTH_TELLING:
        return []
    return [f"The probability of failure before heating is {share(cold)}; no protection changes it."]


def undone_by_cold(cold: Found, names: list[str]) -> list[str]:
    """Say why targets that the total β meets are not met."""
    found = []
    if missed := [name for name in names if cold["targets"][name] == "missed"]:
        found.append(
            f"The total β meets {listed(missed)} only because fire is rare. Failure before heating waits for "
            f"no fire, and its probability, {share(cold)}, is too high by itself. Strengthen the structure, "
            "or check the loads."
        )
    if unsure := [name for name in names if cold["targets"][name] == "unsure"]:
        found.append(
            f"The total β meets {listed(unsure)}, but failure before heating waits for no fire, and its "
            f"probability, {share(cold)}, may be too high by itself. Take more Monte Carlo samples."
        )
    return found


def later_headline(whole: Found | None, time_min: float | str, met: list[str]) -> str:
    """Return what follows a headline that says "meets", if the rest of the fire may undo that."""
    states = {(whole or {}).get("targets", {}).get(name, "met") for name in met} - {"met"}
    if not states:
        return ""
    doubt = "" if "missed" in states else "perhaps "
    return f" at {demand(time_min)}, but {doubt}not through the whole fire"


def later(whole: Found, time_min: float | str) -> str:
    end = f"{whole['until_min']:g} min" if whole["until_min"] else "burnout"
    doubts = "".join(f" {warning}" for warning in whole["warnings"])
    return (
        f"The verdict is for {demand(time_min)}, and not for the whole fire: by {end}, the probability of "
        f"failure is {share(whole)}.{doubts}"
        + " To judge the whole fire, run with --time burnout."
        * (not whole["cut_short"])
    )


def outward(found: Found | None, time_min: float | str, *, weighted: bool) -> list[str]:
    """Return the probability that a portal falls outwards, in a sentence or two."""
    if not found:
        return []
    if not found["method"]:
        return [
            "Which way the frame falls is not known, so take all of pf as outward collapse. The methods mcs "
            "and auto can tell; so can importance and subset, if pf is below a half."
        ]
    text = f"The probability of outward collapse by {demand(time_min)}, given the fire, is "
    text += f"{bounded(found['pf'], found['ci95'])}, by {method_name(found['method'])}"
    if weighted:
        text += f"; with that of flashover, it is {bounded(found['pf_total'], found['ci95_total'])}"
    if unknown := found["collapses"]["unknown"]:
        text += (
            f". The direction of {unknown} of the sampled collapses is unknown; the upper bound counts them"
        )
    if copies := found.get("copies"):
        of_any = bounded(None, found["ci95_all_copies"])
        text += f". That is for one frame; for any of the {copies}, it is {of_any}"
    return [f"{text}."]


def bounded(pf: float | None, interval: Sequence[float]) -> str:
    """Return a probability with its 95 % interval, or the interval alone."""
    low, high = map(probability, interval)
    if pf is not None:
        return f"{probability(pf)} (95 %: {low} to {high})"
    return f"below {high} (95 %)" if interval[0] == 0 else f"between {low} and {high} (95 %)"


def taken_for_granted(summary: Found) -> list[str]:
    """Return what framerel assumes or leaves unchecked, and a pointer to what the study's author assumed."""
    own = summary.get("provenance", {}).get("study", {}).get("assumptions", ())
    found = [each for each in summary.get("assumptions", ()) if each not in own]
    inputs = summary.get("inputs", {})
    found += [
        f"{sentence(key)}: {inputs[key]}." for key in ("assumed in collapse", "not checked") if key in inputs
    ]
    if own:
        count = "one assumption" if len(own) == 1 else f"{len(own)} assumptions"
        found.append(f"The study states {count} of its own; see “Inputs and assumptions”.")
    return found


def cut_short(found: Found | None) -> list[str]:
    reason = (found or {}).get("cut_short")
    return [f"The structure may fail after the analysis ends: {reason}."] * bool(reason)
