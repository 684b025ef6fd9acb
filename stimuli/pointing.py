"""What the pointer's overlay can show over other programs."""

from typing import NamedTuple

from stimuli.docking import Rect


class Grid(NamedTuple):
    """A part of the screen cut into cells, with one label a cell, row by row."""

    area: Rect
    rows: int
    columns: int
    labels: tuple[str, ...]

    def cell(self, index: int) -> Rect:
        """Return a cell. Cells cover the area exactly, and share pixels only where it has fewer pixels than cells."""
        row, column = divmod(index, self.columns)
        left, right = (self.area.width * edge // self.columns for edge in (column, column + 1))
        top, bottom = (self.area.height * edge // self.rows for edge in (row, row + 1))
        return Rect(self.area.left + left, self.area.top + top, max(1, right - left), max(1, bottom - top))


class Crosshair(NamedTuple):
    """A mark around one pixel, which itself stays in sight."""

    x: int
    y: int


Guide = Grid | Crosshair
