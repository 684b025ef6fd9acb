"""The default P300 decoder: the likelihood of each key, with overlapping responses modelled as they add up.

    white(t) = Σ flashes common(t − onset) + Σ flashes of the key gain × target(t − onset) + noise

`target` is integrated out under its posterior. With no calibration that is its prior, and the key wins whose
flashes are followed by any repeating response. Nothing depends on the flash pattern.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from speller.decoding.accumulator import Accumulator, Sums
from speller.decoding.likelihood import LikelihoodDecoder, lead_in, lesson
from speller.decoding.noise import Trust, Whitener, fit_whitener
from speller.decoding.regression import Response, fit_response
from speller.decoding.trial import Array, Band, Mask, Trial, once_per_trial

_CENTRES_S = np.arange(0.04, 0.85, 0.04)  # a response is a sum of Gaussian bumps at these lags
_WIDTH_S = 0.024
_REACH_S = 0.92
_PRIOR = 0.02 * np.exp(-(((_CENTRES_S - 0.35) / 0.25) ** 2))
_REFRACTORY, _RECOVERY_S = 1.0, 0.12  # a target flash soon after another evokes less
_COMMON_RIDGE = 30.0
_FLOOR = 0.02
_PASSBAND = np.exp(-0.5 * (np.arange(-3, 4) / 32 / _WIDTH_S) ** 2)
_TEMPER = 0.9  # responses vary from flash to flash, which the model leaves out


class OverlapDecoder(LikelihoodDecoder):
    paradigm = "p300"
    band = Band(0.3, 14.0, 32.0, notch=True)
    step_s = 0.0625
    order = 8
    latency_s = 0.3

    def _prepare(self, memory: Sequence[Trial], trial: Trial, usable: Mask, own_noise: bool) -> "_Evidence | None":
        trials = [*memory, trial] if own_noise else list(memory)
        design = np.vstack([_design(past) for past in trials])
        stretches = [lead_in(past, self.order) for past in trials]
        whitener = fit_whitener(stretches, usable, self.order, _FLOOR, _PASSBAND, design)
        if whitener is None:
            return None
        white = np.vstack([whitener(stretch) for stretch in stretches])
        weights = Trust(whitener, trial.rate_hz)(white)
        chances = np.concatenate([np.full(len(past.eeg), (lesson(past) or (0, 1.0))[1]) for past in trials])
        common, response = _fit_responses(design, np.nan_to_num(white), weights, chances)
        return _Evidence(whitener, common, response)


def _bumps(lags_s: Array) -> Array:
    return np.asarray(np.exp(-0.5 * ((lags_s[..., None] - _CENTRES_S) / _WIDTH_S) ** 2) * (lags_s[..., None] > 0))


def _gains(onsets_s: Array, lit: Mask) -> Array:
    """(flashes, keys): how much of a full response each flash evokes, were that key the target."""
    latest_s = np.maximum.accumulate(np.where(lit, onsets_s[:, None], -np.inf), axis=0)
    previous_s = np.vstack([np.full((1, lit.shape[1]), -np.inf), latest_s[:-1]])[: len(lit)]
    return np.asarray(lit * (1 - _REFRACTORY * np.exp((previous_s - onsets_s[:, None]) / _RECOVERY_S)))


@once_per_trial
def _design(trial: Trial) -> Array:
    """(samples, 3 × bumps): the response to any flash, to the start of flashing, and to the target's flashes."""
    times_s = np.arange(len(trial.eeg)) / trial.rate_hz
    bumps = _bumps(times_s[:, None] - trial.onsets_s)
    key, chance = lesson(trial) or (0, 0.0)
    gains = chance * _gains(trial.onsets_s, trial.lit)[:, key]
    return np.hstack([bumps.sum(axis=1), _bumps(times_s), gains @ bumps])


def _fit_responses(design: Array, white: Array, weights: Array, chances: Array) -> tuple[Array, Response]:
    split, weighted = 2 * len(_CENTRES_S), design * weights[:, None]
    gram, moment = weighted.T @ design, weighted.T @ white
    gram[split:, split:] = (weighted[:, split:] / chances[:, None]).T @ design[:, split:]  # its expectation
    common_gram = gram[:split, :split] + _COMMON_RIDGE * np.eye(split)
    shared, common = (np.linalg.solve(common_gram, right) for right in (gram[:split, split:], moment[:split]))
    cross = gram[split:, :split]
    response = fit_response(gram[split:, split:] - cross @ shared, moment[split:] - cross @ common, _PRIOR)
    return common @ response.rotation - shared @ response.basis @ response.mean, response


@dataclass
class _Evidence(Accumulator):
    whitener: Whitener
    common: Array
    response: Response

    def gather(self, trial: Trial, first: int, white: Array, trust: Trust) -> Sums:
        times_s = np.arange(first, len(trial.eeg)) / trial.rate_hz
        recent = slice(np.searchsorted(trial.onsets_s, times_s[0] - 2 * _REACH_S), None)
        onsets_s = trial.onsets_s[recent]
        bumps = _bumps(times_s[:, None] - np.append(onsets_s, 0.0))
        rest = white @ self.response.rotation - np.hstack([bumps[:, :-1].sum(axis=1), bumps[:, -1]]) @ self.common
        root = np.sqrt(trust(rest))[:, None]
        rest = np.where(root > 0, rest * root, 0.0)
        features = (_gains(onsets_s, trial.lit[recent]).T @ (bumps[:, :-1] @ self.response.basis)).swapaxes(0, 1) * root
        expected = features @ self.response.mean
        fit = np.einsum("ktc,ktc->k", expected, rest - expected / 2)
        pull = features.swapaxes(1, 2) @ (rest - expected)  # how the residuals would move the weights
        return fit, pull, np.einsum("ktf,ktf->kf", features, features)

    def log_odds(self, *sums: np.ndarray) -> Array:
        fit, pull, seen = sums
        spread = 1 + seen[..., None] * self.response.variance
        doubt = (pull**2 * self.response.variance / spread - np.log(spread)).sum(axis=(-2, -1)) / 2
        return np.asarray(_TEMPER * (fit + doubt))
