"""Where the keys lie in a window. It needs no OpenGL, so a session can tell listeners too."""

from typing import NamedTuple

import numpy as np

from stimuli.layout import Layout
from stimuli.stage import Scene


class Box(NamedTuple):
    """A rectangle in pixels, by its centre, from the top left corner."""

    x: float
    y: float
    width: float
    height: float

    @property
    def edges(self) -> list[int]:
        """The left, top, right and bottom edges, in whole pixels."""
        across, down = self.width / 2, self.height / 2
        return [round(self.x - across), round(self.y - down), round(self.x + across), round(self.y + down)]


class Regions(NamedTuple):
    """The parts of a window."""

    panel: Box  # for the text
    hint: Box
    keys: Box
    notice: Box
    badge: Box
    banner: Box  # of a call


# In shares of the window. A strip has its text at the left, so that its keys have all of its height.
_WHOLE = Regions(
    panel=Box(0.5, 0.094, 0.93, 0.156),
    hint=Box(0.5, 0.204, 0.93, 0.058),
    keys=Box(0.5, 0.585, 0.94, 0.7),
    notice=Box(0.335, 0.96, 0.6, 0.05),
    badge=Box(0.805, 0.96, 0.32, 0.05),
    banner=Box(0.5, 0.05, 1, 0.1),
)
_STRIP = Regions(
    panel=Box(0.15, 0.35, 0.285, 0.64),
    hint=Box(0.15, 0.765, 0.28, 0.16),
    keys=Box(0.648, 0.497, 0.694, 0.96),
    notice=Box(0.11, 0.915, 0.2, 0.13),
    badge=Box(0.252, 0.915, 0.08, 0.13),
    banner=Box(0.148, 0.08, 0.296, 0.16),
)


def is_strip(width: int, height: int) -> bool:
    """Return whether a window is as flat as a docked one."""
    return width >= 3.5 * height


def regions(width: int, height: int) -> Regions:
    """Return where the parts of a window lie, in pixels."""
    shares = _STRIP if is_strip(width, height) else _WHOLE
    return Regions(*(Box(x * width, y * height, across * width, down * height) for x, y, across, down in shares))


def unit_of(width: int, height: int) -> float:
    """Return the pixels in the unit that all sizes are given in: a hundredth of an ordinary window's height."""
    return min(height / 50, width / 200) if is_strip(width, height) else min(height, width / 1.5) / 100


def key_boxes(scene: Scene, width: int, height: int) -> list[Box]:
    """Return where each key is drawn."""
    boxes = place_boxes(scene, width, height)
    return [boxes[-1] if key == scene.moved else box for key, box in enumerate(boxes[: len(boxes) - scene.spare])]


def keys_beside(scene: Scene, width: int, height: int) -> list[list[int]]:
    """Return for each key the others that are drawn next to it, at a side or a corner."""
    x, y, across, down = np.array(key_boxes(scene, width, height)).T
    gaps = np.maximum(abs(x[:, None] - x) - (across[:, None] + across) / 2, abs(y[:, None] - y) - down)
    near = (gaps < 0.9 * down) & ~np.eye(len(x), dtype=bool) & (np.array(scene.labels) != "")
    return [np.flatnonzero(row).tolist() for row in near]


def place_boxes(scene: Scene, width: int, height: int) -> list[Box]:
    """Return each key's own place, and last the spare one if the scene has it. Asleep, the keys are small."""
    if scene.spot:
        return [spot_box(scene, width, height)] * len(scene.labels)
    boxes = _cell_boxes(scene, scene.layout, width, height) if scene.layout else []
    if not scene.dim:
        return boxes
    sides = [min(box.width, box.height, 11 * unit_of(width, height)) for box in boxes]
    return [Box(box.x, box.y, 1.5 * side, side) for box, side in zip(boxes, sides)]


def spot_box(scene: Scene, width: int, height: int) -> Box:
    """Return the box in the middle of the window where the keys take turns. Asleep, it is half the size."""
    unit = unit_of(width, height) * scene.text_size * (0.5 if scene.dim else 1)
    return Box(width / 2, 0.56 * height, min(75 * unit, 0.94 * width), 26 * unit)


def _cell_boxes(scene: Scene, layout: Layout, width: int, height: int) -> list[Box]:
    (columns, rows), room = layout.size, regions(width, height).keys
    step_y = min(room.height / rows, 1.2 * room.width / columns)
    step_x = min(room.width / columns, (5 if is_strip(width, height) else 2.2) * step_y)
    left, top, gap = room.x - columns * step_x / 2, room.y - rows * step_y / 2, layout.gap * min(step_x, step_y)
    cells = (scene.spare and layout.cells_with_spare) or layout.cells
    places = {key: cell for key, cell in layout.places.items() if scene.wide and (cell.y or not scene.spare)}
    return [
        Box(left + cell.centre[0] * step_x, top + cell.centre[1] * step_y, cell.width * step_x - gap, step_y - gap)
        for cell in (places.get(key, own) for key, own in enumerate(cells))
    ]
