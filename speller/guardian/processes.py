"""Ends processes that no longer answer."""

import os
from contextlib import suppress

import psutil


def kill_family(pid: int) -> None:
    """Kill a process and all that it started, except this process and what it started itself."""
    safe = {each.pid for each in _family(os.getpid(), skipped=pid)}
    for process in _family(pid):
        if process.pid not in safe:
            with suppress(psutil.Error):
                process.kill()


def is_running(pid: int) -> bool:
    """Return whether that process exists and has not ended."""
    with suppress(psutil.Error):
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    return False


def _family(pid: int, skipped: int | None = None) -> list[psutil.Process]:
    """Return a process with its descendants, less the branch that begins at `skipped`."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        children = [child.pid for child in process.children() if child.pid != skipped]
        return [process, *(each for child in children for each in _family(child, skipped))]
    return []
