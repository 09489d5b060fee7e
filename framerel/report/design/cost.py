"""The verdict, figure and page of the least expected cost."""

import functools
from typing import TYPE_CHECKING

import numpy as np

from framerel.report.design.annual import annual_doubts, annual_finding, annual_reasons, shares
from framerel.report.design.page import framed
from framerel.report.design.verdicts import Summary
from framerel.report.page import Block, Page, Section
from framerel.report.style import BLUE, GREEN, INK, ORANGE, PALE_BLUE, Chart, legend, literal
from framerel.report.table import Column, Table, pairs
from framerel.report.verdict import Tone, Verdict
from framerel.report.words import criterion, listed, probability, years

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN = 2.0  # times the least cost, at the top of the figure
_LATER = 1.1  # the whole fire's probability over that at the time demand
_NEIGHBOURS = (0.5, 0.7, 0.85, 1.0, 1.2, 1.5, 2.0)  # times the best thickness, in the short table


def cost_page(summary: Summary) -> Page:
    cost = summary["cost"]
    caption = (
        "Expected cost against thickness. The band is the total's 95 % interval, and the shaded thicknesses "
        f"cost within about {_flat(cost)} of the least."
    )
    opening: list[Block] = [
        Chart("cost", caption, functools.partial(_draw, cost)),
        _costs("cost", "Present values about the optimum.", cost, _near(cost)),
    ]
    sections = [
        Section("The risk with this thickness", shares(summary)),
        Section("The prices", [_prices(cost)]),
        Section("The search", [_costs("curve", "Every thickness that was tried.", cost, cost["curve"])]),
    ]
    return framed(summary, _verdict(summary), opening, sections)


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def _layer(mm: float) -> str:
    return f"{mm:g} mm" if mm else "bare steel"


def _flat(cost: Summary) -> str:
    return f"{100 * cost['flat']['within']:g} %"


def _verdict(summary: Summary) -> Verdict:
    cost, prices = summary["cost"], summary["cost"]["prices"]

    def money(amount: float) -> str:
        return f"{_money(amount)} {prices['currency']}".strip()

    mm, (thin, thick) = cost["thickness_mm"], cost["flat"]["thickness_mm"]
    design = f"{mm:g} mm of {cost['protection_name']}" if mm else "Bare steel"
    headline = f"{design} has the least expected cost, {money(cost['total'])}"
    warnings = [*summary["warnings"], *annual_doubts(summary)]
    annual = summary["annual"]
    if (whole := annual["whole_fire"]) and whole["ci95"][0] > _LATER * annual["ci95"][1]:
        warnings.append(
            "Many failures come after the time demand, and their loss is not priced, so more protection may "
            "pay. --time burnout prices a whole natural fire."
        )
    tone: Tone = "unsure" if warnings else "plain"
    if summary["status"] != "found":
        headline = f"No design: sampling could not confirm that {_layer(mm)} costs the least"
    elif missed := [name for name, state in summary["annual"]["targets"].items() if state == "missed"]:
        tone, headline = "bad", f"{headline}, but misses {listed(missed)}"
    others = [row for row in cost["curve"] if row["thickness_mm"] != mm]
    flat = f"Thicknesses from {_layer(thin)} to {_layer(thick)} cost within about {_flat(cost)} of that."
    if thin == thick:
        rival = min(others, key=lambda row: row["total"])
        flat = (
            f"The next best that was tried, {_layer(rival['thickness_mm'])}, costs {money(rival['total'])}."
        )
    reasons = [
        f"That is {money(cost['protection'])} for {cost['area_m2']:.4g} m² with one thickness, and "
        f"{money(cost['expected_loss'])} of expected loss over {years(prices['years'])}, by your prices. The "
        f"total's 95 % interval is {' to '.join(map(_money, cost['total_ci95']))}.",
        flat + f" Bare steel costs {money(cost['curve'][0]['total'])}." * bool(mm),
        f"With {_layer(mm)}, a fresh sample shows that the annual probability of {annual_finding(summary)}.",
        *annual_reasons(summary),
    ]
    return Verdict(tone, headline, reasons, warnings, criterion=criterion(summary))


def _near(cost: Summary) -> list[Summary]:
    """Return bare steel, and the rows nearest to some multiples of the best thickness."""
    rows, best = cost["curve"], cost["thickness_mm"] or 2 * cost["thickness_range_mm"][0]
    thickness = np.array([row["thickness_mm"] for row in rows])
    nearest = {0, *(int(np.abs(thickness - factor * best).argmin()) for factor in _NEIGHBOURS)}
    return [rows[index] for index in sorted(nearest)]


def _costs(name: str, caption: str, cost: Summary, rows: list[Summary]) -> Table:
    columns = [
        Column("thickness_mm", "Thickness (mm)", lambda mm: f"{mm:g}" if mm else "bare"),
        Column("pf", "pf given a fire", probability),
        Column("protection", "Protection", _money),
        Column("expected_loss", "Expected loss", _money),
        Column("total", "Total", _money),
        Column("excess", "Above the least", lambda share: f"{100 * share:,.1f} %"),
    ]
    cells = [
        [
            *(row[each.key] for each in columns[:-1]),
            row["total"] / cost["total"] - 1 if cost["total"] else None,
        ]
        for row in rows
    ]
    return Table(name, caption, columns, cells)


def _prices(cost: Summary) -> Table:
    prices = cost["prices"]
    rows = [
        ("Protection, for each dry litre", prices["per_litre"]),
        ("Protection, for each m²", prices["per_m2"]),
        ("Structures like this one", prices["copies"]),
        ("Their heated area (m²)", cost["area_m2"]),
        ("Loss in a failure", _money(prices["loss"])),
        ("Discount rate", prices["discount_rate"]),
        ("Years", prices["years"]),
        ("Present value of 1 a year", cost["discounted_years"]),
    ]
    currency = f", in {prices['currency']}" * bool(prices["currency"])
    return pairs("prices", f"These prices are the study's own{currency}.", rows)


def _draw(cost: Summary, axes: "Axes") -> None:
    keys = ("thickness_mm", "protection", "expected_loss", "total")
    rows = np.array([[*map(row.get, keys), *row["total_ci95"]] for row in cost["curve"]])
    mm, protection, loss, total, low, high = rows[1:].T
    axes.axvspan(*cost["flat"]["thickness_mm"], color=GREEN, alpha=0.12, linewidth=0)
    axes.fill_between(mm, low, high, color=PALE_BLUE, alpha=0.6, linewidth=0)
    axes.plot(mm, total, color=BLUE, label="Total")
    axes.plot(mm, protection, color=GREEN, linestyle="-.", label="Protection")
    axes.plot(mm, loss, color=ORANGE, linestyle="--", label="Expected loss")
    axes.plot(cost["thickness_mm"], cost["total"], "o", color=INK, label="Least", zorder=3, clip_on=False)
    top = max(_SHOWN * cost["total"], 1.5 * total.min())
    if rows[0, 3] < top:
        axes.plot(0, rows[0, 3], "s", color=BLUE, label="Bare steel", clip_on=False)
    currency = f" ({cost['prices']['currency']})" * bool(cost["prices"]["currency"])
    axes.set(xlabel="Thickness (mm)", ylabel=literal(f"Present value{currency}"), ylim=(0, top))
    axes.set_xlim(0, 1.05 * mm[total <= top].max())
    axes.yaxis.set_major_formatter(lambda amount, _: _money(amount))
    legend(axes, 5)
