"""How a simulated person responds to a paradigm's stimuli. No decoder knows of this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from speller.decoding.trial import Array
from stimuli.flash_orders import Group
from stimuli.plans import Plan

SUBJECT_MODEL_HZ = 256.0
VISUAL_DELAY_S = 0.12


@dataclass
class Wave:
    """A time course of several columns. `lag_s` is how long it outlasts its cause."""

    start_s: float
    end_s: float
    shape: Callable[[Array], Array]  # times to (times, columns)
    lag_s: float = 0.0

    def changed(self, late_s: float, strength: float) -> "Wave":
        """Return this wave, so much later and at that share of its size."""
        if (late_s, strength) == (0, 1):
            return self
        start_s, end_s = self.start_s + late_s, self.end_s + late_s
        return Wave(start_s, end_s, lambda times_s: strength * self.shape(times_s - late_s), self.lag_s + late_s)


class Attention(NamedTuple):
    """The key that a simulated person looks at from `from_s` on, or None, and how strongly flashes reach them."""

    key: int | None
    from_s: float
    gain: Callable[[float, Group], float]  # of the response to a flash at that time; ask once for each


class Head(Protocol):
    """What a responder needs to know of the built-in participant's head."""

    rng: np.random.Generator
    strength: float

    def around(self, x: float, y: float, reach: float) -> Array:
        """Return each channel's weight for a source at (x, y) on the scalp: a Gaussian of width `reach`."""

    def response_gain(self, hz: float) -> float:
        """Return how strongly this person responds to flicker of that frequency; 1 is the usual size."""


class Responder(ABC):
    """Turns a paradigm's stimuli into the built-in participant's response, or into a subject model's inputs."""

    response_s: ClassVar[float]  # the length of a fitted impulse response
    ridge: ClassVar[float]

    def follows(self, shown: Any) -> bool:
        """Return whether the response follows the gaze for as long as this stimulus lasts. Else it is evoked once."""
        return False

    @abstractmethod
    def inputs(self, shown: Any, look: Attention) -> list[Wave]:
        """Return the two inputs that drive a subject model, at `SUBJECT_MODEL_HZ`."""

    @abstractmethod
    def waves(self, shown: Any, look: Attention, head: Head) -> list[Wave]:
        """Return the built-in participant's response, in microvolts on each channel."""

    def facing(self, plan: Plan, kernels: Array) -> Array:
        """Return a subject model's (inputs, lags, channels) kernels as they would be for this plan's stimuli."""
        return kernels

    def completed(self, kernels: Array, gazed: Sequence[tuple[Any, int]]) -> Array:
        """Return the kernels, with what the recorded stimuli could not show filled in.

        `gazed` holds each selection's stimuli and the key looked at. Raises ValueError if they are unfit.
        """
        return kernels


def bump(centre_s: float, width_s: float, pattern: Array) -> Wave:
    """Return a Gaussian wave in time, whose peak on each channel is `pattern`."""

    def shape(times_s: Array) -> Array:
        return np.outer(np.exp(-0.5 * ((times_s - centre_s) / width_s) ** 2), pattern)

    return Wave(centre_s - 4 * width_s, centre_s + 4 * width_s, shape)
