"""Step 5: spell, and watch the text, the evidence and the signal."""

from functools import partial
from typing import Any

from PyQt6.QtWidgets import QCheckBox, QLineEdit

from speller.analysis.evaluation import Result, summarise
from speller.console.keyboard_view import KeyboardView
from speller.console.pages.page import RunPage
from speller.console.revival import Revival
from speller.console.state import State
from speller.console.widgets import button, column, label, panel, row
from speller.language.editor import Editor
from speller.settings.files import load_wording
from speller.storage.writing import kind_of, load_text

_OUTPUTS = {"output.keystrokes": "Type into other programs", "output.clipboard": "Copy to the clipboard"}
_SHOWN_CHARACTERS = 110


class SpellPage(RunPage):
    title = "Spell"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.text, self.figures, self.keys = label(role="typed"), label(role="large"), KeyboardView()
        self.copy, self.message, self.revival = QLineEdit(), QLineEdit(), Revival(self)
        self.copy.setPlaceholderText("Text to copy. Leave it empty for free spelling.")
        self.copy.returnPressed.connect(self.spell)
        self.message.setPlaceholderText("What you say to the person. Enter shows it; an empty line clears it.")
        self.message.returnPressed.connect(lambda: self.command.send(message=self.message.text()))
        self.message.textEdited.connect(self.silence)
        self.revival.calling.connect(self.calling)
        self.private = QCheckBox("Private: keep nothing")
        self.private.clicked.connect(self._choose_private)
        self._outputs = {name: QCheckBox(text) for name, text in _OUTPUTS.items()}
        for name, box in self._outputs.items():
            box.clicked.connect(partial(self._choose_output, name))
        self._before = panel(row((self.copy, 1), self.private, *self._outputs.values()))
        self._results: list[Result] = []
        self._pauses_s: list[float] = []
        self._spelled = self._revives = False
        self.primary = button("", lambda: self.advanced.emit() if self._spelled else self.spell(), "primary")
        self._again = button("Spell again", self.spell)
        buttons = row((self.health, 1), self._again, self.pause, self.stop, self.primary)
        middle = row((column(self.text, self.figures, (self.keys, 1)), 1), self.signal)
        self.setLayout(column((middle, 1), self._before, self.message, buttons))

    def lacks(self) -> str:
        return self.state.lacks_calibration()

    def enter(self) -> None:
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

    def spell(self, revives: bool = False) -> None:
        """`revives`: also a start that fails is tried again."""
        self._results, self._pauses_s, self._revives = [], [], revives
        self.state.reread()  # the person may have changed their language
        copy = [f"--copy={self.copy.text().strip()}"] if self.copy.text().strip() else []
        self.start(["spell", *copy, *["--private"] * self.private.isChecked(), *self.state.arguments()])

    def show_running(self, running: bool) -> None:
        super().show_running(running)
        self._before.setVisible(not running)
        self.message.setVisible(running)
        self._again.setVisible(self._spelled and not running)
        self.primary.setText("Review" if self._spelled else "Start spelling")

    def silence(self) -> None:
        self.revival.silence()
        super().silence()

    def take(self, update: dict[str, Any]) -> None:
        if "text" in update and update["event"] in ("keys", "decision"):
            self._show_text(update["text"], update.get("said", ""))
        if update["event"] == "keys":
            self.keys.set_keys(self._layout, update["labels"], update["wide"])
            self._pauses_s.append(update["pause_s"])
            self._revives = not self.copy.text().strip()
        elif update["event"] == "evidence":
            self.keys.set_heat(update["probabilities"])
            if self.revival.active and self.revival.end():
                self.command.send(press="call")
        elif update["event"] == "decision":
            self._results.append(Result(update["key"], update["seconds"], update["confidence"], update["target"]))
            self.figures.setText(self._figures())
        elif update["event"] == "result":
            self._spelled = bool(update["recording"] and self._results)

    def _stop(self) -> None:
        self._revives = False
        super()._stop() if self.command.running else self._end("")

    def _end(self, error: str) -> None:
        if not (error and self._revives):
            self.revival.end()
            self.state.reread()
            super()._end(error)
            return
        calls, self._calls = self._calls, False
        self.revival.lost(partial(self.spell, revives=True), calls)
        self.health.setText("Starting again by itself…")
        self.problem.emit(error)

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
