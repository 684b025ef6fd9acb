"""Hears keys and clicks through the X server's RECORD extension.

An X event does not say who caused it. So the XTEST requests are recorded too: the server handles each at once, and the
event that follows a request with the speller's mark is the speller's own, whichever process sent it.
"""

import os
import socket
import struct
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from Xlib import XK, X
from Xlib.display import Display
from Xlib.error import ConnectionClosedError
from Xlib.ext import record

from speller.desktop.input_listener import CLICK
from speller.desktop.x11_keys import MARK_XY

_FAKE_INPUT = 2  # XTEST's minor opcode
_REQUEST = struct.Struct("=4xBB18xhh8x")  # a FakeInput's event type, key or button, x and y
_EVENT = struct.Struct("=BB26xH2x")  # a core event's type, key or button, and modifiers
_WHEEL_BUTTONS = range(4, 8)
_NUM_LOCK = X.Mod2Mask
_START_S = 5.0
_NAMES: dict[int, str] = {
    keysym: name[3:].lower().removeprefix("kp_") for name, keysym in vars(XK).items() if name.startswith("XK_")
}
_NAMES |= {XK.XK_KP_Enter: "return", XK.XK_F11: "f11", XK.XK_F12: "f12"}  # the last two are also called L1 and L2


class X11Listener:
    """Reports each key or click that is not the speller's own. It is started and stopped as pynput's listeners are."""

    def __init__(self, on_input: Callable[[str, bool], None], keys: bool, clicks: bool) -> None:
        self._on_input, self._display = on_input, Display()
        self._announced: tuple[int, int] | None = None
        self._recording = threading.Event()
        self._thread = threading.Thread(target=self._record, name="listening", daemon=True)
        xtest = self._display.query_extension("XTEST")
        wanted = {
            **dict.fromkeys(("core_requests", "core_replies", "delivered_events", "errors"), (0, 0)),
            **dict.fromkeys(("client_started", "client_died"), False),
            "ext_requests": (xtest.major_opcode, xtest.major_opcode, _FAKE_INPUT, _FAKE_INPUT) if xtest else (0,) * 4,
            "ext_replies": (0, 0, 0, 0),
            "device_events": (X.KeyPress if keys else X.ButtonPress, X.ButtonRelease if clicks else X.KeyRelease),
        }
        self._context = self._display.record_create_context(0, [record.AllClients], [wanted])
        self._socket = socket.socket(fileno=os.dup(self._display.fileno()))

    def start(self) -> None:
        """Start listening, and wait until the server records."""
        self._thread.start()
        self._recording.wait(_START_S)

    def is_alive(self) -> bool:
        """Return whether the server still reports."""
        return self._thread.is_alive()

    def stop(self) -> None:
        """Cut the connection, which wakes the thread and frees all that the server holds for it."""
        with self._socket:
            self._socket.shutdown(socket.SHUT_RDWR)

    def _record(self) -> None:
        with suppress(ConnectionClosedError):
            self._display.record_enable_context(self._context, self._take)

    def _take(self, reply: Any) -> None:
        self._recording.set()
        if reply.category == record.FromClient:
            kind, detail, *mark = _REQUEST.unpack(reply.data[-_REQUEST.size :])
            self._announced = _identity(kind, detail) if tuple(mark) == MARK_XY else None
        elif reply.category == record.FromServer:
            for kind, detail, state in _EVENT.iter_unpack(reply.data):
                own, self._announced = self._announced == _identity(kind, detail), None
                if not own:
                    self._report(kind, detail, state)

    def _report(self, kind: int, detail: int, state: int) -> None:
        if kind in (X.KeyPress, X.KeyRelease):
            self._on_input(self._name_of(detail, state), kind == X.KeyPress)
        elif detail not in _WHEEL_BUTTONS:
            self._on_input(CLICK, kind == X.ButtonPress)

    def _name_of(self, code: int, state: int) -> str:
        """Name a key by its plain symbol, or by its digit where Shift or Num Lock gives one."""
        plain, second = (self._display.keycode_to_keysym(code, level) for level in (0, 1))
        on_keypad = XK.XK_KP_0 <= second <= XK.XK_KP_9
        gives_digit = _NAMES.get(second, "").isdigit() and state & (_NUM_LOCK if on_keypad else X.ShiftMask)
        return _NAMES.get(second if gives_digit else plain, "?")


def _identity(kind: int, detail: int) -> tuple[int, int]:
    """Return what a request and its event share. Buttons are renumbered between them for a left-handed mouse."""
    return kind, detail if kind in (X.KeyPress, X.KeyRelease) else 0
