"""Finds words and sentences in typed text."""

import re

from speller.language import hangul

_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]*)?")
_BETWEEN_SENTENCES = re.compile(r"(?<=[.?!])\s+|\n")
_TAIL = 200


def split_last(text: str) -> tuple[str, str]:
    """Return the word before, which is empty at a sentence's start, and the word being typed."""
    tail = text[-_TAIL:]
    found = list(_WORD.finditer(tail))
    current = found.pop()[0] if found and found[-1].end() == len(tail) else ""
    joined = found and not tail[found[-1].end() : len(tail) - len(current)].strip(" ,")
    return found[-1][0] if joined else "", current


def pairs(text: str) -> list[tuple[str, str]]:
    """Return (word before, word) for each finished word, in lower case."""
    ends = [match.end() for match in _WORD.finditer(text) if match.end() < len(text)]
    return [split_last(text[max(0, end - _TAIL) : end].lower()) for end in ends]


def last_sentence(text: str) -> str:
    """Return the text's last sentence, finished or not."""
    return _BETWEEN_SENTENCES.split(text.rstrip())[-1].strip()


def latest_sentences(text: str, most: int = 30) -> list[str]:
    """Return at most `most` distinct sentences, the newest first, finished or not."""
    sentences = (each.strip() for each in reversed(_BETWEEN_SENTENCES.split(text[-20 * _TAIL :])))
    return list(dict.fromkeys(each for each in sentences if any(map(str.isalnum, each))))[:most]


def starts_sentence(text: str) -> bool:
    """Return whether what is typed after this text begins a sentence."""
    return not text.strip() or text.rstrip(" ")[-1] in ".?!\n"


def strokes(text: str) -> str:
    """Return the keystrokes that type this text, whatever its case."""
    return "".join(char.upper() if char.upper().lower() == char.lower() else char for char in hangul.decompose(text))
