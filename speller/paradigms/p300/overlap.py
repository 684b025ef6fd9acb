"""The default P300 decoder: the likelihood of each key, with overlapping responses modelled as they add up.

    white(t) = Σ flashes common(t − onset) + Σ flashes of the key gain × target(t − onset) + noise

Nothing depends on the flash pattern.
"""

import numpy as np

from speller.decoding.likelihood import label
from speller.decoding.linear import LinearDecoder
from speller.decoding.trial import Array, Band, Mask, Trial, once_per_trial

_CENTRES_S = np.arange(0.04, 0.85, 0.04)  # a response is a sum of Gaussian bumps at these lags
_WIDTH_S = 0.024
_REACH_S = 0.92
_RECOVERY_S = 0.12  # a target flash soon after another evokes less


class OverlapDecoder(LinearDecoder):
    """A linear decoder that models the responses to any flash and to the target's as sums of Gaussian bumps."""

    paradigm = "p300"
    band = Band(0.3, 14.0, 32.0, notch=True)
    step_s, latency_s, delay_step_s = 0.0625, 0.3, 0.025
    first_key_doubt = 2.5
    order, floor, temper = 8, 0.02, 0.9
    prior = 0.02 * np.exp(-(((_CENTRES_S - 0.35) / 0.25) ** 2))
    passband = np.exp(-0.5 * (np.arange(-3, 4) / band.rate_hz / _WIDTH_S) ** 2)

    def features(self, trial: Trial, first: int, basis: Array) -> tuple[Array, Array]:
        times_s = np.arange(first, len(trial.eeg)) / trial.rate_hz
        recent = slice(np.searchsorted(trial.onsets_s, times_s[0] - 2 * _REACH_S), None)
        onsets_s = trial.onsets_s[recent]
        bumps = _bumps(times_s[:, None] - np.append(onsets_s, 0.0))
        own = (_gains(onsets_s, trial.lit[recent]).T @ (bumps[:, :-1] @ basis)).swapaxes(0, 1)
        return np.hstack([bumps[:, :-1].sum(axis=1), bumps[:, -1]]), own

    def design(self, trial: Trial) -> Array:
        return _design(trial)

    def drifting(self, trial: Trial, common: Array) -> Array:
        """Return the features of the response to any flash if keys flash in groups, and else zeros.

        A lone key, such as Wake, could not be told from a change in the response to any flash.
        """
        return np.asarray(common[:, : len(_CENTRES_S)] * (trial.lit.sum(axis=1) > 1).any())


def _bumps(lags_s: Array) -> Array:
    bumps, within = np.zeros((*lags_s.shape, len(_CENTRES_S))), (lags_s > 0) & (lags_s < _REACH_S + 0.1)
    bumps[within] = np.exp(-0.5 * ((lags_s[within, None] - _CENTRES_S) / _WIDTH_S) ** 2)
    return bumps


def _gains(onsets_s: Array, lit: Mask) -> Array:
    """Return (flashes, keys): how much of a full response each flash evokes, were that key the target."""
    latest_s = np.maximum.accumulate(np.where(lit, onsets_s[:, None], -np.inf), axis=0)
    previous_s = np.vstack([np.full((1, lit.shape[1]), -np.inf), latest_s[:-1]])[: len(lit)]
    return np.asarray(lit * -np.expm1((previous_s - onsets_s[:, None]) / _RECOVERY_S))


@once_per_trial
def _design(trial: Trial) -> Array:
    """Return (samples, 3 × bumps) features of the responses to any flash, to the start, and to the target's flashes."""
    times_s = np.arange(len(trial.eeg)) / trial.rate_hz
    bumps = _bumps(times_s[:, None] - trial.onsets_s)
    key, chance = label(trial) or (0, 0.0)
    gains = chance * _gains(trial.onsets_s, trial.lit)[:, key]
    return np.hstack([bumps.sum(axis=1), _bumps(times_s), gains @ bumps])
