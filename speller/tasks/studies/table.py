"""A study's figures from a spreadsheet: a row for each participant, and a column for each condition."""

import operator
import re
from collections import Counter
from pathlib import Path

import numpy as np

from speller.analysis.page import Section
from speller.decoding.trial import Array
from speller.notation import Notation, Written, unit_in
from speller.spreadsheets import Row, column_name, names_summary, read_table
from speller.tasks.studies.group import measure_section
from stimuli.errors import SpellerError

_SMALL = 30  # among figures below this, 1.250 is nearer to one than to a thousand
_REMARKS = re.compile(r"remarks?|notes?|comments?|memo|비고")


def analyse_table(path: Path) -> list[Section]:
    """Return the report's section for a spreadsheet of figures.

    It needs a column `participant`, and may have `first`, which names the condition that came first.
    """
    everything = read_table(path, ["participant"])
    summaries = _summaries(everything)
    rows = [row for row in everything if row.place not in summaries]
    headed = [name for name in (rows[0] if rows else ()) if name and name not in ("participant", "first")]
    names = [name for name in headed if _holds_figures(name, rows)]
    totals = list(filter(names_summary, names))
    names = [name for name in names if name not in totals] if len(names) - len(totals) > 1 else names
    if not names:
        raise SpellerError(
            f"{path} has no figures. Give it a row for each participant and a column for each condition."
        )
    unit = _usual_unit(rows, names)
    columns = {name: _figures(name, rows, unit_in(name) or unit) for name in names}
    _check_people(rows, np.column_stack(list(columns.values())))
    order = _order(rows, names)
    section = measure_section(path.stem, [row.text("participant") for row in rows], columns, order)
    section.notes += _order_notes(rows, names) + _bracket_notes(rows, names)
    section.notes += [f"The column '{name}' is no condition, and is left out." for name in headed if name not in names]
    section.notes += [f"{place} is a summary, and is left out." for place in summaries]
    return [section]


def _holds_figures(name: str, rows: list[Row]) -> bool:
    """Return whether a column holds figures rather than remarks, which may begin with a number too."""
    cells = [(row.text(name), row.notation) for row in rows if row.text(name)]
    if _REMARKS.fullmatch(name) or not cells:
        return False
    whole = any(np.isfinite(notation.guess(cell)) for cell, notation in cells)
    return whole or all(re.match(r"[-−+.,]?\d", cell) for cell, _ in cells)


def _summaries(rows: list[Row]) -> list[str]:
    """Return the places of the rows that are summaries. Max and Min are also people's names."""
    people = [row for row in rows if not row.is_summary]

    def is_person(row: Row) -> bool:
        beyond = {"max": operator.gt, "min": operator.lt}.get(row.text("participant").lower())
        figure = row.notation.guess
        return beyond is not None and any(
            beyond(figure(other.text(name)), figure(cell)) for other in people for name, cell in row.items()
        )

    return [row.place for row in rows if row.is_summary and not is_person(row)]


def _usual_unit(rows: list[Row], names: list[str]) -> str:
    """Return the unit that most cells state, in which all conditions are then compared, or "" if none does.

    A bare number among them is refused where its unit is in doubt: beside 80%, 0.85 may well be 85%.
    """
    cells = [(row, name, Written.of(row.text(name)).unit) for row in rows for name in names if row.text(name)]
    units = Counter(unit for _, _, unit in cells if unit)
    for row, name, unit in cells:
        fraction = "%" in units and 0 < abs(row.notation.guess(row.text(name))) <= 1
        if not (unit or unit_in(name)) and (len(units) > 1 or fraction):
            raise SpellerError(
                f"{row.place}: {name} is '{row.text(name)}', among figures in {' and '.join(units)}. Give its unit too."
            )
    return units.most_common(1)[0][0] if units else ""


def _bracket_notes(rows: list[Row], names: list[str]) -> list[str]:
    """Return a note if figures are in brackets, which people also use for a figure that they doubt."""
    cells = [row.text(name) for row in rows for name in names if row.text(name).startswith("(")]
    return [f"A figure in brackets, such as {cell}, is read as negative." for cell in cells[:1]]


def _figures(name: str, rows: list[Row], unit: str) -> Array:
    cells = [Written.of(row.text(name)).digits.removeprefix("-") for row in rows]
    if not rows[0].notation.point and any(re.fullmatch(r"[1-9]\d\d", cell) for cell in cells):
        for row, cell in zip(rows, cells):
            if re.fullmatch(r"[1-9]\d?[.,]\d{3}", cell):
                raise SpellerError(f"{row.place}: {name} is '{cell}', among hundreds. Write it with no thousands mark.")
    plain = [Notation().guess(cell) for cell in cells if cell and not re.search(r"\d[.,]\d{3}$", cell)]
    small = bool(plain) and all(abs(value) < _SMALL for value in plain)
    return np.array([row.number(name, small, unit) if row.text(name) else np.nan for row, cell in zip(rows, cells)])


def _check_people(rows: list[Row], figures: Array) -> None:
    seen = set[str]()
    for row in rows:
        if not (person := row.text("participant")):
            raise SpellerError(f"{row.place} names no participant. Name one, or delete the row if it is a total.")
        if person in seen:
            raise SpellerError(f"{row.place}: participant '{person}' comes twice. Keep one row.")
        seen.add(person)
    named_alike = any(re.sub(r"\d", "", row.text("participant")) == re.sub(r"\d", "", person) for row in rows[:-1])
    others, last = np.ma.masked_invalid(figures[:-1]), figures[-1]
    if (
        len(rows) > 3
        and not named_alike
        and any(np.allclose(last, sums, 1e-3) for sums in (others.sum(0), others.mean(0)))
    ):
        raise SpellerError(f"{rows[-1].place} is the sum or mean of the others, and no participant. Call it Total.")


def _order(rows: list[Row], names: list[str]) -> Array | None:
    """Return 1 for each person who began with the first condition, 0 for the others, and NaN where it is not said."""
    firsts = [column_name(row.text("first")) for row in rows]
    for row, first in zip(rows, firsts):
        if first and first not in names:
            raise SpellerError(f"{row.place}: first is '{row.text('first')}'. Write one of: {', '.join(names)}.")
    return np.array([first == names[0] if first else np.nan for first in firsts]) if any(firsts) else None


def _order_notes(rows: list[Row], names: list[str]) -> list[str]:
    """Return a note on whom the test of order leaves out, or on why there is none though the table has `first`."""
    if not any("first" in row for row in rows):
        return []
    unknown = [row.text("participant") for row in rows if not row.text("first")]
    if len(unknown) == len(rows):
        return ["There is no test of order, since the column 'first' is empty."]
    if len(names) != 2:
        return ["There is no test of order, which needs exactly two conditions."]
    return [f"The test of order leaves out {', '.join(unknown)}, for whom 'first' is empty."] * bool(unknown)
