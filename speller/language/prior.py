"""How likely each key is before any EEG is seen."""

from typing import NamedTuple

import numpy as np

from speller.decoding.trial import Array
from speller.language import words
from speller.language.editor import ERASERS, Editor
from speller.language.orthography import unaccented
from speller.language.paging import ASLEEP, WAKING
from speller.language.predictor import Prediction
from speller.language.word_list import END
from stimuli.layout import ANSWERS, BLANK, MAIN

_EVEN_SHARE = 0.15  # spread over all keys, so that none is ever locked out
_UPTAKE = 0.85  # how often a person takes the suggestion that is their word
_USUAL = {"BACKSPACE": 0.02, "MORE": 0.02, "SPEAK": 0.01, "BACK": 0.02}
_ANSWERING = 6.0  # yes or no, against each other key of their page
_SENTENCE_ENDS = {".": 0.75, "SPEAK": 0.1, "MORE": 0.1, "ENTER": 0.05}
_SPACE_AFTER_MARK = 0.8
_WORD_ENDS = {"SPACE": 0.75, ".": 0.15, "SPEAK": 0.04, "MORE": 0.04, "ENTER": 0.02}
_REUSED = 0.6  # old evidence counts for less: the person may have changed their mind
_ERASED = 0.05
_MOST = 0.75  # below the lowest confidence setting, so that no key is typed on the prior alone


class Keystroke(NamedTuple):
    """A key as it was typed: the text before it, its page, its place there, and each place's evidence."""

    before: str
    page: str
    key: int
    log_odds: Array


class Prior:
    """The chances of the keys before any flash, from the language and from the evidence for an erased key.

    Unless it is informed, it uses neither, and is even on every page but that of yes and no.
    """

    def __init__(self, informed: bool) -> None:
        self._informed = informed
        self._doubt = 0.0
        self._erased: Keystroke | None = None  # the key that the last one took back
        self._typed: list[Keystroke] = []

    def over(self, editor: Editor) -> Array:
        """Return the chance of each key of the page that is open."""
        lit = np.array([name != BLANK for name in editor.names], float)
        even = _normalised(lit)
        if editor.page == ANSWERS:
            return _normalised(lit * [_ANSWERING if name.startswith("SAY_") else 1.0 for name in editor.names])
        if editor.page in (ASLEEP, WAKING) or not (self._informed and editor.prediction):
            return even
        spelling = editor.page == MAIN or any(map(str.isalpha, _letters_of(editor, editor.page)))
        likely = _normalised(lit * self._by_language(editor, editor.prediction)) if spelling else even
        erased = self._erased if self._erased and self._erased.page == editor.page else None
        carried = _after_erasing(erased.key, erased.log_odds) if erased else np.zeros(1)
        shaped = _normalised((likely + _EVEN_SHARE * even) * np.exp(carried - carried.max()))
        kept = min(0.97, _MOST / shaped.max())
        return np.asarray(kept * shaped + (1 - kept) * even)

    def note_key(self, stroke: Keystroke, after: str, name: str, confidence: float) -> None:
        """Note a typed key, with the text after it. If it is erased, its evidence serves again on its own page."""
        self._erased, self._doubt = None, 0.0
        if after == stroke.before:
            return
        if name not in ERASERS:
            self._typed, self._doubt = [*self._typed[-20:], stroke], 1 - confidence
        elif self._typed and self._typed[-1].before == after:
            self._erased = self._typed.pop()

    def _by_language(self, editor: Editor, prediction: Prediction) -> Array:
        names = editor.names
        typed, chances = words.strokes(words.split_last(editor.text)[1]), dict(prediction.strokes)
        for slot, (word, chance) in enumerate(prediction.suggestions.items(), 1):
            stroke = unaccented(words.strokes(word)[len(typed) :][:1]) or END
            stroke = stroke if stroke.isalpha() or stroke == "'" else END  # what follows the word is a space or a mark
            chances[stroke] = max(0.0, chances.get(stroke, 0.0) - _UPTAKE * chance)
            chances[f"WORD{slot}"] = _UPTAKE * chance
        ending, ends = (chances.pop(END, 0.0), _WORD_ENDS) if typed else _between_words(editor.text, prediction.stop)
        usual, going_on = _USUAL | {"BACKSPACE": _USUAL["BACKSPACE"] + 2 * self._doubt}, 1 if typed else 1 - ending

        def weight(name: str) -> float:
            own = going_on * chances.get(words.strokes(editor.layout.lower(name)), 0.0)
            within = sum(map(weight, _letters_of(editor, name))) if editor.page == MAIN else 0.0
            return own + within + ending * ends.get(name, 0.0) + usual.get(name, 0.0)

        usual["MORE"] += sum(weight(name) for name in ("SPACE", ".", *editor.layout.lends) if name not in names)

        return np.array([weight(name) for name in names])


def _letters_of(editor: Editor, menu: str) -> list[str]:
    return [name for name in editor.layout.menus.get(menu, ()) if len(name) == 1]


def _between_words(text: str, stop: float) -> tuple[float, dict[str, float]]:
    """Return the chance that no word comes next, and the shares of the keys that come instead."""
    if text[-1:].strip() and not text[-1].isalnum():
        return _SPACE_AFTER_MARK, {"SPACE": 0.85, "SPEAK": 0.1, "ENTER": 0.05}
    return (0.0 if words.starts_sentence(text) else stop), _SENTENCE_ENDS


def _after_erasing(key: int, log_odds: Array) -> Array:
    """Return the log odds to carry over after `key` was erased.

    The runners-up keep their evidence; the erased key falls below the likeliest of them.
    """
    others = np.delete(log_odds, key).max()
    carried = _REUSED * np.clip(log_odds - others, -4, 0)
    carried[key] = np.median(carried) + np.log(_ERASED)
    return np.asarray(carried)


def _normalised(weights: Array) -> Array:
    return np.asarray(weights / weights.sum() if weights.any() else weights + 1 / len(weights))
