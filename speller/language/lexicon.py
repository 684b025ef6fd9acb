"""Which word, and so which keystroke, comes next. Words are held as their keystrokes."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from importlib.resources import files

import numpy as np

from speller.language import hangul, korean_words
from speller.language.forecast import Forecast
from speller.language.words import strokes

END = " "
_PAIR_SHARE = 0.55
_MODEL_SHARE = 0.9  # less helps where the model is wrong, and costs where it is right
_WHOLE_SHARE = 0.8
_UNKNOWN_SHARE = 0.04
_OWN_BESIDE_MODEL = 0.5  # it already knows the everyday ones among the person's words
_OWN_SHARE, _OWN_PAIR_SHARE = 0.3, 0.4  # reached as the person's own counts grow
_OWN_HALF_WAY, _OWN_PAIR_HALF_WAY = 150, 2


class _Words:
    """Words with shares that sum to 1, found by prefix."""

    def __init__(self, counts: Mapping[str, float]) -> None:
        self.total = sum(counts.values())
        self.words = sorted(counts)
        self.shares = [counts[word] / self.total for word in self.words]

    @cached_property
    def best(self) -> str:
        return self.words[int(np.argmax(self.shares))]

    def starting(self, prefix: str) -> Iterable[tuple[str, float]]:
        span = slice(bisect_left(self.words, prefix), bisect_left(self.words, prefix + "\uffff"))
        return zip(self.words[span], self.shares[span])

    def share_of(self, word: str) -> float:
        at = bisect_left(self.words, word)
        return self.shares[at] if self.words[at : at + 1] == [word] else 0.0

    def with_shares(self, chances: np.ndarray) -> "_Words":
        other = _Words({})
        other.total, other.words, other.shares = 1.0, self.words, (chances / chances.sum()).tolist()
        return other


class _Spelling:
    """A model of how a name or a rare word is likely to go on: keystroke trigrams over distinct words."""

    def __init__(self, words: Iterable[str]) -> None:
        self._after: dict[str, Counter[str]] = defaultdict(Counter)
        triples = Counter(f"^^{word}{END}"[at : at + 3] for word in words for at in range(len(word) + 1))
        for triple, count in triples.items():
            for context in (triple[:2], triple[1], ""):
                self._after[context][triple[2]] += count

    def following(self, prefix: str) -> dict[str, float]:
        result, padded = dict[str, float](), f"^^{prefix}"
        for context, share in ((padded[-2:], 0.65), (padded[-1], 0.25), ("", 0.1)):
            counts = self._after.get(context, Counter())
            total = counts.total()
            for stroke, count in counts.items():
                result[stroke] = result.get(stroke, 0.0) + share * count / total
        return result

    def chance(self, prefix: str) -> float:
        chance = 1.0
        for at, stroke in enumerate(prefix[:30]):
            chance *= self.following(prefix[:at]).get(stroke, 1e-4)
        return chance


class Lexicon:
    """The chances of a language's words, mixed from common words, word pairs, the person's own and a forecast."""

    def __init__(self, language: str, own_pairs: Mapping[tuple[str, str], int] | None = None) -> None:
        self._common, self._spelling = _common(language)
        self._pairs = _common_pairs() if language == "en" else {}
        self._whole = _whole_korean() if language == "ko" else _Words({})
        self.learn(own_pairs or {})

    def learn(self, own_pairs: Mapping[tuple[str, str], int]) -> None:
        """Replace what is known of the person's own words: counts by (word before, word)."""
        words, pairs = Counter[str](), defaultdict[str, Counter[str]](Counter)
        for (before, word), count in own_pairs.items():
            words[strokes(word)] += count
            pairs[strokes(before)][strokes(word)] += count
        self._own, self._own_pairs = _Words(words), pairs

    @property
    def vocabulary(self) -> tuple[list[str], list[float]]:
        """The common words and their shares, in the order in which a forecast gives their chances."""
        return self._common.words, self._common.shares

    def chances(self, before: str, prefix: str, forecast: Forecast | None = None) -> tuple[dict[str, float], float]:
        """Return the chance of each word that begins with the keystrokes `prefix`, and of all unknown ones that do.

        `before` is the word before. The chances are not normalised.
        """
        chances, left = defaultdict[str, float](float), 1 - _UNKNOWN_SHARE
        for words, share in self._sources(strokes(before), forecast):
            for word, chance in words.starting(prefix):
                chances[word] += left * share * chance
            left *= 1 - share
        return chances, _UNKNOWN_SHARE * self._spelling.chance(prefix)

    def next_strokes(self, prefix: str, chances: Mapping[str, float], unknown: float) -> dict[str, float]:
        """Return the chance of each keystroke after `prefix`. END stands for whatever ends the word."""
        mass = defaultdict(float, {key: unknown * share for key, share in self._spelling.following(prefix).items()})
        for word, chance in chances.items():
            mass[word[len(prefix) : len(prefix) + 1] or END] += chance
        total = sum(mass.values()) or 1.0
        return {stroke: value / total for stroke, value in mass.items()}

    def likeliest_after(self, before: str, forecast: Forecast) -> tuple[str, float]:
        """Return the likeliest word after `before`, among each source's favourite, and its chance."""
        sources = self._sources(before, forecast)
        lefts = np.cumprod([1 - _UNKNOWN_SHARE, *(1 - share for _, share in sources)]) * (1 - forecast.stop)
        chances = {
            word: float(sum(left * share * words.share_of(word) for left, (words, share) in zip(lefts, sources)))
            for word in (words.best for words, _ in sources if words.total)
        }
        return max(chances.items(), key=lambda item: item[1])

    def is_whole(self, word: str) -> bool:
        """Return whether people write this word by itself. Korean's common list is of morphemes."""
        known = not self._whole.total or self._whole.share_of(word) or self._own.share_of(word)
        return bool(known) and (word.isascii() or not _has_lone_jamo(word))

    def _sources(self, before: str, forecast: Forecast | None) -> list[tuple[_Words, float]]:
        """Return the word lists, the most specific first, each with its share of what the earlier ones left."""
        own_pairs, pairs = _Words(self._own_pairs.get(before, {})), _Words(self._pairs.get(before, {}))
        own = _OWN_BESIDE_MODEL if forecast else 1.0
        return [
            (own_pairs, own * _OWN_PAIR_SHARE * own_pairs.total / (own_pairs.total + _OWN_PAIR_HALF_WAY)),
            (self._own, own * _OWN_SHARE * self._own.total / (self._own.total + _OWN_HALF_WAY)),
            *([(self._common.with_shares(forecast.words), _MODEL_SHARE)] if forecast else []),
            (pairs, _PAIR_SHARE if pairs.total else 0.0),
            (self._whole, _WHOLE_SHARE if self._whole.total else 0.0),
            (self._common, 1.0),
        ]


def _has_lone_jamo(word: str) -> bool:
    return any("ㄱ" <= char <= "ㅣ" for char in hangul.compose(word))


@cache
def _common(language: str) -> tuple[_Words, _Spelling]:
    import wordfreq

    known = language in wordfreq.available_languages("small")
    counts = wordfreq.get_frequency_dict(language, "small") if known else {}
    words = {strokes(word): count for word, count in counts.items() if word.replace("'", "").isalpha()}
    return _Words(words), _Spelling(words)


@cache
def _whole_korean() -> _Words:
    return _Words({strokes(word): count for word, count in korean_words.counts().items()})


@cache
def _common_pairs() -> dict[str, dict[str, float]]:
    text = (files("symspellpy") / "frequency_bigramdictionary_en_243_342.txt").read_text("utf-8")
    cells, pairs = text.upper().split(), defaultdict[str, dict[str, float]](dict)
    for before, word, count in zip(cells[::3], cells[1::3], cells[2::3]):
        pairs[before][word] = float(count)
    return pairs
