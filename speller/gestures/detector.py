"""The causal detector: from raw EEG to the onsets of a gesture, and from those to presses and holds."""

import math
from collections import deque
from typing import Literal, NamedTuple

import numpy as np

from speller.acquisition.channels import Montage
from speller.decoding.trial import Array
from speller.gestures.levels import FRAME_S, MUSCLE, LevelMeter, quantile
from speller.gestures.model import GestureModel

_SWING_DB = 5.0  # the muscles must fall and rise by this between two onsets
_LEAST_FRAMES = 3  # of tense muscles, before an onset counts
_RELEASE_S = 0.3  # a shorter sag does not end a hold
_RINGING_DB = 25.0  # so far below a gesture's peak, it is only the filters that go on
_SLOW_BANDS, _SLOW_FRAMES = 2, 8  # a slow wave crosses zero within a gesture, so its recent peak is taken
_LONGEST_GAP_S = 0.5


class Event(NamedTuple):
    """An `onset` is the switch closing. A `press` or `hold` says what the gesture that began then has come to."""

    kind: Literal["onset", "press", "hold"]
    began_s: float
    known_s: float


class Features:
    """Pools the levels of a few channels. Their median ignores one that pops or dies."""

    def __init__(self) -> None:
        self._slow_db = deque[Array](maxlen=_SLOW_FRAMES)

    def __call__(self, levels_db: Array) -> Array:
        """Take levels shaped (frames, bands, channels), and return features shaped (frames, bands)."""
        pooled_db = quantile(levels_db, 0.5)
        for frame_db in pooled_db:
            self._slow_db.append(frame_db[:_SLOW_BANDS].copy())
            frame_db[:_SLOW_BANDS] = np.fmax.reduce(np.array(self._slow_db))
        return pooled_db


class Trigger:
    """Follows the features frame by frame.

    A brief gesture is a press, known once it is over. One that lasts `hold_s` is a hold, and is no press as well.
    Anything between, and anything cut off by lost EEG, is neither.
    """

    def __init__(self, model: GestureModel, hold_s: float) -> None:
        self._model, self._hold_s = model, hold_s
        self._weights, self._floors_db = np.array(model.weights), np.array(model.floors_db)
        self._closed, self._extreme_db, self._peak_db, self._tense_frames = False, 0.0, 0.0, 0
        self._active_s = self.known_s = -math.inf  # the last frame with the gesture, and with any EEG
        self.began_s: float | None = None  # of the gesture that is under way
        self.held = False

    @property
    def undecided(self) -> bool:
        """Whether something has begun that may yet prove to be a press or a hold."""
        return not self.held and (self.began_s is not None or 0 < self._tense_frames <= _LEAST_FRAMES)

    def __call__(self, times_s: Array, features_db: Array) -> list[Event]:
        """Take frames, and return what became known in them."""
        events: list[Event] = []
        for time_s, frame_db in zip(times_s.tolist(), features_db):
            if time_s > self.known_s + _LONGEST_GAP_S:
                self.began_s, self.held, self._tense_frames = None, False, 0
            if np.isfinite(frame_db).all():
                self.known_s = time_s
                events += self._onset(time_s, frame_db)
                events += self._outcome(time_s, frame_db[MUSCLE])
        return events

    def _onset(self, time_s: float, frame_db: Array) -> list[Event]:
        muscle_db = frame_db[MUSCLE]
        self._tense_frames = (self._tense_frames + 1) * bool(muscle_db >= self._floors_db[MUSCLE])
        self._extreme_db = (max if self._closed else min)(self._extreme_db, muscle_db)
        if abs(muscle_db - self._extreme_db) < _SWING_DB or not (self._closed or self._matches(frame_db)):
            return []
        self._closed, self._extreme_db = not self._closed, muscle_db
        if not self._closed:
            return []
        onset_s = time_s - FRAME_S * _LEAST_FRAMES
        if self.began_s is None:
            self.began_s, self._peak_db = time_s - FRAME_S * self._tense_frames, muscle_db
        return [Event("onset", onset_s, time_s)]

    def _matches(self, frame_db: Array) -> bool:
        excess_db = max(0.0, frame_db[MUSCLE] - self._model.usual_muscle_db)  # as of a spasm, which has another shape
        is_large = (
            frame_db - excess_db >= self._floors_db
        ).all() and frame_db @ self._weights >= self._model.threshold_db
        return bool(is_large) and self._tense_frames >= _LEAST_FRAMES

    def _outcome(self, time_s: float, muscle_db: float) -> list[Event]:
        if (began_s := self.began_s) is None:
            return []
        self._peak_db = max(self._peak_db, muscle_db)
        if muscle_db >= max(self._model.release_db, self._peak_db - _RINGING_DB):
            self._active_s = time_s
            if not self.held and time_s - began_s >= self._hold_s:
                self.held = True
                return [Event("hold", began_s, time_s)]
        elif time_s >= self._active_s + _RELEASE_S:
            is_press = not self.held and self._active_s - began_s <= self._model.longest_press_s
            self.began_s, self.held = None, False
            return [Event("press", began_s, time_s)] * is_press
        return []


class Detector:
    """A model at work on one amplifier. It raises SpellerError if that lacks the model's channels."""

    def __init__(self, model: GestureModel, montage: Montage, rate_hz: float, hold_s: float) -> None:
        self._columns = montage.columns(montage.match(model.channels, model.among)[0])
        self._meter, self._features = LevelMeter(rate_hz, len(self._columns)), Features()
        self.trigger = Trigger(model, hold_s)

    def __call__(self, stamps_s: Array, samples: Array) -> list[Event]:
        """Take raw samples of all the amplifier's channels, and return what became known in them."""
        times_s, levels_db = self._meter(stamps_s, np.asarray(samples[:, self._columns], float))
        return self.trigger(times_s, self._features(levels_db))
