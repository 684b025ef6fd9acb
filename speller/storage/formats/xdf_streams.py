"""The streams of an XDF file, each with its stamps on the recording computer's clock."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

import numpy as np
from scipy import stats

from speller.decoding.trial import Array
from speller.storage.formats import xdf_chunks
from speller.storage.formats.xdf_chunks import Chunk, Chunks
from speller.textfiles import decoded

_KINDS = {"int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8", "float32": "<f4", "double64": "<f8"}
_RESET_S = 1.0  # a clock offset that changes by more belongs to a sender that was restarted
_FITTED_OFFSETS = 400


@dataclass
class Stream:
    """One stream of an XDF file: its header, its stamps, and where its samples lie."""

    name: str
    type: str
    rate_hz: float
    kind: np.dtype | None  # None: strings
    labels: list[str]
    chunks: list[Chunk] = field(default_factory=list)
    offsets: list[tuple[int, float, float]] = field(default_factory=list)  # place in the file, time, offset
    stamps: list[Array] = field(default_factory=list)  # for each chunk
    texts: list[list[bytes]] = field(default_factory=list)
    unsure: bool = False  # whether samples may be lost where no stamp shows it
    _damaged: int = 0

    @property
    def is_events(self) -> bool:
        """Whether it holds events: strings, or numbers without a regular rate."""
        return self.kind is None or not self.rate_hz

    @property
    def count(self) -> int:
        """The number of its samples."""
        return sum(map(len, self.stamps))

    def values(self, file: Chunks) -> Iterator[np.ndarray]:
        """Read a numeric stream's values lazily, as one array (samples, channels) for each chunk."""
        assert self.kind is not None
        return (xdf_chunks.numbers(file.content(chunk), self.kind, len(self.labels))[1] for chunk in self.chunks)

    def local_stamps_s(self) -> Array:
        """Return all stamps on the recording computer's clock.

        Each chunk is moved by the clock line that lies nearest to it, in the file and then in time.
        """
        lines = [_ClockLine(part) for part in _between_resets(self.offsets)]
        places, moved = np.array([line.place for line in lines]), [np.zeros(0)]
        for chunk, stamps_s in zip(self.chunks, self.stamps):
            after = int(np.searchsorted(places, chunk.start))
            near = lines[max(0, after - 1) : after + 1]
            nearest = np.argmin([line.distance_s(stamps_s) for line in near], axis=0) if near else 0
            moved.append(np.choose(nearest, [line(stamps_s) for line in near]) if near else stamps_s)
        return np.concatenate(moved)

    def take(self, chunk: Chunk, content: bytes, damaged: int) -> None:
        """Add a samples chunk's stamps and events. `damaged` counts the places that were skipped so far."""
        if self.kind is None:
            stamps_s, texts = xdf_chunks.strings(content, len(self.labels))
        else:
            stamps_s, values = xdf_chunks.numbers(content, self.kind, len(self.labels))
            texts = [[f"{value:g}".encode()] for value in values[:, 0]] if self.is_events else []
        self.unsure |= damaged > self._damaged and (not self.stamps or bool(np.isnan(stamps_s[:1]).any()))
        self._damaged = damaged
        for at in np.flatnonzero(np.isnan(stamps_s)):  # a stamp that is left out follows on from the one before
            before_s = stamps_s[at - 1] if at else self.stamps[-1][-1] if self.stamps else 0.0
            stamps_s[at] = before_s + (1 / self.rate_hz if self.rate_hz else 0)
        if len(stamps_s):
            self.chunks.append(chunk)
            self.stamps.append(stamps_s)
            self.texts += texts


class _ClockLine:
    def __init__(self, offsets: Array) -> None:
        places, times_s, values_s = offsets[:: 1 + len(offsets) // _FITTED_OFFSETS].T
        self.place, self._first_s, self._last_s = places[0], times_s[0], times_s[-1]
        self._slope = float(stats.theilslopes(values_s, times_s)[0]) if np.ptp(times_s) > 10 else 0.0
        self._offset_s = float(np.median(values_s - self._slope * (times_s - self._first_s)))

    def __call__(self, stamps_s: Array) -> Array:
        return np.asarray(stamps_s + self._offset_s + self._slope * (stamps_s - self._first_s))

    def distance_s(self, stamps_s: Array) -> Array:
        return np.abs(stamps_s - np.clip(stamps_s, self._first_s, self._last_s))


def _between_resets(offsets: list[tuple[int, float, float]]) -> list[Array]:
    table = np.array(offsets).reshape(-1, 3)
    table = table[np.abs(table).max(axis=1) < 1e11]
    parts = np.split(table, np.flatnonzero(np.abs(np.diff(table[:, 2])) > _RESET_S) + 1)
    return [part for part in parts if len(part) > (len(parts) > 2)]  # a lone one among others is damage


def read_streams(file: Chunks) -> list[Stream]:
    """Read the file's streams, all but the values of regular ones, which `Stream.values` reads when they are wanted."""
    streams, found = dict[bytes, Stream](), list[Stream]()  # a restarted stream may come again under its old number
    for chunk in file:
        if chunk.tag not in (xdf_chunks.STREAM_HEADER, xdf_chunks.SAMPLES, xdf_chunks.CLOCK_OFFSET):
            continue
        content = file.content(chunk)
        try:
            if chunk.tag == xdf_chunks.STREAM_HEADER:
                streams[content[:4]] = _described(content[4:])
                found.append(streams[content[:4]])
            elif chunk.tag == xdf_chunks.SAMPLES:
                streams[content[:4]].take(chunk, content, file.damaged)
            else:
                time_s, offset_s = struct.unpack("<dd", content[4:])
                streams[content[:4]].offsets.append((chunk.start, time_s, offset_s))
        except (KeyError, ValueError, struct.error, ElementTree.ParseError):
            file.damaged += 1
    return found


def _described(header: bytes) -> Stream:
    info = ElementTree.fromstring(decoded(header))
    count, kind = int(info.findtext("channel_count", "")), info.findtext("channel_format", "")
    labels = [each.findtext("label") or each.findtext("name") or "" for each in info.iterfind("desc/channels/channel")]
    if not 0 < count < 2**16:
        raise ValueError("no stream has so many channels")
    return Stream(
        info.findtext("name", ""),
        info.findtext("type", ""),
        float(info.findtext("nominal_srate") or 0),
        None if kind == "string" else np.dtype(_KINDS[kind]),
        labels if len(labels) == count else [""] * count,
    )
