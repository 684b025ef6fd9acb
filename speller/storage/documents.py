"""The documents that a person writes. Their files are numbered, so that a name is only ever text."""

import re
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from speller.storage import disk
from stimuli.errors import SpellerError

_UNFIT = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^[. -]+|[. ]+$')  # in a file's name, on any system
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # Windows keeps these names
_LONGEST_NAME = 60


class Document(disk.Stored):
    """The stored form of a document."""

    name: str = ""
    text: str = ""
    changed: str = ""
    is_open: bool = False  # it comes up again after a restart


def load_all(folder: Path) -> dict[int, Document]:
    """Return a person's documents by their numbers, the latest first."""
    found = {number: disk.load(_path(folder, number), Document) for number in _numbers(folder)}
    return dict(sorted(found.items(), key=lambda each: (each[1].changed, each[0]), reverse=True))


def next_number(folder: Path | None, known: Iterable[int]) -> int:
    """Return a number that no document has, not even one that could not be read."""
    return max([0, *known, *(_numbers(folder) if folder else ())]) + 1


def save(folder: Path, number: int, document: Document) -> None:
    """Write a document."""
    disk.save(_path(folder, number), document)


def remove(folder: Path, number: int) -> None:
    """Delete a document."""
    disk.remove(_path(folder, number))


def export(folder: Path, to: Path) -> list[Path]:
    """Write each document as plain text into a folder, overwriting nothing, and return the files."""
    try:
        to.mkdir(parents=True, exist_ok=True)
        return [_exported(each, number, to) for number, each in load_all(folder).items() if each.text.strip()]
    except OSError as error:
        raise SpellerError(
            f"The documents cannot be written to {to}: {error.strerror}. Choose another folder."
        ) from error


def _exported(document: Document, number: int, to: Path) -> Path:
    stem = _UNFIT.sub("", _UNFIT.sub("", document.name)[:_LONGEST_NAME])
    stem = f"Document {number} {stem}".strip() if not stem or _DEVICES.fullmatch(stem) else stem
    paths = (to / f"{stem}{f' ({copy})' * (copy > 1)}.txt" for copy in count(1))
    with (path := next(each for each in paths if not each.exists())).open("x", encoding="utf-8") as file:
        file.write(f"{document.text.rstrip()}\n")
    return path


def _numbers(folder: Path) -> set[int]:
    stems = (path.name.partition(".")[0] for path in folder.glob("documents/*.json*"))
    return {int(stem) for stem in stems if stem.isdecimal()}


def _path(folder: Path, number: int) -> Path:
    return folder / "documents" / f"{number}.json"
