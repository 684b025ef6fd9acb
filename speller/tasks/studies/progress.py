"""How far each participant is in a study. It lies in their profile, and goes when that is deleted."""

from pathlib import Path

from speller.storage import disk
from speller.storage.profile import Profile, everyone


class Step(disk.Part):
    """A participant's progress in one condition. Recordings are named as in the profile's folder for them."""

    screened: bool = False
    calibration: str = ""
    recordings: list[str] = []
    finished: bool = False
    rating: int | None = None


class Progress(disk.Stored):
    """A participant's number in a study, and their progress by the name of the condition."""

    number: int = 0
    steps: dict[str, Step] = {}


def progress_path(profile: Profile, study: str, simulated: bool) -> Path:
    """Return the file of a person's progress in a study. Simulated progress has a file of its own."""
    return profile.folder / "studies" / f"{study}{'.simulated' * simulated}.json"


def participants(study: str, simulated: bool) -> list[tuple[Profile, Progress]]:
    """Return everyone who has begun the study, with their progress, in order of their numbers."""
    paths = [(profile, progress_path(profile, study, simulated)) for profile in everyone()[0]]
    found = [(profile, disk.load(path, Progress)) for profile, path in paths if path.exists()]
    return sorted(found, key=lambda each: each[1].number)


def enrol(profile: Profile, study: str, simulated: bool, number: int | None) -> Progress:
    """Return a person's progress, with `number` or else the next one, without saving it.

    Someone who has begun keeps their number, and so their order.
    """
    progress = disk.load(progress_path(profile, study, simulated), Progress)
    taken = [other.number for _, other in participants(study, simulated)]
    progress.number = progress.number or number or max(taken, default=0) + 1
    return progress
