"""Holds off suspend and the screen lock, which nobody who cannot move could undo."""

from collections.abc import Iterator
from contextlib import contextmanager

from wakepy import keep

MAY_SLEEP = "This desktop does not let the speller hold off suspend and the screen lock. Turn both off in its settings."


@contextmanager
def staying_awake() -> Iterator[bool]:
    """Keep the computer awake within the block, and yield whether the system agreed."""
    with keep.presenting(on_fail="pass") as mode:
        yield bool(mode.active)
