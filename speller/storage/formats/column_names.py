"""The head of a text file of EEG: its encoding, delimiter, stated rate, and what its columns are."""

import csv
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from speller.notation import Notation
from speller.storage.formats.brainflow_columns import Columns, board_columns, is_unix_time
from speller.textfiles import encoding_of
from stimuli.errors import SpellerError

_HEAD_BYTES = 2**18
_LEAST_ROWS = 20
_CLOCK_TEXT = re.compile(r"\d\d?:\d\d:\d\d")
_UNIT = re.compile(r"[\[(]?([uµμm]?V|(micro|milli)?volts?|[muµ]?s|sec(onds)?|counts?|g|n/a|-)?[\])]?", re.IGNORECASE)
_OPENBCI_CHANNELS = (4, 8, 16)
_ACCELEROMETER_AXES = 3


@dataclass(frozen=True)
class Head:
    """What the first lines of a text file of EEG say about how to read it."""

    encoding: str
    delimiter: str
    skipped: int  # lines before the first sample
    names: list[str]
    rows: list[list[str]]  # the first few
    stated_hz: float | None
    note: str = ""  # on what was assumed, where the file has no header

    @cached_property
    def notation(self) -> Notation:
        """The way in which the first rows write their numbers."""
        return Notation.of([cell for row in self.rows for cell in row], self.delimiter)

    def numeric(self, column: int) -> bool:
        """Return whether any of the first rows has a number in this column."""
        return any(np.isfinite(self.notation.guess(row[column])) for row in self.rows if len(row) > column)

    @property
    def clock(self) -> int | None:
        """The index of the column of timestamps, or None. A column of numbers is preferred to one of dates."""
        named = [at for at, name in enumerate(self.names) if re.search(r"^(?:time|t$|seconds)|timestamp", name.lower())]
        dated = [at for at in named if any(_CLOCK_TEXT.search(row[at]) for row in self.rows if len(row) > at)]
        return next(iter([*filter(self.numeric, named), *dated]), None)

    @property
    def counter(self) -> int | None:
        """The index of the packet counter's column, or None."""
        named = (at for at, name in enumerate(self.names) if re.search(r"index|counter|pack(et|age)", name.lower()))
        return next(filter(self.numeric, named), None)


def read_head(path: Path) -> Head:
    """Read the start of a text file, and refuse it unless it is a table of samples with known columns."""
    with path.open("rb") as file:
        data = file.read(_HEAD_BYTES)
    encoding = encoding_of(data, whole=len(data) < _HEAD_BYTES) or "cp1252"
    lines = re.split(r"\r\n|\r|\n", data.decode(encoding, "replace"))[: -1 if len(data) == _HEAD_BYTES else None]
    filled = [line for line in lines if line.strip(" ,;\t")]
    delimiter = next((mark for mark in "\t;" if filled and mark in filled[len(filled) // 2]), ",")
    rows = [
        [cell.strip(' "') for cell in row]
        for row in (
            next(csv.reader([line[: 10**5]], delimiter=delimiter, skipinitialspace=True), [])
            for line in (line.replace("\0", "") for line in lines)
        )
    ]
    first = next((at for at, row in enumerate(rows) if _is_sample(row)), len(rows))
    body = [row for row in rows[first:] if any(row)][:300]
    comments = "\n".join(line for line in lines[:first] if line.lstrip('"').startswith(("%", "#")))
    enough = body and (len(body) >= _LEAST_ROWS or len(data) == _HEAD_BYTES)
    columns = _columns(path, rows[:first], comments, body, delimiter) if enough else None
    if columns is None:
        raise SpellerError(
            f"{path} is not a table of EEG. It needs a row of channel names, then a row for each sample."
        )
    stated = re.search(r"Sample Rate = ([\d.]+)", comments)
    rate_hz = float(stated[1]) if stated else columns.rate_hz
    return Head(encoding, delimiter, first, list(columns.names), body, rate_hz, columns.note)


def _is_sample(row: list[str]) -> bool:
    numbers = sum(np.isfinite(Notation().guess(cell)) for cell in row)
    begins_so = bool(row) and (np.isfinite(Notation().guess(row[0])) or bool(_CLOCK_TEXT.search(row[0])))
    numbered = len(row) > 2 and row == [str(at) for at in range(len(row))]  # the header that pandas makes up
    return begins_so and not numbered and numbers >= 1 and len(row) > 1 and not row[0].startswith(("%", "#"))


def _columns(
    path: Path, above: list[list[str]], comments: str, body: list[list[str]], delimiter: str
) -> Columns | None:
    """Return the columns by the header, by the OpenBCI GUI's comments, or else by the table's own shape."""
    named = (row for row in reversed(above) if not all(map(_UNIT.fullmatch, row)) and not row[0].startswith("%"))
    header, row = next(named, None), body[len(body) // 2]
    if header:
        words = sum(bool(cell) and not np.isfinite(Notation().guess(cell)) for cell in header)
        shaped = _by_shape(path, body, delimiter) if words < len(row) / 2 else None  # a title, or a spoilt sample
        return shaped or Columns((header[0].removeprefix("#").strip(), *header[1:]))
    if count := re.search(r"Number of channels = (\d+)", comments):
        return Columns(_openbci_names(int(count[1]), row))
    return _by_shape(path, body, delimiter)


def _by_shape(path: Path, body: list[list[str]], delimiter: str) -> Columns | None:
    """Return the columns of a table that the OpenBCI GUI or BrainFlow wrote, from its rows alone."""
    row = body[len(body) // 2]
    filled = max(at for at, cell in enumerate(row) if cell) + 1
    width = next(
        (at for at, cell in enumerate(row) if _CLOCK_TEXT.search(cell)), filled
    )  # the GUI adds the time of day
    if width < filled and (channels := width - 1 - _ACCELEROMETER_AXES) in _OPENBCI_CHANNELS:
        note = f"It has no header, and is read as the OpenBCI GUI's table of {channels} channels."
        return Columns(_openbci_names(channels, row), note=note)
    notation = Notation.of([cell for each in body for cell in each], delimiter)
    values = [[notation.guess(cell) for cell in each[:width]] for each in body if len(each) >= width]
    return board_columns(path, np.array(values))


def _openbci_names(channels: int, row: list[str]) -> tuple[str, ...]:
    """Return column names for an OpenBCI file.

    Versions 4 and 5 of its GUI write no names: a counter, the EEG, other inputs, and the time in two forms.
    """

    def other(at: int) -> str:
        unix = is_unix_time(Notation().guess(row[at]))
        return "Timestamp" if unix else "Timestamp (Formatted)" if _CLOCK_TEXT.search(row[at]) else f"Other {at}"

    return (
        "Sample Index",
        *(f"EXG Channel {at}" for at in range(channels)),
        *map(other, range(channels + 1, len(row))),
    )
