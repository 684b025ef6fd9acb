"""Draws the pointer's grid, its magnified legend and the crosshair as opaque pieces, which need no compositor."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from PIL import Image

from stimuli.docking import Rect
from stimuli.pointing import Crosshair, Grid, Guide
from stimuli.screen import lettering

Photograph = Callable[[Rect], Image.Image]  # returns what other programs show there
_DARK, _BRIGHT = (0, 0, 0), (255, 214, 0)  # always side by side, so that one stands out on any background
_LABEL_PX = (18, 26)
_LABEL_SHARE = (0.55, 0.4)  # the most that a label may hide of its cell's width and height
_LEGEND_SHARE = (0.4, 0.7)  # of the width and height that the keyboard leaves
_LEGEND_CELL_PX = 150
_GAP_PX = 40
_CROSSHAIR_PX = (6, 40)  # from the pixel to each arm's ends


class Piece(NamedTuple):
    """An opaque RGB picture and its place on the desktop. Later pieces cover earlier ones."""

    place: Rect
    picture: Image.Image


def pieces_of(guide: Guide, room: Rect, photograph: Photograph) -> list[Piece]:
    """Return the pieces that show a guide. `room` is where a legend may lie."""
    if isinstance(guide, Crosshair):
        return _outlined(_arms(guide), 2)
    if _labels_fit(guide):
        return _grid(guide, room)
    legend = guide._replace(area=_legend_place(guide, room))
    magnified = photograph(guide.area).resize(legend.area[2:], Image.Resampling.BICUBIC)
    frames = _outlined([*_sides(guide.area.grown(4), 2), *_link(guide.area.grown(4), legend.area)], 1)
    return [*frames, Piece(legend.area, magnified), *_grid(legend, room)]


def clipped(pieces: list[Piece], rooms: list[Rect]) -> list[Piece]:
    """Return the parts of the pieces that lie in these rectangles."""
    return [
        Piece(part, picture.crop((x, y, x + part.width, y + part.height)))
        for place, picture in pieces
        for part in filter(None, map(place.within, rooms))
        for x, y in [(part.left - place.left, part.top - place.top)]
    ]


def _labels_fit(grid: Grid) -> bool:
    """Return whether the labels can stand in the cells at a legible size, and leave most of each in sight."""
    return _label_px(grid) >= _LABEL_PX[0]


def _label_px(grid: Grid) -> int:
    widest = max((lettering.width_of(label, 100, bold=True) / 100 for label in grid.labels), default=0) + 0.5
    across, down = grid.area.width / grid.columns / widest, grid.area.height / grid.rows / 1.4
    return int(min(_LABEL_SHARE[0] * across, _LABEL_SHARE[1] * down, _LABEL_PX[1]))


def _grid(grid: Grid, room: Rect) -> list[Piece]:
    area, size = grid.area, max(_LABEL_PX[0], _label_px(grid))
    cells = [grid.cell(index) for index in range(grid.rows * grid.columns)]
    lines = [Rect(cell.left - 1, area.top, 2, area.height) for cell in cells[1 : grid.columns]]
    lines += [Rect(area.left, cell.top - 1, area.width, 2) for cell in cells[grid.columns :: grid.columns]]
    labels = [_label(text, size, cell.within(room) or cell) for text, cell in zip(grid.labels, cells) if text]
    return [*_outlined([*lines, *_sides(area, 2)], 1), *labels]


def _label(text: str, size: int, cell: Rect) -> Piece:
    """Return a label on a dark plate in the cell's corner, away from the middle where the click will land."""
    ink = Image.fromarray(lettering.text_picture(text, size, True))
    plate = Image.new("RGB", (ink.width + size // 2, ink.height), _DARK)
    plate.paste(_BRIGHT, (size // 4, 0), ink)
    return Piece(Rect(cell.left + 2, cell.top + 2, *plate.size), plate)


def _legend_place(grid: Grid, room: Rect) -> Rect:
    """Return a place for the magnified area, beside the real one on the side that has more room."""
    area = grid.area
    widest = min(_LEGEND_SHARE[0] * room.width, _LEGEND_CELL_PX * grid.columns)
    tallest = min(_LEGEND_SHARE[1] * room.height, _LEGEND_CELL_PX * grid.rows)
    zoom = min(widest / area.width, tallest / area.height)
    # A very flat or narrow area is stretched, since its labels would not fit otherwise.
    width, height = round(max(zoom * area.width, 0.6 * widest)), round(max(zoom * area.height, 0.6 * tallest))
    left = area.right + _GAP_PX if area.centre[0] < room.centre[0] else area.left - _GAP_PX - width
    top = area.centre[1] - height // 2
    inner = room.grown(-4)
    left, top = max(inner.left, min(left, inner.right - width)), max(inner.top, min(top, inner.bottom - height))
    return Rect(left, top, width, height)


def _link(area: Rect, legend: Rect) -> Iterator[Rect]:
    """Yield the line that leads the eye from the area to its legend."""
    left, right = min(area.right, legend.right), max(area.left, legend.left)
    if left < right:
        yield Rect(left, area.centre[1] - 1, right - left, 2)


def _sides(area: Rect, thickness: int) -> list[Rect]:
    across = [Rect(area.left, top, area.width, thickness) for top in (area.top, area.bottom - thickness)]
    return across + [Rect(left, area.top, thickness, area.height) for left in (area.left, area.right - thickness)]


def _arms(at: Crosshair) -> list[Rect]:
    near, far = _CROSSHAIR_PX
    starts, length = (-far, near + 1), far - near
    across = [Rect(at.x + start, at.y - 1, length, 3) for start in starts]
    return across + [Rect(at.x - 1, at.y + start, 3, length) for start in starts]


def _outlined(lines: list[Rect], outline: int) -> list[Piece]:
    layers = [*((line.grown(outline), _DARK) for line in lines), *((line, _BRIGHT) for line in lines)]
    return [Piece(place, Image.new("RGB", place[2:], colour)) for place, colour in layers]
