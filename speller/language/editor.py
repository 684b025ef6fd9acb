"""The text, and what each key does to it."""

import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from speller.language import hangul, words
from speller.language.predictor import Prediction, Predictor
from speller.language.wording import Wording
from stimuli.layout import BLANK, MAIN, PAGE_KEYS, Layout

ASLEEP, WAKING = "asleep", "waking"
ERASERS = ("BACKSPACE", "ERASE_WORD", "UNDO")
_PAGE_KEYS = {**PAGE_KEYS, "BACK": MAIN, "SLEEP": ASLEEP}
_CONTROLS = {*_PAGE_KEYS, *ERASERS, "SPEAK", "SHIFT", "HELP", "WAKE", BLANK}
_CHARACTERS = {"SPACE": " ", "ENTER": "\n"}
_ENGLISH_I = re.compile(r"\bi(?= |'(m|ll|ve|d) )")
_SLOT = re.compile(r"(WORD|PHRASE)([1-9]\d*)")


@dataclass(frozen=True)
class Outcome:
    """What a key did, for speech and the alarm."""

    name: str
    label: str = ""
    word: str = ""  # just finished
    sentence: str = ""  # to be spoken in any case


class Editor:
    """With `copying`, letters take that text's case and nothing is tidied, so that a copy can be exact."""

    def __init__(
        self,
        layout: Layout,
        wording: Wording,
        text: str = "",
        predictor: Predictor | None = None,
        copying: str | None = None,
        suggests: bool = True,
    ) -> None:
        self.layout, self.wording, self.text, self.page = layout, wording, text, MAIN
        self._predictor, self._copying = predictor, copying
        self._slots = suggests * sum(name.startswith("WORD") for name in layout.keys)
        self._earlier: deque[str] = deque(maxlen=100)
        self._shift = self._after_whole_word = False
        self._prediction: Prediction | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """What each position does just now."""
        if self.page in (ASLEEP, WAKING):
            last = len(self.layout.keys) - 1
            lit = {last: "WAKE"} if self.page == ASLEEP else {0: "WAKE", last // 2: "HELP"}
            return tuple(lit.get(key, BLANK) for key in range(last + 1))
        return tuple(name if self._whole(name) != "" else BLANK for name in self.layout.pages[self.page])

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.label(name) for name in self.names)

    def label(self, name: str) -> str:
        if name == BLANK:
            return ""
        if _is_inert(name):
            return name[1:-1].capitalize()
        shifted = hangul.SHIFTED.get(name, name) if self._shift else name
        return self.wording.labels.get(name.lower()) or self._whole(name) or shifted

    def press(self, name: str) -> Outcome:
        label, before, after = self.label(name), self.text, self.preview(name)
        if name == "UNDO" and self._earlier:
            self._earlier.pop()
        elif after != before:
            self._earlier.append(before)
        outcome = self._outcome(name, label, after)
        if after != before:
            self._after_whole_word = bool(self._whole(name))
        self._shift = not self._shift if name == "SHIFT" else self._shift and after == before
        self.text, self.page = after, self._next_page(name)
        self._prediction = self._prediction if after == before else None
        return outcome

    def hear(self, remark: str) -> None:
        """What the partner has just said bears on what comes next."""
        if self._predictor:
            self._predictor.conversation.hear(remark, self.text)
            self._prediction = None

    def preview(self, name: str) -> str:
        """The text as this key would leave it."""
        if name == "UNDO" or (name == "BACKSPACE" and self._after_whole_word):
            return self._earlier[-1] if self._earlier else self.text
        if name == "BACKSPACE":
            return hangul.erase(self.text)
        if name == "ERASE_WORD":
            return self.text[: max(self.text.rstrip().rfind(gap) for gap in " \n") + 1]
        if name in _CONTROLS or _is_inert(name):
            return self.text
        if (whole := self._whole(name)) is not None:
            return self._with_whole(name, whole) if whole else self.text
        return self._with_character(_CHARACTERS.get(name, name))

    def _whole(self, name: str) -> str | None:
        """The word or phrase that a key stands for: empty for a vacant slot, None for other keys."""
        if slot := _SLOT.fullmatch(name):
            choices: Sequence[str] = list(self.suggestions) if slot[1] == "WORD" else self.wording.phrases
            return choices[int(slot[2]) - 1] if int(slot[2]) <= len(choices) else ""
        plain = len(hangul.decompose(name)) == 1 or name in _CONTROLS or name in _CHARACTERS or _is_inert(name)
        return None if plain else name

    def _with_whole(self, name: str, whole: str) -> str:
        if _SLOT.fullmatch(name) and name.startswith("WORD"):
            current = words.split_last(self.text)[1]
            start = self.text[: len(self.text) - len(current)]
            return start + self._cased(start, whole + " ", capital=current[:1].isupper())
        start = self.text + (" " if self.text[-1:].strip() else "")
        return start + whole + (" " if _SLOT.fullmatch(name) else "")

    def _with_character(self, char: str) -> str:
        if char in ".,?!" and self._after_whole_word and self.text.endswith(" ") and self._copying is None:
            return self.text[:-1] + char + " "
        char = hangul.SHIFTED.get(char, char) if self._shift else char
        return hangul.append(self.text, self._cased(self.text, char))

    def _cased(self, start: str, new: str, capital: bool = False) -> str:
        lower, upper = self.layout.lower, self.layout.upper
        if self._copying is not None:
            model = self._copying[len(start) :].ljust(len(new), self._copying[-1:] or " ")
            return "".join((lower if like.islower() else upper)(char) for char, like in zip(new, model))
        capital = capital or words.starts_sentence(start) != self._shift
        return _ENGLISH_I.sub("I", upper(new[0]) + lower(new[1:]) if capital else lower(new))

    def _outcome(self, name: str, label: str, after: str) -> Outcome:
        whole = self._whole(name)
        if name in ("SPEAK", "ENTER"):
            return Outcome(name, sentence=words.last_sentence(self.text))
        if name == "HELP":
            return Outcome(name, sentence=self.wording.says["help"])
        if whole:
            return Outcome(name, word=whole) if name.startswith("WORD") else Outcome(name, sentence=whole)
        finished = name not in ERASERS and after != self.text and not words.split_last(after)[1]
        return Outcome(name, label, words.split_last(self.text)[1] if finished else "")

    def _next_page(self, name: str) -> str:
        if self.page in (ASLEEP, WAKING):
            return {ASLEEP: WAKING, WAKING: MAIN}[self.page] if name != BLANK else ASLEEP
        return _PAGE_KEYS.get(name, MAIN)

    @property
    def prediction(self) -> Prediction | None:
        """It stands still during a selection. Found on use, after the letter is shown."""
        if self._prediction is None and self._predictor:
            self._prediction = self._predictor.predict(self.text, self._slots)
        return self._prediction

    @property
    def suggestions(self) -> dict[str, float]:
        return self.prediction.suggestions if self.prediction else {}


def _is_inert(name: str) -> bool:
    return len(name) > 2 and name[0] == "<" and name[-1] == ">"
