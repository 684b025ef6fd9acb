"""Escape, F9 and the person's switch, whichever window has the focus. No other key is told apart or kept."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from stimuli.stage import RELEASED

OTHER_KEY = "other key"
UNAVAILABLE = "Escape works only while the speller's window has the focus." + (
    " To mend that, allow the terminal under System Settings, Privacy & Security, Accessibility and Input Monitoring."
    * (sys.platform == "darwin")
)


def permitted() -> bool:
    """Return whether the system lets us hear keys. macOS lets a listener start that it will never tell anything."""
    if sys.platform != "darwin":
        return True
    from HIServices import AXIsProcessTrusted  # pynput brings it

    return bool(AXIsProcessTrusted())


def listen(on_key: Callable[[str], None], switch: str = "") -> Callable[[], None] | None:
    """Report `escape` and `pause` to `on_key`, and with a switch, its name or OTHER_KEY.

    Returns a function that ends the listening, or None where listening is not allowed.
    """
    try:
        from pynput import keyboard
    except ImportError:
        return None
    if not permitted():
        return None
    names, ended = {keyboard.Key.esc: "escape", keyboard.Key.f9: "pause"}, threading.Event()

    def is_switch(key: object) -> bool:
        name = getattr(key, "name", None) or getattr(key, "char", None) or "?"
        return switch == ("return" if name == "enter" else name.lower())

    def pressed(key: object) -> None:
        if (key in names or switch) and not ended.is_set():
            on_key(names.get(key, switch if is_switch(key) else OTHER_KEY))

    def released(key: object) -> None:
        if is_switch(key) and not ended.is_set():
            on_key(switch + RELEASED)

    def end() -> None:
        ended.set()
        threading.Thread(target=_stop, args=(listener.stop,), name="hotkeys", daemon=True).start()

    listener = keyboard.Listener(on_press=pressed, on_release=released)
    listener.start()
    return end


def listen_to_mouse(on_click: Callable[[str], None], name: str) -> Callable[[], None] | None:
    """Report each press and release of a mouse button as a key of that name. Returns what `listen` does."""
    try:
        from pynput import mouse
    except ImportError:
        return None
    if not permitted():
        return None

    def clicked(x: int, y: int, button: object, down: bool) -> None:
        on_click(name if down else name + RELEASED)

    listener = mouse.Listener(on_click=clicked)
    listener.start()
    return lambda: threading.Thread(target=_stop, args=(listener.stop,), name="hotkeys", daemon=True).start()


def _stop(stop: Callable[[], None]) -> None:
    """Stop a listener, ignoring errors.

    It is kept from the run's thread: on X, pynput's stop raises if an event meets it, and never returns if listening
    failed.
    """
    with suppress(Exception):
        stop()
