"""The overlay under Windows: a layered window that lets clicks through."""

import ctypes
import sys
from contextlib import ExitStack
from ctypes import byref, c_int, c_void_p, wintypes

from PIL import Image, ImageGrab

from stimuli.docking import Rect
from stimuli.screen.overlay_picture import Piece
from stimuli.win32 import true_pixels, user32

assert sys.platform == "win32"

_WS_POPUP = 0x80000000
_EX_STYLE = 0x80000 | 0x20 | 0x8 | 0x80 | 0x08000000  # layered, transparent, topmost, tool window, never activated
_HWND_TOPMOST, _SW_HIDE, _PM_REMOVE, _ULW_ALPHA = -1, 0, 1, 2
_SHOW_IN_PLACE = 0x1 | 0x2 | 0x10 | 0x40  # SWP_NOSIZE, SWP_NOMOVE, SWP_NOACTIVATE and SWP_SHOWWINDOW
_BLEND = bytes((0, 0, 255, 1))  # a BLENDFUNCTION that takes each pixel's own alpha
_gdi32 = ctypes.WinDLL("gdi32")
_gdi32.CreateBitmap.argtypes = [c_int, c_int, wintypes.UINT, wintypes.UINT, c_void_p]
_gdi32.CreateCompatibleDC.argtypes = _gdi32.DeleteDC.argtypes = _gdi32.DeleteObject.argtypes = [c_void_p]
_gdi32.SelectObject.argtypes = [c_void_p, c_void_p]
_gdi32.CreateBitmap.restype = _gdi32.CreateCompatibleDC.restype = _gdi32.SelectObject.restype = c_void_p


class Win32Pane:
    """See `Pane`."""

    def __init__(self) -> None:
        self._stack = ExitStack()
        self._stack.enter_context(true_pixels())
        nothing = (0, 0, 0, 0, None, None, None, None)
        self._window = user32.CreateWindowExW(_EX_STYLE, "STATIC", "Speller pointer", _WS_POPUP, *nothing)
        if not self._window:
            raise ctypes.WinError(ctypes.get_last_error())
        self._stack.callback(user32.DestroyWindow, self._window)

    def show(self, pieces: list[Piece]) -> None:
        if not pieces:
            user32.ShowWindow(self._window, _SW_HIDE)
            return
        places = [piece.place for piece in pieces]
        left, top = min(place.left for place in places), min(place.top for place in places)
        right, bottom = max(place.right for place in places), max(place.bottom for place in places)
        whole = Image.new("RGBA", (right - left, bottom - top))
        for place, picture in pieces:
            whole.paste(picture, (place.left - left, place.top - top))
        self._update(whole, wintypes.POINT(left, top))
        user32.SetWindowPos(self._window, _HWND_TOPMOST, 0, 0, 0, 0, _SHOW_IN_PLACE)

    def photograph(self, area: Rect) -> Image.Image:
        return ImageGrab.grab((area.left, area.top, area.right, area.bottom), all_screens=True).convert("RGB")

    def idle(self) -> None:
        message = wintypes.MSG()
        while user32.PeekMessageW(byref(message), None, 0, 0, _PM_REMOVE):
            user32.DispatchMessageW(byref(message))

    def close(self) -> None:
        self._stack.close()

    def _update(self, picture: Image.Image, corner: wintypes.POINT) -> None:
        with ExitStack() as stack:
            bitmap = _gdi32.CreateBitmap(*picture.size, 1, 32, picture.tobytes("raw", "BGRA"))
            stack.callback(_gdi32.DeleteObject, bitmap)
            stack.callback(_gdi32.DeleteDC, source := _gdi32.CreateCompatibleDC(None))
            stack.callback(_gdi32.SelectObject, source, _gdi32.SelectObject(source, bitmap))
            size, origin = wintypes.SIZE(*picture.size), wintypes.POINT()
            layer = (byref(corner), byref(size), source, byref(origin), 0, _BLEND, _ULW_ALPHA)
            if not user32.UpdateLayeredWindow(self._window, None, *layer):
                raise ctypes.WinError(ctypes.get_last_error())
