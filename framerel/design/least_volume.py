"""The least volume of protection that reaches a target beta.

FORM's beta is at least b if the structure stands at every point within b of the origin. A few such points,
one for each failure mode, stand for all: the volume is minimised for those, which takes single analyses,
and FORM then looks for a point that was missed. For a frame, line sampling then shares the volume out anew.
"""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from framerel.arrays import FloatArray
from framerel.design.assessor import TO_TWO_DIGITS, Assessor, Target, expected_form
from framerel.design.confirm import Proposal, State, confirmed
from framerel.design.descent import STEPS, Descent
from framerel.design.other_failures import judge_design
from framerel.design.protection_layers import ProtectionLayers
from framerel.design.sharing import Sharing
from framerel.design.without_slopes import failure_direction, missed_direction
from framerel.errors import InputError
from framerel.limit_states.case import Outcome, values_of
from framerel.reliability.form import FormResult
from framerel.reliability.settings import Settings
from framerel.runs.curves import beta_of
from framerel.runs.evaluations import evaluate_sample
from framerel.study.study import Study

_ROUNDS = 12
_SHORTFALL = 0.02  # in beta
_ROUGH_STEPS, _ROUGH_SHORTFALL = STEPS[:2], 0.3  # of a design that line sampling goes on from
_ROUGH_FORM = {"tolerance": 0.02, "direction_tolerance": 0.15}
_QUICK_FORM = _ROUGH_FORM | {"design_points": 1}
_ROUGH_BUDGET = 12  # analyses for each variable, and for five more, to find what the design points missed
_RIVAL = 0.5  # in beta: a design point this far beyond the aim still turns the lines towards it
_MOST_DIRECTIONS = 4  # where the margin jumps
_SAME_DIRECTION = 0.99  # the cosine between two design points of one failure mode


@dataclass(frozen=True)
class _ThicknessMargin:
    """The margin at a point that holds the variables, and then each layer's thickness."""

    layers: ProtectionLayers
    names: tuple[str, ...]
    time: float
    mode: str | None  # "damage" keeps a collapse margin from 0 at a harmless failure

    def __call__(self, point: FloatArray) -> Outcome:
        values, thickness = (part.tolist() for part in np.split(point, [len(self.names)]))
        return evaluate_sample(
            self.layers.unchecked(thickness), dict(zip(self.names, values, strict=True)), self.time, self.mode
        )


def require_fixed_thickness(layers: ProtectionLayers) -> None:
    for product in {layer.product for layer in layers.each}:
        if isinstance(name := layers.study.data["protection"][product]["thickness_mm"], str):
            raise InputError(
                f"protection.{product}.thickness_mm is the random variable {name}, and sizing would drop its "
                f"scatter. Use --solve variables.{name}.mean, or move the scatter to conductivity_factor."
            )


class _Search:
    """Keeps the design points' directions and the last design from one aim, a beta, to the next."""

    def __init__(self, assessor: Assessor, layers: ProtectionLayers, needed: float) -> None:
        self.assessor, self.layers, self.needed = assessor, layers, needed
        study, first = layers.study, [layers.each[group[0]] for group in layers.groups]
        time = study.header.reliability.demand
        self.jumps = assessor.limit_state(study).may_jump
        self.margin = _ThicknessMargin(layers, tuple(study.means), time, "damage" if self.jumps else None)
        self.key = repr(("trial", time, [(each.member.key, each.product) for each in layers.each]))
        self.group_of = np.zeros(len(layers.each), dtype=int)
        for number, group in enumerate(layers.groups):
            self.group_of[list(group)] = number
        self.area = np.bincount(self.group_of, [layer.area for layer in layers.each]).astype(float)
        self.thinnest = np.array([layer.thinnest for layer in first])
        self.thickest = np.array([layer.thickest for layer in first])
        self.last = np.sqrt(self.thinnest * self.thickest)
        self.directions: list[FloatArray] = []  # unit vectors towards failure, in standard normal space
        self.sharing: Sharing | None = None
        self.in_process = assessor.in_process(study)

    def propose(self, shift: float) -> Proposal[list[float]]:
        aim = self.needed + shift
        if aim == -math.inf:
            bare = [0.0] * len(self.group_of)
            return Proposal("ample", bare, self.layers.checked(bare), math.nan)
        if self.jumps:
            return self._by_directions(aim)
        if self.layers.study.space.files:
            return self._over_files(aim)
        if self.sharing:
            return self._by_line_sampling(aim)
        # A truss's bars fail nearly independently, which a few parallel lines cannot describe.
        frame = self.layers.study.header.kind == "frame"
        rough = frame and len(self.area) > 1
        proposal = self._by_form(aim, rough=rough)
        if frame and np.linalg.norm(np.sum(self.directions, axis=0)) > 0.5:
            # Line sampling needs no derivatives, so it is also used where FORM does not converge.
            short = proposal.state == "ample" and proposal.beta < aim - _SHORTFALL
            if proposal.state == "not_converged" or (rough and (proposal.state == "found" or short)):
                return self._by_line_sampling(aim)
        elif rough:
            return self._by_form(aim, rough=False)
        return proposal

    def _by_directions(self, aim: float) -> Proposal[list[float]]:
        """Return the least volume that stands at a few points, each `aim` from the origin towards failure."""
        steps = STEPS[2:] if self.directions else STEPS
        if not self.directions:
            self._stage("direction of failure", self._left())
            study = self.layers.checked(self._rounded(self.last))
            self.directions = [failure_direction(self.assessor.limit_state(study))]
        while True:
            best = self._least(aim, steps)
            thickness = self._rounded(self.thickest if best is None else best)
            study = self.layers.checked(thickness)
            # A design that is fitted to some ways of failing has its weakness in another.
            more = best is not None and len(self.directions) < _MOST_DIRECTIONS
            if not more or (missed := missed_direction(self.assessor.limit_state(study), aim)) is None:
                return Proposal(self._state(best), thickness, study, aim)
            self.directions.append(missed)
            steps = STEPS[2:]

    def _over_files(self, aim: float) -> Proposal[list[float]]:
        """Size for the design point of the fire that fails most, and scale that for the beta of all fires.

        The beta of several weighted files is no distance from the origin, so no point stands for it.
        """
        space = self.layers.study.space

        def excess(by_group: FloatArray) -> float:
            beta = beta_of(self._form(by_group, TO_TWO_DIGITS)[2])
            return float(np.clip(np.nan_to_num(beta - aim, nan=-1.0), -5, 5))  # no answer is never enough

        if len(self.area) > 1 and (form := self._form(self.last, _ROUGH_FORM)[2]).design_points:
            nearest = form.design_points[0]
            u = space.to_standard([nearest.x[name] for name in space.names])
            u = u + (aim - beta_of(form)) * np.array(nearest.alpha)
            shape = self._descent(lambda mm: float(self._margins(u[None], mm)[0])).least(self.last)
            self.last = self.last if shape is None else shape
        best = self._descent(excess).least(self.last, ())
        thickness, study, form = self._form(self.thickest if best is None else best, TO_TWO_DIGITS)
        state: State = "not_converged" if math.isnan(beta_of(form)) else self._state(best)
        return Proposal(state, thickness, study, beta_of(form), form)

    def _by_form(self, aim: float, *, rough: bool) -> Proposal[list[float]]:
        if not self.directions and len(self.area) == 1:
            # One thickness needs only a start. The FORM that judges it looks for every way of failing.
            self._keep_directions(self._form(self.last, _QUICK_FORM)[2], math.inf)
            if self.directions and (near := self._least(aim, STEPS)) is not None and near.any():
                self._keep_directions(self._form(near, _QUICK_FORM)[2], aim)
        elif not self.directions and rough:
            # From the medians, FORM would first find the failure at 20 °C, which no thickness changes.
            self._keep_directions(self._form(self.last, _QUICK_FORM, self._hot_point(aim))[2], math.inf)
        for start in (self.last, self.thinnest, self.thickest):
            if not self.directions:
                self._keep_directions(self._form(start, _ROUGH_FORM if rough else {})[2], math.inf)
        state: State = "not_converged"
        steps, shortfall = (_ROUGH_STEPS, _ROUGH_SHORTFALL) if rough else (STEPS, _SHORTFALL)
        budget = _ROUGH_BUDGET * (len(self.margin.names) + 5)
        looser = _ROUGH_FORM | {"budget": budget} if rough and self.directions else {}
        for turn in range(_ROUNDS):
            best = self._least(aim, steps[bool(turn) :])
            design = self.thickest if best is None else best
            thickness, study, form = self._form(design, looser, self._worst(aim, design) if looser else ())
            beta, known = beta_of(form), self._keep_directions(form, aim + _RIVAL * rough)
            if best is None and beta < aim:
                state = "unreachable"
            elif best is not None and beta >= aim - shortfall:
                if self._is_least(best):
                    state = "ample"
                elif self.directions and (aim > 0 or known or rough):
                    state = "found"
            if state != "not_converged" or not form.converged:
                break
        return Proposal(state, thickness, study, beta, None if rough else form)

    def _by_line_sampling(self, aim: float) -> Proposal[list[float]]:
        """Share the volume out anew, for the beta of all failure modes together."""
        if self.sharing is None:
            way, seed = np.sum(self.directions, axis=0), self.layers.study.header.reliability.seed
            self.sharing = Sharing(self._margins, self.area, self.thinnest, self.thickest, way, seed)
        best = self.sharing.least(self.last, aim, functools.partial(self._stage, "line sampling"))
        self.last = self.thickest if best is None else best
        thickness = self._rounded(self.last)
        design = np.array([thickness[group[0]] for group in self.layers.groups])
        study, form = self.layers.checked(thickness), None
        if best is not None and aim > 0:
            # The search has looked for other ways of failing, and so will the confirming sample.
            self._stage("FORM", 0)
            form = self.assessor.form(study, self._worst(aim, design), design_points=1, **TO_TWO_DIGITS)
        return Proposal(self._state(best), thickness, study, self.sharing.beta(design), form)

    def _least(self, aim: float, steps: tuple[float, ...]) -> FloatArray | None:
        u = aim * np.array(self.directions or [np.zeros(len(self.margin.names))])
        self._stage("least volume", self._left())
        descent = self._descent(lambda mm: float(self._margins(u, mm).min()))
        if (best := descent.least(self.last, steps)) is not None:
            self.last = best
        return best

    def _worst(self, aim: float, design: FloatArray) -> FloatArray:
        """Return the known design point at which this design is nearest to failure."""
        points = aim * np.array(self.directions)
        return points[self._margins(points, design).argmin()]

    def _hot_point(self, aim: float) -> FloatArray:
        """Return the standard normal point, `aim` from the origin, at which the steel is hottest."""
        study = self.layers.study
        settings = self.assessor.limit_state(study).with_hot_side(Settings(), self.margin.time)
        return aim * settings.hot_direction(study.space.names)

    def _left(self) -> int:
        """Return about how many evaluations the search has left before line sampling has started."""
        lines = (
            Sharing.expected(len(self.area))
            if self.layers.study.header.kind == "frame" and not self.jumps
            else 0
        )
        return expected_form(self.layers.study) * (1 if self.directions else 2) + lines

    def _stage(self, label: str, left: int) -> None:
        self.assessor.stage(label, left + self.assessor.expected(self.layers.study))

    def _margins(self, u: FloatArray, thickness: FloatArray) -> FloatArray:
        """Return the margin at each standard normal point, a row of `u`, for each group's thickness in mm."""
        points = self.layers.study.space.to_physical(u)
        rows = np.hstack([points, np.tile(thickness[self.group_of], (len(u), 1))])
        outcomes = (
            map(self.margin, rows)
            if self.in_process
            else self.assessor.evaluator.evaluate(self.margin, self.key, rows)
        )
        return np.nan_to_num(values_of(outcomes), nan=-1.0).clip(-5, 5)  # unresolved is never enough

    def _descent(self, margin: Callable[[FloatArray], float]) -> Descent:
        return Descent(margin, self.area, self.thinnest, self.thickest)

    def _state(self, best: FloatArray | None) -> State:
        return "unreachable" if best is None else "ample" if self._is_least(best) else "found"

    def _is_least(self, thickness: FloatArray) -> bool:
        return bool((thickness <= self.thinnest).all())

    def _rounded(self, by_group: FloatArray) -> list[float]:
        pairs = zip(self.layers.each, by_group[self.group_of].tolist(), strict=True)
        return [min(layer.rounded(mm), layer.thickest) for layer, mm in pairs]

    def _form(
        self, by_group: FloatArray, looser: Mapping[str, float], near: ArrayLike = ()
    ) -> tuple[list[float], Study, FormResult]:
        thickness = self._rounded(by_group)
        study = self.layers.checked(thickness)
        self._stage("FORM", self._left())
        return thickness, study, self.assessor.form(study, near, **looser)

    def _keep_directions(self, form: FormResult, aim: float) -> bool:
        """Keep FORM's design points, and return whether the nearest was known."""
        found = [np.array(p.alpha) for i, p in enumerate(form.design_points) if i == 0 or p.beta < aim]
        known = bool(found) and any(old @ found[0] > _SAME_DIRECTION for old in self.directions)
        # Below zero, beta is the distance to the nearest safe point, so only that one has to stand.
        if found and aim <= 0:
            self.directions = found[:1]
        else:
            others = [old for old in self.directions if all(old @ new < 0.9995 for new in found)]
            self.directions = others + found
        return known


def least_volume(assessor: Assessor, layers: ProtectionLayers, target: Target) -> dict[str, Any]:
    """Return the design with its evidence."""
    search = _Search(assessor, layers, target.beta(layers.study))
    proposal, assessment = confirmed(assessor, target, search.propose)
    design: dict[str, Any] = {
        "thickness_mm": layers.by_member(proposal.design),
        "volume_l": layers.volume(proposal.design),
    }
    if assessment.found["status"] == "ample" and not any(proposal.design):
        design["status"] = "met_bare"
    return judge_design(assessor, proposal.study, assessment.adding(design), target)
