"""The standing call, across the top of the console, with the button that answers it."""

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QCursor
from PyQt6.QtWidgets import QApplication, QWidget

from speller.console.widgets import button, label, restyle, row
from speller.guardian.status import Guard, Status


def answer_by_click(guard: Guard, widget: QWidget) -> None:
    """Answer the call. If the person's switch is a mouse button, their next press must not find this one."""
    guard.tell("answer")
    if guard.status.switch == "click" and (window := widget.window()):
        QCursor.setPos(window.mapToGlobal(QPoint(2, 2)))


class CallBanner(QWidget):
    """A banner that shows the standing call. Each kind of call has its own colour, as in the person's window."""

    def __init__(self, guard: Guard) -> None:
        super().__init__()
        self.text, self.answer = label(role="call"), button("I am here", lambda: answer_by_click(guard, self), "answer")
        self.answer.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setLayout(layout := row((self.text, 1), self.answer))
        layout.setContentsMargins(18, 6, 10, 6)
        self.hide()

    def follow(self, status: Status) -> None:
        """Show the call that stands, or hide."""
        tr = status.translator
        if status.call and tr(status.headline) != self.text.text():
            QApplication.alert(self.window())
        self.text.setText(tr(status.headline))
        self.answer.setText(tr("I am here"))
        restyle(self, status.call)
        self.setVisible(bool(status.call))
