"""Codes, as planned and as shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from speller.decoding.trial import Array, Mask, Trial
from speller.loop.showing import Marker, Stimuli
from stimuli.plans import Plan, Player, Shown

Codes = tuple[str, ...]  # for each key, one cycle of 0 and 1; a key with none stays dark


def bits_of(codes: Codes) -> Mask:
    """Return the codes as a (bits, keys) mask of when each key is light. A shorter code is padded with dark."""
    return np.array([[bit == "1" for bit in code.ljust(max(map(len, codes)))] for code in codes]).T


def frames_a_bit(bit_hz: float, refresh_hz: float) -> int:
    """Return the whole number of frames, at least 1, that comes nearest to one bit at this bit rate."""
    return max(1, round(refresh_hz / bit_hz))


@dataclass(frozen=True)
class Blinking(Shown):
    """The start of a selection's codes as it was shown, with the frame rate that they run at."""

    codes: Codes
    frame_hz: float
    frames_a_bit: int = 1
    contrast: float = 1.0
    event = "code"

    @cached_property
    def bits(self) -> Mask:
        """One cycle of the codes, as a (bits, keys) mask of when each key is light."""
        return bits_of(self.codes)


@dataclass(frozen=True)
class Slip(Shown):
    """A frame that came late. The one before it stood for `duration_s`, and this one showed bit number `bit`."""

    bit: int
    event = "slip"


@dataclass(frozen=True)
class CodePlan(Plan):
    """A plan in which every key repeats its code for `duration_s`."""

    codes: Codes
    bit_hz: float  # as near as whole frames come
    duration_s: float
    contrast: float = 1.0
    flickers = True

    @property
    def length_s(self) -> float:
        return self.duration_s

    def player(self, keys: int, refresh_hz: float) -> Player:
        return _CodePlayer(self, refresh_hz)


class _CodePlayer(Player):
    """Plays codes by the clock, so a dropped frame does not shift them, and reports what it showed instead."""

    def __init__(self, plan: CodePlan, refresh_hz: float) -> None:
        self._plan, self._refresh_hz, self._each = plan, refresh_hz, frames_a_bit(plan.bit_hz, refresh_hz)
        self._levels = (0.5 + plan.contrast * (bits_of(plan.codes) - 0.5)) * [bool(code) for code in plan.codes]
        self._onset_s: float | None = None
        self._bit = self._frame = 0

    def levels(self, flip_s: float) -> Array | None:
        frame = self._frame_at(flip_s)
        self._bit = frame // self._each
        return self._levels[self._bit % len(self._levels)] if frame < self._plan.duration_s * self._refresh_hz else None

    def flipped(self, flip_s: float) -> Shown | None:
        if self._onset_s is None:
            self._onset_s, plan = flip_s, self._plan
            return Blinking(flip_s, plan.duration_s, plan.codes, self._refresh_hz, self._each, plan.contrast)
        before, self._frame = self._frame, self._frame_at(flip_s)
        on_time = self._frame <= before + 1 and self._bit == self._frame // self._each
        return None if on_time else Slip(flip_s, (self._frame - before) / self._refresh_hz, self._bit)

    def _frame_at(self, time_s: float) -> int:
        return 0 if self._onset_s is None else round((time_s - self._onset_s) * self._refresh_hz)


@dataclass(frozen=True)
class Blinks(Stimuli):
    """The codes that a selection showed, with any frames that slipped.

    In a trial, `onsets_s` holds each moment at which a bit began, and `lit` the keys that were then light.
    """

    @property
    def start(self) -> Blinking:
        """The event with which the codes began. All later ones are slips."""
        assert isinstance(self.shown[0], Blinking)
        return self.shown[0]

    @cached_property
    def _changes(self) -> tuple[Array, Mask]:
        start = self.start
        bits = np.arange(np.ceil(start.duration_s * start.frame_hz), dtype=int) // start.frames_a_bit
        for slip in (each for each in self.shown if isinstance(each, Slip)):
            frame = round((slip.onset_s - start.onset_s) * start.frame_hz)
            before = min(max(0, frame - round(slip.duration_s * start.frame_hz)), len(bits) - 1)
            bits[before:frame], bits[frame : frame + 1] = bits[before], slip.bit
        frames = np.flatnonzero(np.diff(bits, prepend=-1))
        return frames / start.frame_hz, start.bits[bits[frames] % len(start.bits)]

    def trial(self, eeg: Array, before: Array, rate_hz: float) -> Trial:
        return Trial(eeg, before, rate_hz, *self._changes)

    @staticmethod
    def marker(shown: Blinking | Slip, keys: Sequence[str]) -> Marker:
        if isinstance(shown, Slip):
            return {"bit": shown.bit}
        return {name: getattr(shown, name) for name in ("codes", "frame_hz", "frames_a_bit", "contrast")}

    @staticmethod
    def unmarked(time_s: float, marker: Marker, keys: Sequence[str]) -> Shown:
        if marker["event"] == Slip.event:
            return Slip(time_s, marker["duration_s"], marker["bit"])
        rhythm = marker["frame_hz"], marker["frames_a_bit"], marker["contrast"]
        return Blinking(time_s, marker["duration_s"], tuple(marker["codes"]), *rhythm)
