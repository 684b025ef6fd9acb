"""The list of signals: LSL streams, amplifiers that are read directly, and the simulated participant."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QComboBox, QLineEdit, QWidget

from speller.acquisition.amplifiers import board_ids, place_kind
from speller.acquisition.finding import is_among
from speller.acquisition.lsl import Found
from speller.console.state import SIMULATED
from speller.console.widgets import row

_AMPLIFIER = "--amplifier="


class SignalPicker(QWidget):
    """A list of EEG sources. `picked` carries the option that names one to a run, such as `--stream=NAME`."""

    picked = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.signals, self.place = QComboBox(), QLineEdit()
        self.signals.setPlaceholderText("Choose a signal")
        self.signals.setMaxVisibleItems(20)
        self.signals.activated.connect(self._pick_afresh)
        self.place.returnPressed.connect(self._pick)
        self.place.hide()
        self.setLayout(layout := row((self.signals, 1), (self.place, 1)))
        layout.setContentsMargins(0, 0, 0, 0)

    def offer(self, streams: dict[str, Found], chosen: str) -> None:
        """List the signals, and select `chosen`. A chosen stream that is not there stays, marked as missing."""
        items = {f"--stream={handle}": f"LSL stream {stream}" for handle, stream in streams.items()}
        if chosen.startswith("--stream=") and chosen not in items:
            name = chosen.partition("=")[2]
            items[chosen] = f"LSL stream '{name}'" + " (missing)" * (not is_among(name, streams.values()))
        items[SIMULATED] = "Simulated participant (no amplifier)"
        items |= {
            f"{_AMPLIFIER}{name}": f"Amplifier: {name}{'' if place_kind(name) else ' (simulated)'}"
            for name in board_ids()
        }
        listed, _, place = chosen.partition(":") if chosen.startswith(_AMPLIFIER) else (chosen, "", "")
        self.signals.clear()
        for signal, text in items.items():
            self.signals.addItem(text, signal)
        self.signals.setCurrentIndex(self.signals.findData(listed))
        self._ask_place(place)

    def _ask_place(self, place: str) -> None:
        signal = self.signals.currentData() or ""
        kind = place_kind(signal.removeprefix(_AMPLIFIER)) if signal.startswith(_AMPLIFIER) else ""
        self.place.setPlaceholderText(f"Its {kind}, if needed; then Enter")
        self.place.setText(place)
        self.place.setVisible(bool(kind))

    def _pick_afresh(self) -> None:
        self._ask_place("")
        self._pick()

    def _pick(self) -> None:
        place = self.place.text().strip()
        self.picked.emit(self.signals.currentData() + f":{place}" * bool(place))
