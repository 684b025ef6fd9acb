"""The text, and what each key does to it."""

import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from speller.language import hangul, words
from speller.language.forecast import MARKS
from speller.language.paging import CALLS, MESSAGES, OPENS, OPTION_KEYS, OPTIONS, SAVING, Paging
from speller.language.predictor import Prediction, Predictor
from speller.language.wording import Wording
from stimuli.layout import ANSWERS, BLANK, MAIN, MORE, PHRASES, Layout

ERASERS = ("BACKSPACE", "ERASE_WORD", "UNDO")
_CONTROLS = {*OPENS, *ERASERS, "SPEAK", *CALLS, "SHIFT", "WAKE", "NEXT_PAGE", "CANCEL_CALL", "NEW_MESSAGE", BLANK}
_CHARACTERS = {"SPACE": " ", "ENTER": "\n"}
_ENGLISH_I = re.compile(r"(?<![\w'.-])i(?=[ ,.?!'\n])")
_RUN_TOGETHER = re.compile(r"[.,?!:;)]|\d[A-Za-z]")  # Korean joins a counting word to its number
_SLOT = re.compile(r"(WORD|PHRASE|EARLIER_|CATEGORY_)([1-9]\d*)")
_NEW_MESSAGE = "\n\n"
_LONGEST_LABEL = 300


@dataclass(frozen=True)
class Outcome:
    """What a key did, for speech and the alarm."""

    name: str
    label: str = ""
    word: str = ""  # just finished
    sentence: str = ""  # to be spoken in any case
    phrase: str = ""  # to be kept as one
    restored: bool = False  # the text is an earlier one again


class Editor:
    """The typed text and the open page, which each key press changes.

    With `copying`, letters take that text's case and nothing is tidied, so that a copy can be exact.
    """

    def __init__(
        self,
        layout: Layout,
        wording: Wording,
        text: str = "",
        predictor: Predictor | None = None,
        copying: str | None = None,
        suggests: bool = True,
    ) -> None:
        self.text, self.paging = text, Paging(layout)
        self.calling = ""  # the key whose call stands, which then offers to cancel it
        self.other_language = ""  # in its own words
        self._copying = copying
        self._slots = suggests * sum(name.startswith("WORD") for name in layout.keys)
        self._earlier: deque[str] = deque(maxlen=100)
        self._shift = self._after_whole_word = self._after_number = self._holds_page = False
        self.change_language(layout, wording, predictor)

    def change_language(self, layout: Layout, wording: Wording, predictor: Predictor | None) -> None:
        """Switch to another language, on the same cells. The text and the page stay."""
        self.layout, self.wording, self._predictor = layout, wording, predictor
        self.paging.layout = layout
        self._prediction: Prediction | None = None

    @property
    def page(self) -> str:
        """The name of the page that is open."""
        return self.paging.page

    @property
    def message(self) -> str:
        """The text since the person last started a new one."""
        return self.text.rpartition(_NEW_MESSAGE)[2]

    @property
    def names(self) -> tuple[str, ...]:
        """The name of the key at each position just now. A vacant slot is BLANK."""
        return tuple(name if self._whole(name) != "" else BLANK for name in self.paging.names(self._entries))

    @property
    def labels(self) -> tuple[str, ...]:
        """The label that each position shows just now."""
        return tuple(self.label(name) for name in self.names)

    def label(self, name: str) -> str:
        """Return what the key of this name shows, in the person's language."""
        if _is_inert(name):
            return name[1:-1].capitalize()
        if name.startswith("CATEGORY_") and (category := self._whole(name)):
            return f"{category} ›"
        if name in (BLANK, "OTHER_LANGUAGE"):
            return "" if name == BLANK else self.other_language
        called = "CANCEL_CALL" if name == self.calling else name
        called = "BACK_TO_TEXT" if name == "BACK" and self.page == ANSWERS else called
        called = "NUMBER_DONE" if name == "BACK" and self._in_number else called
        own = self.wording.labels.get(called.lower())
        if own or (whole := self._whole(name)) is None:
            return own or (hangul.SHIFTED.get(name, name) if self._shift else name)
        return whole[:_LONGEST_LABEL] + "…" * (len(whole) > _LONGEST_LABEL)

    def press(self, name: str) -> Outcome:
        """Apply a key to the text, open the page that follows it, and return what it did."""
        names, before, after = self.names, self.text, self.preview(name)
        outcome, whole = self._outcome(name, after), self._whole(name)
        if name == "UNDO" and self._earlier:
            self._earlier.pop()
        elif after != before:
            self._earlier.append(before)
        if after != before:
            self._after_whole_word, self._prediction = bool(whole) or name == "NEW_MESSAGE", None
            self._after_number = name == "BACK"
        self._holds_page = name.isdecimal() and len(name) == 1 and self._copying is None
        self._shift = not self._shift if name == "SHIFT" else self._shift and after == before
        self.text = after
        if whole and name.startswith("CATEGORY_"):
            self.paging.open(PHRASES, whole)
        elif not self._in_number:
            self.paging.turn(name, names.index(name) if name in names else 0, self.calling)
        return outcome

    def hear(self, remark: str) -> None:
        """Pass the partner's remark to the predictor, since it bears on what comes next."""
        if self._predictor:
            self._predictor.conversation.hear(remark, self.text)
            self._prediction = None

    def preview(self, name: str) -> str:
        """Return the text as this key would leave it, without pressing it."""
        if self._restores(name):
            return self._earlier[-1] if self._earlier else self.text
        if name == "BACK" and self._in_number:
            return f"{self.text} "
        if name == "BACKSPACE":
            return hangul.erase(self.text)
        if name == "ERASE_WORD":
            return self.text[: max(self.text.rstrip().rfind(gap) for gap in " \n") + 1]
        if name == "NEW_MESSAGE":
            return self.text.removesuffix("\n") + _NEW_MESSAGE if self.message.strip() else self.text
        if self._is_control(name) or name.startswith(("EARLIER_", "CATEGORY_")):
            return self.text
        if (whole := self._whole(name)) is not None:
            return self._with_whole(name, whole) if whole else self.text
        return self._with_character(_CHARACTERS.get(name, name))

    def _restores(self, name: str) -> bool:
        return name == "UNDO" or (name == "BACKSPACE" and self._after_whole_word)

    def _is_control(self, name: str) -> bool:
        return name in _CONTROLS or name in self.layout.menus or _is_inert(name)

    def _entries(self) -> Sequence[str]:
        """Return the names of the entries of the menu that is open."""
        if self.page == PHRASES:
            categories, category = self.wording.categories or [""] * len(self.wording.phrases), self.paging.category
            own = [f"PHRASE{number}" for number, each in enumerate(categories, 1) if each == category]
            gentle = ["COME_HERE"] * ("COME_HERE" not in self.layout.pages.get(MORE, ()))
            return own if category else [*gentle, *_numbered("CATEGORY_", self._choices("CATEGORY_")), *own]
        if self.page in (MESSAGES, SAVING):
            earlier = _numbered("EARLIER_", self._choices("EARLIER_"))
            return ["NEW_MESSAGE", "SAVE_PHRASE", *earlier] if self.page == MESSAGES else earlier
        if self.page == OPTIONS:
            return [name for name in OPTION_KEYS if self.label(name)]
        return ["SAY_YES", "PHRASES", "SAY_NO"] if self.page == ANSWERS else self.layout.menus[self.page]

    def _choices(self, slot: str) -> Sequence[str]:
        if slot == "EARLIER_":
            return words.latest_sentences(self.text)
        if slot == "CATEGORY_":
            return list(dict.fromkeys(filter(None, self.wording.categories)))
        return list(self.suggestions) if slot == "WORD" else self.wording.phrases

    def _whole(self, name: str) -> str | None:
        """Return the word or phrase that a key stands for: empty for a vacant slot, None for other keys."""
        if slot := _SLOT.fullmatch(name):
            choices = self._choices(slot[1])
            return choices[int(slot[2]) - 1] if int(slot[2]) <= len(choices) else ""
        return None if len(hangul.decompose(name)) == 1 or name in _CHARACTERS or self._is_control(name) else name

    def _with_whole(self, name: str, whole: str) -> str:
        slot, start = _SLOT.fullmatch(name), self.text + (" " if self.text[-1:].strip() else "")
        if slot and slot[1] == "WORD":
            return self._with_word(whole)
        if not slot or self._copying is not None:
            return start + whole + (" " if slot else "")
        # A phrase is a sentence of its own. In the middle of another it is only spoken, and the draft stands.
        return start + whole + (" " if whole[-1] in ".?!" else ". ") if words.starts_sentence(self.text) else self.text

    def _with_word(self, word: str) -> str:
        """Return the text with `word` in place of the word being typed.

        The word is set off from a stop or a number, and capitals that the person has typed stay.
        """
        current = words.split_last(self.text)[1]
        start = self.text[: len(self.text) - len(current)]
        if self._copying is not None:
            return start + self._cased(start, word + " ")
        if word in MARKS:
            return self._with_character(word)
        start += " " * bool(not current and _RUN_TOGETHER.match(start[-1:] + word))
        first = self._cased(start, word[0], capital=current[:1].isupper() or word[0].isupper())
        cased = first + word[1:] + " " * (not word.endswith("'"))
        if len(current.rstrip("'")) > 1 and current.isupper():
            head, space, rest = cased.partition(" ")
            return start + "".join(map(self.layout.upper, head)) + space + rest
        return start + (current + cased[len(current) :] if any(map(str.isupper, current[1:])) else cased)

    def _with_character(self, char: str) -> str:
        if char in MARKS and self._copying is None and (tidied := self._with_mark(char)):
            return tidied
        char = hangul.SHIFTED.get(char, char) if self._shift else char
        text = hangul.append(self.text, self._cased(self.text, char))
        return text[:-2] + "I" + char if self._capital_i and _ENGLISH_I.match(text, max(0, len(text) - 2)) else text

    def _with_mark(self, mark: str) -> str | None:
        """Return the text with a mark set before the space at its end, or None where it does not end in one."""
        last, ending = self.text[-2:-1], self.text[:-1]
        if not (self.text.endswith(" ") and last.strip()):
            return None
        if last in MARKS:  # it replaces the mark that a phrase or a suggestion brought
            return f"{ending[:-1]}{mark} " if self._after_whole_word else None
        if last.isdigit() and mark in ".," and self._after_number:  # a decimal mark, most likely
            return ending + mark
        return f"{ending} {mark} " if self.wording.language == "fr" and mark in "?!" else f"{ending}{mark} "

    @property
    def _in_number(self) -> bool:
        """Whether a digit has just been typed on a page that stays up for the next."""
        return self._holds_page and self.page != MAIN

    @property
    def _capital_i(self) -> bool:
        return self.wording.language == "en" and self._copying is None

    def _cased(self, start: str, new: str, capital: bool = False) -> str:
        lower, upper = self.layout.lower, self.layout.upper
        if self._copying is not None:
            model = self._copying[len(start) :].ljust(len(new), self._copying[-1:] or " ")
            return "".join((lower if like.islower() else upper)(char) for char, like in zip(new, model))
        capital = capital or words.starts_sentence(start) != self._shift
        cased = upper(new[0]) + lower(new[1:]) if capital else lower(new)
        return _ENGLISH_I.sub("I", cased) if self._capital_i else cased

    def _outcome(self, name: str, after: str) -> Outcome:
        label, whole = self.label(name), self._whole(name)
        if name in ("SPEAK", "ENTER"):
            return Outcome(name, sentence=words.last_sentence(self.text))
        if name in ("SAY_YES", "SAY_NO"):
            return Outcome(name, sentence=label)
        if name in CALLS and name != self.calling:
            return Outcome(name, sentence=self.wording.says[name.lower()])
        if whole and self.page == SAVING:
            return Outcome(name, phrase=whole)
        if whole and not name.startswith("CATEGORY_"):
            return Outcome(name, word=whole) if name.startswith("WORD") else Outcome(name, sentence=whole)
        finished = name not in ERASERS and after != self.text and not words.split_last(after)[1]
        word = words.split_last(self.text)[1] if finished else ""
        return Outcome(name, whole or label, word, restored=self._restores(name))

    @property
    def prediction(self) -> Prediction | None:
        """The prediction for the present text, or None without a predictor.

        It stands still during a selection. It is worked out on first use, after the letter is shown.
        """
        if self._prediction is None and self._predictor:
            self._prediction = self._predictor.predict(self.text, self._slots)
        return self._prediction

    @property
    def suggestions(self) -> dict[str, float]:
        """The suggested words in the order of their slots, each with its chance."""
        return self.prediction.suggestions if self.prediction else {}


def _numbered(slot: str, choices: Sequence[str]) -> list[str]:
    return [f"{slot}{number}" for number in range(1, len(choices) + 1)]


def _is_inert(name: str) -> bool:
    return len(name) > 2 and name[0] == "<" and name[-1] == ">"
