"""The desktop under X11: keys and clicks through XTEST, and windows through the window manager's hints (EWMH)."""

from contextlib import suppress
from typing import Any

from Xlib import X
from Xlib.display import Display
from Xlib.error import XError

from speller.desktop.chords import Chord
from speller.desktop.contract import Button, Pixel, Window
from speller.desktop.programs import is_terminal
from speller.desktop.x11_keys import X11Keys, send_marked
from stimuli.x11 import ask_to_activate, numbers_of

_BUTTONS = {"left": 1, "right": 3}
_WHEEL_UP, _WHEEL_DOWN = 4, 5
_OWN_CLASS = "speller"


class X11System:
    """The plain operations of an X server. See `System`."""

    def __init__(self) -> None:
        self._display = Display()
        if not self._display.has_extension("XTEST"):
            raise LookupError("the X server lacks the XTEST extension")
        self._root, self._keys = self._display.screen().root, X11Keys(self._display)

    def focused(self) -> Window | None:
        window = self._display.get_input_focus().focus
        with suppress(XError):  # it has just closed
            while not isinstance(window, int) and window != self._root:
                if found := self._described(window):
                    return found
                window = window.query_tree().parent
        return None

    def window_at(self, pixel: Pixel) -> Window | None:
        window = self._root
        with suppress(XError):
            while window := window.translate_coords(self._root, *pixel).child:
                if found := self._described(window):
                    return found
        return None

    def windows(self) -> list[Window]:
        found, blocked = [], set()
        for number in numbers_of(self._display, self._root, "_NET_CLIENT_LIST"):
            window = self._display.create_resource_object("window", number)
            with suppress(XError):
                modal = self._has(window, "_NET_WM_STATE", "MODAL")
                blocked |= set(numbers_of(self._display, window, "WM_TRANSIENT_FOR") if modal else ())
                found += [self._described(window)] if modal or self._is_ordinary(window) else []
        return [window for window in found if window and window.id not in blocked]

    def activate(self, window: Window) -> None:
        ask_to_activate(self._display, window.id)
        self._display.sync()

    def type(self, char: str) -> None:
        self._keys.type(char)

    def press(self, chord: Chord) -> None:
        self._keys.press(chord)

    def move(self, pixel: Pixel) -> None:
        self._display.xtest_fake_input(X.MotionNotify, x=pixel[0], y=pixel[1])
        self._display.sync()

    def button(self, button: Button, down: bool) -> None:
        self._send_button(_BUTTONS[button], down)

    def wheel(self, down: bool) -> None:
        for pressed in (True, False):
            self._send_button(_WHEEL_DOWN if down else _WHEEL_UP, pressed)

    def close(self) -> None:
        self._display.close()

    def _send_button(self, meant: int, down: bool) -> None:
        physical = list(self._display.get_pointer_mapping()).index(meant) + 1  # a left-handed mouse swaps them
        send_marked(self._display, X.ButtonPress if down else X.ButtonRelease, physical)
        self._display.sync()

    def _described(self, window: Any) -> Window | None:
        """Describe a program's top-level window. Return None for a part of one, or a window manager's frame."""
        classes = self._text(window, "WM_CLASS").lower().split("\0")
        if not (any(classes) or numbers_of(self._display, window, "WM_STATE")):
            return None
        title = self._text(window, "_NET_WM_NAME") or self._text(window, "WM_NAME")
        return Window(window.id, title, _OWN_CLASS in classes, any(map(is_terminal, classes)))

    def _is_ordinary(self, window: Any) -> bool:
        untyped = not numbers_of(self._display, window, "_NET_WM_WINDOW_TYPE")
        normal = untyped or self._has(window, "_NET_WM_WINDOW_TYPE", "NORMAL")
        listed = normal and not self._has(window, "_NET_WM_STATE", "SKIP_TASKBAR")
        return listed or self._has(window, "_NET_WM_WINDOW_TYPE", "DIALOG")

    def _has(self, window: Any, name: str, member: str) -> bool:
        return self._display.get_atom(f"{name}_{member}") in numbers_of(self._display, window, name)

    def _text(self, window: Any, name: str) -> str:
        found = window.get_full_property(self._display.get_atom(name), X.AnyPropertyType, sizehint=64)
        if not found or found.format != 8:
            return ""
        is_utf8 = found.property_type == self._display.get_atom("UTF8_STRING")
        return bytes(found.value).decode("utf-8" if is_utf8 else "latin-1", "replace")
