"""The one model of a live source's clock. It keeps checking the stamps against when their samples arrive."""

from collections import deque

import numpy as np
from scipy import stats

from speller.acquisition.dejitter import Dejitter
from speller.acquisition.stamps import true_rate_hz
from speller.decoding.trial import Array
from stimuli.errors import SpellerError

_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_OWN_LAG_S = (-0.1, 5.0)  # stamps that lag their arrival by so much are taken to be on our clock
_STEP_S = 0.05  # a smaller jump is left to the smoothing and the drift
_SURPRISE_S = 0.15  # a change of the least lag that no drift explains
_DRIFTED_S = 0.025  # stamps on our own clock are trusted until they have strayed so far
_WATCHED_S, _CONFIRMED_S = 30, 3
_BELIEVED_S = 12.0  # a slow line catches up within so long
_SLOW_S, _SLOWEST_S = 0.4, 1.5  # of a line that stays slow; up to the second, stamps on our clock are believed
_RACING_S = 1.0  # a lag that still falls by so much a second has not jumped: a backlog drains, or a player hurries
_NO_TIME_S = 1e12
_REMEDY = "measure the remaining delay with `speller timing`."
STEPPED = "The EEG's timestamps jumped, and were set right by when the samples arrived."
LATE = "The EEG arrives long after its timestamps, which are believed. If no key comes, restart its program."
DRIFTING = "The sender's clock drifts against this computer's, and is being corrected."


class Clock:
    """Gives each sample its time on our clock: steps are taken out, then jitter, then drift.

    A lag is arrival less stamp. A jump in the stamps that the lag mirrors is the clock's; one that leaves the lag as
    it was is lost samples; and a lag that grows under even stamps is a slow line. If that is never made up for, the
    sender stamps by counting, and has lost samples unawares.
    """

    def __init__(self, stamps: Array, arrivals_s: Array, rate_hz: float) -> None:
        """Learn the unit, rate and lag from the first seconds, which are then to be passed in like all others."""
        self._scale = _scale_of(stamps, rate_hz)
        self.rate_hz = true_rate_hz(stamps * self._scale, rate_hz)
        self._period_s = 1 / self.rate_hz
        lag_s = _least_lag_s(arrivals_s - stamps * self._scale)
        self._trusted = self._scale == 1 and _OWN_LAG_S[0] < lag_s < _OWN_LAG_S[1]
        self._offset_s, self._usual_lag_s = (0.0, lag_s) if self._trusted else (lag_s, 0.0)
        self.notes = [] if self._trusted else [_foreign(float(np.median(np.nan_to_num(stamps))), self._scale)]
        self._dejitter, self._drift = Dejitter(self.rate_hz), _Drift(self._usual_lag_s)
        self._last_s, self._last_out_s, self._jumped_s, self._ahead = np.nan, -np.inf, -np.inf, False
        self._last_stamp_s, self._former_offset_s = np.nan, self._offset_s
        self._late_s, self._late_since_s = 0.0, float(arrivals_s[-1])  # by how much the line has slowed, and when

    def __call__(self, stamps: Array, arrival_s: float, steps: Array | None = None) -> Array:
        """Take a chunk's stamps, and return the times of the oldest samples that have none yet. See `Dejitter`."""
        due_s = arrival_s - self._period_s * np.arange(len(stamps))[::-1]  # when each would have arrived by itself
        stamps_s = self._filled(stamps * self._scale, due_s)
        breaks = np.flatnonzero(np.abs(np.diff(stamps_s) - self._period_s) > _STEP_S) + 1
        pieces = zip(np.split(stamps_s, breaks), np.split(due_s, breaks))
        joined_s = np.concatenate([self._joined(piece_s, piece_due_s[-1]) for piece_s, piece_due_s in pieces])
        self._watch(arrival_s, arrival_s - joined_s[-1])
        times_s = self._dejitter(joined_s, steps)
        times_s = times_s + (0.0 if self._trusted else self._drift.lag_s(arrival_s) - self._usual_lag_s)
        least_s = self._last_out_s + 0.1 * self._period_s * np.arange(1, len(times_s) + 1)
        times_s = np.maximum(times_s, least_s)
        self._last_out_s = times_s[-1] if len(times_s) else self._last_out_s
        return np.asarray(times_s)

    def _filled(self, stamps_s: Array, due_s: Array) -> Array:
        """Return the stamps, with arrival standing in for those that are no time, or that have stuck."""
        lag_s = self._offset_s + self._drift.lag_s(due_s[-1])
        stuck = stamps_s[-1] == self._last_stamp_s and (stamps_s == stamps_s[-1]).all()
        self._last_stamp_s, known = stamps_s[-1], np.abs(stamps_s) < _NO_TIME_S
        if stuck and abs(due_s[-1] - stamps_s[-1] - lag_s) > _STEP_S:
            self._note(STEPPED)
            return due_s - lag_s
        if known.all():
            return stamps_s
        return np.where(known, stamps_s, due_s - (np.median((due_s - stamps_s)[known]) if known.any() else lag_s))

    def _joined(self, stamps_s: Array, arrival_s: float) -> Array:
        """Return a piece without jumps, moved to where it belongs if the clock stepped just before it."""
        jump_s = stamps_s[0] + self._offset_s - self._last_s - self._period_s
        late_s = arrival_s - stamps_s[-1] - self._offset_s - self._drift.lag_s(arrival_s)
        if np.isnan(jump_s) and not -_SURPRISE_S < late_s < _OWN_LAG_S[1]:  # the very first has only its arrival
            self._step(late_s)
        elif abs(jump_s) > _STEP_S and not self._ahead:
            self._jumped_s = arrival_s
            early = late_s < -_STEP_S and (jump_s > 0 or late_s < -_SURPRISE_S)
            if early or late_s > -jump_s / 2 > 0:
                back_s = self._former_offset_s - self._offset_s  # as after strays
                step_s = -jump_s if -_STEP_S < late_s + jump_s < 0.5 else late_s
                self._step(back_s if abs(back_s) > _STEP_S > abs(late_s - back_s) else step_s)
        self._last_s = stamps_s[-1] + self._offset_s
        self._ahead = self._last_s > arrival_s + _SURPRISE_S + max(0.0, -self._drift.lag_s(arrival_s))
        return stamps_s + self._offset_s

    def _watch(self, arrival_s: float, lag_s: float) -> None:
        change_s = self._drift.observe(arrival_s, lag_s)
        if change_s and arrival_s < self._jumped_s + _CONFIRMED_S + 2 and not self._ahead:  # a step during a silence
            self._move(change_s)
        elif change_s:
            self._believe(arrival_s, change_s)
        if arrival_s > self._late_since_s + _BELIEVED_S and self._drift.settled:
            self._doubt_the_line(arrival_s)
        if self._trusted and abs(self._drift.lag_s(arrival_s) - self._usual_lag_s) > _DRIFTED_S and self._drift.steady:
            self._trusted = False
            self._note(DRIFTING)

    def _doubt_the_line(self, arrival_s: float) -> None:
        if self._late_s > (_SLOWEST_S if self._trusted else _STEP_S):
            self._move(lost_s := self._late_s)
            self._believe(arrival_s, -lost_s)
        elif self._usual_lag_s > _SLOW_S:
            self._note(LATE)

    def _believe(self, arrival_s: float, change_s: float) -> None:
        """Put a change of the lag down to the line. No line delivers a sample before its time, so that is the clock."""
        line_s = max(change_s, -max(0.0, self._usual_lag_s))
        if line_s - change_s > _STEP_S:
            self._move(change_s - line_s)
        self._drift.shift(line_s)
        self._usual_lag_s += line_s
        self._late_since_s = self._late_since_s if self._late_s > _STEP_S else arrival_s
        self._late_s = max(0.0, self._late_s + line_s)

    def _move(self, seconds: float) -> None:
        """Correct for a step of the clock that happened some seconds ago."""
        self._step(seconds)
        self._last_s += seconds

    def _step(self, seconds: float) -> None:
        self._former_offset_s, self._offset_s = self._offset_s, self._offset_s + seconds
        self._note(STEPPED)

    def _note(self, note: str) -> None:
        self.notes += [note] * (note not in self.notes)


class _Drift:
    """The least lag of each second, and the line beneath the recent ones."""

    def __init__(self, lag_s: float) -> None:
        self._points: deque[tuple[float, float]] = deque(maxlen=_WATCHED_S)
        self._surprises_s: list[float] = []
        self._second: tuple[float, float] | None = None  # the best point of the running second
        self._ends_s = -np.inf
        self._at_s, self._lag_s, self._slope = 0.0, lag_s, 0.0
        self.steady = False  # whether the lag plainly moves one way

    @property
    def settled(self) -> bool:
        return not self._surprises_s

    def lag_s(self, time_s: float) -> float:
        return self._lag_s + self._slope * min(time_s - self._at_s, _WATCHED_S)

    def observe(self, time_s: float, lag_s: float) -> float:
        """Note a lag. Return by how much the lag has lately jumped, once that has lasted, and else 0."""
        change_s = 0.0
        if time_s > self._ends_s:
            change_s = self._close(*self._second) if self._second else 0.0
            self._second, self._ends_s = None, time_s + 1
        if not change_s and (self._second is None or lag_s < self._second[1]):
            self._second = time_s, lag_s
        return change_s

    def shift(self, seconds: float) -> None:
        self._lag_s += seconds
        self._second = self._second and (self._second[0], self._second[1] + seconds)
        self._points = deque(((time_s, lag_s + seconds) for time_s, lag_s in self._points), _WATCHED_S)

    def _close(self, time_s: float, lag_s: float) -> float:
        if abs(surprise_s := lag_s - self.lag_s(time_s)) > _SURPRISE_S:
            if self._surprises_s and surprise_s < self._surprises_s[-1] - _RACING_S:
                self._surprises_s = []
            self._surprises_s.append(surprise_s)
            lasted = len(self._surprises_s) >= _CONFIRMED_S
            self._surprises_s = [] if lasted else self._surprises_s
            return surprise_s if lasted else 0.0
        self._surprises_s = []
        self._points.append((time_s, lag_s))
        if len(self._points) > _CONFIRMED_S:
            times_s, lags_s = np.array(self._points).T
            slope, _, low, high = stats.theilslopes(lags_s, times_s - time_s)
            self.steady = bool(low * high > 0)
            self._at_s, self._slope = time_s, float(slope) * self.steady
            self._lag_s = float(np.quantile(lags_s - self._slope * (times_s - time_s), 0.25))
        return 0.0


def _least_lag_s(lags_s: Array) -> float:
    """Return nearly the least of the lags, leaving out strays."""
    if not len(lags_s := lags_s[np.isfinite(lags_s)]):
        return 0.0
    return float(np.quantile(lags_s[lags_s >= np.median(lags_s) - _OWN_LAG_S[1]], 0.02))


def _scale_of(stamps: Array, rate_hz: float) -> float:
    """Return the seconds in one unit of the stamps, or NaN where they stand still.

    Many spans are compared, because of strays.
    """
    stamps, span = np.where(np.isfinite(stamps), stamps, np.nan), max(1, len(stamps) // 3)
    moves = stamps[span:] - stamps[:-span]
    if np.isnan(moves).all() or not (pace := float(np.nanmedian(moves)) * rate_hz / span):
        return np.nan
    if abs(pace - rate_hz) < 1e-3:
        return 1 / rate_hz
    for scale in _UNITS:
        if 0.2 < pace * scale < 5:
            return scale
    raise SpellerError(
        f"The stream's timestamps advance {pace:.3g} per second of samples, which fits no unit of time. "
        "Set the sending program to use the LSL clock, and check its sampling rate."
    )


def _foreign(stamp: float, scale: float) -> str:
    if np.isnan(scale):
        return f"The timestamps hardly move, so the samples are timed by when they arrive; {_REMEDY}"
    clock = "Unix time" if stamp * scale > 1e9 else "the sender's own time"
    unit = _UNITS.get(scale, "samples")
    return f"The timestamps are {clock} in {unit}, not LSL time. They were mapped by when they arrived; {_REMEDY}"
