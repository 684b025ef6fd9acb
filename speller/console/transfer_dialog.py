"""Carries a person to or from another computer, and sets up their daily backup."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QCheckBox, QDialog, QFileDialog, QListWidget, QListWidgetItem, QWidget

from speller.console.jobs import Background
from speller.console.remedies import for_console
from speller.console.state import State
from speller.console.widgets import button, column, confirm, label, panel, row
from speller.log import LOG
from speller.storage import archive, backups, carried_settings, transfer
from stimuli.errors import SpellerError

_WIDTH = 720
_FILES = "An exported person (*.zip)"
_CARRIED = (
    "One file holds a person's calibrations, text, words, phrases and settings, but not their phones. "
    "Whoever has it can read their text."
)
_OFF = "These came with the import, and are off. They start programs, name places or pass on what is typed."


class TransferDialog(QDialog):
    """Exports and backs up the chosen person, and imports another. The work is done in a thread."""

    def __init__(self, parent: QWidget, state: State) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export, import, backup")
        self._state, self._background = state, Background(self)
        self._background.failed.connect(self._fail)
        self.recordings, self.waiting = QCheckBox("With recordings, which are large"), QListWidget()
        self.waiting.setWordWrap(True)
        self.waiting.setFixedHeight(96)
        self.said, self.backup = label(), label(role="quiet")
        self._export, self._stop = button("Export…", self._choose_file), button("Stop", lambda: self.back_up_to(None))
        self._own = panel(
            column(
                label("Daily backup", "heading"),
                self.backup,
                row(button("Choose a folder…", self._choose_folder), self._stop, None),
            )
        )
        self.turn_on = button("Turn on those that are ticked, and forget the rest", self._settle)
        self._confirming = panel(
            column(label("Tick what you trust", "heading"), label(_OFF, "quiet"), self.waiting, row(self.turn_on, None))
        )
        carrying = row(button("Import…", self._choose_import), self._export, self.recordings, None)
        close = button("Close", self.accept, "primary")
        close.setDefault(True)
        parts = label("Another computer", "heading"), label(_CARRIED, "quiet"), carrying, self._own, self._confirming
        self.setLayout(column(*parts, None, self.said, row(None, close)))
        self.setMinimumWidth(_WIDTH)
        self._finish("")

    def export_to(self, path: Path) -> None:
        """Write the chosen person to a file."""
        work = partial(transfer.export_person, self._state.person, path, self.recordings.isChecked())
        self._begin("Exporting…", work, lambda _: self._finish(f"Exported to {path}."))

    def import_from(self, path: Path) -> None:
        """Add the person in a file and choose them. It asks before it replaces anybody."""
        self._begin("Reading…", partial(archive.read_manifest, path), partial(self._import, path))

    def back_up_to(self, folder: Path | None) -> None:
        """Make a first backup in this folder and one daily from then on, or with None make no more."""
        work = partial(backups.choose_folder, self._state.person, folder)
        self._begin("Backing up…" if folder else "", work, lambda _: self._finish(""))

    def reject(self) -> None:
        """Close, but not in the middle of the work."""
        if self.isEnabled():
            super().reject()

    def _choose_file(self) -> None:
        usual = f"{backups.file_stem(self._state.person.name)}.zip"
        if name := QFileDialog.getSaveFileName(self, "Export to", str(Path.home() / usual), _FILES)[0]:
            self.export_to(Path(name if Path(name).suffix else f"{name}.zip"))

    def _choose_import(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "An export or a backup", str(Path.home()), _FILES)[0]:
            self.import_from(Path(name))

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "A folder for backups, best on another drive"):
            self.back_up_to(Path(name))

    def _import(self, path: Path, manifest: archive.Manifest) -> None:
        self._finish("")
        name = manifest.facts.name
        question = (
            f"{name} is on this computer already. Replace their text, words, calibrations and settings with those of "
            f"{manifest.made[:10]}? Their recordings and phones stay."
        )
        if not (replace := transfer.is_here(name)) or confirm(self, "Replace a person", question, "Replace"):
            self._begin("Importing…", partial(transfer.import_person, path, None, replace), self._take)

    def _take(self, imported: transfer.Imported) -> None:
        self._state.choose_person(imported.profile)
        self._finish("\n".join([f"Imported {imported.profile.name}.", *imported.notes]))

    def _settle(self) -> None:
        items = filter(None, map(self.waiting.item, range(self.waiting.count())))
        ticked = [item.data(Qt.ItemDataRole.UserRole) for item in items if item.checkState() == Qt.CheckState.Checked]
        self._begin("", partial(carried_settings.settle, self._state.person, ticked), self._settled)

    def _settled(self, _: None) -> None:
        self._state.choose_person(self._state.person)
        self._finish("Saved.")

    def _begin(self, text: str, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        self.said.setText(text)
        self.setEnabled(False)
        self._background.call(work, done)

    def _fail(self, error: Exception) -> None:
        LOG.error("An export or import failed.", exc_info=error)
        reason = error.strerror if isinstance(error, OSError) else type(error).__name__
        known = isinstance(error, SpellerError)
        self._finish(for_console(str(error)) if known else f"That failed ({reason}). Check the drive, and try again.")

    def _finish(self, text: str) -> None:
        """Say how the work ended, and show what is stored now."""
        self.setEnabled(True)
        self.said.setText(text)
        person = self._state.profile
        for part in (self._export, self.recordings, self._own):
            part.setVisible(bool(person))
        self.waiting.clear()
        if person:
            self.backup.setText(backups.in_words(person))
            self._stop.setVisible(bool(person.facts.backup_folder))
            for name, value in person.facts.unconfirmed.items():
                item = QListWidgetItem(carried_settings.described(name, value), self.waiting)
                item.setData(Qt.ItemDataRole.UserRole, name)
                item.setCheckState(Qt.CheckState.Unchecked)
        self._confirming.setVisible(bool(self.waiting.count()))
        if layout := self.layout():
            layout.activate()
        self.resize(_WIDTH, self.heightForWidth(_WIDTH))  # `adjustSize` would stop at two thirds of the screen
