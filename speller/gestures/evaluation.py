"""Runs the live detector over a recording, and counts what it finds by the recording's markers."""

import math
from collections.abc import Sequence

import numpy as np

from speller.gestures.detector import Detector, Event
from speller.gestures.fitting import Cue, Frames, fit
from speller.gestures.model import GestureModel
from speller.settings.schema import Switch
from speller.storage.recording import Recording
from speller.textfiles import nearest
from stimuli.errors import SpellerError

_LONGEST_CUE_S = 3.0
_CHUNK_S = 1.0


def cues_of(recording: Recording, gesture: str) -> list[Cue]:
    """Return each marker's stretch, which lasts until the next marker, and for the gesture three seconds at most."""
    named = [(time_s, name) for time_s, label in recording.events if (name := label.rpartition("/")[2].strip())]
    starts_s = np.array([*sorted({time_s for time_s, _ in named}), math.inf])
    cues = [Cue(name, time_s, starts_s[np.searchsorted(starts_s, time_s, "right")]) for time_s, name in named]
    return [
        cue._replace(end_s=min(cue.end_s, cue.start_s + _LONGEST_CUE_S)) if cue.name == gesture else cue for cue in cues
    ]


def learn(recording: Recording, gesture: str) -> GestureModel:
    """Learn the gesture from the markers of that name."""
    cues = cues_of(recording, gesture)
    if not cues:
        raise SpellerError(f"{recording.path} has no markers. Give a file in which each gesture is marked by name.")
    if gesture not in (names := sorted({cue.name for cue in cues})):
        raise SpellerError(f"{recording.path} has no marker '{gesture}'. {nearest(gesture, names)}")
    frames = Frames.of(recording.stamps_s, recording.all_samples(), recording.rate_hz, recording.montage)
    return fit(frames, [cue for cue in cues if cue.name == gesture])


def detect(model: GestureModel, recording: Recording) -> list[Event]:
    """Feed the recording's EEG, and none of its markers, to the live detector."""
    try:
        detector = Detector(model, recording.montage, recording.rate_hz, Switch().hold_s)
    except SpellerError as error:
        raise SpellerError(
            f"The gesture was learned on {', '.join(model.channels)}, and {recording.path} has "
            f"{', '.join(recording.montage.names)} at {recording.rate_hz:g} Hz. Give two files of the same amplifier."
        ) from error
    length = round(_CHUNK_S * recording.rate_hz)
    chunks = (slice(start, start + length) for start in range(0, len(recording.stamps_s), length))
    return [
        event for each in chunks for event in detector(recording.stamps_s[each], np.asarray(recording.samples[each]))
    ]


def count(events: Sequence[Event], cues: Sequence[Cue]) -> dict[str, dict[str, int]]:
    """Return for each name in how many of its cues the switch closed, and how many there are."""
    onsets_s = np.array([event.began_s for event in events if event.kind == "onset"])
    counts = {name: {"found": 0, "of": 0} for name in sorted({cue.name for cue in cues})}
    for cue in cues:
        counts[cue.name]["found"] += bool(((onsets_s >= cue.start_s) & (onsets_s < cue.end_s)).any())
        counts[cue.name]["of"] += 1
    return counts
