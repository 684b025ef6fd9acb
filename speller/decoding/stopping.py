"""When there is enough evidence to decide. Every rule works with every decoder."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from speller.decoding.trial import Array


def posterior(log_odds: Array, prior: Array, rest: float = 0.0) -> Array:
    """Return each key's probability. With a prior `rest` on the person looking at no key, they sum to less than 1."""
    with np.errstate(divide="ignore"):
        joint = log_odds + np.log(prior * (1 - rest))
        return np.asarray(np.exp(joint - np.logaddexp(np.logaddexp.reduce(joint), np.log(rest))))


class StoppingRule(Protocol):
    """A rule that says when a selection has evidence enough."""

    @property
    def earliest_s(self) -> float:
        """No scores are needed before this."""

    @property
    def limit_s(self) -> float:
        """The selection ends here at the latest, or when the stimuli have."""

    def is_met(self, scores: Sequence[Array], probabilities: Array) -> bool:
        """Return whether to stop now. `scores` holds every update since `earliest_s`."""


@dataclass(frozen=True)
class Posterior:
    """Stop as soon as one key is sure enough."""

    confidence: float
    limit_s: float = np.inf
    earliest_s: float = 0.1  # before any response, so that refitting is over by the time a key can be sure

    def is_met(self, scores: Sequence[Array], probabilities: Array) -> bool:
        return bool(probabilities.max() >= self.confidence)


@dataclass(frozen=True)
class FixedWindow:
    """Stop only at the end of the window, or of the stimuli."""

    limit_s: float = np.inf
    earliest_s: float = np.inf

    def is_met(self, scores: Sequence[Array], probabilities: Array) -> bool:
        return False


@dataclass(frozen=True)
class TTestWindow:
    """Lee, Park, Lee & Kim: stop once a paired t-test parts the best key from the runner-up.

    The pairs are their scores at successive window lengths. Those are not independent, so p is a stopping score
    and not an error rate.
    """

    limit_s: float = 2.0
    earliest_s: float = 0.7
    p: float = 0.05

    def is_met(self, scores: Sequence[Array], probabilities: Array) -> bool:
        if len(scores) < 2:
            return False
        second, best = np.argsort(scores[-1])[-2:]
        leads = np.array([each[best] - each[second] for each in scores])
        t = leads.mean() / max(leads.std(ddof=1) / np.sqrt(len(leads)), 1e-12)
        return bool(t > 0 and 2 * special.stdtr(len(leads) - 1, -t) < self.p)
