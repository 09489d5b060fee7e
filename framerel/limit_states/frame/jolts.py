"""The jolt after a member sheds its load: how far it may swing the frame, and the steps that follow it."""

import math
from dataclasses import replace

import numpy as np

from framerel.arrays import FloatArray
from framerel.structure.analysis import State

# Damping takes the fast vibrations first, so the step grows by its first length in each such time.
_LENGTHENING = 0.3  # s
_SHORTEST, _LONGEST = 1.0, 5.0  # s for which a jolt is followed; between them, until the frame has turned
_TURNED = 0.98  # of the furthest that the frame has been from where it started
# A calm jolt takes longer steps. A place's reserve is 1 less its utilisation.
_LEAST_RESERVE = 0.1
_CALM = 10.0  # of a reserve in one step, for each second of the first step
_CALM_GROWTH, _CALM_LIMIT = 1.5, 25.0  # times the last step, and times the first


def swung(before: State, after: State, factor: float) -> State:
    """Return the frame with `factor` times the change from one equilibrium to the other."""
    return replace(
        after,
        displacement=before.displacement + factor * (after.displacement - before.displacement),
        forces=before.forces + factor * (after.forces - before.forces),
        spring_moments=before.spring_moments + factor * (after.spring_moments - before.spring_moments),
    )


class Jolt:
    """Follows a frame that starts from these utilisations and translations, with a `first` step in s.

    The first peak is often not the highest, as the frame swings in several modes at once.
    """

    def __init__(self, first: float, used: FloatArray, translation: FloatArray) -> None:
        self._first, self._used, self._start = first, used, translation
        self._elapsed, self._furthest, self._turned = 0.0, 0.0, False

    def next_step(self, duration: float, used: FloatArray, translation: FloatArray) -> float:
        """Return the longest next step in s after one of `duration`, or infinity if the jolt is over."""
        self._elapsed += duration
        away = float(np.linalg.norm(translation - self._start))
        self._turned |= away < _TURNED * self._furthest
        self._furthest = max(self._furthest, away)
        if self._elapsed >= (_SHORTEST if self._turned else _LONGEST):
            return math.inf
        taken = float((np.abs(used - self._used) / np.maximum(1 - used, _LEAST_RESERVE)).max())
        self._used = used
        calm = duration * min(_CALM * self._first / max(taken, 1e-12), _CALM_GROWTH)
        return max(self._first * (1 + self._elapsed / _LENGTHENING), min(calm, _CALM_LIMIT * self._first))
