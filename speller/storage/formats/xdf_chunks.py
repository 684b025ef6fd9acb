"""The chunks of an XDF file, read one at a time. After damage, reading goes on at the next sound chunk.

pyxdf holds a whole file in memory, and after a bad byte finds its way only where there are boundary chunks.
"""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from speller.decoding.trial import Array

MAGIC = b"XDF:"
FILE_HEADER, STREAM_HEADER, SAMPLES, CLOCK_OFFSET, BOUNDARY, STREAM_FOOTER = range(1, 7)
BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_LONGEST_CHUNK = 2**30
_SEARCH_BYTES = 2**20
_CHAIN = 3  # so many heads that lead to each other do not occur by chance
_HEAD = re.compile(rb"(?=(?:\x01.|\x04.{4}|\x08.{4}\x00{4})[\x02-\x06]\x00)", re.DOTALL)


class Chunk(NamedTuple):
    """A chunk's kind, and the byte offsets of its content."""

    tag: int
    start: int  # of its content, in the file
    end: int


class Chunks:
    """The chunks of an open XDF file, which can be iterated over and read."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._size = file, file.seek(0, 2)
        self.damaged = 0  # places at which something had to be skipped

    def __iter__(self) -> Iterator[Chunk]:
        """Yield each sound chunk. A run that was killed may have left half a chunk at the end, which is no damage."""
        at: int | None = len(MAGIC)
        while at is not None and at < self._size:
            chunk = self._head(at)
            if chunk and self._leads_on(at, 2):
                yield chunk
                at = chunk.end
                continue
            at = self._next_sound(at + 1)
            if chunk and chunk.end <= (at or self._size):  # the bad byte is in the next head, and not in this one
                yield chunk
            self.damaged += at is not None

    def content(self, chunk: Chunk, most: int = _LONGEST_CHUNK) -> bytes:
        """Read a chunk's content, or its first `most` bytes."""
        self._file.seek(chunk.start)
        return self._file.read(min(most, chunk.end - chunk.start))

    def _head(self, at: int) -> Chunk | None:
        self._file.seek(at)
        data = self._file.read(11)
        if not data or data[0] not in (1, 4, 8) or len(data) < data[0] + 3:
            return None
        length, tag = (int.from_bytes(part, "little") for part in (data[1 : 1 + data[0]], data[1 + data[0] :][:2]))
        start = at + 1 + data[0]
        sound = 2 <= length <= min(_LONGEST_CHUNK, self._size - start) and FILE_HEADER <= tag <= STREAM_FOOTER
        return Chunk(tag, start + 2, start + length) if sound else None

    def _leads_on(self, at: int, heads: int) -> bool:
        for _ in range(heads):
            if (chunk := self._head(at)) is None:
                return at == self._size
            at = chunk.end
        return True

    def _next_sound(self, at: int) -> int | None:
        for start in range(at, self._size, _SEARCH_BYTES):
            self._file.seek(start)
            for match in _HEAD.finditer(self._file.read(_SEARCH_BYTES + 11)):
                if self._leads_on(start + match.start(), _CHAIN):
                    return start + match.start()
        return None


def numbers(content: bytes, kind: np.dtype, channels: int) -> tuple[Array, np.ndarray]:
    """Return a samples chunk's stamps, NaN where left out, and its values as (samples, channels).

    Raises ValueError on a damaged one.
    """
    count, at = _counted(content, 4)
    width = kind.itemsize * channels
    if len(content) - at == count * (9 + width):
        rows = np.frombuffer(
            content, np.dtype([("size", "u1"), ("stamp", "<f8"), ("values", kind, (channels,))]), -1, at
        )
        if (rows["size"] == 8).all():
            return rows["stamp"].copy(), rows["values"]
    stamps, parts = [], []
    for _ in range(min(count, len(content))):
        stamp, at = _stamp(content, at)
        stamps.append(stamp)
        parts.append(content[at : (at := at + width)])
    if at != len(content):
        raise ValueError("the samples do not fill their chunk")
    return np.array(stamps), np.frombuffer(b"".join(parts), kind).reshape(count, channels)


def strings(content: bytes, channels: int) -> tuple[Array, list[list[bytes]]]:
    """Return a samples chunk's stamps, NaN where left out, and its rows of strings.

    Raises ValueError on a damaged one.
    """
    count, at = _counted(content, 4)
    stamps, rows = [], list[list[bytes]]()
    for _ in range(min(count, len(content))):
        stamp, at = _stamp(content, at)
        stamps.append(stamp)
        rows.append([])
        for _ in range(channels):
            length, at = _counted(content, at)
            rows[-1].append(content[at : (at := at + length)])
    if at != len(content):
        raise ValueError("the strings do not fill their chunk")
    return np.array(stamps), rows


def _counted(content: bytes, at: int) -> tuple[int, int]:
    if content[at : at + 1] not in (b"\x01", b"\x04", b"\x08"):
        raise ValueError("a length has no sound size")
    end = at + 1 + content[at]
    return int.from_bytes(content[at + 1 : end], "little"), end


def _stamp(content: bytes, at: int) -> tuple[float, int]:
    if content[at : at + 1] == b"\x00":
        return np.nan, at + 1
    if content[at : at + 1] != b"\x08" or at + 9 > len(content):
        raise ValueError("a stamp has no sound size")
    return struct.unpack_from("<d", content, at + 1)[0], at + 9
