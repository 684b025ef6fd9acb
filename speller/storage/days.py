"""How each day of free spelling went, in counts that hold no text and do not depend on any recording."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from speller.acquisition.quality import State
from speller.language.editor import ERASERS
from speller.loop.session import Session
from speller.loop.showing import Marker
from speller.storage import disk
from stimuli.errors import SpellerError

_LONGEST_WAIT_S = 180.0  # a longer time between two keys is a rest
_LONGEST_STEP_S = 10.0  # between two reviews; a longer one means that the computer slept
_SAVE_S = 60.0


class Use(disk.Part):
    """What a person did on one keyboard in some time. Every field is a sum, so days and keyboards add up."""

    open_s: float = 0.0  # for which they could type
    keys: int = 0
    erasures: int = 0
    waits: int = 0  # from one key to the next
    log_waits: float = 0.0  # the sum of their lengths' natural logarithms, in seconds
    electrode_s: float = 0.0  # the time for which each electrode was judged, summed over them
    poor_s: dict[str, float] = {}  # by electrode: for how long it was not good

    def __add__(self, other: "Use") -> "Use":
        sums = {name: value + getattr(other, name) for name, value in self if name != "poor_s"}
        return Use(**sums, poor_s=dict(Counter(self.poor_s) + Counter(other.poor_s)))


class _Month(disk.Stored):
    days: dict[date, dict[str, Use]] = {}  # and by kind of keyboard


def load(folder: Path) -> dict[date, dict[str, Use]]:
    """Return a person's use by day and by kind of keyboard, oldest first."""
    months = sorted({path.name[:7] for path in (folder / "days").glob("????-??.json*")})
    days = (disk.load(folder / "days" / f"{month}.json", _Month).days for month in months)
    return dict(sorted((item for own in days for item in own.items()), key=lambda item: item[0]))


def any_counted(folder: Path) -> bool:
    """Return whether any day of the person's has been counted."""
    return any((folder / "days").glob("*.json"))


def add(folder: Path, day: date, keyboard: str, use: Use) -> None:
    """Add to a day's use. A month has a file of its own, so that saving takes no longer after years."""
    month = disk.load(path := folder / "days" / f"{day:%Y-%m}.json", _Month)
    own = month.days.setdefault(day, {})
    own[keyboard] = own.get(keyboard, Use()) + use
    disk.save(path, month)


class Tally:
    """Counts a run's keys, time and signal quality, and adds them to the day once a minute."""

    def __init__(self, folder: Path, keyboard: str, today: Callable[[], date] = date.today) -> None:
        self._folder, self._keyboard, self._today, self._use = folder, keyboard, today, Use()
        self._key_s = self._saved_s = -math.inf
        self._counted_s: float | None = None  # None until the keyboard comes up, and during a pause or a fault

    def take(self, time_s: float, marker: Marker) -> None:
        """Follow one of the session's markers."""
        if marker["event"] == "keyboard" and self._counted_s is None:
            self._counted_s = time_s
        elif marker["event"] == "pause":
            self._counted_s, self._key_s = None, -math.inf
        elif marker["event"] == "switch":
            self._use.erasures += marker["name"] in ERASERS
        elif marker["event"] == "decision" and marker["name"]:
            self._count_key(time_s, marker["name"])

    def review(self, now_s: float, states: Mapping[str, State]) -> None:
        """Count the time since the last review, in which the electrodes were in these states."""
        if self._counted_s is not None:
            step_s, self._counted_s = min(now_s - self._counted_s, _LONGEST_STEP_S), now_s
            poor_s = {name: step_s for name, state in states.items() if state != "good"}
            self._use += Use(open_s=step_s, electrode_s=step_s * len(states), poor_s=poor_s)
        if now_s >= self._saved_s + _SAVE_S:
            self._saved_s = now_s
            self.save()

    def save(self) -> None:
        """Add what was counted to today. On a full disk it is kept for the next time, and stops nobody."""
        if self._use != Use():
            with suppress(OSError, SpellerError):
                add(self._folder, self._today(), self._keyboard, self._use)
                self._use = Use()

    def _count_key(self, time_s: float, name: str) -> None:
        wait_s, self._key_s = time_s - self._key_s, time_s
        self._use += Use(keys=1, erasures=int(name in ERASERS))
        if 0 < wait_s <= _LONGEST_WAIT_S:
            self._use += Use(waits=1, log_waits=math.log(wait_s))


@contextmanager
def counting(session: Session, folder: Path) -> Iterator[None]:
    """Count a session towards the days of the person with this folder."""
    tally = Tally(folder, session.keyboard.kind)
    session.listeners.markers.append(tally.take)
    session.listeners.reviewers.append(lambda: tally.review(session.rig.now(), session.health.states))
    try:
        yield
    finally:
        tally.review(session.rig.now(), session.health.states)
        tally.save()
