"""The overlay under X11: a window that no manager handles, cut to its pieces by the SHAPE extension."""

from PIL import Image
from Xlib import X
from Xlib.display import Display
from Xlib.ext import shape

from stimuli.docking import Rect
from stimuli.screen.overlay_picture import Piece

_REQUEST_BYTES = 60_000  # small requests let the server show the keyboard's frames in between
_DEPTH = 24


class X11Pane:
    """See `Pane`. The picture is the window's background, so the server repaints it without being asked."""

    def __init__(self) -> None:
        self._display = Display()
        screen = self._display.screen()
        if screen.root_depth != _DEPTH or not self._display.has_extension("SHAPE"):
            raise LookupError("the X server needs 24-bit colour and the SHAPE extension")
        self._root, size = screen.root, (screen.width_in_pixels, screen.height_in_pixels)
        self._picture = self._root.create_pixmap(*size, _DEPTH)
        self._pen = self._picture.create_gc()
        self._window = self._root.create_window(0, 0, *size, 0, _DEPTH, override_redirect=True)
        self._window.set_wm_name("Speller pointer")
        self._window.shape_rectangles(shape.SO.Set, shape.SK.Input, X.Unsorted, 0, 0, [])

    def show(self, pieces: list[Piece]) -> None:
        self._window.unmap()
        if pieces:
            for piece in pieces:
                self._upload(piece)
            places = [tuple(piece.place) for piece in pieces]
            self._window.shape_rectangles(shape.SO.Set, shape.SK.Bounding, X.Unsorted, 0, 0, places)
            self._window.change_attributes(background_pixmap=self._picture)
            self._window.configure(stack_mode=X.Above)
            self._window.map()
        self._display.sync()

    def photograph(self, area: Rect) -> Image.Image:
        data = self._root.get_image(*area, X.ZPixmap, 0xFFFFFFFF).data
        return Image.frombytes("RGB", area[2:], data, "raw", "BGRX")

    def idle(self) -> None:
        while self._display.pending_events():
            self._display.next_event()

    def close(self) -> None:
        self._display.close()

    def _upload(self, piece: Piece) -> None:
        (left, top, width, height), data = piece.place, piece.picture.tobytes("raw", "BGRX")
        rows = max(1, _REQUEST_BYTES // (4 * width))
        for row in range(0, height, rows):
            band = data[4 * width * row : 4 * width * (row + rows)]
            self._picture.put_image(
                self._pen, left, top + row, width, min(rows, height - row), X.ZPixmap, _DEPTH, 0, band
            )
        self._display.sync()
