"""What is known of one person's EEG: trials, from which a decoder is fitted when it is needed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from speller.decoding.likelihood import channel_sizes
from speller.decoding.trial import Array, Band, Trial

_OTHER_UNIT = 20.0


@dataclass(frozen=True)
class Model:
    """A person's trials, with the band and the channels that they were cut for."""

    band: Band
    channels: tuple[str, ...]
    source_channels: int  # how many the source had in all, to tell whether numbered channels still mean the same
    trials: tuple[Trial, ...] = ()

    def on(self, channels: Sequence[str]) -> "Model":
        """Return the model with these channels in this order. One that it never had is missing throughout."""
        columns = [self.channels.index(name) if name in self.channels else -1 for name in channels]

        def pick(eeg: Array) -> Array:
            return np.column_stack([eeg, np.full(len(eeg), np.nan)])[:, columns]

        trials = tuple(replace(trial, eeg=pick(trial.eeg), before=pick(trial.before)) for trial in self.trials)
        return replace(self, channels=tuple(channels), trials=trials)


def typical_size(eeg: Array) -> float:
    """Return the median channel's typical step between samples, or NaN if no channel has one."""
    sizes = channel_sizes(eeg)
    return np.nan if np.isnan(sizes).all() else float(np.nanmedian(sizes))


def in_unit_of(size: float, trials: Sequence[Trial]) -> Sequence[Trial]:
    """Rescale trials that were plainly recorded in another unit than EEG of this `typical_size`."""
    sizes = np.array([typical_size(trial.eeg) for trial in trials])
    if np.isnan(sizes).all():
        return trials
    ratio = size / np.nanmedian(sizes)
    if 1 / _OTHER_UNIT < ratio < _OTHER_UNIT:
        return trials
    thousands = 1000.0 ** round(np.log10(ratio) / 3)
    factor = thousands if 0.25 < ratio / thousands < 4 else ratio
    return [replace(trial, eeg=trial.eeg * factor, before=trial.before * factor) for trial in trials]
