"""The marker stream, for LabRecorder and other listeners."""

import json
from collections.abc import Mapping
from functools import cache
from typing import Any

from speller.acquisition import lsl

_JOINING_S = 3.0  # a listener that waits for the stream finds it well within this


class Publisher:
    """An LSL outlet that sends markers as JSON."""

    def __init__(self) -> None:
        pylsl = lsl.library()
        info = pylsl.StreamInfo(lsl.MARKER_STREAM, "Markers", 1, 0, pylsl.cf_string, lsl.MARKER_STREAM)
        self._outlet, self._opened_s = pylsl.StreamOutlet(info), lsl.now_s()
        self._unheard: dict[str, tuple[float, Mapping[str, Any]]] = {}

    def await_listener(self) -> None:
        """Wait until there is a listener, or the stream has been open long enough for one to find it."""
        self._outlet.wait_for_consumers(max(0.0, self._opened_s + _JOINING_S - lsl.now_s()))

    def send(self, time_s: float, marker: Mapping[str, Any]) -> None:
        """Send a marker, if anybody listens.

        The marker `run` is kept for the first listener, since the other markers cannot be read without it.
        """
        if self._outlet.have_consumers():
            for at_s, each in (*self._unheard.values(), (time_s, marker)):
                self._outlet.push_sample([json.dumps(each)], at_s)
            self._unheard.clear()
        elif marker["event"] == "run":
            self._unheard["run"] = time_s, marker


@cache
def publisher() -> Publisher:
    """Return the process's one publisher.

    A listener stays with the stream that it found, through all of a study's runs.
    """
    return Publisher()
