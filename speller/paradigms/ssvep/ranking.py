"""How strongly a person responds to each frequency, and on which electrodes and how soon that shows best."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from speller.decoding.model import Model
from speller.decoding.trial import Array, Trial
from speller.decoding.validation import odds_over_time
from speller.paradigms.ssvep.harmonic import HarmonicDecoder
from speller.paradigms.ssvep.spectrum import power_at

OCCIPITAL = ("O1", "Oz", "O2")
_APART_HZ = 0.45
_GOOD_ENOUGH = 0.9
_CLEARLY_BETTER = 0.5  # in mean log probability of the right key


def response_ratios(trials: Sequence[Trial]) -> Array:
    """Return the response in each trial and channel, as (trials, channels).

    It is the power at the gazed frequency and its double, over the power there while others are gazed at. That is the
    person's own background, so an alpha peak gains nothing.
    """
    hz = np.array([trial.frequencies[trial.target] for trial in trials])
    ratios = []
    for harmonic in (1, 2):
        power = np.array([power_at(trial.eeg, trial.rate_hz, harmonic * hz) for trial in trials])
        apart = np.abs(hz[:, None, None] * np.arange(1, 4) - harmonic * hz[:, None]).min(axis=2) > _APART_HZ
        background = np.array(
            [np.median(power[apart[:, own] | ~apart[:, own].any(), own], axis=0) for own in range(len(hz))]
        )
        ratios.append(np.log(2) * np.einsum("iic->ic", power) / np.maximum(background, 1e-300))
    return np.asarray(np.mean(ratios, axis=0))


def responses_db(trials: Sequence[Trial]) -> Array:
    """Return each trial's response in dB, on the three channels that respond most over all trials."""
    ratios = response_ratios(trials)
    return np.asarray(10 * np.log10(ratios[:, np.argsort(ratios.mean(axis=0))[-3:]].mean(axis=1) + 1e-3))


def subsets(channels: Sequence[str]) -> list[tuple[str, ...]]:
    """Return Lim's seven subsets of O1, Oz and O2, as far as those channels are there."""
    present = [name for name in OCCIPITAL if name in channels]
    return [subset for size in (1, 2, 3) for subset in combinations(present, size)]


def electrodes_and_gaze(held_out: Model) -> tuple[tuple[str, ...], float, float]:
    """Return the best electrodes, the gaze time in seconds, and the accuracy with those.

    All electrodes stay unless fewer do clearly better. The time is the shortest that gets 90% right, or else the
    longest.
    """
    times_s = np.arange(1, held_out.trials[0].seconds + 0.01, 0.5, dtype=float)
    found = {
        subset: _log_chances(held_out.on(subset), times_s)
        for subset in [held_out.channels, *subsets(held_out.channels)]
    }
    best = max(found, key=lambda subset: found[subset][0].mean() + _CLEARLY_BETTER * (subset == held_out.channels))
    accuracy = found[best][1].mean(axis=0)
    enough = int(np.argmax(accuracy >= _GOOD_ENOUGH)) if accuracy.max() >= _GOOD_ENOUGH else len(times_s) - 1
    return best, float(times_s[enough]), float(accuracy[enough])


def _log_chances(model: Model, times_s: Array) -> tuple[Array, Array]:
    """Return the right key's log probability, and whether that key leads, each as (trials, times)."""
    unlabelled = [trial.until(trial.seconds) for trial in model.trials]
    odds = np.array(
        [odds_over_time(HarmonicDecoder(), trial, times_s, unlabelled[:at]) for at, trial in enumerate(model.trials)]
    )
    right = np.array([each[:, trial.target] for each, trial in zip(odds, model.trials)])
    return np.maximum(right - np.logaddexp.reduce(odds, axis=2), -8), right >= odds.max(axis=2)
