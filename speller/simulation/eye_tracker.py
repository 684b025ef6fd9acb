"""A simulated eye tracker. Its errors are assumptions; docs/eyes.md lists them."""

from collections import deque
from typing import Literal, NamedTuple, get_args

import numpy as np

from speller.decoding.trial import Array
from speller.gaze.tracker import SCREEN_DEGREES, Tracker
from speller.textfiles import nearest
from stimuli.errors import SpellerError
from stimuli.geometry import Box

Kind = Literal["usual", "poor", "frozen", "absent", "wrong"]
_RATE_HZ, _CYCLE = 60.0, 6000  # its noise repeats after so many samples
_LOST_SAMPLES = 12  # at a time, as in a blink
_WITHIN_KEY = 1 / 6  # the standard deviation of a gaze on a key, as a share of that key's width or height


class _Errors(NamedTuple):
    offset_degrees: float = 1.5
    noise_degrees: float = 0.5
    loss: float = 0.1


_ERRORS = {"poor": _Errors(3.0, 1.0, 0.2), "absent": _Errors(loss=1.0), "frozen": _Errors(0.0, 0.0, 0.0)}


def tracker_named(name: str) -> Kind:
    """Return the kind of tracker of that name, or refuse one that there is not."""
    known: dict[str, Kind] = {kind: kind for kind in get_args(Kind)}
    if name.lower() not in known:
        raise SpellerError(f"There is no simulated tracker '{name}'. {nearest(name, known)}")
    return known[name.lower()]


class SimulatedTracker(Tracker):
    """Reports where a simulated person looks. A frozen one keeps to one point, and a wrong one mirrors the screen."""

    def __init__(self, kind: Kind, seed: int, window_px: tuple[int, int]) -> None:
        self._kind, self._rng, errors = kind, np.random.default_rng([seed, 3]), _ERRORS.get(kind, _Errors())
        self._degrees = SCREEN_DEGREES / window_px[0]
        self._screen, angle = self._degrees * np.array(window_px), self._rng.uniform(0, 2 * np.pi)
        offset = errors.offset_degrees * np.array([np.cos(angle), np.sin(angle)])
        self._errors = offset + errors.noise_degrees * self._rng.standard_normal((_CYCLE, 2))
        self._seen = np.repeat(self._rng.random(_CYCLE // _LOST_SAMPLES) >= errors.loss, _LOST_SAMPLES)
        self._moves = deque([(-np.inf, *self._screen / 2)], maxlen=100)

    def move(self, time_s: float, box: Box | None) -> None:
        """Note that the gaze goes to a key's box, or with None to the text above the keys."""
        point = self._screen * (0.3, 0.09)
        if box:
            point = self._degrees * (box[:2] + _WITHIN_KEY * self._rng.standard_normal(2) * box[2:])
        if self._kind != "frozen":
            self._moves.append((time_s, *(self._screen - point if self._kind == "wrong" else point)))

    def samples(self, from_s: float, to_s: float) -> tuple[Array, Array]:
        numbers = np.arange(int(from_s * _RATE_HZ) + 1, int(to_s * _RATE_HZ) + 1)
        numbers, moves = numbers[self._seen[numbers % _CYCLE]], np.array(self._moves)
        at = np.maximum(0, np.searchsorted(moves[:, 0], numbers / _RATE_HZ, "right") - 1)
        return numbers / _RATE_HZ, moves[at, 1:] + self._errors[numbers % _CYCLE]
