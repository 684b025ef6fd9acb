"""Sends keys through the X server's XTEST extension."""

import math
import time
from typing import Any

from Xlib import XK, X

from speller.desktop.chords import Chord
from speller.desktop.contract import OWN_MARK

MARK_XY = divmod(OWN_MARK, 0x10000)  # a request for a key or button has a place that the server ignores
_UNICODE = 0x1000000
_FIRST_CODE, _FIRST_SPARE = 8, 136  # the latter lies beyond the keys of any real layout
_GROUP_BITS = 0x6000  # which of several layouts is on
_BINDING_S = 0.03  # for programs to take in a new binding
_REUSE_S = 2.0  # for a busy program to read a key, before that is bound to another character
_KEYSYM_NAMES = {
    **{"ctrl": "Control_L", "alt": "Alt_L", "shift": "Shift_L", "super": "Super_L", "space": "space"},
    **{"enter": "Return", "backspace": "BackSpace", "page_up": "Page_Up", "page_down": "Page_Down"},
}


def send_marked(display: Any, kind: int, detail: int) -> None:
    """Queue a press or release of a key or button, marked as the speller's own."""
    display.xtest_fake_input(kind, detail, x=MARK_XY[0], y=MARK_XY[1])


class X11Keys:
    """Types with the layout's own keys where it can, and binds each other character to an unused key.

    pynput shares one key among four characters by modifiers, which makes programs receive the wrong character.
    """

    def __init__(self, display: Any) -> None:
        self._display = display
        self._used_s: dict[int, float] = {}

    def type(self, char: str) -> None:
        """Type one printable character, whatever the layout and Caps Lock."""
        layout, state = self._layout(), self._display.screen().root.query_pointer().mask
        keys = [] if state & _GROUP_BITS else _keys_for(_keysym(char), layout)
        keys = keys or self._bound(_UNICODE + ord(char), layout)
        caps_lock = _keys_for(XK.XK_Caps_Lock, layout) if state & X.LockMask else []
        self._tap(caps_lock, keys, caps_lock)

    def press(self, chord: Chord) -> None:
        """Press a chord's keys in order, and release them in reverse."""
        layout = self._layout()
        keysyms = map(_keysym, (*chord.modifiers, chord.key))
        codes = [code for keysym in keysyms for code in _keys_for(keysym, layout) or self._bound(keysym, layout)]
        self._tap(list(dict.fromkeys(codes)))

    def _layout(self) -> dict[int, Any]:
        """Return each key's symbols. They are read anew each time, since anybody may change the layout."""
        while self._display.pending_events():  # every client is told of each change
            self._display.next_event()
        return dict(enumerate(self._display.get_keyboard_mapping(_FIRST_CODE, 256 - _FIRST_CODE), _FIRST_CODE))

    def _tap(self, *chords: list[int]) -> None:
        """Send presses and releases in one write, so that no key stays down if this process dies."""
        for codes in chords:
            for code in codes:
                send_marked(self._display, X.KeyPress, code)
            for code in reversed(codes):
                send_marked(self._display, X.KeyRelease, code)
        self._display.sync()
        self._used_s |= {code: time.monotonic() for codes in chords for code in codes}

    def _bound(self, keysym: int, layout: dict[int, Any]) -> list[int]:
        """Return an unused key that gives this symbol, binding the one that has rested longest if none does."""
        spare = [code for code, row in layout.items() if code >= _FIRST_SPARE and _is_spare(row)]
        if bound := [code for code in spare if layout[code][0] == keysym]:
            return bound[:1]
        if not spare:
            raise LookupError("the keyboard's layout has no unused key")
        code = min(spare, key=lambda code: self._used_s.get(code, -math.inf))
        time.sleep(max(0.0, self._used_s.get(code, -math.inf) + _REUSE_S - time.monotonic()))
        self._display.change_keyboard_mapping(code, [(keysym, keysym)])
        self._display.sync()
        time.sleep(_BINDING_S)
        return [code]


def _is_spare(row: Any) -> bool:
    """Return whether a key has no symbol, or only one that was bound here. Makers' media keys lie above Unicode's."""
    return not any(row) or _UNICODE <= row[0] == row[1] < 2 * _UNICODE


def _keysym(key: str) -> int:
    if len(key) == 1:
        return ord(key) if ord(key) < 0x100 else _UNICODE + ord(key)
    return int(XK.string_to_keysym(_KEYSYM_NAMES.get(key, key.capitalize())))


def _keys_for(keysym: int, layout: dict[int, Any]) -> list[int]:
    """Return the key of the first layout that gives this symbol, after Shift if it needs that, or nothing."""
    for code, row in layout.items():
        if row[0] == keysym:
            return [code]
        if row[1] == keysym and keysym < 0x100:
            return [*_keys_for(XK.XK_Shift_L, layout), code]
    return []
