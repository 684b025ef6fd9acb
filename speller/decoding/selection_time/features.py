"""The three features of Shin, Ryu, Song & Nam (2002), for each electrode pair and band."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from speller.decoding.trial import Array, Band
from stimuli.errors import SpellerError

BAND = Band(1.0, 56.0, 128.0, notch=True)
BANDS_HZ = ((8, 12), (13, 19), (20, 30), (31, 50))
FEATURES = ("power", "synchrony", "correlation")
STEP_S = 0.125
LEAD_S = 1.0  # of EEG before the question, for the filters and the first window
PAIRS = (("Fp1", "Fp2"), ("F3", "F4"), ("C3", "C4"), ("Fz", "Cz"))
_WINDOW, _STEP = round(0.5 * BAND.rate_hz), round(STEP_S * BAND.rate_hz)


def paired_channels(channels: Sequence[str]) -> tuple[str, ...]:
    """Return the channels of those of the paper's pairs that exist, or raise `SpellerError` if none does."""
    pairs = [pair for pair in PAIRS if set(pair) <= set(channels)]
    if not pairs:
        wanted = ", ".join("/".join(pair) for pair in PAIRS)
        raise SpellerError(f"The EEG has none of the pairs {wanted}. Name its channels with `speller channels`.")
    return tuple(name for pair in pairs for name in pair)


def features(eeg: Array, channels: Sequence[str]) -> Array:
    """Return (steps, pairs, features, bands), each in [−1, 1], and NaN where samples or pairs are missing.

    `eeg` starts LEAD_S before the question on `channels`. Step i uses the EEG up to
    (i + 1) × STEP_S after the question, and none later.
    """
    columns = [channels.index(name) if name in channels else -1 for pair in PAIRS for name in pair]
    eeg = np.column_stack([eeg, np.full(len(eeg), np.nan)])[:, columns]
    bands = np.stack([signal.sosfilt(sos, np.nan_to_num(eeg), axis=0) for sos in _filters()], axis=-1)
    bands[np.isnan(eeg)] = np.nan
    windows = sliding_window_view(bands, _WINDOW, axis=0)[round(LEAD_S * BAND.rate_hz) + _STEP - _WINDOW :: _STEP]
    x, y = (windows[:, side::2] for side in (0, 1))
    taper = np.hamming(_WINDOW) ** 2
    x_power, y_power = x**2 @ taper, y**2 @ taper
    same_slope = np.sign(np.diff(x) * np.diff(y)).mean(axis=-1)  # = 2 × the share of equal signs − 1
    correlation = x * y @ taper / np.maximum(np.sqrt(x_power * y_power), 1e-300)
    return np.stack([(x_power - y_power) / np.maximum(x_power + y_power, 1e-300), same_slope, correlation], axis=2)


@cache
def _filters() -> list[Array]:
    return [signal.butter(4, band, "bandpass", fs=BAND.rate_hz, output="sos") for band in BANDS_HZ]
