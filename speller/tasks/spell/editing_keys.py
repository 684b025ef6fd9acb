"""The page for mending a text: its last words, each of which can be replaced, and the cursor's keys."""

from collections.abc import Mapping
from typing import Literal

from speller.language.editor import VACANT, Outcome
from speller.tasks.spell.desk import Desk, Tool, opening_key
from stimuli.layout import MAIN

EDITING = "editing"
_MENDS = tuple(f"MEND_{number}" for number in range(1, 7))
_MOVES: dict[str, tuple[Literal["word", "sentence", "text"], bool]] = {
    "CURSOR_WORD_BACK": ("word", False),
    "CURSOR_WORD_ON": ("word", True),
    "CURSOR_TO_END": ("text", True),
    "CURSOR_SENTENCE_BACK": ("sentence", False),
    "CURSOR_SENTENCE_ON": ("sentence", True),
}


class EditingKeys(Tool):
    """Moves the cursor, and takes a word out so that the next one replaces it."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def keys(self, page: str) -> Mapping[str, str]:
        editor = self._desk.editor
        if page == EDITING:
            words = {name: word for name, (_, word) in self._words.items()}
            return dict.fromkeys(_MENDS, VACANT) | words | dict.fromkeys(_MOVES, "")
        return {} if editor.is_secret else opening_key(editor, page, "EDIT_TEXT")

    def grant(self, outcome: Outcome) -> bool:
        editor, name = self._desk.editor, outcome.name
        if name not in self.keys(editor.page):
            return False
        if name == "EDIT_TEXT":
            editor.paging.open(EDITING)
        elif name in _MOVES:
            editor.draft.move(*_MOVES[name])
        else:
            editor.draft.take_out(*self._words[name])
        if name == "CURSOR_TO_END" or name in _MENDS:
            editor.paging.open(MAIN)
        return True

    @property
    def _words(self) -> dict[str, tuple[int, str]]:
        return dict(zip(_MENDS, self._desk.editor.draft.last_words(len(_MENDS))))
