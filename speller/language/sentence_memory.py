"""The sentences that a person has written before, whose rest can be offered when they begin one again."""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterable

_MOST = 3000
_LONGEST = 60  # characters; more would not fit on a key
_BITS_A_CHARACTER = 1.0  # how unlikely it is, at most, that a new sentence begins just as an old one did
_UNSEEN = (0.2, 20.0)  # repeats and sentences that everybody is granted, so that a few tell little


class SentenceMemory:
    """How often somebody repeats a sentence is learned from their own, so one who never does is offered none."""

    def __init__(self, sentences: Iterable[str] = ()) -> None:
        self._counts, self._written, self._sorted, self._total = Counter[str](), dict[str, str](), list[str](), 0
        for sentence in list(sentences)[-_MOST:]:
            self.add(sentence)

    def add(self, sentence: str) -> None:
        """Remember a finished sentence."""
        if " " in sentence and len(sentence) <= _LONGEST:
            if (key := sentence.lower()) not in self._counts:
                insort(self._sorted, key)
            self._counts[key] += 1
            self._written[key], self._total = sentence, self._total + 1

    def likeliest(self, begun: str) -> tuple[str, float]:
        """Return the likeliest earlier sentence that begins so, with the chance that it is the one; or nothing."""
        start = bisect_left(self._sorted, begun := begun.lower())
        end = bisect_left(self._sorted, begun + "\U0010ffff")
        if not (fitting := [key for key in self._sorted[start : min(end, start + _MOST)] if key != begun]):
            return "", 0.0
        best = max(fitting, key=self._counts.__getitem__)
        repeating = (self._total - len(self._counts) + _UNSEEN[0]) / (self._total + _UNSEEN[1])
        old = repeating * sum(map(self._counts.__getitem__, fitting)) / self._total
        new = (1 - repeating) * 2 ** (-_BITS_A_CHARACTER * len(begun))
        return self._written[best], repeating * self._counts[best] / self._total / (old + new)
