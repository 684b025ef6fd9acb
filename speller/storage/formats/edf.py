"""What MNE leaves out of EDF+ and BDF+: when each record begins, which is how those files show a pause."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller.decoding.trial import Array
from speller.textfiles import decoded

_NOTE = re.compile(rb"([+-]\d+\.?\d*)(?:\x15[\d.]*)?\x14([^\x00]*)\x00")


class Records(NamedTuple):
    starts_s: Array  # from the first; empty where the file does not say
    events: list[tuple[float, str]]
    missing: int  # that the header promises and the file lacks


def read_records(path: Path) -> Records:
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
    known = bool(starts_s) and not np.isnan(starts_s).any()
    first_s = starts_s[0] if known else 0.0
    events = [(onset_s - first_s, text) for onset_s, text in events]
    return Records(np.array(starts_s if known else []) - first_s, events, max(0, int(head[236:244]) - count))
