"""Flicker: a frequency and a phase for each key, and how those are spread over a keyboard."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stimuli.layout import Layout
from stimuli.placing import spread
from stimuli.plans import Plan, Player, Shown

# Successive frequencies step a quarter turn and a little more, so that near frequencies differ in phase at once.
_PHASE_STEP = 0.55 * math.pi


class Code(NamedTuple):
    """One key's flicker: a frequency, and a phase in radians.

    Light follows sin(2π hz t + phase), with t from the onset. A key at 0 Hz stays dark.
    """

    hz: float
    phase: float = 0.0


def luminance(codes: Sequence[Code], seconds: float, contrast: float = 1.0) -> NDArray[np.float64]:
    """Return each key's share of full light, `seconds` after the onset."""
    hz, phase = np.array(codes).T
    return np.where(hz > 0, 0.5 + 0.5 * contrast * np.sin(2 * np.pi * hz * seconds + phase), 0.0)


@dataclass(frozen=True)
class Flickering(Shown):
    """A spell of flicker as it began to show, with each key's code."""

    codes: tuple[Code, ...]
    contrast: float = 1.0
    event = "flicker"


@dataclass(frozen=True)
class FlickerPlan(Plan):
    """A plan in which all keys flicker at once, as sinusoids on a screen and as square waves on the board."""

    codes: tuple[Code, ...]
    duration_s: float
    contrast: float = 1.0
    flickers = True

    @property
    def length_s(self) -> float:
        return self.duration_s

    def player(self, keys: int, refresh_hz: float) -> Player:
        return _FlickerPlayer(self)


class _FlickerPlayer(Player):
    """Plays flicker by the clock, so a dropped frame leaves frequency and phase as they were."""

    def __init__(self, plan: FlickerPlan) -> None:
        self._plan = plan
        self._onset_s: float | None = None

    def levels(self, flip_s: float) -> NDArray[np.float64] | None:
        elapsed_s = 0.0 if self._onset_s is None else flip_s - self._onset_s
        return (
            luminance(self._plan.codes, elapsed_s, self._plan.contrast) if elapsed_s < self._plan.duration_s else None
        )

    def flipped(self, flip_s: float) -> Shown | None:
        if self._onset_s is not None:
            return None
        self._onset_s = flip_s
        return Flickering(flip_s, self._plan.duration_s, self._plan.codes, self._plan.contrast)


def with_phases(frequencies: Sequence[float], phase_coded: bool) -> tuple[Code, ...]:
    """Give each frequency its phase. Keys that share a frequency share the circle evenly."""
    if not phase_coded:
        return tuple(Code(hz) for hz in frequencies)
    ranks = {hz: rank for rank, hz in enumerate(sorted(set(frequencies)))}
    turns = [frequencies[:key].count(hz) / frequencies.count(hz) for key, hz in enumerate(frequencies)]
    return tuple(
        Code(hz, round((ranks[hz] * _PHASE_STEP + math.tau * turn) % math.tau, 6))
        for hz, turn in zip(frequencies, turns)
    )


def place(frequencies: Sequence[float], layout: Layout, pinned: Mapping[int, float] | None = None) -> list[float]:
    """Order frequencies over the keys so that neighbours are far apart in frequency and phase.

    `frequencies` holds one value per key, the pinned ones among them. The result never varies.
    """
    return list(_placed(tuple(sorted(frequencies)), layout, tuple(sorted((pinned or {}).items()))))


@cache
def _placed(frequencies: tuple[float, ...], layout: Layout, pinned: tuple[tuple[int, float], ...]) -> list[float]:
    closeness = _closeness(with_phases(frequencies, phase_coded=True))
    order = np.arange(len(frequencies))
    for key, hz in pinned:
        holder = next(k for k, rank in enumerate(order) if frequencies[rank] == hz)
        order[[key, holder]] = order[[holder, key]]
    return [frequencies[rank] for rank in spread(closeness, layout, order, dict(pinned))]


def _closeness(codes: Sequence[Code]) -> NDArray[np.float64]:
    hz, phase = np.array(codes).T
    apart = np.abs(hz[:, None] - hz) / (np.ptp(hz) or 1.0)
    return np.asarray((2 + np.cos(phase[:, None] - phase)) / (apart + 0.02) ** 2)


def correlation(codes: Sequence[Code], window_s: float) -> NDArray[np.float64]:
    """Return the correlation of each two keys' light over a window, as (keys, keys)."""
    hz, phase = np.array(codes).T
    beat = (hz[:, None] - hz) * window_s
    return np.asarray(np.sinc(beat) * np.cos(np.pi * beat + phase[:, None] - phase))
