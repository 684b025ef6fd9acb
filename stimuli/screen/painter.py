"""Draws a scene. It is laid out when it changes; a frame only recolours the keys."""

import numpy as np
from numpy.typing import NDArray

from stimuli.geometry import Box, key_boxes, place_boxes, spot_box, unit_of
from stimuli.layout import Layout
from stimuli.screen import lettering
from stimuli.screen.canvas import Canvas, Colour
from stimuli.screen.palette import BLACK, CALLS, CHOSEN, CUE, LABEL, METER, NOTICE, PANEL, QUIET, TILE, TILE_LIT, WHITE
from stimuli.stage import Scene

_LONGEST_LABEL = 90
_GLIMPSE = -1  # in place of a key
_GAMMA = 2.2  # so that light, rather than the pixel value, is the sinusoid


class Painter:
    """Lays out and draws scenes in a window of this size in pixels."""

    def __init__(self, width: int, height: int) -> None:
        self._width, self._height = width, height
        self._unit = unit_of(width, height)
        self._canvas = Canvas(width, height)
        self.set_scene(Scene())

    def set_scene(self, scene: Scene) -> None:
        """Lay out a scene's keys and text, for every `draw` until the next scene."""
        self._canvas.clear()
        self._scene = scene
        self._boxes: list[Box] = []
        self._tiles: list[int] = []
        self._meters: list[int] = []
        self._labels: list[tuple[int, int, bool]] = []  # the picture, its key, and whether it is the bold one
        self._patch: int | None = None
        if scene.calling:
            self._add_call(scene)
        if scene.title:
            self._add_page(scene)
        elif scene.layout:
            self._add_header(scene)
            self._add_spot(scene) if scene.spot else self._add_keys(scene, scene.layout)
        self._add_footer(scene)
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
        box = spot_box(scene, self._width, self._height)
        for key, label in enumerate(scene.labels):
            wanted = box.height * (0.76 if len(label) == 1 else 0.5)
            self._add_spot_text(key, _shortened(label), wanted, box, LABEL if scene.dim else WHITE)
        if scene.cue is not None:
            self._add_spot_text(_GLIMPSE, scene.labels[scene.cue], 0.6 * box.height, box, CUE)
        elif scene.glimpse:
            self._add_spot_text(_GLIMPSE, "\n".join(scene.glimpse), 0.27 * box.height, box, LABEL)
        if scene.text is not None:
            self._add_meter(box)
            size = 0.2 * box.height
            typed = lettering.tail(scene.text, size, 0.6 * box.width) + "_"
            self._add_lines([typed], size, box.x, box.y - 0.66 * box.height, CHOSEN)

    def _add_spot_text(self, key: int, text: str, size: float, box: Box, colour: Colour) -> None:
        lines, size = lettering.fit(text, size, box.width, box.height)
        self._labels += [(picture, key, False) for picture in self._add_lines(lines, size, box.x, box.y, colour)]

    def _tint(self, levels: NDArray[np.float64], flicker: bool) -> None:
        lit = (levels > 0)[:, None]
        if flicker:
            tiles = np.round(255 * levels[:, None] ** (1 / _GAMMA))
            labels = np.zeros((len(levels), 3))
        else:
            tiles = np.where(lit, TILE_LIT, TILE)
            labels = np.where(lit, WHITE, LABEL)
        pictures, keys, bold = self._label_table
        self._canvas.tile_colours[self._tiles, :, :3] = tiles[:, None]
        self._canvas.picture_colours[pictures, :, :3] = labels[keys, None]
        self._canvas.picture_colours[pictures, :, 3] = 255 * (bold[:, None] == (lit[keys] & (not flicker)))
        if self._patch is not None:
            self._canvas.tile_colours[self._patch, :, :3] = 255 * (levels[0] > 0.5)

    def _add_keys(self, scene: Scene, layout: Layout) -> None:
        self._boxes, line = key_boxes(scene, self._width, self._height), max(2, round(0.45 * self._unit))
        places = place_boxes(scene, self._width, self._height)
        vacant = places[-1 if scene.moved is None else scene.moved]
        frames = [(key, colour) for key, colour in ((scene.chosen, CHOSEN), (scene.cue, CUE)) if key is not None]
        for key, colour in frames:
            x, y, width, height = vacant if scene.spare and colour == CHOSEN else self._boxes[key]
            if scene.labels[key]:
                self._add_tile(Box(x, y, width + 2 * line, height + 2 * line), colour, line)
        if scene.spare:
            self._add_vacancy(vacant, points_away=scene.moved is not None and bool(scene.labels[scene.moved]))
        for key, (box, label) in enumerate(zip(self._boxes, scene.labels)):
            self._add_key(key, box, label, large=len(label) == 1 and not layout.keys[key].startswith("WORD"))
        if scene.patch:
            side = 10 * self._unit
            self._patch = self._add_tile(Box(side / 2, self._height - side / 2, side, side), BLACK)

    def _add_vacancy(self, box: Box, points_away: bool) -> None:
        """Add the place that stays dark, where the eyes can rest. An arrow points to where its key has gone."""
        self._add_tile(box, PANEL)
        if points_away:
            self._add_lines(["↗"], 0.35 * box.height, box.x, box.y, LABEL)

    def _add_key(self, key: int, box: Box, label: str, large: bool) -> None:
        if not label:  # it is not there, so it cannot flash
            box = Box(-100, -100, 20, 20)
        if label and self._scene.text is not None:
            self._add_meter(box)
        size = min(box.height, box.width) * (0.56 if large else 0.42) * self._scene.text_size
        lines, size = lettering.fit(_shortened(label), size, 0.94 * box.width, 0.96 * box.height)
        self._tiles.append(self._add_tile(box, TILE))
        for bold in (False, True):
            self._labels += [
                (picture, key, bold) for picture in self._add_lines(lines, size, box.x, box.y, LABEL, bold)
            ]

    def _add_meter(self, key: Box) -> None:
        """Add the line under a key that shows the selection's progress.

        All keys have the same, so it is in sight wherever one looks, and favours none.
        """
        thickness = max(2, round(0.4 * self._unit))
        box = Box(key.x, key.y + key.height / 2 + 1.5 * thickness, 0.8 * min(key.width, key.height), thickness)
        self._meters.append(self._canvas.add_tile(box, 0, CUE if self._scene.missed else METER))

    def _add_header(self, scene: Scene) -> None:
        unit, height, width = self._unit, self._height, 0.93 * self._width
        left, room = 0.035 * self._width + 2 * unit, width - 4 * unit
        if not (scene.dim or scene.calling):
            self._add_tile(Box(self._width / 2, 0.095 * height, width, 0.145 * height), PANEL)
        cued = scene.text is None
        prompt_y, prompt_size = (0.095 * height, 5.4 * unit) if cued else (0.06 * height, 3.6 * unit)
        above = () if scene.calling else ((scene.prompt, left, 0.7, 0), (scene.count, left + room, 0.28, 1))
        for text, x, share, anchor in above:
            lines, size = lettering.fit(text, 3.6 * unit if anchor else prompt_size, share * room, 1.3 * prompt_size)
            self._add_lines(lines, size, x, prompt_y, QUIET if anchor and cued else CUE, anchor=anchor)
        if scene.text is not None:
            size = 5.4 * unit * scene.text_size
            typed = lettering.tail(scene.text, size, room - size) + "_"
            y = (0.14 if scene.calling else 0.122 if scene.prompt else 0.095) * height
            anchor = lettering.is_right_to_left(typed)
            self._add_lines([typed], size, left + anchor * room, y, LABEL if scene.dim else WHITE, anchor=anchor)
        hint_size = (3.4 if scene.urgent else 2.7) * unit * scene.text_size
        lines, size = lettering.fit(scene.hint, hint_size, width, 0.06 * height)
        self._add_lines(lines, size, self._width / 2, 0.202 * height, CUE if scene.urgent else QUIET)

    def _add_call(self, scene: Scene) -> None:
        """Add a frame and a banner, to be seen from the door. They stand still, so the person can spell on."""
        width, height, edge = self._width, self._height, 2 * self._unit
        colour = CALLS[scene.call]
        for x in (0, width):
            self._canvas.add_tile(Box(x, height / 2, 2 * edge, height), 0, colour)
        self._canvas.add_tile(Box(width / 2, height, width, 2 * edge), 0, colour)
        self._canvas.add_tile(Box(width / 2, 0.05 * height, width, 0.1 * height), 0, colour)
        self._add_lines([scene.calling], 7.5 * self._unit, width / 2, 0.05 * height, WHITE, bold=True)

    def _add_page(self, scene: Scene) -> None:
        middle, width, height = self._width / 2, min(0.86 * self._width, 125 * self._unit), self._height
        lines, size = lettering.fit(scene.title, 6 * self._unit, width, 0.24 * height)
        self._add_lines(lines, size, middle, (0.24 if scene.body else 0.5) * height, WHITE)
        lines, size = lettering.fit(scene.body, 3.4 * self._unit, width, 0.42 * height)
        self._add_lines(lines, size, middle, 0.55 * height, (200, 207, 218), spacing=1.45)
        lines, size = lettering.fit(scene.hint, 3 * self._unit, width, 0.08 * height)
        self._add_lines(lines, size, middle, 0.86 * height, CUE)

    def _add_footer(self, scene: Scene) -> None:
        y, size = (0.958 if scene.calling else 0.967) * self._height, 2.1 * self._unit
        lines, notice_size = lettering.fit(scene.notice, size, 0.6 * self._width, 0.06 * self._height)
        self._add_lines(lines, notice_size, (0.09 if scene.patch else 0.035) * self._width, y, NOTICE, anchor=0)
        lines, size = lettering.fit(scene.badge, size, 0.32 * self._width, 0.06 * self._height)
        self._add_lines(lines, size, 0.965 * self._width, y, LABEL, anchor=1)

    def _add_tile(self, box: Box, colour: Colour, outline: int = 0) -> int:
        return self._canvas.add_tile(box, 1.2 * self._unit + outline, colour)

    def _add_lines(
        self,
        lines: list[str],
        size: float,
        x: float,
        y: float,
        colour: Colour,
        bold: bool = False,
        anchor: float = 0.5,
        spacing: float = 1.25,
    ) -> list[int]:
        added, top = [], y - (len(lines) - 1) * size * spacing / 2
        for row, line in enumerate(lines):
            picture = lettering.text_picture(line, round(size), bold)
            left, middle = x - anchor * picture.shape[1], top + row * size * spacing
            added.append(self._canvas.add_picture(picture, round(left), round(middle - picture.shape[0] / 2), colour))
        return added


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1].rstrip()}…"
