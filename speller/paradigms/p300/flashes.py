"""The flashes that a selection showed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from speller.decoding.trial import EPOCH_S, Array, Mask, Trial
from speller.loop.showing import Marker, Stimuli
from stimuli.flashing import Flash


@dataclass(frozen=True)
class Flashes(Stimuli):
    """The flashes of one selection, in order."""

    shown: tuple[Flash, ...]
    open_ended = True

    @cached_property
    def onsets_s(self) -> Array:
        """Each flash's onset, in seconds after the first."""
        return np.array([flash.onset_s - self.onset_s for flash in self.shown])

    @cached_property
    def lit(self) -> Mask:
        """A (flashes, keys) mask of which keys each flash lit."""
        lit = np.zeros((len(self.shown), self.keys), bool)
        for row, flash in zip(lit, self.shown):
            row[list(flash.keys)] = True
        return lit

    @property
    def length_s(self) -> float:
        return float(self.onsets_s[-1]) + EPOCH_S

    def trial(self, eeg: Array, before: Array, rate_hz: float) -> Trial:
        return Trial(eeg, before, rate_hz, self.onsets_s, self.lit)

    @staticmethod
    def marker(shown: Flash, keys: Sequence[str]) -> Marker:
        manner = {} if shown.manner == "place" else {"manner": shown.manner}
        return {"keys": [keys[key] for key in sorted(shown.keys)], **manner}

    @staticmethod
    def unmarked(time_s: float, marker: Marker, keys: Sequence[str]) -> Flash:
        group = frozenset(map(keys.index, marker["keys"]))
        return Flash(time_s, marker["duration_s"], group, marker.get("manner", "place"))
