"""The largest power at a key's frequency, or at it and its double (Lim 2011)."""

from typing import ClassVar

import numpy as np

from speller.decoding.decoder import Decoder
from speller.decoding.trial import Array, Band, Trial

_SHARP = 4.0


def power_at(eeg: Array, rate_hz: float, hz: Array) -> Array:
    """Return the power of (samples, channels) at these frequencies, as (frequencies, channels).

    On a 0.1 Hz grid this is the FFT zero-padded to 10 s, and it is exact between.
    """
    eeg = np.nan_to_num(eeg)
    waves = np.exp(-2j * np.pi * hz[:, None] * np.arange(len(eeg)) / rate_hz)
    return np.asarray(np.abs(waves @ (eeg - eeg.mean(axis=0))) ** 2 / len(eeg))


def sharp_line(trial: Trial) -> int | None:
    """Return the key whose frequency stands far above those just beside it, if any. Alpha is too broad for that."""
    if trial.seconds < 1.5:
        return None
    steps = np.nan_to_num(np.diff(trial.eeg, axis=0))
    directions, sizes, _ = np.linalg.svd(steps, full_matrices=False)
    hz = trial.frequencies[:, None] + np.array([0, -3, -2, -1.5, 1.5, 2, 3]) / trial.seconds
    power = power_at(directions * (sizes > 1e-6 * sizes[0]), trial.rate_hz, hz.ravel()).sum(axis=1).reshape(hz.shape)
    sharpness = power[:, 0] / np.maximum(power[:, 1:].mean(axis=1), 1e-300) * (trial.frequencies > 0)
    return int(sharpness.argmax()) if sharpness.max() > _SHARP else None


class H1Decoder(Decoder):
    """Scores each key by the power at its frequency, summed over the channels."""

    paradigm = "ssvep"
    band = Band(2.0, 55.0, 256.0, low_order=2, notch=True)
    harmonics: ClassVar[tuple[int, ...]] = (1,)

    def scores(self, trial: Trial) -> Array:
        powers = [power_at(trial.eeg, trial.rate_hz, harmonic * trial.frequencies) for harmonic in self.harmonics]
        return np.asarray(np.sum(powers, axis=(0, 2)) * (trial.frequencies > 0))

    def log_odds(self, scores: Array, trial: Trial) -> Array:
        """Return log odds for exponential noise power. The noise is not flat, so these odds are rough."""
        return np.asarray(scores / max(float(np.median(scores)), 1e-300) - 3) * min(1.0, trial.seconds / 3)


class H1H2Decoder(H1Decoder):
    """Scores each key by the power at its frequency and at twice that, summed over the channels."""

    harmonics = (1, 2)
