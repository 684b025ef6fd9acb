"""Types one character of any script into the window that has the focus."""

import sys
from collections.abc import Callable

from speller.desktop.chords import Chord
from speller.desktop.queued import open_system

BACKSPACE = "\b"
_KEYS = {BACKSPACE: "backspace", "\n": "enter", "\t": "tab"}


def open_keyboard() -> Callable[[str], None]:
    """Return a function that types one character, or BACKSPACE, into the window that has the focus."""
    if sys.platform == "darwin":
        return _pynput_keyboard()
    system = open_system()
    return lambda char: system.press(Chord(_KEYS[char])) if char in _KEYS else system.type(char)


def _pynput_keyboard() -> Callable[[str], None]:
    from pynput.keyboard import Controller, Key

    keys = Controller()
    return lambda char: keys.tap(Key[_KEYS[char]] if char in _KEYS else char)
