"""Escape, F9 and the person's switch, whichever window has the focus. No other key is told apart or kept."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from stimuli.stage import RELEASED

OTHER_KEY = "other key"
UNAVAILABLE = "Escape works only while the speller's window has the focus." + (
    " To mend that, allow the terminal under System Settings, Privacy & Security, Accessibility and Input Monitoring."
    * (sys.platform == "darwin")
)


def permitted() -> bool:
    """Return whether keys can be heard in every window. macOS and Wayland start a listener that hears nothing."""
    if sys.platform != "darwin":
        return not (sys.platform == "linux" and os.environ.get("WAYLAND_DISPLAY"))
    from HIServices import AXIsProcessTrusted  # pynput brings it

    return bool(AXIsProcessTrusted())


class Listening:
    """A system-wide listener. Calling it ends the listening."""

    def __init__(self) -> None:
        self.ended = False
        self._listener: Any = None

    @property
    def alive(self) -> bool:
        """Whether it still hears anything."""
        return bool(self._listener.is_alive()) and not self.ended

    def start(self, listener: Any) -> "Listening":
        """Start pynput's listener, and return this handle on it."""
        self._listener = listener
        listener.start()
        return self

    def __call__(self) -> None:
        self.ended = True
        threading.Thread(target=_stop, args=(self._listener.stop,), name="hotkeys", daemon=True).start()


def listen(on_key: Callable[[str], None], switch: str = "") -> Listening | None:
    """Report `escape` and `pause`, and with a switch, its name or OTHER_KEY. Returns None where that is not allowed."""
    try:
        from pynput import keyboard
    except ImportError:
        return None
    names, listening = {keyboard.Key.esc: "escape", keyboard.Key.f9: "pause"}, Listening()

    def is_switch(key: object) -> bool:
        name = getattr(key, "name", None) or getattr(key, "char", None) or "?"
        return switch == ("return" if name == "enter" else name.lower())

    def pressed(key: object) -> None:
        if (key in names or switch) and not listening.ended:
            on_key(names.get(key, switch if is_switch(key) else OTHER_KEY))

    def released(key: object) -> None:
        if is_switch(key) and not listening.ended:
            on_key(switch + RELEASED)

    return listening.start(keyboard.Listener(on_press=pressed, on_release=released)) if permitted() else None


def listen_to_mouse(on_click: Callable[[str], None], name: str) -> Listening | None:
    """Report each press and release of a mouse button as a key of that name. Returns what `listen` does."""
    try:
        from pynput import mouse
    except ImportError:
        return None

    def clicked(x: int, y: int, button: object, down: bool) -> None:
        on_click(name if down else name + RELEASED)

    return Listening().start(mouse.Listener(on_click=clicked)) if permitted() else None


def _stop(stop: Callable[[], None]) -> None:
    """Stop a listener, ignoring errors.

    It is kept from the run's thread: on X, pynput's stop raises if an event meets it, and never returns if listening
    failed.
    """
    with suppress(Exception):
        stop()
