"""The detector at work on live EEG, as a switch that the guardian hears."""

import math
from collections import deque
from collections.abc import Callable
from pathlib import Path

import numpy as np

from speller.acquisition.source import Source
from speller.decoding.trial import Array
from speller.gestures import model as stored
from speller.gestures.detector import Detector, Event
from speller.gestures.levels import FRAME_S
from speller.gestures.model import GestureModel
from speller.guardian.status import Guard
from speller.log import LOG
from stimuli.errors import SpellerError

_REPORT_S = 1.0
_STALE_S = 2.0  # a press that comes later than this could undo what was typed since
_SETTLING_S = 0.3  # after a gesture, before a key may be tried again
_LONGEST_SPOILED_S = 8.0  # beyond a hold, since a muscle that stays tense must not lock the keyboard
_MOST_CHUNKS = 10_000
_UNFIT = "The switch from the cap is not working, since it was taught with other electrodes. Teach it again."
_FAILED = "The switch from the cap has failed. The speller goes on without it."


def model_in_use(folder: Path, guard: Guard) -> GestureModel | None:
    """Return the person's gesture if it is switched on. One that cannot be read is logged, and done without."""
    try:
        model = stored.load(folder)
    except (SpellerError, OSError) as error:
        guard.tell("note", text=f"{_FAILED} {error}", topic="fault")
        return None
    return model if model and model.on else None


class GestureReader:
    """Runs the detector on a source, in the thread that calls `read`, so that it can never hold up the EEG."""

    def __init__(self, model: GestureModel, source: Source, hold_s: float) -> None:
        self._detector = Detector(model, source.montage, source.rate_hz, hold_s)
        self.trigger, self._source = self._detector.trigger, source
        self._chunks = deque[tuple[Array, Array]](maxlen=_MOST_CHUNKS)
        source.attach(self._take)
        self._since_s = self._chunks[0][0][-1] if self._chunks else -math.inf  # earlier EEG only shows what rest is

    def read(self) -> list[Event]:
        """Return the presses and holds that have become known since the last call."""
        if not self._chunks or self._chunks[-1][0][-1] - self._chunks[0][0][0] < FRAME_S:
            return []
        stamps_s, samples = zip(*(self._chunks.popleft() for _ in range(len(self._chunks))))
        events = self._detector(np.concatenate(stamps_s), np.vstack(samples))
        return [event for event in events if event.kind != "onset" and event.known_s > self._since_s]

    def close(self) -> None:
        """Let go of the source."""
        self._source.detach(self._take)

    def _take(self, stamps_s: Array, samples: Array) -> None:
        if len(stamps_s):
            self._chunks.append((stamps_s, samples))


class CapSwitch:
    """Passes a person's gestures to the guardian. Whatever goes wrong, it logs that and falls silent.

    `now` is the clock of the EEG's stamps.
    """

    def __init__(
        self, model: GestureModel, source: Source, hold_s: float, guard: Guard, now: Callable[[], float]
    ) -> None:
        self._gesture, self._hold_s, self._guard, self._now = model.gesture, hold_s, guard, now
        self._reported_s = self._spoiled_until_s = -math.inf
        self._reader: GestureReader | None = None
        try:
            self._reader = GestureReader(model, source, hold_s)
        except SpellerError:
            guard.tell("note", text=_UNFIT, topic="fault")

    @property
    def undecided(self) -> bool:
        """Whether something has begun that may yet prove to be a gesture."""
        return bool(self._reader and self._has_eeg(self._reader) and self._reader.trigger.undecided)

    @property
    def spoiled(self) -> bool:
        """Whether a gesture has just spoiled the EEG, or still does."""
        return self._now() < self._spoiled_until_s

    def poll(self) -> None:
        """Catch up with the EEG. Call it a few times a second at least."""
        try:
            if self._reader:
                self._follow(self._reader)
        except Exception:  # typing and every other way to call must go on
            LOG.exception("The gesture detector failed.")
            self.close()
            self._guard.tell("note", text=_FAILED, topic="fault")

    def close(self) -> None:
        """Listen no more."""
        reader, self._reader = self._reader, None
        if reader:
            reader.close()

    def _has_eeg(self, reader: GestureReader) -> bool:
        return self._now() < reader.trigger.known_s + _STALE_S

    def _follow(self, reader: GestureReader) -> None:
        events, now_s = reader.read(), self._now()
        shift_s = self._guard.now_s() - now_s
        for kind, began_s, known_s in events:
            if kind == "hold" or now_s < known_s + _STALE_S:
                self._guard.tell("gesture", kind=kind, began_s=began_s + shift_s, known_s=known_s + shift_s)
        held_from_s = reader.trigger.began_s if reader.trigger.held else None
        if events or (held_from_s is not None and now_s < held_from_s + self._hold_s + _LONGEST_SPOILED_S):
            self._spoiled_until_s = self._now() + _SETTLING_S
        if self._has_eeg(reader) and now_s >= self._reported_s + _REPORT_S:
            self._reported_s = now_s
            self._guard.tell("hear_cap", gesture=self._gesture)
