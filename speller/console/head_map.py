"""The electrodes on a head seen from above, each with its state in colour and in words."""

from collections.abc import Mapping

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from speller.acquisition.positions import position
from speller.console.widgets import GREY, INK
from speller.guardian.translation import Translator

COLOURS = {"good": "#bfe5cf", "noisy": "#ffe2a3", "mains": "#ffc9a0", "flat": "#d3d7de", "railed": "#f6b5ae"}
_FAULT = "#b3261e"


class HeadMap(QWidget):
    """A drawing of the head, with each electrode whose name has a known position."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(220, 220)
        self._states: Mapping[str, str] = {}
        self.translator = Translator()

    def set_states(self, states: Mapping[str, str]) -> None:
        """Show these states, such as "good" or "flat", by electrode name."""
        self._states = states
        self.setAccessibleDescription(", ".join(f"{name} {state}" for name, state in states.items()))
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        radius, centre = min(self.width(), self.height()) / 2.15, QRectF(self.rect()).center()
        painter.setPen(QPen(QColor(GREY), 1.5))
        painter.drawEllipse(centre, radius, radius)
        for side in (-1, 1):
            painter.drawLine(centre + QPointF(0.1 * side, -0.995) * radius, centre + QPointF(0, -1.07) * radius)
        placed = {name: place for name in self._states if (place := position(name))}
        if self._states and not placed:
            within = QRectF(centre - QPointF(0.7 * radius, radius), centre + QPointF(0.7 * radius, radius))
            wrapped = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(within, wrapped, self.translator("Name the channels to see them here"))
        size = radius * (0.125 if len(placed) <= 24 else 0.085)
        for name, (x, y) in placed.items():
            self._paint_electrode(painter, name, centre + QPointF(x, -y) * radius * 1.04, size)

    def _paint_electrode(self, painter: QPainter, name: str, place: QPointF, size: float) -> None:
        painter.setPen(QPen(Qt.PenStyle.NoPen) if self._states[name] == "good" else QPen(QColor(_FAULT), 3))
        painter.setBrush(QColor(COLOURS[self._states[name]]))
        painter.drawEllipse(place, size, size)
        font = painter.font()
        roomy = size >= 13  # else only a fault is put in words
        font.setPixelSize(max(8, round((0.56 if roomy else 0.8) * size)))
        painter.setFont(font)
        painter.setPen(QColor(INK))
        box = QRectF(place - QPointF(2 * size, size), place + QPointF(2 * size, size))
        text = f"{name}\n{self.translator(self._states[name])}" if roomy or self._states[name] != "good" else name
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
