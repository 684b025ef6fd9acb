"""A daily export of each person into the folder that their carer chose."""

import glob
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from speller.log import LOG, tell_carer
from speller.storage import disk, transfer
from speller.storage.profile import Profile, everyone
from stimuli.errors import SpellerError

KEPT = 7
_CHECK_S = 300.0  # also before the first, which must not slow the opening of the keyboard


def choose_folder(profile: Profile, folder: Path | None) -> None:
    """Back the person up to this folder from now on, or to none. It is chosen only if a first backup succeeds."""
    if folder:
        back_up(profile, folder, date.today())
    with profile.editing() as facts:
        facts.backup_folder = str(folder.absolute()) if folder else ""


def back_up(profile: Profile, folder: Path, day: date) -> None:
    """Write that day's backup, without recordings, and then delete all but the person's latest few."""
    path = _path(profile, folder, day)
    for unfinished in folder.glob(f"{disk.UNFINISHED}{glob.escape(_stem(profile))}-*"):  # left by a power cut
        unfinished.unlink(missing_ok=True)
    transfer.export_person(profile, path)
    for old in [each for each in backups_in(folder, profile) if each != path][: 1 - KEPT]:
        old.unlink(missing_ok=True)


def backups_in(folder: Path, profile: Profile) -> list[Path]:
    """Return the person's backups in a folder, oldest first."""
    return sorted(folder.glob(f"{glob.escape(_stem(profile))}-????-??-??.zip"))


def in_words(profile: Profile) -> str:
    """Return where the person is backed up to, and when they last were."""
    if not (folder := profile.facts.backup_folder):
        return f"{profile.name} has no daily backup."
    found = backups_in(Path(folder), profile)
    latest = f"The latest is {found[-1].name}." if found else "None is there now: is its drive plugged in?"
    return f"{profile.name} is backed up daily to {folder}. {latest}"


class DailyBackups:
    """Makes the backups that are due. One that fails is tried at each check, and the carer is told once a day."""

    def __init__(self) -> None:
        self._told: dict[Path, date] = {}

    def check(self, today: date) -> None:
        """Back up everybody who has a folder for it, and no backup of today."""
        for profile in everyone()[0]:
            try:
                if (folder := profile.facts.backup_folder) and not _path(profile, Path(folder), today).exists():
                    back_up(profile, Path(folder), today)
            except (OSError, SpellerError) as error:
                if self._told.get(profile.folder) != today:
                    self._told[profile.folder] = today
                    reason = f"{error.strerror}. Check its drive." if isinstance(error, OSError) else error
                    tell_carer(f"A daily backup failed. {reason}")


@contextmanager
def backing_up_daily() -> Iterator[None]:
    """Make the daily backups while the block lasts, from a thread, so that a slow drive holds nothing up."""
    backups, ended = DailyBackups(), threading.Event()

    def serve() -> None:
        while not ended.wait(_CHECK_S):
            try:
                backups.check(date.today())
            except Exception:  # tomorrow's must still be tried
                LOG.exception("The daily backup failed.")

    threading.Thread(target=serve, name="backups", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def file_stem(name: str) -> str:
    """Return as much of a person's name as suits a file name on any system."""
    return "-".join(re.findall(r"\w+", name))[:40] or "person"


def _stem(profile: Profile) -> str:
    return f"{file_stem(profile.name)}-{profile.folder.name[:6]}"


def _path(profile: Profile, folder: Path, day: date) -> Path:
    return folder / f"{_stem(profile)}-{day}.zip"
