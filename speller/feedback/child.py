"""A function in a process of its own, for work that may crash or hang, or that would delay a frame."""

import os
import signal
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

import psutil

from stimuli.child_process import start_with_pipe
from stimuli.errors import SpellerError


class ChildFailed(Exception):
    """The process has ended, has hung, or has met an error that it could not explain."""


class Child:
    """Runs `serve(pipe, *arguments)` at low priority. The process ends when this object or this program does."""

    def __init__(self, serve: Callable[..., None], *arguments: object, niceness: int) -> None:
        self.process, self._pipe = start_with_pipe(_run, serve, arguments, niceness)
        self.close = weakref.finalize(self, _end, self.process)

    def send(self, message: object) -> None:
        """Send a message. If the process has ended, the next `receive` says so."""
        with suppress(OSError):
            self._pipe.send(message)

    def has_news(self, patience_s: float) -> bool:
        """Wait at most `patience_s`, and return whether `receive` would return or raise at once."""
        try:
            return self._pipe.poll(patience_s)
        except OSError:
            return True

    def receive(self, patience_s: float) -> Any:
        """Return the next message. A `SpellerError` in the process is raised here, and all else as `ChildFailed`."""
        try:
            message = self._pipe.recv() if self.has_news(patience_s) else ChildFailed("it hung")
        except (EOFError, OSError):
            message = ChildFailed("its process ended")
        if isinstance(message, Exception):
            self.close()
            raise message
        return message


def _end(process: BaseProcess) -> None:
    process.kill()
    process.join(1)


def _run(pipe: Connection, serve: Callable[..., None], arguments: tuple[object, ...], niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # sound drivers and runtimes chatter there
    if sys.platform == "win32":
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(niceness)
    try:
        serve(pipe, *arguments)
    except Exception as error:
        with suppress(OSError):
            pipe.send(
                SpellerError(str(error)) if isinstance(error, SpellerError) else ChildFailed(type(error).__name__)
            )
    os._exit(0)  # a sound driver that hangs must not keep the process, and with it the microphone
