"""What every eye tracker gives, and where the eyes are resting by its samples."""

from abc import ABC, abstractmethod

import numpy as np

from speller.decoding.trial import Array

SCREEN_DEGREES = 48.0  # a screen's width, as a 24-inch monitor at 60 cm; what a tracker errs by is learned anyway
_LATEST_S, _FIXATION_S = 0.15, 0.6  # what gives the place of a fixation, and what is averaged at most
_FIXATION_DEGREES = 2.5
_FROZEN_S = 3.0  # no eye is quite still for so long
_LEAST_SAMPLES = 3


class Tracker(ABC):
    """A source of gaze. Points are in degrees from the top left corner of the keyboard's monitor."""

    notice = ""

    @abstractmethod
    def samples(self, from_s: float, to_s: float) -> tuple[Array, Array]:
        """Return the stamps and the (samples, 2) points between two times. Those that were lost are left out."""

    def fixation(self, now_s: float) -> Array | None:
        """Return where the eyes rest at that time, or None if the tracker is absent, frozen or has lost them."""
        stamps_s, points = self.samples(now_s - _FROZEN_S, now_s)
        latest = points[stamps_s > now_s - _LATEST_S]
        if len(latest) < _LEAST_SAMPLES or (stamps_s[0] < now_s - 0.9 * _FROZEN_S and not np.ptp(points, axis=0).any()):
            return None
        near = np.hypot(*(points - np.median(latest, axis=0)).T) < _FIXATION_DEGREES
        held = points[near & (stamps_s > now_s - _FIXATION_S)]
        return np.asarray(held.mean(axis=0)) if len(held) >= _LEAST_SAMPLES else None
