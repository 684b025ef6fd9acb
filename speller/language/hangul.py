"""Composes the keystrokes of the Korean 2-set layout into syllables, and takes syllables apart again."""

import re

_FIRST, _COUNT = 0xAC00, 11172
_INITIALS = "ㄱㄲㄴㄷㄸㄹㅁㅂㅃㅅㅆㅇㅈㅉㅊㅋㅌㅍㅎ"
_VOWELS = [
    *("ㅏ", "ㅐ", "ㅑ", "ㅒ", "ㅓ", "ㅔ", "ㅕ", "ㅖ", "ㅗ", "ㅗㅏ", "ㅗㅐ"),
    *("ㅗㅣ", "ㅛ", "ㅜ", "ㅜㅓ", "ㅜㅔ", "ㅜㅣ", "ㅠ", "ㅡ", "ㅡㅣ", "ㅣ"),
]
_FINALS = [
    *("", "ㄱ", "ㄲ", "ㄱㅅ", "ㄴ", "ㄴㅈ", "ㄴㅎ", "ㄷ", "ㄹ", "ㄹㄱ", "ㄹㅁ", "ㄹㅂ", "ㄹㅅ", "ㄹㅌ"),
    *("ㄹㅍ", "ㄹㅎ", "ㅁ", "ㅂ", "ㅂㅅ", "ㅅ", "ㅆ", "ㅇ", "ㅈ", "ㅊ", "ㅋ", "ㅌ", "ㅍ", "ㅎ"),
]
SHIFTED = dict(zip("ㅂㅈㄷㄱㅅㅐㅔ", "ㅃㅉㄸㄲㅆㅒㅖ"))


def _longest_of(options: list[str]) -> str:
    return "|".join(sorted(filter(None, options), key=len, reverse=True))


# A consonant closes a syllable only if no vowel follows it: else it opens the next one.
_SYLLABLE = re.compile(f"([{_INITIALS}])({_longest_of(_VOWELS)})(?:({_longest_of(_FINALS)})(?![ㅏ-ㅣ]))?")
_STROKES = {
    _FIRST + index: _INITIALS[index // 588] + _VOWELS[index // 28 % 21] + _FINALS[index % 28] for index in range(_COUNT)
}


def compose(strokes: str) -> str:
    """Return the text that these keystrokes type, with their jamo joined into syllables."""
    return _SYLLABLE.sub(_syllable, strokes)


def decompose(text: str) -> str:
    """Return the text with one character for each keystroke. Other scripts stay as they are."""
    return text.translate(_STROKES)


def append(text: str, strokes: str) -> str:
    """Return the text after these further keystrokes, which may join its last syllable."""
    return text[:-1] + compose(decompose(text[-1:]) + strokes)


def erase(text: str) -> str:
    """Take back one keystroke, so that the text is as it was before it: 가나 becomes 간."""
    return text[:-2] + compose(decompose(text[-2:])[:-1])


def _syllable(match: re.Match[str]) -> str:
    initial, vowel, final = match.groups("")
    return chr(_FIRST + 588 * _INITIALS.index(initial) + 28 * _VOWELS.index(vowel) + _FINALS.index(final))
