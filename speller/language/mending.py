"""Which word was meant, where one is being replaced."""

from collections.abc import Mapping

_MISSPELT = 0.5  # the chance that the word meant is spelled much like the one that stood there
_STEM = 3  # keystrokes; a suggestion that was taken by mistake begins like the right one


def in_place_of(replaced: str, chances: Mapping[str, float]) -> dict[str, float]:
    """Return the words' chances once it is known which word was taken out. All are keystrokes."""
    shortened = _shortened(replaced)

    def is_alike(word: str) -> bool:
        if len(replaced) > _STEM and word.startswith(replaced[: max(_STEM, len(replaced) - 2)]):
            return True
        return abs(len(word) - len(replaced)) <= 1 and not shortened.isdisjoint(_shortened(word))

    others = {word: chance for word, chance in chances.items() if word != replaced}
    alike = {word: chance for word, chance in others.items() if is_alike(word)}
    more = _MISSPELT / (1 - _MISSPELT) * sum(others.values()) / (sum(alike.values()) or 1.0)
    return others | {word: (1 + more) * chance for word, chance in alike.items()}


def _shortened(word: str) -> set[str]:
    """Return the word, and each form of it that lacks one keystroke. Words that are one slip apart share one."""
    return {word[:at] + word[at + 1 :] for at in range(len(word) + 1)}
