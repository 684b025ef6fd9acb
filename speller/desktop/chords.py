"""Keys that are pressed together, written as text such as `ctrl+s`."""

from difflib import get_close_matches
from typing import NamedTuple

from stimuli.errors import SpellerError

MODIFIERS = ("ctrl", "alt", "shift", "super")
NAMED_KEYS = (
    *("tab", "enter", "escape", "space", "backspace", "delete", "insert", "menu"),
    *("left", "right", "up", "down", "home", "end", "page_up", "page_down"),
    *(f"f{number}" for number in range(1, 13)),
)
_ALIASES = {"control": "ctrl", "win": "super", "return": "enter", "esc": "escape", "del": "delete", "plus": "+"}


class Chord(NamedTuple):
    """A key and the modifiers that are held for it. The key is a name, a modifier or one character."""

    key: str
    modifiers: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "+".join((*self.modifiers, "plus" if self.key == "+" else self.key))


def parse_chord(text: str) -> Chord:
    """Return the chord that a text such as `shift+tab` names, in any case. Raise `SpellerError` if it names none."""
    *held, key = (_ALIASES.get(part, part) for part in map(str.strip, text.lower().split("+")))
    if not (key and all(held)):
        raise SpellerError(f"The shortcut '{text}' lacks a key. Write it like ctrl+s, and the + key as plus.")
    if wrong := [name for name in held if name not in MODIFIERS]:
        raise SpellerError(f"In the shortcut '{text}', '{wrong[0]}' cannot be held. Use {', '.join(MODIFIERS)}.")
    if not (key in NAMED_KEYS or key in MODIFIERS or (len(key) == 1 and key.isprintable())):
        close = get_close_matches(key, NAMED_KEYS, 1)
        advice = f"Did you mean {close[0]}?" if close else f"Use one character, or {', '.join(NAMED_KEYS)}."
        raise SpellerError(f"In the shortcut '{text}', '{key}' is not a key. {advice}")
    return Chord(key, tuple(name for name in MODIFIERS if name in held and name != key))
