"""For responses that add up: white EEG = common features × weights + the key's own features × weights + noise.

The key's weights are integrated out under their posterior. With no calibration that is their prior, and the key wins
whose stimuli are followed by any repeating response.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from speller.decoding.accumulator import Accumulator, Sums
from speller.decoding.likelihood import LikelihoodDecoder, label, lead_in
from speller.decoding.noise import RobustWeights, Whitener, fit_whitener
from speller.decoding.regression import Response, fit_response, one_source_odds
from speller.decoding.trial import Array, Mask, Trial

_COMMON_RIDGE = 30.0
_RAW, _SEASONED = 0.4, 2.0  # with few labels the model is cruder, so its evidence counts for that share less


class _Sums(NamedTuple):
    """What a trial adds up to. X holds a key's own features, D the drifting ones, and r the residual before X."""

    fit: Array  # (keys,): the log odds at the mean weights m, which is (Xm)ᵀ(r − Xm / 2)
    gradient: Array  # (keys, features, components): Xᵀ(r − Xm)
    information: Array  # (keys, features): the diagonal of XᵀX
    drift_gram: Array  # DᵀD
    drift_moment: Array  # Dᵀr
    drift_cross: Array  # (keys, drifting, features): DᵀX


class LinearDecoder(LikelihoodDecoder):
    """A decoder whose expected response is linear in features of what was shown."""

    prior: ClassVar[Array]  # the variance of each own feature's weight
    floor: ClassVar[float]  # see `fit_whitener`
    passband: ClassVar[Array]
    temper: ClassVar[float]  # responses vary from one stimulus to the next, which the model leaves out
    background_s: ClassVar[float] = np.inf  # how much of the latest EEG the noise is fitted to

    @abstractmethod
    def features(self, trial: Trial, first: int, basis: Array) -> tuple[Array, Array]:
        """Return the features from sample `first` on.

        They are the common ones, (samples, features), and each key's own times `basis`, (keys, samples, features).
        """

    @abstractmethod
    def design(self, trial: Trial) -> Array:
        """Return the (samples, features) to learn from: the common ones, then those of the label times its chance."""

    def usual_gram(self, trials: Sequence[Trial]) -> Array | float:
        """Return roughly any key's own XᵀX, where features overlap so much that it must be known with no label."""
        return 0.0

    def drifting(self, trial: Trial, common: Array) -> Array:
        """Return those of the common features whose weights may have changed since they were learned."""
        return common[:, :0]

    def _prepare(self, memory: Sequence[Trial], trial: Trial, usable: Mask, own_noise: bool) -> "_Evidence | None":
        trials = [*memory, trial] if own_noise else list(memory)
        design, stretches = (
            np.vstack([self.design(past) for past in trials]),
            [lead_in(past, self.order) for past in trials],
        )
        older = int(np.sum(np.cumsum([past.seconds for past in trials[::-1]])[:-1] > self.background_s))
        rows = sum(len(past.eeg) for past in trials[:older])
        whitener = fit_whitener(stretches[older:], usable, self.order, self.floor, self.passband, design[rows:])
        if whitener is None:
            return None
        white = np.vstack([whitener(stretch) for stretch in stretches])
        weights = RobustWeights(whitener, trial.rate_hz)(white)
        chances = np.concatenate([np.full(len(past.eeg), (label(past) or (0, 1.0))[1]) for past in trials])
        common, response = self._responses(design, np.nan_to_num(white), weights, chances, trials)
        return _Evidence(self, whitener, common, response, sum(each[1] for each in map(label, trials) if each))

    def _responses(
        self, design: Array, white: Array, weights: Array, chances: Array, trials: Sequence[Trial]
    ) -> tuple[Array, Response]:
        split, weighted = design.shape[1] - len(self.prior), design * weights[:, None]
        gram, moment = weighted.T @ design, weighted.T @ white
        doubted = chances < 1  # there the own features' squares must count by the chance, and not by its square
        gram[split:, split:] += (weighted[doubted, split:] * (1 / chances[doubted, None] - 1)).T @ design[
            doubted, split:
        ]
        common_gram = gram[:split, :split] + _COMMON_RIDGE * np.eye(split)
        shared, common = (np.linalg.solve(common_gram, right) for right in (gram[:split, split:], moment[:split]))
        cross = gram[split:, :split]
        own_gram = gram[split:, split:] - cross @ shared + 1e-3 * self.usual_gram(trials)
        response = fit_response(own_gram, moment[split:] - cross @ common, self.prior)
        return common @ response.rotation - shared @ response.basis @ response.mean, response


@dataclass
class _Evidence(Accumulator):
    decoder: LinearDecoder
    whitener: Whitener
    common: Array
    response: Response
    labels: float  # how many keys it has learned from

    def gather(self, trial: Trial, first: int, white: Array, robust_weights: RobustWeights) -> Sums:
        common, features = self.decoder.features(trial, first, self.response.basis)
        rest = white @ self.response.rotation - common @ self.common
        root = np.sqrt(robust_weights(rest))[:, None]
        rest, features = np.where(root > 0, rest * root, 0.0), features * root
        expected = features @ self.response.mean
        fit = np.einsum("ktc,ktc->k", expected, rest - expected / 2)
        gradient = features.swapaxes(1, 2) @ (rest - expected)
        drifting = self.decoder.drifting(trial, common) * root
        information = np.einsum("ktf,ktf->kf", features, features)
        return _Sums(fit, gradient, information, drifting.T @ drifting, drifting.T @ rest, drifting.T @ features)

    def _allow_for_drift(self, sums: _Sums) -> tuple[Array, Array, Array]:
        """Integrate out a change in the common response, as after a moved cap or with another delay.

        Every key's features resemble the common ones, so such a change would else count for all keys at once.
        """
        fit, gradient, information, gram = sums.fit, sums.gradient, sums.information, sums.drift_gram
        if not gram.any():
            return fit, gradient, information
        root = np.linalg.inv(np.linalg.cholesky(gram + _COMMON_RIDGE * np.eye(gram.shape[-1])))
        moment, cross = (root @ sums.drift_moment)[:, None], root[:, None] @ sums.drift_cross
        left = moment - cross @ self.response.mean
        fit = fit + (left**2 - moment**2).sum(axis=(-2, -1)) / 2
        return fit, gradient - cross.swapaxes(-2, -1) @ left, information - (cross**2).sum(axis=-2)

    def log_odds(self, *sums: np.ndarray) -> Array:
        fit, gradient, information = self._allow_for_drift(_Sums(*sums))
        spread = 1 + information[..., None] * self.response.variance
        uncertainty = (gradient**2 * self.response.variance / spread - np.log(spread)).sum(axis=(-2, -1)) / 2
        if self.labels < 1:  # the response's pattern over the head is still unknown
            uncertainty = np.logaddexp(
                uncertainty, one_source_odds(gradient, information, self.response.variance.sum(axis=1))
            ) - np.log(2)
        return np.asarray(self.decoder.temper * (1 - _RAW / (1 + self.labels / _SEASONED)) * (fit + uncertainty))
