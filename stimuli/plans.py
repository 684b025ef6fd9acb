"""What is to be shown during one selection, and what was. Each kind of stimulus has a module that fills these in."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Shown:
    """Something that began to show, stamped when it became visible."""

    onset_s: float
    duration_s: float
    event: ClassVar[str]  # the name of its marker


class Player(ABC):
    """Lays a plan on frames."""

    @abstractmethod
    def levels(self, flip_s: float) -> NDArray[np.float64] | None:
        """Return each key's light in the coming frame, from 0 to 1, or None once the plan is over."""

    @abstractmethod
    def flipped(self, flip_s: float) -> Shown | None:
        """Note that the frame is on screen, and return what it began to show."""

    def revise(self, plan: "Plan") -> None:  # noqa: B027
        """Go on by this plan, as far as it is not too late."""


class Plan(ABC):
    """The stimuli that are to be shown during one selection."""

    flickers: ClassVar[bool] = False  # all keys glow at once, in shades of grey; else single ones flash

    @property
    @abstractmethod
    def length_s(self) -> float:
        """How long the stimuli last if nothing stops them early."""

    @abstractmethod
    def player(self, keys: int, refresh_hz: float) -> Player:
        """Return a player that lays this plan on frames, for that many keys and that refresh rate."""
