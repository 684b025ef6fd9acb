"""Escape and F9, whichever window has the focus. No other key is looked at or kept."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress

UNAVAILABLE = "Escape works only while the speller's window has the focus." + (
    " To mend that, allow the terminal under System Settings, Privacy & Security, Accessibility and Input Monitoring."
    * (sys.platform == "darwin")
)


def permitted() -> bool:
    """macOS lets a listener start that it will never tell anything."""
    if sys.platform != "darwin":
        return True
    from HIServices import AXIsProcessTrusted  # pynput brings it

    return bool(AXIsProcessTrusted())


def listen(on_key: Callable[[str], None]) -> Callable[[], None] | None:
    """Report `escape` and `pause`. Returns what ends the listening, or None where the system does not allow it."""
    try:
        from pynput import keyboard
    except ImportError:
        return None
    if not permitted():
        return None
    names, ended = {keyboard.Key.esc: "escape", keyboard.Key.f9: "pause"}, threading.Event()

    def pressed(key: object) -> None:
        if key in names and not ended.is_set():
            on_key(names[key])

    def end() -> None:
        ended.set()
        threading.Thread(target=_stop, args=(listener.stop,), name="hotkeys", daemon=True).start()

    listener = keyboard.Listener(on_press=pressed)
    listener.start()
    return end


def _stop(stop: Callable[[], None]) -> None:
    """Kept from the run: on X, pynput's stop raises if an event meets it, and never returns if listening failed."""
    with suppress(Exception):
        stop()
