"""The names, places and earlier writing from which a person's suggestions learn."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QDialog, QFileDialog, QLineEdit, QListWidget, QWidget

from speller.console.widgets import button, column, label, row
from speller.storage import vocabulary
from speller.storage.profile import Profile
from stimuli.errors import SpellerError

_ABOUT = "They are suggested from when the keyboard next opens. All of it stays on this computer."


class VocabularyDialog(QDialog):
    """Each change is saved at once."""

    def __init__(self, parent: QWidget, person: Profile) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{person.name}'s names and writing")
        self._folder, self._listed = person.folder, list[str]()
        self.new, self.entries, self.said = QLineEdit(), QListWidget(), label(_ABOUT, "quiet")
        self.new.setPlaceholderText("A person or a place, such as Dr Okafor")
        add, self.remove = button("Add", self._add), button("Remove", self._remove)
        add.setDefault(True)  # so that Enter after a name adds it
        learn = button("Learn from their writing…", self._choose_files)
        buttons = row(learn, self.remove, None, button("Close", self.accept, "primary"))
        self.setLayout(column(row((self.new, 1), add), (self.entries, 1), self.said, buttons))
        self.resize(620, 460)
        self._list()

    def learn_from(self, path: Path) -> None:
        """Learn from a text file that the person wrote."""
        self._change(lambda own: own.learn_from(path))

    def _add(self) -> None:
        self._change(lambda own: own.add_names([self.new.text()]))
        self.new.clear()

    def _remove(self) -> None:
        if (at := self.entries.currentRow()) >= 0:
            self._change(lambda own: own.remove(self._listed[at]))

    def _choose_files(self) -> None:
        for name in QFileDialog.getOpenFileNames(self, "Text that they wrote", "", "Plain text (*.txt *.md)")[0]:
            self.learn_from(Path(name))

    def _change(self, edit: Callable[[vocabulary.Vocabulary], None]) -> None:
        try:
            with vocabulary.editing(self._folder) as own:
                edit(own)
            self.said.setText(_ABOUT)
        except (SpellerError, OSError) as error:
            self.said.setText(str(error))
        self._list()

    def _list(self) -> None:
        own = vocabulary.load(self._folder)
        names = sorted(own.names, key=str.casefold)
        self._listed = [*names, *own.sources]
        self.entries.clear()
        self.entries.addItems([*names, *(f"{name}: {each.words} words" for name, each in own.sources.items())])
