"""Causal filtering that offsets, gaps and dead channels cannot upset."""

import numpy as np
from scipy import signal

from speller.decoding.trial import Array, Band
from stimuli.safety import MAINS_HZ

_FLAT_S = 0.2
_LONG_GAP_S = 0.1
_USUAL_GAIN = 0.01
_FAR_STEPS = 6.0  # a signal does not cover so many of its usual steps in one
_NOTCH_HZ = 2.0  # to either side; the mains wander by a tenth of that
_HUM_HZ = (*MAINS_HZ, *(2 * hz for hz in MAINS_HZ), *(3 * hz for hz in MAINS_HZ))  # harmonics would alias into the band
_RUNNING_SUM = np.array([[1.0, 0, 0, 1, -1, 0]])


class Blanks:
    """Finds the zeros that stand in for lost packets: on all channels at once, or far from where the signal was."""

    def __init__(self, channels: int) -> None:
        self._level = np.full(channels, np.nan)  # the last value that was not zero
        self._state = np.zeros((1, channels))

    def __call__(self, samples: Array) -> Array:
        """Return the samples, shaped (samples, channels), with NaN in place of such zeros."""
        zero, levels = samples == 0, np.vstack([self._level, samples])
        real = np.abs(levels) > 0
        if not real.all():
            latest = np.maximum.accumulate(np.where(real, np.arange(len(levels))[:, None], 0), axis=0)
            levels = np.take_along_axis(levels, latest, axis=0)
        steps = np.fmax(np.abs(levels[1:] - levels[:-1]), 0)  # and 0 for NaN
        usual, self._state = signal.lfilter([_USUAL_GAIN], [1, _USUAL_GAIN - 1], steps, axis=0, zi=self._state)
        self._level = levels[-1]
        everywhere = zero.all(axis=1, keepdims=True) & (samples.shape[1] > 3)
        return np.where(zero & (everywhere | ~(np.abs(levels[1:]) < _FAR_STEPS * usual)), np.nan, samples)


class CausalFilter:
    """A band-pass filter, with optional mains notches, whose output does not depend on how the input is cut up.

    Flat, railed and lost samples come out as NaN.

    It filters the sum of the signal's steps. Leaving out the step into the first sample, across a gap or into a dead
    stretch then removes any offset without a transient.
    """

    def __init__(self, band: Band, rate_hz: float, channels: int) -> None:
        self._sections = np.vstack([_RUNNING_SUM, *_design(band, rate_hz)])
        self._state = np.zeros((len(self._sections), 2, channels))
        self._last, self._last_s = np.full((1, channels), np.nan), -np.inf
        self._blanks = Blanks(channels)
        self._unchanged = np.zeros(channels, int)
        self._flat_samples = max(8, round(_FLAT_S * rate_hz))

    def __call__(self, stamps_s: Array, samples: Array) -> Array:
        samples = self._blanks(np.where(np.abs(samples) < 1e15, samples, np.nan))
        steps = np.diff(samples, axis=0, prepend=self._last)
        unchanged = self._count_unchanged(steps == 0)
        dead = (unchanged >= self._flat_samples) | np.isnan(samples)
        was_flat = np.vstack([self._unchanged, unchanged[:-1]]) >= self._flat_samples
        steps[np.isnan(steps) | was_flat | (np.diff(stamps_s, prepend=self._last_s) > _LONG_GAP_S)[:, None]] = 0
        filtered, self._state = signal.sosfilt(self._sections, steps, axis=0, zi=self._state)
        self._last, self._last_s, self._unchanged = samples[-1:], stamps_s[-1], unchanged[-1]
        return np.where(dead, np.nan, filtered)

    def _count_unchanged(self, same: np.ndarray) -> np.ndarray:
        index = np.arange(len(same))[:, None]
        return np.asarray(index - np.maximum.accumulate(np.where(same, -1 - self._unchanged, index), axis=0))


def _design(band: Band, rate_hz: float) -> list[Array]:
    sections = [
        signal.butter(band.low_order, band.low_hz, "highpass", fs=rate_hz, output="sos"),
        signal.butter(4, min(band.high_hz, 0.45 * rate_hz), "lowpass", fs=rate_hz, output="sos"),
    ]
    stops = [(hz - _NOTCH_HZ, hz + _NOTCH_HZ) for hz in _HUM_HZ if band.notch and hz + _NOTCH_HZ < rate_hz / 2]
    return sections + [signal.butter(2, stop, "bandstop", fs=rate_hz, output="sos") for stop in stops]
