"""Step 5: spell, and watch the text and the evidence."""

from typing import Any

from PyQt6.QtWidgets import QCheckBox, QLineEdit

from speller.analysis.evaluation import Result, summarise
from speller.console.keyboard_view import KeyboardView
from speller.console.pages.page import RunPage
from speller.console.state import State
from speller.console.widgets import button, column, label, panel, row
from speller.storage.writing import kind_of, load_text

_OPTIONS = {
    "Private: keep nothing": "--private",
    "Type into other programs": "--set=output.keystrokes=true",
    "Copy to the clipboard": "--set=output.clipboard=true",
}
_SHOWN_CHARACTERS = 110


class SpellPage(RunPage):
    title = "Spell"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.text, self.figures, self.keys = label(role="typed"), label(role="large"), KeyboardView()
        self.copy, self.message = QLineEdit(), QLineEdit()
        self.copy.setPlaceholderText("Text to copy. Leave it empty for free spelling.")
        self.copy.returnPressed.connect(self._spell)
        self.message.setPlaceholderText(
            "A message for the participant's screen. Enter sends it; an empty one clears it."
        )
        self.message.returnPressed.connect(lambda: self.command.send(message=self.message.text()))
        self._options = {flag: QCheckBox(text) for text, flag in _OPTIONS.items()}
        self._before = panel(row((self.copy, 1), *self._options.values()))
        self._results: list[Result] = []
        self._pauses_s: list[float] = []
        self._spelled = False
        self.primary = button("", lambda: self.advanced.emit() if self._spelled else self._spell(), "primary")
        self._again = button("Spell again", self._spell)
        buttons = row((self.health, 1), self._again, self.pause, self.stop, self.primary)
        self.setLayout(column(self.text, self.figures, (self.keys, 1), self._before, self.message, buttons))

    def lacks(self) -> str:
        return self.state.lacks_calibration()

    def enter(self) -> None:
        self._layout, self._spelled = self.state.keyboard.layout, False
        self.keys.set_keys(self._layout, [name.capitalize().rstrip("12345") or name for name in self._layout.keys])
        self._show_text(load_text(self.state.person.folder, kind_of(self._layout, False, self.state.simulated)))
        self.figures.setText("Each key darkens as its evidence grows.")
        self.show_running(False)

    def show_running(self, running: bool) -> None:
        super().show_running(running)
        self._before.setVisible(not running)
        self.message.setVisible(running)
        self._again.setVisible(self._spelled and not running)
        self.primary.setText("Review" if self._spelled else "Start spelling")

    def take(self, update: dict[str, Any]) -> None:
        if "text" in update and update["event"] in ("keys", "decision"):
            self._show_text(update["text"])
        if update["event"] == "keys":
            self.keys.set_keys(self._layout, update["labels"])
            self._pauses_s.append(update["pause_s"])
        elif update["event"] == "evidence":
            self.keys.set_heat(update["probabilities"])
        elif update["event"] == "decision":
            self._results.append(Result(update["key"], update["seconds"], update["confidence"], update["target"]))
            self.figures.setText(self._figures())
        elif update["event"] == "result":
            self._spelled = bool(update["recording"] and self._results)

    def _spell(self) -> None:
        self._results, self._pauses_s = [], []
        copy = [f"--copy={self.copy.text().strip()}"] if self.copy.text().strip() else []
        self.start(["spell", *copy, *(flag for flag, box in self._options.items() if box.isChecked())])

    def _show_text(self, text: str) -> None:
        self.text.setText(text[-_SHOWN_CHARACTERS:].replace("\n", " ↵ ") + "_")

    def _figures(self) -> str:
        typed = sum(result.key is not None for result in self._results)
        pause_s = sum(self._pauses_s) / max(1, len(self._pauses_s))
        speed = 60 * typed / sum(result.seconds + pause_s for result in self._results)
        summary = summarise(self._results, len(self._layout.keys), pause_s)
        return f"{typed} keys, {speed:.1f} a minute." + (f"  {summary['accuracy']:.0%} right." if summary else "")
