"""Follows the gaze over the keyboard during a run, and gives the filter what it says."""

import numpy as np

from speller.decoding.intent import Look
from speller.decoding.trial import Array
from speller.gaze.accuracy import Accuracy, KeptKey
from speller.gaze.tracker import Tracker

_EVERY_S = 0.06
_NEWS = 0.4  # log odds: a smaller change is not worth telling, or recording
_MOVED_DEGREES = 2.0
_BLINK_S = 0.5  # a gaze that is lost for longer may have been anywhere
_REMEMBERED = 30  # keys


class GazeFollower:
    """Turns a tracker's points into looks, and learns the tracker's offset. With `dwell_s`, a long look is a choice."""

    def __init__(self, tracker: Tracker, dwell_s: float = 0.0) -> None:
        self._tracker, self._dwell_s = tracker, dwell_s
        self._kept: dict[int, KeptKey] = {}  # by the number of the selection
        self._accuracy = Accuracy()
        self._anchor = self._anchor_key = np.full(2, np.inf)  # where the present fixation began, and its key's middle
        self._arrived_s = self._seen_s = -np.inf
        self.begin(np.zeros((0, 4)), np.zeros(0, bool), 0.0)

    def begin(self, boxes: Array, lit: np.ndarray, shown_s: float) -> None:
        """Start a try. `boxes` holds each key's middle and size in degrees, and `shown_s` is when they came up."""
        self._middles, self._sizes, self._lit, self._shown_s = boxes[:, :2], boxes[:, 2:], lit, shown_s
        self._asked_s, self._told = -np.inf, np.zeros(len(lit))
        self._point: Array | None = None
        self.looks: list[Look] = []

    def look(self, onset_s: float, seconds: float) -> Look | None:
        """Return what is new of the gaze, so long after the first stimulus."""
        if seconds < self._asked_s + _EVERY_S:
            return None
        self._asked_s, now_s = seconds, onset_s + seconds
        if (point := self._tracker.fixation(now_s)) is None:
            if self._tracker.fixation(now_s - _BLINK_S) is not None:
                return None
            return self._news(Look(seconds, np.zeros(len(self._lit))))
        odds = np.round(self._accuracy.log_odds(point, self._middles, self._sizes) * self._lit, 1)
        key, self._point = int(np.where(self._lit, odds, -np.inf).argmax()), point
        is_on_anchor = np.array_equal(self._middles[key], self._anchor_key)
        if moved := not is_on_anchor and bool(np.hypot(*point - self._anchor) > _MOVED_DEGREES):
            self._anchor, self._anchor_key, self._arrived_s = point, self._middles[key], now_s
        return self._news(Look(seconds, odds, moved and bool(self.looks), key if self._dwells(key, now_s) else None))

    def keep(self, number: int, key: int) -> None:
        """Learn from the key that a selection typed."""
        if self._point is not None:
            kept = KeptKey(self._point - self._middles[key], self._sizes[key])
            self._kept = dict([*self._kept.items(), (number, kept)][-_REMEMBERED:])
            self._accuracy = Accuracy.learned_from(self._kept.values())

    def unlearn(self, number: int) -> None:
        """Forget the key of that selection, since it was erased."""
        if self._kept.pop(number, None):
            self._accuracy = Accuracy.learned_from(self._kept.values())

    def _dwells(self, key: int, now_s: float) -> bool:
        """Return whether the gaze came to this key after it was shown, and has stayed inside it for long enough."""
        if not (self._dwell_s and self._point is not None and np.array_equal(self._middles[key], self._anchor_key)):
            return False
        inside = np.all(np.abs(self._point - self._accuracy.offset - self._middles[key]) < 0.6 * self._sizes[key])
        if self._arrived_s > self._shown_s and (not inside or now_s > self._seen_s + _BLINK_S):
            self._arrived_s = now_s
        self._seen_s = now_s
        return bool(self._shown_s < self._arrived_s <= now_s - self._dwell_s)

    def _news(self, look: Look) -> Look | None:
        if not (look.moved or look.dwelt is not None or np.abs(look.log_odds - self._told).max() > _NEWS):
            return None
        self._told = look.log_odds
        self.looks.append(look)
        return look
