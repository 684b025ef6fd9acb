"""EEG as columns of text, as BrainFlow, the OpenBCI GUI, muse-lsl and Mind Monitor write it. It is read in pieces."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from speller.acquisition.channels import Montage, check_size
from speller.acquisition.packets import dated_back, packet_size, packet_steps
from speller.acquisition.stamps import found_steps, measured_rate_hz, steadied, true_rate_hz
from speller.decoding.trial import Array
from speller.notation import unit_in
from speller.spreadsheets import names_summary
from speller.storage.formats.column_names import Head, read_head
from speller.storage.recording import Recording
from speller.storage.samples import PIECE_VALUES, gathered
from speller.textfiles import counted
from stimuli.errors import SpellerError

_MARKS = re.compile(r"marker|elements", re.IGNORECASE)
_SPARE_CELLS = 8  # a row with a marker may be longer than the header
_DAY_S = 86400.0


def read_columns(path: Path) -> Recording:
    """Read a text file with a row for each sample. It needs timestamps or a stated sampling rate."""
    head = read_head(path)
    if head.clock is None and not head.stated_hz:
        raise SpellerError(f"{path} gives no sampling rate. Add a column `timestamps`, in seconds.")
    table = _Table(path, head)
    check_size(len(table.names), 250, str(path))
    samples = gathered(table.pieces(), path)
    if len(samples) < 2:
        raise SpellerError(
            f"{path} is not a table of EEG. It needs a row of channel names, then a row for each sample."
        )
    stamps_s, rate_hz, notes = _times(head, np.concatenate(table.stamps), np.concatenate(table.counts), path)
    events = sorted((float(stamps_s[min(row, len(stamps_s) - 1)]), label) for row, label in table.marks)
    montage = Montage.find(table.names, samples[: round(10 * rate_hz)].astype(float))
    notes += [f"{table.short_rows} rows lack cells, and count as missing samples."] * bool(table.short_rows)
    notes += [f"{table.repeats} rows were written twice, and are read once."] * bool(table.repeats)
    if unread := [found for at, found in table.unread.items() if at in montage.columns(montage.eeg)]:
        cells = counted(sum(count for count, _ in unread), "cell")
        notes.append(
            f"No number can be read in {cells} of the EEG, such as '{unread[0][1][:40]}'. Those count as missing."
        )
    return Recording(path, stamps_s, samples, rate_hz, montage, events).noting(*filter(None, [head.note, *notes]))


class _Lines(io.TextIOBase):
    """A text file that is read in whole lines.

    A quote that is not closed on its own line is dropped, or it would swallow the samples below.
    """

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def read(self, size: int | None = -1) -> str:
        text = self._file.read(size or -1) + self._file.readline()
        if '"' not in text:
            return text
        return "\n".join(line.replace('"', "") if line.count('"') % 2 else line for line in text.split("\n"))


class _Table:
    """A table that is read in pieces.

    While `pieces` gives the values, the stamps, counts and marks are set aside, exactly.
    """

    def __init__(self, path: Path, head: Head) -> None:
        self._path, self._head, self._notation = path, head, head.notation
        width, self._clock, self._counter = len(head.names), head.clock, head.counter
        self._kept = [at for at in range(width) if head.numeric(at)]
        self._marked = [at for at in range(width + _SPARE_CELLS) if at >= width or _MARKS.match(head.names[at])]
        self._signals = [at for at in self._kept if at not in (*self._marked, self._clock, self._counter)]
        self.names = [head.names[at] for at in self._kept]
        self.stamps, self.counts, self.marks = [np.zeros(0)], [np.zeros(0)], list[tuple[int, str]]()
        self._rows = self.short_rows = self.repeats = 0
        self.unread: dict[int, tuple[int, str]] = {}  # by channel: how many cells are no number, and the first

    def pieces(self) -> Iterator[np.ndarray]:
        for whole in self._frames():
            frame = self._without_repeats(_without_summaries(whole))
            if frame.empty:
                continue
            values = {at: self._numbers(frame[at]) for at in self._kept}
            self._note_unread(frame, values)
            signals = np.isfinite([values[at] for at in self._signals]).reshape(-1, len(frame))
            stamps = self._stamps(frame, values)
            marked = self._note_marks(frame, np.asarray(signals.any(axis=0)))
            is_sample = signals.any(axis=0) | (np.isfinite(stamps) & ~marked)
            self._blank_short_rows(frame, values, signals)
            self.stamps.append(stamps[is_sample])
            self.counts.append(values[self._counter][is_sample] if self._counter is not None else np.zeros(0))
            self._rows += int(is_sample.sum())
            yield np.column_stack(list(values.values()))[is_sample]

    def _frames(self) -> Iterator[Any]:
        import pandas

        head, width = self._head, len(self._head.names) + _SPARE_CELLS
        point = "." if head.delimiter == "," else self._notation.point or "."
        options = {"sep": head.delimiter, "decimal": point, "skipinitialspace": True}
        with self._path.open(encoding=head.encoding, errors="replace") as file:
            for _ in range(head.skipped):
                file.readline()
            try:
                size = PIECE_VALUES // width // 2
                yield from pandas.read_csv(
                    _Lines(file), names=range(width), chunksize=size, low_memory=False, **options
                )
            except pandas.errors.ParserError as error:
                raise SpellerError(
                    f"{self._path} has rows far longer than its {len(head.names)} column names. Mend them."
                ) from error

    def _without_repeats(self, frame: Any) -> Any:
        """Drop rows that were written twice, which would pass for a clock that was set back."""
        if self._clock is None:
            return frame
        stamps = self._stamps(
            frame, {self._clock: self._numbers(frame[self._clock])} if self._clock in self._kept else {}
        )
        latest = np.fmax.accumulate(stamps)
        if not (behind := stamps < latest).any():
            return frame
        repeated = np.isin(latest, latest[behind]) & np.array(frame.duplicated())
        self.repeats += int(repeated.sum())
        return frame[~repeated]

    def _numbers(self, column: Any) -> Array:
        if column.dtype.kind in "fiu":
            return np.array(column, float)
        heading = self._head.names[column.name] if column.name < len(self._head.names) else ""
        unit = unit_in(heading) or ("s" if column.name == self._clock else "µV")
        return np.array([self._notation.guess(cell, unit) if isinstance(cell, str) else np.nan for cell in column])

    def _note_unread(self, frame: Any, values: dict[int, Array]) -> None:
        for channel, at in enumerate(self._kept):
            if frame[at].dtype.kind not in "fiu" and len(cells := frame[at][np.isnan(values[at])].dropna()):
                count, first = self.unread.get(channel, (0, str(cells.iloc[0])))
                self.unread[channel] = count + len(cells), first

    def _stamps(self, frame: Any, values: dict[int, Array]) -> Array:
        import pandas

        if self._clock is None or self._clock in values:
            return values.get(self._clock, np.full(len(frame), np.nan))  # type: ignore[arg-type]
        text = frame[self._clock].astype(str).str.strip()
        if re.fullmatch(r"[\d:.]+", self._head.rows[0][self._clock]):
            return np.array(pandas.to_timedelta(text, errors="coerce").dt.total_seconds(), float)
        moments = pandas.to_datetime(text, errors="coerce", utc=True, format="ISO8601")
        return np.array((moments - pandas.Timestamp(0, tz="UTC")).dt.total_seconds(), float)

    def _note_marks(self, frame: Any, has_signal: np.ndarray) -> np.ndarray:
        """Collect the marks, and return which rows have one. A mark on a row of its own belongs to the next sample."""
        marked, rows = np.zeros(len(frame), bool), self._rows + np.cumsum(has_signal) - has_signal
        for column in (frame[at] for at in self._marked):
            numbers = self._numbers(column)
            for at in np.flatnonzero(np.array(column.notna()) & (numbers != 0)):
                label = f"{numbers[at]:g}" if np.isfinite(numbers[at]) else str(column.iloc[at]).strip()
                self.marks.append((int(rows[at]), label))
                marked[at] = True
        return marked

    def _blank_short_rows(self, frame: Any, values: dict[int, Array], signals: np.ndarray) -> None:
        """Set to NaN the signals of rows that end early and have also lost their stamp.

        Their cells may have moved into each other's places.
        """
        if self._clock is not None and self._signals and self._clock > self._signals[0]:
            short = np.array(frame[self._clock].isna()) & signals.any(axis=0)
            short &= short.mean() < 0.5  # or only each packet is stamped
            self.short_rows += int(short[:-1].sum())  # the last row may simply have been cut
            for at in self._signals:
                values[at][short] = np.nan


def _without_summaries(frame: Any) -> Any:
    """Drop a spreadsheet's rows of totals and means, which would pass for samples."""
    if frame[0].dtype.kind in "fiu":
        return frame
    return frame[[not (isinstance(cell, str) and names_summary(cell)) for cell in frame[0]]]


def _times(head: Head, stamps: Array, counts: Array, path: Path) -> tuple[Array, float, list[str]]:
    """Return the times from the first sample on, the rate in hertz, and notes.

    Timestamps tell the time, and a packet counter how many samples were lost.
    """
    steps = found_steps(counts) if len(counts) else None
    stamps_s = (
        _in_seconds(stamps, head) if np.isfinite(stamps).sum() > 1 and np.nanmax(stamps) > np.nanmin(stamps) else None
    )
    if stamps_s is None:
        if not head.stated_hz:
            raise SpellerError(f"The timestamps of {path} do not advance, or cannot be read. Give them in seconds.")
        check_size(1, head.stated_hz, str(path))
        places = np.cumsum(steps) - 1 if steps is not None else np.arange(len(stamps))
        return places / head.stated_hz, head.stated_hz, []
    rate_hz = true_rate_hz(stamps_s, head.stated_hz) if head.stated_hz else _rounded(measured_rate_hz(stamps_s))
    check_size(1, rate_hz, str(path))
    if (size := packet_size(counts)) > 1:
        stamps_s = dated_back(stamps_s, counts, rate_hz)
        steps = packet_steps(stamps_s, counts, size, rate_hz)
    times_s, notes = steadied(stamps_s, rate_hz, steps)
    return times_s - times_s[0], rate_hz, notes


def _in_seconds(stamps: Array, head: Head) -> Array:
    """Return the stamps in seconds from the first.

    The unit is told by the size of a Unix time, by the column's name, or else by what gives a rate of EEG.
    """
    assert head.clock is not None
    known = np.flatnonzero(np.isfinite(stamps))
    size, name = float(np.median(stamps[known])), head.names[head.clock].lower()
    stamps = np.interp(np.arange(len(stamps)), known, stamps[known] - stamps[known[0]])
    if not head.numeric(head.clock):
        return np.asarray(stamps + _DAY_S * np.cumsum(np.diff(stamps, prepend=0) < -_DAY_S / 2))  # past midnight
    if unix := [scale for scale in (1, 1e-3, 1e-6, 1e-9) if 1e9 < size * scale < 5e9]:
        return np.asarray(stamps * unix[0])
    rate = measured_rate_hz(stamps)
    in_seconds = rate >= 20 or re.search(r"\bs\b|_s$|sec", name.replace("msec", "ms").replace("millisec", "ms"))
    return np.asarray(stamps * (1 if in_seconds else 1e-3 if rate >= 0.02 else 1e-6))


def _rounded(rate_hz: float) -> float:
    return float(round(rate_hz) if rate_hz >= 1 else round(rate_hz, 2))
