"""The signal beside a run, from the little of it that the run passes on."""

from typing import Any

import numpy as np
from PyQt6.QtWidgets import QWidget

from speller.console.head_map import HeadMap
from speller.console.traces import Traces
from speller.console.widgets import column


class RunSignal(QWidget):
    """A narrow panel with the head map and the traces of a run that is going on."""

    def __init__(self) -> None:
        super().__init__()
        self.head, self._traces = HeadMap(), Traces(with_spectrum=False)
        self.head.setMinimumSize(170, 170)
        self._traces.setMinimumHeight(110)
        self.setLayout(layout := column((self.head, 4), (self._traces, 3)))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setFixedWidth(300)

    def take(self, update: dict[str, Any]) -> None:
        """Draw the electrode states and the EEG of a run's `signal` event."""
        self.head.set_states(update["states"])
        if len(update["eeg"]) > 1:
            self._traces.draw(np.array(update["eeg"]), update["hz"], update["names"])
