"""A person's whole folder as one ZIP file. Reading trusts nothing in it."""

import json
import os
import re
import shutil
import stat
import struct
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from speller.home import for_owner_alone
from speller.storage import disk
from speller.storage.profile import RECORDINGS, Facts
from speller.storage.recorder import RESERVE_BYTES
from stimuli.errors import SpellerError

BEFORE_IMPORT = "before-import.zip"  # in a person's folder: what an import replaced
_MANIFEST = "speller-person.json"
# A profile holds tokens, so the manifest stands in for it.
_NEVER_CARRIED = ("*.lock", f"*{disk.UNFINISHED}*", "profile.json*", _MANIFEST, BEFORE_IMPORT)
_MOST_FILES, _LONGEST_PATH, _MOST_MANIFEST_BYTES = 100_000, 400, 2**24
_MOST_RATIO, _ANY_RATIO_BYTES = 100, 2**26  # text packs to a tenth at best, and EEG hardly at all
_UNSAFE_PART = re.compile(r'|.*[\x00-\x1f\\:*?"<>|].*|.*[. ]|(con|prn|aux|nul|com\d|lpt\d)(\..*)?', re.I | re.S)
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others unpack without bound in one step
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError, ValueError)


class Manifest(disk.Stored):
    """What an archive says of itself."""

    made: str
    facts: Facts
    phones_left_out: bool
    layout: str = ""  # the text of their keyboard's layout, unless that is a shipped one
    files: int = 0  # besides itself


def write(path: Path, folder: Path, manifest: Manifest, recordings: bool) -> None:
    """Pack a person's folder, which a run may be using. The file appears only once it is whole."""
    with (
        disk.replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as packed,
    ):
        for name in _carried(folder, recordings):
            with suppress(FileNotFoundError):  # the run has just removed it
                packed.write(folder / name, name, zipfile.ZIP_STORED if name.endswith(".xdf") else None)
        packed.writestr(_MANIFEST, manifest.model_copy(update={"files": len(packed.filelist)}).model_dump_json())


def read_manifest(path: Path) -> Manifest:
    """Return what an archive says of itself, or refuse it. Nothing else is unpacked, so that is quick."""
    with _opened(path) as (_, manifest):
        return manifest


def unpack(path: Path, folder: Path) -> None:
    """Write an archive's files into an empty folder, for their owner alone. Each is checked against its checksum."""
    with _opened(path) as (packed, _):
        needed_bytes = sum(item.file_size for item in packed.filelist) + RESERVE_BYTES
        if needed_bytes > shutil.disk_usage(folder).free:
            raise _refused(
                path, f"is too large: it needs {needed_bytes / 1e9:.1f} GB", "Free space, or export without recordings."
            )
        for item in packed.filelist:
            if not (item.is_dir() or _is_never_carried(item.filename)):
                disk.private_folder((target := folder / item.filename).parent)
                with packed.open(item) as source, open(target, "xb", opener=for_owner_alone) as file:
                    shutil.copyfileobj(source, file)
                    file.flush()
                    os.fsync(file.fileno())


def _carried(folder: Path, recordings: bool) -> list[str]:
    """Return the names of the files to pack. Sorted so, a long text's end is read before the text that absorbs it."""
    names = (
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file() and not path.is_symlink()
    )
    wanted = sorted(n for n in names if not _is_never_carried(n) and (recordings or not n.startswith(f"{RECORDINGS}/")))
    if unfit := next((name for name in wanted if not _stays_inside(name)), None):
        raise SpellerError(f"The name of {str(folder / unfit)!r} does not suit every system. Rename that file.")
    return wanted


def _is_never_carried(name: str) -> bool:
    return any(fnmatchcase(name.lower(), pattern) for pattern in _NEVER_CARRIED)


def _stays_inside(name: str) -> bool:
    """Return whether a path names a plain file within its folder on every system. `..` ends in a full stop."""
    return len(name) <= _LONGEST_PATH and not any(map(_UNSAFE_PART.fullmatch, name.split("/")))


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    if not path.is_file():
        raise SpellerError(f"There is no file {path}. Name one that `speller people export` or a backup wrote.")
    try:
        with zipfile.ZipFile(path) as packed:
            _check_list(path, packed.filelist)
            yield packed, _manifest(path, packed)
    except (*_ZIP_ERRORS, disk.Damaged) as error:
        raise _refused(path, "is damaged, or is no export of a person") from error


def _check_list(path: Path, items: list[zipfile.ZipInfo]) -> None:
    most_bytes = _MOST_RATIO * path.stat().st_size + _ANY_RATIO_BYTES
    if len(items) > _MOST_FILES or sum(item.file_size for item in items) > most_bytes:
        raise _refused(path, "is too large: it unpacks to far more than any person's files do")
    for item in items:
        if not _stays_inside(item.orig_filename.removesuffix("/")) or stat.S_ISLNK(item.external_attr >> 16):
            raise _refused(path, f"names a path outside the person's folder, {item.orig_filename[:80]!r}")
    names = [unicodedata.normalize("NFC", item.filename).casefold() for item in items]
    folders = {str(parent) for name in names for parent in PurePosixPath(name).parents}
    readable = all(item.header_offset >= 0 and item.compress_type in _METHODS for item in items)
    if len(set(names) - folders) < len(names) or not readable:
        raise ValueError("its list of files is spoiled")


def _manifest(path: Path, packed: zipfile.ZipFile) -> Manifest:
    if _MANIFEST not in packed.namelist() or packed.getinfo(_MANIFEST).file_size > _MOST_MANIFEST_BYTES:
        raise ValueError("it has no manifest")
    with packed.open(_MANIFEST) as file:
        values = json.loads(file.read(_MOST_MANIFEST_BYTES))
    disk.check_format(values, path)
    manifest = Manifest.model_validate(values)
    if manifest.files != sum(not item.is_dir() for item in packed.filelist) - 1:
        raise ValueError("it has other files than it was made with")
    return manifest


def _refused(path: Path, why: str, remedy: str = "Export the person again, or use an earlier backup.") -> SpellerError:
    return SpellerError(f"{path} {why}. Nothing was changed. {remedy}")
