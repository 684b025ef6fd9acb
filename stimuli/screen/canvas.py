"""Tiles and lettering as two vertex arrays, so that a frame is two draw calls even without a graphics card."""

from ctypes import byref
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from pyglet import gl

from stimuli.geometry import Box
from stimuli.screen.palette import Colour

Picture = NDArray[np.uint8]  # (height, width): how much ink
_CORNER_STEPS = 4
_TILE_VERTICES = 3 * (4 * (_CORNER_STEPS + 1) - 2)
_LEAST_ATLAS_WIDTH = 2048


class Canvas:
    """A drawing of rounded tiles and pictures of text, in pixels from the top left corner.

    Add everything, call `finish`, then recolour through `tile_colours` and `picture_colours` between draws.
    """

    def __init__(self, width: int, height: int) -> None:
        self._size, self._texture = (width, height), gl.GLuint()
        gl.glGenTextures(1, byref(self._texture))
        self.clear()

    def clear(self) -> None:
        """Forget all tiles and pictures, to begin a new drawing."""
        self._tiles: list[tuple[NDArray[np.float32], Colour]] = []
        self._pictures: list[tuple[Picture, int, int, Colour]] = []

    def add_tile(self, box: Box, radius: float, colour: Colour) -> int:
        """Add a rectangle with corners of that radius, and return its index in `tile_colours`."""
        self._tiles.append((_rounded(box, radius), colour))
        return len(self._tiles) - 1

    def add_picture(self, picture: Picture, left: int, top: int, colour: Colour) -> int:
        """Add a picture by its top left corner, and return its index in `picture_colours`."""
        self._pictures.append((picture, left, top, colour))
        return len(self._pictures) - 1

    def finish(self) -> None:
        """Build the vertex and colour arrays from what was added, and upload the pictures as one texture."""
        self._tile_points = np.array([points for points, _ in self._tiles], np.float32)
        self._whole_points = self._tile_points.copy()
        self.tile_colours = _colours([colour for _, colour in self._tiles], _TILE_VERTICES)
        self.picture_colours = _colours([entry[3] for entry in self._pictures], 4)
        atlas, places = _pack([entry[0] for entry in self._pictures])
        corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
        spans = np.array([corners * picture.shape[::-1] for picture, *_ in self._pictures]).reshape(-1, 4, 2)
        self._picture_points = (spans + np.reshape([entry[1:3] for entry in self._pictures], (-1, 1, 2))).astype(
            np.float32
        )
        self._atlas_points = ((spans + np.reshape(places, (-1, 1, 2))) / atlas.shape[::-1]).astype(np.float32)
        self._upload(atlas)

    def narrow(self, tiles: list[int], share: float) -> None:
        """Draw these tiles at a share of their width, about their middles."""
        across = self._whole_points[tiles, :, 0]
        middles = (across.min(axis=1, keepdims=True) + across.max(axis=1, keepdims=True)) / 2
        self._tile_points[tiles, :, 0] = middles + share * (across - middles)

    def draw(self) -> None:
        """Draw the tiles, and then the pictures over them, in the current OpenGL context."""
        gl.glUseProgram(0)
        gl.glMatrixMode(gl.GL_PROJECTION)
        gl.glLoadIdentity()
        gl.glOrtho(0, *self._size, 0, -1, 1)
        gl.glMatrixMode(gl.GL_MODELVIEW)
        gl.glLoadIdentity()
        for feature in (gl.GL_DEPTH_TEST, gl.GL_BLEND, gl.GL_TEXTURE_2D, gl.GL_POLYGON_SMOOTH):
            gl.glDisable(feature)
        gl.glShadeModel(gl.GL_FLAT)
        gl.glDisableClientState(gl.GL_TEXTURE_COORD_ARRAY)
        _draw_arrays(gl.GL_TRIANGLES, self._tile_points, self.tile_colours)
        gl.glEnable(gl.GL_BLEND)
        gl.glBlendFunc(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA)
        gl.glEnable(gl.GL_TEXTURE_2D)
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture)
        gl.glEnableClientState(gl.GL_TEXTURE_COORD_ARRAY)
        gl.glTexCoordPointer(2, gl.GL_FLOAT, 0, self._atlas_points.ctypes.data)
        _draw_arrays(gl.GL_QUADS, self._picture_points, self.picture_colours)

    def _upload(self, atlas: Picture) -> None:
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture)
        for name in (gl.GL_TEXTURE_MIN_FILTER, gl.GL_TEXTURE_MAG_FILTER):
            gl.glTexParameteri(gl.GL_TEXTURE_2D, name, gl.GL_NEAREST)  # pictures lie on whole pixels
        gl.glPixelStorei(gl.GL_UNPACK_ALIGNMENT, 1)
        height, width = atlas.shape
        gl.glTexImage2D(
            gl.GL_TEXTURE_2D, 0, gl.GL_ALPHA, width, height, 0, gl.GL_ALPHA, gl.GL_UNSIGNED_BYTE, atlas.ctypes.data
        )


def _draw_arrays(shape: int, points: NDArray[np.float32], colours: NDArray[np.uint8]) -> None:
    gl.glEnableClientState(gl.GL_VERTEX_ARRAY)
    gl.glEnableClientState(gl.GL_COLOR_ARRAY)
    gl.glVertexPointer(2, gl.GL_FLOAT, 0, points.ctypes.data)
    gl.glColorPointer(4, gl.GL_UNSIGNED_BYTE, 0, colours.ctypes.data)
    gl.glDrawArrays(shape, 0, points.size // 2)


def _colours(colours: list[Colour], vertices: int) -> NDArray[np.uint8]:
    """Return an opaque colour for every vertex, as (items, vertices, RGBA)."""
    return np.repeat(np.array([(*colour, 255) for colour in colours], np.uint8).reshape(-1, 1, 4), vertices, axis=1)


@lru_cache(512)
def _rounded(box: Box, radius: float) -> NDArray[np.float32]:
    """Return a rounded rectangle as triangles that zigzag down it, which are quicker to fill than a fan."""
    angles = np.linspace(0, np.pi / 2, _CORNER_STEPS + 1)
    x = round(box.width / 2) - radius + radius * np.sin([*angles, *angles[::-1]])
    y = round(box.height / 2) - radius + radius * np.cos(angles)
    strip = np.array([(side * across, down) for across, down in zip(x, [*-y, *y[::-1]]) for side in (-1, 1)])
    triangles = np.arange(len(strip) - 2)[:, None] + np.arange(3)
    return np.asarray(strip[triangles.ravel()] + np.round([box.x, box.y]), np.float32)


def _pack(pictures: list[Picture]) -> tuple[Picture, list[tuple[int, int]]]:
    """Pack the pictures side by side on shelves, and return the atlas and each picture's corner in it."""
    width = max([_LEAST_ATLAS_WIDTH, *(picture.shape[1] for picture in pictures)])
    places, x, top, bottom = [], 0, 0, 1
    for picture in pictures:
        x, top = (0, bottom) if x + picture.shape[1] > width else (x, top)
        places.append((x, top))
        x, bottom = x + picture.shape[1], max(bottom, top + picture.shape[0])
    atlas = np.zeros((bottom, width), np.uint8)
    for picture, (x, top) in zip(pictures, places):
        atlas[top : top + picture.shape[0], x : x + picture.shape[1]] = picture
    return atlas, places
