"""The thickness whose price and discounted expected loss add up to the least."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from framerel.design.annual import annual_risk_of, weighted_sum
from framerel.design.assessor import Assessor, expected_form
from framerel.design.least_volume import require_fixed_thickness
from framerel.design.protection_layers import ProtectionLayers, joint_warnings, layers_of, product_of
from framerel.design.scenarios import Scenario
from framerel.design.thickness_curve import ThicknessCurve
from framerel.errors import InputError
from framerel.study.schema.risk import CostTable
from framerel.study.study import Study, naming

FLAT = 0.05  # of the least cost: a thickness that costs this much more is as good
_SHOWN = 2.0  # times the least cost: the curve is followed until it is surely above this
_COARSE = 12  # parts of the range, where the curve is only shown
_RATIO = 1.02  # between neighbouring thicknesses
_PASSES = 3
_RARE = 1.0  # in beta: above this, a sample about the design points is the better one
_ANALYSES = 4  # of each sample in one pass, for the time left
_TOO_WIDE = 0.5  # of the least cost: an interval that reaches this far above it confirms nothing
_DISAGREES = 1.25  # a ratio of two intervals' nearest ends

Row = dict[str, Any]


@dataclass(frozen=True)
class Costing:
    """What one thickness on every exposed member costs, in the study's prices. Thicknesses are in mm."""

    study: Study
    prices: CostTable
    scenarios: tuple[Scenario, ...]
    layers: tuple[ProtectionLayers, ...]  # of each scenario

    @property
    def areas(self) -> dict[str, float]:
        """The heated m² of each member. One that several fires reach is paid for once."""
        found: dict[str, float] = {}
        for layer in (layer for layers in self.layers for layer in layers.each):
            found[layer.member.name] = max(layer.area, found.get(layer.member.name, 0.0))
        return found

    @property
    def area(self) -> float:
        return self.prices.copies * sum(self.areas.values())

    @property
    def years(self) -> float:
        return self.prices.years or self.study.header.years

    @property
    def discounted_years(self) -> float:
        """The present value of one unit a year, paid evenly through `years`."""
        rate = math.log1p(self.prices.discount_rate)
        return -math.expm1(-rate * self.years) / rate if rate else self.years

    def price(self, mm: float) -> float:
        return self.area * (self.prices.per_m2 + self.prices.per_litre * mm) if mm else 0.0

    def thicknesses(self) -> list[float]:
        """Return bare steel, and the thicknesses that can be specified, about 2 % apart or more."""
        layer = self.layers[0].each[0]
        count = math.ceil(math.log(layer.thickest / layer.thinnest) / math.log(_RATIO)) + 1
        steps = np.geomspace(layer.thinnest, layer.thickest, count).tolist()
        return [0.0, *sorted({min(layer.rounded(mm), layer.thickest) for mm in steps})]

    def row(self, curves: Sequence[ThicknessCurve], mm: float) -> Row:
        """Return the costs of a thickness that the curves have analysed."""
        frequencies = [each.frequency for each in self.scenarios]
        rate, *ends = weighted_sum(frequencies, [curve.estimate(mm) for curve in curves])
        assert rate is not None
        price, per_rate = self.price(mm), self.prices.loss * self.discounted_years
        return {
            "thickness_mm": mm,
            "pf": rate / sum(frequencies),
            "ci95": [end / sum(frequencies) for end in ends],
            "unresolved": sum(curve.unresolved(mm) for curve in curves),
            "protection": price,
            "expected_loss": per_rate * rate,
            "total": price + per_rate * rate,
            "total_ci95": [price + per_rate * end for end in ends],
        }


def costing_of(study: Study, scenarios: Sequence[Scenario]) -> Costing:
    """Return what there is to price, or say why there is nothing."""
    with naming(study.name):
        if (prices := study.header.cost) is None:
            raise InputError(
                "there are no prices; add a [cost] table with per_litre, loss and discount_rate. framerel "
                "has none of its own."
            )
        every = tuple(layers_of(each.study) for each in scenarios)
        first = product_of(every[0].study, every[0].each[0].product)
        for layers in every:
            require_fixed_thickness(layers)
            if odd := [each for each in layers.each if product_of(layers.study, each.product) != first]:
                raise InputError(
                    f"{odd[0].member.name} has another product than {every[0].each[0].member.name}, and "
                    "[cost] has the price of one; choose it with design.protection."
                )
    return Costing(study, prices, tuple(scenarios), every)


def least_cost(assessor: Assessor, costing: Costing) -> dict[str, Any]:
    """Return the summary's own keys: the curve of costs, its least, and a fresh sample of that design."""
    search = assessor.before(sum(assessor.expected(each.study) for each in costing.scenarios))
    curves = [ThicknessCurve.drawn(search, layers, n) for n, layers in enumerate(costing.layers)]
    for turn in range(_PASSES):
        search.stage("costs", _ANALYSES * sum(len(curve.points) for curve in curves if not curve.fates))
        rows = _searched(costing, curves)
        best = min(rows, key=lambda row: row["total"])
        if _is_sure(best, rows) or turn == _PASSES - 1:
            break
        moved = [_about_failure(curve, n, best["thickness_mm"]) for n, curve in enumerate(curves)]
        if all(new is old for new, old in zip(moved, curves, strict=True)):
            break
        curves = moved
    mm = best["thickness_mm"]
    coated = [replace(each, study=c.coated(mm)) for each, c in zip(costing.scenarios, curves, strict=True)]
    risk = annual_risk_of(assessor, costing.study, coated)
    for row in risk["scenarios"]:
        del row["changes"]  # they would list the layers
    status, warnings = _judged(costing, best, rows, risk)
    cost = {
        **best,
        "volume_l": costing.area * mm,
        "flat": {"within": FLAT, "thickness_mm": _flat_range(best, rows)},
        "curve": rows,
        "prices": costing.prices.model_dump() | {"years": costing.years},
        "discounted_years": costing.discounted_years,
        "area_m2": costing.area,
        "members": costing.areas,
        "protection_name": costing.layers[0].each[0].product,
        "thickness_range_mm": [costing.thicknesses()[end] for end in (1, -1)],
    }
    warnings += [note for layers in costing.layers for note in joint_warnings(layers)]
    return risk | {"status": status, "cost": cost, "warnings": [*warnings, *risk["warnings"]]}


def _searched(costing: Costing, curves: Sequence[ThicknessCurve]) -> list[Row]:
    """Return the costs of enough thicknesses to hold the least, by branch and bound.

    The price rises with the thickness and the loss falls. So between two thicknesses, nothing costs less than
    the price after the thinner with the loss of the thicker.
    """
    grid, rows = costing.thicknesses(), dict[int, Row]()

    def add(index: int) -> None:
        for curve in curves:
            curve.analyse(grid[index])
        rows[index] = costing.row(curves, grid[index])

    add(len(grid) // 2)
    while True:
        least, gaps = min(row["total"] for row in rows.values()), []
        for thin, thick in itertools.pairwise([-1, *sorted(rows), len(grid)]):
            if thick - thin > 1:
                bound = costing.price(grid[thin + 1]) + (rows[thick]["expected_loss"] if thick in rows else 0)
                if bound <= least * (_SHOWN if thick - thin > len(grid) / _COARSE else 1 + FLAT):
                    gaps.append((bound, (thin + thick) // 2))
        if not gaps and 0 in rows:
            return [costing.row(curves, grid[index]) for index in sorted(rows)]
        add(min(gaps)[1] if gaps else 0)


def _is_sure(best: Row, rows: Sequence[Row]) -> bool:
    """Return whether the sampling error is too small to matter for the choice."""
    most = best["total_ci95"][1]
    alone = all(row is best or row["total_ci95"][0] > most for row in rows)
    return bool(alone or most <= (1 + FLAT) * best["total"])


def _about_failure(curve: ThicknessCurve, number: int, mm: float) -> ThicknessCurve:
    """Return a curve whose sample lies about the design points for this thickness, if failure is rare."""
    study, assessor = curve.coated(mm), curve.assessor
    assessor.stage("FORM", expected_form(study) + _ANALYSES * len(curve.points))
    form = assessor.form(study)
    if form.beta is None or form.beta < _RARE:
        return curve
    points = [point.u for each in form.of_files.values() or [form] for point in each.design_points]
    return ThicknessCurve.drawn(assessor, curve.layers, number, np.array(points))


def _flat_range(best: Row, rows: Sequence[Row]) -> list[float]:
    """Return the thinnest and the thickest layer that cost little more than the best.

    A sample's curve is jagged, so some between them may not. Bare steel counts only if it is the best.
    """
    layers = [row for row in rows if row["thickness_mm"] or row is best]
    close = [row["thickness_mm"] for row in layers if row["total"] <= (1 + FLAT) * best["total"]]
    return [close[0], close[-1]]


def _judged(
    costing: Costing, best: Row, rows: Sequence[Row], risk: Mapping[str, Any]
) -> tuple[str, list[str]]:
    status, warnings = "found", []
    if lost := max(row["unresolved"] for row in rows):
        warnings.append(f"Up to {lost} samples are unresolved at one thickness. They count as failures.")
    if not _is_sure(best, rows):
        low, high = best["total_ci95"]
        warnings.append(
            f"The sampling error of the least cost is above {100 * FLAT:g} %, so another thickness may be "
            "cheaper. Take more samples."
        )
        status = "unconfirmed" if high - low > 2 * _TOO_WIDE * best["total"] else status
    fires = risk["annual"]["fires_per_year"]
    low, high = (-math.log1p(-end) / fires for end in risk["annual"]["ci95"])
    if low > _DISAGREES * best["ci95"][1] or _DISAGREES * high < best["ci95"][0]:
        status = "unconfirmed"
        warnings.append(
            f"A fresh sample of this design gives a pf of {low:.3g} to {high:.3g}, and the search had "
            f"{best['pf']:.3g}. More protection may not always help here; sweep the thickness to see."
        )
    if best["thickness_mm"] == costing.thicknesses()[-1]:
        warnings.append(
            "The thickest layer allowed costs the least, so a thicker one may cost less; widen "
            "design.thickness_range_mm, or try another product."
        )
    return ("unresolved" if risk["status"] == "unresolved" else status), warnings
