"""Files that are whole whenever the program dies, readable by their owner alone, versioned, and kept twice."""

import hashlib
import json
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import IO, Any, TypeVar

from filelock import FileLock, Timeout
from pydantic import BaseModel, ConfigDict, ValidationError

from speller.log import tell_carer
from stimuli.errors import SpellerError

FORMAT = 3
UNFINISHED = ".writing-"  # begins the name of a file that is still being written
_RETRIES_S = (0.005, 0.02, 0.05, 0.1, 0.2, 0.4)
_COPY = ".copy"
_still_in_place: set[Path] = set()  # damaged files that a read-only folder kept from being set aside


class Damaged(SpellerError):
    """A file that cannot be made sense of. One from a newer release is not damaged, and is never set aside."""

    def __init__(self, source: object, reason: object) -> None:
        """Name the file and the reason, and say what to do."""
        super().__init__(
            f"{source} is damaged ({reason}). It was left untouched. Restore it from a backup, or move it away."
        )


class Part(BaseModel):
    """The base of stored records, which refuses unknown fields."""

    model_config = ConfigDict(extra="forbid")


class Stored(Part):
    """The base of whole stored documents, which name their format version."""

    format: int = FORMAT


Document = TypeVar("Document", bound=Stored)
Content = TypeVar("Content")


def private_folder(path: Path) -> Path:
    """Make a folder and any missing parents, open to their owner alone, and return it."""
    try:
        for folder in (*reversed(path.parents), path):
            if not folder.is_dir():
                folder.mkdir(0o700, exist_ok=True)
    except OSError as error:
        raise SpellerError(
            f"{path} cannot be made: {error.strerror}. Set SPELLER_HOME to a writable folder."
        ) from error
    return path


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Yield a new file, for its owner alone, that takes this path once the block has ended well."""
    handle, temporary = tempfile.mkstemp(dir=path.parent, prefix=f"{UNFINISHED}{path.name}-")
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(Path(temporary), path)
    finally:
        Path(temporary).unlink(missing_ok=True)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file atomically. On return the data is on disk; until then the old file stands."""
    private_folder(path.parent)
    with replacing(path) as file:
        file.write(data)
    if os.name == "posix":  # the new name must reach the disk too
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replace(new: Path, old: Path) -> None:
    """Rename `new` over `old`, with retries.

    Windows refuses while a reader, a virus scanner or a backup holds either file open.
    """
    for wait_s in _RETRIES_S:
        with suppress(PermissionError):
            new.replace(old)
            return
        time.sleep(wait_s)
    new.replace(old)


def write_twice(path: Path, data: bytes) -> None:
    """Write a file, and then the copy that stands in for it should it be damaged."""
    if path in _still_in_place:
        _set_aside(path)
    write_whole(path, data)
    try:
        write_whole(_copy_of(path), data)
    except OSError:  # a stale copy could bring back what was deleted on purpose
        _copy_of(path).unlink(missing_ok=True)


def read_or_recover(path: Path, read: Callable[[Path], Content], or_do_without: bool = True) -> Content | None:
    """Return what `read` makes of a file, or None if there is none. A damaged one gives way to its good copy.

    With no good copy it is set aside too, or if the caller cannot do without it, refused and left as it is.
    """
    if not is_kept(path):
        return None
    with suppress(Damaged, FileNotFoundError):
        return read(path)
    with locked(path.with_name("recovery.lock"), 10, "Another program is mending a damaged file. Try again."):
        try:
            return read(path) if is_kept(path) else None  # another process may have mended it meanwhile
        except (Damaged, FileNotFoundError) as error:
            content = _read_copy(path, read)
            if content is None and not or_do_without:
                raise (error if isinstance(error, Damaged) else Damaged(path, "it is missing")) from None
        _put_copy_in_place(path, content is not None)
        return content


def is_kept(path: Path) -> bool:
    """Return whether a file is there, or at least its copy."""
    return path.exists() or _copy_of(path).exists()


def remove(path: Path, damaged_too: bool = True) -> None:
    """Delete a file with its copy, and usually with any damaged ones that were set aside."""
    for each in (_copy_of(path), *(path.parent.glob(f"{path.name}*.damaged-*") if damaged_too else ()), path):
        each.unlink(missing_ok=True)


def _copy_of(path: Path) -> Path:
    return path.with_name(path.name + _COPY)


def _read_copy(path: Path, read: Callable[[Path], Content]) -> Content | None:
    with suppress(SpellerError, OSError):
        return read(_copy_of(path))
    return None


def _put_copy_in_place(path: Path, is_good: bool) -> None:
    """Set a damaged file aside, tell the carer, and put its copy in its place if that is good.

    That takes only renaming, which works on a full disk too.
    """
    if path not in _still_in_place:
        instead = "Its last good copy is used." if is_good else "It had no good copy, so the speller does without it."
        tell_carer(f"The file {path.name} was damaged or missing. Nothing was overwritten. {instead}")
    _still_in_place.add(path)
    with suppress(OSError, SpellerError):
        _set_aside(path)
        if not is_good:
            _set_aside(_copy_of(path))
        else:
            _copy_of(path).replace(path)
            write_whole(_copy_of(path), path.read_bytes())


def _set_aside(path: Path) -> None:
    with suppress(FileNotFoundError):
        path.replace(path.with_name(f"{path.name}.damaged-{datetime.now():%Y%m%d-%H%M%S-%f}"))
    _still_in_place.discard(path)


def save(path: Path, document: Stored) -> None:
    """Write a document in today's format."""
    write_twice(path, document.model_copy(update={"format": FORMAT}).model_dump_json(indent=1).encode())


def load(path: Path, schema: type[Document]) -> Document:
    """Read a document. One that is missing, or damaged beyond its copy, is an empty one."""
    return read_or_recover(path, lambda each: parse(each, schema)) or schema()


def parse(path: Path, schema: type[Document]) -> Document:
    """Read a document as it is on the disk, or raise Damaged."""
    try:
        values = json.loads(path.read_bytes())
        check_format(values, path)
        return schema.model_validate(values)
    except (ValueError, RecursionError) as error:
        raise Damaged(path, error.errors()[0]["msg"] if isinstance(error, ValidationError) else error) from error


def check_format(values: Any, source: object) -> None:
    """Refuse values that name no format version, or one that is newer than this program."""
    version = values.get("format") if isinstance(values, dict) else None
    if not isinstance(version, int) or version < 1:
        raise Damaged(source, "it names no format version")
    if version > FORMAT:
        raise SpellerError(
            f"{source} is in format {version}, from a newer speller; this one reads up to {FORMAT}. "
            "It was left untouched. Update the speller."
        )


@contextmanager
def locked(path: Path, patience_s: float, busy: str) -> Iterator[None]:
    """Hold a lock, which the system frees when its process dies. A folder that cannot be written stops nobody."""
    stand_in = f"speller-{hashlib.sha256(os.fsencode(path.absolute())).hexdigest()[:16]}.lock"
    with ExitStack() as stack:
        for place in (lambda: private_folder(path.parent) / path.name, lambda: Path(tempfile.gettempdir(), stand_in)):
            try:
                stack.enter_context(FileLock(place(), patience_s, mode=0o600))  # type: ignore[no-untyped-call]
                break
            except Timeout as error:
                raise SpellerError(busy) from error
            except (OSError, SpellerError):
                continue
        yield


def timestamp() -> str:
    """Return the local time in ISO 8601, to the second and with its UTC offset."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


def new_path(folder: Path, stem: str, suffix: str) -> Path:
    """Return a path in the folder that is named by the time, so that names sort by age and nothing is overwritten."""
    return private_folder(folder) / f"{datetime.now():%Y%m%d-%H%M%S-%f}-{stem}{suffix}"
