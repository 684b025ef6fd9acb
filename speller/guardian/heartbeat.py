"""Tells a service outside that the person could call, so that it notices a computer that has died."""

import threading
import time
from collections.abc import Callable
from http.client import HTTPException
from urllib.request import urlopen

PERIOD_S = 30.0
_LOOK_S, _TIMEOUT_S = 0.5, 10.0


class Heartbeat:
    """Fetches a URL regularly, but only while `can_call` holds."""

    def __init__(self, url: str, can_call: Callable[[], bool]) -> None:
        self.trouble = ""
        self._url, self._can_call, self._closed = url, can_call, threading.Event()
        if url:
            threading.Thread(target=self._serve, name="heartbeat", daemon=True).start()

    def close(self) -> None:
        """Fetch no more."""
        self._closed.set()

    def _serve(self) -> None:
        due_s = 0.0
        while not self._closed.wait(_LOOK_S):
            if time.monotonic() >= due_s and self._can_call():
                due_s = time.monotonic() + PERIOD_S
                self.trouble = "" if fetch(self._url) else "The heartbeat service was not reached. Check the network."


def fetch(url: str) -> bool:
    """Fetch the URL once, and return whether the service answered well."""
    try:
        with urlopen(url, timeout=_TIMEOUT_S):
            return True
    except (OSError, ValueError, HTTPException):
        return False
