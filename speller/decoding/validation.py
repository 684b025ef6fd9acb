"""How a decoder does on trials that it was not fitted to."""

from collections.abc import Sequence

import numpy as np

from speller.decoding.decoder import Decoder
from speller.decoding.trial import Array, Trial

_FOLDS = 6


def odds_over_time(decoder: Decoder, trial: Trial, times_s: Array, history: Sequence[Trial] = ()) -> Array:
    """Return the log odds as the trial grows, (times, keys). The decoder never sees its target."""
    decoder.begin(history)
    parts = (trial.until(min(time_s, trial.seconds)) for time_s in times_s)
    return np.nan_to_num([decoder.log_odds(decoder.scores(part), part) for part in parts])


def held_out_odds(kind: type[Decoder], trials: Sequence[Trial], times_s: Array) -> Array:
    """Return the log odds as (trials, times, keys), cross-validated by whole selection."""
    folds = min(_FOLDS, len(trials))
    odds = np.zeros((len(trials), len(times_s), trials[0].keys))
    for fold in range(folds):
        decoder = kind()
        decoder.fit([trial for index, trial in enumerate(trials) if index % folds != fold])
        odds[fold::folds] = [odds_over_time(decoder, trial, times_s) for trial in trials[fold::folds]]
    return odds


def first_sure(odds: Array, confidence: float) -> np.ndarray:
    """Return for each trial the first time step at which a key is that likely, or else the last."""
    sure = odds.max(axis=2) - np.logaddexp.reduce(odds, axis=2) >= np.log(confidence)
    sure[:, -1] = True
    return np.asarray(sure.argmax(axis=1))
