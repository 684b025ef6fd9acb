"""A person's calibrations, which are never overwritten, and what was learned since, which can be reset."""

from pathlib import Path
from typing import NamedTuple

from speller.decoding.model import Model
from speller.loop.keyboard import Keyboard
from speller.storage import disk, models
from speller.storage.profile import Profile


class Calibration(NamedTuple):
    """A stored calibration's file and description."""

    path: Path
    about: models.About

    def is_stale(self, keyboard: Keyboard) -> bool:
        """Return whether it was made for a keyboard with another fingerprint."""
        return self.about.fingerprint != keyboard.fingerprint


def calibrations(profile: Profile) -> list[Calibration]:
    """Return the person's calibrations that can be read, oldest first."""
    paths = sorted((profile.folder / "calibrations").glob("*.npz"))
    return [Calibration(path, about) for path in paths if (about := models.about_kept(path))]


def latest(profile: Profile, keyboard: Keyboard, simulated: bool) -> Calibration | None:
    """Return the calibration to use for this kind of keyboard, or None.

    It is the newest; but a poor one gives way to a better, and a stale one to any that is not. Simulated EEG serves no
    person.
    """
    own = [
        each for each in calibrations(profile) if (each.about.kind, each.about.simulated) == (keyboard.kind, simulated)
    ]
    return min(reversed(own), key=lambda each: (each.is_stale(keyboard), each.about.poor), default=None)


def describe(keyboard: Keyboard, simulated: bool, recording: str = "", verdict: str = "") -> models.About:
    """Return the description of a model that is made now for this keyboard."""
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
    """Store a model as a new calibration, beside the earlier ones."""
    models.save(disk.new_path(profile.folder / "calibrations", about.kind, ".npz"), model, about)


def learned_path(profile: Profile, keyboard: Keyboard, simulated: bool) -> Path:
    """Return the path of the model that holds what was learned while spelling on this keyboard."""
    parts = (keyboard.kind, keyboard.fingerprint, "simulated" * simulated)
    return profile.folder / "learned" / f"{'-'.join(filter(None, parts))}.npz"


def has_real_eeg(profile: Profile) -> bool:
    """Return whether any of the person's models, calibrated or learned, comes from EEG that was not simulated."""
    return any(about and not about.simulated for about in map(models.about_kept, list(profile.folder.glob("*/*.npz"))))


def reset_learned(profile: Profile) -> None:
    """Delete all that was learned since calibrating. It is refused while a run uses the profile."""
    with profile.in_use():
        for path in (profile.folder / "learned").glob("*.npz"):
            disk.remove(path)
