"""Reads tables as people and spreadsheets really save them, and writes ones that are safe to open."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from speller.notation import Notation, unit_in
from speller.textfiles import check_replaceable, read_text
from stimuli.errors import SpellerError

_SUMMARY = re.compile(
    r"((grand|sub|group|overall) ?)?(totals?|sum|mean|average|avg|median|sd|std|st\.? ?dev"
    r"|standard (deviation|error)|sem?|n|all|variance|range|iqr|(95 ?% )?ci"
    r"|min(imum)?|max(imum)?|count|overall|summe|mittelwert|moyenne|합계|평균|표준편차)( ?[:.(±].*)?",
    re.IGNORECASE,
)


def names_summary(label: str) -> bool:
    """Return whether a label names a summary, such as Total, Mean or SD."""
    return bool(_SUMMARY.fullmatch(label))


class Row(dict[str, str]):
    """A table's row by lower-case column name. It knows its place, for messages."""

    def __init__(self, cells: Iterable[tuple[str, str]], place: str) -> None:
        super().__init__(cells)
        self.place, self.notation = place, Notation()

    @property
    def is_summary(self) -> bool:
        """Whether it is a spreadsheet's total, or the like."""
        return names_summary(next(filter(None, self.values()), ""))

    def text(self, column: str) -> str:
        """Return the cell, or "" where it is absent or marked n/a."""
        cell = self.get(column, "")
        return "" if cell.lower() == "n/a" else cell

    def yes(self, column: str) -> bool:
        """Return whether the cell says yes. An empty one says no, and one that says neither is refused."""
        cell = self.text(column).lower()
        if cell not in ("", "yes", "no", "y", "n", "true", "false", "1", "0", "x"):
            raise SpellerError(f"{self.place}: {column} is '{cell}'. Write yes or no.")
        return cell in ("yes", "y", "true", "1", "x")

    def number(self, column: str, small: bool = False, unit: str = "") -> float:
        """Return the cell as a finite number, or refuse it.

        A `small` one cannot be in the thousands, so any mark in it is a decimal one. A cell that states its unit is
        converted to `unit`, or else to the one that the column's name ends in.
        """
        cell = self.text(column)
        if not small and self.notation.is_ambiguous(cell):
            either = f"{cell.replace(',', '.')} or {cell.replace(',', '')}"
            raise SpellerError(f"{self.place}: {column} is '{cell}', which can be read in two ways. Write {either}.")
        value = (Notation() if small else self.notation).guess(cell, unit or unit_in(column))
        if not math.isfinite(value):
            raise SpellerError(f"{self.place}: {column} is '{self.get(column, '')}'. Write a plain number like 8.25.")
        return value


def read_table(path: Path, columns: Sequence[str]) -> list[Row]:
    """Read the rows below the first line that names all `columns`. Tab, semicolon, comma or bar may part the cells."""
    lines = read_text(path).split("\n")
    for start, line in enumerate(lines[:50]):
        for delimiter in "\t;,|":
            header = [column_name(cell) for cell in next(csv.reader([line[:10_000]], delimiter=delimiter), [])]
            if set(columns) <= set(header):
                if twice := [name for name in columns if header.count(name) > 1]:
                    raise SpellerError(f"{path} has two columns called '{twice[0]}'. Rename one.")
                return _rows(path, header, "\n".join(lines[start + 1 :]), delimiter, start + 1)
    raise SpellerError(f"{path} has no header row with the columns {', '.join(columns)}. Add one.")


def column_name(cell: str) -> str:
    """Return a heading as a column's name: in lower case, with underscores for spaces and hyphens."""
    return "_".join(cell.strip().strip('"').lower().replace("-", " ").split())


def _rows(path: Path, header: list[str], body: str, delimiter: str, skipped: int) -> list[Row]:
    reader, rows = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True), []
    names = [f"{name}_{at + 1}" if name and name in header[:at] else name for at, name in enumerate(header)]
    line_number = skipped + 1
    try:
        for record in reader:
            cells, below = [cell.strip() for cell in record], "".join(record).split("\n")[1:]
            place, line_number = f"{path}, line {line_number}", skipped + reader.line_num + 1
            if any(line.count(delimiter) >= max(1, len(header) - 2) for line in below):
                raise SpellerError(f"{place} opens a quote that swallows the rows below it. Close or remove it.")
            if any(cells[len(header) :]):
                raise SpellerError(f"{place} has more cells than the header. Quote values that contain '{delimiter}'.")
            if any(cells) and not cells[0].startswith(("# ", "```")) and list(map(column_name, cells)) != header:
                rows.append(Row(zip(names, cells), place))
    except csv.Error as error:
        raise SpellerError(f"{path}, line {skipped + reader.line_num}: {error}. Check its quotes.") from error
    notation = Notation.of({cell for row in rows for cell in row.values()}, delimiter)
    for row in rows:
        row.notation = notation
    return rows


def spreadsheet_safe(value: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def write_table(path: Path, rows: Sequence[dict[str, Any]], columns: Sequence[str] = ()) -> None:
    """Write the rows as a CSV file that spreadsheets open as UTF-8, with no text that they would run as a formula."""
    check_replaceable(path, ".csv")
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, columns or list(dict.fromkeys(name for row in rows for name in row)))
        writer.writerow({name: spreadsheet_safe(name) for name in writer.fieldnames})
        writer.writerows({name: spreadsheet_safe(value) for name, value in row.items()} for row in rows)
