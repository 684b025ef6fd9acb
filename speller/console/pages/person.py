"""Step 1: choose or add a person, and see what is stored about them."""

from pathlib import Path

from PyQt6.QtWidgets import QFileDialog, QLineEdit, QListWidget

from speller.console.pages.page import Page
from speller.console.phrase_editor import PhraseEditor
from speller.console.state import State
from speller.console.transfer_dialog import TransferDialog
from speller.console.vocabulary_dialog import VocabularyDialog
from speller.console.widgets import ask, button, column, confirm, label, panel, row
from speller.rig import shortcuts
from speller.settings.files import load_wording
from speller.storage import calibrations, documents, phrase_book, writing
from speller.storage.profile import Profile, delete_folder, everyone

_SHOWN = 3


class PersonPage(Page):
    """The page that lists, adds and deletes people, and shows their calibrations, words and history."""

    title = "Person"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.name, self._people, self._words = QLineEdit(), QListWidget(), QListWidget()
        self.name.setPlaceholderText("A new person's name")
        self.name.returnPressed.connect(self._go_on)
        self.name.textChanged.connect(
            lambda text: self.primary.setText("Add this person" if text.strip() else "Continue")
        )
        self._people.currentTextChanged.connect(self._choose)
        self._people.itemActivated.connect(self._go_on)
        self._facts = {name: label() for name in ("Calibrations", "Frequency plan", "History")}
        self.primary = button("Continue", self._go_on, "primary")
        facts = column(*(part for name, text in self._facts.items() for part in (label(name, "heading"), text)), None)
        words = column(label("Words learned", "heading"), self._words, button("Forget this word", self._forget_word))
        self.phrases = button("Edit phrases…", self._edit_phrases)
        self.damaged = button("Delete the damaged profile…", self._delete_damaged)
        self._damaged: dict[Path, str] = {}
        self.shortcut = button("Make a desktop icon…", self._make_shortcut)
        actions = row(
            self.phrases,
            button("Names and writing…", lambda: VocabularyDialog(self, self.state.person).exec()),
            button("Documents…", self._save_documents),
            button("Reset adaptation…", self._reset),
            button("Delete person…", self._delete),
            None,
        )
        self._details = panel(column(row((facts, 3), (words, 1)), actions))
        self._welcome = label("Type a name and press Enter, or choose somebody from the list.", "large")
        people = column(self.name, self._people)
        self.setLayout(
            column(
                (row((people, 1), (column(self._welcome, self._details), 3)), 1),
                row(self.shortcut, button("Export, import, backup…", self._transfer), self.damaged, None, self.primary),
            )
        )

    def enter(self) -> None:
        chosen, (profiles, self._damaged) = self.state.profile, everyone()
        self._people.blockSignals(True)
        self._people.clear()
        self._people.addItems([profile.name for profile in profiles])
        self._people.setCurrentRow(
            next((at for at, each in enumerate(profiles) if chosen and each.name == chosen.name), -1)
        )
        self._people.blockSignals(False)
        self.problem.emit(" ".join(self._damaged.values()))
        self.damaged.setVisible(bool(self._damaged))
        self._describe()

    def focus(self) -> None:
        self.name.setFocus()

    def _go_on(self) -> None:
        if self.name.text().strip():
            self.state.choose_person(Profile.open(self.name.text(), create=True))
            self.name.clear()
        self.advanced.emit()

    def _choose(self, name: str) -> None:
        self.state.choose_person(Profile.open(name))
        self._describe()
        self.changed.emit()

    def _describe(self) -> None:
        person = self.state.profile
        self._details.setVisible(bool(person))
        self._welcome.setVisible(not person)
        if not person:
            return
        made = [
            f"{_day(c.about.made)}, {c.about.kind}{', simulated' * c.about.simulated}. "
            f"{c.about.verdict.partition('.')[0]}."
            for c in calibrations.calibrations(person)
        ]
        plans = [f"{kind}: {own[-1].note}, {_day(own[-1].made)}" for kind, own in person.facts.plans.items()]
        self._facts["Calibrations"].setText("\n".join(made[-_SHOWN:]) or "None yet. Spelling can start without one.")
        self._facts["Frequency plan"].setText("\n".join(plans) or "The preset's. Screening is under Set up.")
        text = writing.load_text(person.folder)[-160:]
        history = f"{len(person.recordings())} recordings, {person.bytes_used / 1e6:.1f} MB in all."
        self._facts["History"].setText(history + (f"\nLatest text: {text}" if text else ""))
        self._words.clear()
        self._words.addItems(sorted(writing.own_words(person.folder)))

    def _forget_word(self) -> None:
        writing.forget_words(self.state.person.folder, [item.text() for item in self._words.selectedItems()])
        self._describe()

    def _edit_phrases(self) -> None:
        person, wording = self.state.person, load_wording(self.state.settings.language)
        path = phrase_book.path_of(person.folder, wording)
        title = f"{person.name}'s phrases in {wording.labels['this_language']}"
        if (editor := PhraseEditor(self, title, phrase_book.read(path))).exec():
            phrase_book.write(path, editor.phrases)

    def _save_documents(self) -> None:
        if not documents.load_all(self.state.person.folder):
            self.problem.emit("They have no documents yet. They start one under More, Messages, Documents.")
        elif name := QFileDialog.getExistingDirectory(self, "Save their documents as plain text in"):
            written = documents.export(self.state.person.folder, Path(name))
            self._facts["History"].setText(f"Saved in {name}: {', '.join(path.name for path in written)}")

    def _transfer(self) -> None:
        TransferDialog(self, self.state).exec()
        self.enter()
        self.changed.emit()

    def _make_shortcut(self) -> None:
        text = "The icon goes straight to the keyboard of whoever spelled last."
        at_login = ask(
            self, "Desktop icon", text, "&Make it", ("Also start at each login", shortcuts.starts_at_login())
        )
        if at_login is not None:
            shortcuts.make(at_login)
            self.shortcut.setText("The icon is on the desktop")

    def _delete_damaged(self) -> None:
        folder = next(iter(self._damaged))
        question = f"Delete {folder}, with any text, calibrations and recordings in it? This cannot be undone."
        if confirm(self, "Delete a damaged profile", question, "Delete"):
            delete_folder(folder)
            self.enter()

    def _reset(self) -> None:
        if confirm(
            self, "Reset adaptation", "Forget what the decoder learned while spelling? Calibrations stay.", "Reset"
        ):
            calibrations.reset_learned(self.state.person)

    def _delete(self) -> None:
        question = (
            f"Delete {self.state.person.name}, with all text, calibrations and recordings? This cannot be undone."
        )
        if confirm(self, "Delete person", question, "Delete"):
            self.state.person.delete()
            self.state.choose_person(None)
            self.enter()
            self.changed.emit()


def _day(timestamp: str) -> str:
    return timestamp[:16].replace("T", " ")
