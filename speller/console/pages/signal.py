"""Step 2: choose the EEG, and see that every electrode is good."""

import math
import threading
import time
from functools import partial

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from speller.acquisition import finding, lsl, quality
from speller.acquisition.inputs import Input
from speller.acquisition.source import Source
from speller.acquisition.stamps import measured_rate_hz
from speller.console.head_map import HeadMap
from speller.console.jobs import Background
from speller.console.pages.page import Page
from speller.console.remedies import for_console
from speller.console.signal_picker import SignalPicker
from speller.console.state import SIMULATED, State
from speller.console.traces import Traces
from speller.console.widgets import button, column, label, row
from speller.rig.devices import open_source, remember_channels
from speller.simulation.participant import Traits
from speller.simulation.simulated_time import SimulatedWorld
from stimuli.board.link import likely_ports
from stimuli.errors import SpellerError

_RETRY_S = 2.0
_TICK_S = 0.2


class SignalPage(Page):
    """The page that picks the EEG source, shows its traces and electrodes, and names or excludes channels."""

    title = "Signal"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.picker, self.channels, self.head, self._traces = SignalPicker(), QTableWidget(0, 2), HeadMap(), Traces()
        self.summary, self._board = label("Looking for streams…", "quiet"), label(role="quiet")
        self._offered: tuple[list[str], str | None] = ([], None)
        self._retry_s, self._port = math.inf, threading.Lock()
        self._source: Source | None = None
        self._world: SimulatedWorld | None = None
        self._opening = 0  # counts requests, so that a late answer to an old one is dropped
        self._background, self._timer = Background(self), QTimer(self)
        self._background.failed.connect(self.problem)
        self._timer.timeout.connect(self._tick)
        self.picker.picked.connect(self._open)
        self.channels.setHorizontalHeaderLabels(["Use, and name", "State"])
        if header := self.channels.horizontalHeader():
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.channels.setTabKeyNavigation(False)
        self.channels.itemChanged.connect(self._remember)
        self.primary = button("Use this signal", self._use, "primary")
        top = row((self.picker, 1), button("Look again", self._search))
        middle = row((self._traces, 5), (column((self.head, 3), (self.channels, 2)), 3))
        self.setLayout(column(top, (middle, 1), row((column(self.summary, self._board), 1), self.primary)))

    @property
    def live_source(self) -> Source | None:
        """The amplifier or stream that the page has open."""
        return None if self._world else self._source

    def lacks(self) -> str:
        return self.state.lacks_person()

    def enter(self) -> None:
        self._timer.start(round(1000 * _TICK_S))
        self._search()

    def leave(self) -> None:
        self._timer.stop()
        self._close()

    def _use(self) -> None:
        self.state.remember_signal()
        self.advanced.emit()

    def _search(self) -> None:
        self._retry_s = math.inf
        self._background.call(lambda: (finding.offered(), likely_ports()), lambda found: self._list(*found))

    def _list(self, streams: dict[str, lsl.Found], ports: list[str]) -> None:
        """Offer the streams that were found, and open or await the chosen signal.

        The default is the first EEG stream: only the operator ever chooses a simulation.
        """
        self._board.setText(
            f"LED board: plugged in at {', '.join(ports)}." if ports else "LED board: none is plugged in."
        )
        if not self._timer.isActive():
            return
        first_eeg = next((f"--stream={handle}" for handle, stream in streams.items() if stream.is_eeg), "")
        chosen = self.state.signal or first_eeg
        if self._offered != (offered := (list(streams), chosen)):  # else leave the list be: it may be open
            self._offered = offered
            self.picker.offer(streams, chosen)
        if not chosen:
            self._wait("No LSL stream is there yet. Start its program, or choose an amplifier or the simulation above.")
        elif chosen.startswith("--stream=") and not finding.is_among(
            name := chosen.partition("=")[2], streams.values()
        ):
            self._wait(f"Waiting for '{name}'. Switch the amplifier on, and start its program.")
        elif not self._source:
            self._open(chosen)

    def _wait(self, reason: object) -> None:
        self._close()
        self.summary.setText(for_console(str(reason)))
        self._retry_s = time.monotonic() + _RETRY_S

    def _open(self, signal: str) -> None:
        self._close()
        self._retry_s, self._offered = math.inf, (self._offered[0], signal)
        self.state.signal = signal
        self.changed.emit()
        self.summary.setText("Connecting…")
        if signal == SIMULATED:
            self._world = SimulatedWorld(Traits())
            self._opened(self._opening, self._world.source)
        else:
            self._background.call(self._connect, partial(self._opened, self._opening))

    def _connect(self) -> Source | SpellerError:
        try:
            with self._port:
                return open_source((self.state.eeg or Input()).open())
        except SpellerError as error:
            return error

    def _opened(self, request: int, source: Source | SpellerError) -> None:
        if isinstance(source, SpellerError):
            if request == self._opening:
                self._wait(source)
            return
        if request != self._opening:
            source.close()
            return
        self._source = source
        self.channels.blockSignals(True)
        self.channels.setRowCount(len(source.montage.names))
        for index, name in enumerate(source.montage.names):
            item, state = QTableWidgetItem(name), QTableWidgetItem("left out")
            item.setCheckState(Qt.CheckState.Checked if name in source.montage.eeg else Qt.CheckState.Unchecked)
            state.setFlags(Qt.ItemFlag.ItemIsEnabled)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled if self._world else item.flags())
            self.channels.setItem(index, 0, item)
            self.channels.setItem(index, 1, state)
        self.channels.blockSignals(False)

    def _close(self) -> None:
        """Close the source and clear its views at once, since a run may be about to want the amplifier's port."""
        self._opening += 1
        if self._source:
            self._source.close()
        self._source = self._world = None
        self.channels.setRowCount(0)
        self.head.set_states({})
        self._traces.clear()

    def _remember(self, item: QTableWidgetItem) -> None:
        cells = [cell for index in range(self.channels.rowCount()) if (cell := self.channels.item(index, 0))]
        if item.column() == 0 and self._source:
            excluded = [cell.text() for cell in cells if cell.checkState() == Qt.CheckState.Unchecked]
            remember_channels(self._source, [cell.text() for cell in cells], excluded)
            QTimer.singleShot(0, partial(self._open, self.state.signal))  # not while this cell is being handled

    def _tick(self) -> None:
        if time.monotonic() > self._retry_s:
            self._search()
        if self._world:
            self._world.sleep(_TICK_S)
        if not (source := self._source) or not source.montage.eeg:
            return
        eeg, names = source.recent_eeg(4.0), source.montage.eeg
        unit, microvolts = quality.assumed_unit(eeg, source.rate_hz)
        states = quality.electrode_states(eeg, source.rate_hz)
        self._traces.draw(eeg * microvolts, source.rate_hz, names)
        self.head.set_states(dict(zip(names, states)))
        for index, state in zip(source.montage.columns(names), states):
            if cell := self.channels.item(index, 1):
                cell.setText(state)
        advice = " ".join([*quality.describe(names, states), *source.notes])[:260] or "Every electrode is good."
        advice = f"SIMULATED, and nobody's EEG. {advice}" if self.state.simulated else advice
        self.summary.setText(
            source.fault or f"{measured_rate_hz(source.recent(8)[0]):.1f} Hz, taken as {unit}. {advice}"
        )
