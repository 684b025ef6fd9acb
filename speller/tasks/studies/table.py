"""A study's figures from a spreadsheet: a row for each participant, and a column for each condition."""

import re
from pathlib import Path

import numpy as np

from speller.analysis.page import Section
from speller.decoding.trial import Array
from speller.tasks.studies.group import measure_section
from speller.textfiles import Row, column_name, read_table
from stimuli.errors import SpellerError

_REMARKS = re.compile(r"remarks?|notes?|comments?|memo|비고")


def analyse_table(path: Path) -> list[Section]:
    """It needs a column `participant`, and may have `first`, which names the condition that came first."""
    everything = read_table(path, ["participant"])
    rows = [row for row in everything if not row.is_summary]
    headed = [name for name in (rows[0] if rows else ()) if name and name not in ("participant", "first")]
    names = [name for name in headed if _holds_figures(name, rows)]
    if not names:
        raise SpellerError(
            f"{path} has no figures. Give it a row for each participant and a column for each condition."
        )
    columns = {name: np.array([row.number(name) if row.text(name) else np.nan for row in rows]) for name in names}
    _check_people(rows, np.column_stack(list(columns.values())))
    section = measure_section(path.stem, [row.text("participant") for row in rows], columns, _order(rows, names))
    section.notes += [f"The column '{name}' holds no figures, and is left out." for name in headed if name not in names]
    section.notes += [f"{row.place} is a summary, and is left out." for row in everything if row.is_summary]
    return [section]


def _holds_figures(name: str, rows: list[Row]) -> bool:
    return not _REMARKS.fullmatch(name) and any(re.match(r"[-−+.,]?\d", row.text(name)) for row in rows)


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
    firsts = [column_name(row.text("first")) for row in rows]
    for row, first in zip(rows, firsts):
        if any(firsts) and first not in names:
            raise SpellerError(f"{row.place}: first is '{row.text('first')}'. Write one of: {', '.join(names)}.")
    return np.array([first == names[0] for first in firsts]) if any(firsts) else None
