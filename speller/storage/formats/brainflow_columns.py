"""The tables without a header that BrainFlow writes, also for the OpenBCI GUI. Their board says what each column is."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from speller.acquisition.amplifiers import board_ids, board_shim, electrode_labels, packet_samples
from speller.acquisition.packets import packet_size
from speller.acquisition.stamps import measured_rate_hz
from speller.decoding.trial import Array
from stimuli.errors import SpellerError

_NEAR_RATE = 1.4  # as a ratio; the first few hundred stamps come in bursts, and tell no more


class Columns(NamedTuple):
    """The names of a table's columns, its sampling rate if that is known, and what was assumed to find them."""

    names: tuple[str, ...]
    rate_hz: float | None = None
    note: str = ""


def is_unix_time(value: float) -> bool:
    """Return whether the value is a time of this century, in seconds or milliseconds since 1970."""
    return any(1e9 < value * scale < 5e9 for scale in (1, 1e-3))


def board_columns(path: Path, values: Array) -> Columns | None:
    """Return the columns of the board that wrote these first rows, or None if no board writes such a table.

    The board is the one that the file's name holds; else it is told by the table's width, stamps, rate and counter.
    If that leaves boards that differ, the file is refused with their names.
    """
    clocks = [at for at, value in enumerate(values[len(values) // 2]) if is_unix_time(value)]
    boards = {name: about for name, about in _descriptions().items() if _fits(about, values.shape[1], clocks)}
    if not boards:
        return None
    names = _named_in(path, list(boards)) or _likely(boards, values)
    found = {_columns(name, boards[name], values.shape[1]) for name in names}
    if len(found) > 1:
        raise SpellerError(
            f"{path} has no header, and several boards write such a table: {', '.join(names)}. "
            f"Put the board's name into the file's, as in {names[0]}_{path.name}."
        )
    return found.pop()._replace(note=f"It has no header, and is read as BrainFlow's table of {' or '.join(names)}.")


def _descriptions() -> dict[str, Any]:
    described = {name: board_shim().BoardShim.get_board_descr(number) for name, number in board_ids().items()}
    return {name: about for name, about in described.items() if about.get("eeg_channels")}


def _fits(about: Any, width: int, clocks: list[int]) -> bool:
    """Return whether the board writes so wide a table, with stamps there. Early versions wrote no last marker."""
    unmarked = about["marker_channel"] == about["num_rows"] - 1 == width
    return about["timestamp_channel"] in clocks and (about["num_rows"] == width or unmarked)


def _named_in(path: Path, names: list[str]) -> list[str]:
    """Return the longest of these names that the file's name holds, in a list, or an empty list."""
    found = [
        name
        for name in names
        if re.search(rf"(?<![a-z]){name.replace('-', '[ _-]?')}(?![a-z0-9])", path.name, re.IGNORECASE)
    ]
    return sorted(found, key=len)[-1:]


def _likely(boards: dict[str, Any], values: Array) -> list[str]:
    """Return the boards whose rate and way of counting match the rows; where none does, that test is passed over."""
    stamps = values[:, next(iter(boards.values()))["timestamp_channel"]]
    stamps = stamps[np.isfinite(stamps)]
    rate_hz = measured_rate_hz(stamps / (1e3 if np.median(stamps) > 1e11 else 1))
    near = [name for name in boards if 1 / _NEAR_RATE < boards[name]["sampling_rate"] / rate_hz < _NEAR_RATE]
    names = near or list(boards)
    return [name for name in names if packet_samples(name) == packet_size(values[:, 0])] or names


def _columns(name: str, about: Any, width: int) -> Columns:
    names = {about["package_num_channel"]: "Sample Index", about["timestamp_channel"]: "Timestamp"}
    names[about["marker_channel"]] = "Marker"
    for number, (at, label) in enumerate(zip(about["eeg_channels"], electrode_labels(name, about))):
        names[at] = label or f"EXG Channel {number}"
    return Columns(tuple(names.get(at, f"Other {at}") for at in range(width)), float(about["sampling_rate"]))
