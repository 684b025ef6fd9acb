"""Puts what the carer reads into the person's language.

The status and the log stay in English, and are translated sentence by sentence as they are shown or sent. So an old
log follows a new language, and a sentence that has no translation still reaches the carer, in English.
"""

import re
import tomllib
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

from speller.home import config_folders
from speller.textfiles import decoded
from stimuli.errors import SpellerError

NAMELESS = "The person"
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_SENTENCE_END = r"(?=[.:…]?$|[.:…]\s)"
_TO_NEXT_SENTENCE = re.compile(r".*?(?:[.:…]\s+|$)", re.DOTALL)
_WITHIN_SENTENCE = r"(?:(?!\.\s).)+?"


class Translator(NamedTuple):
    """Translates English into one language. It knows the person's name, which may itself hold a full stop."""

    language: str = "en"
    person: str = ""

    def __call__(self, english: str) -> str:
        """Return the text with each sentence translated that can be."""
        return _translated(self, english)

    @property
    def translates(self) -> bool:
        """Whether there are any texts in this language."""
        return bool(catalogue(self.language))


@cache
def catalogue(language: str) -> dict[str, str]:
    """Return a language's texts by their English. A user's file changes the shipped one, as far as it is sound."""
    texts: dict[str, str] = {}
    for path in (folder / f"{language}.toml" for folder in config_folders("carer")):
        with suppress(SpellerError, OSError, ValueError):  # no file may keep a call from being sent
            found = tomllib.loads(decoded(path.read_bytes()))
            texts |= {english: text for english, text in found.items() if _fits(english, text)}
    return texts


def _fits(english: str, text: object) -> bool:
    names = _PLACEHOLDER.findall(english)
    is_text = isinstance(text, str) and bool(english and text.strip()) and all(map(str.isidentifier, names))
    return is_text and sorted(names) == sorted(set(_PLACEHOLDER.findall(str(text))))


@lru_cache(maxsize=1024)
def _translated(translator: Translator, english: str) -> str:
    parts, start = [], 0
    while start < len(english):
        found = [(match, text) for pattern, text in _patterns(translator) if (match := pattern.match(english, start))]
        if found:
            match, text = max(found, key=lambda each: each[0].end())
            parts.append(_filled(text, match, translator))
            start = match.end()
        rest = _TO_NEXT_SENTENCE.match(english, start)
        assert rest
        parts.append(rest[0] or english[start:])
        start += len(parts[-1])
    return "".join(parts)


def _filled(text: str, match: re.Match[str], translator: Translator) -> str:
    values = match.groupdict()
    if values.get("name") == NAMELESS:
        values["name"] = catalogue(translator.language).get(NAMELESS, NAMELESS)
    return _PLACEHOLDER.sub(lambda placeholder: values[placeholder[1]], text)


@lru_cache(maxsize=8)
def _patterns(translator: Translator) -> list[tuple[re.Pattern[str], str]]:
    kinds = {"name": f"{re.escape(translator.person or NAMELESS)}|{NAMELESS}", "number": r"\d+(?:\.\d+)?"}

    def pattern(english: str) -> re.Pattern[str]:
        parts = _PLACEHOLDER.split(english)
        parts[::2] = map(re.escape, parts[::2])
        parts[1::2] = [f"(?P<{name}>{kinds.get(name, _WITHIN_SENTENCE)})" for name in parts[1::2]]
        return re.compile("".join(parts) + _SENTENCE_END)

    return [(pattern(english), text) for english, text in catalogue(translator.language).items()]
