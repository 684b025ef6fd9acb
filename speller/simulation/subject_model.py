"""Fits a model of one person to their recordings: impulse responses, and the real EEG that is left without them.

Two inputs drive it, which each paradigm defines. The fit is least squares, and shares nothing with the decoders.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import interpolate, linalg, signal

from speller.decoding.trial import Array
from speller.paradigms.interface import Paradigm
from speller.paradigms.responding import SUBJECT_MODEL_HZ, Attention, Responder, Wave
from speller.simulation.eyes import Eyes
from speller.simulation.subject import Subject
from speller.storage.recording import Recording, Selection
from stimuli.errors import SpellerError
from stimuli.plans import Shown

_MARGIN_S = 4.0  # of EEG around the stimuli; amplifiers settle before that
_LEAST_S = 20.0


@dataclass(frozen=True)
class SubjectModel:
    """One person's fitted impulse responses, and their EEG without those responses, at `SUBJECT_MODEL_HZ`."""

    paradigm: Paradigm
    channels: tuple[str, ...]
    kernels: Array  # (inputs, lags, channels)
    background: Array  # (samples, channels)


class Inputs(Subject):
    """A subject that gives the two inputs of a subject model in place of EEG."""

    def __init__(self, channels: tuple[str, ...], start_s: float) -> None:
        super().__init__(channels, SUBJECT_MODEL_HZ, start_s)

    def _evoked(self, responder: Responder, shown: Shown, look: Attention) -> list[Wave]:
        return responder.inputs(shown, look)

    def _eeg(self, stamps_s: Array) -> Array:
        return self._add_waves(stamps_s, np.zeros((len(stamps_s), 2)))


def fit_subject_model(recordings: Sequence[Recording]) -> SubjectModel:
    """Fit a subject model to one person's recordings, which must share a paradigm and say which keys were meant."""
    paradigm, channels = recordings[0].paradigm, recordings[0].montage.pick(())
    for recording in recordings:
        _check(recording, recordings[0])
    eeg, inputs = map(np.vstack, zip(*(_eeg_and_inputs(recording, channels) for recording in recordings)))
    if len(eeg) < _LEAST_S * SUBJECT_MODEL_HZ:
        raise SpellerError(f"That is under {_LEAST_S:.0f} s of EEG, too little to model anyone. Add another --like.")
    kernels = _deconvolved(
        eeg, inputs, round(paradigm.responder.response_s * SUBJECT_MODEL_HZ), paradigm.responder.ridge
    )
    response = sum(signal.oaconvolve(x[:, None], kernel, axes=0)[: len(eeg)] for x, kernel in zip(inputs.T, kernels))
    gazed = [(each.stimuli, key) for one in recordings for each in one.selections if (key := _key(each)) is not None]
    try:
        return SubjectModel(paradigm, channels, paradigm.responder.completed(kernels, gazed), eeg - response)
    except ValueError as error:
        raise SpellerError(f"{recordings[0].path} cannot be a model: {error}. Use one of the speller's own.") from error


def _check(recording: Recording, first: Recording) -> None:
    selections = recording.require_selections()
    if any(each.target is None for each in selections) or all(_key(each) is None for each in selections):
        raise SpellerError(f"{recording.path} does not say which keys were meant. Use a calibration or a copy run.")
    if recording.paradigm != first.paradigm or set(first.montage.eeg) - set(recording.montage.eeg):
        raise SpellerError(
            f"{recording.path} and {first.path} differ in paradigm or channels. Give recordings of one person and rig."
        )


def _key(selection: Selection) -> int | None:
    return selection.target if selection.target is not None and selection.target >= 0 else None


def _eeg_and_inputs(recording: Recording, channels: tuple[str, ...]) -> tuple[Array, Array]:
    first, last = recording.selections[0].stimuli, recording.selections[-1].stimuli
    inputs = Inputs(channels, max(recording.stamps_s[0], first.onset_s - _MARGIN_S))
    inputs.eyes = Eyes(recording.grid)
    for selection in recording.selections:
        stimuli = selection.stimuli
        inputs.look(_key(selection), stimuli.onset_s)
        for shown in stimuli.shown:
            inputs.see(shown, shown.onset_s)
        inputs.see(None, stimuli.onset_s + selection.decided.get("seconds", stimuli.length_s))
    times_s, driven = inputs.generate(min(recording.stamps_s[-1], last.onset_s + last.length_s + _MARGIN_S))
    return _resampled(recording, channels, times_s), driven


def _resampled(recording: Recording, channels: Sequence[str], times_s: Array) -> Array:
    """Return the EEG at these times, without drift and without what would alias. Missing samples are bridged."""
    stamps_s, rate_hz = recording.stamps_s, recording.rate_hz
    even_s = np.arange(stamps_s[0], stamps_s[-1] + 0.5 / rate_hz, 1 / rate_hz)
    eeg = np.zeros((len(even_s), len(channels)))
    for column, values in enumerate(recording.all_samples()[:, recording.montage.columns(channels)].T):
        if (known := np.isfinite(values)).any():
            eeg[:, column] = np.interp(even_s, stamps_s[known], values[known])
    sections = signal.butter(2, [0.3, 0.45 * min(rate_hz, SUBJECT_MODEL_HZ)], "bandpass", fs=rate_hz, output="sos")
    return np.asarray(interpolate.make_interp_spline(even_s, signal.sosfiltfilt(sections, eeg, axis=0))(times_s))


def _deconvolved(eeg: Array, inputs: Array, lags: int, ridge: float) -> Array:
    """Return the impulse responses by ridge regression, as (inputs, lags, channels).

    Correlations give the normal equations without a design matrix.
    """

    def lagged(later: Array, earlier: Array) -> Array:
        return np.asarray(signal.correlate(later, earlier, method="fft")[len(earlier) - 1 :][:lags])

    gram = np.block([[linalg.toeplitz(lagged(b, a), lagged(a, b)) for b in inputs.T] for a in inputs.T])
    moment = np.vstack([np.column_stack([lagged(channel, a) for channel in eeg.T]) for a in inputs.T])
    return np.asarray(np.linalg.solve(gram + ridge * np.eye(len(gram)), moment).reshape(2, lags, -1))
