"""The program's own log, and the news that the carer must hear. Neither ever holds typed text or an address."""

import io
import logging
import re
import sys
import threading
import traceback
from collections import deque
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Any

from speller.home import for_owner_alone, home

LOG = logging.getLogger("speller")
LOG.addHandler(logging.NullHandler())
_FILE_BYTES, _OLD_FILES = 2**20, 3
_ADDRESS = re.compile(r"\b([a-z][a-z0-9+]*)://\S+", re.IGNORECASE)
_news: deque[str] = deque(maxlen=20)


class LogFile(RotatingFileHandler):
    """A rotating log for its owner alone. It is made on first use, and a full or read-only disk stops nobody."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, maxBytes=_FILE_BYTES, backupCount=_OLD_FILES, encoding="utf-8", delay=True)

    def _open(self) -> io.TextIOWrapper:
        folder = Path(self.baseFilename).parent
        for each in (folder.parent, folder):
            each.mkdir(0o700, parents=True, exist_ok=True)
        return open(self.baseFilename, "a", encoding="utf-8", opener=for_owner_alone)

    def handleError(self, record: logging.LogRecord) -> None:
        """Drop the line. The next one tries the disk again."""

    def close(self) -> None:
        """Close the file, even where its last lines no longer fit on the disk."""
        with suppress(OSError):
            super().close()


class _Discreet(logging.Formatter):
    """Gives a traceback's places and types but not its messages, which may quote the person's text or a token."""

    def format(self, record: logging.LogRecord) -> str:
        """Return the line, with every address cut down to its scheme."""
        record.exc_text = None
        return without_addresses(super().format(record))

    def formatException(self, info: Any) -> str:
        """Return the traceback of the error and of each of its causes."""
        error: BaseException | None = info[1]
        parts: list[str] = []
        while error is not None and len(parts) < 5:
            reason = f": {error.strerror}" if isinstance(error, OSError) and error.strerror else ""
            parts.append(
                f"Traceback:\n{''.join(traceback.format_tb(error.__traceback__))}{type(error).__name__}{reason}"
            )
            error = error.__cause__
        return "\nCaused by:\n".join(parts)


def log_folder() -> Path:
    """Return the folder of the program's logs."""
    return home() / "logs"


def keep_log(role: str) -> None:
    """Log to `ROLE.log` from now on. Each kind of process has its own file, since rotation cannot be shared."""
    for handler in [each for each in LOG.handlers if isinstance(each, LogFile)]:
        LOG.removeHandler(handler)
        handler.close()
    handler = LogFile(log_folder() / f"{role}.log")
    handler.setFormatter(_Discreet("%(asctime)s [%(process)d] %(levelname)s %(message)s"))
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    LOG.propagate = False
    if threading.excepthook is threading.__excepthook__:
        threading.excepthook = lambda failed: LOG.error("A thread failed.", exc_info=failed.exc_value)


def without_addresses(text: str) -> str:
    """Return the text with each URL cut down to its scheme, since the rest may be a token."""
    return _ADDRESS.sub(r"\1://…", text)


def tell_carer(text: str) -> None:
    """Say it on the terminal, and keep it for the guardian, which puts it in the carer's log."""
    _news.append(text)
    LOG.warning(text)
    with suppress(OSError):
        print(text, file=sys.stderr)


def take_news() -> list[str]:
    """Return what `tell_carer` was given since the last call."""
    return [_news.popleft() for _ in range(len(_news))]
