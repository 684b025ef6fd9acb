"""The sound of each kind of call. It is no nurse-call system: it needs this program running and the speaker on."""

import math
import threading
import time
from array import array
from functools import cache
from typing import Literal, NamedTuple

from speller.feedback.sound import Sound, Speaker
from speller.guardian.status import Call
from stimuli.errors import SpellerError

Tune = Call | Literal["answered"]
_RATE_HZ = 22050


class _Melody(NamedTuple):
    notes_hz: tuple[int, ...]  # 0 is a silence
    note_s: float
    cycle_s: float  # from one start to the next
    loud: bool  # else each note is struck softly, and dies away


_MELODIES: dict[Tune, _Melody] = {
    "emergency": _Melody((880, 1320) * 3, 0.15, 1.2, True),
    "fault": _Melody((520, 0, 520, 0, 520), 0.25, 2.5, True),
    "gentle": _Melody((660, 524), 0.6, 6.0, False),
    "reminder": _Melody((784, 784, 784), 0.3, 10.0, False),
    "answered": _Melody((524, 660, 784), 0.2, 0.6, False),
}


class Alarm:
    """Repeats one tune until it is given another, or none. `trouble` says why it cannot be heard."""

    def __init__(self) -> None:
        self.trouble = ""
        self._tune: Tune = ""
        self._changed = threading.Event()
        self._speaker = Speaker()
        self._closed = False
        threading.Thread(target=self._serve, name="alarm", daemon=True).start()

    def ring(self, tune: Tune) -> None:
        """Change to this tune. The tune of an answer plays only once."""
        if tune != self._tune:
            self._tune = tune
            self._changed.set()

    def check(self) -> None:
        """Try the speaker without a sound, so that a missing one is known before anybody calls."""
        self._changed.set()

    def close(self) -> None:
        """End the sound and its thread."""
        self._closed = True
        self._changed.set()

    def _serve(self) -> None:
        next_s: float | None = None
        before: Tune = ""
        while True:
            self._changed.wait(None if next_s is None else max(0.0, next_s - time.monotonic()))
            self._changed.clear()
            if self._closed:
                self._speaker.close()
                return
            tune = self._tune
            next_s = None if tune in ("", "answered") else time.monotonic() + _MELODIES[tune].cycle_s
            self._play(sound_of(tune) if tune and (tune, before) != ("answered",) * 2 else Sound(b"", _RATE_HZ))
            before = tune

    def _play(self, sound: Sound) -> None:
        try:
            self._speaker.play(sound)
            self.trouble = ""
        except (SpellerError, OSError) as error:  # the next round tries again, in case the speaker comes back
            self.trouble = f"The alarm cannot be heard. {error}"


@cache
def sound_of(tune: Tune) -> Sound:
    """Return one round of a tune."""
    melody = _MELODIES[tune]
    times_s = [sample / _RATE_HZ for sample in range(round(melody.note_s * _RATE_HZ))]
    levels = [32000 if melody.loud else 18000 * math.exp(-3 * time_s / melody.note_s) for time_s in times_s]
    samples = (
        round(level * math.sin(math.tau * hz * time_s))
        for hz in melody.notes_hz
        for level, time_s in zip(levels, times_s)
    )
    return Sound(array("h", samples).tobytes(), _RATE_HZ)
