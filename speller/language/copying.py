"""Which key a person who copies a text should choose next."""

import unicodedata

from speller.language import hangul
from speller.language.editor import Editor
from speller.language.wording import Wording
from speller.language.words import strokes
from stimuli.errors import SpellerError
from stimuli.layout import MAIN, Layout

MOST_CHARACTERS = 2000


class Copy:
    """A text to be copied, and the keys that type it.

    Errors are corrected where the layout has a backspace. Where it has none, the task moves on.
    """

    def __init__(self, text: str, layout: Layout, wording: Wording) -> None:
        self.text = unicodedata.normalize("NFC", text)
        if not self.text.strip() or len(self.text) > MOST_CHARACTERS:
            raise SpellerError(f"The text to copy must have 1 to {MOST_CHARACTERS} characters. Give one like HELLO.")
        self._strokes = strokes(self.text)
        self._corrects = "BACKSPACE" in layout.keys
        self.path = self._shortest_path(Editor(layout, wording, copying=self.text))

    def next_key(self, editor: Editor, selections: int) -> int | None:
        """Return the position of the key to choose next, or None when the copy is finished.

        `selections` counts the keys chosen so far.
        """
        if not self._corrects:
            return self.path[selections] if selections < len(self.path) else None
        return self._key_towards(editor) if strokes(editor.text) != self._strokes else None

    def _key_towards(self, editor: Editor) -> int | None:
        names, typed = editor.names, strokes(editor.text)
        if not self._strokes.startswith(typed):
            wanted = ["BACKSPACE"]
        else:
            results = {name: strokes(editor.preview(name)) for name in names if name != "UNDO"}
            gains = {name: len(text) - len(typed) for name, text in results.items() if self._strokes.startswith(text)}
            wanted = sorted((name for name in gains if gains[name] > 0), key=lambda name: (-gains[name], len(name)))
            wanted += _menus_with(self._strokes[len(typed)], editor.layout)
        ways = (*wanted, "WAKE", "MORE" if editor.page == MAIN else "BACK")
        return next((names.index(name) for name in ways if name in names), None)

    def _shortest_path(self, editor: Editor) -> list[int]:
        path: list[int] = []
        editor.paging.open(MAIN)
        while len(typed := strokes(editor.text)) < len(self._strokes):
            key = self._key_towards(editor)
            if key is None or editor.names[key] == "BACK":
                raise SpellerError(self._refusal(len(typed)))
            path.append(key)
            editor.press(editor.names[key])
        return path

    def _refusal(self, done: int) -> str:
        missing = next(char for at, char in enumerate(self.text) if len(hangul.decompose(self.text[: at + 1])) > done)
        return f"This keyboard cannot spell {missing!r} in {self.text!r}. Change the text, --config or --language."


def _menus_with(stroke: str, layout: Layout) -> list[str]:
    return [key for key, names in layout.menus.items() if stroke in map(strokes, map(layout.lower, names))]
