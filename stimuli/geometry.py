"""Where the keys lie in a window. It needs no OpenGL, so a session can tell listeners too."""

from typing import NamedTuple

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


def unit_of(width: int, height: int) -> float:
    """Return the pixels in the unit that all sizes are given in: a hundredth of an ordinary window's height."""
    return min(height, width / 1.5) / 100


def key_boxes(scene: Scene, width: int, height: int) -> list[Box]:
    """Return where each key is drawn."""
    boxes = place_boxes(scene, width, height)
    return [boxes[-1] if key == scene.moved else box for key, box in enumerate(boxes[: len(boxes) - scene.spare])]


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
    columns, rows = layout.size
    step_y = min(0.70 * height / rows, 1.2 * 0.94 * width / columns)
    step_x = min(0.94 * width / columns, 2.2 * step_y)
    left, top = (width - columns * step_x) / 2, 0.585 * height - rows * step_y / 2
    gap = 0.15 * min(step_x, step_y)
    cells = (scene.spare and layout.cells_with_spare) or layout.cells
    return [
        Box(left + cell.centre[0] * step_x, top + cell.centre[1] * step_y, cell.width * step_x - gap, step_y - gap)
        for cell in (layout.places.get(key, own) if scene.wide else own for key, own in enumerate(cells))
    ]
