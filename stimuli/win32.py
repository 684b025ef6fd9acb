"""Windows' user32 with the types of its handles, which ctypes would otherwise cut to 32 bits."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_int, c_void_p
from ctypes.wintypes import BOOL, DWORD, HANDLE, HWND, LONG, LPCWSTR, POINT, SHORT, UINT, WCHAR

assert sys.platform == "win32"

user32 = ctypes.WinDLL("user32", use_last_error=True)  # a copy of our own, since pyglet and pynput set other types
_PER_MONITOR_AWARE = -3
_SIGNATURES = {
    "CreateWindowExW": (HWND, DWORD, LPCWSTR, LPCWSTR, DWORD, *[c_int] * 4, HWND, HANDLE, HANDLE, c_void_p),
    "DestroyWindow": (BOOL, HWND),
    "GetAncestor": (HWND, HWND, UINT),
    "GetClassNameW": (c_int, HWND, c_void_p, c_int),
    "GetForegroundWindow": (HWND,),
    "GetMonitorInfoW": (BOOL, HANDLE, c_void_p),
    "GetWindowLongW": (LONG, HWND, c_int),
    "GetWindowTextW": (c_int, HWND, c_void_p, c_int),
    "GetWindowThreadProcessId": (DWORD, HWND, c_void_p),
    "IsIconic": (BOOL, HWND),
    "IsWindowEnabled": (BOOL, HWND),
    "IsWindowVisible": (BOOL, HWND),
    "MonitorFromPoint": (HANDLE, POINT, DWORD),
    "SetForegroundWindow": (BOOL, HWND),
    "SetThreadDpiAwarenessContext": (HANDLE, HANDLE),
    "SetWindowLongW": (LONG, HWND, c_int, DWORD),
    "SetWindowPos": (BOOL, HWND, HWND, *[c_int] * 4, UINT),
    "ShowWindow": (BOOL, HWND, c_int),
    "ShowWindowAsync": (BOOL, HWND, c_int),
    "UpdateLayeredWindow": (BOOL, HWND, HANDLE, c_void_p, c_void_p, HANDLE, c_void_p, DWORD, c_void_p, DWORD),
    "VkKeyScanW": (SHORT, WCHAR),
    "WindowFromPoint": (HWND, POINT),
}
for _name, (_result, *_arguments) in _SIGNATURES.items():
    getattr(user32, _name).restype, getattr(user32, _name).argtypes = _result, _arguments


@contextmanager
def true_pixels() -> Iterator[None]:
    """Let this thread count in the monitor's own pixels, whatever the scaling."""
    before = user32.SetThreadDpiAwarenessContext(_PER_MONITOR_AWARE)
    try:
        yield
    finally:
        user32.SetThreadDpiAwarenessContext(before)
