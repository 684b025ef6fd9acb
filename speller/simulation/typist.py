"""A simulated person who spells freely. They know what the keyboard shows, and take a while to find each key."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from os.path import commonprefix
from typing import Any, NamedTuple

import numpy as np

from speller.language.words import split_last, strokes
from speller.loop.showing import Marker
from speller.simulation.eye_tracker import Kind, SimulatedTracker
from speller.simulation.simulated_time import Glance, SimulatedWorld
from speller.simulation.subject import Subject
from speller.simulation.troubles import Trouble, Troubles
from stimuli.stage import Press

_SEARCH_SPREAD = 0.4  # of its logarithm
_CUED_EFFORT = 0.5  # a framed key is found sooner
_EASY_WORDS = 5  # more suggested words than these take longer to read
_KEY_NAMES = {" ": "SPACE", "\n": "ENTER"}


@dataclass(frozen=True)
class SpellingTask:
    """What a simulated typist is to spell, for how long at most, and with which troubles."""

    text: str  # empty: look at no key
    seconds: float  # from the first keyboard
    search_s: float = 0.9  # the median time to find the next key
    seed: int = 0
    troubles: frozenset[Trouble] = frozenset()
    tracker: Kind | None = None


class _Choice(NamedTuple):
    time_s: float
    meant: bool


class Typist(SimulatedWorld):
    """A simulated world whose person spells the task's text, and ends the run when done or out of time.

    They take the longest suggestion that fits, erase errors, and obey a cue.
    """

    def __init__(self, subject: Subject, task: SpellingTask) -> None:
        self._task, self._rng = task, np.random.default_rng([task.seed, 1])
        self._keyboard: Marker = {}
        self._wanted: int | None = None
        self._choices: list[_Choice] = []
        self._began_s, self._text = np.inf, ""
        self.spelling = False
        subject.troubles = Troubles(task.troubles, task.seed)
        super().__init__(subject)
        self.tracker = SimulatedTracker(task.tracker, task.seed, self.size) if task.tracker else None

    def begin_spelling(self) -> None:
        """Let their troubles set in, and start the clock at the next keyboard."""
        self.spelling = True
        self.participant.troubles.begin(self.now_s, self._task.seconds)

    def look(self, key: int | None) -> None:
        """Ignore the key that is meant: a typist reads the keyboard instead."""

    def sleep(self, seconds: float) -> None:
        """Move the clock on, but not past the task's end, and press Escape once that is reached."""
        end_s = self._began_s + self._task.seconds
        super().sleep(min(seconds, max(0.0, end_s - self.now_s)))
        if self.now_s >= end_s:
            self.presses.put(Press("escape", self.now_s))

    def read(self, time_s: float, marker: Marker) -> None:
        if marker["event"] == "decision" and marker["key"] is not None and self._keyboard["cue"] is None:
            meant = self._wanted is not None and marker["name"] == self._keyboard["names"][self._wanted]
            self._choices.append(_Choice(time_s, meant))
        if marker["event"] == "keyboard" and self.spelling:
            self._began_s = min(self._began_s, time_s)
        if marker["event"] == "keyboard" and marker != self._keyboard:
            self._keyboard, self._text = marker, _continued(self._text, marker["text"] or "")
            self._search(marker)

    def summary(self) -> dict[str, Any]:
        """Return the run's figures: correct characters a minute, the waits, all and wrong keys, and the text."""
        right = commonprefix([_tidied(self._text), _tidied(self._task.text)])
        ends = range(1, len(self._task.text) + 1)
        characters = bisect_right(ends, len(right), key=lambda end: len(_tidied(self._task.text[:end])))
        times_s = np.array([self._began_s, *(choice.time_s for choice in self._choices), self.now_s]) - self._began_s
        return {
            "characters_per_minute": round(60 * characters / max(times_s[-1], 1e-9), 1),
            "first_key_s": next((round(at, 1) for at, choice in zip(times_s[1:], self._choices) if choice.meant), None),
            "longest_wait_s": round(np.diff(times_s).max(), 1),
            "seconds": round(times_s[-1], 1),
            "keys": len(self._choices),
            "wrong": sum(not choice.meant for choice in self._choices),
            "typed": self._text,
        }

    def _next_key(self, names: list[str], labels: list[str]) -> int | None:
        return wanted_key(self._task.text, self._text, names, labels)

    def _search(self, keyboard: Marker) -> None:
        names, cue = keyboard["names"], keyboard["cue"]
        free = cue is None and bool(self._task.text)
        self._wanted = self._next_key(names, keyboard["labels"]) if free else cue
        if free and self._wanted is None:
            self.presses.put(Press("escape", self.now_s))
        if cue is None and self.participant.troubles.has("wander"):
            moves = ((*move, False) for move in self.participant.troubles.wandering(self.now_s, len(names)))
            self.follow(_glance(keyboard, *move) for move in moves)
        else:
            self.follow(_glance(keyboard, *move) for move in self._moves(keyboard, free))

    def _moves(self, keyboard: Marker, free: bool) -> Iterator[tuple[float, int | None, bool]]:
        """Yield the gaze's moves towards the wanted key, each as its time, its place and whether it attends.

        For half of the search the gaze stays where it was. Then it runs along the suggestions, and on to the key.
        """
        troubles, wanted = self.participant.troubles, self._wanted
        offered = [place for place, name in enumerate(keyboard["names"]) if free and name.startswith("WORD")]
        words = sum(len(keyboard["labels"][place].split()) for place in offered)
        effort = 1 + max(0, words - _EASY_WORDS) / 9 if free else _CUED_EFFORT
        search_s = self._task.search_s * effort * self._rng.lognormal(0, _SEARCH_SPREAD)
        *times_s, found_s = self.now_s + troubles.pause_s() + np.linspace(search_s / 2, search_s, len(offered) + 1)
        yield self.now_s, self.gazed_place, False
        yield from ((at_s, place, False) for at_s, place in zip(times_s, offered))
        if wanted is None:
            yield found_s, None, True
        else:
            beside = _beside(keyboard["boxes"], wanted)
            yield from ((*move, True) for move in troubles.fixating(found_s, wanted, beside))


def _glance(keyboard: Marker, time_s: float, place: int | None, attending: bool) -> Glance:
    """Return the glance at a place, with the key that lights there.

    A key that has moved to the spare place, which comes last, lights there and no longer at its own.
    """
    moved, names = keyboard.get("moved"), keyboard["names"]
    if place is None or place >= len(names) or (moved is not None and place == moved):
        return Glance(time_s, None, attending, place)
    return Glance(time_s, moved if keyboard.get("spare") and place == len(names) - 1 else place, attending, place)


def _beside(boxes: list[list[int]], place: int) -> list[int]:
    """Return the places that lie side by side with that one, or above or below it, across the gap of large keys too."""
    left, top, right, bottom = np.array(boxes, float).T
    gaps = [np.maximum(low - high[place], low[place] - high) for low, high in ((left, right), (top, bottom))]
    near = (np.minimum(*gaps) < 0) & (np.maximum(*gaps) > 0) & (np.maximum(*gaps) < 0.9 * (bottom - top)[place])
    return [int(each) for each in np.flatnonzero(near)]


def wanted_key(goal: str, text: str, names: list[str], labels: list[str]) -> int | None:
    """Return the key that best takes `text` towards `goal`, or None when the goal is reached or no key helps."""
    target, typed = _tidied(goal), _tidied(text)
    if typed == target:
        return None
    if not target.startswith(typed):
        ways = ["BACKSPACE"]
    elif text.endswith(tuple(".,?!")):
        ways = ["SPACE"]
    else:
        fitting = {
            name: len(label)
            for name, label in zip(names, labels)
            if name.startswith("WORD") and target.startswith(_tidied(_with_suggestion(text, label)))
        }
        left = target[len(typed) :]
        stroke = left[1] if re.match(" [.,?!]", left) else left[0]
        ways = [*sorted(fitting, key=fitting.__getitem__, reverse=True), _KEY_NAMES.get(stroke, stroke)]
        ways += [name for name in names if re.fullmatch(".–.", name) and name[0] <= stroke <= name[2]]
        is_sign = stroke not in " ." and not "A" <= stroke <= "Z" and not "ㄱ" <= stroke <= "ㅣ"
        ways += ["NUMBERS"] * stroke.isdigit() + ["SYMBOLS", "NEXT_PAGE"] * is_sign
    return next((names.index(name) for name in (*ways, "WAKE", "BACK", "MORE") if name in names), None)


def _with_suggestion(text: str, label: str) -> str:
    start = text if label in (".", ",", "?", "!") else text.removesuffix(split_last(text)[1])
    return start + label + " " * (not label.endswith("'"))


def _tidied(text: str) -> str:
    """Return the text's keystrokes, with punctuation set off by spaces.

    Texts are compared in this form, since a suggestion brings a space that a stop takes back.
    """
    return re.sub(r" *([.,?!]) *", r" \1 ", strokes(text))


def _continued(earlier: str, end: str) -> str:
    """Return the whole text, from what was known of it earlier and the end that a keyboard shows."""
    start = earlier.rfind(end[: len(end) // 2], 0, len(earlier) - len(end) // 4) if len(end) >= 200 else 0
    return earlier[: max(0, start)] + end
