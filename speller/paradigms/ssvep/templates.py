"""Template matching behind spatial filters: ensemble TRCA (Nakanishi et al. 2018) and TDCA (Liu et al. 2021)."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg

from speller.decoding.decoder import Decoder
from speller.decoding.trial import Array, Trial
from speller.paradigms.ssvep.cca import BAND_WEIGHTS, WIDE_BAND, correlation_odds, orthonormal, references, sub_bands
from stimuli.errors import SpellerError

_LATENCY_S = 0.13
_DELAYS, _FILTERS = 4, 8


def trca_filter(epochs: Array) -> Array:
    """Return the (channels,) mix of channels that is most alike across the trials of (trials, samples, channels)."""
    epochs = epochs - epochs.mean(axis=1, keepdims=True)
    total, own = epochs.sum(axis=0), np.einsum("ntc,ntd->cd", epochs, epochs, optimize=True)
    return _leading(total.T @ total - own, own, 1)[:, 0]


def _leading(between: Array, within: Array, count: int) -> Array:
    within = within + (1e-9 * np.trace(within) + 1e-300) * np.eye(len(within))
    return np.asarray(linalg.eigh(between, within)[1][:, -count:])


def _correlations(test: Array, templates: Array) -> Array:
    """Return the test's correlation with each key's template, over the last two axes. One test may serve all keys."""
    test, templates = (each - each.mean(axis=-2, keepdims=True) for each in (test, templates))
    norms = np.sqrt(np.sum(test**2, axis=(-2, -1)) * np.sum(templates**2, axis=(-2, -1)))
    return np.asarray(np.sum(test * templates, axis=(-2, -1)) / np.maximum(norms, 1e-300))


class _TemplateDecoder(Decoder):
    paradigm = "ssvep"
    band = WIDE_BAND
    needs_calibration = True
    learns_phases = True

    def scores(self, trial: Trial) -> Array:
        """Return each key's match with its template. A key that the calibration lacks matches nothing."""
        known = replace(trial, frequencies=trial.frequencies[: self._keys])
        return np.pad(self._matches(known), (0, trial.keys - known.keys))

    @abstractmethod
    def _matches(self, trial: Trial) -> Array: ...

    def log_odds(self, scores: Array, trial: Trial) -> Array:
        return correlation_odds(scores, trial.until(min(trial.seconds, self._length / trial.rate_hz + 0.3)), 40.0)

    def _by_key(self, trials: Sequence[Trial]) -> list[Array]:
        """Return each key's epochs as (bands, trials, samples, channels). Every key needs at least two."""
        self._length, self._keys = min(len(trial.eeg) for trial in trials), trials[0].keys
        groups = [[self._epoch(trial) for trial in trials if trial.target == key] for key in range(self._keys)]
        if min(map(len, groups)) < 2:
            raise SpellerError(
                f"This decoder needs two calibration trials of every key, {2 * len(groups)} in all. "
                "Raise calibration.selections, or use the default decoder."
            )
        return [np.stack(group, axis=1) for group in groups]

    def _epoch(self, trial: Trial) -> Array:
        return sub_bands(trial)[:, round(_LATENCY_S * trial.rate_hz) : self._length]


class TrcaDecoder(_TemplateDecoder):
    """Ensemble task-related component analysis: matches each key's mean response behind all keys' filters."""

    def fit(self, trials: Sequence[Trial]) -> None:
        groups = self._by_key(trials)
        self._filters = np.array([[trca_filter(band) for band in group] for group in groups]).transpose(1, 2, 0)
        self._templates = np.stack([group.mean(axis=1) @ self._filters for group in groups], axis=1)

    def _matches(self, trial: Trial) -> Array:
        test = self._epoch(trial) @ self._filters
        if test.shape[1] < 4:
            return np.zeros(trial.keys)
        found = _correlations(test[:, None], self._templates[:, :, : test.shape[1]])
        return np.asarray(BAND_WEIGHTS @ found / BAND_WEIGHTS.sum())


class TdcaDecoder(_TemplateDecoder):
    """Task-discriminant component analysis: matches templates behind filters in space and time that part the keys."""

    def fit(self, trials: Sequence[Trial]) -> None:
        groups = [_delayed(group) for group in self._by_key(trials)]
        bases = orthonormal(references(trials[0].frequencies, groups[0].shape[2], trials[0].rate_hz))
        means = np.stack([_with_projection(group.mean(axis=1), basis) for group, basis in zip(groups, bases)], axis=1)
        within = sum(
            _scatter(_with_projection(group - group.mean(axis=1, keepdims=True), basis))
            for group, basis in zip(groups, bases)
        )
        between = _scatter(means - means.mean(axis=1, keepdims=True))
        self._filters = np.array([_leading(*pair, _FILTERS) for pair in zip(between, np.asarray(within))])
        self._templates = np.stack([group.mean(axis=1) @ self._filters for group in groups], axis=1)

    def _matches(self, trial: Trial) -> Array:
        test = _delayed(self._epoch(trial)) @ self._filters
        if test.shape[1] < 8:
            return np.zeros(trial.keys)
        bases = orthonormal(references(trial.frequencies, test.shape[1], trial.rate_hz))
        templates = _with_projection(self._templates[:, :, : test.shape[1]], bases)
        found = _correlations(_with_projection(np.repeat(test[:, None], trial.keys, axis=1), bases), templates)
        return np.asarray(BAND_WEIGHTS @ found / BAND_WEIGHTS.sum())


def _delayed(epochs: Array) -> Array:
    """Put copies that are 0 to 3 samples ahead beside the channels, padded with zeros."""
    samples = epochs.shape[-2]
    padded = np.concatenate([epochs, np.zeros((*epochs.shape[:-2], _DELAYS, epochs.shape[-1]))], axis=-2)
    return np.concatenate([padded[..., delay : delay + samples, :] for delay in range(_DELAYS)], axis=-1)


def _with_projection(epochs: Array, basis: Array) -> Array:
    """Follow each epoch, in time, with its projection onto the key's sines and cosines."""
    return np.concatenate([epochs, basis @ (basis.swapaxes(-1, -2) @ epochs)], axis=-2)


def _scatter(epochs: Array) -> Array:
    rows = epochs.reshape(len(epochs), -1, epochs.shape[-1])
    return np.asarray(rows.swapaxes(1, 2) @ rows)
