"""Keeps the recordings of daily use within their limit. No other recording is ever deleted unasked."""

from contextlib import suppress
from pathlib import Path

STEM = "daily"  # ends their names; calibrations, studies and all that earlier releases stored have others


def bytes_used(folder: Path) -> int:
    """Return the size of the daily recordings in a folder of recordings."""
    return sum(_sizes(folder).values())


def make_room(current: Path, limit_bytes: float) -> bool:
    """Delete the oldest daily recordings until all fit the limit. Returns whether the current one may go on."""
    sizes = _sizes(current.parent)
    for path in [each for each in sizes if each != current]:
        if sum(sizes.values()) > limit_bytes:
            with suppress(OSError):
                path.unlink()
                del sizes[path]
    return sizes.get(current, 0) < limit_bytes


def _sizes(folder: Path) -> dict[Path, int]:
    """Return the size of each daily recording, oldest first."""
    sizes = {}
    for path in sorted(folder.glob(f"*-{STEM}.xdf")):
        with suppress(OSError):
            sizes[path] = path.stat().st_size
    return sizes
