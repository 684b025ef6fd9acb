"""A person's calibrations, which are never overwritten, and what was learned since, which can be reset."""

from pathlib import Path
from typing import NamedTuple

from speller.decoding.model import Model
from speller.loop.keyboard import Keyboard
from speller.storage import disk, models
from speller.storage.profile import Profile


class Calibration(NamedTuple):
    path: Path
    about: models.About

    def is_stale(self, keyboard: Keyboard) -> bool:
        return self.about.fingerprint != keyboard.fingerprint


def calibrations(profile: Profile) -> list[Calibration]:
    """Return the person's calibrations that can be read, oldest first."""
    paths = sorted((profile.folder / "calibrations").glob("*.npz"))
    return [Calibration(path, about) for path in paths if (about := models.about_kept(path))]


def latest(profile: Profile, keyboard: Keyboard, simulated: bool) -> Calibration | None:
    """The newest; but a poor one gives way to a better, and a stale one to any. Simulated EEG serves no person."""
    own = [
        each for each in calibrations(profile) if (each.about.kind, each.about.simulated) == (keyboard.kind, simulated)
    ]
    return min(reversed(own), key=lambda each: (each.is_stale(keyboard), each.about.poor), default=None)


def describe(keyboard: Keyboard, simulated: bool, recording: str = "", verdict: str = "") -> models.About:
    made = disk.timestamp()
    return models.About(
        kind=keyboard.kind,
        fingerprint=keyboard.fingerprint,
        simulated=simulated,
        made=made,
        recording=recording,
        verdict=verdict,
    )


def add(profile: Profile, model: Model, about: models.About) -> None:
    models.save(disk.new_path(profile.folder / "calibrations", about.kind, ".npz"), model, about)


def learned_path(profile: Profile, keyboard: Keyboard, simulated: bool) -> Path:
    parts = (keyboard.kind, keyboard.fingerprint, "simulated" * simulated)
    return profile.folder / "learned" / f"{'-'.join(filter(None, parts))}.npz"


def has_real_eeg(profile: Profile) -> bool:
    return any(about and not about.simulated for about in map(models.about_kept, list(profile.folder.glob("*/*.npz"))))


def reset_learned(profile: Profile) -> None:
    with profile.in_use():
        for path in (profile.folder / "learned").glob("*.npz"):
            disk.remove(path)
