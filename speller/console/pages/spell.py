"""Step 5: spell, and watch the text, the evidence and the signal."""

from contextlib import suppress
from functools import partial
from typing import Any

from PyQt6.QtWidgets import QCheckBox, QLineEdit

from speller.analysis.evaluation import Result, summarise
from speller.console.keyboard_view import KeyboardView
from speller.console.pages.page import RunPage
from speller.console.state import State
from speller.console.widgets import button, column, label, panel, row
from speller.language.editor import Editor
from speller.settings.files import load_wording
from speller.storage.writing import kind_of, load_text
from stimuli.errors import SpellerError

_OUTPUTS = {"output.keystrokes": "Type into other programs", "output.clipboard": "Copy to the clipboard"}
_SHOWN_CHARACTERS = 110


class SpellPage(RunPage):
    """The page that runs free or copy spelling, and shows the text, the speed and each key's evidence."""

    title = "Spell"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.text, self.figures, self.keys = label(role="typed"), label(role="large"), KeyboardView()
        self.copy, self.message = QLineEdit(), QLineEdit()
        self.copy.setPlaceholderText("Text to copy. Leave it empty for free spelling.")
        self.copy.returnPressed.connect(self.spell)
        self.message.setPlaceholderText("What you say to the person. Enter shows it; an empty line clears it.")
        self.message.returnPressed.connect(lambda: self.tell_person(self.message.text()))
        self.private = QCheckBox("Private: keep nothing")
        self.private.clicked.connect(self._choose_private)
        self._outputs = {name: QCheckBox(text) for name, text in _OUTPUTS.items()}
        for name, box in self._outputs.items():
            box.clicked.connect(partial(self._choose_output, name))
        self._before = panel(row((self.copy, 1), self.private, *self._outputs.values()))
        self._results: list[Result] = []
        self._pauses_s: list[float] = []
        self._spelled = self._is_free = False
        self.primary = button("", lambda: self.advanced.emit() if self._spelled else self.spell(), "primary")
        self._again = button("Spell again", self.spell)
        buttons = row((self.health, 1), self._again, self.pause, self.stop, self.primary)
        middle = row((column(self.text, self.figures, (self.keys, 1)), 1), self.signal)
        self.setLayout(column((middle, 1), self._before, self.message, buttons))

    def lacks(self) -> str:
        return self.state.lacks_calibration()

    @property
    def is_keyboard(self) -> bool:
        """Whether free spelling runs, so that this page's run is the person's keyboard."""
        return self._is_free and self.state.busy

    def enter(self) -> None:
        """Show the person's keyboard and text, unless a run is showing them already."""
        if self.state.busy:
            return
        state, settings = self.state, self.state.settings
        self._layout, self._spelled = state.keyboard.layout, False
        editor = Editor(self._layout, load_wording(settings.language))
        self.keys.set_keys(self._layout, editor.labels, editor.paging.is_menu)
        self._show_text(load_text(state.person.folder, kind_of(self._layout, False, state.simulated)))
        self.figures.setText("Each key darkens as its evidence grows.")
        self.private.setChecked(state.person.facts.private)
        self._outputs["output.keystrokes"].setChecked(settings.output.keystrokes)
        self._outputs["output.clipboard"].setChecked(settings.output.clipboard)
        self.show_running(False)

    def spell(self) -> None:
        """Start copying, or free spelling, as the operator has asked."""
        copy = [f"--copy={self.copy.text().strip()}"] if self.copy.text().strip() else []
        arguments, self._is_free = self._arguments(copy), not copy
        if self.start(arguments) and not copy:
            self.state.guard.tell("open")

    def open_keyboard(self, daily: bool) -> None:
        """Start free spelling with nobody at the console. The keyboard itself shows a seizure warning that is due."""
        self.state.reread()
        if lacking := self.lacks():
            raise SpellerError(f"{lacking}, under Set-up and laboratory.")
        self.enter()
        arguments, self._is_free = self._arguments(["--daily"] * daily), True
        self.launch(arguments)

    def tell_person(self, message: str) -> None:
        """Show a message on the keyboard. Whoever writes has heard the call, unless the keys are the person's own."""
        self.command.send(message=message)
        if not self._outputs["output.keystrokes"].isChecked():
            self.state.guard.tell("answer")

    def _arguments(self, options: list[str]) -> list[str]:
        self._results, self._pauses_s = [], []
        self.state.reread()  # the person may have changed their language
        return ["spell", *options, *["--private"] * self.private.isChecked(), *self.state.arguments()]

    def show_running(self, running: bool) -> None:
        super().show_running(running)
        self._before.setVisible(not running)
        self.message.setVisible(running)
        self._again.setVisible(self._spelled and not running)
        self.primary.setText("Review" if self._spelled else "Start spelling")

    def take(self, update: dict[str, Any]) -> None:
        if "text" in update and update["event"] in ("keys", "decision"):
            self._show_text(update["text"], update.get("said", ""))
        if update["event"] == "keys":
            self.keys.set_keys(self._layout, update["labels"], update["wide"])
            self._pauses_s.append(update["pause_s"])
        elif update["event"] == "evidence":
            self.keys.set_heat(update["probabilities"])
        elif update["event"] == "decision":
            self._results.append(Result(update["key"], update["seconds"], update["confidence"], update["target"]))
            self.figures.setText(self._figures())
        elif update["event"] == "result":
            self._spelled = bool(update["recording"] and self._results)

    def _end(self, error: str) -> None:
        if error and not self._pauses_s and not self.state.guard.status.daily and not self.state.guard.status.has_typed:
            self.state.guard.tell("stop")  # it never opened, and the operator who asked for it can read why
        with suppress(SpellerError, OSError):
            self.state.reread()
        super()._end(error)

    def _choose_private(self, private: bool) -> None:
        with self.state.person.editing() as facts:
            facts.private = private

    def _choose_output(self, name: str, wanted: bool) -> None:
        self.state.choose({name: str(wanted).lower()})

    def _show_text(self, text: str, said: str = "") -> None:
        self.text.setText(f"{said}\n" * bool(said) + text[-_SHOWN_CHARACTERS:].replace("\n", " ↵ ") + "_")

    def _figures(self) -> str:
        typed = sum(result.key is not None for result in self._results)
        pause_s = sum(self._pauses_s) / max(1, len(self._pauses_s))
        speed = 60 * typed / sum(result.seconds + pause_s for result in self._results)
        summary = summarise(self._results, len(self._layout.keys), pause_s)
        return f"{typed} keys, {speed:.1f} a minute." + (f"  {summary['accuracy']:.0%} right." if summary else "")
