"""The evidence of one selection, as sums that add up over its samples, and over attempts at the same key."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from speller.decoding.noise import RobustWeights, Whitener
from speller.decoding.trial import Array, Trial

Sums = tuple[np.ndarray, ...]
MOST_ATTEMPTS = 8
_SPANS = (1, 3, MOST_ATTEMPTS)  # for how many attempts the person may have kept to their key
_KEPT_TO = 1.0  # log odds for each of those spans, against a key that is new in this attempt


class Accumulator(ABC):
    """Adds up the evidence of one selection.

    A response too faint to show in one attempt does in several, since it is the same in each and noise is not.
    """

    whitener: Whitener
    _sums: Sums = ()  # each with a first axis for the spans, the first of which holds no earlier attempt
    _weights: Array = np.zeros((1, 1))

    @abstractmethod
    def gather(self, trial: Trial, first: int, white: Array, robust_weights: RobustWeights) -> Sums:
        """Return the sums over the whitened samples from `first` on."""

    @abstractmethod
    def log_odds(self, *sums: np.ndarray) -> Array:
        """Return the log odds that these sums give, as (spans, keys)."""

    def restarted(self) -> Self:
        """Return an accumulator with the same fit and no evidence."""
        blank = copy(self)
        blank._sums, blank._weights = Accumulator._sums, Accumulator._weights
        return blank

    def recall(self, attempts: Sequence[tuple[Trial, Array]]) -> None:
        """Start from the undecided trials before this one, given newest first with their whitened EEG."""
        if not attempts:
            return
        each = [self.gather(trial, 0, white, RobustWeights(self.whitener, trial.rate_hz)) for trial, white in attempts]
        spans = sorted({0, *(min(span, len(each)) for span in _SPANS)})
        self._sums = tuple(
            np.array([np.sum(part[:span], axis=0) for span in spans]) for part in map(np.array, zip(*each))
        )
        odds = self.log_odds(*self._sums)
        prior = _KEPT_TO * (np.array(spans) > 0)[:, None]
        self._weights = prior - np.logaddexp.reduce(prior + odds)

    def add(self, trial: Trial, first: int, white: Array, robust_weights: RobustWeights) -> Array:
        """Take in the whitened samples from `first` on, and return this trial's log odds so far."""
        new = self.gather(trial, first, white, robust_weights)
        self._sums = tuple(old + part for old, part in zip(self._sums, new)) or tuple(part[None] for part in new)
        return np.asarray(np.logaddexp.reduce(self._weights + self.log_odds(*self._sums)))
