"""One forward filter over what the person is doing, for a whole run: α(t) ∝ (Aᵀ α(t − 1)) · L(t).

`behaviour.py` is A. Each source of evidence gives L for a gaze on each key against a gaze on none, and nothing else.
docs/filter.md has the equations.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from speller.decoding import behaviour
from speller.decoding.behaviour import CHOOSING, RESTING, SEARCHING, STEADY, UNSTEADY, Search
from speller.decoding.trial import Array

_DARK_STEP_S, _MOST_DARK_STEPS = 0.1, 30  # how finely the time between two tries is followed
_TINY = 1e-300


class Terms(NamedTuple):
    """All that the filter is told before a try. A recording holds them, so that a replay decides the same."""

    prior: Array  # (keys,): which key a search ends on
    rest: float = 0.0  # the chance of resting, if the keyboard is new
    search: Search | None = None  # without it, the gaze is taken to be in place from the first stimulus
    continues: bool = False  # the keyboard is that of the last try, which gave nothing
    cued: bool = False  # the person is told their key, and so need not look over the others
    beside: Sequence[Sequence[int]] | None = None  # for each key, those to which an unsteady gaze slips


class Look(NamedTuple):
    """What an eye tracker says of the present fixation, from so long after the first stimulus."""

    seconds: float
    log_odds: Array  # (keys,): of a gaze on each. Only their differences count
    moved: bool = False  # the fixation is a new one, on another key
    dwelt: int | None = None  # the key that it has chosen, for somebody who has dwell switched on

    def recorded(self) -> list[object]:
        """Return the look as a marker holds it."""
        return [self.seconds, self.log_odds.tolist(), self.moved, self.dwelt]


@dataclass(frozen=True)
class Belief:
    """What the filter carries from one try to the next."""

    unsteady: float = behaviour.UNSTEADY_CHANCE
    looking: float = behaviour.LOOKING_CHANCE[1]
    state: Array | None = None  # (steadiness, activities, keys + 1), after a try that gave nothing
    elapsed_s: float = 0.0  # when that try ended
    arrivals: Array | None = None  # (2, keys): see `IntentFilter._arrive`
    staring: float = behaviour.STARING_CHANCE

    def after_erasure(self) -> "Belief":
        """Return the belief once a key was erased, which may mean that it was a glance or a slip."""
        unsteady, looking = behaviour.UNSTEADY_CHANCE, behaviour.LOOKING_CHANCE[1]
        return replace(
            self, unsteady=max(self.unsteady, unsteady), looking=max(self.looking, looking * behaviour.LOOKING_FADES)
        )


class IntentFilter:
    """The filter during one try. It changes nothing outside itself: `belief_after` gives what there is to commit.

    `weights` are those of the hypotheses about the decoder. With `follows` false, nothing moves during the try, and
    the filter is Bayes' rule over the keys and rest.
    """

    def __init__(self, belief: Belief, terms: Terms, weights: Array, follows: bool) -> None:
        self._belief, self._prior, self._follows = belief, terms.prior, follows and terms.search is not None
        self._glances, self._keys = behaviour.interest(terms.prior), np.arange(len(terms.prior))
        self._search = terms.search or Search(1.0, 0.0)
        self._slips = behaviour.slips_of(self._glances, terms.beside)
        self._fixation = np.ones(len(terms.prior) + 1)
        self._elapsed_s, self._arrivals = 0.0, np.zeros((len(weights), 2, len(terms.prior)))
        self._alpha = weights[:, None, None, None] * self._first_state(terms)
        dark_s = self._search.elapsed_s - self._elapsed_s
        for _ in range(steps := min(_MOST_DARK_STEPS, int(np.ceil(dark_s / _DARK_STEP_S)))):
            self._predict(dark_s / steps)
        if not self._follows:
            self._arrive(np.multiply.outer([1, 0], self._alpha[..., SEARCHING, :].sum(axis=-1)))
            self._alpha[..., SEARCHING, :] = 0
        self._start, self._seen = self._alpha.copy(), np.zeros((len(weights), len(terms.prior)))

    @property
    def probabilities(self) -> Array:
        """The chance that the person is choosing each key. What they leave of 1 is the chance of none."""
        activities = self._alpha.sum(axis=(0, 1)) @ self._fixation
        return np.asarray(activities[CHOOSING] / activities.sum())

    @property
    def weights(self) -> Array:
        """The chance that each hypothesis is the right one."""
        return np.asarray(self._alpha.sum(axis=(1, 2, 3)))

    def advance(self, seconds: float) -> None:
        """Predict the state so long after the first stimulus."""
        if self._follows and (step_s := self._search.elapsed_s + seconds - self._elapsed_s) > 0:
            self._predict(step_s)

    def observe(self, log_odds: Array) -> None:
        """Take in the evidence since the first stimulus, (hypotheses, keys). Only what is new of it counts."""
        if not self._follows:  # from the start, since such a decoder may take back any amount of its evidence
            self._alpha, self._seen = self._start.copy(), np.zeros_like(self._seen)
        gains = np.pad(log_odds - self._seen, ((0, 0), (0, 1)))
        possible = self._alpha.any(axis=(1, 2))
        self._alpha *= np.exp(np.minimum(gains - gains[possible].max(), 0))[:, None, None]
        self._alpha /= self._alpha.sum()
        self._seen = log_odds

    def see(self, look: Look) -> None:
        """Take in a look. A fixation is one observation however long it lasts, so it joins α only when it is over.

        Its likelihoods average 1 over the prior, which is that of a gaze on no key. So they say which key, and leave
        it to the EEG whether any is meant.
        """
        if look.moved:
            self._alpha *= self._fixation
            self._alpha /= self._alpha.sum()
        likelihoods = np.exp(look.log_odds - look.log_odds.max())
        self._fixation = np.append(likelihoods / (self._prior @ likelihoods), 1.0)

    def found_s(self, key: int) -> float | None:
        """Return how long after the keyboard came up the gaze reached that key, where the gaze is followed."""
        return float(np.exp(self._mean_arrivals()[0, key])) if self._follows else None

    def belief_after(self, key: int | None) -> Belief:
        """Return what carries over, once that key is typed, or none."""
        state = self._alpha.sum(axis=0)
        if key is None:  # the last fixation is left out, since the next try sees it again
            behaviour.give_up(state)
            return replace(self._belief, state=state, elapsed_s=self._elapsed_s, arrivals=self._mean_arrivals())
        least, most = behaviour.LOOKING_CHANCE
        looking = max(least, most * self._mean_arrivals()[1, key], behaviour.LOOKING_FADES * self._belief.looking)
        steadiness = state[:, CHOOSING][:, key].sum(axis=1)
        unsteady = steadiness[UNSTEADY] / max(steadiness.sum(), _TINY) if self._follows else self._belief.unsteady
        return Belief(unsteady + behaviour.HABIT_CHANGE * (behaviour.UNSTEADY_CHANCE - unsteady), looking, staring=0.0)

    def _first_state(self, terms: Terms) -> Array:
        belief, keys = self._belief, len(terms.prior)
        if terms.continues and belief.state is not None and belief.arrivals is not None:
            self._elapsed_s, self._arrivals = belief.elapsed_s, self._arrivals + belief.arrivals
            return belief.state
        state = np.zeros((2, CHOOSING.start + keys, keys + 1))
        if self._follows:
            looking, staring = (0.0, 0.0) if terms.cued else (belief.looking, belief.staring)
            one = behaviour.first_state(terms.prior, terms.rest, looking, staring, self._search.from_key)
            state[STEADY], state[UNSTEADY] = (1 - belief.unsteady) * one, belief.unsteady * one
        else:
            state[STEADY, (RESTING, SEARCHING), -1], self._elapsed_s = (
                (terms.rest, 1 - terms.rest),
                self._search.elapsed_s,
            )
        return state

    def _predict(self, step_s: float) -> None:
        behaviour.move_gaze(self._alpha, self._glances, self._slips, self._search.usual_s, step_s)
        search = self._search._replace(elapsed_s=self._elapsed_s)
        self._elapsed_s += step_s
        self._arrive(behaviour.change_activity(self._alpha, self._glances, search, step_s))

    def _arrive(self, settling: Array) -> None:
        """Let those who settle do so on each key by the prior.

        Of those choosing each key it keeps two means: the logarithm of the time at which they reached it, and the
        share who came from looking over the keys.
        """
        choosing, arriving = self._alpha[:, :, CHOOSING], settling[..., None] * self._prior
        (searched, looked), old = arriving.sum(axis=2), choosing.sum(axis=(1, 3))
        new = np.stack([(searched + looked) * np.log(max(self._elapsed_s, 1e-3)), looked], axis=1)
        self._arrivals = (old[:, None] * self._arrivals + new) / (old + searched + looked + _TINY)[:, None]
        choosing[:, :, self._keys, self._keys] += arriving.sum(axis=0)

    def _mean_arrivals(self) -> Array:
        choosing = self._alpha[:, :, CHOOSING].sum(axis=(1, 3))[:, None] + _TINY
        return np.asarray((choosing * self._arrivals).sum(axis=0) / choosing.sum(axis=0))
