"""Keeps every screen dark at night. The switch is the guardian's, so it calls all the same."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QCloseEvent, QCursor, QScreen
from PyQt6.QtWidgets import QApplication, QWidget

from speller.console.call_banner import answer_by_click
from speller.console.widgets import button, column, label, row
from speller.guardian.status import Guard, Status

_STYLE = """
* { background: black; color: #3a3228; font-size: 16px; }
#call { color: #8a4a30; font-size: 40px; }
QPushButton { border: 1px solid #2a241c; border-radius: 6px; padding: 10px 24px; }
"""


class Night:
    """Covers the screens during the night pause. `covers` then holds one black window for each screen."""

    def __init__(self, guard: Guard) -> None:
        self._guard, self.covers = guard, list[_Cover]()

    def follow(self, status: Status) -> None:
        """Cover the screens when the night begins, and uncover them when it ends."""
        if status.pause != "night":
            self.close()
        elif not self.covers:
            self.covers = [_Cover(self._guard, screen) for screen in QApplication.screens()]
        for cover in self.covers:
            cover.follow(status)

    def close(self) -> None:
        """Uncover the screens."""
        for cover in self.covers:
            cover.hide()
            cover.deleteLater()
        self.covers = []


class _Cover(QWidget):
    def __init__(self, guard: Guard, screen: QScreen) -> None:
        super().__init__()
        self.setWindowFlag(Qt.WindowType.WindowStaysOnTopHint)
        self._guard, self.call, self._hint = guard, label(role="call"), label()
        self.answer, self.morning = (
            button("I am here", lambda: answer_by_click(guard, self)),
            button("Morning", self._end),
        )
        self.call.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for each in (self.answer, self.morning):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setLayout(column(None, self.call, row(None, self.answer, None), None, row((self._hint, 1), self.morning)))
        self.setWindowTitle("Speller: night")
        self.setStyleSheet(_STYLE)
        self.setGeometry(screen.geometry())
        self.showFullScreen()
        self.setFocus()
        QCursor.setPos(screen.geometry().topLeft())  # off the buttons, in case the switch is a mouse button

    def follow(self, status: Status) -> None:
        """Show a call dimly, if one stands."""
        tr = status.translator
        self.call.setText(tr(status.headline))
        self.answer.setText(tr("I am here"))
        self.morning.setText(tr("Morning"))
        self.answer.setVisible(bool(status.call))
        self._hint.setText(
            tr(f"{status.person}'s switch calls." if status.has_switch else f"{status.person} cannot call.")
        )

    def closeEvent(self, event: QCloseEvent | None) -> None:
        """End the night, but open no keyboard."""
        if event and event.spontaneous():
            self._guard.tell("stop")
            self._guard.tell("resume")

    def _end(self) -> None:
        self._guard.tell("resume")
        self._guard.tell("open", daily=True)
