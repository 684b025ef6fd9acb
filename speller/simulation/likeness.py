"""Fits a model of one person to their recordings: impulse responses, and the real EEG that is left without them.

Two inputs drive it. For flashes they are "any flash" and "a flash of my key"; for flicker, the light on the key
and its square. The fit is least squares, and shares nothing with the decoders.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import interpolate, linalg, signal

from speller.decoding.trial import Array
from speller.simulation.eyes import Eyes
from speller.storage.recording import Recording, Selection
from stimuli.errors import SpellerError

RATE_HZ = 256.0
_RESPONSE_S = {"p300": 0.8, "ssvep": 0.3125}
_RIDGE = {"p300": 5.0, "ssvep": 2000.0}
_MARGIN_S = 4.0  # of EEG around the stimuli; amplifiers settle before that
_LEAST_S = 20.0
_FLICKER_HZ = np.arange(5.0, 16.0, 0.045)
_VISUAL_DELAY_S = 0.13


@dataclass(frozen=True)
class Likeness:
    paradigm: str
    channels: tuple[str, ...]
    kernels: Array  # (inputs, lags, channels)
    background: Array  # (samples, channels)


def light_inputs(swing: Array, contrast: float = 1.0) -> Array:
    """(samples, 2), from a light that swings between -1 and 1."""
    return np.column_stack([contrast * swing, contrast**2 * (swing**2 - 0.5)])


def fit_likeness(recordings: Sequence[Recording]) -> Likeness:
    paradigm, channels = recordings[0].paradigm, recordings[0].montage.pick(())
    for recording in recordings:
        _check(recording, recordings[0])
    eeg, inputs = map(np.vstack, zip(*(_eeg_and_inputs(recording, channels) for recording in recordings)))
    if len(eeg) < _LEAST_S * RATE_HZ:
        raise SpellerError(f"That is under {_LEAST_S:.0f} s of EEG, too little to model anyone. Add another --like.")
    kernels = _deconvolved(eeg, inputs, round(_RESPONSE_S[paradigm] * RATE_HZ), _RIDGE[paradigm])
    background = eeg - sum(
        signal.oaconvolve(x[:, None], kernel, axes=0)[: len(eeg)] for x, kernel in zip(inputs.T, kernels)
    )
    if paradigm == "ssvep":
        seen_hz = [
            each.stimuli.frequencies[key]
            for r in recordings
            for each in r.selections
            if (key := _key(each)) is not None
        ]
        kernels = np.array([_extended(kernel, n, min(seen_hz), max(seen_hz)) for n, kernel in enumerate(kernels, 1)])
    return Likeness(paradigm, channels, kernels, background)


def _check(recording: Recording, first: Recording) -> None:
    selections = recording.require_selections()
    if any(each.target is None for each in selections) or all(_key(each) is None for each in selections):
        raise SpellerError(f"{recording.path} does not say which keys were meant. Use a calibration or a copy run.")
    if recording.paradigm != first.paradigm or set(first.montage.eeg) - set(recording.montage.eeg):
        raise SpellerError(
            f"{recording.path} and {first.path} differ in paradigm or channels. Give recordings of one person and rig."
        )
    if recording.paradigm == "ssvep" and not len(selections[0].stimuli.phases):
        raise SpellerError(f"The flicker in {recording.path} has no known phase. Use one that was locked to the EEG.")


def _key(selection: Selection) -> int | None:
    return selection.target if selection.target is not None and selection.target >= 0 else None


def _eeg_and_inputs(recording: Recording, channels: Sequence[str]) -> tuple[Array, Array]:
    first, last = recording.selections[0].stimuli, recording.selections[-1].stimuli
    start_s = max(recording.stamps_s[0], first.onset_s - _MARGIN_S)
    end_s = min(recording.stamps_s[-1], last.onset_s + last.onsets_s.max(initial=0) + last.duration_s + _MARGIN_S)
    times_s = np.arange(start_s, end_s, 1 / RATE_HZ)
    inputs, eyes = np.zeros((len(times_s), 2)), Eyes(recording.grid)
    for selection in recording.selections:
        eyes.key, stimuli = _key(selection), selection.stimuli
        for onset_s, lit in zip(stimuli.onset_s + stimuli.onsets_s, stimuli.lit):
            at = round((onset_s - start_s) * RATE_HZ)
            inputs[at : at + 1] = 1, eyes.gain(onset_s, frozenset(np.flatnonzero(lit).tolist()))
        if len(stimuli.frequencies) and eyes.key is not None:
            lasted_s = selection.decided.get("seconds", stimuli.duration_s)
            during = slice(*np.searchsorted(times_s, stimuli.onset_s + np.array([0, lasted_s]) - 0.5 / RATE_HZ))
            turns = stimuli.frequencies[eyes.key] * (times_s[during] - stimuli.onset_s)
            inputs[during] = light_inputs(np.sin(2 * np.pi * turns + stimuli.phases[eyes.key]))
    return _resampled(recording, channels, times_s), inputs


def _resampled(recording: Recording, channels: Sequence[str], times_s: Array) -> Array:
    """Without drift, and without what would alias. Missing samples are bridged."""
    stamps_s, rate_hz = recording.stamps_s, recording.rate_hz
    even_s = np.arange(stamps_s[0], stamps_s[-1] + 0.5 / rate_hz, 1 / rate_hz)
    eeg = np.zeros((len(even_s), len(channels)))
    for column, values in enumerate(recording.all_samples()[:, recording.montage.columns(channels)].T):
        if (known := np.isfinite(values)).any():
            eeg[:, column] = np.interp(even_s, stamps_s[known], values[known])
    sections = signal.butter(2, [0.3, 0.45 * min(rate_hz, RATE_HZ)], "bandpass", fs=rate_hz, output="sos")
    return np.asarray(interpolate.make_interp_spline(even_s, signal.sosfiltfilt(sections, eeg, axis=0))(times_s))


def _deconvolved(eeg: Array, inputs: Array, lags: int, ridge: float) -> Array:
    """(inputs, lags, channels), from the normal equations, which correlations give without a design matrix."""

    def lagged(later: Array, earlier: Array) -> Array:
        return np.asarray(signal.correlate(later, earlier, method="fft")[len(earlier) - 1 :][:lags])

    gram = np.block([[linalg.toeplitz(lagged(b, a), lagged(a, b)) for b in inputs.T] for a in inputs.T])
    moment = np.vstack([np.column_stack([lagged(channel, a) for channel in eeg.T]) for a in inputs.T])
    return np.asarray(np.linalg.solve(gram + ridge * np.eye(len(gram)), moment).reshape(2, lags, -1))


def _extended(kernel: Array, harmonic: int, low_hz: float, high_hz: float) -> Array:
    """Beyond the frequencies that were recorded, the response keeps the size that it has at their edge."""

    def transform(hz: np.ndarray) -> np.ndarray:
        return np.asarray(np.exp(-2j * np.pi * harmonic * hz[:, None] * np.arange(len(kernel)) / RATE_HZ))

    wanted_hz = np.union1d(_FLICKER_HZ, np.arange(_FLICKER_HZ[-1], high_hz, 0.045))
    nearest_hz = np.clip(wanted_hz, low_hz, high_hz)
    delay = np.exp(-2j * np.pi * harmonic * (wanted_hz - nearest_hz) * _VISUAL_DELAY_S)
    waves, gains = transform(wanted_hz), delay[:, None] * (transform(nearest_hz) @ kernel)
    return np.asarray(
        np.linalg.solve((waves.conj().T @ waves).real + 10 * np.eye(len(kernel)), (waves.conj().T @ gains).real)
    )
