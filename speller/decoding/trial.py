"""What a decoder is given: one selection's EEG so far, and what was shown during it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

REST = -1  # the target of a selection in which the person looked at no key
EPOCH_S = 0.75  # how long the response to the last flash is waited for


class Band(NamedTuple):
    """The EEG that a decoder asks for: causal Butterworth filters, then a grid at `rate_hz`."""

    low_hz: float
    high_hz: float
    rate_hz: float
    low_order: int = 1
    notch: bool = False


def same_eeg(first: Band, second: Band) -> bool:
    """Return whether trials cut for one band serve the other. A notch takes out only what was never a response."""
    return first._replace(notch=False) == second._replace(notch=False)


@dataclass(frozen=True, eq=False)
class Trial:
    """One selection's EEG and stimuli.

    Sample i of `eeg` lies i / rate_hz after the first stimulus. Missing samples are NaN.
    """

    eeg: Array  # (samples, channels)
    before: Array  # (samples, channels): what led up to it, back to the previous decision
    rate_hz: float
    onsets_s: Array = field(default_factory=lambda: np.zeros(0))  # (flashes,)
    lit: Mask = field(default_factory=lambda: np.zeros((0, 0), bool))  # (flashes, keys)
    frequencies: Array = field(default_factory=lambda: np.zeros(0))  # (keys,); 0 for a dark key
    phases: Array = field(default_factory=lambda: np.zeros(0))  # (keys,); empty where flicker is not phase-locked
    target: int | None = None  # only in trials given for learning

    @property
    def keys(self) -> int:
        """The number of keys."""
        return len(self.frequencies) or self.lit.shape[1]

    @property
    def seconds(self) -> float:
        """The length of the EEG since the first stimulus."""
        return len(self.eeg) / self.rate_hz

    def until(self, seconds: float) -> "Trial":
        """Return the trial as a live decoder would have had it at that time, without the answer."""
        shown = self.onsets_s < seconds
        eeg = self.eeg[: round(seconds * self.rate_hz)]
        return replace(self, eeg=eeg, onsets_s=self.onsets_s[shown], lit=self.lit[shown], target=None)

    def epochs(self, start_s: float, length_s: float) -> Array:
        """Return the complete epochs after the flashes, as (flashes, samples, channels). Missing samples are 0."""
        firsts = np.round((self.onsets_s + start_s) * self.rate_hz).astype(int)
        length = round(length_s * self.rate_hz)
        whole = firsts[firsts + length <= len(self.eeg), None]
        return np.asarray(np.nan_to_num(self.eeg[whole + np.arange(length)]))


@dataclass(frozen=True, eq=False)
class SoftLabelledTrial(Trial):
    """An undecided trial, with the key that was likeliest. The default decoders learn from it by that chance."""

    guess: int = 0
    chance: float = 0.0

    @classmethod
    def of(cls, trial: Trial, guess: int, chance: float) -> "SoftLabelledTrial":
        """Return that trial with a soft label."""
        return cls(**vars(trial), guess=guess, chance=chance)


def once_per_trial(work: Callable[[Trial], Array]) -> Callable[[Trial], Array]:
    """Cache a function's result for as long as its trial lives, so that forgotten EEG does not fill the memory."""
    results = WeakKeyDictionary[Trial, Array]()

    def cached(trial: Trial) -> Array:
        if trial not in results:
            results[trial] = work(trial)
        return results[trial]

    return cached
