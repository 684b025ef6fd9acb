"""Reads a real tracker, from an LSL stream or from the mouse pointer. It may come and go at any time."""

import logging
import threading
from abc import abstractmethod
from collections import deque
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np

from speller.acquisition import lsl
from speller.decoding.trial import Array
from speller.gaze.channels import GazeChannels
from speller.gaze.tracker import SCREEN_DEGREES, Tracker

Screen = Callable[[], tuple[int, int, int, int]]  # gives the monitor's left, top, width and height in pixels
_POLL_S, _RETRY_S, _SILENT_S = 1 / 60, 3.0, 5.0
_KEPT = 600  # polls, each of which is averaged into one sample
_SEVERAL = "There are several eye trackers, so none is used. Set gaze.source to the name of this person's."


class _LiveTracker(Tracker):
    """Keeps the latest points, which a thread reads. Each is stamped as it arrives, so no tracker's clock matters."""

    def __init__(self, screen: Screen) -> None:
        self._screen, self._closed = screen, threading.Event()
        self._points: deque[tuple[float, float, float]] = deque(maxlen=_KEPT)
        threading.Thread(target=self._serve, name="gaze", daemon=True).start()

    def samples(self, from_s: float, to_s: float) -> tuple[Array, Array]:
        rows = np.array(self._points.copy()).reshape(-1, 3)
        rows = rows[(rows[:, 0] > from_s) & (rows[:, 0] <= to_s)]
        return rows[:, 0], rows[:, 1:]

    def close(self) -> None:
        """Stop reading."""
        self._closed.set()

    def _add(self, shares: Array) -> None:
        width, height = self._screen()[2:]
        self._points.append((lsl.now_s(), SCREEN_DEGREES * shares[0], SCREEN_DEGREES * shares[1] * height / width))

    def _serve(self) -> None:
        while True:
            try:
                self._read()
            except Exception:  # whatever a tracker does, spelling goes on by EEG alone
                logging.getLogger(__name__).debug("The eye tracker was lost.", exc_info=True)
            if self._closed.wait(_RETRY_S):
                return

    @abstractmethod
    def _read(self) -> None: ...


class PointerTracker(_LiveTracker):
    """A tracker that moves the mouse pointer."""

    def _read(self) -> None:
        from pynput.mouse import Controller

        mouse = Controller()
        while not self._closed.wait(_POLL_S):
            left, top, width, height = self._screen()
            self._add((np.array(mouse.position) - (left, top)) / (width, height))


class LslTracker(_LiveTracker):
    """The LSL stream of that name, or without a name the only one of type Gaze."""

    def __init__(self, screen: Screen, name: str = "") -> None:
        self._name = name
        super().__init__(screen)

    def _read(self) -> None:
        found = gaze_streams(self._name)
        missing = f"The eye tracker '{self._name}' is not there. Start its LSL program." * bool(
            self._name and not found
        )
        self.notice = _SEVERAL if len(found) > 1 else missing
        if len(found) == 1:
            with closing(_Inlet(found[0])) as inlet:
                if inlet.channels:
                    self._follow(inlet)
                else:
                    self.notice = f"The stream '{found[0].name}' names no gaze. Label two channels gaze_x and gaze_y."

    def _follow(self, inlet: "_Inlet") -> None:
        heard_s = lsl.now_s()
        while not self._closed.wait(_POLL_S) and lsl.now_s() < heard_s + _SILENT_S:
            if len(samples := inlet.pull()):
                heard_s, shares = lsl.now_s(), inlet.channels.shares(samples, self._screen()[2:])
                if len(seen := shares[np.isfinite(shares).all(axis=1)]):
                    self._add(seen[-8:].mean(axis=0))


def gaze_streams(name: str = "") -> list[lsl.Found]:
    """Return the streams of that name, or without one those of an eye tracker's type."""
    streams = lsl.list_streams()
    return [each for each in streams if (each.name == name if name else each.type.lower() in ("gaze", "eyetracker"))]


class _Inlet:
    """An open stream of gaze, with the columns that hold it."""

    def __init__(self, found: lsl.Found) -> None:
        self._inlet: Any = lsl.library().StreamInlet(found.info, max_buflen=2, recover=False)
        self.channels = GazeChannels(lsl.channels_of(self._inlet.info(_SILENT_S)))

    def pull(self) -> Array:
        return np.array(self._inlet.pull_chunk(0.0)[0], float)

    def close(self) -> None:
        self._inlet.close_stream()
