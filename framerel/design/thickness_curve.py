"""The probability of failure against one thickness on all exposed members, for one sample."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from framerel.arrays import FloatArray
from framerel.design.assessor import Assessor
from framerel.design.protection_layers import ProtectionLayers
from framerel.limit_states.case import values_of
from framerel.reliability.mixture import about_points, blend, draw, guarded, widened
from framerel.reliability.problem import generator
from framerel.reliability.results import Z95
from framerel.reliability.screening import UNSEEN
from framerel.study.study import Study

_PLAIN_SHARE = 0.3  # of an importance sample, which keeps the curve right where failure is common


@dataclass(frozen=True)
class ThicknessCurve:
    """A sample that stands with some thickness is taken to stand with more, and is not analysed again."""

    assessor: Assessor
    layers: ProtectionLayers
    points: FloatArray
    weight: FloatArray
    fates: dict[float, FloatArray] = field(default_factory=dict)  # by mm: 1 fails, 0 stands, NaN unresolved

    @staticmethod
    def drawn(
        assessor: Assessor, layers: ProtectionLayers, number: int, about: FloatArray | None = None
    ) -> "ThicknessCurve":
        """Return the curve of a plain sample, or of one that lies mostly `about` some design points."""
        study = layers.study
        plan, mixture = study.header.reliability, widened(len(study.space), 0.0)
        if about is not None:
            near = guarded(about_points(about), float(np.linalg.norm(about[0])))
            mixture = blend((_PLAIN_SHARE, mixture), (1 - _PLAIN_SHARE, near))
        rng = generator(plan.seed + number, "cost")
        u, weight = draw(mixture, assessor.samples(study), plan.sampler, rng)
        return ThicknessCurve(assessor, layers, study.space.to_physical(u), weight)

    def coated(self, mm: float) -> Study:
        return self.layers.checked([mm] * len(self.layers.each))

    def analyse(self, mm: float) -> None:
        """Find every sample's fate with this thickness."""
        fate = np.full(len(self.points), math.nan)
        for other, known in self.fates.items():
            settled = 0.0 if other <= mm else 1.0
            fate[known == settled] = settled
        if (open_ := np.isnan(fate)).any():
            margin = self._margins(mm, self.points[open_])
            fate[open_] = np.where(np.isnan(margin), math.nan, margin <= 0)
        self.fates[mm] = fate

    def _margins(self, mm: float, points: FloatArray) -> FloatArray:
        limit_state = self.assessor.limit_state(self.coated(mm))
        demand = limit_state.study.header.reliability.demand
        if limit_state.may_jump:  # t_R would follow every sample to its collapse, however late
            return limit_state.ranking(demand)(points)
        resistance = values_of(limit_state.resistances(points))
        return np.where(np.isnan(resistance), math.nan, resistance > demand)

    def estimate(self, mm: float) -> dict[str, Any]:
        """Return pf with unresolved samples as failures, and an interval that counts them both ways."""
        fate, count = self.fates[mm], len(self.weight)
        fewest, most = self.weight * (fate == 1), self.weight * (fate != 0)
        if (standing := self.weight * (fate == 0)).var() < most.var():  # most fail, so the rest tell more
            fewest, most = 1 - self.weight * (fate != 1), 1 - standing
        unseen = UNSEEN * (self._usual_weight(mm) / count) ** 2
        low, high = (float(np.clip(terms.mean(), 0, 1)) for terms in (fewest, most))
        down, up = (Z95 * math.sqrt(float(terms.var()) / count + unseen) for terms in (fewest, most))
        interval = max(low - down, 0.0), min(high + up, 1.0)
        return {"status": "converged", "pf": high, "pf_bounds": (low, high), "ci95": interval}

    def unresolved(self, mm: float) -> int:
        return int(np.isnan(self.fates[mm]).sum())

    def _usual_weight(self, mm: float) -> float:
        """Return the weight of the failures with this thickness, or with the next thinner that has any."""
        for other in sorted((each for each in self.fates if each <= mm), reverse=True):
            if len(weight := self.weight[self.fates[other] != 0]):
                return float(weight @ weight / weight.sum())
        return 1.0
