"""Records a run to XDF as it goes, from a thread of its own."""

import base64
import json
import math
import os
import shutil
import struct
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from speller.acquisition.lsl import MARKER_STREAM
from speller.acquisition.quality import assumed_unit
from speller.acquisition.source import Source
from speller.decoding.trial import Array
from speller.home import for_owner_alone
from speller.loop.showing import Marker
from speller.storage import daily_recordings
from speller.storage.formats import xdf_chunks as xdf

EEG_STREAM, MODEL_STREAM = "speller-eeg", "speller-models"
RESERVE_BYTES = 200 * 2**20  # left for the text, the profile and the system
DISK_FULL = "The disk is nearly full, so the EEG is no longer recorded. Spelling goes on; free some space."
OVER_LIMIT = "Recording has stopped at its limit. Spelling goes on, and the next start records again."
_PRUNE_EVERY_S = 30.0
_EEG, _MARKERS, _MODELS = 1, 2, 3
_FLUSH_S = 0.25
_Channel = tuple[str, str, str]  # label, type and unit


class Recorder:
    """Writes a run's EEG, markers and models to a new XDF file, four times a second.

    `limit_bytes` is for daily use, whose oldest recordings give way. `notice` says why it no longer records.
    """

    def __init__(self, path: Path, source: Source, limit_bytes: float | None = None) -> None:
        self.path, self.notice = path, ""
        self._limit_bytes, self._pruned_s = limit_bytes, -math.inf
        channels = _described(source)
        self._spans = {stream: _Span() for stream in (_EEG, _MARKERS, _MODELS)}
        self._sample = np.dtype([("size", "u1"), ("stamp", "<f8"), ("values", "<f4", (len(channels),))])
        self._eeg: deque[tuple[Array, Array]] = deque()
        self._chunks: deque[bytes] = deque([xdf.MAGIC, _chunk(xdf.FILE_HEADER, _xml("<version>1.0</version>"))])
        self._chunks.append(_header(_EEG, EEG_STREAM, "EEG", channels, source.rate_hz, "float32"))
        self._chunks.append(_header(_MARKERS, MARKER_STREAM, "Markers", [("json", "Marker", "none")], 0, "string"))
        self._chunks.append(
            _header(_MODELS, MODEL_STREAM, "Models", [("role", "Misc", "none"), ("npz", "Misc", "none")], 0, "string")
        )
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="recorder", daemon=True)
        self._thread.start()

    def eeg(self, stamps_s: Array, samples: Array) -> None:
        """Queue raw samples, shaped (samples, channels), with their stamps."""
        if not self.notice:
            self._eeg.append((stamps_s, samples))

    def marker(self, time_s: float, marker: Marker) -> None:
        """Queue a marker, as JSON."""
        self._strings(_MARKERS, time_s, json.dumps(marker, ensure_ascii=False).encode())

    def model(self, time_s: float, role: str, data: bytes) -> None:
        """Queue a model's .npz bytes under its role, such as `calibration` or `history`."""
        self._strings(_MODELS, time_s, role.encode(), base64.b64encode(data))

    def close(self) -> None:
        """Write what is queued and the footers, waiting up to 30 s for that."""
        self._closed.set()
        self._thread.join(30)

    def _strings(self, stream: int, time_s: float, *values: bytes) -> None:
        if self._thread.is_alive() and not self.notice:
            self._spans[stream].add([time_s])
            body = b"".join(struct.pack("<BI", 4, len(value)) + value for value in values)
            self._chunks.append(_chunk(xdf.SAMPLES, struct.pack("<IBIBd", stream, 4, 1, 8, time_s) + body))

    def _serve(self) -> None:
        try:
            with open(self.path, "xb", opener=for_owner_alone) as file:
                closed = False
                while not closed:
                    closed = self._closed.wait(_FLUSH_S)
                    file.write(self._pending())
                    file.flush()
                    os.fsync(file.fileno())
                file.write(b"".join(span.footer(stream) for stream, span in self._spans.items()))
        except OSError as error:
            self.notice = f"Recording has stopped: {error.strerror}. Spelling goes on; check the disk."

    def _check_room(self) -> None:
        if self._limit_bytes is not None and time.monotonic() > self._pruned_s + _PRUNE_EVERY_S:
            self._pruned_s = time.monotonic()
            if not daily_recordings.make_room(self.path, self._limit_bytes):
                self.notice = OVER_LIMIT
        with suppress(OSError):
            if shutil.disk_usage(self.path.parent).free < RESERVE_BYTES:
                self.notice = DISK_FULL

    def _pending(self) -> bytes:
        self._check_room()
        chunks = [self._chunks.popleft() for _ in range(len(self._chunks))]
        pieces = [self._eeg.popleft() for _ in range(len(self._eeg))]
        if pieces and not self.notice:
            stamps_s, values = (np.concatenate(part) for part in zip(*pieces))
            self._spans[_EEG].add(stamps_s)
            samples = np.empty(len(stamps_s), self._sample)
            samples["size"], samples["stamp"], samples["values"] = 8, stamps_s, values
            for start in range(0, len(samples), 32):  # small chunks, so that a cut file loses little
                part = samples[start : start + 32]
                chunks.append(_chunk(xdf.SAMPLES, struct.pack("<IBI", _EEG, 4, len(part)) + part.tobytes()))
        return b"".join(chunks) + (_chunk(xdf.BOUNDARY, xdf.BOUNDARY_MARK) if chunks else b"")


class _Span:
    """What a stream's footer says of it."""

    def __init__(self) -> None:
        self._first_s, self._last_s, self._count = 0.0, 0.0, 0

    def add(self, stamps_s: Sequence[float] | Array) -> None:
        self._first_s = self._first_s if self._count else float(stamps_s[0])
        self._last_s, self._count = float(stamps_s[-1]), self._count + len(stamps_s)

    def footer(self, stream: int) -> bytes:
        fields = (
            f"<first_timestamp>{self._first_s}</first_timestamp><last_timestamp>{self._last_s}</last_timestamp>"
            f"<sample_count>{self._count}</sample_count>"
            "<clock_offsets><offset><time>0</time><value>0</value></offset></clock_offsets>"
        )
        return _chunk(xdf.STREAM_FOOTER, struct.pack("<I", stream) + _xml(fields))


def _described(source: Source) -> list[_Channel]:
    """Return each channel's label, type and unit. The unit is the one that is assumed from the EEG's size."""
    eeg = source.montage.eeg
    unit = assumed_unit(source.recent_eeg(5.0), source.rate_hz)[0] if eeg else ""
    return [(name, "EEG", unit) if name in eeg else (name, "Misc", "unknown") for name in source.montage.names]


def _chunk(tag: int, content: bytes) -> bytes:
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def _xml(fields: str) -> bytes:
    return f'<?xml version="1.0"?><info>{fields}</info>'.encode()


def _header(stream: int, name: str, kind: str, channels: Sequence[_Channel], rate_hz: float, values: str) -> bytes:
    """Return a stream's header chunk, with a clock offset of zero, since every stamp is already on one clock."""
    labels = "".join(
        f"<channel><label>{escape(label)}</label><type>{what}</type><unit>{unit}</unit></channel>"
        for label, what, unit in channels
    )
    fields = (
        f"<name>{name}</name><type>{kind}</type><channel_count>{len(channels)}</channel_count>"
        f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{values}</channel_format>"
        f"<desc><channels>{labels}</channels></desc>"
    )
    offset = _chunk(xdf.CLOCK_OFFSET, struct.pack("<Idd", stream, 0, 0))
    return _chunk(xdf.STREAM_HEADER, struct.pack("<I", stream) + _xml(fields)) + offset
