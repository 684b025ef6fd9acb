"""What the pages have in common."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QPushButton, QWidget

from speller.console.jobs import Command
from speller.console.remedies import for_console
from speller.console.run_signal import RunSignal
from speller.console.state import State
from speller.console.widgets import button, confirm, label
from speller.settings.files import load_wording
from stimuli.safety import WARNING


class Page(QWidget):
    """The base class of the console's pages. `primary` is the button for the one obvious thing to do next.

    A page emits `changed` when it has changed the shared state, `advanced` to go to the next step, and `problem` with
    an error or text to show.
    """

    changed = pyqtSignal()
    advanced = pyqtSignal()
    problem = pyqtSignal(object)
    title = ""
    primary: QPushButton

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state

    def lacks(self) -> str:
        """Return why this step cannot be taken yet, or "" if it can."""
        return ""

    def enter(self) -> None:
        """Bring the page up to date as it is about to be shown."""

    def leave(self) -> None:
        """Finish or release what the page holds, as it is no longer shown."""

    def forget(self) -> None:
        """Clear what the page still shows of the last person's runs, as another has been chosen."""

    def focus(self) -> None:
        """Put the keyboard focus on the next thing to do."""
        self.primary.setFocus()


class RunPage(Page):
    """A page that starts a run, and can pause and stop it."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.command = Command(self, state.guard.address.environment)
        self.command.update.connect(self._take)
        self.command.ended.connect(self._end)
        self.pause = button("Pause", lambda: self.command.send(press="pause"))
        self.stop = button("Stop", self._stop, "stop")
        self.health, self.signal = label(role="quiet"), RunSignal()
        self._trouble = ""
        for each in (self.pause, self.stop):  # else a stray Space or Enter, even the person's own, would press it
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        QShortcut(QKeySequence("Escape"), self).activated.connect(self.stop.click)

    def start(self, arguments: Sequence[str], light: bool | None = None) -> bool:
        """Start a run, after the seizure warning if one is due, and return whether it was started.

        `light` says whether the run shows flashing light; by default the chosen keyboard decides.
        """
        if (self.state.keyboard.shows_light if light is None else light) and not self._warned():
            return False
        self.state.guard.tell("stop")  # somebody is there, so a reminder of the closed keyboard can wait
        self.launch(arguments)
        return True

    def launch(self, arguments: Sequence[str]) -> None:
        """Start a run, and ask nothing."""
        self.state.remember_signal()
        self.problem.emit("")
        self.health.setText("Starting…")
        self._set_busy(True)
        self.command.start(arguments)
        self.focus()

    def focus(self) -> None:
        """Put the focus on the next thing to do, or during a run on nothing that a key could press."""
        if self.isVisible() or not self.window().isVisible():
            self.setFocus() if self.state.busy else super().focus()

    def show_running(self, running: bool) -> None:
        """Show the controls for a run that is going on, or those for starting one."""
        self.pause.setVisible(running)
        self.stop.setVisible(running)
        self.signal.setVisible(running)
        self.primary.setVisible(not running)

    def take(self, update: dict[str, Any]) -> None:
        """Handle an update from the run. The event `result` is its last."""

    def _warned(self) -> bool:
        person, warning = self.state.person, load_wording(self.state.settings.language).told(WARNING)
        if not person.facts.warned:
            if not confirm(self, "Flashing light", f"Read this to {person.name}:\n\n{warning}", "&We understand"):
                return False
            person.acknowledge_warning()
        return True

    def _stop(self) -> None:
        self.command.send(press="escape")
        self.state.guard.tell("stop")

    def _take(self, update: dict[str, Any]) -> None:
        if update["event"] == "status":
            self._show_status(update)
        elif update["event"] == "signal":
            self.signal.take(update)
        elif update["event"] == "escape":
            self.state.guard.tell("stop")  # the run has said so too, but may be gone before a new guardian hears it
        elif update["event"] == "note":
            self.problem.emit(update["text"])
        elif update["event"] == "result" and update["recording"]:
            self.state.recording = Path(update["recording"])
        self.take(update)

    def _show_status(self, status: dict[str, Any]) -> None:
        self.pause.setText("Resume" if status["paused"] else "Pause")
        signal = "interrupted" if status["problem"] and not status["paused"] else "arriving"
        frames = f"Late frames: {status['late_frames']} of {status['frames']}."
        self.health.setText(
            f"{'Simulated EEG' if self.state.simulated else 'EEG'} {signal}.  {frames}  {for_console(status['notice'])}"
        )
        if status["problem"] != self._trouble:
            self._trouble = status["problem"]
            self.problem.emit(self._trouble)

    def _end(self, error: str) -> None:
        self.health.setText("")
        self.problem.emit(error)
        self._set_busy(False)
        self.focus()

    def _set_busy(self, busy: bool) -> None:
        self.state.busy = busy
        self.show_running(busy)
        self.changed.emit()
