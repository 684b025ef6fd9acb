"""The suggestions that a person has gone past, which are then unlikely to be what they mean."""

import re
from collections.abc import Iterable

from speller.language import words
from speller.language.forecast import MARKS

_STEP = re.compile(rf"(?<=[^ ])(?= |[{MARKS}]) ?([^ {MARKS}]+|[{MARKS}])")  # a further word or mark of a suggestion
_EARLIER = "^"  # in place of keystrokes: offered before this word began
_PLACES = 60


class PassedOver:
    """What was offered at each of the latest places. A place is the text before a word, and that word's keystrokes."""

    def __init__(self) -> None:
        self._offered: dict[str, set[str]] = {}

    def note(self, done: str, typed: str, offered: Iterable[str], add: bool) -> None:
        """Remember what was offered here. Beside "I", the suggestion "I am" also offers "am" for the next place."""
        labels, place = {words.strokes(label) for label in offered}, _place(done, typed)
        news = {place: labels | (self._offered.get(place, set()) if add else set())}
        for label in labels:
            for step in _STEP.finditer(label):
                if label[: step.start()] in labels:
                    news.setdefault(_place(f"{done}{label[: step.start()]} ", _EARLIER), set()).add(step[1])
        older = [each for each in self._offered.items() if each[0] not in news]
        self._offered = dict([*older, *news.items()][-_PLACES:])

    def at(self, done: str, typed: str, here_too: bool) -> set[str]:
        """Return the keystrokes of the words and marks that were offered for this word before its last letter."""
        earlier = [_EARLIER, *(typed[:end] for end in range(len(typed) + here_too))]
        return set[str]().union(*(self._offered.get(_place(done, each), ()) for each in earlier))


def _place(done: str, typed: str) -> str:
    return words.strokes(done[-50:]) + typed
