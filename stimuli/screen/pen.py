"""Adds tiles and lines of text to a canvas, in a window's unit and colours."""

from stimuli.geometry import Box, unit_of
from stimuli.screen import lettering
from stimuli.screen.canvas import Canvas
from stimuli.screen.palette import PALETTES, Colour


class Pen:
    """The means of drawing that the keys and the margins share."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height, self.unit = width, height, unit_of(width, height)
        self.canvas, self.colours = Canvas(width, height), PALETTES["usual"]

    def tile(self, box: Box, colour: Colour, outline: int = 0) -> int:
        """Add a rounded tile, and return its index."""
        return self.canvas.add_tile(box, 1.2 * self.unit + outline, colour)

    def fitted(
        self, text: str, size: float, box: Box, colour: Colour, anchor: float = 0.5, bold: bool = False
    ) -> list[int]:
        """Add a text at that size, or smaller until it fits the box. `anchor` is 0 for the left and 1 for the right."""
        lines, size = lettering.fit(text, size, box.width, box.height)
        return self.lines(lines, size, (box.x + (anchor - 0.5) * box.width, box.y), colour, bold, anchor)

    def lines(
        self,
        lines: list[str],
        size: float,
        middle: tuple[float, float],
        colour: Colour,
        bold: bool = False,
        anchor: float = 0.5,
        spacing: float = 1.25,
    ) -> list[int]:
        """Add lines of text around a point, and return the indices of their pictures."""
        added, top = [], middle[1] - (len(lines) - 1) * size * spacing / 2
        for row, line in enumerate(lines):
            picture = lettering.text_picture(line, round(size), bold)
            left, y = middle[0] - anchor * picture.shape[1], top + row * size * spacing
            added.append(self.canvas.add_picture(picture, round(left), round(y - picture.shape[0] / 2), colour))
        return added
