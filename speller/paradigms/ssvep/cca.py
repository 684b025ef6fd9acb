"""Canonical correlation with sines and cosines (Lin et al. 2007), and its filter-bank form (Chen et al. 2015)."""

from functools import lru_cache

import numpy as np
from scipy import signal

from speller.decoding.decoder import Decoder
from speller.decoding.trial import Array, Band, Trial

WIDE_BAND = Band(3.0, 80.0, 256.0, low_order=2, notch=True)
BANDS = 3
BAND_WEIGHTS = np.arange(1, BANDS + 1) ** -1.25 + 0.25
_HARMONICS = 3


def orthonormal(columns: Array) -> Array:
    """Return an orthonormal basis of the centred columns, over the last two axes. Directions without variance are 0."""
    vectors, sizes, _ = np.linalg.svd(columns - columns.mean(axis=-2, keepdims=True), full_matrices=False)
    return np.asarray(vectors * (sizes > 1e-8 * sizes[..., :1])[..., None, :])


def references(frequencies: Array, samples: int, rate_hz: float, harmonics: int = _HARMONICS) -> Array:
    """Return sines and cosines at each key's frequency and its harmonics, as (keys, samples, 2 × harmonics)."""
    angles = (
        2 * np.pi * frequencies[:, None, None] * np.arange(samples)[:, None] / rate_hz * np.arange(1, harmonics + 1)
    )
    return np.concatenate([np.sin(angles), np.cos(angles)], axis=2)


def canonical_correlations(eeg: Array, waves: Array) -> Array:
    """Return the largest canonical correlation of (samples, channels) with each key's references, as (keys,)."""
    return np.asarray(np.linalg.svd(orthonormal(eeg).T @ orthonormal(waves), compute_uv=False)[:, 0])


def sub_bands(trial: Trial) -> Array:
    """Return the EEG as (bands, samples, channels). Band m starts just under the m-th harmonic of the lowest key."""
    lead = trial.before[-round(trial.rate_hz) :]
    eeg = np.nan_to_num(np.vstack([lead, trial.eeg]))
    lowest_hz = float(trial.frequencies[trial.frequencies > 0].min())
    bands = [signal.sosfilt(sos, eeg, axis=0)[len(lead) :] for sos in _bank(lowest_hz, trial.rate_hz)]
    return np.where(np.isnan(trial.eeg), 0.0, bands)


@lru_cache(16)
def _bank(lowest_hz: float, rate_hz: float) -> list[Array]:
    edges_hz = np.clip(lowest_hz * np.arange(1, BANDS + 1) - 2, 1, 60)
    return [signal.butter(4, edge_hz, "highpass", fs=rate_hz, output="sos") for edge_hz in edges_hz]


def correlation_odds(scores: Array, trial: Trial, per_second: float) -> Array:
    """Return rough log odds: the lead over the typical key, growing with time, as short windows correlate by chance."""
    typical = np.median(scores) if len(scores) > 2 else scores.min()
    return np.asarray(per_second * max(0.0, trial.seconds - 0.3) * (scores - typical) - 2)


class CcaDecoder(Decoder):
    """Scores each key by the EEG's canonical correlation with sines and cosines at three of its harmonics."""

    paradigm = "ssvep"
    band = Band(4.0, 45.0, 250.0, low_order=2, notch=True)

    def scores(self, trial: Trial) -> Array:
        waves = references(trial.frequencies, len(trial.eeg), trial.rate_hz)
        return canonical_correlations(np.nan_to_num(trial.eeg), waves)

    def log_odds(self, scores: Array, trial: Trial) -> Array:
        return correlation_odds(scores, trial, 15.0)


class FilterBankCcaDecoder(CcaDecoder):
    """Scores each key by the weighted root mean square of its canonical correlations in three sub-bands."""

    band = WIDE_BAND

    def scores(self, trial: Trial) -> Array:
        waves = references(trial.frequencies, len(trial.eeg), trial.rate_hz, harmonics=4)
        squares = np.array([canonical_correlations(band, waves) ** 2 for band in sub_bands(trial)])
        return np.asarray(np.sqrt(BAND_WEIGHTS @ squares / BAND_WEIGHTS.sum()))
