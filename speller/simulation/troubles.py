"""What makes a simulated person less than ideal. The sizes are assumptions; docs/performance.md lists them."""

from collections.abc import Collection, Iterator
from itertools import count
from typing import Literal, get_args

import numpy as np

from speller.decoding.trial import Array
from speller.textfiles import nearest
from stimuli.errors import SpellerError

Trouble = Literal["pauses", "wander", "unsteady", "later", "jitter", "weak", "tiring", "spasms", "moved-cap"]
_PAUSE_CHANCE, _PAUSE_S = 0.2, (2.0, 6.0)
_GLANCE_MEDIAN_S, _GLANCE_SPREAD = 0.5, 0.6
_ON_KEY_S, _BESIDE_KEY_S = 0.6, 0.3
_LATER_S = 0.078
_JITTER_S = (0.06, 0.03)  # the mean and the standard deviation
_WEAK, _TIRED = 0.6, 0.5
_SPASM_S, _SPASM_EVERY_S, _SPASM_SIZE = 1.5, 7.0, 6.0
_CROSSTALK, _CHANNEL_GAINS = 0.25, (0.7, 1.3)


def troubles_named(names: Collection[str]) -> frozenset[Trouble]:
    """Return the troubles of these names, or refuse one that there is not."""
    known: dict[str, Trouble] = {name: name for name in get_args(Trouble)}
    if unknown := [name for name in names if name.lower() not in known]:
        raise SpellerError(f"There is no trouble '{unknown[0]}'. {nearest(unknown[0], known)}")
    return frozenset(known[name.lower()] for name in names)


class Troubles:
    """A person's troubles. Only jitter is there before `begin`, and so in a calibration."""

    def __init__(self, names: frozenset[Trouble] = frozenset(), seed: int = 0) -> None:
        self._names, self._rng = names, np.random.default_rng([seed, 2])
        self._began_s, self._seconds = np.inf, np.inf
        self._earlier: Array | None = None  # the latest EEG from before they began
        self._gains: Array | None = None

    def begin(self, now_s: float, seconds: float) -> None:
        """Let the troubles set in, for a run of that length."""
        self._began_s, self._seconds = now_s, seconds

    def has(self, name: Trouble) -> bool:
        """Return whether that trouble has set in."""
        return name in self._names and (name == "jitter" or self._began_s < np.inf)

    def pause_s(self) -> float:
        """Return how long they think before the next key."""
        thinks = self.has("pauses") and self._rng.random() < _PAUSE_CHANCE
        return float(self._rng.uniform(*_PAUSE_S)) if thinks else 0.0

    def wandering(self, from_s: float, places: int) -> Iterator[tuple[float, int]]:
        """Yield without end when the gaze moves, and to which of the keyboard's places."""
        while True:
            yield from_s, int(self._rng.integers(places))
            from_s += self._rng.lognormal(np.log(_GLANCE_MEDIAN_S), _GLANCE_SPREAD)

    def fixating(self, from_s: float, place: int, beside: list[int]) -> Iterator[tuple[float, int]]:
        """Yield when and where a gaze moves that is meant to stay on one place. An unsteady one strays `beside` it."""
        for turn in count() if self.has("unsteady") and beside else range(1):
            yield from_s, int(self._rng.choice(beside)) if turn % 2 else place
            from_s += self._rng.exponential(_BESIDE_KEY_S if turn % 2 else _ON_KEY_S)

    def lateness_s(self, is_flash: bool) -> float:
        """Return how much later than usual the next response comes."""
        jitter_s = max(0.0, self._rng.normal(*_JITTER_S)) if is_flash and self.has("jitter") else 0.0
        return jitter_s + _LATER_S * self.has("later")

    def strength(self, now_s: float) -> float:
        """Return the share of its usual size that a response has at that time."""
        tired = min(1.0, (now_s - self._began_s) / self._seconds) if self.has("tiring") else 0.0
        return (_WEAK if self.has("weak") else 1.0) * (1 - (1 - _TIRED) * tired)

    def spoil(self, stamps_s: Array, eeg: Array) -> Array:
        """Return the EEG as it leaves the cap."""
        if self._began_s == np.inf and self._names:
            self._earlier = np.vstack([eeg] if self._earlier is None else [self._earlier, eeg])[-1000:]
        if self.has("spasms") and self._earlier is not None:
            during = (stamps_s - self._began_s) % _SPASM_EVERY_S > _SPASM_EVERY_S - _SPASM_S
            if during.any():
                step = np.median(np.abs(np.diff(self._earlier, axis=0)), axis=0)
                eeg = eeg + during[:, None] * _SPASM_SIZE * step * self._rng.standard_normal(eeg.shape)
        if self.has("moved-cap"):
            if self._gains is None:
                self._gains = np.asarray(self._rng.uniform(*_CHANNEL_GAINS, eeg.shape[1]))
            eeg = ((1 - _CROSSTALK) * eeg + _CROSSTALK * np.roll(eeg, -1, axis=1)) * self._gains
        return eeg
