"""The chords and programs that have a key, by the page that holds them."""

from collections.abc import Sequence

from speller.desktop import parse_chord
from speller.settings.schema import Shortcut
from stimuli.errors import SpellerError

COMPUTER, ARROWS, COMMANDS, PROGRAMS = "computer", "arrows", "commands", "programs"
_CHORDS = {
    COMPUTER: {"TAB": "tab", "TAB_BACK": "shift+tab", "RETURN": "enter", "ESCAPE": "escape"},
    ARROWS: {
        **{"PAGE_UP": "page_up", "UP": "up", "PAGE_DOWN": "page_down", "LEFT": "left", "DOWN": "down"},
        **{"RIGHT": "right", "HOME": "home", "DELETE": "backspace", "END": "end"},
    },
    COMMANDS: {
        **{"COPY": "ctrl+c", "PASTE": "ctrl+v", "UNDO": "ctrl+z", "SELECT_ALL": "ctrl+a", "CUT": "ctrl+x"},
        **{"SAVE": "ctrl+s", "SEND": "ctrl+enter", "CLOSE": "alt+f4"},
    },
}
_FINAL = ("ctrl+enter", "ctrl+shift+enter", "alt+s", "alt+f4", "ctrl+f4", "ctrl+w", "ctrl+q", "shift+delete")


def shortcuts_by_page(listed: Sequence[Shortcut]) -> tuple[dict[str, dict[str, Shortcut]], list[str]]:
    """Return each page's shortcuts by the names of their keys, and what is wrong with any that the carer has listed."""
    pages = {
        page: {f"KEY_{name}": Shortcut.model_construct(label="", keys=keys) for name, keys in chords.items()}
        for page, chords in _CHORDS.items()
    }
    pages[PROGRAMS], faults = {}, []
    for number, shortcut in enumerate(listed, 1):
        try:
            keys = str(parse_chord(shortcut.keys)) if shortcut.keys else ""
            pages[PROGRAMS][f"SHORTCUT_{number}"] = shortcut.model_copy(update={"keys": keys})
        except SpellerError as error:
            faults.append(f"'{shortcut.label}' has no key. {error}")
    return pages, faults


def must_ask(shortcut: Shortcut) -> bool:
    """Return whether a shortcut is confirmed first: the carer says so, or it is known to send, close or delete."""
    return shortcut.ask or shortcut.keys in _FINAL
