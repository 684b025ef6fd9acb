"""Recordings as a BIDS data set, with a table of all their selections."""

import json
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from speller.acquisition.quality import assumed_unit
from speller.acquisition.stamps import measured_rate_hz
from speller.analysis.evaluation import name_of
from speller.decoding.trial import Array
from speller.spreadsheets import spreadsheet_safe, write_table
from speller.storage.opening import open_recording
from speller.storage.profile import owner_of
from speller.storage.recording import Recording
from speller.textfiles import counted
from stimuli.errors import SpellerError

_COLUMNS = {
    "trial_type": "The kind of stimulus, or BAD_missing where samples are missing and the last value is held",
    "selection": "The number of the selection that the stimulus belongs to, as in selections.csv",
    "keys": "The keys that were lit, separated by spaces",
    "target": "The key that the person was asked to attend to",
}
_BAD_SHARE = 0.5  # a channel that lacks more is marked as a whole, and not each time that it lacks a value
_TABLE = (
    "subject",
    "run",
    "task",
    "simulated",
    "selection",
    "onset_s",
    "target",
    "key",
    "name",
    "confidence",
    "seconds",
    "text",
)


def export(paths: Sequence[Path], out: Path, anonymous: bool = False) -> list[str]:
    """Write recordings into a new or empty folder as BIDS, and return the paths written and any notes.

    With `anonymous`, people's names, the text and freely spelled keys are left out of the tables of participants and
    selections.
    """
    if out.exists() and (out.is_file() or any(out.iterdir())):
        raise SpellerError(f"{out} already holds something, and was left alone. Name a new folder with --out.")
    for path in paths:  # refuse a bad one before anything is written
        (recording := open_recording(path)).require_selections()
        recording.all_samples()
    subjects, runs, rows, written = dict[str, str](), Counter[str](), list[dict[str, Any]](), []
    for path in paths:
        recording, owner = open_recording(path), owner_of(path)
        subject = subjects.setdefault(owner, f"{len(subjects) + 1:02d}")
        runs[subject] += 1
        header, notes = _write_run(recording, out, subject, runs[subject])
        written += [str(header), *(f"{path.name}: {note}" for note in (*recording.notes, *notes))]
        rows += [{"subject": subject, "run": runs[subject]} | row for row in _selection_rows(recording, anonymous)]
    _write_root(out, subjects, anonymous)
    write_table(out / "selections.csv", rows, _TABLE)
    return [*written, str(out / "selections.csv")]


def _write_run(recording: Recording, root: Path, subject: str, run: int) -> tuple[Path, list[str]]:
    """Write one recording, and return its header's path and notes on what could not be written as it was."""
    import mne
    import mne_bids

    rate_hz, places = _sample_places(recording)
    names = recording.montage.pick(())
    eeg = recording.all_samples()[:, recording.montage.columns(names)].astype(float)
    missing = ~np.isfinite(eeg)
    volts = 1e-6 * assumed_unit(eeg[: round(20 * rate_hz)], rate_hz)[1] * _held(eeg, missing)
    bad = missing.mean(axis=0) > _BAD_SHARE
    held = volts[np.searchsorted(places, np.arange(places[-1] + 1), "right") - 1]  # a gap is flat, and so has no weight
    task = "".join(filter(str.isalnum, str(recording.marker("run").get("task", "speller"))))
    path = mne_bids.BIDSPath(subject, task=task, run=f"{run:02d}", datatype="eeg", root=root)
    with mne.utils.use_log_level("critical"), warnings.catch_warnings(action="ignore"):
        raw = mne.io.RawArray(held.T, mne.create_info(list(names), rate_hz, "eeg"))
        raw.info["bads"] = list(compress(names, bad))
        header = Path(mne_bids.write_raw_bids(raw, path, allow_preload=True, format="BrainVision").fpath)
    holes_s = _holes(places, missing[:, ~bad].any(axis=1)) / rate_hz
    notes = _write_events(recording, header, places / rate_hz, holes_s)
    return header, [*_missing_notes(names, missing, bad, rate_hz), *notes]


def _held(eeg: Array, missing: np.ndarray) -> Array:
    """Return the EEG with each missing value replaced by its channel's last known one, or else its first.

    Zero would be a step as large as the electrode's offset, and NaN spreads through other programs' filters.
    """
    for channel in np.flatnonzero(missing.any(axis=0)):
        known = np.flatnonzero(~missing[:, channel])
        latest = np.maximum(0, np.searchsorted(known, np.arange(len(eeg)), "right") - 1)
        eeg[:, channel] = eeg[known[latest], channel] if len(known) else 0.0
    return eeg


def _holes(places: Array, incomplete: np.ndarray) -> Array:
    """Return the first place and the end of each stretch of the file whose values are held, as (stretches, 2)."""
    is_held = np.ones(int(places[-1]) + 1, bool)
    is_held[places[~incomplete].astype(int)] = False
    return np.flatnonzero(np.diff(is_held, prepend=False, append=False)).reshape(-1, 2).astype(float)


def _missing_notes(names: Sequence[str], missing: np.ndarray, bad: np.ndarray, rate_hz: float) -> list[str]:
    partly, mostly = (", ".join(compress(names, which)) for which in (missing.any(axis=0) & ~bad, bad))
    seconds = missing[:, ~bad].any(axis=1).sum() / rate_hz
    held = f"Values are missing for {seconds:.3g} s in {partly}. The last value is held, and events.tsv marks where."
    return [held] * bool(partly) + [f"Most values are missing in {mostly}: marked bad in channels.tsv."] * bool(mostly)


def _sample_places(recording: Recording) -> tuple[float, Array]:
    """Return the true rate, and each sample's place in a file that has no gaps."""
    rate_hz = round(measured_rate_hz(recording.stamps_s), 2)
    steps = np.diff(recording.stamps_s) * rate_hz
    return rate_hz, np.concatenate([[0], np.cumsum(np.where(steps > 1.8, np.round(steps), 1))])


def _write_events(recording: Recording, header: Path, file_times_s: Array, holes_s: Array) -> list[str]:
    """Write a run's events table and its sidecar, and return a note if selections were left out.

    A sidecar holds one set of codes, so selections with others, as when asleep, are left out. The rest keep their
    numbers.
    """
    paradigm = recording.paradigm
    events = [(start_s, end_s - start_s, "BAD_missing\tn/a\tn/a\tn/a") for start_s, end_s in holes_s]
    tables = [
        (each, *paradigm.to_table(each.stimuli, each.decided.get("seconds", each.stimuli.length_s)))
        for each in recording.selections
    ]
    codes = json.loads(Counter(json.dumps(own) for _, _, own in tables).most_common(1)[0][0])
    kept = {number: each for number, each in enumerate(tables, 1) if json.dumps(each[2]) == json.dumps(codes)}
    for number, (selection, rows, _) in kept.items():
        target = spreadsheet_safe(name_of(recording, selection.target) or "n/a")
        for row in rows:
            at_s = np.interp(row.onset_s, recording.stamps_s, file_times_s)
            keys = spreadsheet_safe(" ".join(recording.keys[key] for key in sorted(row.keys)) or "n/a")
            events.append((at_s, row.duration_s, f"{paradigm.events[0]}\t{number}\t{keys}\t{target}"))
    lines = ["\t".join(["onset", "duration", *_COLUMNS])]
    lines += [f"{at_s:.6f}\t{length_s:.6f}\t{rest}" for at_s, length_s, rest in sorted(events, key=itemgetter(0))]
    presentation = {"SoftwareName": "speller", "paradigm": paradigm.name, "keys": recording.keys, **codes}
    if recording.columns:
        presentation["shape"] = (len(recording.keys) // recording.columns, recording.columns)
    sidecar = {name: {"Description": text} for name, text in _COLUMNS.items()} | {"StimulusPresentation": presentation}
    stem = header.name.removesuffix("_eeg.vhdr")
    header.with_name(f"{stem}_events.tsv").write_text("\n".join(lines) + "\n", "utf-8", newline="\n")
    header.with_name(f"{stem}_events.json").write_text(json.dumps(sidecar, indent=1), "utf-8")
    others = counted(len(tables) - len(kept), "selection")
    return [f"events.tsv lacks {others} with other stimuli, which selections.csv lists."] * (len(kept) < len(tables))


def _selection_rows(recording: Recording, anonymous: bool) -> Iterator[dict[str, Any]]:
    run = recording.marker("run")
    hidden = ("text", *(("key", "name") if run.get("task") == "spell" else ())) if anonymous else ()
    for number, selection in enumerate(recording.selections, 1):
        row = {name: selection.decided.get(name) for name in _TABLE[7:] if name not in hidden}
        onset_s = round(selection.stimuli.onset_s - float(recording.stamps_s[0]), 4)
        about = {"task": run.get("task"), "simulated": run.get("simulated"), "selection": number, "onset_s": onset_s}
        yield about | {"target": name_of(recording, selection.target)} | row


def _write_root(root: Path, subjects: dict[str, str], anonymous: bool) -> None:
    names = {subject: "n/a" if anonymous else spreadsheet_safe(name or "n/a") for name, subject in subjects.items()}
    rows = "".join(f"sub-{subject}\t{name}\n" for subject, name in names.items())
    description = {"Name": "Speller recordings", "BIDSVersion": "1.9.0", "DatasetType": "raw"}
    files = {
        "participants.tsv": f"participant_id\tname\n{rows}",
        "participants.json": json.dumps({"name": {"Description": "The name of the person's profile"}}),
        "dataset_description.json": json.dumps(description, indent=1),
        ".bidsignore": "selections.csv\n",
        "README": "EEG from people using a speller. Each events.tsv has a row for every stimulus, "
        "and selections.csv a row for every selection, with whether its EEG was simulated.\n",
    }
    for name, text in files.items():
        (root / name).write_text(text, "utf-8", newline="\n")
