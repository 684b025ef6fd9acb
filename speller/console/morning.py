"""The start with one click: wait for the amplifier, show what needs mending, and begin."""

import math
import time
from collections.abc import Callable

from PyQt6.QtWidgets import QWidget

from speller.console.widgets import button, label, row

_SETTLING_S = 3.0
_MENDING_S = 45.0  # after that it begins anyway: a poor electrode is better than no keyboard


class Morning(QWidget):
    """A line above the signal. It is shown for as long as it waits."""

    def __init__(self, begin: Callable[[], None]) -> None:
        super().__init__()
        self.text, self._begin = label(role="morning"), begin
        self.setLayout(layout := row((self.text, 1), button("Start now", self._go), button("Not now", self.hide)))
        layout.setContentsMargins(0, 0, 0, 0)
        self.hide()

    def wait(self, name: str, at_once: bool) -> None:
        """`at_once`: nobody is there to mend anything."""
        self._name, self._patience_s = name, 0.0 if at_once else _MENDING_S
        self._arrived_s = self._good_s = math.inf
        self.show()
        self.judge(None)

    def judge(self, faults: list[str] | None) -> None:
        if self.isHidden():
            return
        now_s = time.monotonic()
        self._arrived_s = math.inf if faults is None else min(self._arrived_s, now_s)
        self._good_s = min(self._good_s, now_s) if faults == [] else math.inf
        left_s = min(self._good_s + _SETTLING_S, self._arrived_s + self._patience_s) - now_s
        if faults is None:
            self.text.setText(f"Waiting for {self._name}'s amplifier. Switch it on; the keyboard then opens by itself.")
        elif left_s > 0:
            advice = " ".join(faults) or "Every electrode is good."
            self.text.setText(f"{advice} {self._name}'s keyboard opens in {math.ceil(left_s)} s.")
        else:
            self._go()

    def _go(self) -> None:
        self.hide()
        self._begin()
