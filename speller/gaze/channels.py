"""Finds the gaze among the channels of an LSL stream, by the names and units that the common trackers send."""

import re
from collections.abc import Sequence

import numpy as np

from speller.acquisition.lsl import Channel
from speller.decoding.trial import Array

# Tobii Pro, Titta, SMI and EyeTribe give the type ScreenX; EyeLink, Gazepoint and Pupil only a label.
_NAMES = re.compile(
    r"screen_?(?P<a>[xy]).*|(left|right)_?(eye)?_?(?P<b>[xy])|[lrb]pog(?P<c>[xy])|(norm_pos|gaze)?_?(?P<d>[xy])"
    r"|(left|right)_gaze_point_on_display_area_(?P<e>[01xy])"
)
_FROM_BELOW = "norm_pos"  # Pupil counts upwards
_LEAST_CONFIDENCE = 0.6  # as Pupil advises
_SHARES_UP_TO = 4.0  # a greater value is in pixels. Gazepoint says "percent" of what are shares, so units go unread
_OFF_SCREEN = 0.25  # of the screen. A point further out marks a loss, as EyeLink's −32768 does


class GazeChannels:
    """The columns of a stream that hold the gaze: an x and a y for one eye or several."""

    def __init__(self, channels: Sequence[Channel]) -> None:
        labels = [channel.label.lower() for channel in channels]
        axes = [_axis(channel) for channel in channels]
        columns = [[at for at, axis in enumerate(axes) if axis == wanted] for wanted in "xy"]
        self._eyes = list(zip(*columns)) or [(0, 1)] * (len(channels) == 2)
        self._valid = [_index(labels, f"{labels[x][:-1]}v", "confidence", "isvalid") for x, _ in self._eyes]
        self._from_below = any(labels[x].startswith(_FROM_BELOW) for x, _ in self._eyes)

    def __bool__(self) -> bool:
        return bool(self._eyes)

    def shares(self, samples: Array, screen_px: tuple[int, int]) -> Array:
        """Return the gaze as (samples, 2) shares of the screen from its top left corner, or NaN where it was lost."""
        eyes = np.array([samples[:, list(columns)] for columns in self._eyes], float)
        eyes = np.where(np.abs(eyes).max(axis=2, keepdims=True) > _SHARES_UP_TO, eyes / screen_px, eyes)
        seen = (np.abs(eyes - 0.5) < 0.5 + _OFF_SCREEN).all(axis=2) & eyes.any(axis=2)
        seen &= [samples[:, at] >= _LEAST_CONFIDENCE if at is not None else [True] * len(samples) for at in self._valid]
        with np.errstate(invalid="ignore"):
            points = np.where(seen[..., None], eyes, 0).sum(axis=0) / seen.sum(axis=0)[:, None]
        return np.asarray(points * (1, -1) + (0, 1) if self._from_below else points)


def _axis(channel: Channel) -> str:
    for name in (channel.type.lower(), channel.label.lower()):
        if match := _NAMES.fullmatch(name):
            return next(filter(None, match.groupdict().values())).replace("0", "x").replace("1", "y")
    return ""


def _index(labels: list[str], *wanted: str) -> int | None:
    return next((labels.index(label) for label in wanted if label in labels), None)
