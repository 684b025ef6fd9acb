"""XDF files: our own recordings, LabRecorder's recordings of our runs, and anybody else's."""

import base64
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from speller.acquisition.channels import Montage, check_size
from speller.acquisition.lsl import MARKER_STREAM
from speller.acquisition.stamps import steadied, true_rate_hz
from speller.decoding.trial import Array
from speller.loop.showing import Marker
from speller.storage import disk, markers, models
from speller.storage.formats.xdf_chunks import MAGIC, Chunks
from speller.storage.formats.xdf_streams import Stream, read_streams
from speller.storage.recorder import EEG_STREAM, MODEL_STREAM
from speller.storage.recording import Recording
from speller.storage.samples import check_length, gathered
from speller.textfiles import counted, decoded
from stimuli.errors import SpellerError

_EEG_TYPES = ("eeg", "exg")
_OVERLAP_S = 2.0  # parts that share more ran at once
_UNSURE = "No stamp shows how much the damage took, so times that count from the first sample may be off after it."
_SAME_CLOCK_S = 60.0  # markers further than this from all EEG are on another clock


def read_xdf(path: Path) -> Recording:
    """Read an XDF file's EEG and events, and a speller run's selections and models if it holds one."""
    with path.open("rb") as handle:
        if handle.read(len(MAGIC)) != MAGIC:
            raise SpellerError(
                f"{path} does not begin as an XDF file does. Check that it is the right file, and whole."
            )
        file = Chunks(handle)
        streams = read_streams(file)
        recording = _eeg(streams, file, path)
    own, unread = _own_markers(streams)
    others = [each for each in streams if each.is_events and each.name not in (MARKER_STREAM, MODEL_STREAM)]
    events = [(time_s, decoded(row[0])) for stream in others for time_s, row in _rows([stream])]
    events += [(time_s, marker["event"]) for time_s, marker in own]
    if file.damaged or unread:
        recording = recording.noting(
            f"The file is damaged in {counted(file.damaged + unread, 'place')}. The rest was read."
        )
    return _with_run(replace(recording, events=sorted(events)), own, streams)


def _eeg(streams: Sequence[Stream], file: Chunks, path: Path) -> Recording:
    """Return the best EEG stream as a recording. One that was restarted comes in parts, which are joined."""
    best = _best_stream(streams, path, file.damaged)
    twins = [
        s
        for s in streams
        if s.count and (s.name, s.type, s.rate_hz, s.labels) == (best.name, best.type, best.rate_hz, best.labels)
    ]
    check_length(sum(each.count for each in twins), path)
    rate_hz = best.rate_hz if best.name == EEG_STREAM else true_rate_hz(best.local_stamps_s(), best.rate_hz)
    parts = _in_turn([(each, *_times_s(each, rate_hz)) for each in twins])
    samples = gathered((piece for stream, times_s, _ in parts for piece in _last(len(times_s), stream, file)), path)
    montage = Montage.find(best.labels, samples[: round(10 * rate_hz)].astype(float))
    recording = Recording(path, np.concatenate([times_s for _, times_s, _ in parts]), samples, rate_hz, montage)
    used = [stream for stream, _, _ in parts]
    left = [s for s in streams if s.count and s.type.lower() in _EEG_TYPES and not any(s is each for each in used)]
    return recording.noting(
        *(note for _, _, notes in parts for note in notes),
        *[_UNSURE] * any(stream.unsure for stream in used),
        *[f"'{best.name}' was restarted; its {len(parts)} parts are joined."] * (len(parts) > 1),
        *(f"'{best.name}' was read, and not the other EEG stream '{s.name}' ({s.count} samples)." for s in left),
    )


def _times_s(stream: Stream, rate_hz: float) -> tuple[Array, list[str]]:
    stamps_s = stream.local_stamps_s()
    steps_s = np.diff(stamps_s)
    if stream.name == EEG_STREAM and (steps_s > 0).all() and np.ptp(stamps_s) < 1e7:  # as the decoder had them
        return stamps_s, []
    return steadied(stamps_s, rate_hz)


def _in_turn(parts: list[tuple[Stream, Array, list[str]]]) -> list[tuple[Stream, Array, list[str]]]:
    """Return the parts in order of time.

    Of those that ran at once, the longest is kept; a slight overlap is cut from the later one.
    """
    kept: list[tuple[Stream, Array, list[str]]] = []
    for part in sorted(parts, key=lambda part: -len(part[1])):
        shared_s = (min(part[1][-1], other[1][-1]) - max(part[1][0], other[1][0]) for other in kept)
        if all(each_s < min(_OVERLAP_S, np.ptp(part[1]) / 3) for each_s in shared_s):
            kept.append(part)
    kept.sort(key=lambda part: part[1][0])
    ends_s = [-np.inf, *(times_s[-1] for _, times_s, _ in kept)]
    return [(stream, times_s[times_s > end_s], notes) for (stream, times_s, notes), end_s in zip(kept, ends_s)]


def _last(count: int, stream: Stream, file: Chunks) -> Iterator[np.ndarray]:
    surplus = stream.count - count
    for values in stream.values(file):
        yield values[surplus:]
        surplus = max(0, surplus - len(values))


def _best_stream(streams: Sequence[Stream], path: Path, damaged: int) -> Stream:
    numeric = [each for each in streams if each.kind is not None and each.count]
    regular = [each for each in numeric if each.rate_hz or each.type.lower() in _EEG_TYPES]
    has_eeg = any(each.type.lower() in _EEG_TYPES for each in regular)
    if not has_eeg and damaged > sum(len(each.chunks) for each in regular):
        raise SpellerError(f"{path} is damaged: most of it cannot be read, likely for a bad header. Use another copy.")
    if not regular:
        raise SpellerError(f"{path} holds no stream of regularly sampled numbers, so no EEG. Choose another file.")
    best = max(regular, key=lambda s: (s.type.lower() in _EEG_TYPES, s.rate_hz > 0, s.count * len(s.labels)))
    check_size(len(best.labels), best.rate_hz, f"'{best.name}' in {path}")
    return best


def _own_markers(streams: Sequence[Stream]) -> tuple[list[tuple[float, Marker]], int]:
    """Return the speller's markers that can be read, and how many cannot."""
    rows, found = _rows([each for each in streams if each.name == MARKER_STREAM]), []
    for time_s, row in rows:
        try:
            marker = json.loads(row[0])
            found.append((time_s, marker | {"event": str(marker["event"])}))
        except (ValueError, KeyError, TypeError, RecursionError):
            continue
    return found, len(rows) - len(found)


def _with_run(recording: Recording, own: list[tuple[float, Marker]], streams: Sequence[Stream]) -> Recording:
    run = next((marker for _, marker in own if marker["event"] == "run"), None)
    if run is None:
        return recording.noting(*["The marker `run` is missing, so the speller's markers cannot be read."] * bool(own))
    disk.check_format(run, recording.path)
    _check_one_clock(recording, np.array([time_s for time_s, _ in own]))
    same_source = len(run["channels"]) == len(recording.montage.names)
    found, spoiled = markers.selections(own, run["keys"])
    within = [each for each in found if recording.stamps_s[0] - 1 < each.stimuli.onset_s < recording.stamps_s[-1]]
    recording = replace(
        recording,
        montage=Montage(tuple(run["channels"]), tuple(run["eeg"])) if same_source else recording.montage,
        keys=tuple(run["keys"]),
        columns=run["columns"],
        selections=within,
        markers=own,
    )
    notes = [f"{spoiled} markers make no sense, and were skipped."] * bool(spoiled)
    notes += [f"{len(found) - len(within)} selections lie outside the EEG, and are left out."] * (
        len(within) < len(found)
    )
    return _with_models(recording.noting(*notes), streams)


def _check_one_clock(recording: Recording, times_s: Array) -> None:
    apart_s = np.abs(times_s - np.clip(times_s, recording.stamps_s[0], recording.stamps_s[-1])).min()
    if apart_s > _SAME_CLOCK_S:
        raise SpellerError(
            f"In {recording.path} the EEG and the markers are on different clocks, {apart_s:.0f} s apart. Use the "
            "speller's own recording of that run, and have the amplifier's program stamp by the LSL clock."
        )


def _with_models(recording: Recording, streams: Sequence[Stream]) -> Recording:
    for _, (role, data) in _rows([each for each in streams if each.name == MODEL_STREAM]):
        try:
            recording.models[decoded(role)] = models.from_bytes(base64.b64decode(data), recording.path)
        except (ValueError, SpellerError):
            recording = recording.noting(f"The {decoded(role)} that the run began with is damaged, and left out.")
    return recording


def _rows(streams: Sequence[Stream]) -> list[tuple[float, list[bytes]]]:
    return [row for stream in streams for row in zip(stream.local_stamps_s().tolist(), stream.texts)]
