"""A person's folder. docs/formats.md describes what is in it."""

import hashlib
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from speller.home import home
from speller.storage import disk
from speller.textfiles import nearest
from stimuli.errors import SpellerError
from stimuli.stage import Colours, Texture

RECORDINGS = "recordings"  # in a person's folder
_LONGEST_NAME = 100
_LASTING = ("call.", "recordings.", "switch.")  # a command line that does not name these leaves them as they were


class Unreadable(SpellerError):
    """The profile of whoever spelled last may be unreadable, so it cannot be told whose keyboard should open."""


class FrequencyPlan(disk.Part):
    """The flicker frequencies in hertz that were chosen for a person's keys, and what constrained the choice."""

    frequencies: list[float]  # by key
    pinned: list[int] = []
    banned: list[float] = []
    channels: list[str] = []
    gaze_s: float | None = None
    made: str = ""
    note: str = ""


class Preferences(disk.Part):
    """What the person has set from their own keyboard. It comes before the settings."""

    pace: int | None = None
    volume: int | None = None
    echo: bool | None = None
    voice: str | None = None
    rate: int | None = None
    listen: bool | None = None
    colours: Colours | None = None
    texture: Texture | None = None


class Facts(disk.Stored):
    """The content of a person's profile.json."""

    name: str
    warned: str = ""  # when the seizure warning was acknowledged
    risky_allowed: str = ""  # when 15–25 Hz was allowed
    plans: dict[str, list[FrequencyPlan]] = {}  # by kind of keyboard; the last one holds
    responses: dict[str, list[tuple[float, float]]] = {}  # by kind of keyboard: hertz, and decibels over background
    choices: dict[str, str] = {}  # what was last chosen in the console
    signal: str = ""  # the option that names their amplifier: --stream=NAME or --amplifier=NAME
    spelled: str = ""  # when they last began to spell freely
    private: bool = False  # the console's box, so that a start after a crash keeps nothing either
    preferences: Preferences = Preferences()
    unconfirmed: dict[str, str] = {}  # choices that came by import, and are off until the carer confirms them
    backup_folder: str = ""  # where a daily backup goes


class Profile:
    """A person's folder, with their facts, models and recordings."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.name = self.facts.name

    @classmethod
    def open(cls, name: str, create: bool = False) -> "Profile":
        """Return the profile of the person with this name. With `create`, a missing one is made."""
        name = checked_name(name)
        folder = folder_of(name)
        if _is_lost(folder / "profile.json"):
            create = True  # the name is known, and the text, words and calibrations lie beside it
        if not disk.is_kept(folder / "profile.json"):
            if not create:
                known = [profile.name for profile in everyone()[0]]
                raise SpellerError(f"There is nobody named '{name}'. {nearest(name, known)}")
            with _editing_lock(folder):
                if not (folder / "profile.json").exists():
                    disk.save(folder / "profile.json", Facts(name=name))
        return cls(folder)

    @property
    def facts(self) -> Facts:
        """What is on file about the person. Without it not even their name is known, so it cannot be done without."""
        facts = disk.read_or_recover(self.folder / "profile.json", _read_facts, or_do_without=False)
        if facts is None:
            raise SpellerError(f"The profile in {self.folder} is gone. Choose or add the person again.")
        return facts

    @contextmanager
    def editing(self) -> Iterator[Facts]:
        """Yield the person's facts under a lock, and save them afterwards."""
        with _editing_lock(self.folder):
            facts = self.facts
            yield facts
            disk.save(self.folder / "profile.json", facts)

    def in_use(self) -> AbstractContextManager[None]:
        """Return the lock that a run holds on the profile. Entering it is refused at once if another run holds it."""
        return _run_lock(self.folder, f"{self.name}'s")

    def acknowledge_warning(self) -> None:
        """Note that the seizure warning was read. Where that cannot be saved, it is shown again next time."""
        with suppress(OSError, SpellerError), self.editing() as facts:
            facts.warned = facts.warned or disk.timestamp()

    def allow_risky(self, allowed: bool) -> None:
        """Record that flicker at 15–25 Hz is allowed for this person, or withdraw that."""
        with self.editing() as facts:
            facts.risky_allowed = disk.timestamp() if allowed else ""

    def note_spelling(self, setup: tuple[dict[str, str], str] | None) -> None:
        """Note for the next start that the person spells now, with the choices and the signal if they are new.

        A full disk stops nobody.
        """
        with suppress(OSError, SpellerError), self.editing() as facts:
            facts.spelled = disk.timestamp()
            if setup:
                lasting = {name: value for name, value in facts.choices.items() if name.startswith(_LASTING)}
                facts.choices, facts.signal = lasting | setup[0], setup[1]

    def plan(self, kind: str) -> FrequencyPlan | None:
        """Return the latest frequency plan for this kind of keyboard, or None."""
        return next(reversed(self.facts.plans.get(kind, [])), None)

    def recordings(self) -> list[Path]:
        """Return the paths of the person's recordings, oldest first."""
        return sorted((self.folder / RECORDINGS).glob("*.xdf"))

    @property
    def bytes_used(self) -> int:
        """The size of all files in the person's folder."""
        return sum(path.stat().st_size for path in self.folder.rglob("*") if path.is_file())

    def delete_recording(self, name: str) -> None:
        """Delete the recording with this file name. It is refused while a run uses the profile."""
        found = {path.name: path for path in self.recordings()}
        if Path(name).name not in found:
            raise SpellerError(f"{self.name} has no recording '{name}'. {nearest(name, found)}")
        with self.in_use():
            found[Path(name).name].unlink()

    def delete(self) -> None:
        """Delete the person's folder and all in it. It is refused while a run uses the profile."""
        delete_folder(self.folder)


def checked_name(name: str) -> str:
    """Return a person's name as it is stored, or refuse one that cannot be shown."""
    name = _tidied(name)
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise SpellerError(f"A person's name needs 1 to {_LONGEST_NAME} printable characters. Give another.")
    return name


def folder_of(name: str) -> Path:
    """Return a person's folder.

    Its name is a hash, so that no name can be a path, and folder names give nobody away.
    """
    return home() / "people" / hashlib.sha256(_tidied(name).casefold().encode(errors="replace")).hexdigest()[:16]


def delete_folder(folder: Path) -> None:
    """Delete a person's folder, even one whose profile cannot be read, unless a run uses it."""
    with _run_lock(folder, "this"):
        pass  # only a check: Windows cannot remove a lock that is held
    shutil.rmtree(folder)


def owner_of(recording: Path) -> str:
    """Return the name of the person in whose profile a recording lies, or "". A recording itself holds no name."""
    folder = recording.resolve().parent.parent
    return Profile(folder).name if (folder / "profile.json").exists() else ""


def everyone() -> tuple[list[Profile], dict[Path, str]]:
    """Return the profiles sorted by name, and the folders of any that cannot be opened, with why."""
    profiles, problems = [], {}
    for path in filter(disk.is_kept, (folder / "profile.json" for folder in (home() / "people").glob("*"))):
        try:
            profiles.append(Profile(path.parent))
        except SpellerError as error:
            problems[path.parent] = str(error)
    return sorted(profiles, key=lambda profile: profile.name.casefold()), problems


def last_person(but: str) -> Profile:
    """Return who spelled last, or raise Unreadable if that may be somebody whose profile cannot be read.

    Profiles that do not say when they spelled go by their latest recording.
    """
    found, problems = everyone()
    profiles = [profile for profile in found if profile.name != but]
    last = max(profiles, key=lambda each: (each.facts.spelled, _names(each.recordings()[-1:])), default=None)
    if any(_changed(folder) >= (last.facts.spelled[:19] if last else "") for folder in problems):
        raise Unreadable("The profile of whoever spelled last cannot be read. Type their name under Person.")
    if last is None:
        raise SpellerError("Nobody is set up yet. Open the console with `speller`, and add a person.")
    return last


def _names(paths: list[Path]) -> list[str]:
    return [path.name for path in paths]


def _changed(folder: Path) -> str:
    """Return when a profile was last written, in local time. Each start of spelling writes it."""
    return datetime.fromtimestamp(max(path.stat().st_mtime for path in folder.glob("profile.json*"))).isoformat(
        timespec="seconds"
    )


def _read_facts(path: Path) -> Facts:
    return disk.parse(path, Facts)


def _is_lost(path: Path) -> bool:
    """Return whether a profile was there, but was damaged beyond its copy. It has then been set aside."""
    return disk.is_kept(path) and disk.read_or_recover(path, _read_facts) is None


def _tidied(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def _run_lock(folder: Path, whose: str) -> AbstractContextManager[None]:
    return disk.locked(folder / "run.lock", 0, f"Another run is using {whose} profile. Stop it first.")


def _editing_lock(folder: Path) -> AbstractContextManager[None]:
    return disk.locked(folder / "edit.lock", 10, "Another program is changing this profile. Try again.")
