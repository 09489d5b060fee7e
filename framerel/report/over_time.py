"""FORM against Monte Carlo over time demands: Fig. 10 of Balogh and Vigh."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr

from framerel.report import style, words
from framerel.report.evidence import Summary, intervals, leading_targets
from framerel.report.page import Block
from framerel.report.style import Chart
from framerel.report.table import Column, Table
from framerel.report.words import fixed, listed, method_name, minutes, probability, sentence
from framerel.runs.record import Record

_RARE = 0.03  # below this pf at the demand, the scale is logarithmic
_LABEL = 0.35  # of the axes' width: what the name of a target takes
_MARKERS: dict[str, dict[str, Any]] = {
    "form": {"marker": "o", "color": style.RED, "markerfacecolor": "white", "markeredgewidth": 1.6},
    "sorm": {"marker": "x", "color": style.INK},
}


def over_time(record: Record) -> list[Block]:
    summary = record.summary
    rows, sampled = summary.get("over_time") or [], summary["results"].get("mcs", {})
    methods = [name for name in _MARKERS if any(name in row for row in rows)]
    curve = sampled.get("curve")
    if not curve and not (methods and len(rows) > 1):
        return []
    caption = "The probability of failure by each time demand, given a fully developed fire."
    if curve:
        caption += f" One set of {sampled['evaluations']:,} samples gives the whole curve."
        if None in curve["pf"]:
            caption += " Where the band has no line, the samples only bound the probability."
    for name in methods:
        if missing := [words.demand(row["time_min"]) for row in rows if row.get(name, {}).get("pf") is None]:
            caption += f" {method_name(name)} gave no answer at {listed(missing)}."
        if wrong := [words.demand(row["time_min"]) for row in rows if row.get(name, {}).get("contradicted")]:
            caption += f" The samples contradict {method_name(name)} at {listed(wrong)}."
    blocks: list[Block] = [Chart("over_time", caption, partial(_draw, summary), 4.0)]
    if rows:
        blocks.append(_table(rows, methods))
    if curve:
        points = zip(curve["time_min"], curve["pf"], curve["ci95"], strict=True)
        columns = [Column(key) for key in ("time_min", "pf", "ci95_low", "ci95_high")]
        blocks.append(Table("mcs_curve", "", columns, [(time, pf, *bounds) for time, pf, bounds in points]))
    # Where most samples outlast the fire, the fit's median is a time that means nothing.
    if (fit := sampled.get("lognormal_fit_min")) and curve and fit["median"] <= curve["time_min"][-1]:
        blocks.append(
            f"A lognormal curve with a median of {fit['median']:.1f} min and σ = {fit['sigma']:.3g} "
            f"follows the samples to within {fit['max_error']:.2g} in pf. It says nothing of probabilities "
            "smaller than that."
        )
    return blocks


def _table(rows: list[Summary], methods: list[str]) -> Table:
    columns, cells = [Column("time_min", "Time (min)")], [[row["time_min"]] for row in rows]
    sampled = any("mcs" in row for row in rows)
    for name in ["mcs"] * sampled + methods:
        found = [row.get(name, {}) for row in rows]
        label = method_name(name)
        values = {
            Column(f"{name}_beta", f"{label} β", fixed): [each.get("beta") for each in found],
            Column(f"{name}_pf", "pf", probability): [each.get("pf") for each in found],
        }
        if name == "mcs":
            for end, (key, heading) in enumerate((("low", "95 % from"), ("high", "to"))):
                bounds = [each["ci95"][end] if each.get("ci95") else None for each in found]
                values[Column(f"mcs_ci95_{key}", heading, probability)] = bounds
        elif sampled:
            column = Column(f"{name}_error_percent", "Off by (%)", partial(fixed, digits=1))
            values[column] = [each.get("error_percent") for each in found]
        columns += values
        for line, more in zip(cells, zip(*values.values(), strict=True), strict=True):
            line += more
    return Table("over_time", "The methods at each time demand.", columns, cells)


def _draw(summary: Summary, axes: Axes) -> None:
    results, burnout = summary["results"], summary["time_min"] == "burnout"
    demand = minutes(summary["time_min"]) or _end_of_fire(summary)
    rows = [row | {"time_min": minutes(row["time_min"]) or demand} for row in summary.get("over_time") or []]
    end = 1.1 * max([1.2 * demand, *(row["time_min"] for row in rows)])
    drawn: list[float] = []  # the probabilities that must be in view
    if curve := results.get("mcs", {}).get("curve"):
        time, (low, high) = np.array(curve["time_min"]), np.transpose(curve["ci95"])
        # Far enough to show the rise, and no further than the fire was followed.
        end = min(
            max(time[-1], demand), max(end, time[np.argmax(low >= 0.9 * low[-1])] if low[-1] else time[-1])
        )
        label = f"Monte Carlo, {results['mcs']['evaluations']:,} samples"
        if any(curve["pf"]):
            axes.plot(time, np.array(curve["pf"], dtype=float), color=style.BLUE, linewidth=1.8, label=label)
        label = "95 % interval" if any(curve["pf"]) else f"{label}: only a 95 % bound"
        axes.fill_between(time, low, high, color=style.PALE_BLUE, alpha=0.6, linewidth=0, label=label)
        drawn += [high[0] / 5, high[time <= end].max()]
    for name, look in _MARKERS.items():
        if points := [(row["time_min"], pf) for row in rows if (pf := row.get(name, {}).get("pf"))]:
            line: dict[str, Any] = {"linestyle": "none" if curve else ":", "clip_on": False, "zorder": 4}
            axes.plot(*np.transpose(points), label=method_name(name), **line, **look)
            drawn += [pf for _, pf in points]
    others = [name for name in results if name != "mcs" and results[name].get("pf")]
    for name, marker in zip([n for n in others if n in intervals(summary)], "sD^vP", strict=False):
        pf, (least, most) = results[name]["pf"], results[name]["ci95"]
        look = {"color": style.GREEN, "markersize": 4, "capsize": 3, "zorder": 5}
        error = [[max(pf - least, 0)], [max(most - pf, 0)]]
        axes.errorbar([demand], [pf], error, fmt=marker, label=sentence(method_name(name)), **look)
        drawn += [least or pf, most]

    at_demand = [each.get("pf") or (each.get("ci95") or [0, 0])[1] for each in results.values()]
    rare = bool(drawn) and max(at_demand) < _RARE
    if rare:
        style.logarithmic(axes)
        top = min(1.0, 30 * max(drawn))
        axes.set_ylim(max(min(drawn) / 3, 1e-12 * top), top)
    else:
        axes.set_ylim(0, 1)
    axes.set(xlabel="Time demand (min)", ylabel="Probability of failure, given the fire", xlim=(0, end))
    _mark_targets(axes, summary)
    _beta_scale(axes)
    style.mark_time(
        axes, demand, "Burnout" if burnout else f"Demand\n{demand:g} min", left=demand > 0.15 * end
    )
    style.legend(axes, 4 if len(axes.get_legend_handles_labels()[1]) <= 4 else 3, handlelength=2)


def _end_of_fire(summary: Summary) -> float:
    """Return a time in min by which every analysis of the run has ended, to stand for burnout."""
    ends = [each["followed_min"] for each in summary["analyses"].values()]
    ends += summary["results"].get("mcs", {}).get("curve", {}).get("time_min", [])[-1:]
    return max([1.0, *ends, *(1.2 * (minutes(row["time_min"]) or 0.0) for row in summary["over_time"])])


def _heights(axes: Axes, levels: Mapping[str, float], gap: float, edge: float = 0.01) -> dict[str, float]:
    """Keep the probabilities that are in view, and at least `gap` of the axes above or below each other."""
    scale = axes.yaxis.get_transform()
    bottom, top = scale.transform(np.array(axes.get_ylim()))
    kept: dict[str, float] = {}
    taken: list[float] = []
    for label, pf in levels.items():
        height = (scale.transform(np.array([pf]))[0] - bottom) / (top - bottom)
        if edge < height < 0.99 and all(abs(height - other) >= gap for other in taken):
            kept[label] = pf
            taken.append(height)
    return kept


def _mark_targets(axes: Axes, summary: Summary) -> None:
    """Draw the highest conditional probability that each target allows."""
    allowed = {name: ndtr(-beta) / summary["p_flashover"] for name, beta in leading_targets(summary).items()}
    curve, reached = summary["results"].get("mcs", {}).get("curve"), 0.0
    if curve:  # by the end of a label that stands on the left
        reached = np.interp(_LABEL * axes.get_xlim()[1], curve["time_min"], np.transpose(curve["ci95"])[0])
    for name, pf in _heights(axes, allowed, 0.05, edge=0.0).items():
        right = bool(reached > pf)  # the label stands clear of the rising curve
        axes.axhline(pf, color=style.GREY, linewidth=0.8, linestyle=(0, (1, 2)))
        axes.annotate(
            f"{style.literal(name)} allows {pf:.2g}",
            (int(right), pf),
            (-4 if right else 4, 2),
            xycoords=("axes fraction", "data"),
            textcoords="offset points",
            ha="right" if right else "left",
            va="bottom",
            color=style.GREY,
            fontsize=style.SMALL,
            bbox=style.BACKED,
            zorder=4,
        )


def _beta_scale(axes: Axes) -> None:
    betas = [*range(38), -1, -2, 0.5, -0.5, 1.5, -1.5, 2.5, 3.5, 4.5]
    ticks = _heights(axes, {f"{beta:g}".replace("-", "−"): ndtr(-beta) for beta in betas}, 0.07)
    right = axes.secondary_yaxis("right")
    right.set_yticks(list(ticks.values()), list(ticks), fontsize=style.SMALL)
    right.set_yticks([], minor=True)
    right.set_ylabel("Reliability index β", fontsize=style.TEXT)
