"""The c-VEP decoder: one response to a rise of light and one to a fall, convolved with each key's code.

Those two short responses predict every code, at any bit rate (reconvolution: Thielen et al. 2021).
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from speller.decoding.likelihood import label
from speller.decoding.linear import LinearDecoder
from speller.decoding.trial import Array, Band, Trial, once_per_trial

RATE_HZ = 120.0
LAGS = np.arange(6, 30)
_START_S = np.arange(0.05, 0.6, 0.025)  # the response to the start of all that light is a sum of bumps at these times
_START_WIDTH_S = 0.015


class ConvolutionDecoder(LinearDecoder):
    """A linear decoder whose features are the rises and falls of each key's light, at lags of 50–240 ms."""

    paradigm = "cvep"
    band = Band(2.0, 45.0, RATE_HZ, notch=True)
    step_s, latency_s, background_s = 1 / 30, 0.11, 90.0
    delay_step_s = 0.01
    order, floor, temper = 12, 0.05, 1.0
    prior = np.tile(4e-3 * (0.01 + np.exp(-0.5 * ((LAGS[::-1] / RATE_HZ - 0.115) / 0.035) ** 2)), 2)
    passband = signal.firwin(25, [6, 35], pass_zero=False, fs=RATE_HZ)

    def features(self, trial: Trial, first: int, basis: Array) -> tuple[Array, Array]:
        return _start(first, len(trial.eeg)), lagged_edges(trial, first, slice(None)) @ basis

    def design(self, trial: Trial) -> Array:
        return _design(trial)

    def usual_gram(self, trials: Sequence[Trial]) -> Array:
        features = np.vstack(
            [
                lagged_edges(trial, 0, slice(0, None, 1 + trial.keys // 4)).reshape(-1, len(self.prior))
                for trial in trials[-2:]
            ]
        )
        return np.asarray(features.T @ features)


def lagged_edges(trial: Trial, first: int, keys: slice) -> Array:
    """Return the keys' changes of light at each lag, as (keys, samples from `first` on, 2 × lags).

    The rises come first and then the falls. An edge between two samples is shared by both.
    """
    start, end = first - LAGS[-1], len(trial.eeg) - LAGS[0]
    places = trial.onsets_s * RATE_HZ - start + 1
    near = slice(*np.searchsorted(places, (0, end - start + 1)))
    lit = trial.lit[max(0, near.start - 1) : near.stop, keys].astype(float)
    steps = np.diff(lit, axis=0) if near.start else np.diff(lit, axis=0, prepend=0)
    shares = np.maximum(0, 1 - np.abs(np.arange(1, end - start + 1)[:, None] - places[near]))
    edges = np.stack([shares @ np.maximum(steps, 0), shares @ np.maximum(-steps, 0)], axis=2)
    return np.asarray(sliding_window_view(edges.swapaxes(0, 1), len(LAGS), axis=1)).reshape(
        lit.shape[1], -1, 2 * len(LAGS)
    )


def _start(first: int, end: int) -> Array:
    widths = (np.arange(first, end)[:, None] / RATE_HZ - _START_S) / _START_WIDTH_S
    return np.asarray(np.exp(-0.5 * np.minimum(widths**2, 99)))


@once_per_trial
def _design(trial: Trial) -> Array:
    key, chance = label(trial) or (0, 0.0)
    return np.hstack([_start(0, len(trial.eeg)), chance * lagged_edges(trial, 0, slice(key, key + 1))[0]])
