"""A still picture of the keyboard: a preview, a heat map of the evidence, or the frequencies to edit."""

from collections.abc import Collection, Sequence

from PyQt6.QtCore import QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from speller.console.widgets import BLUE, INK
from stimuli.layout import Layout


class KeyboardView(QWidget):
    """A widget that draws the keys, and emits `clicked` with the index of one that is clicked."""

    clicked = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(360, 150)
        self.setAccessibleName("Keyboard")
        self._layout: Layout | None = None
        self._labels: Sequence[str] = ()
        self._heat: Sequence[float] = ()
        self._wide = False
        self._selected: int | None = None
        self._conflicts: Collection[int] = ()

    def set_keys(self, layout: Layout, labels: Sequence[str], wide: bool = False) -> None:
        """Show these keys, and clear the heat. With `wide`, draw them as a menu, and leave out the blank ones."""
        self._layout, self._labels, self._heat, self._wide = layout, labels, (), wide
        self.update()

    def set_heat(self, probabilities: Sequence[float]) -> None:
        """Darken each key according to its probability."""
        self._heat = probabilities
        self.update()

    def set_marks(self, selected: int | None, conflicts: Collection[int] = ()) -> None:
        """Outline the selected key, and tint the keys that are in conflict red."""
        self._selected, self._conflicts = selected, conflicts
        self.update()

    def boxes(self) -> list[QRectF]:
        """Return each key's rectangle, in the widget's pixels."""
        if self._layout is None:
            return []
        columns, rows = self._layout.size
        down = min(self.height() / rows, 1.1 * self.width() / columns)
        across = min(self.width() / columns, 2.2 * down)
        left = (self.width() - columns * across) / 2
        places = self._layout.places if self._wide else {}
        cells = (places.get(key, cell) for key, cell in enumerate(self._layout.cells))
        return [QRectF(left + c.x * across + 2, c.y * down + 2, c.width * across - 4, down - 4) for c in cells]

    def paintEvent(self, event: QPaintEvent | None) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for key, (box, text) in enumerate(zip(self.boxes(), self._labels)):
            if text or not self._wide:
                self._paint_key(painter, key, box, text)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        for key, box in enumerate(self.boxes()):
            if event and box.contains(event.position()):
                self.clicked.emit(key)

    def _paint_key(self, painter: QPainter, key: int, box: QRectF, text: str) -> None:
        heat = self._heat[key] ** 0.5 if key < len(self._heat) else 0.0  # so that small chances show too
        cold, hot = (230, 237, 246), (31, 95, 168)
        tint = QColor(*(round(low + heat * (high - low)) for low, high in zip(cold, hot)))
        painter.setBrush(QColor("#fbd9d5") if key in self._conflicts else tint)
        painter.setPen(QPen(QColor(BLUE), 2) if key == self._selected else QPen(Qt.PenStyle.NoPen))
        painter.drawRoundedRect(box, 5, 5)
        text += f"\n{self._heat[key]:.0%}" if heat > 0.22 else ""
        font = painter.font()
        font.setPixelSize(
            max(8, round(min(17, box.height() / (2.8 if "\n" in text else 2), 1.6 * box.width() / _widest(text))))
        )
        painter.setFont(font)
        painter.setPen(QColor("white" if heat > 0.6 else INK))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _widest(text: str) -> int:
    return max(1, *map(len, text.split("\n")))
