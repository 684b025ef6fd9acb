"""The clinician's view of a person over weeks, as a table and as a page."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

import numpy as np
from matplotlib.dates import DateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from speller.analysis import figures
from speller.analysis.page import Section, Table, write_page
from speller.analysis.weeks import Period, notes

COLUMNS = ("Day", "Keyboard", "Hours", "Keys", "Keys/min", "Erased", "Good signal", "Calls", "Fault alarms")
_MEANING = (
    "Hours count while the person could type. Keys/min is their usual speed from one key to the next; with "
    "suggestions, a key gives several letters. Private and simulated spelling are not counted. The last seven days "
    "are shaded."
)


def rows(days: Mapping[date, Period]) -> list[tuple[object, ...]]:
    """Return a row of `COLUMNS` for each day."""
    return [
        (
            *(str(day), ", ".join(each.keyboards) or None, f"{each.hours:.1f}", each.use.keys),
            *(_written(each.keys_per_minute, ".1f"), _written(each.erased_share), _written(each.good_share)),
            *(each.calls, each.faults),
        )
        for day, each in days.items()
    ]


def latest(days: Mapping[date, Period], today: date, weeks: int) -> dict[date, Period]:
    """Return the days of so many weeks up to today."""
    return {day: each for day, each in days.items() if (today - day).days < 7 * weeks}


def write_weeks(out: Path, name: str, days: dict[date, Period], today: date, weeks: int) -> Path:
    """Write the notes, a chart of each figure and the table of days as an HTML page, and return its path."""
    shown = latest(days, today, weeks)
    findings = Section("The last seven days", notes(days, today))
    by_day = Section("By day", [_MEANING if shown else f"There was no free spelling in the last {weeks} weeks."])
    if shown:
        by_day.figures, by_day.appendix = _charts(shown, today), [Table("The latest first", COLUMNS, rows(shown)[::-1])]
    return write_page(out, f"{name}: over the weeks", [findings, by_day])


def _charts(days: Mapping[date, Period], today: date) -> list[Figure]:
    def chart(title: str, measure: str, bars: bool = False) -> Figure:
        figure, axes = figures.chart(title)
        figure.set_size_inches(4.3, 2.0)  # two fit side by side in the console
        times, values = date2num(list(days)), np.array([getattr(each, measure) for each in days.values()], float)
        if bars:
            axes.bar(times, values, color=figures.BLUE)
        else:
            axes.plot(times, values, "o", color=figures.BLUE, markersize=4, clip_on=False)
        last = date2num(today)
        axes.axvspan(last - 6.5, last + 0.5, color=figures.GREY, alpha=0.15, linewidth=0)
        axes.set_xlim(min(times[0], last - 13) - 1, max(times[-1], last) + 1)
        axes.xaxis.set(major_locator=MaxNLocator(5, integer=True), major_formatter=DateFormatter("%d %b"))
        is_share = measure.endswith("_share")
        axes.set_ylim(0, np.nanmax([*values, 0.1 if is_share else 1]) * 1.05)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=not is_share))
        if is_share:
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        return figure

    return [
        chart("Keys a minute", "keys_per_minute"),
        chart("Erased keys", "erased_share"),
        chart("Good signal", "good_share"),
        chart("Hours of use", "hours", bars=True),
        chart("The person's calls", "calls", bars=True),
        chart("Alarms for a fault", "faults", bars=True),
    ]


def _written(value: float | None, form: str = ".0%") -> str | None:
    return None if value is None else format(value, form)
