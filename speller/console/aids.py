"""The set-up's tab for what helps a person besides their keyboard: an eye tracker, the microphone and programs."""

from collections.abc import Callable

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QCheckBox, QWidget

from speller.console import dials
from speller.console.jobs import Command
from speller.console.shortcut_dialog import ShortcutDialog
from speller.console.state import State
from speller.console.widgets import button, column, confirm
from speller.listening import model

_LISTENS = "Hear the partner, by microphone"


class AidsForm(QWidget):
    """`choose` is given the changed settings by their dotted names, and `news` is emitted with what came of it."""

    news = pyqtSignal(str)

    def __init__(self, state: State, choose: Callable[[dict[str, str]], None]) -> None:
        super().__init__()
        self._state, self._choose = state, choose
        self.eyes, self.listens, self._fetching = dials.DialForm(choose), QCheckBox(_LISTENS), Command(self)
        self.listens.clicked.connect(self._switch_microphone)
        self._fetching.update.connect(lambda update: self.listens.setText(f"Fetching: {update['megabytes']} MB"))
        self._fetching.ended.connect(self._fetched)
        self.setLayout(
            layout := column(self.eyes, self.listens, button("Programs and shortcuts…", self._edit_shortcuts))
        )
        layout.setContentsMargins(0, 0, 0, 0)

    def refresh(self) -> None:
        """Show the chosen person's settings."""
        own = self._state.person.facts.preferences.listen
        self.eyes.offer(dials.EYES if self._state.keyboard.takes_gaze else {}, self._state.choices)
        self.listens.setChecked(self._state.settings.prediction.listen if own is None else own)

    def _switch_microphone(self, is_on: bool) -> None:
        if not is_on or model.is_ready():
            self._listen(is_on)
        elif confirm(self, "Speech model", model.QUESTION, "&Fetch it"):
            self.listens.setEnabled(False)
            self._fetching.start(["model", "--listening", "--yes", "--from-console"])
        self.refresh()

    def _fetched(self, error: str) -> None:
        self.listens.setText(_LISTENS)
        self.listens.setEnabled(True)
        self.news.emit(error or "The speech model is here. Tick the box to switch the microphone on.")

    def _listen(self, is_on: bool) -> None:
        self._choose({"prediction.listen": "true" * is_on})
        self.news.emit("The microphone is on while they spell, and the screen says so. No sound is kept." * is_on)

    def _edit_shortcuts(self) -> None:
        if (dialog := ShortcutDialog(self, self._state.settings.computer.shortcuts)).exec():
            self._choose({"computer.shortcuts": dialog.choice})
