"""The events of a run, as they are recorded and published. docs/formats.md lists them."""

from collections.abc import Iterable, Sequence

from speller.storage.recording import Marker, Selection, Stimuli
from stimuli.flicker import Code
from stimuli.plans import Shown


def of_shown(shown: Shown, keys: Sequence[str]) -> Marker:
    if not shown.codes:
        return {"event": "flash", "keys": [keys[key] for key in sorted(shown.keys)], "duration_s": shown.duration_s}
    frequencies, phases = zip(*shown.codes)
    return {"event": "flicker", "frequencies": frequencies, "phases": phases, "duration_s": shown.duration_s}


def selections(markers: Iterable[tuple[float, Marker]], keys: Sequence[str]) -> tuple[list[Selection], int]:
    """Those that ran to their end, and how many markers made no sense.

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
        self._shown: list[Shown] = []
        self._unlearned: list[int] = []

    def take(self, time_s: float, marker: Marker) -> None:
        match marker["event"]:
            case "selection":
                self._asked, self._shown = marker, []
            case "flash":
                self._shown.append(
                    Shown(time_s, marker["duration_s"], frozenset(map(self._keys.index, marker["keys"])))
                )
            case "flicker":
                codes = tuple(map(Code, marker["frequencies"], marker["phases"]))
                self._shown.append(Shown(time_s, marker["duration_s"], codes=codes))
            case "unlearn":
                self._unlearned.append(marker["number"])
            case "decision" | "cued" if self._shown and self._asked is not None:
                asked, self._asked = self._asked, None
                target = None if asked.get("target") is None else self._keys.index(asked["target"])
                decided = marker if marker["event"] == "decision" else {}
                stimuli = Stimuli.of(self._shown, len(self._keys))
                self.found.append(Selection(stimuli, target, asked, decided, tuple(self._unlearned)))
                self._unlearned = []
