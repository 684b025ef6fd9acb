"""A text with its cursor, and the way back through its changes."""

from collections import deque
from typing import Literal, NamedTuple

import regex

from speller.language import words

# Talking to somebody, writing a document or its name, typing into another program, or a password for one.
Purpose = Literal["talk", "write", "name", "type out", "secret"]
NEW_MESSAGE = "\n\n"
_WORD = regex.compile(r"[\p{L}\p{N}][\p{L}\p{M}\p{N}'@]*")
_REACH = 2000  # characters on either side of the cursor, within which its next place is looked for


class State(NamedTuple):
    """The text before and after the cursor, and the word that is being replaced there."""

    text: str
    after: str = ""
    replaced: str = ""
    home: int = 0  # how far from the end the cursor goes back to, once that word is replaced


class Draft:
    """One text that is being written. Nothing before `floor` can be changed."""

    def __init__(self, text: str = "", purpose: Purpose = "talk") -> None:
        self.state, self.purpose, self.floor = State(text), purpose, 0
        self.erases_whole = False  # whether Erase takes back all of the last change, as it does a suggestion
        self._earlier: deque[State] = deque(maxlen=100)

    @property
    def whole(self) -> str:
        """All of the text."""
        return self.state.text + self.state.after

    @property
    def previous(self) -> State:
        """The state before the last change."""
        return self._earlier[-1] if self._earlier else self.state

    def change(self, state: State, erases_whole: bool = False) -> None:
        """Go to a new state, which Undo can take back."""
        self._earlier.append(self.state)
        self.state, self.erases_whole = state, erases_whole

    def type(self, text: str, erases_whole: bool = False) -> None:
        """Let this be the text before the cursor. A space at its end finishes a word that replaces another."""
        state = self.state._replace(text=text)
        if state.replaced and text[-1:].isspace() and len(text) >= len(self.state.text):
            whole = text[:-1] + state.after
            whole = text[:-2] + state.after if text.endswith("  ") else whole.lstrip(" ")  # nothing took its place
            state = State(whole[: len(whole) - state.home], whole[len(whole) - state.home :])
        self.change(state, erases_whole)

    def undo(self) -> None:
        """Take the last change back."""
        self.state, self.erases_whole = self._earlier.pop() if self._earlier else self.state, False

    def seal(self, anew: bool) -> None:
        """Put all of the text out of reach, as when it has left for another program. `anew` also hides it."""
        whole = self.whole
        self.state = State(whole.rstrip() + NEW_MESSAGE if anew and whole.strip() else whole)
        self.floor, self.erases_whole = len(self.state.text), False
        self._earlier.clear()

    def last_words(self, most: int) -> list[tuple[int, str]]:
        """Return the last words before the cursor, each with the place where it begins."""
        text = self.state.text
        return [(word.start(), word[0]) for word in _WORD.finditer(text, max(self.floor, len(text) - _REACH))][-most:]

    def take_out(self, start: int, word: str) -> None:
        """Put the cursor in place of a word, so that what is typed next replaces it."""
        whole = self.whole
        self.change(State(whole[:start], whole[start + len(word) :], word, len(self.state.after)), erases_whole=True)

    def move(self, unit: Literal["word", "sentence", "text"], forward: bool) -> None:
        """Move the cursor to the next or the last beginning of such a unit, or else as far as it goes."""
        whole, at = self.whole, len(self.state.text)
        low, high = max(self.floor, at - _REACH), min(len(whole), at + _REACH)
        starts = [word.start() for word in _WORD.finditer(whole, low, high)] if unit == "word" else []
        starts += [low + start for start in words.sentence_starts(whole[low:high])] if unit == "sentence" else []
        ahead, behind = [each for each in starts if each > at], [each for each in starts if each < at]
        to = min(ahead, default=len(whole)) if forward else max(behind, default=low)
        self.state, self.erases_whole = State(whole[:to], whole[to:]), False
