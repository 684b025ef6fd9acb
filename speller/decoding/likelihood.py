"""The frame that both default decoders share: whiten the EEG, then weigh it under each key's expected response."""

from abc import abstractmethod
from collections.abc import Sequence
from copy import copy
from itertools import takewhile
from typing import ClassVar, Self

import numpy as np

from speller.decoding.accumulator import MOST_ATTEMPTS, Accumulator
from speller.decoding.decoder import Decoder
from speller.decoding.noise import RobustWeights
from speller.decoding.trial import Array, Mask, SoftLabelledTrial, Trial, once_per_trial

_ENOUGH_MEMORY_S = 15.0
_LEAST_CHANCE = 0.02
_LOOSE = 5.0  # times its usual size, measured against the other channels


class LikelihoodDecoder(Decoder):
    """A decoder that gives true likelihoods.

    It keeps trials rather than weights, and refits as each selection starts. Learning a letter, unlearning it and
    losing a channel are then all the same operation.
    """

    order: ClassVar[int]
    learns_from_pauses: ClassVar[bool] = False  # whether the EEG before a trial serves as background
    latency_s: ClassVar[float]  # from the light to the bulk of its evidence
    delay_step_s: ClassVar[float]  # two delays that differ by half of this give nearly the same evidence
    first_key_doubt: ClassVar[float] = 0.0  # further log odds for a key while no response is known; rest can mimic one

    def __init__(self) -> None:
        self._calibration: list[Trial] = []
        self.begin([])

    def fit(self, trials: Sequence[Trial]) -> None:
        self._calibration = list(trials)
        self.begin([])

    def begin(self, history: Sequence[Trial]) -> None:
        self._memory = [*self._calibration, *history]
        self._state: tuple[Accumulator, RobustWeights] | None = None
        self._usable: Mask | None = None
        self._reviewed_s = self._done = 0

    def scores(self, trial: Trial) -> Array:
        if self._usable is None or int(trial.seconds) > self._reviewed_s:
            self._review(trial)
        if self._state is None:
            return np.zeros(trial.keys)
        if len(trial.eeg) > self._done:
            accumulator, robust_weights = self._state
            white = accumulator.whitener(lead_in(trial, self.order, self._done))
            self._log_odds = accumulator.add(trial, self._done, white, robust_weights)
            self._done = len(trial.eeg)
        return self._log_odds

    def can_be_forked(self, memory: Sequence[Trial]) -> bool:
        """Return whether that memory teaches a response, and gives a fit that needs nothing of the running trial.

        Keys that differ only in phase rule it out, since another delay would pass for another key.
        """
        if any(len(set(hz)) < len(hz) for hz in (trial.frequencies[trial.frequencies > 0] for trial in memory)):
            return False
        return bool(learnable(memory)) and sum(map(self._known_s, memory)) >= _ENOUGH_MEMORY_S

    def fork(self) -> Self | None:
        """Return a decoder with this selection's fit, for another reading of it; or None while there is no fit."""
        if self._state is None:
            return None
        twin, accumulator = copy(self), self._state[0].restarted()
        twin._state, twin._done = (accumulator, RobustWeights(accumulator.whitener, self.band.rate_hz)), 0
        return twin

    @abstractmethod
    def _prepare(self, memory: Sequence[Trial], trial: Trial, usable: Mask, own_noise: bool) -> Accumulator | None:
        """Fit to the memory. With `own_noise`, the running trial must stand in as background too."""

    def _repeats(self, past: Trial, trial: Trial) -> bool:
        """Return whether a key evokes the same response in both trials."""
        return True

    def _known_s(self, trial: Trial) -> float:
        rows = np.vstack([trial.before, trial.eeg]) if self.learns_from_pauses else trial.eeg
        return float((~np.isnan(rows).all(axis=1)).sum() / trial.rate_hz)

    def _review(self, trial: Trial) -> None:
        """Refit if an electrode has failed, or if there is little background to go by. It is called once a second."""
        self._reviewed_s = int(trial.seconds)
        if self._usable is None:
            self._usual_size = _usual_size(self._memory, trial.eeg.shape[1])
            self._own_noise = sum(map(self._known_s, [*self._memory, trial.until(0)])) < _ENOUGH_MEMORY_S
        usable = _usable(trial, self._usual_size)
        if self._usable is not None:
            usable &= self._usable
            if not self._own_noise and (usable.sum() in (0, self._usable.sum())):
                return
        accumulator = self._prepare(self._memory, trial, usable, self._own_noise)
        if accumulator and not self._own_noise:
            accumulator.recall(
                [(past, accumulator.whitener(lead_in(past, self.order))) for past in self._attempts(trial)]
            )
        self._state = (accumulator, RobustWeights(accumulator.whitener, trial.rate_hz)) if accumulator else None
        self._usable, self._done, self._log_odds = usable, 0, np.zeros(trial.keys)

    def _attempts(self, trial: Trial) -> list[Trial]:
        """Return the undecided trials just before this one, newest first, as far as they showed the same."""

        def alike(past: Trial) -> bool:
            return isinstance(past, SoftLabelledTrial) and past.keys == trial.keys and self._repeats(past, trial)

        return list(takewhile(alike, self._memory[: -MOST_ATTEMPTS - 1 : -1]))


def lead_in(trial: Trial, order: int, first: int = 0) -> Array:
    """Return the EEG from sample `first` on, with `order` samples before it."""
    if first >= order:
        return trial.eeg[first - order :]
    padding = np.full((max(0, order - first - len(trial.before)), trial.eeg.shape[1]), np.nan)
    return np.vstack([padding, trial.before[first - order :], trial.eeg])


def learnable(memory: Sequence[Trial]) -> list[Trial]:
    """Return the trials that are labelled with a key."""
    return [trial for trial in memory if trial.target is not None and trial.target >= 0]


def label(trial: Trial) -> tuple[int, float] | None:
    """Return the key that a trial teaches, and the chance that it is the right one."""
    if isinstance(trial, SoftLabelledTrial):
        return (trial.guess, trial.chance) if trial.chance > _LEAST_CHANCE else None
    return (trial.target, 1.0) if trial.target is not None and trial.target >= 0 else None


def _usable(trial: Trial, usual_size: Array) -> Mask:
    """Return which channels are neither dead nor loose now, and were alive in the memory."""
    recent = round(1.5 * trial.rate_hz)
    size = channel_sizes(np.vstack([trial.before[-recent:], trial.eeg[-recent:]])[-recent:])
    if np.isnan(size).all():
        return np.asarray(~np.isnan(usual_size))
    growth = size / usual_size
    if np.isnan(growth).all():
        return np.zeros(len(size), bool)
    return np.asarray(growth < _LOOSE * np.nanmedian(growth))


def channel_sizes(eeg: Array) -> Array:
    """Return each channel's typical step between samples; NaN where it is often missing while others are not."""
    steps = np.abs(np.diff(eeg, axis=0))
    steps = steps[(steps > 0).any(axis=1)]
    if len(steps) < 4:
        return np.full(eeg.shape[1], np.nan)
    sizes = np.sort(steps, axis=0)[len(steps) // 2]
    return np.where((np.isnan(steps).mean(axis=0) < 0.2) & (sizes > 0), sizes, np.nan)


def _usual_size(memory: Sequence[Trial], channels: int) -> Array:
    sizes = np.array([_sizes(trial) for trial in learnable(memory) or memory]).reshape(-1, channels)
    sizes = sizes[~np.isnan(sizes).all(axis=1)]
    if not len(sizes):
        return np.ones(channels)
    return np.asarray(np.sort(sizes, axis=0)[len(sizes) // 2])  # NaN sorts last: NaN if dead in half the trials


@once_per_trial
def _sizes(trial: Trial) -> Array:
    return channel_sizes(trial.eeg)
