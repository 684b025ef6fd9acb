"""Weighs a selection's evidence when nobody knows at what moment the gaze reached its key.

A hidden Markov model, filtered forwards on each step's gain in log odds. The person is resting, or searching, with
glances at keys that they do not mean, or has settled on a key. Only the last can type.
"""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from speller.decoding.trial import Array

_SPREAD = 0.5  # of the logarithm of the search time; less is quicker for a steady person, and worse for the others
_GLANCE_S = 0.15  # longer makes a passing gaze safer, and every key slower
_BETWEEN_GLANCES_S = 1.0
_LINGERING = 0.5  # the share of a search for which the gaze may stay on the key just chosen
# A rest ends the less readily the longer it has lasted. Shorter times hear a person sooner, and type more by accident.
_WAKING_S, _WAKING_GROWTH, _LONGEST_WAKING_S = 200.0, 60.0, 10_000.0


class Search(NamedTuple):
    """What is known, as the stimuli start, of the search for the next key."""

    usual_s: float  # its median length for this person
    elapsed_s: float
    from_key: int | None = None

    def unfinished(self, seconds: float) -> float:
        """The chance that it still goes on so long after the first stimulus."""
        return float(special.ndtr(np.log(self.usual_s / max(self.elapsed_s + seconds, 1e-3)) / _SPREAD))


class Arrival(NamedTuple):
    into_trial_s: float  # 0: before the stimuli
    search_s: float


class Gaze:
    """All its masses are logarithms. `latency_s` is how long after the light a response is in the evidence."""

    def __init__(self, prior: Array, rest: float, search: Search, latency_s: float) -> None:
        self._search, self._latency_s = search, latency_s
        self._seconds, self._odds = 0.0, np.zeros(len(prior))
        self._interest = (prior + (prior > 0) / np.count_nonzero(prior)) / 2  # the eye is drawn to likely keys
        self._places = np.zeros(len(prior) + 2)  # of a searching gaze: each key, none, and still the last key
        self._places[-2:] = (1, 0) if search.from_key is None else (0.2, 0.8)
        with np.errstate(divide="ignore"):
            self._prior, self._resting = np.log(prior), np.log(rest)
            self._searching = np.log((1 - rest) * search.unfinished(0))
            self._arrivals = [(0.0, np.log((1 - rest) * (1 - search.unfinished(0))), self._odds)]
        self._settled = self._prior + self._arrivals[0][1]

    def update(self, log_odds: Array, seconds: float) -> Array:
        """Each key's probability, given the log odds since the first stimulus."""
        seconds = max(0.0, seconds - self._latency_s)
        if seconds > self._seconds:
            self._settle(seconds)
            self._wander(seconds - self._seconds)
        gain = log_odds - self._odds
        self._seconds, self._odds = seconds, log_odds
        self._settled = self._settled + gain
        self._observe_search(np.append(gain, [0.0, gain[self._search.from_key or 0]]))
        return np.asarray(np.exp(self._settled - np.logaddexp.reduce([*self._settled, self._searching, self._resting])))

    def arrival(self, key: int) -> Arrival:
        """When the gaze came to that key, if it did."""
        times_s = np.array([time_s for time_s, _, _ in self._arrivals])
        chances = special.softmax([mass - odds[key] for _, mass, odds in self._arrivals])
        usual_s, elapsed_s = self._search.usual_s, max(self._search.elapsed_s, 1e-3)
        logs = np.log(elapsed_s + times_s)
        logs[0] = np.log(usual_s) + _SPREAD * stats.truncnorm.mean(-np.inf, np.log(elapsed_s / usual_s) / _SPREAD)
        return Arrival(float(times_s[np.searchsorted(chances.cumsum(), 0.5)]), float(np.exp(chances @ logs)))

    def _settle(self, seconds: float) -> None:
        going_on = self._search.unfinished(seconds) / max(self._search.unfinished(self._seconds), 1e-300)
        waking = (seconds - self._seconds) / min(_WAKING_S + _WAKING_GROWTH * self._search.elapsed_s, _LONGEST_WAKING_S)
        with np.errstate(divide="ignore"):
            arriving = np.logaddexp(self._searching + np.log1p(-going_on), self._resting + np.log(waking))
            self._searching += np.log(going_on)
        self._resting -= waking
        self._arrivals.append((self._seconds, arriving, self._odds))
        self._settled = np.logaddexp(self._settled, arriving + self._prior)

    def _wander(self, step_s: float) -> None:
        stays_s = np.full(len(self._places), _GLANCE_S * max(1.0, self._search.usual_s))  # slow people linger
        stays_s[-2:] = _BETWEEN_GLANCES_S, _LINGERING * self._search.usual_s
        leaving = self._places * -np.expm1(-step_s / stays_s)
        self._places += leaving.sum() * np.append(self._interest, [1.0, 0.0]) / 2 - leaving

    def _observe_search(self, gain: Array) -> None:
        with np.errstate(divide="ignore"):
            masses = np.log(self._places) + gain
        total = np.logaddexp.reduce(masses)
        self._searching, self._places = self._searching + total, np.exp(masses - total)
