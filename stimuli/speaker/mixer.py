"""Lays a plan's sounds on the audio device's samples."""

import numpy as np
from numpy.typing import NDArray

from stimuli.flashing import Flash, FlashPlan

Samples = NDArray[np.float32]
RATE_HZ = 22050
_LEAD_S = 0.05  # between an order and its first sound
_EAR_TO_EAR_S = 0.0006
_FAR_EAR = 0.15  # of the near ear's level, for a sound that is wholly to one side
_HEARD = 0.02  # of the peak: what lies before and after is silence
_LONGEST_S = 2.0


def placed(sound: Samples, side: float) -> Samples:
    """Return a mono sound as stereo, (samples, 2), heard from `side`: -1 at the left to 1 at the right.

    Silence is trimmed off. The sound thus starts at once, and its stamp is when it is heard.
    """
    loud = np.flatnonzero(np.abs(sound) > _HEARD * np.abs(sound).max(initial=0))
    sound = sound[loud[0] : loud[-1] + 1][: round(_LONGEST_S * RATE_HZ)] if len(loud) else sound[:0]
    lag = round(abs(side) * _EAR_TO_EAR_S * RATE_HZ)
    near, far = np.pad(sound, (0, lag)), np.pad(sound, (lag, 0)) * _FAR_EAR ** abs(side)
    return np.column_stack([far, near] if side > 0 else [near, far]).astype(np.float32)


class Mixer:
    """Mixes the sounds of a plan into stereo blocks, each sound starting on its exact sample."""

    def __init__(self) -> None:
        self._sample = 0  # the next to be made
        self._plan: FlashPlan | None = None
        self._sounding: list[tuple[int, Samples]] = []
        self._next = 0

    @property
    def playing(self) -> bool:
        """Whether a sound is still going on or still to come."""
        return bool(self._sounding) or (self._plan is not None and self._next < len(self._plan.groups))

    def play(self, plan: FlashPlan, sounds: dict[int, Samples]) -> None:
        """Start a plan 50 ms from now, in place of any other. `sounds` holds each key's stereo sound."""
        self.stop()
        self._plan, self._sounds, self._first = plan, sounds, self._sample + round(_LEAD_S * RATE_HZ)

    def revise(self, plan: FlashPlan) -> None:
        """Take the sounds that have not begun from this plan instead. It does nothing after `stop`."""
        self._plan = self._plan and plan

    def stop(self) -> None:
        """Drop the plan, and cut off whatever is sounding."""
        self._plan, self._sounding, self._next = None, [], 0

    def fill(self, block: Samples, heard_s: float) -> list[Flash]:
        """Write the next samples into `block`, (samples, 2), and return the sounds that begin in it.

        `heard_s` is when its first sample leaves the device.
        """
        start, self._sample = self._sample, self._sample + len(block)
        begun = self._begin(start, heard_s)
        block[:] = 0
        for first, sound in self._sounding:
            part = sound[max(0, start - first) : self._sample - first]
            block[max(0, first - start) :][: len(part)] += part
        np.clip(block, -1, 1, out=block)
        self._sounding = [(first, sound) for first, sound in self._sounding if first + len(sound) > self._sample]
        return begun

    def _begin(self, start: int, heard_s: float) -> list[Flash]:
        plan, begun = self._plan, []
        while plan and self._next < len(plan.groups):
            if (first := self._first + round(plan.onsets_s[self._next] * RATE_HZ)) >= self._sample:
                break
            (key,) = group = plan.groups[self._next]
            self._sounding.append((first, sound := self._sounds[key]))
            begun.append(Flash(heard_s + (first - start) / RATE_HZ, len(sound) / RATE_HZ, group, "sound"))
            self._next += 1
        return begun
