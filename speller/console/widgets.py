"""Small parts that the pages share."""

from collections.abc import Callable, Iterable
from typing import Any

import pyqtgraph
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QBoxLayout, QCheckBox, QComboBox, QLabel, QLayout, QMessageBox, QPushButton, QWidget

BLUE, GREY, INK = "#1f5fa8", "#8a93a0", "#1c2430"
Part = QWidget | QLayout | None  # None takes up spare room


def label(text: str = "", role: str = "") -> QLabel:
    """Return a wrapping label. It is always plain text, so that a name or a typed sentence is never markup."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(True)
    made.setObjectName(role)
    return made


def button(text: str, action: Callable[[], object], role: str = "") -> QPushButton:
    """Return a button that calls `action`. `role` is its name in the style sheet."""
    made = QPushButton(text)
    made.setObjectName(role)
    made.setAutoDefault(True)  # Enter presses the one that has the focus
    made.clicked.connect(lambda: action())
    return made


def row(*parts: Part | tuple[Part, int]) -> QBoxLayout:
    """Lay out parts from left to right. A pair is (part, stretch), and None takes up spare room."""
    return _box(QBoxLayout.Direction.LeftToRight, parts)


def column(*parts: Part | tuple[Part, int]) -> QBoxLayout:
    """Lay out parts from top to bottom. A pair is (part, stretch), and None takes up spare room."""
    return _box(QBoxLayout.Direction.TopToBottom, parts)


def panel(layout: QLayout) -> QWidget:
    """Wrap a layout in a widget with no margins."""
    made = QWidget()
    layout.setContentsMargins(0, 0, 0, 0)
    made.setLayout(layout)
    return made


def fill(combo: QComboBox, items: Iterable[tuple[str, str]], chosen: str) -> None:
    """Replace a list's items, given as (text, value), and select the `chosen` value or else the first."""
    combo.clear()
    for text, value in items:
        combo.addItem(text, value)
    combo.setCurrentIndex(max(0, combo.findData(chosen)))


def restyle(widget: QWidget, role: str) -> None:
    """Give a widget another role of the style sheet."""
    if role != widget.objectName() and (style := widget.style()):
        widget.setObjectName(role)
        style.unpolish(widget)
        style.polish(widget)


def plot(x: str, y: str = "") -> Any:
    """Return an empty pyqtgraph plot with these axis labels, which takes neither mouse nor focus."""
    made = pyqtgraph.PlotWidget(background="w", enableMenu=False)
    made.setMouseEnabled(False, False)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.hideButtons()
    for side, text in (("bottom", x), ("left", y)):
        made.getAxis(side).setTextPen(INK)
        made.getAxis(side).enableAutoSIPrefix(False)
        made.setLabel(side, text)
    return made


def confirm(parent: QWidget, title: str, text: str, agree: str, cancel: str = "Cancel") -> bool:
    """Warn of something, and return whether to go ahead."""
    return _agrees(QMessageBox(QMessageBox.Icon.Warning, title, text, parent=parent), agree, cancel)


def ask(parent: QWidget, title: str, text: str, agree: str, option: tuple[str, bool]) -> bool | None:
    """Ask with a check box, given by its text and state. Returns its last state, or None for Cancel."""
    box, check = QMessageBox(QMessageBox.Icon.Question, title, text, parent=parent), QCheckBox(option[0])
    check.setChecked(option[1])
    box.setCheckBox(check)
    return check.isChecked() if _agrees(box, agree) else None


def _agrees(box: QMessageBox, agree: str, cancel: str = "Cancel") -> bool:
    box.setTextFormat(Qt.TextFormat.PlainText)
    agreed = box.addButton(agree, QMessageBox.ButtonRole.AcceptRole)
    if cancelling := box.addButton(QMessageBox.StandardButton.Cancel):
        cancelling.setText(cancel)
        box.setDefaultButton(cancelling)
    box.exec()
    return box.clickedButton() is agreed


def _box(direction: QBoxLayout.Direction, parts: Iterable[Part | tuple[Part, int]]) -> QBoxLayout:
    box = QBoxLayout(direction)
    box.setSpacing(10)
    for entry in parts:
        part, stretch = entry if isinstance(entry, tuple) else (entry, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QWidget):
            box.addWidget(part, stretch)
        else:
            box.addLayout(part, stretch)
    return box
