"""Types one character of any script into the window that has the focus."""

import sys
import time
from collections.abc import Callable

from stimuli.errors import SpellerError

BACKSPACE = "\b"
_PACE_S = 0.03
_X11_KEYS = {BACKSPACE: 0xFF08, "\n": 0xFF0D, " ": 0x20}
_X11_UNICODE = 0x1000000
_X11_FIRST_SPARE = 136  # beyond the keys of any real layout


def open_keyboard() -> Callable[[str], None]:
    """Return a function that types one character, or BACKSPACE, into the window that has the focus."""
    try:
        return _X11Keyboard() if sys.platform == "linux" else _pynput_keyboard()
    except Exception as error:
        raise SpellerError("Keystrokes cannot be sent here. On Linux, use an X11 session, not Wayland.") from error


def _pynput_keyboard() -> Callable[[str], None]:
    from pynput.keyboard import Controller, Key

    keys, special = Controller(), {BACKSPACE: Key.backspace, "\n": Key.enter}

    def tap(char: str) -> None:
        keys.tap(special.get(char, char))

    return tap


class _X11Keyboard:
    """Binds each character to an unused key, taking those in turn so that a slow program still reads the right one.

    pynput shares one key among four characters by modifiers, which makes programs receive the wrong character.
    """

    def __init__(self) -> None:
        from Xlib.display import Display

        self._display = Display()
        rows = enumerate(self._display.get_keyboard_mapping(_X11_FIRST_SPARE, 256 - _X11_FIRST_SPARE), _X11_FIRST_SPARE)
        self._spare = [code for code, row in rows if not any(row) or row[0] == row[1] >= _X11_UNICODE]
        if not self._spare:
            raise LookupError("no unused key")

    def __call__(self, char: str) -> None:
        from Xlib import X

        code = self._display.keysym_to_keycode(_X11_KEYS[char]) if char in _X11_KEYS else self._bound(char)
        for event in (X.KeyPress, X.KeyRelease):
            self._display.xtest_fake_input(event, code)
        self._display.sync()

    def _bound(self, char: str) -> int:
        self._spare.append(code := self._spare.pop(0))
        self._display.change_keyboard_mapping(code, [(_X11_UNICODE + ord(char),) * 2])
        self._display.sync()
        time.sleep(_PACE_S)
        return code
