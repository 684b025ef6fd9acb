"""Turns a model's next token into the next word.

A token stands for all words that begin with it, which share its chance by how common they are. Most everyday words
are one token, so this loses little, and one pass serves for every letter of the word.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from speller.language.forecast import ENDINGS, MARKS, Forecast
from speller.language.neural.transformer import MOST_TOKENS, Transformer
from speller.language.neural.weights import Floats

_STOPS = (".", "?", "!", "\n")
_LEAD = "the"
_LEAST_CAPITAL = 1e-4  # a word that is less likely keeps the case that the dictionary gives it


class WordModel:
    """A transformer and its tokenizer, which together give a chance to each of a fixed list of words."""

    def __init__(self, folder: Path, words: Sequence[str], frequencies: Sequence[float]) -> None:
        from tokenizers import Tokenizer

        self._transformer = Transformer(folder)
        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json")).compile()
        self._lead, whole = self._tokens(_LEAD), self._tokenizer.encode(_LEAD).ids
        self._beginning = tuple(whole[: whole.index(self._lead[0])])  # what the model expects before any text
        self._firsts = np.array(
            [[self._first_token(f" {case(word)}") for word in words] for case in (str.lower, str.capitalize)]
        )
        counts = np.tile(frequencies, (2, 1))
        self._shares = (counts / np.bincount(self._firsts.ravel(), counts.ravel())[self._firsts]).astype(np.float32)
        self._marks = {mark: self._first_token(mark) for mark in MARKS}
        endings = {ending: self._tokens(_LEAD + ending)[len(self._lead) :] for ending in ENDINGS}
        self._endings = {ending: tokens[0] for ending, tokens in endings.items() if len(tokens) == 1}
        self._words, self._is_plain = words, self._shares[1] > 0.5  # a token that many words share tells of none
        self._stops = sorted({self._first_token(stop) for stop in _STOPS})

    def forecasts(self, contexts: Sequence[str]) -> list[Forecast]:
        """Return a forecast of the next word for each context."""
        chances = self._transformer.chances(
            [self._beginning + self._tokens(context)[-MOST_TOKENS:] for context in contexts]
        )
        return list(map(self._forecast, chances))

    def _forecast(self, chances: Floats) -> Forecast:
        small, capital = chances[self._firsts] * self._shares
        capitals = np.flatnonzero((capital > small) & (capital > _LEAST_CAPITAL) & self._is_plain)
        return Forecast(
            small + capital,
            float(chances[self._stops].sum()),
            {mark: float(chances[token]) for mark, token in self._marks.items()},
            {ending: float(chances[token]) for ending, token in self._endings.items()},
            frozenset(self._words[at] for at in capitals),
        )

    def _first_token(self, text: str) -> int:
        """Return the token with which a text begins after a word. Alone, some tokenizers would put a space first."""
        return self._tokens(_LEAD + text)[len(self._lead) :][0]

    def _tokens(self, text: str) -> tuple[int, ...]:
        return tuple(self._tokenizer.encode(text, add_special_tokens=False).ids)
