"""Whatever MNE reads: BrainVision, EDF, BDF, EEGLAB, FIF and more."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from speller.acquisition.channels import Montage, check_size
from speller.storage.formats.edf import read_records
from speller.storage.recording import Recording
from speller.storage.samples import PIECE_VALUES, check_length, gathered
from speller.textfiles import counted, decoded
from stimuli.errors import SpellerError

_SEAM = re.compile(r"new segment|^boundary$|^(bad|edge) boundary$|bad_acq_skip", re.IGNORECASE)


def read_with_mne(path: Path) -> Recording:
    """Read a file through MNE, with the EEG in microvolts and its annotations and triggers as events."""
    import mne

    is_edf = path.suffix.lower() in (".edf", ".bdf")
    with mne.utils.use_log_level("critical"), ExitStack() as stack:
        source, notes = _mended_header(path, stack) if path.suffix.lower() == ".vhdr" else (path, [])
        raw = mne.io.read_raw(source, **({"encoding": "latin1"} if is_edf else {}))
        recording = _recording(raw, path, [] if is_edf else _annotations(raw))
    return _with_records(recording) if is_edf else recording.noting(*notes)


def _annotations(raw: Any) -> list[tuple[float, str]]:
    notes = zip(raw.annotations.onset, raw.annotations.description)
    return [(float(onset_s - raw.first_time), str(label)) for onset_s, label in notes]


def _recording(raw: Any, path: Path, events: list[tuple[float, str]]) -> Recording:
    rate_hz, kinds = raw.info["sfreq"], np.array(raw.get_channel_types())
    check_size(len(kinds), rate_hz, str(path))
    check_length(int(raw.n_times), path)
    seams = sorted({round(time_s * rate_hz) for time_s, label in events if _SEAM.search(label)} - {0})
    samples = gathered(_pieces(raw, kinds == "stim", np.array(seams, int), events), path)
    others = [name for name, kind in zip(raw.ch_names, kinds) if kind != "eeg" and (kinds == "eeg").any()]
    montage = Montage.find(raw.ch_names, excluded=others)
    recording = Recording(path, np.arange(len(samples)) / rate_hz, samples, rate_hz, montage, sorted(events))
    note = f"It was paused or cut at {counted(len(seams), 'place')}. As in its marks, times leave the pauses out."
    return recording.noting(*[note] * bool(seams))


def _pieces(
    raw: Any, is_trigger: np.ndarray, seams: np.ndarray, events: list[tuple[float, str]]
) -> Iterator[np.ndarray]:
    """Yield the samples in pieces, in microvolts, and add the triggers to `events`.

    A seam is marked missing, so that no filter rings across it.
    """
    length, last = PIECE_VALUES // len(is_trigger), None
    for start in range(0, int(raw.n_times), length):
        piece = raw.get_data(start=start, stop=start + length).T * np.where(is_trigger, 1, 1e6)
        codes = np.nan_to_num(piece[:, is_trigger]).astype(np.int64) & 0xFFFF
        changed = np.diff(codes, axis=0, prepend=codes[:1] if last is None else last) != 0
        events += [
            ((start + int(at)) / raw.info["sfreq"], str(codes[at, k])) for at, k in np.argwhere(changed & (codes != 0))
        ]
        last = codes[-1:]
        piece[seams[(seams >= start) & (seams < start + len(piece))] - start] = np.nan
        yield piece


def _with_records(recording: Recording) -> Recording:
    records, stamps_s = read_records(recording.path), recording.stamps_s
    if len(records.starts_s) > 1:
        each = len(stamps_s) // len(records.starts_s)
        if (np.diff(records.starts_s) < (each - 0.5) / recording.rate_hz).any():
            raise SpellerError(f"The records of {recording.path} overlap in time, or run backwards. Export it again.")
        stamps_s = (records.starts_s[:, None] + np.arange(each) / recording.rate_hz).ravel()
    triggers = [(float(stamps_s[round(time_s * recording.rate_hz)]), label) for time_s, label in recording.events]
    recording = replace(recording, stamps_s=stamps_s, events=sorted(triggers + records.events))
    return recording.noting(
        *[f"The file is cut short: its last {records.missing} records are missing."] * bool(records.missing),
        *[f"No pause is assumed before {counted(records.untimed, 'record')} whose time is unreadable."]
        * bool(records.untimed),
    )


def _mended_header(path: Path, stack: ExitStack) -> tuple[Path, list[str]]:
    """Return a temporary copy of the header that names its companions as they are now, and notes.

    A BrainVision header names its two companions, and still names the old ones after all three were renamed.
    """
    folder, text = Path(stack.enter_context(tempfile.TemporaryDirectory())), decoded(path.read_bytes())
    notes = []
    for field, suffixes in (("DataFile", (".eeg", ".dat")), ("MarkerFile", (".vmrk",))):
        if not (line := re.search(rf"^{field}=(.*?)\s*$", text, re.MULTILINE | re.IGNORECASE)):
            continue
        choices = [*map(path.with_suffix, suffixes), path.parent / line[1].replace("\\", "/").rpartition("/")[2]]
        found = next((each.resolve() for each in choices if each.is_file()), None)
        if found is None and field == "DataFile":
            raise SpellerError(f"{path} names '{line[1]}' as its DataFile, which is not beside it. Put it there.")
        if found and field == "MarkerFile":
            found = _as_utf8(decoded(found.read_bytes()), folder / "marks.vmrk")
        elif not found and line[1]:
            notes.append(f"Its marker file '{line[1]}' is not beside it, so its marks and any pauses are unknown.")
        text = text.replace(line[0], f"{field}={found}" if found else "")
    return _as_utf8(text, folder / "header.vhdr"), notes


def _as_utf8(text: str, path: Path) -> Path:
    text = re.sub(r"(?im)^Codepage=.*$", "", text)
    path.write_bytes(re.sub(r"(?i)\[Common Infos\]", "[Common Infos]\nCodepage=UTF-8", text, count=1).encode())
    return path
