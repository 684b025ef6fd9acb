"""A real person at rest: their recording as it is, which no light reaches."""

import numpy as np

from speller.decoding.trial import Array
from speller.paradigms.responding import Attention, Responder, Wave
from speller.simulation.subject import Subject
from speller.storage.recording import Recording
from stimuli.plans import Shown


class Resting(Subject):
    """Gives the recording's samples once, from `start_s` on. `seconds` is their length."""

    def __init__(self, recording: Recording, start_s: float) -> None:
        channels = recording.montage.pick(())
        super().__init__(channels, recording.rate_hz, start_s)
        self._samples = recording.all_samples()[:, recording.montage.columns(channels)].astype(float)
        self.seconds = len(self._samples) / recording.rate_hz

    def _evoked(self, responder: Responder, shown: Shown, look: Attention) -> list[Wave]:
        return []

    def _eeg(self, stamps_s: Array) -> Array:
        return np.asarray(self._samples.take(np.arange(self._made - len(stamps_s), self._made), axis=0, mode="clip"))
