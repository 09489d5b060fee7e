"""The verdict, figures and page of a fragility curve."""

import functools
from typing import TYPE_CHECKING

import numpy as np

from framerel.reliability.fragility_fit import FITTED, lognormal_pf
from framerel.report.design.page import framed
from framerel.report.design.verdicts import Summary
from framerel.report.page import Page, Section
from framerel.report.style import SERIES, Chart, legend, literal, logarithmic
from framerel.report.table import Column, Table
from framerel.report.units import variable_units
from framerel.report.verdict import Tone, Verdict
from framerel.report.words import criterion, demand, event, listed, percent, probability, sentence

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TIME = "reliability.time_min"
_COLD = 0.01  # of the samples: so many failures before heating may be why a curve is not lognormal
_FOR_COLLAPSE = (
    "To get the curve for collapse beside this one, add --set analysis.failure=collapse. Each sample that "
    "fails a check then takes many times as long."
)
_NO_FIT = {
    "one_sided": "all samples share one fate at every value above 0. Add values on the other side",
    "step": "pf goes from 0 to 1 too abruptly for these values to give a dispersion. Add values between them",
    "flat": "pf shows no trend beyond the sampling error. Widen the values, or take more samples",
    "too_few_values": "it needs two values above 0 that have resolved samples",
}


def fragility_page(summary: Summary) -> Page:
    curves = summary["curves"]
    charts = [_chart(summary, tail=False)]
    rare = any(0 < (point["pf"] or 0) < 0.05 for curve in curves.values() for point in curve["points"])
    sections = [Section("The lower tail", [_chart(summary, tail=True)] if rare else [])]
    tables = [_points(summary, failure, curve) for failure, curve in curves.items()]
    return framed(summary, _verdict(summary), [*charts, *tables, *_fits(summary)], sections)


def _event(failure: str) -> str:
    return event({"failure": failure})


def _number(value: float) -> str:
    return f"{value:.4g}" if abs(value) < 1e4 else f"{value:,.0f}"


def _span(interval: list[float] | None, digits: int) -> str:
    return " to ".join(_number(float(f"{end:.{digits}g}")) for end in interval) if interval else "unbounded"


def _verdict(summary: Summary) -> Verdict:
    name, curves, warnings = summary["variable"], summary["curves"], list(summary["warnings"])
    own, *others = curves
    headline = sentence(_finding(summary, own))
    reasons = [f"{sentence(_finding(summary, key))}." for key in others]
    for failure, each in curves.items():
        which = f"For {_event(failure)}, the" if others else "The"
        reasons += _of_fit(which, each["fit"])
        warnings += _doubts(which, name, each)
    given = ", given the fire" if summary["failure"] else ""
    reasons.append(f"Each point is pf{given}, on the same {summary['samples']:,} samples.")
    correlations = summary["provenance"]["study"].get("correlations", ())
    if tied := [n for pair in correlations if summary["held"] in pair["between"] for n in pair["between"]]:
        moving = listed(dict.fromkeys(n for n in tied if n != summary["held"]))
        reasons.append(f"Through their correlation, the law of {moving} moves with {summary['held']}.")
    if summary["kind"] == "frame" and not others:
        reasons.append(_FOR_COLLAPSE)
    tone: Tone = "unsure" if warnings or summary["status"] != "found" else "plain"
    return Verdict(tone, headline, reasons, warnings, criterion=criterion(summary))


def _unit(summary: Summary) -> str:
    return "min" if summary["variable"] == _TIME else variable_units(summary).get(summary["held"], "")


def _when(summary: Summary) -> str:
    timeless = summary["time_min"] is None or summary["variable"] == _TIME
    return "" if timeless else f" by {demand(summary['time_min'])}"


def _finding(summary: Summary, failure: str) -> str:
    name, fit = summary["variable"], summary["curves"][failure]["fit"]
    what = f"the probability of {_event(failure)}{_when(summary)}"
    if fit["status"] != FITTED:
        return f"{what} against {name} has no lognormal fit"
    verb = "rises" if fit["direction"] == "rising" else "falls"
    median = f"{_number(fit['median'])} {_unit(summary)}".strip()
    found = f"{what} {verb} with {name}: median {median}, dispersion {fit['dispersion']:.3g}"
    return found + ", but the lognormal fit is poor" * bool(fit["poor"])


def _of_fit(which: str, fit: Summary) -> list[str]:
    if fit["status"] != FITTED:
        return [f"{which} curve has no fit, because {_NO_FIT[fit['status']]}."]
    found = (
        f"{which} median's 95 % interval is {_span(fit['median_ci95'], 4)}, and the dispersion's "
        f"{_span(fit['dispersion_ci95'], 3)}."
    )
    if fit["poor"] is None:
        return [f"{found} Too few points lie between 0 and 1 to test the fit."]
    return [f"{found} The fit is within {fit['max_error']:.2g} of every point's pf."]


def _doubts(which: str, name: str, curve: Summary) -> list[str]:
    fit, points, found = curve["fit"], curve["points"], []
    if lost := [each for each in points if each["unresolved"]]:
        counts = listed(f"{each['unresolved']} at {each['value']:g}" for each in lost)
        withheld = " Where they could matter more than the sampling error, pf is withheld."
        found.append(
            f"{which} curve has unresolved samples: {counts}. The intervals count them as safe and as failed."
            + withheld * any(each["pf"] is None for each in lost)
        )
    if fit["status"] != FITTED:
        return found
    if fit["poor"]:
        cold = min(each.get("pf_before_heating") or 0.0 for each in points)
        found.append(
            f"{which} lognormal fit is poor: it misses the points at {name} = "
            f"{listed(f'{value:g}' for value in fit['misses'])} by more than their sampling error. Use the "
            "points, not the fit."
            + f" {percent(cold)} of the samples or more fail before heating at every value."
            * (cold >= _COLD)
        )
    if not points[0]["value"] <= fit["median"] <= points[-1]["value"]:
        found.append(f"{which} median lies outside the values, so it is extrapolated; add values about it.")
    if fit["rough"]:
        found.append(
            f"{which} dispersion rests on few samples, so the fit's intervals are rough; add values."
        )
    return found


def _fitted(fit: Summary, values: list[float]) -> list[float | None]:
    if fit["status"] != FITTED:
        return [None] * len(values)
    return list(lognormal_pf(np.array(values), fit["median"], fit["dispersion"], fit["direction"]).tolist())


def _points(summary: Summary, failure: str, curve: Summary) -> Table:
    columns = [
        Column("value", summary["variable"]),
        Column("pf", "pf", probability),
        Column("ci95_low", "95 % from", probability),
        Column("ci95_high", "to", probability),
        Column("fitted", "Fitted", lambda pf: probability(round(pf, 4) if pf > 0.5 else pf)),
        Column("failures", "Failures"),
        Column("unresolved", "Unresolved"),
    ]
    points = curve["points"]
    rows = [
        [each["value"], each["pf"], *each["ci95"], fitted, each["failures"], each["unresolved"]]
        for each, fitted in zip(points, _fitted(curve["fit"], [p["value"] for p in points]), strict=True)
    ]
    name = "points" if failure == next(iter(summary["curves"])) else f"points_{failure}"
    return Table(name, f"The probability of {_event(failure)}, by Monte Carlo.", columns, rows)


def _fits(summary: Summary) -> list[Table]:
    """Return the fits for a spreadsheet. The verdict has them in words, so they stay off the page."""
    keys = ("status", "direction", "median", "dispersion", "max_error", "poor")
    rows = [[failure, *map(curve["fit"].get, keys)] for failure, curve in summary["curves"].items()]
    return [Table("fit", "", [Column(key) for key in ("failure", *keys)], rows)]


def _chart(summary: Summary, *, tail: bool) -> Chart:
    caption = "The fragility curve. Bars are the points' 95 % intervals, and a line is a lognormal fit."
    if tail:
        caption = "The same on a logarithmic scale. A triangle is the upper bound where no sample fails."
    return Chart("fragility_tail" if tail else "fragility", caption, functools.partial(_draw, summary, tail))


def _draw(summary: Summary, tail: bool, axes: "Axes") -> None:
    for (failure, curve), look in zip(summary["curves"].items(), SERIES, strict=False):
        rows = [[each["value"], each["pf"], *each["ci95"]] for each in curve["points"]]
        value, pf, low, high = np.array(rows, dtype=float).T
        label, colour = sentence(_event(failure).removeprefix("a ")), look["color"]
        seen = pf != 0 if tail else np.ones(len(pf), dtype=bool)
        axes.vlines(value[seen], low[seen], high[seen], color=colour, linewidth=1.2)
        axes.plot(value[seen], pf[seen], look["marker"], color=colour, markersize=4, label=label, zorder=3)
        axes.plot(value[~seen], high[~seen], "v", color=colour, markerfacecolor="white")
        if (fit := curve["fit"])["status"] == FITTED:
            between = np.linspace(value[0], value[-1], 300)
            words = f"Median {_number(fit['median'])}, dispersion {fit['dispersion']:.3g}"
            line = np.array(_fitted(fit, between.tolist()))
            axes.plot(
                between,
                line,
                color=colour,
                linestyle=look["linestyle"],
                linewidth=1.3,
                label=words + " (poor fit)" * bool(fit["poor"]),
            )
    unit = f" ({_unit(summary)})" * bool(_unit(summary))
    axes.set(xlabel=literal(summary["variable"] + unit, 70), ylabel=f"pf{_when(summary)}")
    if tail:
        logarithmic(axes)
    axes.set_ylim((0.1 / summary["samples"], 1.3) if tail else (-0.02, 1.02))
    legend(axes, 2)
