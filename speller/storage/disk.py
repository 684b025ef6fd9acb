"""Files that are whole whenever the program dies, readable by their owner alone, and versioned."""

import json
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from pydantic import BaseModel, ConfigDict, ValidationError

from stimuli.errors import SpellerError

FORMAT = 2
_RETRIES_S = (0.005, 0.02, 0.05, 0.1, 0.2, 0.4)


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Stored(Part):
    format: int = FORMAT


Document = TypeVar("Document", bound=Stored)


def private_folder(path: Path) -> Path:
    try:
        for folder in (*reversed(path.parents), path):
            if not folder.is_dir():
                folder.mkdir(0o700, exist_ok=True)
    except OSError as error:
        raise SpellerError(
            f"{path} cannot be made: {error.strerror}. Set SPELLER_HOME to a writable folder."
        ) from error
    return path


def write_whole(path: Path, data: bytes) -> None:
    """On return the data is on disk. Until then the old file stands."""
    handle, temporary = tempfile.mkstemp(dir=private_folder(path.parent), prefix=".writing-")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _replace(Path(temporary), path)
    finally:
        Path(temporary).unlink(missing_ok=True)
    if os.name == "posix":  # the new name must reach the disk too
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replace(new: Path, old: Path) -> None:
    """Windows refuses while a reader, a virus scanner or a backup holds either file open."""
    for wait_s in _RETRIES_S:
        with suppress(PermissionError):
            new.replace(old)
            return
        time.sleep(wait_s)
    new.replace(old)


def save(path: Path, document: Stored) -> None:
    write_whole(path, document.model_copy(update={"format": FORMAT}).model_dump_json(indent=1).encode())


def load(path: Path, schema: type[Document]) -> Document:
    """A missing file is an empty document. A bad one is refused and left as it is."""
    try:
        values = json.loads(path.read_bytes()) if path.exists() else {"format": FORMAT}
        check_format(values, path)
        return schema.model_validate(values)
    except (ValueError, RecursionError) as error:
        reason = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
        raise SpellerError(damaged(path, reason)) from error


def check_format(values: Any, source: object) -> None:
    version = values.get("format") if isinstance(values, dict) else None
    if not isinstance(version, int) or version < 1:
        raise SpellerError(damaged(source, "it names no format version"))
    if version > FORMAT:
        raise SpellerError(
            f"{source} is in format {version}, from a newer speller; this one reads up to {FORMAT}. "
            "It was left untouched. Update the speller."
        )


def damaged(source: object, reason: object) -> str:
    return f"{source} is damaged ({reason}). It was left untouched. Restore it from a backup, or move it away."


@contextmanager
def locked(path: Path, patience_s: float, busy: str) -> Iterator[None]:
    """The system frees the lock when its process dies."""
    lock = FileLock(private_folder(path.parent) / path.name, mode=0o600)
    try:
        lock.acquire(patience_s)
    except Timeout as error:
        raise SpellerError(busy) from error
    try:
        yield
    finally:
        lock.release()


def timestamp() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def new_path(folder: Path, stem: str, suffix: str) -> Path:
    """Named by the time, so that names sort by age and nothing is overwritten."""
    return private_folder(folder) / f"{datetime.now():%Y%m%d-%H%M%S-%f}-{stem}{suffix}"
