"""The flicker that a selection showed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from speller.decoding.trial import Array, Trial
from speller.loop.showing import Marker, Stimuli
from stimuli.flicker import Code, Flickering


@dataclass(frozen=True)
class Tones(Stimuli):
    """The flicker of one selection, with each key's frequency and phase."""

    shown: tuple[Flickering, ...]
    locked: bool = True  # whether the phases are known
    whole_at_once = True

    def trial(self, eeg: Array, before: Array, rate_hz: float) -> Trial:
        frequencies, phases = np.array(self.shown[0].codes).T
        return Trial(eeg, before, rate_hz, frequencies=frequencies, phases=phases if self.locked else np.zeros(0))

    @staticmethod
    def marker(shown: Flickering, keys: Sequence[str]) -> Marker:
        return dict(zip(("frequencies", "phases"), zip(*shown.codes)))

    @staticmethod
    def unmarked(time_s: float, marker: Marker, keys: Sequence[str]) -> Flickering:
        return Flickering(time_s, marker["duration_s"], tuple(map(Code, marker["frequencies"], marker["phases"])))
