"""The text, and what each key does to it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from speller.language import hangul, words
from speller.language.composing import Composer
from speller.language.draft import NEW_MESSAGE, Draft
from speller.language.paging import CALLS, MESSAGES, OPENS, OPTION_KEYS, OPTIONS, SAVING, TOOL_KEYS, Paging
from speller.language.predictor import Prediction, Predictor
from speller.language.suggesting import Suggester
from speller.language.wording import Wording
from stimuli.layout import ANSWERS, BLANK, MAIN, MORE, PHRASES, Layout

VACANT = "\0"  # as a tool key's label: it is not there, but keeps the others in their places
ERASERS = ("BACKSPACE", "ERASE_WORD", "UNDO")
_PLAIN_CONTROLS = ("SPEAK", "SHIFT", "WAKE", "NEXT_PAGE", "CANCEL_CALL", "NEW_MESSAGE", BLANK)
_CONTROLS = {*OPENS, *ERASERS, *CALLS, *TOOL_KEYS, *_PLAIN_CONTROLS}
_CHARACTERS = {"SPACE": " ", "ENTER": "\n"}
_IN_PLACE_OF_SPEAK = {"name": "NAME_DONE", "type out": "COMPUTER_KEYS", "secret": "COMPUTER_KEYS"}
_SLOT = re.compile(r"(WORD|PHRASE|EARLIER_|CATEGORY_)([1-9]\d*)")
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
    """The open draft and the open page, which each key press changes.

    With `copying`, letters take that text's case and nothing is tidied, so that a copy can be exact. `tool_keys` gives
    a page's further keys, by name and with any label of their own; pressing one changes nothing here.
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
        self.paging = Paging(layout)
        self.calling = ""  # the key whose call stands, which then offers to cancel it
        self.other_language = ""  # in its own words
        self.tool_keys: Callable[[str], Mapping[str, str]] = lambda page: {}
        self._copying, self._suggests = copying, suggests
        self.open(Draft(text))
        self.change_language(layout, wording, predictor)

    def open(self, draft: Draft) -> None:
        """Let the keys write to this draft from now on."""
        self.draft = draft
        self._shift = self._after_number = self._holds_page = False

    def change_language(self, layout: Layout, wording: Wording, predictor: Predictor | None) -> None:
        """Switch to another language, on the same cells. The text and the page stay."""
        self.layout, self.wording, self.predictor = layout, wording, predictor
        self.paging.layout, self._suggester = layout, Suggester(layout, predictor, self._suggests)

    @property
    def text(self) -> str:
        """The text before the cursor."""
        return self.draft.state.text

    @property
    def page(self) -> str:
        """The name of the page that is open."""
        return self.paging.page

    @property
    def is_secret(self) -> bool:
        """Whether a password is being typed."""
        return self.draft.purpose == "secret"

    @property
    def message(self) -> str:
        """The text before the cursor as it is shown: since the last new message, and a password as dots."""
        message = self.text if self.draft.purpose == "write" else self.text.rpartition(NEW_MESSAGE)[2]
        return "•" * len(message) if self.is_secret else message

    @property
    def names(self) -> tuple[str, ...]:
        """The name of the key at each position just now. A vacant slot is BLANK."""
        names, standing_in = self.paging.names(self._entries), dict[str, str]()
        if self.page == MAIN:
            standing_in = self._suggester.lent(self.draft) | {
                "SPEAK": _IN_PLACE_OF_SPEAK.get(self.draft.purpose, "SPEAK")
            }
        return tuple(name if self._is_there(name) else BLANK for name in map(standing_in.get, names, names))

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
        own = self.tool_keys(self.page).get(name) or self.wording.labels.get(called.lower())
        if own or (whole := self._whole(name)) is None:
            return own or (hangul.SHIFTED.get(name, name) if self._shift else _word_of(name))
        return whole[:_LONGEST_LABEL] + "…" * (len(whole) > _LONGEST_LABEL)

    def press(self, name: str) -> Outcome:
        """Apply a key to the text, open the page that follows it, and return what it did."""
        names, before, after = self.names, self.draft.state, self.preview(name)
        outcome, whole, is_tool = self._outcome(name, after), self._whole(name), name in self.tool_keys(self.page)
        self._suggester.note_key(self.layout.keys[key := names.index(name) if name in names else 0])
        if name == "UNDO":
            self.draft.undo()
        elif self._restores(name):
            self.draft.change(self.draft.previous)
        elif after != before.text:
            self.draft.type(after, erases_whole=bool(whole) or name == "NEW_MESSAGE")
        changed = self.draft.state != before
        self._after_number = name == "BACK" if changed else self._after_number
        self._holds_page = name.isdecimal() and len(name) == 1 and self._tidies
        self._shift = not self._shift if name == "SHIFT" else self._shift and not changed
        if whole and name.startswith("CATEGORY_"):
            self.paging.open(PHRASES, whole)
        elif not (self._in_number or is_tool):
            self.paging.turn(name, key, self.calling)
        return outcome

    def hear(self, remark: str) -> None:
        """Pass the partner's remark to the predictor, since it bears on what comes next."""
        if not self.is_secret:
            self._suggester.hear(remark, self.text)

    def preview(self, name: str) -> str:
        """Return the text before the cursor as this key would leave it, without pressing it."""
        after, char = self._previewed(name), _CHARACTERS.get(name, name)
        if after[: self.draft.floor] == self.text[: self.draft.floor]:
            return after
        return self.text + self.layout.lower(char) * (len(char) == 1)  # what is sealed cannot be tidied

    def _previewed(self, name: str) -> str:
        if self._restores(name):
            return self.draft.previous.text
        if name == "BACK" and self._in_number:
            return f"{self.text} "
        if name == "BACKSPACE":
            return hangul.erase(self.text)
        if name == "ERASE_WORD":
            return self.text[: max(self.draft.floor, *(self.text.rstrip().rfind(gap) + 1 for gap in " \n"))]
        if name == "NEW_MESSAGE":
            return self.text.removesuffix("\n") + NEW_MESSAGE if self.message.strip() else self.text
        if self._is_control(name) or name.startswith(("EARLIER_", "CATEGORY_")):
            return self.text
        if (whole := self._whole(name)) is not None:
            return self._with_whole(name, whole) if whole else self.text
        return self._composer.with_character(_CHARACTERS.get(name, name))

    def _restores(self, name: str) -> bool:
        return name == "UNDO" or (name == "BACKSPACE" and self.draft.erases_whole)

    def _is_control(self, name: str) -> bool:
        return name in _CONTROLS or name in self.layout.menus or _is_inert(name) or name in self.tool_keys(self.page)

    def _is_there(self, name: str) -> bool:
        label = self.tool_keys(self.page).get(name, VACANT if name in TOOL_KEYS else "")
        return label != VACANT and self._whole(name) != ""

    def _entries(self) -> Sequence[str]:
        """Return the names of the entries of the menu that is open."""
        tools = list(self.tool_keys(self.page))
        if self.page == PHRASES:
            categories, category = self.wording.categories or [""] * len(self.wording.phrases), self.paging.category
            own = [f"PHRASE{number}" for number, each in enumerate(categories, 1) if each == category]
            gentle = ["COME_HERE"] * ("COME_HERE" not in self.layout.pages.get(MORE, ()))
            return own if category else [*gentle, *_numbered("CATEGORY_", self._choices("CATEGORY_")), *own]
        if self.page in (MESSAGES, SAVING):
            earlier = _numbered("EARLIER_", self._choices("EARLIER_"))
            talking = ["NEW_MESSAGE", "SAVE_PHRASE"] * (self.draft.purpose == "talk")
            return [*talking, *tools, *earlier] if self.page == MESSAGES else earlier
        if self.page == OPTIONS:
            return [*(name for name in OPTION_KEYS if self.label(name)), *tools]
        if self.page == ANSWERS:
            return ["SAY_YES", "PHRASES", "SAY_NO"]
        return self.layout.menus.get(self.page, tools)

    def _choices(self, slot: str) -> Sequence[str]:
        if slot == "EARLIER_":
            return [] if self.is_secret else words.latest_sentences(self.text)
        if slot == "CATEGORY_":
            return list(dict.fromkeys(filter(None, self.wording.categories)))
        return list(self.suggestions) if slot == "WORD" else self.wording.phrases

    def _whole(self, name: str) -> str | None:
        """Return the word or phrase that a key stands for: empty for a vacant slot, None for other keys."""
        if slot := _SLOT.fullmatch(name):
            choices = self._choices(slot[1])
            return choices[int(slot[2]) - 1] if int(slot[2]) <= len(choices) else ""
        is_word = not (len(hangul.decompose(name)) == 1 or name in _CHARACTERS or self._is_control(name))
        return _word_of(name) if is_word else None

    def _with_whole(self, name: str, whole: str) -> str:
        slot, start = _SLOT.fullmatch(name), self.text + (" " if self.text[-1:].strip() else "")
        if slot and slot[1] == "WORD":
            return self._composer.with_word(whole)
        if not slot or self._copying is not None:
            return start + whole + (" " if slot else "")
        # A phrase is a sentence of the conversation. Anywhere else it is only spoken, and the draft stands.
        is_typed = self.draft.purpose == "talk" and words.starts_sentence(self.text) and not self.draft.state.after
        return start + whole + (" " if whole[-1] in ".?!" else ". ") if is_typed else self.text

    @property
    def _tidies(self) -> bool:
        return self._copying is None and not self.is_secret

    @property
    def _composer(self) -> Composer:
        language, lately = self.wording.language, (self._shift, self.draft.erases_whole, self._after_number)
        return Composer(self.text, self.layout, language, self._copying, self._tidies, *lately)

    @property
    def _in_number(self) -> bool:
        """Whether a digit has just been typed on a page that stays up for the next."""
        return self._holds_page and self.page != MAIN

    def _outcome(self, name: str, after: str) -> Outcome:
        label, whole = self.label(name), self._whole(name)
        if name in ("SAY_YES", "SAY_NO"):
            return Outcome(name, sentence=label)
        if name in CALLS and name != self.calling:
            return Outcome(name, sentence=self.wording.says[name.lower()])
        if self.is_secret and self.page != PHRASES and name not in self.tool_keys(self.page):
            return Outcome(name)  # nothing is spoken, since even the name of a page tells of a letter
        if name == "SPEAK" or (name == "ENTER" and self.draft.purpose == "talk"):
            return Outcome(name, sentence=words.last_sentence(self.text))
        if whole and self.page == SAVING:
            return Outcome(name, phrase=whole)
        if whole and not name.startswith("CATEGORY_"):
            return Outcome(name, word=whole) if name.startswith("WORD") else Outcome(name, sentence=whole)
        finished = name not in ERASERS and after != self.text and not words.split_last(after)[1]
        word = words.split_last(self.text)[1] if finished else ""
        return Outcome(name, whole or label, word, restored=self._restores(name))

    @property
    def prediction(self) -> Prediction | None:
        """The prediction for the present text and page, or None where there is none."""
        return self._suggester.prediction(self.draft, self.page)

    @property
    def suggestions(self) -> dict[str, float]:
        """The suggested words in the order of their slots, each with its chance."""
        return prediction.suggestions if (prediction := self.prediction) else {}


def _numbered(slot: str, choices: Sequence[str]) -> list[str]:
    return [f"{slot}{number}" for number in range(1, len(choices) + 1)]


def is_reserved(name: str) -> bool:
    """Return whether a key of this name is a control or a slot, and so no word."""
    return name in _CONTROLS or bool(_SLOT.fullmatch(name)) or name.startswith(("EARLIER_", "CATEGORY_"))


def as_word(name: str) -> str:
    """Return the name of the key that types a reserved name as a word."""
    return f"“{name}”"


def _word_of(name: str) -> str:
    return name[1:-1] if name == as_word(name[1:-1]) and is_reserved(name[1:-1]) else name


def _is_inert(name: str) -> bool:
    return len(name) > 2 and name[0] == "<" and name[-1] == ">"
