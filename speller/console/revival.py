"""Brings free spelling back after a crash, and calls for help where it stays away."""

import math
import time
from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from speller.feedback.alarm import Alarm
from speller.loop.session import LOST_INPUT_S

_RETRY_MS = 2000


class Revival(QObject):
    """Stands in for the run's alarm while there is no run."""

    calling = pyqtSignal(str)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._alarm, self._retry, self._watch = Alarm(), QTimer(self), QTimer(self)
        self._again: Callable[[], object] = lambda: None
        self._alarm_s, self._asked = math.inf, False
        self.active = False
        self._retry.setSingleShot(True)
        self._retry.timeout.connect(lambda: self._again())
        self._watch.timeout.connect(self._check)

    def lost(self, again: Callable[[], object] = lambda: None, calling: bool = False) -> None:
        """The person cannot type. Failures in a row count from the first."""
        if not self.active:
            self.active, self._alarm_s = True, time.monotonic() + LOST_INPUT_S
            self._watch.start(500)
        if calling:
            self._asked = True
            self._ring("is calling for help")
        self._again = again
        self._retry.start(_RETRY_MS)

    def end(self) -> bool:
        """Returns whether a call of the person's own is still unanswered."""
        asked, self.active = self._asked, False
        self._retry.stop()
        self._watch.stop()
        self.silence()
        return asked

    def silence(self) -> None:
        if self._alarm.sounding:
            self.calling.emit("")
        self._alarm.silence()
        self._asked = False

    def _check(self) -> None:
        if time.monotonic() > self._alarm_s:
            self._alarm_s = math.inf
            self._ring("cannot type or call")

    def _ring(self, why: str) -> None:
        self._alarm.sound()
        self.calling.emit(why)
