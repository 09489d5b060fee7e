"""Keeps the steps short in the first swing after a member sheds its load. Long ones would damp its peak."""

import math

import numpy as np

from framerel.arrays import FloatArray

# A place's reserve is 1 less its utilisation before the jolt.
_LEAST_RESERVE = 0.1
_SLIGHT = 0.04  # of a reserve; steps grow faster while each takes less than this
_LEAST_GROWTH = 1.15


class Jolt:
    """One swing of the frame, from the utilisations `before` it."""

    def __init__(self, before: FloatArray) -> None:
        self._before, self._taken = before, 0.0

    def growth(self, used: FloatArray) -> float:
        """Return how many times longer the next step may be, after one that brought these utilisations."""
        taken = float(((used - self._before) / np.maximum(1 - self._before, _LEAST_RESERVE)).max())
        if taken <= self._taken:  # the swing has turned, and later ones are smaller
            self._taken = math.inf
            return math.inf
        more, self._taken = taken - self._taken, taken
        return max(math.sqrt(_SLIGHT / more), _LEAST_GROWTH)
