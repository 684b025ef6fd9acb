"""A person's use over weeks: each day's figures, and what has become worse in the last seven."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller.guardian import call_log
from speller.guardian.status import Entry, Status
from speller.storage import days
from speller.storage.days import Use

_EARLIER_WEEKS = 26
_LEAST_KEYS, _LEAST_OPEN_S = 100, 1800.0  # in a week; less says nothing of speed or of the signal
_REPEATS = ("Still unanswered", "Nobody has come")  # how the log begins a call that it has already


@dataclass
class Period:
    """A day or several, with the use of each kind of keyboard, the person's own calls, and those for a fault."""

    keyboards: dict[str, Use] = field(default_factory=dict)
    calls: int = 0
    faults: int = 0

    def __add__(self, other: "Period") -> "Period":
        kinds = self.keyboards | other.keyboards
        both = {kind: self.keyboards.get(kind, Use()) + other.keyboards.get(kind, Use()) for kind in kinds}
        return Period(both, self.calls + other.calls, self.faults + other.faults)

    @cached_property
    def use(self) -> Use:
        """The use of all keyboards together."""
        return sum(self.keyboards.values(), Use())

    @property
    def hours(self) -> float:
        """For how long the person could type."""
        return self.use.open_s / 3600

    @property
    def keys_per_minute(self) -> float | None:
        """The speed at the geometric mean of the time from key to key, which a few long thoughts hardly move."""
        return 60 / math.exp(self.use.log_waits / self.use.waits) if self.use.waits else None

    @property
    def erased_share(self) -> float | None:
        """The erasures for each key."""
        return self.use.erasures / self.use.keys if self.use.keys else None

    @property
    def good_share(self) -> float | None:
        """The share of the time for which an electrode was good, on average."""
        return max(0.0, 1 - sum(self.use.poor_s.values()) / self.use.electrode_s) if self.use.electrode_s else None

    @property
    def figures(self) -> dict[str, object]:
        """All of its figures by name, for JSON."""
        names = ("hours", "keys_per_minute", "erased_share", "good_share", "calls", "faults")
        return {"keyboards": list(self.keyboards), "keys": self.use.keys} | {
            name: getattr(self, name) for name in names
        }

    def on(self, keyboard: str) -> "Period":
        """Return the part that was spent on one kind of keyboard."""
        return Period({keyboard: self.keyboards.get(keyboard, Use())})


def by_day(folder: Path) -> dict[date, Period]:
    """Return each day on which the person with this folder had a keyboard or a call, oldest first."""
    found = defaultdict(Period, {day: Period(keyboards) for day, keyboards in days.load(folder).items()})
    for entry in call_log.read(folder):
        if (call := _new_call(entry)) and (day := _day_of(entry)):
            found[day] += call
    return dict(sorted(found.items(), key=lambda item: item[0]))


def _new_call(entry: Entry) -> Period | None:
    if entry.topic != "call" or entry.text.startswith(_REPEATS):
        return None
    own = (Status(person=" ", own_call="gentle"), Status(person=" ", own_call="emergency"))
    if entry.text.endswith(tuple(f"{each.headline.strip()}." for each in own)):
        return Period(calls=1)
    faults = (Status(person=" ", automatic_call="fault"), Status(person=" ", automatic_call="fault", pause="night"))
    return Period(faults=1) if any(each.headline.strip() in entry.text for each in faults) else None


def _day_of(entry: Entry) -> date | None:
    try:
        return date.fromisoformat(entry.time[:10])
    except ValueError:
        return None


class _Sign(NamedTuple):
    """One way in which things get worse."""

    measure: Callable[[Period], float | None]  # None where a week says too little
    good_percentile: int  # of the earlier weeks: what the last is compared with, so that a slow decline shows too
    is_worse: Callable[[float, float], bool]  # given the last week's value and that one
    note: str
    by_keyboard: bool = False  # whether only weeks on the same keyboard compare


_SIGNS = (
    _Sign(
        lambda week: week.good_share if week.use.open_s >= _LEAST_OPEN_S else None,
        75,
        lambda now, before: now < before - 0.1,
        "The signal is worse: electrodes were good {now:.0%} of the time, against {before:.0%} before. Mend this "
        "first: clean or replace {electrodes}, renew the gel, and check the fit of the cap.",
    ),
    _Sign(
        lambda week: week.keys_per_minute if week.use.waits >= _LEAST_KEYS else None,
        75,
        lambda now, before: now < 0.75 * before,
        "Typing is slower: {now:.1f} keys a minute, against {before:.1f} before. Calibrate again. If that does not "
        "help, ask about tiredness, medicines and sight, and find out again which keyboard suits.",
        by_keyboard=True,
    ),
    _Sign(
        lambda week: week.erased_share if week.use.keys >= _LEAST_KEYS else None,
        25,
        lambda now, before: now > max(1.5 * before, before + 0.07),
        "More keys are erased: {now:.0%}, against {before:.0%} before. Calibrate again. Under Set up, try a longer "
        "pause between keys, or a more careful speed.",
        by_keyboard=True,
    ),
    _Sign(
        lambda week: week.hours,
        50,
        lambda now, before: before >= 2 and now < before / 2,
        "The keyboard is open less: {now:.1f} hours in the week, against {before:.1f} before. Ask the person and "
        "their carers what is in the way, such as discomfort or the time that the cap takes.",
    ),
    _Sign(
        lambda week: week.use.keys / week.hours if week.use.open_s >= _LEAST_OPEN_S else None,
        50,
        lambda now, before: before >= 10 and now < before / 3,
        "Few keys are chosen while the keyboard is open: {now:.0f} an hour, against {before:.0f} before. Check soon "
        "that the person can still wake it and call, and find out again which keyboard suits.",
    ),
    _Sign(
        lambda week: week.calls,
        50,
        lambda now, before: now >= max(2 * before, before + 7),
        "There are more calls: {now:.0f} in the week, against {before:.0f} before. Ask whether they were meant, and "
        "if so, whether something hurts or is needed.",
    ),
    _Sign(
        lambda week: week.faults,
        50,
        lambda now, before: now >= max(2 * before, before + 4),
        "The equipment fails more often: {now:.0f} alarms in the week, against {before:.0f} before. The log of calls "
        "names the causes. Check the amplifier's battery, its cables and its radio link.",
    ),
)


def notes(found: dict[date, Period], today: date) -> list[str]:
    """Return in plain words what was worse in the last seven days than in the weeks before, and what to try."""
    weeks = [Period() for _ in range(_EARLIER_WEEKS + 1)]  # the latest first
    for day, period in found.items():
        if 0 <= (ago := (today - day).days // 7) < len(weeks):
            weeks[ago] += period
    last, earlier = weeks[0], [week for week in weeks[1:] if week.hours]
    if not earlier:
        return ["There is no earlier week to compare with yet."]
    worse = [note for sign in _SIGNS if (note := _note(sign, last, earlier))]
    if not worse and last.use.keys < _LEAST_KEYS:
        return ["Too few keys were chosen in the last seven days to judge the typing."]
    return worse or ["Nothing was clearly worse in the last seven days than in the weeks before."]


def _note(sign: _Sign, last: Period, earlier: Sequence[Period]) -> str:
    if sign.by_keyboard and last.keyboards:
        keyboard = max(last.keyboards, key=lambda kind: last.keyboards[kind].keys)
        last, earlier = last.on(keyboard), [week.on(keyboard) for week in earlier]
    now, values = sign.measure(last), [value for value in map(sign.measure, earlier) if value is not None]
    if (
        now is None
        or not values
        or not sign.is_worse(now, before := float(np.percentile(values, sign.good_percentile)))
    ):
        return ""
    poorest = Counter(last.use.poor_s).most_common(3)
    electrodes = ", ".join(name for name, poor_s in poorest if poor_s >= poorest[0][1] / 2)
    return sign.note.format(now=now, before=before, electrodes=electrodes)
