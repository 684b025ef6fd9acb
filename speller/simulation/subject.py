"""What every simulated person is: eyes, and EEG that follows from what they saw."""

from abc import ABC, abstractmethod

import numpy as np

from speller.decoding.trial import Array
from speller.simulation.eyes import Eyes
from stimuli.plans import Shown


class Subject(ABC):
    """Tell it of looks and lights in the order of their times, and before asking for the EEG of those times."""

    def __init__(self, channels: tuple[str, ...], rate_hz: float, start_s: float) -> None:
        self.channels, self.rate_hz, self.eyes = channels, rate_hz, Eyes()
        self._start_s, self._made = start_s, 0
        self._flicker: Shown | None = None

    def look(self, key: int | None, now_s: float, attending: bool = True) -> None:
        moved, self.eyes.key, self.eyes.attending = key != self.eyes.key, key, attending
        if moved:
            self._follow_flicker(now_s)

    def see(self, shown: Shown | None, now_s: float) -> None:
        """None: the light went out."""
        self._flicker = shown if shown and shown.codes else None
        self._follow_flicker(shown.onset_s if shown else now_s)
        if shown and not shown.codes:
            self._respond_to_flash(shown.onset_s, self.eyes.gain(shown.onset_s, shown.keys))

    def generate(self, until_s: float) -> tuple[Array, Array]:
        """The stamps and samples since the last call."""
        end = max(self._made, int((until_s - self._start_s) * self.rate_hz) + 1)
        stamps_s, self._made = self._start_s + np.arange(self._made, end) / self.rate_hz, end
        return stamps_s, self._eeg(stamps_s) if len(stamps_s) else np.zeros((0, len(self.channels)))

    def make_up_mind(self, press_s: float) -> None:  # noqa: B027
        """They will press a key at that time."""

    @property
    def _gazed(self) -> Shown | None:
        """The flicker, if the key that they look at has any."""
        shown, key = self._flicker, self.eyes.key
        return shown if shown and key is not None and key < len(shown.codes) and shown.codes[key].hz else None

    @abstractmethod
    def _respond_to_flash(self, onset_s: float, gain: float) -> None: ...

    @abstractmethod
    def _follow_flicker(self, from_s: float) -> None: ...

    @abstractmethod
    def _eeg(self, stamps_s: Array) -> Array: ...
