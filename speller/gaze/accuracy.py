"""How far a tracker is off, and whether it is to be trusted at all, learned from the keys that are kept."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from speller.decoding.trial import Array

_OFFSET_DEGREES = 2.0  # the standard deviation of an unknown tracker's offset, on each axis
_DRIFT_DEGREES = 0.15  # of that offset, from one key to the next
_SCATTER_DEGREES = 0.6  # what averaging leaves of its noise, with its errors that differ over the screen
_WITHIN_KEY = 0.22  # the standard deviation of a gaze on a key, as a share of that key's width or height
_TRUST = (0.01, 0.7, 0.97)  # the chance that a point is near the key that is looked at: least, at first, and most
_TRUST_GAIN = 0.4  # how far one key moves it
_ANYWHERE = 1 / (48.0 * 20.0)  # the density of a wrong point, in a square degree


class KeptKey(NamedTuple):
    """A key that was typed: how far the tracker's point lay from its middle, and its size. Both are (2,) degrees."""

    miss: Array
    size: Array


class Accuracy(NamedTuple):
    """A tracker's offset with its variance, in degrees, and the chance that a point of it means anything."""

    offset: Array = np.zeros(2)
    variance: Array = np.full(2, _OFFSET_DEGREES**2)
    trust: float = _TRUST[1]

    @classmethod
    def learned_from(cls, keys: Iterable[KeptKey]) -> "Accuracy":
        """Follow the offset through these keys with a Kalman filter, in which a far point counts for little."""
        known = cls()
        for miss, size in keys:
            near = known.trust * known._density(miss, size)
            meant = float(near / (near + (1 - known.trust) * _ANYWHERE))
            gain = meant * known.variance / known._spread(size)
            trust = float(np.clip(known.trust + _TRUST_GAIN * (meant - known.trust), _TRUST[0], _TRUST[2]))
            known = cls(
                known.offset + gain * (miss - known.offset), (1 - gain) * known.variance + _DRIFT_DEGREES**2, trust
            )
        return known

    def log_odds(self, point: Array, middles: Array, sizes: Array) -> Array:
        """Return the log likelihood of a gaze on each key, (keys,), against a point that means nothing."""
        return np.asarray(np.log(self.trust * self._density(point - middles, sizes) / _ANYWHERE + 1 - self.trust))

    def _spread(self, sizes: Array) -> Array:
        return np.asarray(self.variance + _SCATTER_DEGREES**2 + (_WITHIN_KEY * sizes) ** 2)

    def _density(self, misses: Array, sizes: Array) -> Array:
        spread = self._spread(sizes)
        return np.asarray(
            np.prod(np.exp(-((misses - self.offset) ** 2) / (2 * spread)) / np.sqrt(2 * np.pi * spread), -1)
        )
