"""A BIDS `channels.tsv`, which says which of a recording's channels are EEG, and which of those are bad."""

from dataclasses import replace
from pathlib import Path

from speller.acquisition.channels import channel_names, is_electrode
from speller.spreadsheets import Row, read_table
from speller.storage.recording import Recording
from stimuli.errors import SpellerError

_DEPTH = 4  # a data set's root, then sub-01, ses-01 and eeg


def with_channel_table(recording: Recording) -> Recording:
    """Leave out of the EEG what the channel table of a file NAME_eeg.EXT calls bad, or of another type."""
    if (table := _table_for(recording.path)) is None:
        return recording
    listed, montage = [row for row in read_table(table, ["name"]) if not row.is_summary], recording.montage
    rows = dict(zip(channel_names([row.text("name") for row in listed]), listed))
    rows = {name.casefold(): row for name, row in rows.items()}
    own = {name: rows.pop(name.casefold()) for name in montage.names if name.casefold() in rows}
    if not own and len(listed) == len(montage.names):  # unnamed channels: BIDS lists them in the file's order
        own, rows = dict(zip(montage.names, listed)), {}
    reasons = {name: reason for name, row in own.items() if (reason := _reason(row))}
    vouched = [name for name, row in own.items() if row.text("type").upper() == "EEG" and is_electrode(name)]
    eeg = tuple(name for name in montage.names if name in (*montage.eeg, *vouched) and name not in reasons)
    if montage.eeg and not eeg:
        raise SpellerError(f"{table} leaves no good channel of the type EEG. Correct its columns type and status.")
    left_out = ", ".join(f"{name} ({reasons[name]})" for name in montage.eeg if name in reasons)
    strangers = ", ".join(row.text("name") for row in rows.values())
    return replace(recording, montage=replace(montage, eeg=eeg)).noting(
        *[f"Left out, as {table.name} says: {left_out}."] * bool(left_out),
        *[f"{table.name} lists channels that the recording lacks: {strangers}."] * bool(strangers),
    )


def _reason(row: Row) -> str:
    """Return why the row's channel is not to be used, or "" if it is."""
    kind, status = row.text("type").upper(), row.text("status").lower()
    if status not in ("", "good", "bad"):
        raise SpellerError(f"{row.place}: status is '{row.text('status')}'. Write good, bad or n/a.")
    return kind if kind not in ("", "EEG") else "bad" if status == "bad" else ""


def _table_for(path: Path) -> Path | None:
    """Return the table that applies by BIDS's inheritance: the nearest whose name's parts are all in the file's."""
    stem = path.name.rpartition("_eeg.")[0]
    folders = path.absolute().parents[:_DEPTH]
    root = next((at for at, folder in enumerate(folders) if (folder / "dataset_description.json").is_file()), None)
    for folder in folders[: (root or 0) + 1] if stem else ():
        tables = [each for each in sorted(folder.glob("*_channels.tsv")) if _parts(each) <= set(stem.split("_"))]
        # Outside a data set, a_channels.tsv is not meant for a_b_eeg.edf.
        tables = [each for each in tables if root is not None or each.name == f"{stem}_channels.tsv"]
        if tables:
            return max(tables, key=lambda each: len(_parts(each)))
    return None


def _parts(table: Path) -> set[str]:
    return set(table.name.split("_")[:-1])
