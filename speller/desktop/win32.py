"""The desktop under Windows, through user32. A program that runs as administrator ignores what is sent to it."""

import ctypes
import struct
import sys
from contextlib import suppress
from ctypes import byref, sizeof, wintypes
from pathlib import Path

import psutil

from speller.desktop.chords import Chord
from speller.desktop.contract import OWN_MARK, Button, Pixel, Window
from speller.desktop.programs import is_terminal
from stimuli.win32 import is_ordinary, true_pixels, user32

assert sys.platform == "win32"

_INPUT_MOUSE, _INPUT_KEYBOARD = 0, 1
_KEY_EXTENDED, _KEY_UP, _KEY_UNICODE = 1, 2, 4
_BUTTON_DOWN = {"left": 0x2, "right": 0x8}  # each one's release is twice that
_MOUSE_MOVE, _MOUSE_WHEEL, _WHEEL_NOTCH = 0x1, 0x800, 120
_SM_SWAPBUTTON = 23
_GA_ROOT, _SW_RESTORE = 2, 9
_VIRTUAL_KEYS = {
    **{"backspace": 0x08, "tab": 0x09, "enter": 0x0D, "shift": 0x10, "ctrl": 0x11, "alt": 0x12, "escape": 0x1B},
    **{"space": 0x20, "page_up": 0x21, "page_down": 0x22, "end": 0x23, "home": 0x24, "insert": 0x2D, "delete": 0x2E},
    **{"left": 0x25, "up": 0x26, "right": 0x27, "down": 0x28, "super": 0x5B, "menu": 0x5D},
    **{f"f{number}": 0x6F + number for number in range(1, 13)},
}
_EXTENDED_KEYS = {*range(0x21, 0x29), 0x2D, 0x2E, 0x5B, 0x5D}  # without the flag they are the keypad's
_RUN_DIALOG = ("explorer", "#32770")
_QUERY_LIMITED_INFORMATION = 0x1000
_kernel32 = ctypes.WinDLL("kernel32")
_kernel32.OpenProcess.restype = wintypes.HANDLE


class _Mouse(ctypes.Structure):
    _fields_ = [
        *((name, wintypes.LONG) for name in ("dx", "dy", "mouseData")),
        *((name, wintypes.DWORD) for name in ("dwFlags", "time")),
        ("dwExtraInfo", ctypes.c_size_t),
    ]


class _Key(ctypes.Structure):
    _fields_ = [
        *((name, wintypes.WORD) for name in ("wVk", "wScan")),
        *((name, wintypes.DWORD) for name in ("dwFlags", "time")),
        ("dwExtraInfo", ctypes.c_size_t),
    ]


class _Event(ctypes.Union):
    _fields_ = [("mi", _Mouse), ("ki", _Key)]


class _Input(ctypes.Structure):
    _fields_ = [("type", wintypes.DWORD), ("event", _Event)]


class Win32System:
    """The plain operations of Windows. See `System`."""

    def focused(self) -> Window | None:
        return _described(user32.GetForegroundWindow())

    def window_at(self, pixel: Pixel) -> Window | None:
        with true_pixels():
            return _described(user32.GetAncestor(user32.WindowFromPoint(wintypes.POINT(*pixel)), _GA_ROOT))

    def windows(self) -> list[Window]:
        handles: list[int] = []

        def note(handle: int, _: int) -> bool:
            handles.append(handle)
            return True

        user32.EnumWindows(ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)(note), 0)
        found = (_described(handle) for handle in sorted(handles) if is_ordinary(handle))
        return [window for window in found if window and window.title]

    def activate(self, window: Window) -> None:
        if user32.IsIconic(window.id):
            user32.ShowWindowAsync(window.id, _SW_RESTORE)
        _send(_mouse(_MOUSE_MOVE))  # only the process that gave the last input may change the foreground
        user32.SetForegroundWindow(window.id)

    def type(self, char: str) -> None:
        units = [unit for (unit,) in struct.iter_unpack("<H", char.encode("utf-16-le"))]
        _send(*(_key(0, unit, _KEY_UNICODE | up) for unit in units for up in (0, _KEY_UP)))

    def press(self, chord: Chord) -> None:
        codes = list(dict.fromkeys(code for name in (*chord.modifiers, chord.key) for code in _virtual_keys(name)))
        _send(*(_virtual(code, 0) for code in codes), *(_virtual(code, _KEY_UP) for code in reversed(codes)))

    def move(self, pixel: Pixel) -> None:
        with true_pixels():
            user32.SetCursorPos(*pixel)

    def button(self, button: Button, down: bool) -> None:
        left = (button == "left") != bool(user32.GetSystemMetrics(_SM_SWAPBUTTON))
        _send(_mouse(_BUTTON_DOWN["left" if left else "right"] * (1 if down else 2)))

    def wheel(self, down: bool) -> None:
        _send(_mouse(_MOUSE_WHEEL, -_WHEEL_NOTCH if down else _WHEEL_NOTCH))

    def close(self) -> None:
        pass


def _send(*inputs: _Input) -> None:
    if user32.SendInput(len(inputs), (_Input * len(inputs))(*inputs), sizeof(_Input)) != len(inputs):
        raise ctypes.WinError(ctypes.get_last_error())


def _mouse(flags: int, data: int = 0) -> _Input:
    return _Input(_INPUT_MOUSE, _Event(mi=_Mouse(0, 0, data, flags, 0, OWN_MARK)))


def _key(code: int, scan: int, flags: int) -> _Input:
    return _Input(_INPUT_KEYBOARD, _Event(ki=_Key(code, scan, flags, 0, OWN_MARK)))


def _virtual(code: int, flags: int) -> _Input:
    return _key(code, user32.MapVirtualKeyW(code, 0), flags | _KEY_EXTENDED * (code in _EXTENDED_KEYS))


def _virtual_keys(name: str) -> list[int]:
    """Return the key of that name, after the modifiers that the layout needs for it."""
    if name in _VIRTUAL_KEYS:
        return [_VIRTUAL_KEYS[name]]
    if name.isascii() and name.isalnum():  # shortcuts go by these codes in every layout
        return [ord(name.upper())]
    if (found := user32.VkKeyScanW(name)) == -1:
        raise LookupError(f"the keyboard's layout has no key '{name}'")
    held = [_VIRTUAL_KEYS[each] for bit, each in enumerate(("shift", "ctrl", "alt"), 8) if found >> bit & 1]
    return [*held, found & 0xFF]


def _described(handle: int | None) -> Window | None:
    if not handle:
        return None
    title, kind, process = ctypes.create_unicode_buffer(512), ctypes.create_unicode_buffer(256), wintypes.DWORD()
    user32.GetWindowTextW(handle, title, len(title))
    user32.GetClassNameW(handle, kind, len(kind))
    user32.GetWindowThreadProcessId(handle, byref(process))
    program = _program_of(process.value)
    terminal = is_terminal(program) or is_terminal(kind.value) or (program, kind.value) == _RUN_DIALOG
    own = program.startswith("python") and not terminal and (title.value == "Speller" or _is_speller(process.value))
    return Window(handle, title.value, own, terminal)


def _program_of(process_id: int) -> str:
    """Return the lower-case name of a process's program, or nothing if that is refused."""
    path, length = ctypes.create_unicode_buffer(1024), wintypes.DWORD(1024)
    if process := wintypes.HANDLE(_kernel32.OpenProcess(_QUERY_LIMITED_INFORMATION, False, process_id)):
        _kernel32.QueryFullProcessImageNameW(process, 0, path, byref(length))
        _kernel32.CloseHandle(process)
    return Path(path.value).stem.lower()


def _is_speller(process_id: int) -> bool:
    with suppress(psutil.Error, OSError):
        return any(Path(part).stem == "speller" for part in psutil.Process(process_id).cmdline())
    return False
