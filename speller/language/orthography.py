"""How a language writes its words: which take capitals, which are misspelt, elided or offensive."""

import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import regex

_ELIDED = {
    "fr": "c d j l m n s t qu jusqu lorsqu puisqu quelqu",
    "it": "c d l m n s t v un all dall dell nell sull quest quell",
    "ca": "d l m n s t",
}
_BEFORE_ELISION = "aeiouhyœ"
_NEVER_AFTER_ELISION = ("et", "ou", "e", "o", "i")
_GERMAN_NOUN = regex.compile(r".{3,}(ung|heit|keit|schaft|tion|ität|ismus|nis|tum)(en|se|s)?")
_SHIPPED = ("en", "es", "fr", "de", "pt")
_FOREIGN = 30.0  # a word that is so many times commoner in another language belongs to that one
_MISSPELT = 8.0  # so many times commoner with an apostrophe, it is a slip for that form


class Orthography:
    """One language's ways of writing. Words are given to it in lower case."""

    def __init__(self, language: str) -> None:
        self._language = language
        self._listed = {word.lower(): word for word in _listed(f"{language}-spellings.txt")}
        self._elided = set(_ELIDED.get(language, "").split())
        patterns = [line.partition(": ")[2] for line in _lines("offensive.txt") if line.startswith((language, "en"))]
        self._offensive = regex.compile("|".join(pattern.replace(" ", "|") for pattern in patterns))

    def frequencies(self) -> dict[str, float]:
        """Return the language's common words with their frequencies, as people write them."""
        counts = {word: count for word, count in _frequencies(self._language).items() if _is_word(word)}
        for word in [each for each in counts if "'" in each]:
            bare = word.replace("'", "")
            if self._language == "en" and bare in counts and _is_slip_for(bare, counts[word] / counts[bare]):
                del counts[bare]
        for word in self._listed:  # the frequencies know no ß
            counts[word] = counts.pop(word.casefold(), 1e-6)
        return {f"{word}'" if word in self._elided else word: count for word, count in counts.items()}

    def written(self, word: str) -> str:
        """Return the word with the capitals that it has within a sentence."""
        if word in self._listed:
            return self._listed[word]
        if self._language == "de" and _GERMAN_NOUN.fullmatch(word):
            return word.capitalize()
        return _english_capitals(word) if self._language == "en" else word

    def split_elision(self, word: str) -> tuple[str, str]:
        """Split `l'eau` into `l'` and `eau`. The first part is empty where there is no elision."""
        head, apostrophe, rest = word.partition("'")
        return (f"{head}'", rest) if apostrophe and head.lower() in self._elided else ("", word)

    def follows_elision(self, word: str) -> bool:
        """Return whether a word can stand after an elided one."""
        return unaccented(word[:1]) in _BEFORE_ELISION and word not in _NEVER_AFTER_ELISION

    def is_offensive(self, word: str) -> bool:
        """Return whether nobody should be offered this word before they have used it."""
        return bool(self._offensive.fullmatch(word.removesuffix("'s")))

    def is_foreign(self, word: str) -> bool:
        """Return whether the word plainly belongs to another of the shipped languages. A name belongs to none."""
        own = max(_frequencies(self._language).get(word, 0.0), 1e-6)
        return any(_frequencies(other).get(word, 0.0) > _FOREIGN * own for other in _SHIPPED)


def unaccented(text: str) -> str:
    """Return the text without the accents of Latin letters. Other scripts keep their signs."""
    return str(regex.sub(r"(?<=\p{Latin})\p{M}+", "", unicodedata.normalize("NFD", text))) if _has_latin(text) else text


def _has_latin(text: str) -> bool:
    return any("À" <= char <= "ɏ" for char in text)


def _is_word(word: str) -> bool:
    return word.replace("'", "").isalpha() or bool(regex.fullmatch(r"\p{L}[\p{L}\p{M}]*", word))


def _is_slip_for(bare: str, times_commoner: float) -> bool:
    return times_commoner > _MISSPELT or (times_commoner > 1 and not _english_dictionary().lookup(bare))


@cache
def _frequencies(language: str) -> dict[str, float]:
    import wordfreq

    return wordfreq.get_frequency_dict(language, "small") if language in wordfreq.available_languages("small") else {}


@cache
def _english_dictionary() -> Any:
    from spylls.hunspell import Dictionary

    return Dictionary.from_files("en_US")


@lru_cache(4096)
def _english_capitals(word: str) -> str:
    """Return the dictionary's form of a word that it knows only with capitals."""
    dictionary, (stem, apostrophe, ending) = _english_dictionary(), word.partition("'")
    if stem == "i":
        return word.capitalize()
    if dictionary.lookup(word) or dictionary.lookup(stem):
        return word
    forms = [entry.stem for entry in dictionary.dic.homonyms(stem, ignorecase=True)]
    form = stem.capitalize() if dictionary.lookup(stem.capitalize()) else next(iter(forms), stem)
    return f"{form}{apostrophe}{ending}"


def _lines(name: str) -> list[str]:
    path = files("configs") / "languages" / name
    return [line for line in path.read_text("utf-8").splitlines() if line[:1] != "#"] if path.is_file() else []


def _listed(name: str) -> list[str]:
    return " ".join(_lines(name)).split()
