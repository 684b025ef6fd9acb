"""The default SSVEP decoder: the likelihood of each key's response, against the person's own background."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy import signal

from speller.decoding.accumulator import Accumulator, Sums
from speller.decoding.likelihood import LikelihoodDecoder, label, lead_in
from speller.decoding.noise import RobustWeights, Whitener, fit_whitener
from speller.decoding.trial import Array, Band, Mask, SoftLabelledTrial, Trial, once_per_trial
from speller.paradigms.ssvep import expectation
from speller.paradigms.ssvep.alpha import AlphaRival
from speller.paradigms.ssvep.expectation import Codes, Example, Expected, carriers, codes_of
from speller.paradigms.ssvep.spectrum import sharp_line

_BACKGROUND_S = 90.0
_SELF_TAUGHT = 0.5  # a key of its own choosing may be wrong, and one wrong template breeds more
_FLOOR = 0.08
_PASSBAND = signal.firwin(33, [7, 32], pass_zero=False, fs=expectation.RATE_HZ)
_SCALES = np.array([0.32, 1.12, 4.0])[:, None, None, None, None] / 4  # a trial's response may be weak or strong
# The log odds of a narrow line, as of interference, at one harmonic of a key. At the first, alpha stands for it.
_LONE_LINE = np.array([-np.inf, -10.0, -4.0, -4.0])


class HarmonicDecoder(LikelihoodDecoder):
    """Weighs whitened EEG under each key's template and harmonics, less what alpha or a lone line explains."""

    paradigm = "ssvep"
    band = Band(3.0, expectation.HIGHEST_HZ, expectation.RATE_HZ, notch=True)
    step_s = 1 / 32
    learns_phases = True
    order = 12
    latency_s, delay_step_s = 0.13, 0.01
    learns_from_pauses = True

    def _prepare(self, memory: Sequence[Trial], trial: Trial, usable: Mask, own_noise: bool) -> "_Evidence | None":
        latest = np.vstack([trial.before, _without_response(trial)]) if own_noise else trial.before
        whitener = fit_whitener(_background(memory, latest), usable, self.order, _FLOOR, _PASSBAND)
        if whitener is None:
            return None
        examples = [self._example(past, whitener, *taught) for past in memory if (taught := label(past))]
        locked = len(trial.phases) > 0
        return _Evidence(
            whitener, codes_of(trial), expectation.expect(codes_of(trial), examples, whitener.components, locked)
        )

    def _repeats(self, past: Trial, trial: Trial) -> bool:
        return bool(len(past.phases)) and codes_of(past) == codes_of(trial)

    def _example(self, trial: Trial, whitener: Whitener, key: int, chance: float) -> Example:
        white = whitener(lead_in(trial, self.order)[: self.order + expectation.TEMPLATE_SAMPLES])
        doubted = len(trial.phases) and trial not in self._calibration
        weights = RobustWeights(whitener, trial.rate_hz)(white) * chance * (_SELF_TAUGHT if doubted else 1)
        return Example(codes_of(trial)[key], np.where(weights[:, None] > 0, white, 0.0), weights)


def _background(memory: Sequence[Trial], latest: Array) -> list[Array]:
    """Return the most recent EEG, without its responses."""
    stretches = [latest]
    for trial in reversed(memory):
        if sum(map(len, stretches)) > _BACKGROUND_S * expectation.RATE_HZ:
            break
        stretches.append(np.vstack([trial.before, _without_response(trial)]))
    return stretches


@once_per_trial
def _without_response(trial: Trial) -> Array:
    """Left in, a response would be learned as background, and a person who kept looking would never be heard."""
    key = trial.guess if isinstance(trial, SoftLabelledTrial) else trial.target if label(trial) else sharp_line(trial)
    if key is None:
        return trial.eeg
    carrier = carriers((codes_of(trial)[key],), 0, len(trial.eeg))[0]
    waves = np.hstack([carrier.real, carrier.imag]) * ~np.isnan(trial.eeg).all(axis=1, keepdims=True)
    gram = waves.T @ waves + 20 * np.eye(waves.shape[1])
    return np.asarray(trial.eeg - waves @ np.linalg.solve(gram, waves.T @ np.nan_to_num(trial.eeg)))


class _Evidence(Accumulator):
    def __init__(self, whitener: Whitener, codes: Codes, expected: Expected) -> None:
        self.whitener, self._codes, self._expected = whitener, codes, expected
        self._axes, self._spreads = expected.axes.conj(), expected.spreads * _SCALES
        self._hz, self._explained = np.array(codes)[:, 0], np.zeros(len(codes))
        nearest = np.abs(self._hz - 10).argmin()
        self._alpha = AlphaRival(expected.axes[nearest, 0], expected.spreads[nearest, 0], self._hz)

    def restarted(self) -> Self:
        return type(self)(self.whitener, self._codes, self._expected)

    def add(self, trial: Trial, first: int, white: Array, robust_weights: RobustWeights) -> Array:
        odds = super().add(trial, first, white, robust_weights)
        return np.where(self._hz > 0, odds - self._lone_line() - self._alpha.add(first, *self._latest), -1e3)

    def _lone_line(self) -> Array:
        """Return how much of each key's log odds a line at one harmonic explains. Like alpha's, it never falls."""
        _, amplitudes, samples = self._sums
        by_harmonic = np.logaddexp.reduce(self._varying(amplitudes[:1], samples[:1])[:, 0]) - np.log(len(_SCALES))
        self._explained = np.maximum(self._explained, np.logaddexp.reduce(by_harmonic + _LONE_LINE, axis=-1, initial=0))
        return np.asarray(self._explained)

    def gather(self, trial: Trial, first: int, white: Array, robust_weights: RobustWeights) -> Sums:
        end = len(trial.eeg)
        weights = robust_weights(white) * (np.arange(first, end) > expectation.LATENCY_S / 2 * expectation.RATE_HZ)
        if self._expected.templates.shape[1]:
            weights[max(0, self._expected.templates.shape[1] - first) :] = 0  # the templates have run out
        white = np.where(weights[:, None] > 0, white, 0.0)
        self._latest = white * weights[:, None], weights
        templates = np.zeros((len(self._codes), *white.shape))
        known = self._expected.templates[:, first:end]
        templates[:, : known.shape[1]] = known
        fit = np.einsum("ktc,ktc->kt", templates, white - templates / 2) @ weights
        carrier = (carriers(self._codes, first, end).conj() * weights[:, None]).swapaxes(1, 2)
        amplitudes = ((carrier @ (white - templates))[:, :, None] @ self._axes)[:, :, 0]
        return fit, amplitudes, np.abs(carrier).sum(axis=2, keepdims=True)

    def log_odds(self, *sums: np.ndarray) -> Array:
        fit, amplitudes, samples = sums
        return np.asarray(
            fit + np.logaddexp.reduce(self._varying(amplitudes, samples).sum(axis=-1)) - np.log(len(_SCALES))
        )

    def _varying(self, amplitudes: np.ndarray, samples: Array) -> Array:
        """Return the log odds of a sinusoid of free amplitude, as (scales, spans, keys, harmonics)."""
        spread = 1 + self._spreads * samples
        return np.asarray((np.abs(amplitudes) ** 2 * self._spreads / spread - np.log(spread)).sum(axis=-1))
