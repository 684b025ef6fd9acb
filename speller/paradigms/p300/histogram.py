"""The amplitude-histogram P300 detector (Cha & Shin 2010)."""

from collections.abc import Sequence

import numpy as np

from speller.decoding.decoder import Decoder
from speller.decoding.trial import Array, Band, Trial

_START_S, _LENGTH_S = 0.1, 0.2
_BINS = 20


def advantage(to_non_target: Array, to_target: Array) -> Array:
    """Return how much nearer each candidate's summed histograms lie to the target model than to the other."""
    return to_non_target - to_target


class HistogramDecoder(Decoder):
    """Compares histograms of the negative amplitudes 100–300 ms after each flash with calibrated ones."""

    paradigm = "p300"
    band = Band(0.5, 30.0, 256.0)
    step_s = 0.25
    needs_calibration = True

    def fit(self, trials: Sequence[Trial]) -> None:
        pieces = [trial.epochs(_START_S, _LENGTH_S) for trial in trials]
        epochs = np.concatenate(pieces)
        attended = np.concatenate([trial.lit[: len(piece), trial.target] for trial, piece in zip(trials, pieces)])
        self._width = max(float(np.percentile(np.abs(epochs), 99)), 1e-30) / _BINS
        histograms = self._histograms(epochs)
        target, other = histograms[attended].mean(axis=0), histograms[~attended].mean(axis=0)
        # The threshold: only the bins up to the peak of the two models' accumulated difference count.
        self._kept = int(np.cumsum((target - other).sum(axis=0)).argmax()) + 1
        self._target, self._other = target[:, : self._kept], other[:, : self._kept]
        single = self._advantages(histograms)
        self._slope = max(single[attended].mean() - single[~attended].mean(), 0.0) / max(single.var(), 1e-12)
        self._middle = (single[attended].mean() + single[~attended].mean()) / 2

    def scores(self, trial: Trial) -> Array:
        single = self._advantages(self._histograms(trial.epochs(_START_S, _LENGTH_S)))
        return np.asarray((single - self._middle) @ trial.lit[: len(single)])  # centred, for unfinished rounds

    def log_odds(self, scores: Array, trial: Trial) -> Array:
        return np.asarray(self._slope * scores)

    def _histograms(self, epochs: Array) -> Array:
        """Return (flashes, channels, bins) histograms of the negative amplitudes, most negative first.

        Each sums to 1, or to 0 if its epoch is never negative.
        """
        bins = np.maximum(np.floor(epochs / self._width) + _BINS, 0)
        counts = np.stack([(bins == index).sum(axis=1) for index in range(_BINS)], axis=-1)
        return np.asarray(counts / np.maximum(counts.sum(axis=-1, keepdims=True), 1))

    def _advantages(self, histograms: Array) -> Array:
        kept = histograms[..., : self._kept]
        return advantage(np.abs(kept - self._other).sum(axis=(1, 2)), np.abs(kept - self._target).sum(axis=(1, 2)))
