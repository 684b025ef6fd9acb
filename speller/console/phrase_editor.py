"""A person's phrases, category by category."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QDialog, QLineEdit, QListWidget, QPlainTextEdit, QWidget

from speller.console.widgets import button, column, label, row
from speller.storage.phrase_book import Phrase

_FIRST_PAGE = "On the first page"


class PhraseEditor(QDialog):
    """A dialog that edits phrases as lines of text, one category at a time."""

    def __init__(self, parent: QWidget, title: str, phrases: Sequence[Phrase]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._texts = {"": ""}  # by category
        for text, category in phrases:
            self._texts[category] = f"{self._texts.get(category, '')}{text}\n"
        self.categories, self.lines, self.new = QListWidget(), QPlainTextEdit(), QLineEdit()
        self.categories.addItems([category or _FIRST_PAGE for category in self._texts])
        self.categories.currentRowChanged.connect(lambda: self.lines.setPlainText(self._texts[self._category]))
        self.categories.setCurrentRow(0)
        self.lines.setTabChangesFocus(True)
        self.lines.textChanged.connect(lambda: self._texts.update({self._category: self.lines.toPlainText()}))
        self.new.setPlaceholderText("A new category, such as Care")
        add, self.save = button("Add", self._add), button("Save", self.accept, "primary")
        add.setDefault(True)  # so that Enter after a name adds it
        left = column(label("Categories", "heading"), self.categories, row((self.new, 1), add))
        right = column(label("Phrases, one a line", "heading"), self.lines)
        advice = label("A category is one key on the phrase page. An empty one is dropped.", "quiet")
        self.setLayout(column(row((left, 2), (right, 3)), row((advice, 1), button("Cancel", self.reject), self.save)))
        self.resize(820, 480)

    @property
    def phrases(self) -> list[Phrase]:
        """The phrases as they now stand in the dialog, one for each line, in order of category."""
        return [Phrase(line, category) for category, text in self._texts.items() for line in text.splitlines()]

    @property
    def _category(self) -> str:
        return list(self._texts)[self.categories.currentRow()]

    def _add(self) -> None:
        name = " ".join(self.new.text().split())
        if name not in self._texts:
            self._texts[name] = ""
            self.categories.addItem(name)
        self.categories.setCurrentRow(list(self._texts).index(name))
        self.new.clear()
        self.lines.setFocus()
