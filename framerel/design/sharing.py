"""Shares a frame's protection out among its members, for the beta of all ways of failing together.

That beta comes from line sampling. All members but one are thickened in turn, and the margins on the lines
then show which member governs each line, and by how much. The search runs on that model of the margins,
which costs no analyses. Analyses then check its answer, and the model is made again there.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from framerel.arrays import FloatArray
from framerel.design.descent import STEPS, Descent
from framerel.reliability.line_sampling import LineSample

Margins = Callable[[FloatArray, FloatArray], FloatArray]  # of standard normal points, for thicknesses

_STEPS = (0.3, 0.2, 0.15, 0.15, 0.15)  # ln of the ratio by which each round's model changes a thickness
_TRUSTED = 1.5  # times that: how far a thickness may move in the round
_WORTHWHILE = 0.015, 0.05  # of the volume: no round follows the first, or a later one, if it saves less
_NOISE = 0.01  # of the volume
_CLOSE, _ROUGHLY = 0.01, 0.2  # in beta
_STALE = 0.25  # in beta: lines are moved if their points lie further than this from failure
_FARTHEST = 1.0  # in beta: the longest such move
_LINES, _BATCHES = 32, 12  # for the time left: the lines, and their evaluations beside the models'


@dataclass(frozen=True)
class LineModel:
    """The margin on each line near one design, as the least of a plane and of each member's own limit."""

    design: FloatArray
    margin: FloatArray
    falls: FloatArray  # the margin's slope over ln of a common factor on all thicknesses, below 1
    rises: FloatArray  # and above 1
    plane: FloatArray  # (lines, members): each member's part in those slopes
    slack: FloatArray  # (lines, members): ln of the ratio by which it can be thinned before it governs

    @staticmethod
    def about(margins: Callable[[FloatArray], FloatArray], design: FloatArray, step: float) -> "LineModel":
        """Measure the model by scaling all members both ways by ln ratio `step`, and then all but one.

        Those are thickened, because a margin is smoother before failure than after it.
        """
        margin, ratio = margins(design), math.exp(step)
        thicker = margins(ratio * design)
        lost, gained = np.maximum(margin - margins(design / ratio), 0.0), np.maximum(thicker - margin, 0.0)
        held_back = [thicker - margins(design * ratio ** (1 - own)) for own in np.eye(len(design))]
        part = np.clip(np.transpose(held_back) / np.maximum(gained, 1e-9)[:, None], 0.0, 1.0)
        # Where one member holds all of the gain back, it governs alone. Otherwise they act together.
        leads = np.arange(len(design)) == part.argmax(axis=1)[:, None]
        others = np.where(leads, 0.0, part + 1e-9)
        most = part.max(axis=1, keepdims=True)
        plane = most * leads + (1 - most) * others / others.sum(axis=1, keepdims=True)
        return LineModel(design, margin, lost / step, gained / step, plane, step * (1 - part))

    def __call__(self, design: FloatArray) -> FloatArray:
        change = np.log(np.maximum(design, 1e-9) / self.design)
        common = np.minimum(self.plane @ change, (change + self.slack).min(axis=1))
        return self.margin + common * np.where(common < 0, self.falls, self.rises)


class Sharing:
    """Keeps its lines from one aim to the next. Thicknesses are by group of members, and 0 is bare."""

    def __init__(
        self,
        margins: Margins,
        area: FloatArray,
        thinnest: FloatArray,
        thickest: FloatArray,
        way: FloatArray,
        seed: int,
    ) -> None:
        self.margins, self.area, self.thinnest, self.thickest = margins, area, thinnest, thickest
        self.way, self.seed = way / np.linalg.norm(way), seed
        self.lines: LineSample | None = None

    @staticmethod
    def expected(groups: int, rounds: int = 2) -> int:
        """Return about how many evaluations the first `least` makes."""
        return _LINES * (_BATCHES + rounds * (groups + 3))

    def beta(self, design: FloatArray) -> float:
        return self._lines.beta(self.margins(self._lines.points, design))

    def least(self, start: FloatArray, aim: float, announce: Callable[[int], None]) -> FloatArray | None:
        """Return the least volume that reaches `aim`, or None if the thickest layers do not.

        For a second aim, the thicknesses keep their proportions.
        """
        if self.lines is not None:
            announce(_LINES * _BATCHES // 3)
            return self._scaled(start, aim)
        announce(self.expected(len(start)))
        best = np.clip(start, self.thinnest, self.thickest)
        self.lines = LineSample.through(lambda u: self.margins(u, best), self.way, aim, self.seed)
        if (near := self._scaled(best, aim, _ROUGHLY)) is None:
            return None
        best = near
        for turn, step in enumerate(_STEPS if len(start) > 1 else ()):
            announce(self.expected(len(start), 1 if turn else 2) - _LINES * _BATCHES // 2)
            best, saved = self._improved(best, aim, step)
            if saved < _WORTHWHILE[bool(turn)]:
                break
        scaled = self._scaled(best, aim)
        return None if scaled is None else self._stripped(scaled, start, aim)

    @property
    def _lines(self) -> LineSample:
        assert self.lines
        return self.lines

    def _improved(self, design: FloatArray, aim: float, step: float) -> tuple[FloatArray, float]:
        """Return the least volume on the model about `design`, and the share that its proportions save."""
        self._follow(design)
        lines = self._lines
        model = LineModel.about(lambda mm: self.margins(lines.points, mm), design, step)
        reach = math.exp(_TRUSTED * step)
        low, high = np.maximum(design / reach, self.thinnest), np.minimum(design * reach, self.thickest)
        descent = Descent(lambda mm: lines.beta(model(mm)) - aim if mm.all() else -1.0, self.area, low, high)
        alike, best = descent.least(design, ()), descent.least(design, STEPS[1:])
        if best is None:
            return high, math.inf * bool((high > design).any())
        if alike is None:
            return best, math.inf
        return self._verified(best, alike, aim)

    def _verified(self, proposed: FloatArray, alike: FloatArray, aim: float) -> tuple[FloatArray, float]:
        """Return the model's proportions scaled by analyses, and the share of `alike` that they save.

        The model can overrate how far a member may be thinned. Then half the change is tried, as the last.
        """
        for part in (1.0, 0.5):
            scaled = self._scaled(alike * (proposed / alike) ** part, aim)
            if scaled is not None and (saved := 1 - (self.area @ scaled) / (self.area @ alike)) > -_NOISE:
                return scaled, float(saved) if part == 1 else 0.0
        return alike, 0.0

    def _follow(self, design: FloatArray) -> None:
        """Move each point along its line to where this design fails, if the points that matter are stale."""
        for _ in range(4):
            lines = self._lines
            move = self.margins(lines.points, design) / lines.slope
            matters = np.exp(-0.5 * (lines.distance + move) ** 2) + 1e-300
            if np.average(np.abs(move), weights=matters) <= _STALE:
                return
            move = np.clip(move, -_FARTHEST, _FARTHEST)
            points = lines.points + np.outer(move, self.way)
            self.lines = replace(lines, points=points, distance=lines.distance + move)

    def _scaled(self, shape: FloatArray, aim: float, close: float = _CLOSE) -> FloatArray | None:
        """Return the multiple of `shape` whose beta is `aim`, by the secant method within a bracket."""

        def design(log: float) -> FloatArray:
            return np.where(shape > 0, np.clip(math.exp(log) * shape, self.thinnest, self.thickest), 0.0)

        self._follow(shape)
        tried, log = [(0.0, self.beta(shape) - aim)], 0.0
        for _ in range(12):
            excess = tried[-1][1]
            if abs(excess) <= close:
                break
            if np.array_equal(design(log), design(log - math.copysign(9, excess))):  # all are at their limits
                return design(log) if excess > 0 else self._with_bare_coated(shape, aim)
            rate = (excess - tried[-2][1]) / (log - tried[-2][0]) if len(tried) > 1 else 1.0
            log -= float(np.clip(excess / max(rate, 0.05), -0.7, 0.7))
            weak = max((at for at, over in tried if over < 0), default=-math.inf)
            strong = min((at for at, over in tried if over > 0), default=math.inf)
            if not weak < log < strong:
                log = (weak + strong) / 2
            if not math.isfinite(log) or strong - weak < 0.01:  # beta jumps past the aim
                return design(strong) if math.isfinite(strong) else None
            if abs(excess) > _STALE:
                self._follow(design(log))
            tried.append((log, self.beta(design(log)) - aim))
        return design(log)

    def _with_bare_coated(self, shape: FloatArray, aim: float) -> FloatArray | None:
        return None if shape.all() else self._scaled(np.maximum(shape, self.thinnest), aim)

    def _stripped(self, best: FloatArray, start: FloatArray, aim: float) -> FloatArray:
        """Leave a member bare if it needs little, and the others make up for that with less than it saves."""
        for member in np.flatnonzero((start == 0) | (best <= 1.2 * self.thinnest)).tolist():
            own = np.arange(len(best)) == member
            rest = float(self.area[~own] @ best[~own])
            factor = 1 + 0.9 * self.area[member] * best[member] / rest if rest else 1.0
            trial = np.where(own, 0.0, np.minimum(factor * best, self.thickest))
            if self.beta(trial) >= aim and (scaled := self._scaled(trial, aim)) is not None:
                best = scaled if self.area @ scaled < self.area @ best else best
        return best
