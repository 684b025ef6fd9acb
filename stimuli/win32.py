"""Windows' user32 with the types of its handles, which ctypes would otherwise cut to 32 bits."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_int, c_void_p, sizeof
from ctypes.wintypes import BOOL, DWORD, HANDLE, HWND, LONG, LPCWSTR, POINT, SHORT, UINT, WCHAR

# A copy of our own, since pyglet and pynput set other types on the shared one.
user32 = ctypes.WinDLL("user32", use_last_error=True)  # type: ignore[attr-defined, unused-ignore]
_dwmapi = type(user32)("dwmapi")
_PER_MONITOR_AWARE, _GWL_EXSTYLE, _DWMWA_CLOAKED = -3, -20, 14
_WS_EX_TOOLWINDOW, _WS_EX_NOACTIVATE = 0x80, 0x08000000
_SIGNATURES = {
    "CreateWindowExW": (HWND, DWORD, LPCWSTR, LPCWSTR, DWORD, *[c_int] * 4, HWND, HANDLE, HANDLE, c_void_p),
    "DestroyWindow": (BOOL, HWND),
    "GetAncestor": (HWND, HWND, UINT),
    "GetClassNameW": (c_int, HWND, c_void_p, c_int),
    "GetForegroundWindow": (HWND,),
    "GetMonitorInfoW": (BOOL, HANDLE, c_void_p),
    "GetTopWindow": (HWND, HWND),
    "GetWindow": (HWND, HWND, UINT),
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


def is_ordinary(handle: int) -> bool:
    """Return whether one can switch to a window. One behind its dialog is disabled, and a suspended app cloaked."""
    cloaked = DWORD()
    _dwmapi.DwmGetWindowAttribute(HWND(handle), _DWMWA_CLOAKED, byref(cloaked), sizeof(cloaked))
    aside = user32.GetWindowLongW(handle, _GWL_EXSTYLE) & (_WS_EX_TOOLWINDOW | _WS_EX_NOACTIVATE)
    return bool(user32.IsWindowVisible(handle) and user32.IsWindowEnabled(handle) and not (aside or cloaked.value))


@contextmanager
def true_pixels() -> Iterator[None]:
    """Let this thread count in the monitor's own pixels, whatever the scaling."""
    before = user32.SetThreadDpiAwarenessContext(_PER_MONITOR_AWARE)
    try:
        yield
    finally:
        user32.SetThreadDpiAwarenessContext(before)
