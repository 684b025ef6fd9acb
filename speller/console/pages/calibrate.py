"""Step 4: calibrate, and watch the response grow."""

from typing import Any

import pyqtgraph
from PyQt6.QtWidgets import QCheckBox, QProgressBar

from speller.console.pages.page import RunPage
from speller.console.state import State
from speller.console.widgets import BLUE, GREY, INK, button, column, label, plot, row

_AWAITED = "The response appears here, key by key"


class CalibratePage(RunPage):
    """The page that runs a calibration, and shows its progress, the response and the verdict."""

    title = "Calibrate"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.verdict, self._left, self._progress = label(role="large"), label(role="quiet"), QProgressBar()
        self._progress.setTextVisible(False)
        self._plot, self._practice = plot(_AWAITED), QCheckBox("Practise first")
        self._plot.addLegend(offset=(-10, 10), labelTextColor=INK)
        self._calibrated = False
        self.primary = button("", lambda: self.advanced.emit() if self._calibrated else self._calibrate(), "primary")
        self._other = button("", lambda: self._calibrate() if self._calibrated else self.advanced.emit())
        buttons = row((self.health, 1), self._practice, self._other, self.pause, self.stop, self.primary)
        self.setLayout(
            column(self.verdict, self._progress, self._left, (row((self._plot, 1), self.signal), 1), buttons)
        )
        self.show_running(False)

    def lacks(self) -> str:
        return self.state.lacks_keyboard()

    def enter(self) -> None:
        found, keyboard = self.state.calibration(), self.state.keyboard
        self._calibrated = bool(found and not found.is_stale(keyboard))
        self.primary.setText("Continue to spelling" if self._calibrated else "Start calibration")
        self._other.setText("Calibrate again" if self._calibrated else "Spell without")
        if found and self._calibrated:
            self._judge(found.about.verdict)
        else:
            stale = "The frequencies have changed, so the last calibration is stale. " if found else ""
            self.verdict.setText(
                f"{stale}The person attends to one key after another, "
                f"for up to {max(1, keyboard.calibration_s / 60):.0f} min. It makes spelling faster."
            )

    def forget(self) -> None:
        self._plot.clear()
        self._plot.setLabel("bottom", _AWAITED)
        self._progress.reset()
        self._left.clear()

    def show_running(self, running: bool) -> None:
        super().show_running(running)
        self._other.setVisible(not running)
        self._practice.setVisible(not running)

    def take(self, update: dict[str, Any]) -> None:
        if update["event"] == "progress":
            self._progress.setRange(0, update["total"])
            self._progress.setValue(update["done"])
            minutes, seconds = divmod(round(update["left_s"]), 60)
            self._left.setText(
                f"{update['done']} of {update['total']} keys"
                + (f", at most {minutes}:{seconds:02d} left" if update["left_s"] else "")
            )
        elif update["event"] == "response":
            self._plot.clear()
            self._plot.setLabel("bottom", update["label"].replace("<", "‹"))
            for (name, curve), colour in zip(update["curves"].items(), (BLUE, GREY)):
                self._plot.plot(update["x"], curve, name=name, pen=pyqtgraph.mkPen(colour, width=2), antialias=True)
        elif update["event"] == "result":
            self.enter()
            self._judge(update["text"])

    def _judge(self, verdict: str) -> None:
        self.verdict.setText("SIMULATED, and nobody's EEG. " * self.state.simulated + verdict)

    def _calibrate(self) -> None:
        if self.start(["calibrate", *["--practice"] * self._practice.isChecked(), *self.state.arguments()]):
            self.verdict.setText("Calibrating. The verdict comes a few seconds after the last key.")
            self.forget()
