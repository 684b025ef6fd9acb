"""What is to be shown during one selection, and how that falls on frames."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stimuli.flashes import Group
from stimuli.flicker import Code, luminance


@dataclass(frozen=True)
class FlashPlan:
    """Groups of keys that light up at the given times after the start."""

    groups: tuple[Group, ...]
    onsets_s: tuple[float, ...]
    on_s: float

    @property
    def duration_s(self) -> float:
        return self.onsets_s[-1] + self.on_s


@dataclass(frozen=True)
class FlickerPlan:
    """All keys flicker at once, as sinusoids on a screen and as square waves on the board."""

    codes: tuple[Code, ...]
    duration_s: float
    contrast: float = 1.0


Plan = FlashPlan | FlickerPlan


@dataclass(frozen=True)
class Shown:
    """A flash of some keys, or the start of a flicker, stamped when it became visible."""

    onset_s: float
    duration_s: float
    keys: Group = frozenset()
    codes: tuple[Code, ...] = ()
    contrast: float = 1.0


class FlashPlayer:
    """Counts frames, so a dropped frame delays flashes but never skips one.

    Each onset is rounded by itself: 125 ms at 60 Hz alternates between 7 and 8 frames and keeps its mean.
    """

    def __init__(self, plan: FlashPlan, keys: int, refresh_hz: float) -> None:
        starts = [math.floor(onset_s * refresh_hz + 0.5) for onset_s in plan.onsets_s]
        shortest = min(np.diff(starts), default=math.inf)
        self._on_frames = int(max(1, min(round(plan.on_s * refresh_hz), shortest - 1)))
        self._on_s = self._on_frames / refresh_hz
        self._starting = dict(zip(starts, plan.groups))
        self._levels = np.zeros((starts[-1] + self._on_frames, keys))
        for start, group in self._starting.items():
            self._levels[start : start + self._on_frames, list(group)] = 1.0
        self._frame = 0

    def levels(self, flip_s: float) -> NDArray[np.float64] | None:
        """Each key's light in the coming frame, or None once the plan is over."""
        return self._levels[self._frame] if self._frame < len(self._levels) else None

    def flipped(self, flip_s: float) -> Shown | None:
        """Note that the frame is on screen, and return what it began to show."""
        group = self._starting.get(self._frame)
        self._frame += 1
        return None if group is None else Shown(flip_s, self._on_s, group)


class FlickerPlayer:
    """Follows the clock, so a dropped frame leaves frequency and phase as they were."""

    def __init__(self, plan: FlickerPlan) -> None:
        self._plan = plan
        self._onset_s: float | None = None

    def levels(self, flip_s: float) -> NDArray[np.float64] | None:
        elapsed_s = 0.0 if self._onset_s is None else flip_s - self._onset_s
        if elapsed_s >= self._plan.duration_s:
            return None
        return luminance(self._plan.codes, elapsed_s, self._plan.contrast)

    def flipped(self, flip_s: float) -> Shown | None:
        if self._onset_s is not None:
            return None
        self._onset_s = flip_s
        return Shown(flip_s, self._plan.duration_s, codes=self._plan.codes, contrast=self._plan.contrast)


def player_for(plan: Plan, keys: int, refresh_hz: float) -> FlashPlayer | FlickerPlayer:
    return FlashPlayer(plan, keys, refresh_hz) if isinstance(plan, FlashPlan) else FlickerPlayer(plan)
