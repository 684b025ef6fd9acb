"""What one selection showed. Each paradigm has its own kind."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from speller.decoding.trial import Array, Trial
from stimuli.plans import Shown

Marker = dict[str, Any]  # `event` names its kind; docs/formats.md lists them


@dataclass(frozen=True)
class Stimuli(ABC):
    """The stimuli that one selection has shown so far, on a keyboard of so many keys."""

    shown: tuple[Shown, ...]
    keys: int
    open_ended: ClassVar[bool] = False  # whether its length is known only once it has ended
    whole_at_once: ClassVar[bool] = False  # whether its first event says all that there is to know

    @property
    def onset_s(self) -> float:
        """The time of the first stimulus."""
        return self.shown[0].onset_s

    @property
    def length_s(self) -> float:
        """How much EEG the selection has when nothing stops it early."""
        return self.shown[0].duration_s

    def later(self, seconds: float) -> Self:
        """Return the same stimuli, so much later."""
        return replace(self, shown=tuple(replace(each, onset_s=each.onset_s + seconds) for each in self.shown))

    @abstractmethod
    def trial(self, eeg: Array, before: Array, rate_hz: float) -> Trial:
        """Return a trial of this EEG, with all that was shown."""

    @staticmethod
    @abstractmethod
    def marker(shown: Any, keys: Sequence[str]) -> Marker:
        """Return the fields of a stimulus's marker, besides `event` and `duration_s`."""

    @staticmethod
    @abstractmethod
    def unmarked(time_s: float, marker: Marker, keys: Sequence[str]) -> Shown:
        """Return the stimulus that a marker describes."""
