"""What every simulated person is: eyes, and EEG that follows from what they saw."""

from abc import ABC, abstractmethod

import numpy as np

from speller.decoding.trial import Array
from speller.paradigms.registry import BY_EVENT
from speller.paradigms.responding import Attention, Responder, Wave
from speller.simulation.eyes import Eyes
from speller.simulation.troubles import Troubles
from stimuli.plans import Shown


class Subject(ABC):
    """The base of all simulated people, who turn what they see into EEG.

    Tell it of looks and lights in the order of their times, and before asking for the EEG of those times.
    """

    def __init__(self, channels: tuple[str, ...], rate_hz: float, start_s: float) -> None:
        self.channels, self.rate_hz, self.eyes = channels, rate_hz, Eyes()
        self.troubles = Troubles()
        self._start_s, self._made = start_s, 0
        self._waves: list[Wave] = []
        self._lasting: Shown | None = None
        self._following: list[Wave] = []

    def look(self, key: int | None, now_s: float, attending: bool = True) -> None:
        """Move the gaze to a key, or to none. Unless `attending`, they follow its flicker but count no flash."""
        moved, self.eyes.key, self.eyes.attending = key != self.eyes.key, key, attending
        if moved:
            self._follow(self._lasting, now_s)

    def see(self, shown: Shown | None, now_s: float) -> None:
        """Respond to a stimulus that began, or with None, note that the light went out."""
        if shown and not BY_EVENT[shown.event].responder.follows(shown):
            self._respond(shown, shown.onset_s)
        else:
            self._follow(shown, shown.onset_s if shown else now_s)

    def generate(self, until_s: float) -> tuple[Array, Array]:
        """Return the stamps and the (samples, channels) EEG from the last call until that time."""
        end = max(self._made, int((until_s - self._start_s) * self.rate_hz) + 1)
        stamps_s, self._made = self._start_s + np.arange(self._made, end) / self.rate_hz, end
        if not len(stamps_s):
            return stamps_s, np.zeros((0, len(self.channels)))
        return stamps_s, self.troubles.spoil(stamps_s, self._eeg(stamps_s))

    def make_up_mind(self, press_s: float) -> None:  # noqa: B027
        """Note that they will press a key at that time. By default their EEG shows nothing of it."""

    @abstractmethod
    def _evoked(self, responder: Responder, shown: Shown, look: Attention) -> list[Wave]: ...

    @abstractmethod
    def _eeg(self, stamps_s: Array) -> Array: ...

    def _add_waves(self, stamps_s: Array, total: Array) -> Array:
        for wave in self._waves:
            during = slice(*np.searchsorted(stamps_s, (wave.start_s - 1e-9, wave.end_s - 1e-9)))
            if during.stop > during.start:
                total[during] += wave.shape(stamps_s[during])
        self._waves = [wave for wave in self._waves if wave.end_s > stamps_s[-1]]
        return total

    def _respond(self, shown: Shown, from_s: float) -> list[Wave]:
        responder = BY_EVENT[shown.event].responder
        late_s, strength = self.troubles.lateness_s(not responder.follows(shown)), self.troubles.strength(from_s)
        evoked = self._evoked(responder, shown, Attention(self.eyes.key, from_s, self.eyes.gain))
        waves = [wave.changed(late_s, strength) for wave in evoked]
        self._waves += waves
        return waves

    def _follow(self, shown: Shown | None, from_s: float) -> None:
        for wave in self._following:
            wave.end_s = min(wave.end_s, from_s + wave.lag_s)
        self._lasting, self._following = shown, self._respond(shown, from_s) if shown else []
