"""A minute in which the person tries each gesture on cue, and the verdict on which of them serves."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from speller.acquisition.source import Source
from speller.decoding.trial import Array
from speller.gestures.detector import Event, Trigger
from speller.gestures.fitting import Cue, Frames, fit
from speller.gestures.levels import MUSCLE
from speller.gestures.model import GESTURES, GestureModel
from speller.settings.schema import Switch
from stimuli.errors import SpellerError

TRIES = 5
_LEAST_FOUND = 4
_QUIET = "quiet"
_CUE_S = 1.2


class Step(NamedTuple):
    """What is shown, and unless it is `silent` spoken, for so long. A step with a `cue` begins a cue of that name."""

    text: str
    seconds: float
    cue: str = ""
    silent: bool = False


def _tries(gesture: str, instruction: str) -> list[Step]:
    return [Step(instruction, 4.0), *[Step("Now", _CUE_S, gesture), Step("Relax", _CUE_S, silent=True)] * TRIES]


SCRIPT = (
    Step("Rest, and keep still.", 5.0, _QUIET),
    Step("Blink as you usually do.", 5.0, _QUIET),
    Step("Look left, right, up and down.", 5.0, _QUIET),
    *_tries("eyebrow", "Each time I say now, raise your eyebrows briefly."),
    *_tries("jaw", "Each time I say now, clench your teeth briefly."),
    *_tries("eyes", "Each time I say now, shut your eyes tight briefly."),
)


class Score(NamedTuple):
    """How one gesture fared. Each try is judged by a model that was fitted without it."""

    gesture: str
    found: int = 0  # tries that gave a press
    unasked: int = 0  # presses and holds while the person rested, blinked and looked around
    model: GestureModel | None = None

    @property
    def serves(self) -> bool:
        """Whether it is good enough to be the person's switch."""
        return self.found >= _LEAST_FOUND and not self.unasked


class Lesson:
    """Goes through the script by the EEG's own clock, and keeps that EEG in memory only."""

    def __init__(self, source: Source) -> None:
        self.source, self.cues = source, list[Cue]()
        self._chunks: list[tuple[Array, Array]] = []
        self._index, self._due_s = -1, -np.inf
        source.attach(self._take)

    @property
    def progress(self) -> float:
        """The share of the script that is over."""
        return sum(step.seconds for step in SCRIPT[: max(self._index, 0)]) / sum(step.seconds for step in SCRIPT)

    @property
    def is_over(self) -> bool:
        """Whether the last step has had its time."""
        return self._index >= len(SCRIPT)

    def advance(self, speaking: bool = False) -> Step | None:
        """Return the next step if it begins now. No cue is given while an instruction is still being spoken."""
        now_s = float(self._chunks[-1][0][-1]) if self._chunks else -np.inf
        if self.is_over or now_s <= self._due_s or (speaking and self._index >= 0 and not SCRIPT[self._index].cue):
            return None
        self._index += 1
        if self.is_over:
            return None
        step = SCRIPT[self._index]
        self._due_s = now_s + step.seconds
        if step.cue:  # a slow gesture may come while "Relax" is shown
            self.cues.append(Cue(step.cue, now_s, self._due_s + _CUE_S * (step.cue != _QUIET)))
        return step

    def close(self) -> None:
        """Take no more EEG."""
        self.source.detach(self._take)

    def scores(self) -> list[Score]:
        """Judge each gesture, and return them with the best first. It takes a second or so."""
        stamps_s, samples = zip(*self._chunks)
        frames = Frames.of(np.concatenate(stamps_s), np.vstack(samples), self.source.rate_hz, self.source.montage)
        return sorted((_score(frames, self.cues, gesture) for gesture in GESTURES), key=_merit, reverse=True)

    def _take(self, stamps_s: Array, samples: Array) -> None:
        if len(stamps_s):
            self._chunks.append((stamps_s, samples))


def _score(frames: Frames, cues: Sequence[Cue], gesture: str) -> Score:
    tries, found = [cue for cue in cues if cue.name == gesture], 0
    try:
        model = fit(frames, tries)
    except SpellerError:
        return Score(gesture)
    for cue in tries:
        with suppress(SpellerError):
            without = fit(frames, [other for other in tries if other != cue], unused=[cue])
            found += [event.kind for event in _outcomes(without, frames, [cue])] == ["press"]
    return Score(gesture, found, len(_outcomes(model, frames, [cue for cue in cues if cue.name == _QUIET])), model)


def _outcomes(model: GestureModel, frames: Frames, cues: Sequence[Cue]) -> list[Event]:
    """Return the presses and holds that began within these cues."""
    events = Trigger(model, Switch().hold_s)(frames.times_s, frames.features(model.channels))
    return [
        event
        for event in events
        if event.kind != "onset" and any(cue.start_s <= event.began_s < cue.end_s for cue in cues)
    ]


def _merit(score: Score) -> tuple[bool, int, float]:
    """Return what gestures are ranked by. Among equals, the one highest over rest is the least often an accident."""
    return score.serves, score.found, score.model.floors_db[MUSCLE] if score.model else 0.0
