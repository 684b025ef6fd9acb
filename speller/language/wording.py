"""What keys are called, and what the person is told, in their language."""

from collections.abc import Mapping
from typing import NamedTuple


class Wording(NamedTuple):
    """One language's key labels, messages and phrases."""

    labels: Mapping[str, str]  # by lower-case key name
    says: Mapping[str, str]
    phrases: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()  # of each phrase, where they have any
    spoken: Mapping[str, str] = {}  # how a label is read aloud, where that differs
    notices: Mapping[str, str] = {}  # by how the English begins, in lower case
    language: str = "en"

    def told(self, english: str) -> str:
        """Translate for the person what the program says to the operator.

        An experimenter's own words stay as they are.
        """
        starts = [start for start in self.notices if english.lower().startswith(start)]
        return self.notices[max(starts, key=len)] if starts else english

    def warned(self, english: str) -> str:
        """Translate a warning. Trouble is told in general where this language has no words for its details."""
        told = self.told(english)
        return self.says["trouble"] if english and self.notices and told == english else told

    def aloud(self, label: str) -> str:
        """Return how a label is read aloud. One like "A–F" is read as a range."""
        first, dash, last = label.partition("–")
        return self.says["range"].format(first, last) if dash and len(label) == 3 else self.spoken.get(label, label)
