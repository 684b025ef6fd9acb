"""Draws a scene. It is laid out when it changes; a frame only recolours the keys."""

import numpy as np
from numpy.typing import NDArray

from stimuli.geometry import Box, key_boxes, place_boxes, spot_box
from stimuli.layout import Layout
from stimuli.screen import lettering, textures
from stimuli.screen.margins import add_margins
from stimuli.screen.palette import BACKGROUND, BLACK, PALETTES, Colour
from stimuli.screen.pen import Pen
from stimuli.stage import Scene

_LONGEST_LABEL = 90
_GLIMPSE = -1  # in place of a key
_GAMMA = 2.2  # so that light, rather than the pixel value, is the sinusoid
_NOWHERE = Box(-100, -100, 20, 20)


class Painter:
    """Lays out and draws scenes in a window of this size in pixels."""

    def __init__(self, width: int, height: int) -> None:
        self._size, self._pen = (width, height), Pen(width, height)
        self._canvas = self._pen.canvas
        self.set_scene(Scene())

    def set_scene(self, scene: Scene) -> None:
        """Lay out a scene's keys and text, for every `draw` until the next scene."""
        self._canvas.clear()
        self._scene = scene
        self._colours = self._pen.colours = PALETTES[scene.colours]
        self._boxes: list[Box] = []
        self._tiles: list[int] = []
        self._patterns: list[int] = []
        self._meters: list[int] = []
        self._labels: list[tuple[int, int, bool]] = []  # the picture, its key, and whether it is the bold one
        self._patch: int | None = None
        if self._colours.background != BACKGROUND:
            self._canvas.add_tile(Box(self._size[0] / 2, self._size[1] / 2, *self._size), 0, self._colours.background)
        add_margins(self._pen, scene)
        if scene.layout and not scene.title:
            self._add_spot(scene) if scene.spot else self._add_keys(scene, scene.layout)
        self._canvas.finish()
        self._label_table = np.array(self._labels, int).reshape(-1, 3).T

    def key_at(self, x: float, y: float) -> int | None:
        """Return the key under a point, given in pixels from the top left corner, or None."""
        inside = (abs(x - box.x) < box.width * 0.56 and abs(y - box.y) < box.height * 0.6 for box in self._boxes)
        return next((key for key, hit in enumerate(inside) if hit and self._scene.labels[key]), None)

    def draw(self, levels: NDArray[np.float64] | None = None, flicker: bool = False, progress: float = 0.0) -> None:
        """Draw with each key at its level of light; without levels, at rest."""
        if self._meters:
            self._canvas.narrow(self._meters, 1.0 if self._scene.missed else progress)
        if self._scene.spot:
            self._reveal(levels)
        elif self._tiles:
            resting = levels is None or len(levels) != len(self._tiles)
            self._tint(np.zeros(len(self._tiles)) if levels is None or resting else levels, flicker and not resting)
        self._canvas.draw()

    def _reveal(self, levels: NDArray[np.float64] | None) -> None:
        """Show only the lit key in the spot; between selections, show only the glimpse."""
        pictures, keys, _ = self._label_table
        fits = levels is not None and len(levels) == len(self._scene.labels)
        shown = np.append(levels, 0)[keys] > 0 if fits and levels is not None else keys == _GLIMPSE
        self._canvas.picture_colours[pictures, :, 3] = 255 * shown[:, None]

    def _add_spot(self, scene: Scene) -> None:
        """Add the spot, with all that the person needs within a few degrees of it, since their eyes may not move."""
        box, colours = spot_box(scene, *self._size), self._colours
        for key, label in enumerate(scene.labels):
            wanted = box.height * (0.76 if len(label) == 1 else 0.5)
            self._add_spot_text(key, _shortened(label), wanted, box, colours.label if scene.dim else colours.text)
        if scene.cue is not None:
            self._add_spot_text(_GLIMPSE, scene.labels[scene.cue], 0.6 * box.height, box, colours.cue)
        elif scene.glimpse:
            self._add_spot_text(_GLIMPSE, "\n".join(scene.glimpse), 0.27 * box.height, box, colours.label)
        if scene.text is not None:
            self._add_meter(box)
            size = 0.2 * box.height
            typed = lettering.tail(scene.text, size, 0.6 * box.width) + "_"
            self._pen.lines([typed], size, (box.x, box.y - 0.66 * box.height), colours.chosen)

    def _add_spot_text(self, key: int, text: str, size: float, box: Box, colour: Colour) -> None:
        self._labels += [(picture, key, False) for picture in self._pen.fitted(text, size, box, colour)]

    def _tint(self, levels: NDArray[np.float64], flicker: bool) -> None:
        lit, colours, labels = (levels > 0)[:, None], self._colours, np.zeros((len(levels), 3))
        if self._patterns:  # grey at rest too, so that no pause begins or ends with a flash
            swing = np.round(textures.SWING * levels[:, None])
            tiles, self._canvas.picture_colours[self._patterns, :, :3] = (
                textures.GREY - swing,
                (textures.GREY + swing)[:, None],
            )
        elif flicker:
            tiles = np.round(255 * levels[:, None] ** (1 / _GAMMA))
        else:
            tiles, labels = (
                np.where(lit, colours.tile_lit, colours.tile),
                np.where(lit, colours.label_lit, colours.label),
            )
        pictures, keys, bold = self._label_table
        is_bold = (lit[keys] & (not flicker)) | colours.bold
        self._canvas.tile_colours[self._tiles, :, :3] = tiles[:, None]
        self._canvas.picture_colours[pictures, :, :3] = labels[keys, None]
        self._canvas.picture_colours[pictures, :, 3] = 255 * (bold[:, None] == is_bold)
        if self._patch is not None:
            self._canvas.tile_colours[self._patch, :, :3] = 255 * (levels[0] > 0.5)

    def _add_keys(self, scene: Scene, layout: Layout) -> None:
        pen, colours = self._pen, self._colours
        self._boxes, line = key_boxes(scene, *self._size), max(2, round(0.45 * pen.unit))
        vacant = place_boxes(scene, *self._size)[-1 if scene.moved is None else scene.moved]
        for key, colour in ((scene.chosen, colours.chosen), (scene.cue, colours.cue)):
            if key is not None and scene.labels[key]:
                x, y, width, height = vacant if scene.spare and colour == colours.chosen else self._boxes[key]
                pen.tile(Box(x, y, width + 2 * line, height + 2 * line), colour, line)
        has_moved = scene.moved is not None and bool(scene.labels[scene.moved])
        if scene.spare and (has_moved or not scene.wide):
            self._add_vacancy(vacant, points_away=has_moved)
        for key, (box, label) in enumerate(zip(self._boxes, scene.labels)):
            self._add_key(key, box, label, len(label) == 1 and (scene.wide or not layout.keys[key].startswith("WORD")))
        if scene.patch:
            side = 10 * pen.unit
            self._patch = pen.tile(Box(side / 2, pen.height - side / 2, side, side), BLACK)

    def _add_vacancy(self, box: Box, points_away: bool) -> None:
        """Add the place that stays dark, where the eyes can rest. An arrow points to where its key has gone."""
        self._pen.tile(box, self._colours.panel)
        if points_away:
            self._pen.lines(["↗"], 0.35 * box.height, box[:2], self._colours.label)

    def _add_key(self, key: int, box: Box, label: str, large: bool) -> None:
        box = box if label else _NOWHERE  # it is not there, so it cannot flash
        if label and self._scene.text is not None:
            self._add_meter(box)
        size = min(box.height, box.width) * (0.56 if large else 0.42) * self._scene.text_size
        lines, size = lettering.fit(_shortened(label), size, 0.94 * box.width, 0.96 * box.height)
        self._tiles.append(self._pen.tile(box, self._colours.tile))
        if self._scene.texture != "plain":
            left, top, right, bottom = np.add(
                box.edges, round(0.4 * self._pen.unit) * np.array([1, 1, -1, -1])
            ).tolist()
            picture = textures.pattern(self._scene.texture, max(8, right - left), max(8, bottom - top))
            self._patterns.append(self._canvas.add_picture(picture, left, top, BLACK))
        for bold in (False, True):
            pictures = self._pen.lines(lines, size, box[:2], self._colours.label, bold)
            self._labels += [(picture, key, bold) for picture in pictures]

    def _add_meter(self, key: Box) -> None:
        """Add the line under a key that shows the selection's progress.

        All keys have the same, so it is in sight wherever one looks, and favours none.
        """
        thickness, colours = max(2, round(0.4 * self._pen.unit)), self._colours
        box = Box(key.x, key.y + key.height / 2 + 1.5 * thickness, 0.8 * min(key.width, key.height), thickness)
        self._meters.append(self._canvas.add_tile(box, 0, colours.cue if self._scene.missed else colours.meter))


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1].rstrip()}…"
