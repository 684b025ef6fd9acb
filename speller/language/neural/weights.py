"""A model's weights. Those that are stored in 16-bit brain floats stay so in memory, which halves it."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Weights = NDArray[Any]  # float32, or uint32 that hold a brain float of each half of a matrix's columns
_KINDS = {"F32": "<f4", "F16": "<f2", "BF16": "<u2"}
_UPPER = 0xFFFF0000
_WIDENED_ROWS = 512  # at a time, so that they stay in the processor's cache
_FEW_ROWS, _BLOCK = 10, 64


def read(path: Path) -> dict[str, Weights]:
    """Read a safetensors file's tensors, by name.

    The safetensors library cannot give NumPy its brain floats, which are the upper half of a float32.
    """
    with path.open("rb") as file:
        index = json.loads(file.read(int.from_bytes(file.read(8), "little")))
        start, found = file.tell(), {}
        for name, about in ((name, about) for name, about in index.items() if name != "__metadata__"):
            file.seek(start + about["data_offsets"][0])
            values = np.fromfile(file, _KINDS[about["dtype"]], int(np.prod(about["shape"]))).reshape(about["shape"])
            found[name] = _packed(values) if about["dtype"] == "BF16" else values.astype(np.float32)
    return found


def widened(rows: Weights) -> Floats:
    """Return rows of a matrix as float32."""
    return rows if rows.dtype == np.float32 else np.hstack([rows << 16, rows & _UPPER]).view(np.float32)


def times(x: Floats, weights: Weights) -> Floats:
    """Return x @ weights.T."""
    if weights.dtype == np.float32:
        return _times(x, weights)
    (left, right), parts = np.hsplit(x, 2), []
    space = np.empty_like(weights[:_WIDENED_ROWS])
    for start in range(0, len(weights), _WIDENED_ROWS):
        rows = weights[start : start + _WIDENED_ROWS]
        part = _times(left, np.left_shift(rows, 16, out=space[: len(rows)]).view(np.float32))
        parts.append(part + _times(right, np.bitwise_and(rows, _UPPER, out=space[: len(rows)]).view(np.float32)))
    return np.hstack(parts)


def _times(x: Floats, weights: Floats) -> Floats:
    """For a few rows, most time goes on fetching the weights, so each block serves all while cached."""
    if len(x) > _FEW_ROWS or len(weights) % _BLOCK:
        return np.asarray((weights @ x.T).T)
    blocks = weights.reshape(-1, 1, _BLOCK, weights.shape[1]) @ np.ascontiguousarray(x)[:, :, None]
    return np.asarray(blocks[..., 0].swapaxes(0, 1).reshape(len(x), -1))


def _packed(bits: NDArray[np.uint16]) -> Weights:
    if bits.ndim != 2 or bits.shape[1] % 2:
        return np.left_shift(bits, 16, dtype="<u4").view("<f4")
    return np.stack(np.hsplit(bits, 2), axis=-1).reshape(bits.shape).view("<u4")
