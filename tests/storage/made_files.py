"""One SSVEP session with known times, and writers that put it into other programs' formats."""

import json
import struct
from pathlib import Path

import numpy as np
from scipy import signal

from speller import evaluate

RATE_HZ, CHANNELS = 250, ["O1", "Oz", "O2", "Pz"]
KEYS, HZ = list("ABCD"), [8.2, 9.6, 11.0, 12.4]


def session(stem="a", seed=0):
    """Times and microvolts of eight selections. Writes their event table."""
    times_s = np.arange(36 * RATE_HZ) / RATE_HZ
    eeg = 3 * signal.lfilter([1], [1, -0.95], np.random.default_rng(seed).standard_normal((len(times_s), 4)), axis=0)
    rows = ["onset\tduration\ttrial_type\tselection\ttarget"]
    for number, onset_s in enumerate(range(2, 34, 4)):
        since_s = times_s - onset_s
        wave = np.sin(2 * np.pi * HZ[number % 4] * since_s) * (since_s > 0.1) * (since_s < 3.1)
        eeg += np.outer(wave, [5, 8, 5, 2])
        rows.append(f"{onset_s}\t3\tflicker\t{number}\t{KEYS[number % 4]}")
    Path(f"{stem}_events.tsv").write_text("\n".join(rows))
    sidecar = {"paradigm": "ssvep", "keys": KEYS, "frequencies": HZ, "phases": [0] * 4}
    Path(f"{stem}_events.json").write_text(json.dumps(sidecar))
    return times_s, eeg


def keys_of(path, train=None):
    return "".join(result.key for result in evaluate(path, train))


def write_csv(times_s, eeg, stem="a"):
    header = ",".join(["timestamps", *CHANNELS])
    np.savetxt(f"{stem}_eeg.csv", np.column_stack([times_s + 1.7e9, eeg]), "%.3f", ",", header=header, comments="")
    return Path(f"{stem}_eeg.csv")


def write_edf(eeg, seconds, suffix="edf", note=b""):
    """A record for each of these seconds."""
    kind, width = suffix.upper(), 3 if suffix == "bdf" else 2
    columns = [
        ([*CHANNELS, f"{kind} Annotations"], 16),
        *(
            ([value] * 5, size)
            for value, size in (("", 80), ("uV", 8), (-3276.8, 8), (3276.7, 8), (-32768, 8), (32767, 8), ("", 80))
        ),
        ([RATE_HZ] * 4 + [40], 8),
        ([""] * 5, 32),
    ]
    head = [
        ("X", 80),
        ("X", 80),
        ("01.02.25", 8),
        ("10.00.00", 8),
        (1536, 8),
        (f"{kind}+D", 44),
        (len(seconds), 8),
        (1, 8),
        (5, 4),
    ]
    fields = [*head, *((value, size) for values, size in columns for value in values)]
    data = (b"\xffBIOSEMI" if width == 3 else b"0".ljust(8)) + "".join(
        str(v).ljust(size) for v, size in fields
    ).encode()
    for second in seconds:
        values = np.ascontiguousarray(10 * eeg[second * RATE_HZ :][:RATE_HZ].T, "<i4")
        notes = b"+%d\x14\x14\0" % second + (b"+%d\x14%s\x14\0" % (second, note)) * (
            second == seconds[-1] and bool(note)
        )
        data += values.view("u1").reshape(-1, 4)[:, :width].tobytes() + notes.ljust(40 * width, b"\0")
    Path(f"a_eeg.{suffix}").write_bytes(data)
    return Path(f"a_eeg.{suffix}")


def write_xdf(*streams, tag="label"):
    """Each stream is (name, stamps, samples, clock offset). There are no boundary chunks."""

    def chunk(kind, number, content):
        return struct.pack("<BIHI", 4, len(content) + 6, kind, number) + content

    data, labels = b"XDF:", "".join(f"<channel><{tag}>{name}</{tag}></channel>" for name in CHANNELS)
    for number, (name, stamps, eeg, offset_s) in enumerate(streams, 1):
        about = f"<name>{name}</name><type>EEG</type><channel_count>4</channel_count><nominal_srate>250</nominal_srate>"
        about += f"<channel_format>float32</channel_format><desc><channels>{labels}</channels></desc>"
        data += chunk(2, number, f"<info>{about}</info>".encode()) + chunk(
            4, number, struct.pack("<dd", stamps[0], offset_s)
        )
        for start in range(0, len(stamps), 50):
            rows = [struct.pack("<Bd4f", 8, t, *row) for t, row in zip(stamps[start : start + 50], eeg[start:])]
            data += chunk(3, number, bytes([1, len(rows)]) + b"".join(rows))
    Path("a_eeg.xdf").write_bytes(data)
    return Path("a_eeg.xdf")
