"""Flashes, as planned and as shown."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from stimuli.flash_orders import Group
from stimuli.plans import Plan, Player, Shown

Manner = Literal["place", "spot", "sound"]  # a key lights where it is, shows alone in the middle, or is spoken


@dataclass(frozen=True)
class Flash(Shown):
    """One flash of a group of keys, as it was shown or spoken."""

    keys: Group
    manner: Manner = "place"
    event = "flash"


@dataclass(frozen=True)
class FlashPlan(Plan):
    """Groups of keys that light up at the given times after the start."""

    groups: tuple[Group, ...]
    onsets_s: tuple[float, ...]
    on_s: float
    manner: Manner = "place"

    @property
    def length_s(self) -> float:
        return self.onsets_s[-1] + self.on_s

    def player(self, keys: int, refresh_hz: float) -> Player:
        return _FlashPlayer(self, keys, refresh_hz)


class _FlashPlayer(Player):
    """Plays flashes by counting frames, so a dropped frame delays flashes but never skips one.

    Each onset is rounded by itself: 125 ms at 60 Hz alternates between 7 and 8 frames and keeps its mean.
    """

    def __init__(self, plan: FlashPlan, keys: int, refresh_hz: float) -> None:
        self._starts = [math.floor(onset_s * refresh_hz + 0.5) for onset_s in plan.onsets_s]
        shortest = min(np.diff(self._starts), default=math.inf)
        self._on_frames = int(max(1, min(round(plan.on_s * refresh_hz), shortest - 1)))
        self._on_s = self._on_frames / refresh_hz
        self._levels = np.zeros((self._starts[-1] + self._on_frames, keys))
        self._starting: dict[int, Group] = {}
        self._frame, self._manner = 0, plan.manner
        self.revise(plan)

    def levels(self, flip_s: float) -> NDArray[np.float64] | None:
        return self._levels[self._frame] if self._frame < len(self._levels) else None

    def flipped(self, flip_s: float) -> Shown | None:
        group = self._starting.get(self._frame)
        self._frame += 1
        return None if group is None else Flash(flip_s, self._on_s, group, self._manner)

    def revise(self, plan: Plan) -> None:
        """Take the plan's groups for the flashes that have not begun. Their times stay the same."""
        assert isinstance(plan, FlashPlan)
        for start, group in zip(self._starts, plan.groups):
            if start >= self._frame and self._starting.get(start) != group:
                self._starting[start] = group
                self._levels[start : start + self._on_frames] = [key in group for key in range(self._levels.shape[1])]
