"""The verdict, figure and page of an annual probability over scenarios."""

import functools
from typing import TYPE_CHECKING

import numpy as np

from framerel.report import caveats
from framerel.report.design.page import changes_table, framed
from framerel.report.design.verdicts import Summary
from framerel.report.page import Block, Page, Section
from framerel.report.style import BLUE, INK, SMALL, Chart, literal
from framerel.report.table import Column, Table
from framerel.report.verdict import Tone, Verdict
from framerel.report.words import (
    criterion,
    demand,
    event,
    fixed,
    listed,
    method_name,
    percent,
    probability,
    years,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUGH = 3.0  # the interval's upper end over the estimate
_IN_CHART = 25  # scenarios
_VERBS = {"met": "meets", "unsure": "may or may not meet", "missed": "misses"}
_TONES: dict[str, Tone] = {"met": "good", "unsure": "unsure", "missed": "bad"}


def annual_page(summary: Summary) -> Page:
    warnings = [*summary["warnings"], *annual_doubts(summary)]
    state = next(iter(summary["annual"]["targets"].values()), None)
    tone = _TONES.get(state or "", "plain")
    if tone != "bad" and (warnings or summary["status"] != "found"):
        tone = "unsure"
    headline = f"The annual probability of {annual_finding(summary)}"
    verdict = Verdict(tone, headline, annual_reasons(summary), warnings, criterion=criterion(summary))
    changes = {row["name"]: row["changes"] for row in summary["scenarios"] if row["changes"]}
    sections = [Section("The scenarios", [changes_table(changes, "Scenario")] if changes else [])]
    return framed(summary, verdict, shares(summary), sections)


def annual_finding(summary: Summary) -> str:
    """Return the event and its annual probability, to follow "the annual probability of"."""
    times = {row["time_min"] for row in summary["scenarios"]}
    when = "" if times == {None} else " within each fire's time demand"
    if len(times) == 1 and (time := times.pop()):
        when = " in fire" if time == "burnout" else f" within {demand(time)} of fire"
    return f"{event(summary)}{when} is {_amount(summary['annual'])}"


def _amount(found: Summary) -> str:
    low, high = map(probability, found["ci95"])
    if found["pf"] is None:
        return f"between {low} and {high}" if found["ci95"][0] else f"below {high}"
    return f"{probability(found['pf'])} (95 %: {low} to {high})"


def annual_reasons(summary: Summary) -> list[str]:
    annual, rows = summary["annual"], summary["scenarios"]
    period, found = annual["period"], []
    index = "" if period["beta"] is None else f", a total β of {fixed(period['beta'])}"
    line = f"Over {years(period['years'])} it is {_amount(period)}{index}."
    for name, state in annual["targets"].items():
        in_fire = annual["targets_in_fire"][name]
        line += f" That {_VERBS[in_fire]} {name}, which asks for β = {fixed(annual['target_betas'][name])}"
        line += (
            "."
            if state == in_fire
            else f", but with failure before heating the structure {_VERBS[state]} it."
        )
    found.append(line)
    if len(rows) > 1 and annual["pf"]:
        first = sorted(rows, key=lambda row: -row["share"])[:3]
        largest = listed(f"“{row['name']}” {percent(row['share'])}" for row in first if row["share"])
        found.append(f"Of {len(rows)} scenarios, the largest shares are {largest}.")
    if annual["pf"] and (unfailed := [f"“{row['name']}”" for row in rows if row["pf"] == 0]):
        which = listed(unfailed) if len(unfailed) <= 3 else f"{len(unfailed)} scenarios"
        found.append(
            f"No sample fails in {which}, so only the interval's upper end allows for failure there."
        )
    found.append(_frequencies(summary))
    found += caveats.before_heating(annual["before_heating"])
    if (whole := annual["whole_fire"]) and caveats.is_worse(whole, annual) and not _later_undoes(annual):
        found.append(_later(whole))
    return found + [line for row in rows for line in caveats.cut_short(row.get("whole_fire"))][:1]


def _rate(per_year: float) -> str:
    return f"{per_year:.3g}" if per_year >= 1e-3 else probability(per_year)


def _frequencies(summary: Summary) -> str:
    found = f"Fully developed fires come {_rate(summary['annual']['fires_per_year'])} times a year in all."
    given = any(row["source"] == "given" for row in summary["scenarios"])
    if given and "flashover" in summary["provenance"]["study"]:
        found += " A frequency_per_year is taken as it stands, without the measures of [flashover]."
    if summary["each_compartment"]:
        found += (
            " The study's frequency is taken as that of its own burning compartment. Every other has the "
            "same fire, as often for each m² of floor."
        )
    return found


def _later_undoes(annual: Summary) -> bool:
    whole = (annual["whole_fire"] or {}).get("targets", {})
    return any(
        state == "met" and whole.get(name, "met") != "met" for name, state in annual["targets"].items()
    )


def _later(whole: Summary) -> str:
    return (
        f"With the failures that come after the time demand, the annual probability is {_amount(whole)}. "
        "--time burnout judges a whole natural fire."
    )


def annual_doubts(summary: Summary) -> list[str]:
    annual, found = summary["annual"], []
    cold = annual["before_heating"]
    if undone := [
        n for n, s in annual["targets_in_fire"].items() if s == "met" and annual["targets"][n] != s
    ]:
        found += caveats.undone_by_cold(cold, undone)
    if _later_undoes(annual):
        found.append(
            f"The target is met at the time demand, but perhaps not later. {_later(annual['whole_fire'])}"
        )
    if annual["pf"] and annual["ci95"][1] > _ROUGH * annual["pf"]:
        found.append(
            "Few samples fail, or none in some scenarios, so the estimate and the shares are rough. Rely on "
            "the interval, or take more samples."
        )
    return found


def shares(summary: Summary) -> list[Block]:
    """Return the table of the scenarios, and their figure if there are several."""
    rows = summary["scenarios"]
    columns = [
        Column("scenario", "Scenario"),
        Column("frequency_per_year", "Fires a year", probability),
        Column("pf", "pf", probability),
        Column("ci95_low", "95 % from", probability),
        Column("ci95_high", "to", probability),
        Column("failures_per_year", "Failures a year", probability),
        Column("share", "Share", percent),
    ]
    cells = [
        [
            *(row[key] for key in ("name", "frequency_per_year", "pf")),
            *(row["ci95"] or [None, None]),
            *(row[key] for key in ("failures_per_year", "share")),
        ]
        for row in rows
    ]
    methods = " or ".join(dict.fromkeys(method_name(row["sampling"]["method"]) for row in rows))
    blocks: list[Block] = [
        Table("scenarios", f"Each scenario. pf is given its fire, by {methods}.", columns, cells)
    ]
    if len(rows) > 1 and summary["annual"]["pf"]:
        shown = sorted(rows, key=lambda row: -row["share"])[:_IN_CHART]
        caption = "Each scenario's share of the failures. A line is the 95 % interval of its own pf."
        caption += f" These are the largest {_IN_CHART}." * (len(rows) > _IN_CHART)
        draw = functools.partial(_draw, shown, summary["annual"]["failures_per_year"])
        blocks.append(Chart("shares", caption, draw, 0.9 + 0.28 * len(shown)))
    return blocks


def _draw(rows: list[Summary], total: float, axes: "Axes") -> None:
    places = np.arange(len(rows))
    low, high = np.array(
        [np.multiply(row["ci95"], 100 * row["frequency_per_year"] / total) for row in rows]
    ).T
    axes.barh(places, [100 * row["share"] for row in rows], 0.6, color=BLUE, alpha=0.55)
    axes.hlines(places, low, high, color=INK, linewidth=1)
    axes.set_yticks(places, [literal(row["name"]) for row in rows], fontsize=SMALL)
    axes.set(xlabel="Share of the annual probability (%)", ylim=(len(rows) - 0.5, -0.5))
    axes.grid(axis="y", visible=False)
