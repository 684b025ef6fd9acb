"""The programs and shortcuts that the person can choose on their computer page."""

import json
import os
import shlex
import shutil
from collections.abc import Sequence

from PyQt6.QtWidgets import QCheckBox, QComboBox, QDialog, QLineEdit, QListWidget, QWidget

from speller.console.widgets import button, column, label, row
from speller.desktop import parse_chord
from speller.settings.schema import Shortcut, validated
from stimuli.errors import SpellerError

_ABOUT = "They find these under Computer, then Programs, from when the keyboard next opens."
_EXAMPLES = {"Starts a program": "thunderbird", "Presses keys": "ctrl+n"}


class ShortcutDialog(QDialog):
    """When it is accepted, `choice` is the list as the setting `computer.shortcuts` takes it."""

    def __init__(self, parent: QWidget | None, shortcuts: Sequence[Shortcut]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Programs and shortcuts")
        self._shortcuts, self.entries, self.said = list(shortcuts), QListWidget(), label(_ABOUT, "quiet")
        self.name, self.kind, self.action, self.asks = QLineEdit(), QComboBox(), QLineEdit(), QCheckBox("Ask first")
        self.name.setPlaceholderText("Its key's name")
        self.kind.currentTextChanged.connect(lambda kind: self.action.setPlaceholderText(_EXAMPLES[kind]))
        self.kind.addItems(_EXAMPLES)
        self.add = button("Add", self._add)
        self.add.setDefault(True)
        new = row((self.name, 1), self.kind, (self.action, 2), self.asks, self.add)
        buttons = row(
            button("Remove", self._remove), None, button("Cancel", self.reject), button("Save", self.accept, "primary")
        )
        self.setLayout(column(new, (self.entries, 1), self.said, buttons))
        self.resize(820, 440)
        self._list()

    @property
    def choice(self) -> str:
        """The shortcuts as TOML, or "" if there are none."""
        tables = (
            ", ".join(f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in each)
            for each in self._shortcuts
        )
        return f"[{', '.join(f'{{{table}}}' for table in tables)}]" if self._shortcuts else ""

    def _add(self) -> None:
        try:
            self._shortcuts.append(self._entered())
        except SpellerError as error:
            self.said.setText(str(error))
            return
        self.name.clear()
        self.action.clear()
        self.said.setText(_ABOUT)
        self._list()

    def _entered(self) -> Shortcut:
        name, action = self.name.text().strip(), self.action.text().strip()
        if not (name and action):
            raise SpellerError("Give the key a name, and say what it does.")
        does = {"keys": str(parse_chord(action))} if self.kind.currentIndex() else {"program": _arguments(action)}
        return validated(Shortcut, {"label": name, "ask": self.asks.isChecked(), **does}, "It was not added")

    def _remove(self) -> None:
        if (at := self.entries.currentRow()) >= 0:
            del self._shortcuts[at]
            self._list()

    def _list(self) -> None:
        self.entries.clear()
        self.entries.addItems(
            f"{each.label}:  {each.keys or shlex.join(each.program)}{'  (asks first)' * each.ask}"
            for each in self._shortcuts
        )


def _arguments(command: str) -> list[str]:
    """Split a command into a program and its arguments. No shell ever reads it."""
    try:
        arguments = [each.strip('"') for each in shlex.split(command, posix=os.name == "posix")]
    except ValueError as error:
        raise SpellerError("A quotation mark is not closed. Put a pair around a path that has spaces.") from error
    if not shutil.which(arguments[0]):
        raise SpellerError(f"There is no program '{arguments[0]}'. Give its whole path, in quotation marks.")
    return arguments
