"""Escape, F9 and the person's switch, whichever window has the focus. No other key is told apart or kept.

Keys and clicks that the speller sends itself are never reported, in any of its processes.
"""

import sys
from collections.abc import Callable

from speller.desktop import input_listener
from speller.desktop.input_listener import InputListener
from speller.desktop.limits import permitted
from stimuli.stage import RELEASED

OTHER_KEY = "other key"
UNAVAILABLE = "Escape works only while the speller's window has the focus." + (
    " To mend that, allow the terminal under System Settings, Privacy & Security, Accessibility and Input Monitoring."
    * (sys.platform == "darwin")
)
_OPERATOR_KEYS = {"escape": "escape", "f9": "pause"}


def listen(on_key: Callable[[str], None], switch: str = "") -> InputListener | None:
    """Report `escape` and `pause`, and with a switch, its name or OTHER_KEY. Returns None where that is not allowed."""

    def hear(name: str, down: bool) -> None:
        if name == switch:
            on_key(switch if down else switch + RELEASED)
        elif down and (name in _OPERATOR_KEYS or switch):
            on_key(_OPERATOR_KEYS.get(name, OTHER_KEY))

    return input_listener.listen(hear, clicks=False) if permitted() else None


def listen_to_mouse(on_click: Callable[[str], None], name: str) -> InputListener | None:
    """Report each press and release of a mouse button as a key of that name. Returns what `listen` does."""

    def hear(_: str, down: bool) -> None:
        on_click(name if down else name + RELEASED)

    return input_listener.listen(hear, keys=False) if permitted() else None
