"""A recording's samples, gathered piece by piece. Long ones stay on disk."""

import tempfile
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

import numpy as np

from stimuli.errors import SpellerError

MOST_SAMPLES = 30_000_000  # of each channel: their stamps are held in memory
PIECE_VALUES = 2**22
_IN_MEMORY_BYTES = 2**28


class Spooled:
    """Samples in a temporary file, as float32 shaped (samples, channels). A slice of rows gives an array."""

    def __init__(self, file: IO[bytes], rows: int, channels: int) -> None:
        self._file, self.shape, self._lock = file, (rows, channels), threading.Lock()

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, rows: slice) -> np.ndarray:
        start, stop, _ = rows.indices(len(self))
        width = 4 * self.shape[1]
        with self._lock:
            self._file.seek(start * width)
            data = self._file.read(max(0, stop - start) * width)
        return np.frombuffer(data, np.float32).reshape(-1, self.shape[1])

    def __del__(self) -> None:
        self._file.close()


Samples = np.ndarray[Any, Any] | Spooled


def gathered(pieces: Iterable[np.ndarray], source: Path) -> Samples:
    """Join pieces (samples, channels) as float32: into an array, or above 256 MB into a temporary file."""
    file, rows, channels = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES), 0, 1  # noqa: SIM115
    for piece in pieces:
        rows, channels = rows + len(piece), piece.shape[1]
        check_length(rows, source)
        try:
            with np.errstate(over="ignore"):
                file.write(np.ascontiguousarray(piece, np.float32).tobytes())
        except OSError as error:
            raise SpellerError(f"{source} needs more room in {tempfile.gettempdir()} to be read. Free some.") from error
    spooled = Spooled(file, rows, channels)
    return spooled if 4 * rows * channels > _IN_MEMORY_BYTES else spooled[:].copy()


def check_length(rows: int, source: Path) -> None:
    """Refuse a recording of more than MOST_SAMPLES samples."""
    if rows > MOST_SAMPLES:
        raise SpellerError(f"{source} has over {MOST_SAMPLES:,} samples, more than the speller takes. Split it.")
