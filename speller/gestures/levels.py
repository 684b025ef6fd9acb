"""Causal band powers of the EEG, in decibels over their own recent rest, so that unit and contact do not matter."""

from collections import deque

import numpy as np

from speller.acquisition.filters import CausalFilter
from speller.decoding.trial import Array, Band
from stimuli.errors import SpellerError

FRAME_S = 0.04
BANDS_HZ = ((1.0, 4.0), (4.0, 13.0), (13.0, 30.0), (30.0, 110.0))  # skin and eyes move in the first
MUSCLE = -1  # the index of the band that muscles fill
SMOOTHED_FRAMES = 5  # their median passes a gesture, and drops the click of a jump in the signal
_LEAST_RATE_HZ = 100.0
_REST_FRAMES, _REST_EVERY, _LEAST_REST_FRAMES = 750, 12, 12
_REST_QUANTILE = 0.25
_JUMP_STEPS, _USUAL_STEP_QUANTILE = 6.0, 0.8  # a jump is so many times as large as the usual step of its frame


class LevelMeter:
    """Turns raw EEG into frames of levels. The result does not depend on how the EEG is cut into chunks."""

    def __init__(self, rate_hz: float, channels: int) -> None:
        if rate_hz < _LEAST_RATE_HZ:
            raise SpellerError(
                f"The EEG has {rate_hz:g} Hz, and a gesture needs {_LEAST_RATE_HZ:g} Hz or more. "
                "Raise the amplifier's sampling rate."
            )
        self._filters = [CausalFilter(Band(*band, rate_hz, 4, band[1] > 30), rate_hz, channels) for band in BANDS_HZ]
        self._hop = round(FRAME_S * rate_hz)
        self._stamps_s, self._samples = np.zeros(0), np.zeros((0, channels))  # those that fill no frame yet
        self._last = np.full((1, channels), np.nan)
        self._recent_db = np.full((SMOOTHED_FRAMES - 1, len(BANDS_HZ), channels), np.nan)
        self._history_db = deque[Array](maxlen=_REST_FRAMES)
        self._rest_db, self._frames = self._recent_db[0], 0

    def __call__(self, stamps_s: Array, samples: Array) -> tuple[Array, Array]:
        """Take samples shaped (samples, channels). Return each new frame's end, and levels (frames, bands, channels).

        A level is NaN where its channel is dead or missing, and until its rest is known.
        """
        stamps_s, samples = np.concatenate([self._stamps_s, stamps_s]), np.vstack([self._samples, samples])
        whole = len(stamps_s) // self._hop * self._hop
        self._stamps_s, self._samples = stamps_s[whole:], samples[whole:]
        if not whole:
            return np.zeros(0), self._recent_db[:0]
        samples = self._without_jumps(samples[:whole])
        filtered = np.stack([each(stamps_s[:whole], samples) for each in self._filters], axis=1)
        squares = filtered.reshape(-1, self._hop, *filtered.shape[1:]) ** 2
        power = np.nansum(squares, axis=1) / np.maximum(np.isfinite(squares).sum(axis=1), 1)
        recent_db = np.concatenate([self._recent_db, 10 * np.log10(np.where(power > 0, power, np.nan))])
        self._recent_db = recent_db[1 - SMOOTHED_FRAMES :]
        smoothed_db = quantile(np.lib.stride_tricks.sliding_window_view(recent_db, SMOOTHED_FRAMES, axis=0), 0.5, 3)
        return stamps_s[self._hop - 1 : whole : self._hop], np.array([self._over_rest(each) for each in smoothed_db])

    def _without_jumps(self, samples: Array) -> Array:
        """Mark as missing each sample that an electrode's pop leads to, since the filters then leave that step out."""
        with np.errstate(invalid="ignore"):
            steps = np.abs(np.diff(samples, axis=0, prepend=self._last)).reshape(-1, self._hop, samples.shape[1])
        self._last, usual = samples[-1:], quantile(steps.transpose(0, 2, 1), _USUAL_STEP_QUANTILE)[:, None]
        return np.where(((steps > _JUMP_STEPS * usual) & (usual > 0)).reshape(samples.shape), np.nan, samples)

    def _over_rest(self, frame_db: Array) -> Array:
        self._history_db.append(frame_db)
        self._frames += 1
        if self._frames % _REST_EVERY == 0:
            self._rest_db = quantile(np.stack(self._history_db, axis=-1), _REST_QUANTILE, _LEAST_REST_FRAMES // 2)
        return np.asarray(frame_db - self._rest_db)


def quantile(values: Array, share: float, least: int = 1) -> Array:
    """Return a quantile of the known values along the last axis, or NaN where fewer than `least` are known.

    NumPy's own `nanquantile` takes a Python call for each row, which the loop has no time for.
    """
    known = np.isfinite(values).sum(axis=-1, keepdims=True)
    picked = np.take_along_axis(np.sort(values), (share * np.maximum(known - 1, 0)).astype(int), axis=-1)
    return np.where(known >= least, picked, np.nan)[..., 0]
