"""Finds a run's selections among its markers, which docs/formats.md lists."""

from collections.abc import Iterable, Sequence

from speller.loop.showing import Marker
from speller.paradigms.registry import BY_EVENT
from speller.storage.recording import Selection
from stimuli.plans import Shown


def selections(markers: Iterable[tuple[float, Marker]], keys: Sequence[str]) -> tuple[list[Selection], int]:
    """Return the selections that ran to their end, and how many markers made no sense.

    One that was paused, or only practised, has no `decision` or `cued` marker.
    """
    reader, spoiled = _Reader(keys), 0
    for time_s, marker in markers:
        try:
            reader.take(time_s, marker)
        except (KeyError, ValueError, TypeError):
            spoiled += 1
    return reader.found, spoiled


class _Reader:
    def __init__(self, keys: Sequence[str]) -> None:
        self._keys, self.found = keys, list[Selection]()
        self._asked: Marker | None = None
        self._names: Marker = {}  # what the keys were called on the page that was last shown
        self._shown: list[Shown] = []
        self._unlearned: list[int] = []

    def take(self, time_s: float, marker: Marker) -> None:
        match marker["event"]:
            case "selection":
                self._asked, self._shown = self._names | marker, []
            case "keyboard":
                names, moved = marker["names"], marker.get("moved")
                self._names = {"names": [names[-1] if key == moved else name for key, name in enumerate(names)]}
            case event if event in BY_EVENT:
                self._shown.append(BY_EVENT[event].stimuli.unmarked(time_s, marker, self._keys))
            case "unlearn":
                self._unlearned.append(marker["number"])
            case "decision" | "cued" if self._shown and self._asked is not None:
                asked, self._asked = self._asked, None
                target = None if asked.get("target") is None else self._keys.index(asked["target"])
                decided = marker if marker["event"] == "decision" else {}
                stimuli = BY_EVENT[self._shown[0].event].stimuli(tuple(self._shown), len(self._keys))
                self.found.append(Selection(stimuli, target, asked, decided, tuple(self._unlearned)))
                self._unlearned = []
