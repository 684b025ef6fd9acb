"""Finds words and sentences in typed text, in any script."""

from collections.abc import Iterator

import regex

from speller.language import hangul

WORD = regex.compile(r"\p{L}[\p{L}\p{M}]*(?:'[\p{L}\p{M}]*)?")
_STOPS = ".?!।؟。"
# A full stop after one of these, or after an initial, ends no sentence. They are of all the shipped languages.
_ABBREVIATIONS = (
    "mr mrs ms dr prof st mt rev sr jr capt sgt vs etc approx dept appt tel ave rd inc ltd feb apr aug sept oct nov "
    "dec sra srta dra dña ud uds avda núm pág mme mlle mm cf av bd env hr fr frl bzw ca usw nr str evtl ggf inkl "
    "vgl exma exmo"
)
_BETWEEN_SENTENCES = regex.compile(
    rf"(?<=[{_STOPS}])(?<!\b(?:{'|'.join(_ABBREVIATIONS.split())})\.|(?<!['\w])[a-hj-z]\.|\b\p{{L}}\.\p{{L}}\.)\s+|\n",
    regex.IGNORECASE,
)
_TAIL = 200


def split_last(text: str) -> tuple[str, str]:
    """Return the word before, which is empty at a sentence's start, and the word being typed."""
    tail = text[-_TAIL:]
    found = list(WORD.finditer(tail))
    current = found.pop()[0] if found and found[-1].end() == len(tail) else ""
    joined = found and not tail[found[-1].end() : len(tail) - len(current)].strip(" ,")
    return found[-1][0] if joined else "", current


def pairs(text: str) -> list[tuple[str, str]]:
    """Return (word before, word) for each finished word, in lower case."""
    return [(before.lower(), word.lower()) for before, word in _in_context(text)]


def capitals(text: str) -> dict[str, str]:
    """Return, by their lower case, the words that last stood with capitals where a sentence did not begin."""
    latest = {word.lower(): word for before, word in _in_context(text) if before}
    return {lower: word for lower, word in latest.items() if word != lower and not (word.isupper() and len(word) > 3)}


def _in_context(text: str) -> Iterator[tuple[str, str]]:
    before, end = "", 0
    for match in WORD.finditer(text):
        if match.end() < len(text):
            yield "" if text[end : match.start()].strip(" ,") else before, match[0]
        before, end = match[0], match.end()


def sentences(text: str) -> list[str]:
    """Return the text's sentences, of which the last may be unfinished or empty."""
    return [each.strip() for each in _BETWEEN_SENTENCES.split(text)]


def sentence_starts(text: str) -> list[int]:
    """Return the places at which the text's sentences begin, but for the first."""
    return [gap.end() for gap in _BETWEEN_SENTENCES.finditer(text) if not text[gap.end() : gap.end() + 1].isspace()]


def last_sentence(text: str) -> str:
    """Return the text's last sentence, finished or not."""
    return sentences(text[-20 * _TAIL :].rstrip())[-1]


def open_sentence(text: str) -> str:
    """Return the sentence that is being typed, with any space at its end. It is empty between sentences."""
    return str(_BETWEEN_SENTENCES.split(text[-_TAIL:])[-1]).lstrip()


def latest_sentences(text: str, most: int = 30) -> list[str]:
    """Return at most `most` distinct sentences, the newest first, finished or not."""
    found = reversed(sentences(text[-20 * _TAIL :]))
    return list(dict.fromkeys(each for each in found if any(map(str.isalnum, each))))[:most]


def starts_sentence(text: str) -> bool:
    """Return whether what is typed after this text begins a sentence, or at least takes a capital as after `Dr.`."""
    tail = text[-_TAIL:].rstrip(" ¿¡")
    return not tail.strip() or tail[-1] in f"{_STOPS}\n"


def strokes(text: str) -> str:
    """Return the keystrokes that type this text, whatever its case."""
    if text.isascii():
        return text.upper()
    return "".join(char.upper() if char.upper().lower() == char.lower() else char for char in hangul.decompose(text))
