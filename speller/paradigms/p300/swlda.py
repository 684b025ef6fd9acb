"""Stepwise linear discriminant analysis, with the second stage for sub-blocks (Eom, Yang, Park & Sohn 2013)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from speller.decoding.decoder import Decoder
from speller.decoding.trial import EPOCH_S, Array, Band, Mask, Trial
from stimuli.flash_orders import sub_blocks

_ENTER_P, _REMOVE_P, _MOST_FEATURES = 0.10, 0.15, 60


def stepwise(features: Array, labels: Mask) -> list[int]:
    """Return the features that stepwise regression keeps: it adds the best at p < 0.10, drops the worst at p > 0.15."""
    x, y = features - features.mean(axis=0), labels - labels.mean()
    total, chosen = np.einsum("nf,nf->f", x, x), list[int]()
    moment, crosses = x.T @ y, dict[int, Array]()
    for _ in range(3 * _MOST_FEATURES):
        cross = np.array([crosses[index] for index in chosen]).reshape(len(chosen), x.shape[1])
        inverse = np.linalg.pinv(cross[:, chosen], hermitian=True) if chosen else np.zeros((0, 0))
        weights, freedom = inverse @ moment[chosen], len(y) - len(chosen) - 1
        error = max(y @ y - weights @ moment[chosen], 1e-12)
        removal_p = special.fdtrc(1, freedom, weights**2 / np.diag(inverse) * freedom / error)
        if chosen and removal_p.max() > _REMOVE_P:
            chosen.pop(int(removal_p.argmax()))
            continue
        left = total - np.einsum("cf,cf->f", cross, inverse @ cross)
        gain = np.where(left > 1e-8 * total, (moment - weights @ cross) ** 2 / np.maximum(left, 1e-300), 0.0)
        best = int(gain.argmax())
        entry_p = special.fdtrc(1, freedom - 1, gain[best] * (freedom - 1) / max(error - gain[best], 1e-12))
        if len(chosen) == _MOST_FEATURES or not entry_p < _ENTER_P:
            break
        chosen.append(best)
        crosses[best] = x[:, best] @ x
    return chosen


@dataclass(frozen=True)
class Discriminant:
    """Gives the log likelihood ratio of target against non-target."""

    chosen: list[int]
    weights: Array
    bias: float

    @classmethod
    def fit(cls, features: Array, labels: Mask) -> "Discriminant":
        """Fit a linear discriminant to (epochs, features), on the features that `stepwise` keeps."""
        chosen = stepwise(features, labels)
        x = features[:, chosen]
        target, other = x[labels].mean(axis=0), x[~labels].mean(axis=0)
        within = x - np.where(labels[:, None], target, other)
        weights = np.linalg.lstsq(within.T @ within / len(x), target - other)[0] if chosen else np.zeros(0)
        return cls(chosen, weights, float(-weights @ (target + other) / 2))

    def __call__(self, features: Array) -> Array:
        return features[:, self.chosen] @ self.weights + self.bias


class SwldaDecoder(Decoder):
    """Scores each key by a discriminant on its flashes' epochs, and for sub-blocks by a second on the whole grid."""

    paradigm = "p300"
    band = Band(0.3, 30.0, 200.0)
    step_s = 0.125
    needs_calibration = True

    def fit(self, trials: Sequence[Trial]) -> None:
        features = [_features(trial) for trial in trials]
        labels = np.concatenate([trial.lit[: len(rows), trial.target] for trial, rows in zip(trials, features)])
        self._first = Discriminant.fit(np.vstack(features), labels)
        self._prior_odds = float(special.logit(labels.mean()))
        self._flashes = len(labels) / len(trials)
        self._shifts = _shifts(trials[0].lit)
        if self._shifts is not None:
            maps = np.vstack([self._probabilities(trial)[self._shifts] for trial in trials])
            centres = np.concatenate([np.arange(trial.keys) == trial.target for trial in trials])
            self._second = Discriminant.fit(maps, centres)

    def scores(self, trial: Trial) -> Array:
        if self._has_second_stage(trial):
            return self._second(self._probabilities(trial)[self._shifts])
        return self._mean_odds(trial)

    def log_odds(self, scores: Array, trial: Trial) -> Array:
        lit = trial.lit[trial.onsets_s + EPOCH_S <= trial.seconds]
        if self._has_second_stage(trial):  # fitted on whole selections, so it overrates a part of one
            return scores * min(1.0, len(lit) / self._flashes) ** 2
        return np.asarray(scores * lit.sum(axis=0))

    def _has_second_stage(self, trial: Trial) -> bool:
        return self._shifts is not None and len(self._shifts) == trial.keys and bool(self._second.chosen)

    def _mean_odds(self, trial: Trial) -> Array:
        """Return each key's mean log odds. The discriminant is linear, so that is the score of its mean epoch."""
        odds = self._first(_features(trial))
        lit = trial.lit[: len(odds)]
        return np.asarray(odds @ lit / np.maximum(lit.sum(axis=0), 1))

    def _probabilities(self, trial: Trial) -> Array:
        return np.asarray(special.expit(self._mean_odds(trial) + self._prior_odds))


def _features(trial: Trial) -> Array:
    epochs = trial.epochs(0.0, EPOCH_S)
    return epochs.reshape(len(epochs), epochs.shape[1] * epochs.shape[2])


def _shifts(lit: Mask) -> np.ndarray | None:
    """Return (keys, keys): the grid rolled to put each key in turn at the origin. None unless sub-blocks flashed."""
    keys, shown = lit.shape[1], {frozenset(np.flatnonzero(row).tolist()) for row in lit}
    for rows in range(2, keys // 2 + 1):
        if keys % rows == 0 and shown == set(sub_blocks((rows, keys // rows))):
            grid = np.arange(keys).reshape(rows, -1)
            return np.array([np.roll(grid, (-row, -column), (0, 1)).ravel() for row, column in np.ndindex(grid.shape)])
    return None
