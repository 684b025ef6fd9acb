"""Makes a P300 decoder of any scikit-learn classifier of epochs.

A key's log odds are the sum of its flashes' log likelihood ratios. What a classifier's score is worth as such a ratio
is learned on selections that it was not fitted to.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from speller.decoding.decoder import Decoder
from speller.decoding.trial import EPOCH_S, Array, Band, Mask, Trial
from stimuli.errors import SpellerError

_BAND = Band(0.5, 20.0, 64.0, notch=True)
_FOLDS = 4
_MOST_MISSING = 0.25  # of an epoch's values; one that lacks more gives no evidence
_TAIL = 0.005  # the share of scores at either end that count for no more than the next


def epoch_decoder(estimator: Any, band: Band = _BAND) -> type[Decoder]:
    """Return a P300 decoder, for `register_decoder`, that classifies each flash with a scikit-learn estimator.

    The estimator is given (epochs, channels, samples), the 0.75 s after each flash in this band, and the label 1 for a
    flash of the target. It is cloned and fitted to the calibration whenever a run starts, and is never stored.
    """
    from sklearn.base import clone

    try:
        template = clone(estimator)
    except (TypeError, RuntimeError) as error:
        raise SpellerError(
            f"epoch_decoder was given {estimator!r}, which scikit-learn cannot clone. "
            "Give a classifier or a pipeline, such as make_pipeline(Vectorizer(), LogisticRegression())."
        ) from error
    if not any(hasattr(template, name) for name in ("decision_function", "predict_proba", "predict")):
        raise SpellerError(f"{estimator!r} classifies nothing. End the pipeline with a classifier.")
    return type("EpochDecoder", (_EpochDecoder,), {"estimator": template, "band": band})


@dataclass(frozen=True)
class _Scale:
    """Turns a classifier's scores into log likelihood ratios of target against non-target."""

    slope: float
    middle: float
    limits: tuple[float, float]  # so that an artefact counts for no more than a clear response

    @classmethod
    def fit(cls, scores: Array, labels: Mask, lit: Sequence[Mask]) -> "_Scale":
        """Fit two normal distributions of one variance to held-out scores. `lit` is each selection's (flashes, keys).

        Epochs overlap, so their errors may add up; the variance is then that of a key's sum, for each of its flashes.
        The classes' distance is shrunk by its own uncertainty, so that a chance fit gives next to no evidence.
        """
        low, high = np.quantile(scores, [_TAIL, 1 - _TAIL])
        scores = scores.clip(low, high)
        target, other = scores[labels].mean(), scores[~labels].mean()
        errors = scores - np.where(labels, target, other)
        by_selection = np.split(errors, np.cumsum([len(each) for each in lit])[:-1])
        summed = sum(np.sum((own @ keys) ** 2) for own, keys in zip(by_selection, lit)) / sum(map(np.sum, lit))
        variance = max(errors.var(), summed, (target - other) ** 2 / labels.sum(), 1e-300)
        found, doubt = target - other, variance / labels.sum()
        distance = found - doubt / found if found > np.sqrt(doubt) else 0.0
        return cls(distance / variance, (target + other) / 2, (low, high))

    def __call__(self, scores: Array) -> Array:
        return np.asarray(self.slope * (scores.clip(*self.limits) - self.middle))


class _EpochDecoder(Decoder):
    paradigm = "p300"
    step_s = 0.125
    needs_calibration = True
    estimator: ClassVar[Any]

    def fit(self, trials: Sequence[Trial]) -> None:
        self._channels = np.nan_to_num(np.vstack([trial.eeg for trial in trials])).any(axis=0)
        epochs, lit = zip(*map(self._epochs, trials))
        labels = np.concatenate([keys[:, trial.target] for keys, trial in zip(lit, trials)])
        selections = np.repeat(np.arange(len(trials)), [len(each) for each in lit])
        if min(len(set(selections[each])) for each in (labels, ~labels)) < 2:
            raise SpellerError("This decoder needs the EEG of two selections or more. Calibrate for longer.")
        try:
            held_out = self._held_out(np.concatenate(epochs), labels, selections)
            self._fitted = self._fitted_to(np.concatenate(epochs), labels)
        except Exception as error:
            reason = str(error).strip().partition("\n")[0]
            raise SpellerError(
                f"The estimator cannot learn from the calibration ({type(error).__name__}: {reason}) It must take "
                "epochs × channels × samples; put mne.decoding.Vectorizer before one that takes a table."
            ) from error
        self._scale, self._ratios = _Scale.fit(held_out, labels, lit), dict[bytes, float]()

    def begin(self, history: Sequence[Trial]) -> None:
        self._ratios = {}

    def scores(self, trial: Trial) -> Array:
        """Return each key's log odds. An epoch is classified once, however often the growing trial is scored."""
        epochs, lit = self._epochs(trial)
        names = [epoch.tobytes() for epoch in epochs]
        if new := [number for number, name in enumerate(names) if name not in self._ratios]:
            ratios = np.nan_to_num(self._scale(_target_scores(self._fitted, epochs[new])))
            self._ratios.update(zip((names[number] for number in new), ratios))
        return np.asarray(np.array([self._ratios[name] for name in names]) @ lit)

    def _epochs(self, trial: Trial) -> tuple[Array, Mask]:
        """Return the complete epochs that hold EEG, as (epochs, channels, samples), and the keys lit in each."""
        epochs = trial.epochs(0.0, EPOCH_S).swapaxes(1, 2)[:, self._channels]
        usable = np.count_nonzero(epochs, axis=(1, 2)) > (1 - _MOST_MISSING) * np.prod(epochs.shape[1:])
        return epochs[usable], trial.lit[: len(epochs)][usable]

    def _held_out(self, epochs: Array, labels: Mask, selections: np.ndarray) -> Array:
        """Return each epoch's score by a classifier that saw nothing of its selection, within which epochs overlap."""
        folds, scores = np.unique(selections, return_inverse=True)[1] % _FOLDS, np.zeros(len(epochs))
        for out in (folds == fold for fold in set(folds)):
            scores[out] = _target_scores(self._fitted_to(epochs[~out], labels[~out]), epochs[out])
        return scores

    def _fitted_to(self, epochs: Array, labels: Mask) -> Any:
        from sklearn.base import clone

        return clone(self.estimator).fit(epochs, labels.astype(int))


def _target_scores(fitted: Any, epochs: Array) -> Array:
    """Return a number for each epoch that is higher for a target, from the best method that the classifier has."""
    if hasattr(fitted, "decision_function"):
        scores = np.asarray(fitted.decision_function(epochs), float).reshape(len(epochs), -1)
        return np.asarray(scores[:, 0] if scores.shape[1] == 1 else scores[:, 1] - scores[:, 0])
    if hasattr(fitted, "predict_proba"):
        return np.asarray(special.logit(np.clip(fitted.predict_proba(epochs)[:, 1], 1e-6, 1 - 1e-6)))
    return np.asarray(fitted.predict(epochs), float)
