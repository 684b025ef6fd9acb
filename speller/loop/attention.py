"""Whether the person is choosing a key, and at what pace, followed from one attempt to the next."""

from collections import deque

import numpy as np

from speller.decoding.gaze import Search
from speller.decoding.trial import Array
from speller.loop.selector import Decision

# The prior that the person looks at no key. Lower is quicker, and types more by accident.
_REST_AFTER_KEY, _REST_AT_START, REST_IDLE = 0.4, 0.7, 0.99
_LEAST_WAKING = 0.0005  # the chance that a rest ends before an attempt, which falls as the rest goes on
_STAYING = 0.9  # the chance that somebody whose key did not come keeps to it
_SEARCH_LIMITS_S = (0.3, 10.0)
_PACE_GAIN = 0.15  # how far one selection moves the usual search time, once that is known
_GUESS_WORTH = 2  # selections: what a guess at the pace counts for
_QUICK, _AFTER_HASTE = 0.8, 1.25  # of the usual search time
_PAUSED_SHARE = 0.6  # of the usual search: an earlier start only flashes at somebody who is still reading


class Attention:
    def __init__(self, guessed_search_s: float, known_search_s: float | None = None) -> None:
        self.usual_search_s = known_search_s or guessed_search_s
        self._searches = np.inf if known_search_s else _GUESS_WORTH
        self._latest = deque[tuple[float, float]](maxlen=2)  # of each key: the usual search until then, and its own
        self._rest = _REST_AT_START
        self._held: Array | float = 0.0  # the chance of each key that the last attempt left
        self._from_key: int | None = None
        self._misses = 0
        self._since_s: float | None = None

    @property
    def pause_s(self) -> float:
        return _PAUSED_SHARE * self.usual_search_s

    def terms(self, prior: Array, least_rest: float = 0.0) -> tuple[Array, float]:
        """The prior over the keys and for no key, with what undecided attempts have shown added in."""
        rest = max(self._rest, least_rest)
        keys = self._held + (1 - np.sum(self._held)) * (1 - rest) * prior
        return keys / keys.sum(), float(1 - keys.sum())

    def search(self, shown_s: float, start_s: float) -> Search:
        """For stimuli that start then, on a keyboard shown then. An undecided attempt starts no new search."""
        self._since_s = shown_s if self._since_s is None else self._since_s
        return Search(round(self.usual_search_s, 3), round(start_s - self._since_s, 3), self._from_key)

    def note(self, decision: Decision) -> None:
        if decision.key is None:
            self._held = _STAYING * decision.probabilities
            chosen, self._misses = decision.probabilities.sum(), self._misses + 1
            waking = max(_LEAST_WAKING, (1 - REST_IDLE) / self._misses)
            self._rest = 1 - ((1 - _STAYING) * chosen / 2 + waking * (1 - chosen)) / (1 - _STAYING * chosen)
            return
        self.start_afresh()
        self._rest, self._from_key = _REST_AFTER_KEY, decision.key
        if decision.search_s:
            self._searches += 1
            self._latest.append((self.usual_search_s, decision.search_s))
            step = np.clip(np.log(decision.search_s / self.usual_search_s), -1, 1)
            self._set_pace(self.usual_search_s * np.exp(max(_PACE_GAIN, 1 / self._searches) * step))

    def note_erase(self) -> None:
        """Of the key before. If that seemed to be found quickly, it was likely a glance, and the pace is too quick."""
        if len(self._latest) == 2 and self._latest[0][1] < _QUICK * (usual_s := self._latest[0][0]):
            self._set_pace(max(self.usual_search_s, _AFTER_HASTE * usual_s))

    def _set_pace(self, search_s: float) -> None:
        self.usual_search_s = float(np.clip(search_s, *_SEARCH_LIMITS_S))

    def start_afresh(self) -> None:
        """The keyboard has changed."""
        self._held, self._since_s, self._from_key, self._misses = 0.0, None, None, 0
