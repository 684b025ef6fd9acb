"""Words with their shares, found by how they begin. Words are held as their keystrokes."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np

END = " "  # stands for whatever ends a word
_LAST = "\U0010ffff"
_MOST_AT_START = 1000  # of a person's own words count before a first letter, so that the time does not grow with them


class WordList:
    """Words with shares that sum to 1."""

    def __init__(self, counts: Mapping[str, float]) -> None:
        self.total = sum(counts.values())
        self.words = sorted(counts)
        self.shares = [counts[word] / self.total for word in self.words]

    @cached_property
    def best(self) -> str:
        """The word with the largest share."""
        return self.words[int(np.argmax(self.shares))]

    def starting(self, prefix: str) -> Iterable[tuple[str, float]]:
        """Return the words that begin so, with their shares."""
        span = slice(bisect_left(self.words, prefix), bisect_left(self.words, prefix + _LAST))
        return zip(self.words[span], self.shares[span])

    def has_start(self, prefix: str) -> bool:
        """Return whether any word begins so."""
        return bisect_left(self.words, prefix) < bisect_left(self.words, prefix + _LAST)

    def share_of(self, word: str) -> float:
        """Return the word's share, or 0 for one that is not there."""
        at = bisect_left(self.words, word)
        return self.shares[at] if self.words[at : at + 1] == [word] else 0.0

    def with_shares(self, chances: np.ndarray) -> "WordList":
        """Return the same words, with shares in proportion to these."""
        other = WordList({})
        other.total, other.words, other.shares = 1.0, self.words, (chances / chances.sum()).tolist()
        return other


class GrowingWordList(WordList):
    """A person's own words, to which one can be added at a cost that does not depend on how many there are."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self.counts = Counter(counts)
        self.total, self.words = self.counts.total(), sorted(self.counts)
        self._usual = dict.fromkeys(word for word, _ in self.counts.most_common(_MOST_AT_START))

    @property
    def best(self) -> str:
        """The word that was used most."""
        return max(self._usual, key=self.counts.__getitem__)

    def add(self, word: str, count: int) -> None:
        """Count a word so many times more, or less."""
        if word not in self.counts:
            insort(self.words, word)
        change = max(count, -self.counts[word])
        self.counts[word] += change
        self.total += change
        self._usual[word] = None

    def starting(self, prefix: str) -> Iterable[tuple[str, float]]:
        """Return the words that begin so, with their shares."""
        span = slice(bisect_left(self.words, prefix), bisect_left(self.words, prefix + _LAST))
        found = self.words[span] if prefix else self._usual
        return ((word, self.counts[word] / self.total) for word in found if self.counts[word])

    def share_of(self, word: str) -> float:
        """Return the word's share, or 0 for one that is not there."""
        return self.counts[word] / self.total if self.total else 0.0


class Trigrams:
    """A model of how a name or a rare word is likely to go on: keystroke trigrams over distinct words."""

    def __init__(self, words: Iterable[str]) -> None:
        self._after: dict[str, Counter[str]] = defaultdict(Counter)
        triples = Counter(f"^^{word}{END}"[at : at + 3] for word in words for at in range(len(word) + 1))
        for triple, count in triples.items():
            for context in (triple[:2], triple[1], ""):
                self._after[context][triple[2]] += count

    @property
    def letters(self) -> list[str]:
        """The keystrokes of which the words are made, the commonest first."""
        return [stroke for stroke, _ in self._after.get("", Counter()).most_common() if stroke != END]

    def following(self, prefix: str) -> dict[str, float]:
        """Return the chance of each keystroke after `prefix`."""
        result, padded = dict[str, float](), f"^^{prefix}"
        for context, share in ((padded[-2:], 0.65), (padded[-1], 0.25), ("", 0.1)):
            counts = self._after.get(context, Counter())
            total = counts.total()
            for stroke, count in counts.items():
                result[stroke] = result.get(stroke, 0.0) + share * count / total
        return result

    def chance(self, prefix: str) -> float:
        """Return the chance that a word begins so."""
        chance = 1.0
        for at, stroke in enumerate(prefix[:30]):
            chance *= self.following(prefix[:at]).get(stroke, 1e-4)
        return chance
