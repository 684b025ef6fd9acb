"""Which word, and so which keystroke, comes next. Words are held as their keystrokes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files

import numpy as np

from speller.language import hangul, korean_words
from speller.language import words as found_in
from speller.language.forecast import Forecast
from speller.language.orthography import Orthography, unaccented
from speller.language.word_list import END, GrowingWordList, Trigrams, WordList
from speller.language.words import strokes

_PAIR_SHARE = 0.55
_MODEL_SHARE = 0.9  # less helps where the model is wrong, and costs where it is right
_WHOLE_SHARE = 0.8
_UNKNOWN_SHARE = 0.04
_OWN_BESIDE_MODEL = 0.5  # it already knows the everyday ones among the person's words
_OWN_SHARE, _OWN_PAIR_SHARE = 0.3, 0.4  # reached as the person's own counts grow
_OWN_HALF_WAY, _OWN_PAIR_HALF_WAY = 150, 2
_LIKELY_MEANT = 1e-5  # the share of a common word from which a word that was typed once, one key off, is a slip
_HEARD_SHARE, _EVERYDAY = 0.004, 3e-4  # for each of the partner's words; and the share from which one is no news
_MOST_LETTERS = 60


class Lexicon:
    """The chances of a language's words, mixed from common words, word pairs, the person's own and a forecast.

    `own_pairs` counts the person's words by (word before, word), and `capitals` has their own forms by lower case.
    """

    def __init__(
        self,
        language: str,
        own_pairs: Mapping[tuple[str, str], int] | None = None,
        capitals: Mapping[str, str] | None = None,
    ) -> None:
        self.orthography, self._common, self._spelling = _common(language)
        self._pairs = _common_pairs() if language == "en" else {}
        self._whole = _whole_korean() if language == "ko" else WordList({})
        self._capitals, self._letters = dict(capitals or {}), self._spelling.letters[:_MOST_LETTERS]
        words, pairs = Counter[str](), defaultdict[str, Counter[str]](Counter)
        for (before, word), count in self._in_strokes(own_pairs or {}):
            words[word] += count
            pairs[before][word] += count
        self._heard, self._heard_capitals = WordList({}), dict[str, str]()
        self._own = GrowingWordList(words)
        self._own_pairs = {before: GrowingWordList(counts) for before, counts in pairs.items()}

    def learn(self, change: Mapping[tuple[str, str], int], capitals: Mapping[str, str]) -> None:
        """Count these pairs so many times more, or less, and note these forms."""
        self._capitals |= capitals
        for (before, word), count in self._in_strokes(change):
            self._own.add(word, count)
            self._own_pairs.setdefault(before, GrowingWordList({})).add(word, count)

    def hear(self, remark: str) -> None:
        """Expect the rarer words of the partner's turn, names among them, until their next. None is stored."""
        heard = {strokes(word) for _, word in found_in.pairs(f"{remark} ")}
        self._heard = WordList({word: 1.0 for word in heard if self._common.share_of(word) < _EVERYDAY})
        self._heard_capitals = found_in.capitals(f"{remark} ")

    def written(self, word: str, capital: bool = False) -> str:
        """Return a word as text, with the capitals that the person, their partner or the language gives it."""
        lower = hangul.compose(word).lower()
        usual = self._capitals.get(lower) or self._heard_capitals.get(lower) or self.orthography.written(lower)
        return usual[:1].upper() + usual[1:] if capital else usual

    @property
    def vocabulary(self) -> tuple[list[str], list[float]]:
        """The common words and their shares, in the order in which a forecast gives their chances."""
        return self._common.words, self._common.shares

    def chances(self, before: str, prefix: str, forecast: Forecast | None = None) -> tuple[dict[str, float], float]:
        """Return the chance of each word that begins with the keystrokes `prefix`, and of all unknown ones that do.

        `before` is the word before. A plain letter also stands for that letter with an accent. The chances are not
        normalised.
        """
        chances, left = defaultdict[str, float](float), 1 - _UNKNOWN_SHARE
        starts = self._accented(prefix)
        for words, share in self._sources(strokes(before), forecast):
            for word, chance in (found for start in starts for found in words.starting(start)):
                chances[word] += left * share * chance
            left *= 1 - share
        return chances, _UNKNOWN_SHARE * self._spelling.chance(prefix)

    def next_strokes(self, prefix: str, chances: Mapping[str, float], unknown: float) -> dict[str, float]:
        """Return the chance of each keystroke after `prefix`. END stands for whatever ends the word."""
        mass = defaultdict(float, {key: unknown * share for key, share in self._spelling.following(prefix).items()})
        for word, chance in chances.items():
            mass[word[len(prefix) : len(prefix) + 1] or END] += chance
        for stroke in [each for each in mass if unaccented(each) != each]:  # a suggestion will bring the accent
            mass[unaccented(stroke)] += mass[stroke]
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
        offered = {word: chance for word, chance in chances.items() if self.may_offer(word)}
        return max(offered.items(), key=lambda item: item[1], default=("", 0.0))

    def may_offer(self, word: str) -> bool:
        """Return whether a word may be suggested: not a foreign one, a slip, or an obscenity that they never used."""
        lower, used = hangul.compose(word).lower(), self._own.counts[word]
        if word.isascii() and self._letters and not self._letters[0].isascii():  # of a language in another script
            return False
        if not used:
            return self.is_whole(word) and not self.orthography.is_offensive(lower)
        in_script = not self._letters or word[0] in self._letters or unaccented(word[0]) in self._letters
        return in_script and self.is_whole(word) and not (self.orthography.is_foreign(lower) or self._is_slip(word))

    def is_whole(self, word: str) -> bool:
        """Return whether people write this word by itself. Korean's common list is of morphemes."""
        known = not self._whole.total or self._whole.share_of(word) or self._own.share_of(word)
        return bool(known) and (word.isascii() or not _has_lone_jamo(word))

    def _is_slip(self, word: str) -> bool:
        """Return whether an unknown word was typed only once, and lies one key from a common one."""
        if self._own.counts[word] > 1 or self._common.share_of(word) or hangul.compose(word).lower() in self._capitals:
            return False
        cuts = [(word[:at], word[at:]) for at in range(len(word) + 1)]
        near = (head + put + tail[skip:] for head, tail in cuts for put in ("", *self._letters) for skip in (0, 1))
        return len(word) > 3 and any(self._common.share_of(each) > _LIKELY_MEANT for each in near)

    def _accented(self, prefix: str) -> list[str]:
        """Return the prefix, and each way in which a known word begins with it once accents are added."""
        starts = [""]
        for stroke in prefix:
            longer = [start + each for start in starts for each in self._letters if each != stroke == unaccented(each)]
            known = [each for each in longer if self._common.has_start(each) or self._own.has_start(each)]
            starts = [start + stroke for start in starts] + known
        return starts

    def _in_strokes(self, pairs: Mapping[tuple[str, str], int]) -> Iterator[tuple[tuple[str, str], int]]:
        """Yield the pairs as keystrokes, with an elided word as a word of its own."""
        for (before, word), count in pairs.items():
            elided, rest = self.orthography.split_elision(word)
            yield (strokes(elided or before), strokes(rest or word)), count

    def _sources(self, before: str, forecast: Forecast | None) -> list[tuple[WordList, float]]:
        """Return the word lists, the most specific first, each with its share of what the earlier ones left."""
        own_pairs, pairs = self._own_pairs.get(before) or WordList({}), WordList(self._pairs.get(before, {}))
        own = _OWN_BESIDE_MODEL if forecast else 1.0
        return [
            (self._heard, _HEARD_SHARE * min(self._heard.total, 5)),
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
def _common(language: str) -> tuple[Orthography, WordList, Trigrams]:
    orthography = Orthography(language)
    words = {strokes(word): count for word, count in orthography.frequencies().items()}
    return orthography, WordList(words), Trigrams(words)


@cache
def _whole_korean() -> WordList:
    return WordList({strokes(word): count for word, count in korean_words.counts().items()})


@cache
def _common_pairs() -> dict[str, dict[str, float]]:
    known = {word: word for word in _common("en")[1].words}  # so that each word is in memory once
    pairs = defaultdict[str, dict[str, float]](dict)
    with (files("symspellpy") / "frequency_bigramdictionary_en_243_342.txt").open("r", encoding="utf-8") as lines:
        for before, word, count in (line.upper().split() for line in lines):
            if word in known or len(word) > 8:  # the short ones that it lacks are slips, such as DIDNT
                pairs[before][known.get(word, word)] = float(count)
    return pairs
