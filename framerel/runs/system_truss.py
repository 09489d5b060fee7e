"""A truss as a system: its bars as components, their cut sets, and beta minute by minute."""

import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from framerel.arrays import FloatArray
from framerel.limit_states.truss.bars import BarMargins, bar_margins
from framerel.limit_states.truss.case import Loss, TrussCase
from framerel.reliability import systems_normal
from framerel.reliability.form import FormResult, first_order
from framerel.reliability.results import reliability_index
from framerel.reliability.settings import Settings
from framerel.reliability.systems import CutSet, Planes, SystemResult, combine, component_doubts
from framerel.reliability.variables import RandomVector
from framerel.runs import curves
from framerel.runs.batches import Batch
from framerel.runs.limit_state import LimitState
from framerel.runs.system import StudySystem, over_copies
from framerel.structure.truss_cuts import minimal_cut_sets
from framerel.study.schema.steel import deviate
from framerel.study.schema.variables import Variable, random_vector

_OWN = "own scatter"  # no variable of a study has a space in its name
_CURVE_PRUNE = 1e-3


def idle_bars(bars: Mapping[str, Mapping[str, float]]) -> list[str]:
    """Warn of those of a result's bars that never fail."""
    idle = ", ".join(name for name, bar in bars.items() if bar["beta"] == math.inf)
    return [f"FORM found no failure of these bars, so no cut set has them: {idle}."] * bool(idle)


@dataclass(frozen=True)
class Component:
    beta: float
    alpha: FloatArray  # in the space of all the study's variables
    further: tuple["Component", ...] = ()  # its other design points, as when its force can change sense
    form: FormResult | None = None

    @property
    def chance(self) -> float:
        """A bound on the probability of failure beyond any of its design points."""
        return min(sum(float(special.ndtr(-each.beta)) for each in (self, *self.further)), 1.0)


class UnconvergedError(Exception):
    """FORM gave no answer for a bar."""


class TrussSystem:
    """Bars that fail at the means by a given time are taken as lost then; the others are the components."""

    def __init__(self, limit_state: LimitState, settings: Settings) -> None:
        self.limit_state, self.study, self.settings = limit_state, limit_state.study, settings
        self.options = self.study.header.system
        case = self.study.case(self.study.means)
        assert isinstance(case, TrussCase)
        self.truss, self.duration = case.heated.truss, case.heated.duration
        self.losses, self.collapse = limit_state.call(functools.partial(_losses, limit_state.batch))
        if self.truss.is_mechanism_without({loss.bar for loss in self.losses}):
            self.losses.pop()
        self.evaluations = 0
        self._scattered = bool(case.effect_cov or case.resistance_cov)
        self._known: dict[tuple[float, int], Component] = {}
        self._starts: dict[int, dict[str, float]] = {}
        self._at_means = functools.cache(
            lambda time: limit_state.call(
                functools.partial(_margins, limit_state.batch, self._lost_by(time), time)
            )
        )

    def result(self, time: float) -> StudySystem:
        """Return the system at `time`, with all its bars."""
        found, names, at_means = self._system(time, quick=False), self.truss.bars, self._at_means(time)
        lost = self._lost_by(time)
        bars = {
            name: {
                "force_kN": at_means.force[0, bar] / 1e3,
                "resistance_kN": at_means.resistance[0, bar] / 1e3,
                "resistance_cov": at_means.resistance_std[0, bar] / at_means.resistance[0, bar],
                "beta": self._known[time, bar].beta,
            }
            for bar, name in enumerate(names)
            if (time, bar) in self._known
        }
        return replace(
            over_copies(found, self.options),
            warnings=(*found.warnings, *idle_bars(bars)),
            evaluations=self.evaluations,
            lost_bars=tuple({"bar": names[bar], "time_min": at / 60, "mode": mode} for at, bar, mode in lost),
            bars=bars,
        )

    def in_time(self, demand: float, target: float | None) -> dict[str, Any]:
        """Return the summary's `beta_in_time`, up to a little past the collapse at the means."""

        def point_at(minutes: float) -> curves.Point:
            found = over_copies(self._system(60 * minutes, quick=True), self.options)
            return curves.Point.of(found, "system")

        end = self.duration if target is not None and target < 0 else min(self.duration, self.collapse + 60)
        end = max(math.floor(end / 60), demand / 60) if end < self.duration else end / 60
        minutes = curves.minutes_until(end, demand / 60, 1 if self.limit_state.in_arrays else 5)
        curve = curves.Curve(point_at, "min")
        for at in minutes[::-1]:  # backwards: a bar that is negligible at one time is so at all earlier ones
            curve.point(at)
        return curves.in_time("system", curve, minutes, target)

    def _lost_by(self, time: float) -> list[Loss]:
        return [loss for loss in self.losses if loss.time <= time]

    def _system(self, time: float, *, quick: bool) -> SystemResult:
        lost = {loss.bar for loss in self._lost_by(time)}
        try:
            kept, pruned = self._prune(time, lost, quick)
        except UnconvergedError as error:
            return SystemResult(status="component_not_converged", warnings=(str(error),))
        cuts = minimal_cut_sets(self.truss, self.options.order, sorted(kept), lost)
        spare = [bar for bar in kept if (bar,) not in cuts]
        larger = 0.0
        if self.options.order < min(len(spare), self.truss.redundancy - len(lost) + 1):
            larger = _at_least(self.options.order + 1, [kept[bar] for bar in spare])
        found = self._combine(kept, cuts, pruned + larger, quick)
        doubts = [
            f"Bar {self.truss.bars[bar]}: {note}"
            for bar, each in kept.items()
            if each.form and self.truss.bars[bar] in found.components
            for note in component_doubts(each.form, found)
        ]
        found = replace(found, warnings=(*found.warnings, *doubts))
        if larger > 0.02 * (found.pf or 0):
            note = f"Cut sets of more than {self.options.order} bars may matter; raise system.order."
            found = replace(found, warnings=(*found.warnings, note))
            if larger > (found.pf or 0):
                return replace(found, status="order_too_low", pf=None, beta=None)
        return found

    def _combine(
        self, kept: dict[int, Component], cuts: Sequence[tuple[int, ...]], omitted: float, quick: bool
    ) -> SystemResult:
        """Join the bars, each of which fails beyond any of its design points. The result names only bars."""
        bars, names = sorted({bar for cut in cuts for bar in cut}), self.truss.bars
        rows = [(bar, kept[bar]) for bar in bars] + [(b, each) for b in bars for each in kept[b].further]
        owner = {str(row): names[bar] for row, (bar, _) in enumerate(rows)}
        options = {bar: [row for row, name in owner.items() if name == names[bar]] for bar in bars}
        ways = [way for cut in cuts for way in itertools.product(*(options[bar] for bar in cut))]
        planes = self._planes([each for _, each in rows], list(owner))
        found = combine(planes, ways, omitted=omitted, quick=quick)
        chances: dict[tuple[str, ...], float] = {}
        for way in found.cut_sets:  # the ways of one cut set hardly overlap
            cut = tuple(owner[row] for row in way.components)
            chances[cut] = min(chances.get(cut, 0.0) + way.pf, 1.0)
        likeliest = sorted(chances.items(), key=lambda item: -item[1])
        return replace(
            found,
            components={names[bar]: kept[bar].beta for bar in bars},
            correlation=tuple(row[: len(bars)] for row in found.correlation[: len(bars)]),
            cut_sets=tuple(CutSet(cut, pf, reliability_index(pf)) for cut, pf in likeliest),
        )

    def _prune(self, time: float, lost: set[int], quick: bool) -> tuple[dict[int, Component], float]:
        """Return the bars that matter, and a bound on the probability that any other fails."""
        bounds = {
            bar: self._bound(time, bar, quick) for bar in range(len(self.truss.bars)) if bar not in lost
        }
        order = sorted((bar for bar in bounds if bounds[bar]), key=lambda bar: -bounds[bar])
        rest = np.cumsum([bounds[bar] for bar in order[::-1]])[::-1]
        share = max(self.options.prune, _CURVE_PRUNE) if quick else self.options.prune
        kept: dict[int, Component] = {}
        spared: list[int] = []
        least = 0.0  # the likeliest cut set so far, which is a lower bound on pf
        for bar, left in zip(order, rest.tolist(), strict=True):
            if left < share * least:
                return kept, left
            if math.isinf((component := self._component(time, bar, quick)).beta):
                continue
            kept[bar] = component
            if not self.truss.is_mechanism_without({*lost, *spared, bar}):
                spared.append(bar)
            elif bounds[bar] > least:
                whole = {*lost, *spared, bar}
                cut = [kept[b] for b in (bar, *spared) if not self.truss.is_mechanism_without(whole - {b})]
                planes = self._planes(cut or [component])
                least = max(least, systems_normal.intersection(planes.beta, planes.alpha))
        return kept, 0.0

    def _bound(self, time: float, bar: int, quick: bool) -> float:
        """Return the bar's probability of failure by `time`, or by a later time if that saves an analysis."""
        later = [at for at, other in self._known if other == bar and at >= time] if self._starts else []
        found = self._known[min(later), bar] if quick and later else self._component(time, bar, quick)
        return found.chance

    def _component(self, time: float, bar: int, quick: bool) -> Component:
        if (time, bar) not in self._known:
            self.evaluations += 1
            if self._common:
                found = self._by_form(time, bar, quick)
            else:
                means = self._at_means(time)
                found = self._plane(bar, float(means.margin[0, bar]), {_OWN: 1.0}, _own_std(means, bar))
            self._known[time, bar] = found
        return self._known[time, bar]

    def _by_form(self, time: float, bar: int, quick: bool) -> Component:
        # Even a quick search must look for other design points: from the means, the gradient leads a tie
        # to its tension failure, though it may buckle far sooner when the load turns.
        settings = replace(self.settings, start=self._starts.get(bar)) if quick else self.settings
        settings = self.limit_state.with_hot_side(settings, time)
        search = functools.partial(_form, self.limit_state.batch, self._space, self._lost_by(time), time, bar)
        form, stds = self.limit_state.call(functools.partial(search, settings))
        self.evaluations += form.evaluations
        self.limit_state.progress.advance(form.evaluations)
        if math.isnan(beta := curves.beta_of(form)) or beta == -math.inf:
            raise UnconvergedError(
                f"FORM gave no answer for bar {self.truss.bars[bar]} at {time / 60:g} min "
                f"({form.status}), so there is none from cut sets. Use sampling."
            )
        # A design point at the very bound of a variable is no start.
        inside = form.converged and np.isfinite(self._space.to_standard([*form.design_point.values()])).all()
        self._starts[bar] = dict(form.design_point) if inside else {}
        if math.isinf(beta):
            return self._plane(bar, beta, {}, (0.0, 0.0))
        first, *further = (
            self._plane(bar, point.beta, dict(zip(form.alpha, point.alpha, strict=True)), std)
            for point, std in zip(form.design_points, stds, strict=True)
        )
        return replace(first, further=tuple(further) if beta > 0 else (), form=form)

    def _plane(
        self, bar: int, beta: float, alpha: Mapping[str, float], std: tuple[float, float]
    ) -> Component:
        """Return a design point, with the bar's own scatter split between its effect and its resistance."""
        own, name = alpha.get(_OWN, 0.0) / (math.hypot(*std) or 1.0), self.truss.bars[bar]
        split = {f"effect_{name}": own * std[0], f"resistance_{name}": -own * std[1]}
        shares = split | dict(alpha)
        return Component(beta, np.array([shares.get(each, 0.0) for each in self.study.space.names]))

    @functools.cached_property
    def _common(self) -> dict[str, Variable]:
        """The variables that all bars share, which come first among the study's."""
        model = self.study.model()
        return self.study.header.variables | model.steel.own_variables() | model.thermal_variables()

    @functools.cached_property
    def _space(self) -> RandomVector:
        """The variables of one bar: the study's common ones, and one for its own scatter."""
        own = {_OWN: deviate("")} if self._scattered else {}
        return random_vector(self._common | own, self.study.header.correlations)

    def _planes(self, components: Sequence[Component], names: Sequence[str] = ()) -> Planes:
        variables = self.study.space.names
        alpha = np.array([each.alpha for each in components]).reshape(len(components), len(variables))
        return Planes(tuple(names), np.array([each.beta for each in components]), alpha, variables)


def _at_least(count: int, components: Sequence[Component]) -> float:
    """Return a bound on the probability that `count` or more of the components fail."""
    chances, alpha = np.sort([each.chance for each in components]), [each.alpha for each in components]
    if systems_normal.independent(np.array(alpha)) and not any(each.further for each in components):
        return min(float(np.poly(-chances)[count]), 1.0)  # the sum over all sets of that size
    # One of those that fail is not among the count - 1 likeliest.
    return min(float(chances[: len(chances) - count + 1].sum()), 1.0)


# What follows runs in a worker, because it starts OpenSees.


def _case(batch: Batch) -> TrussCase:
    case = batch.study.case(batch.means)
    assert isinstance(case, TrussCase)
    return case


def _losses(batch: Batch) -> tuple[list[Loss], float]:
    """Return the bars that are lost at the means, and t_R, which may be that of a snap-through."""
    case = _case(batch)
    return case.losses(), case.resistance().value


def _margins(batch: Batch, losses: Sequence[Loss], time: float) -> BarMargins:
    return bar_margins(_case(batch), losses, time)


def _form(
    batch: Batch, space: RandomVector, losses: Sequence[Loss], time: float, bar: int, settings: Settings
) -> tuple[FormResult, list[tuple[float, float]]]:
    """Return FORM for one bar, and the standard deviations of its own scatter at each design point."""
    common = len(space) - (_OWN in space.names)

    def g(points: FloatArray) -> FloatArray:
        whole = np.tile([*batch.means.values()], (len(points), 1))
        whole[:, :common] = points[:, :common]
        margin = batch.values(whole, lambda case: bar_margins(case, losses, time).margin[:, bar])
        return margin - points[:, common:].sum(axis=1)

    form = first_order(g, space, settings, derivatives=False)
    points = (each.x for each in form.design_points)
    there = (_margins(replace(batch, means={**batch.means, **point}), losses, time) for point in points)
    return form, [_own_std(each, bar) for each in there]


def _own_std(margins: BarMargins, bar: int) -> tuple[float, float]:
    return float(margins.effect_std[0, bar]), float(margins.resistance_std[0, bar])
