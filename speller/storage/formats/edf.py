"""What MNE leaves out of EDF+ and BDF+: when each record begins, which is how those files show a pause."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller.decoding.trial import Array
from speller.textfiles import decoded

_NOTE = re.compile(rb"([+-]\d+\.?\d*)(?:\x15[\d.]*)?\x14([^\x00]*)\x00")


class Records(NamedTuple):
    """The start times and annotations of an EDF or BDF file's data records."""

    starts_s: Array  # from the first; empty where the file does not say
    events: list[tuple[float, str]]
    missing: int  # that the header promises and the file lacks
    untimed: int  # whose start cannot be read, in a file that may have pauses


def read_records(path: Path) -> Records:
    """Read when each record begins, and the annotations, in seconds from the first record."""
    with path.open("rb") as file:
        head = file.read(256)
        signals, width = int(head[252:256]), 3 if head[0] == 0xFF else 2
        fields = file.read(256 * signals)
        sizes = [width * int(fields[216 * signals + 8 * at :][:8]) for at in range(signals)]
        noted = [at for at in range(signals) if fields[16 * at + 1 :][:14] == b"DF Annotations"]
        count = (path.stat().st_size - file.tell()) // sum(sizes)
        starts_s, events = [], []
        for record in range(count if noted else 0):
            notes = []
            for at in noted:
                file.seek(256 * (signals + 1) + record * sum(sizes) + sum(sizes[:at]))
                notes += _NOTE.findall(file.read(sizes[at]) + b"\0")
            starts_s.append(float(notes[0][0]) if notes and notes[0][1].startswith(b"\x14") else np.nan)
            events += [(float(onset), decoded(text)) for onset, texts in notes for text in texts.split(b"\x14") if text]
    filled_s = _filled(np.array(starts_s), float(head[244:252]))
    first_s = filled_s[0] if len(filled_s) else 0.0
    events = [(onset_s - first_s, text) for onset_s, text in events]
    untimed = int(np.isnan(starts_s).sum()) if head[195:197] == b"+D" else 0
    return Records(filled_s - first_s, events, max(0, int(head[236:244]) - count), untimed)


def _filled(starts_s: Array, each_s: float) -> Array:
    """Return the starts without NaN: a record whose start cannot be read follows on from the one before."""
    known, even_s = np.flatnonzero(np.isfinite(starts_s)), each_s * np.arange(len(starts_s))
    if not len(known):
        return np.zeros(0)
    latest = known[np.maximum(0, np.searchsorted(known, np.arange(len(starts_s)), "right") - 1)]
    return np.asarray(starts_s[latest] - even_s[latest] + even_s)
