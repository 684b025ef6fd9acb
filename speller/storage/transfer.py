"""Carries a person to another computer, or back from a backup."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from speller.home import home
from speller.storage import archive, carried_settings, disk
from speller.storage.profile import RECORDINGS, Profile, checked_name, folder_of
from stimuli.errors import SpellerError

_LAYOUT = "layout.toml"
_NO_PHONES = "Phones and the heartbeat are never carried, so calls reach no phone. Enter them under Calls and phones."


class Imported(NamedTuple):
    """The person who was imported, and what the carer should know or do."""

    profile: Profile
    notes: list[str]


def export_person(profile: Profile, path: Path, recordings: bool = False) -> None:
    """Write the person to a file. The only file that it replaces is an earlier export of theirs."""
    check_place(path.parent)
    if path.exists() and _owner(path) != profile.folder:
        raise SpellerError(
            f"{path} exists, and is no export of {profile.name}. It was left alone; choose another name."
        )
    _pack(profile, path, recordings)


def check_place(folder: Path) -> None:
    """Refuse a folder for exports that is not there, or that would be deleted or packed with a person."""
    if not folder.is_dir():
        raise SpellerError(f"There is no folder {folder}. Plug its drive in, or choose another.")
    if folder.resolve().is_relative_to((home() / "people").resolve()):
        raise SpellerError(f"{folder} is among the people's own folders. Choose another, best on another drive.")


def is_here(name: str) -> bool:
    """Return whether anything is stored under this name, even if its profile is lost."""
    return any(path.suffix != ".lock" for path in folder_of(name).glob("*"))


def import_person(path: Path, name: str | None = None, replace: bool = False) -> Imported:
    """Add the person in a file, under their own name or another. Nothing changes until all of it has proved sound."""
    manifest = archive.read_manifest(path)
    name = checked_name(manifest.facts.name if name is None else name)
    if is_here(name) and not replace:
        raise SpellerError(
            f"{name} is on this computer already. Nothing was changed. Give another name with --user, or --replace."
        )
    with _staging() as new:
        archive.unpack(path, new)
        old = Profile.open(name, create=True) if is_here(name) else None
        _write_profile(new, manifest, name, old)
        if old:
            _replace(old, new)
        else:
            shutil.rmtree(folder_of(name), ignore_errors=True)  # it holds locks at most
            new.rename(disk.private_folder(folder_of(name).parent) / folder_of(name).name)
    profile = Profile.open(name)
    return Imported(profile, _notes(profile, manifest, replaced=bool(old)))


@contextmanager
def _staging() -> Iterator[Path]:
    """Yield an empty folder on the people's disk. What an import that was killed has left there is deleted first."""
    with disk.locked(home() / "import.lock", 0, "Another import is going on. Wait for its end."):
        shutil.rmtree(folder := home() / "importing", ignore_errors=True)
        try:
            yield disk.private_folder(folder)
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def _write_profile(new: Path, manifest: archive.Manifest, name: str, old: Profile | None) -> None:
    """Give an unpacked folder its profile, and the person's own layout if this computer has no such layout."""
    facts = carried_settings.on_import(manifest.facts.model_copy(update={"name": name}), old.facts if old else None)
    if manifest.layout:
        disk.write_whole(new / _LAYOUT, manifest.layout.encode())
        is_path = facts.choices.get("layout", "").endswith(_LAYOUT)  # as after an earlier import, of whoever it was
        if is_path or carried_settings.own_layout(facts.choices) != manifest.layout:
            facts.choices["layout"] = str((folder_of(name) / _LAYOUT).absolute())
    disk.save(new / "profile.json", facts)


def _pack(profile: Profile, path: Path, recordings: bool) -> None:
    facts, left_out = carried_settings.for_export(profile.facts)
    layout = carried_settings.own_layout(facts.choices)
    manifest = archive.Manifest(made=disk.timestamp(), facts=facts, phones_left_out=left_out, layout=layout)
    archive.write(path, profile.folder, manifest, recordings)


def _owner(path: Path) -> Path | None:
    """Return the folder of the person whom a file is an export of, if it is one."""
    try:
        return folder_of(archive.read_manifest(path).facts.name)
    except SpellerError:
        return None


def _replace(old: Profile, new: Path) -> None:
    """Put a new folder in a person's place. It takes over their recordings, and an export of all else."""
    with old.in_use():
        _pack(old, new / archive.BEFORE_IMPORT, recordings=False)
    aside = disk.new_path(home(), "replaced", "")  # not temporary, so that a crash from here on deletes nothing
    old.folder.rename(aside)
    try:
        new.rename(old.folder)
    except OSError:
        aside.rename(old.folder)
        raise
    for recording in (aside / RECORDINGS).glob("*"):
        target = disk.private_folder(old.folder / RECORDINGS) / recording.name
        if not target.exists() or target.stat().st_size <= recording.stat().st_size:  # one may have been cut short
            recording.replace(target)
    shutil.rmtree(aside)


def _notes(profile: Profile, manifest: archive.Manifest, replaced: bool) -> list[str]:
    facts, notes = profile.facts, []
    if replaced:
        notes.append(f"Their recordings stay. To undo this, import {profile.folder / archive.BEFORE_IMPORT}.")
    if manifest.phones_left_out and not carried_settings.for_export(facts)[1]:
        notes.append(_NO_PHONES)
    if problem := carried_settings.keyboard_problem(facts.choices):
        notes.append(f"Their keyboard cannot open here yet. {problem}")
    return notes
