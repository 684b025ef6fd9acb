"""How a letter, a mark or a word joins the text: its capitals, and the spaces around it."""

import re
from dataclasses import dataclass

from speller.language import hangul, words
from speller.language.forecast import MARKS
from stimuli.layout import Layout

_ENGLISH_I = re.compile(r"(?<![\w'.-])i(?=[ ,.?!'\n])")
_RUN_TOGETHER = re.compile(r"[.,?!:;)]|\d[A-Za-z]")  # Korean joins a counting word to its number


@dataclass(frozen=True)
class Composer:
    """Gives the text as each addition would leave it.

    With `copying`, letters take that text's case. Unless it `tidies`, only Shift gives a capital and no space moves.
    """

    text: str
    layout: Layout
    language: str
    copying: str | None
    tidies: bool
    shift: bool
    after_whole_word: bool
    after_number: bool

    def with_word(self, word: str) -> str:
        """Return the text with `word` in place of the word being typed.

        The word is set off from a stop or a number, and capitals that the person has typed stay.
        """
        current = words.split_last(self.text)[1]
        start = self.text[: len(self.text) - len(current)]
        if self.copying is not None:
            return start + self._cased(start, word + " ")
        if word in MARKS:
            return self.with_character(word)
        start += " " * bool(not current and _RUN_TOGETHER.match(start[-1:] + word))
        first = self._cased(start, word[0], capital=current[:1].isupper() or word[0].isupper())
        cased = first + word[1:] + " " * (not word.endswith("'"))
        if len(current.rstrip("'")) > 1 and current.isupper():
            head, space, rest = cased.partition(" ")
            return start + "".join(map(self.layout.upper, head)) + space + rest
        return start + (current + cased[len(current) :] if any(map(str.isupper, current[1:])) else cased)

    def with_character(self, char: str) -> str:
        """Return the text with one more letter, digit, sign or space."""
        if char in MARKS and self.tidies and (tidied := self._with_mark(char)):
            return tidied
        char = hangul.SHIFTED.get(char, char) if self.shift else char
        text = hangul.append(self.text, self._cased(self.text, char))
        return text[:-2] + "I" + char if self._capital_i and _ENGLISH_I.match(text, max(0, len(text) - 2)) else text

    def _with_mark(self, mark: str) -> str | None:
        """Return the text with a mark set before the space at its end, or None where it does not end in one."""
        last, ending = self.text[-2:-1], self.text[:-1]
        if not (self.text.endswith(" ") and last.strip()):
            return None
        if last in MARKS:  # it replaces the mark that a phrase or a suggestion brought
            return f"{ending[:-1]}{mark} " if self.after_whole_word else None
        if last.isdigit() and mark in ".," and self.after_number:  # a decimal mark, most likely
            return ending + mark
        return f"{ending} {mark} " if self.language == "fr" and mark in "?!" else f"{ending}{mark} "

    @property
    def _capital_i(self) -> bool:
        return self.language == "en" and self.tidies

    def _cased(self, start: str, new: str, capital: bool = False) -> str:
        lower, upper = self.layout.lower, self.layout.upper
        if self.copying is not None:
            model = self.copying[len(start) :].ljust(len(new), self.copying[-1:] or " ")
            return "".join((lower if like.islower() else upper)(char) for char, like in zip(new, model))
        capital = capital or (self.tidies and words.starts_sentence(start)) != self.shift
        cased = upper(new[0]) + lower(new[1:]) if capital else lower(new)
        return _ENGLISH_I.sub("I", cased) if self._capital_i else cased
