"""The rival to every key: the person has closed their eyes, and this is alpha."""

import numpy as np

from speller.decoding.trial import Array
from speller.paradigms.ssvep.expectation import RATE_HZ, Complex

ALPHA_HZ = np.arange(8.0, 12.6, 0.5)
_COHERENCE_S = 1.0
_APART_HZ = 1.2
_TOGETHER = -1.0  # log odds: alpha is rarer while one looks at a key
_STRENGTHS = np.array([1.0, 6.0, 36.0])[:, None, None]
_LOG_PRIOR = np.log(0.2 / (len(ALPHA_HZ) * len(_STRENGTHS)))


class AlphaRival:
    """A bank of Kalman filters for a rhythm whose phase wanders and which has no harmonics.

    It is granted the keys' own spatial pattern, so a key can only win by what sets flicker apart: a known phase,
    harmonics, or a phase that holds.
    """

    def __init__(self, axes: Complex, spreads: Array, keys_hz: Array) -> None:
        self._apart = np.abs(keys_hz[:, None] - ALPHA_HZ) > _APART_HZ
        self._axes, self._prior = axes.conj(), _STRENGTHS * spreads
        self._variance, self._explained = self._prior, np.zeros(len(keys_hz))
        self._mean = np.zeros((len(_STRENGTHS), len(ALPHA_HZ), len(spreads)), complex)
        self._log_odds = np.zeros((len(_STRENGTHS), len(ALPHA_HZ)))

    def add(self, first: int, weighted: Array, weights: Array) -> Array:
        """Take in more samples, and return how much of each key's log odds alpha explains.

        Far from a key's frequency, both can be there. The amount never falls, or a key would gain from alpha that
        wavers.
        """
        for start in range(0, len(weights), 8):
            self._step(first + start, weighted[start : start + 8], float(weights[start : start + 8].sum()))
            self._explained = np.maximum(self._explained, self._explained_now())
        return self._explained

    def _explained_now(self) -> Array:
        alpha = np.logaddexp.reduce(self._log_odds, axis=None) + _LOG_PRIOR
        mild = np.logaddexp.reduce(self._log_odds[:-1]) + _LOG_PRIOR  # the strongest is that of closed eyes
        beside = np.logaddexp.reduce(np.where(self._apart, mild + _TOGETHER, -np.inf), axis=1)
        return np.asarray(np.logaddexp(np.log(0.8), alpha) - np.logaddexp(np.log(0.8), beside))

    def _step(self, first: int, weighted: Array, samples: float) -> None:
        times_s = (first + np.arange(len(weighted))) / RATE_HZ
        seen = np.exp(-2j * np.pi * ALPHA_HZ[:, None] * times_s) @ weighted @ self._axes
        kept = np.exp(-len(weighted) / RATE_HZ / _COHERENCE_S)
        mean, variance = kept * self._mean, kept**2 * self._variance + (1 - kept**2) * self._prior
        surprise, spread = seen - samples * mean / 2, 1 + variance * samples / 4
        fit = (mean.conj() * (seen - samples * mean / 4)).real
        self._log_odds += (fit + np.abs(surprise) ** 2 * variance / (4 * spread) - np.log(spread)).sum(axis=2)
        self._mean, self._variance = mean + surprise * variance / (2 * spread), variance / spread
