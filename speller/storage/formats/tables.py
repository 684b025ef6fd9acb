"""The events table and its sidecar, which turn any EEG file NAME_eeg.EXT into a speller recording."""

import difflib
import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field

from speller.decoding.trial import REST
from speller.paradigms.interface import TableRow
from speller.paradigms.registry import PARADIGMS
from speller.settings.schema import LONGEST_SELECTION_S, Lower, validated
from speller.spreadsheets import Row, read_table
from speller.storage.recording import Recording, Selection
from speller.textfiles import nearest, read_text
from stimuli.errors import SpellerError
from stimuli.layout import MOST_KEYS

_STIMULI = [each.events[0] for each in PARADIGMS.values()]


class _Sidecar(BaseModel, extra="allow"):
    paradigm: Annotated[str, Lower]
    keys: list[str] = Field(min_length=2, max_length=MOST_KEYS)
    shape: tuple[int, int] | None = None


def with_event_table(recording: Recording) -> Recording:
    """Add the selections, where the two files lie beside the recording."""
    stem = recording.path.name.rpartition("_eeg.")[0]
    table, sidecar_path = (recording.path.with_name(f"{stem}_events.{ending}") for ending in ("tsv", "json"))
    if not stem or not (table.exists() and sidecar_path.exists()):
        return recording
    sidecar = _read_sidecar(sidecar_path)
    if sidecar is None:
        return recording
    needed = ["onset", "duration", "selection", *PARADIGMS[sidecar.paradigm].table_columns]
    rows = _stimuli([row for row in read_table(table, needed) if not row.is_summary])
    if not rows:
        raise SpellerError(f"{table} has no row whose trial_type is {' or '.join(_STIMULI)}. Name the stimuli so.")
    rows.sort(key=lambda row: _seconds(row, "onset"))
    groups = [list(group) for _, group in groupby(rows, lambda row: row.text("selection"))]
    if len(groups) != len({row.text("selection") for row in rows}):
        raise SpellerError(f"{table}: selections overlap in time. Check the columns onset and selection.")
    return replace(
        recording,
        keys=tuple(sidecar.keys),
        columns=sidecar.shape[1] if sidecar.shape else 0,
        selections=[_selection(group, sidecar, recording) for group in groups],
        events=[
            (recording.stamps_s[0] + _seconds(row, "onset"), row.text("trial_type").lower() or "stimulus")
            for row in rows
        ],
    )


def _stimuli(rows: list[Row]) -> list[Row]:
    """Return the rows that are stimuli.

    Rows of other kinds, such as responses, are passed over. A slip of the pen must not pass for one of those.
    """
    kinds = [row.text("trial_type").lower() for row in rows]
    found = [row for row, kind in zip(rows, kinds) if kind in ("", *_STIMULI)]
    selections = {row.text("selection") for row in found}
    for row, kind in zip(rows, kinds):
        needed = row.text("keys") or (row.text("target") and row.text("selection") not in selections)
        if kind not in ("", *_STIMULI) and (
            (needed and row.text("selection")) or difflib.get_close_matches(kind, _STIMULI, cutoff=0.7)
        ):
            raise SpellerError(f"{row.place}: trial_type is '{row.text('trial_type')}'. Write {' or '.join(_STIMULI)}.")
    return found


def _read_sidecar(path: Path) -> _Sidecar | None:
    try:
        values = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise SpellerError(f"{path} is not valid JSON ({error}). Mend it there.") from error
    values = {name.lower(): value for name, value in values.items()} if isinstance(values, dict) else {}
    if isinstance(inner := values.get("stimuluspresentation"), dict) and "paradigm" in inner:  # as BIDS wants it
        values = inner
    if "paradigm" not in values and not isinstance(values.get("keys"), list):  # the sidecar of some other experiment
        return None
    sidecar = validated(_Sidecar, {name: value for name, value in values.items() if value is not None}, str(path))
    if sidecar.paradigm not in PARADIGMS:
        raise SpellerError(f"{path}: there is no paradigm '{sidecar.paradigm}'. {nearest(sidecar.paradigm, PARADIGMS)}")
    return sidecar


def _selection(rows: Sequence[Row], sidecar: _Sidecar, recording: Recording) -> Selection:
    first = rows[0]
    onset_s, last_s = _seconds(first, "onset"), _seconds(rows[-1], "onset")
    if onset_s < 0 or last_s > recording.seconds:
        raise SpellerError(
            f"{rows[-1].place}: the onset {last_s:g} lies outside the {recording.seconds:.0f} s of EEG. "
            "Give onsets in seconds, and check that the EEG file is whole. " + " ".join(recording.notes)
        )
    if not 0 <= _seconds(first, "duration") <= LONGEST_SELECTION_S - (last_s - onset_s):
        raise SpellerError(f"{first.place}: a selection may last up to {LONGEST_SELECTION_S:g} s. Split it.")
    target = first.text("target")
    index = None if not target else REST if target.lower() == "rest" else _index(target, sidecar.keys, first)
    paradigm, start_s = PARADIGMS[sidecar.paradigm], float(recording.stamps_s[0])
    named = "keys" in paradigm.table_columns
    if not named and len({row.text("target") for row in rows} - {""}) > 1:
        raise SpellerError(
            f"{rows[1].place}: selection {first.text('selection')} comes twice. Give each its own number."
        )
    groups = [frozenset(_index(name, sidecar.keys, row) for name in row.text("keys").split() if named) for row in rows]
    listed = [
        TableRow(start_s + _seconds(row, "onset"), _seconds(row, "duration"), group) for row, group in zip(rows, groups)
    ]
    try:
        return Selection(paradigm.from_table(listed, vars(sidecar) | (sidecar.model_extra or {})), index)
    except ValueError as error:
        raise SpellerError(f"{first.place}: {error}.") from error


def _seconds(row: Row, column: str) -> float:
    return row.number(column, unit="s")


def _index(name: str, keys: list[str], row: Row) -> int:
    name = name if name in keys else name.removeprefix("'")  # which keeps a spreadsheet from taking it for a formula
    matches = [name] if name in keys else [key for key in keys if key.casefold() == name.casefold()]
    if len(matches) != 1:
        raise SpellerError(
            f"{row.place}: '{name}' is not among the keys of the events' JSON file. Correct one of them."
        )
    return keys.index(matches[0])
