"""What each method found, and how it got there."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from framerel.reliability.results import CONVERGED, beta_bounds
from framerel.report import style
from framerel.report.evidence import CODE, Summary, answers, contradicted, copies, intervals, leading_targets
from framerel.report.page import Block, Items
from framerel.report.style import Chart, literal
from framerel.report.table import Column, Table, flattened, pairs
from framerel.report.words import fixed, method_name, probability, sentence, spaced
from framerel.runs.record import Record

# Keys of a result that other tables and figures show, or that belong to a withheld answer.
_SHOWN_ELSEWHERE = {
    *("status", "beta", "pf", "evaluations", "warnings", "ci95", "pf_bounds", "targets"),
    *("beta_total", "pf_total", "ci95_total", "alpha", "gamma", "design_point", "design_point_u"),
    *("dbeta_dmean", "dbeta_dstd", "history", "design_points", "modes", "curve", "lognormal_fit_min"),
    *("before_heating", "unresolved_samples", "steps", "methods", "progressive", "one_copy", "copies"),
    *("components", "correlation", "cut_sets", "bars", "lost_bars", "ditlevsen_bounds"),
    *("by_cut_sets", "contradicted_by", "contradicts", "by_file"),
}

# What the keys of "More from the methods" mean, where their names do not say.
_LABELS = {
    "cov": "coefficient of variation of pf",
    "unresolved": "samples with no answer",
    "failures": "samples that fail",
    "pf curved": "a rough pf with the limit state's curvature",
    "survival, until min": "the fire is followed for (min)",
    "survival, probability": "probability of outlasting the fire so followed",
    "survival, 95 % interval": "95 % interval of outlasting it",
    "survival, standing at end": "share that stands when the analysis ends",
    "survival, cut short": "why the analysis ends",
    "thresholds": "the margin at each level",
    "families": "independent failures, in effect",
    "effective failures": "equally weighted failures, in effect",
    "rare survival": "survival was the rare outcome",
    "chosen": "the method whose estimate it took",
    "omitted": "the most that cut sets left out add to pf",
    "integration error": "relative error of the integration",
}


def results_table(summary: Summary) -> Table:
    columns = [
        Column("method", "Method", lambda name: sentence(method_name(name))),
        Column("status", "Status", spaced),
        Column("beta", "β", fixed),
        Column("pf", "pf", probability),
        Column("ci95_low", "95 % from", probability),
        Column("ci95_high", "to", probability),
        Column("evaluations", "Evaluations"),
    ]
    caption = "The answer of each method."
    if summary.get("flashover"):
        columns += [Column("beta_total", "Total β", fixed), Column("pf_total", "Total pf", probability)]
        caption += " β and pf are conditional on flashover; the totals are weighted by its probability."
    if copies(summary) > 1:
        caption += f" Only system analysis covers all {copies(summary)} copies."
    rows, ruled_out, spans = [], contradicted(summary), intervals(summary)
    for name, result in sorted(answers(summary).items(), key=lambda item: item[0] in ruled_out):
        low, high = spans.get(name, (None, None))
        cells = {**result, "method": name, "ci95_low": low, "ci95_high": high}
        if name in ruled_out:
            cells["status"] = "contradicted"
        rows.append([cells.get(column.key) for column in columns])
    return Table("methods", caption, columns, rows)


def _details(result: Summary) -> Iterator[tuple[str, Any]]:
    """Yield what the rest of the report does not say of a method."""
    rest = {key: value for key, value in result.items() if key not in _SHOWN_ELSEWHERE}
    if (survival := rest.get("survival")) and survival.get("probability") is not None:
        rest["survival"] = survival | {"standing_at_end": None}  # the same number again
    return flattened(rest)


def methods(record: Record) -> list[Block]:
    results, blocks = answers(record.summary), list[Block]()
    if intervals(record.summary) or any(each.get("beta") is not None for each in results.values()):
        caption = (
            "The reliability index by each method. Bars are 95 % intervals, and an arrow is a bound with no "
            "other end. An open marker is an approximation, which has no interval."
        ) + " Dashed lines are targets." * bool(leading_targets(record.summary))
        blocks.append(
            Chart("methods", caption, partial(_draw_methods, record.summary), 1 + 0.35 * len(results))
        )
    if len(history := results.get("form", {}).get("history", ())) > 1:
        caption = (
            "FORM's search for the design point. Convergence does not prove that no other point matters."
        )
        rows = [(index, step["beta"], step["g"]) for index, step in enumerate(history)]
        blocks += [
            Chart("form_convergence", caption, partial(_draw_convergence, results["form"]), 2.9),
            Table("form_convergence", "", [Column(key) for key in ("iteration", "distance", "g")], rows),
        ]
    if len(points := results.get("form", {}).get("design_points", ())) > 1:
        columns = (
            Column("point", "Point"),
            Column("beta", "β", fixed),
            Column("leading", "Leading variables"),
        )
        caption = "The design points that FORM found. Its β and pf are those of the first alone."
        found = [(index + 1, point["beta"], _leading(point)) for index, point in enumerate(points)]
        blocks.append(Table("design_points", caption, columns, found))
    for name, result in results.items():
        if result.get("steps"):
            blocks.append(Items(f"What {method_name(name)} did", [str(step) for step in result["steps"]]))
    details = [
        (f"{_answered(name, result)}: {_LABELS.get(label, label)}", value)
        for name, result in results.items()
        for label, value in _details(result)
        if name not in ("pilot", "cut_sets")
    ]
    if details:
        blocks.append(pairs("method_details", "More from the methods. summary.json has the rest.", details))
    if unresolved := results.get("mcs", {}).get("unresolved_samples"):
        caption = (
            f"{len(unresolved)} of the {results['mcs']['unresolved']:,} unresolved Monte Carlo samples. "
            "samples.csv has their values."
        )
        listed = [(each["sample"], each["note"]) for each in unresolved]
        blocks.append(
            Table("unresolved", caption, (Column("sample", "Sample"), Column("note", "Why")), listed)
        )
    return blocks


def _answered(name: str, result: Summary) -> str:
    return sentence(method_name(name)) + " (no answer)" * (result["status"] != CONVERGED)


def _leading(point: Summary) -> str:
    factors = sorted(zip(point["x"], point["alpha"], strict=True), key=lambda item: -abs(item[1]))
    return ", ".join(f"{name} = {point['x'][name]:.4g} (α = {fixed(alpha)})" for name, alpha in factors[:3])


def _draw_methods(summary: Summary, axes: Axes) -> None:
    results, goals, ruled_out = answers(summary), leading_targets(summary), contradicted(summary)
    ends = {name: beta_bounds(span, summary["p_flashover"]) for name, span in intervals(summary).items()}
    betas: dict[str, Any] = {name: result.get("beta_total") for name, result in results.items()}
    known = [*goals.values(), *betas.values(), *(end for pair in ends.values() for end in pair)]
    known = [beta for beta in known if beta is not None and math.isfinite(beta)] or [0.0]
    pad = max(0.15 * (max(known) - min(known)), 0.15)
    left, right = min(known) - pad, max(known) + pad
    for row, (name, result) in enumerate(results.items()):
        if name in ends:
            bar = np.clip(ends[name], left + pad / 5, right - pad / 5)
            axes.plot(bar, [row, row], color=style.BLUE, linewidth=1.6)
            for end, drawn, arrow in zip(ends[name], bar, "<>", strict=True):
                axes.plot(drawn, row, "|" if math.isfinite(end) else arrow, color=style.BLUE, markersize=8)
        if betas[name] is not None:
            fill = style.BLUE if name in ends else "white"
            axes.plot(betas[name], row, "o", color=style.BLUE, markerfacecolor=fill, markersize=5.5, zorder=4)
        elif name not in ends:
            text = literal(f"No answer: {spaced(result['status'])}", 50)
            axes.text(left + pad / 5, row, text, va="center", fontsize=style.SMALL, bbox=style.BACKED)
    for name, beta in goals.items():
        axes.axvline(beta, color=style.GREY, linewidth=0.9, linestyle=(0, (4, 3)))
        place = axes.get_xaxis_transform()
        axes.text(
            beta, 1.03, literal(name.removeprefix(CODE)), transform=place, ha="center", fontsize=style.SMALL
        )
    labels = [sentence(method_name(name)) + ", contradicted" * (name in ruled_out) for name in results]
    axes.set_yticks(range(len(results)), [literal(label) for label in labels])
    axes.set(xlim=(left, right), ylim=(len(results) - 0.5, -0.5))
    axes.set_xlabel("Total reliability index β" if summary.get("flashover") else "Reliability index β")


def _draw_convergence(form: Summary, axes: Axes) -> None:
    distance, margin = np.array([[step["beta"], step["g"]] for step in form["history"]], dtype=float).T
    lines = axes.plot(distance, label="Signed distance from the origin", markersize=5, **style.SERIES[0])
    axes.set(xlabel="Iteration", ylabel="Distance (std. dev.)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if len(size := np.abs(margin[np.isfinite(margin) & (margin != 0)])):
        twin = axes.twinx()
        style.logarithmic(twin)
        floor = max(size.min(), 1e-12 * size.max())  # an exact zero is drawn here too
        label = "|g|, right scale"
        lines += twin.plot(np.maximum(np.abs(margin), floor), label=label, markersize=4, **style.SERIES[1])
        twin.set_ylim(floor / 4, 4 * size.max())
        twin.set_ylabel("|g|", fontsize=style.TEXT)
        twin.tick_params(labelsize=style.SMALL)
        twin.spines["top"].set_visible(False)
    converged = form["status"] == CONVERGED
    ending = f"Converged: β = {fixed(form['beta'], 3)}" if converged else "Not converged: no β"
    axes.set_title(ending, loc="right", fontsize=style.SMALL, weight="bold")
    style.legend(axes, handles=lines)
