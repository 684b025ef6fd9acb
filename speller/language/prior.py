"""How likely each key is before any EEG is seen."""

import numpy as np

from speller.decoding.trial import Array
from speller.language import words
from speller.language.editor import ASLEEP, ERASERS, WAKING, Editor
from speller.language.lexicon import END, Lexicon
from stimuli.layout import BLANK, MAIN

_EVEN_SHARE = 0.15  # spread over all keys, so that none is ever locked out
_UPTAKE = 0.85  # how often a person takes the suggestion that is their word
_USUAL = {"BACKSPACE": 0.02, "MORE": 0.02, "SPEAK": 0.01}
_WORD_ENDS = {"SPACE": 0.82, ".": 0.08, "SPEAK": 0.04, "MORE": 0.04, "ENTER": 0.02}
_REUSED = 0.6  # old evidence counts for less: the person may have changed their mind
_ERASED = 0.05
_MOST = 0.75  # below the lowest confidence setting, so that no key is typed on the prior alone


class Prior:
    """Without a lexicon it is even, and remembers nothing."""

    def __init__(self, lexicon: Lexicon | None) -> None:
        self._lexicon = lexicon
        self._doubt = 0.0
        self._carried: Array | float = 0.0
        self._typed: list[tuple[str, int, Array]] = []  # the text before each recent key, the key, and its evidence

    def over(self, editor: Editor) -> Array:
        names = editor.names
        if editor.page in (ASLEEP, WAKING):
            return _normalised(np.array([name != BLANK for name in names], float))
        even = np.full(len(names), 1 / len(names))
        if self._lexicon is None:
            return even
        likely = _normalised(self._by_language(editor, self._lexicon)) if editor.page == MAIN else even
        shaped = _normalised((likely + _EVEN_SHARE * even) * np.exp(self._carried - np.max(self._carried)))
        kept = min(0.97, _MOST / shaped.max())
        return np.asarray(kept * shaped + (1 - kept) * even)

    def note_key(self, before: str, after: str, name: str, key: int, confidence: float, log_odds: Array) -> None:
        self._carried, self._doubt = 0.0, 0.0
        if after == before:
            return
        if name not in ERASERS:
            self._typed = [*self._typed[-20:], (before, key, log_odds)]
            self._doubt = 1 - confidence
        elif self._typed and self._typed[-1][0] == after:
            self._carried = _after_erasing(*self._typed.pop()[1:])

    def _by_language(self, editor: Editor, lexicon: Lexicon) -> Array:
        before, current = words.split_last(editor.text)
        chances = lexicon.next_strokes(before, current)
        for slot, (word, chance) in enumerate(editor.suggestions.items(), 1):
            stroke = words.strokes(word)[len(words.strokes(current)) :][:1]
            chances[stroke] = max(0.0, chances.get(stroke, 0.0) - _UPTAKE * chance)
            chances[f"WORD{slot}"] = _UPTAKE * chance
        ending = chances.pop(END, 0.0) if current else 0.08
        usual = _USUAL | {"BACKSPACE": _USUAL["BACKSPACE"] + 2 * self._doubt}
        return np.array(
            [
                chances.get(words.strokes(editor.layout.lower(name)), 0.0)
                + ending * _WORD_ENDS.get(name, 0.0)
                + usual.get(name, 0.0)
                for name in editor.names
            ]
        )


def _after_erasing(key: int, log_odds: Array) -> Array:
    """The runners-up keep their evidence; the erased key falls below the likeliest of them."""
    others = np.delete(log_odds, key).max()
    carried = _REUSED * np.clip(log_odds - others, -4, 0)
    carried[key] = np.median(carried) + np.log(_ERASED)
    return np.asarray(carried)


def _normalised(weights: Array) -> Array:
    return np.asarray(weights / weights.sum() if weights.any() else weights + 1 / len(weights))
