"""Hears the keys and clicks of people, in every window, and not those that the speller sends."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from speller.desktop.contract import OWN_MARK

CLICK = "click"
OnInput = Callable[[str, bool], None]  # is given CLICK or a key's lower-case name, and whether it went down
_PYNPUT_NAMES = {"enter": "return", "esc": "escape"}


class InputListener:
    """A system-wide listener, which reports until it is closed."""

    def __init__(self, on_input: OnInput, keys: bool, clicks: bool) -> None:
        self._on_input, self._ended = on_input, False
        self._listeners = _listeners(self._hear, keys, clicks)
        for listener in self._listeners:
            listener.start()

    @property
    def alive(self) -> bool:
        """Whether it still hears anything."""
        return not self._ended and all(listener.is_alive() for listener in self._listeners)

    def close(self) -> None:
        """Report nothing more."""
        self._ended = True
        threading.Thread(target=self._stop, name="listening", daemon=True).start()

    def _hear(self, name: str, down: bool) -> None:
        if not self._ended:
            self._on_input(name, down)

    def _stop(self) -> None:
        """Stop away from the caller's thread, since pynput's stop may raise, or never return if listening failed."""
        for listener in self._listeners:
            with suppress(Exception):
                listener.stop()


def listen(on_input: OnInput, keys: bool = True, clicks: bool = True) -> InputListener | None:
    """Report keys and clicks from another thread. Return None if there is no desktop to listen to."""
    try:
        return InputListener(on_input, keys, clicks)
    except Exception:  # each system's library fails in its own way
        return None


def _listeners(on_input: OnInput, keys: bool, clicks: bool) -> list[Any]:
    if sys.platform == "linux":
        from speller.desktop.x11_listener import X11Listener

        return [X11Listener(on_input, keys, clicks)]
    return _pynput_listeners(on_input, keys, clicks)


def _pynput_listeners(on_input: OnInput, keys: bool, clicks: bool) -> list[Any]:
    from pynput import keyboard, mouse

    def is_foreign(message: int, event: Any) -> bool:
        """Go by the mark, and not by whether an event was injected: a switch's own software injects keys too."""
        return bool(event.dwExtraInfo != OWN_MARK)

    def on_key(down: bool) -> Callable[[object], None]:
        return lambda key: on_input(_name_of(key), down)

    def on_click(x: int, y: int, button: object, down: bool) -> None:
        on_input(CLICK, down)

    return [
        *([keyboard.Listener(on_key(True), on_key(False), win32_event_filter=is_foreign)] if keys else []),
        *([mouse.Listener(on_click=on_click, win32_event_filter=is_foreign)] if clicks else []),
    ]


def _name_of(key: object) -> str:
    name = str(getattr(key, "name", None) or getattr(key, "char", None) or "?").lower()
    return _PYNPUT_NAMES.get(name, name)
