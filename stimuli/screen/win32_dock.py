"""Docks the window under Windows, as an application desktop toolbar (AppBar)."""

import ctypes
import sys
from ctypes import byref, sizeof, wintypes
from typing import Any

from stimuli.docking import Dock, Rect
from stimuli.win32 import is_ordinary, user32

assert sys.platform == "win32"

_ABM_NEW, _ABM_REMOVE, _ABM_SETPOS = 0, 1, 3
_EDGES = {"top": 1, "bottom": 3}
_CALLBACK_MESSAGE = 0x8001  # WM_APP + 1
_GWL_STYLE, _GWL_EXSTYLE, _WS_POPUP = -16, -20, 0x80000000
_DOCKED_EX_STYLE = 0x80 | 0x08000000  # a tool window that is never activated
_HWND_TOPMOST, _SW_HIDE, _NEAREST_MONITOR = -1, 0, 2
_SHOW_QUIETLY = 0x10 | 0x20 | 0x40  # SWP_NOACTIVATE, SWP_FRAMECHANGED and SWP_SHOWWINDOW
_WS_EX_TOPMOST, _GW_HWNDNEXT = 0x8, 2
_WM_MOUSEACTIVATE, _MA_NOACTIVATE = 0x21, 3
_shell32 = ctypes.WinDLL("shell32")


class _AppBar(ctypes.Structure):
    _fields_ = [
        ("cbSize", wintypes.DWORD),
        ("hWnd", wintypes.HWND),
        ("uCallbackMessage", wintypes.UINT),
        ("uEdge", wintypes.UINT),
        ("rc", wintypes.RECT),
        ("lParam", wintypes.LPARAM),
    ]


class _MonitorInfo(ctypes.Structure):
    _fields_ = [
        ("cbSize", wintypes.DWORD),
        ("rcMonitor", wintypes.RECT),
        ("rcWork", wintypes.RECT),
        ("dwFlags", wintypes.DWORD),
    ]


class Win32Docker:
    """See `Docker`."""

    def __init__(self, handle: Any) -> None:
        self._window = handle._hwnd
        self._bar: _AppBar | None = None
        handle._event_handlers[_WM_MOUSEACTIVATE] = lambda *_: _MA_NOACTIVATE if self._bar else None

    def usable(self, whole: Rect) -> Rect:
        info = _MonitorInfo(sizeof(_MonitorInfo))
        user32.GetMonitorInfoW(user32.MonitorFromPoint(wintypes.POINT(*whole.centre), _NEAREST_MONITOR), byref(info))
        work = info.rcWork
        return Rect(work.left, work.top, work.right - work.left, work.bottom - work.top).within(whole) or whole

    def place(self, rect: Rect, dock: Dock | None) -> None:
        self.close()
        user32.ShowWindow(self._window, _SW_HIDE)
        user32.SetWindowLongW(self._window, _GWL_STYLE, _WS_POPUP)
        user32.SetWindowLongW(self._window, _GWL_EXSTYLE, _DOCKED_EX_STYLE if dock else 0)
        if dock:
            edges = wintypes.RECT(rect.left, rect.top, rect.right, rect.bottom)
            self._bar = _AppBar(sizeof(_AppBar), self._window, _CALLBACK_MESSAGE, _EDGES[dock.edge], edges)
            _shell32.SHAppBarMessage(_ABM_NEW, byref(self._bar))
            _shell32.SHAppBarMessage(_ABM_SETPOS, byref(self._bar))
        # Topmost in full screen too: Windows may refuse the foreground, and the keyboard must be seen all the same.
        user32.SetWindowPos(self._window, _HWND_TOPMOST, *rect, _SHOW_QUIETLY)
        if not dock:
            user32.SetForegroundWindow(self._window)
        elif user32.GetForegroundWindow() == self._window:  # pyglet activates even a hidden window
            user32.SetForegroundWindow(_uppermost_program())

    def close(self) -> None:
        if self._bar:
            _shell32.SHAppBarMessage(_ABM_REMOVE, byref(self._bar))
            self._bar = None


def _uppermost_program() -> int | None:
    """Return the ordinary window that lies highest, which is the one that last had the focus."""
    window: int | None = user32.GetTopWindow(None)
    while window and (not is_ordinary(window) or user32.GetWindowLongW(window, _GWL_EXSTYLE) & _WS_EX_TOPMOST):
        window = user32.GetWindow(window, _GW_HWNDNEXT)
    return window
