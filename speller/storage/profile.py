"""A person's folder. docs/formats.md describes what is in it."""

import hashlib
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from speller.home import home
from speller.storage import disk
from speller.textfiles import nearest, read_lines
from stimuli.errors import SpellerError

_LONGEST_NAME = 100
_LONGEST_PHRASE = 300


class FrequencyPlan(disk.Part):
    frequencies: list[float]  # by key
    pinned: list[int] = []
    banned: list[float] = []
    channels: list[str] = []
    gaze_s: float | None = None
    made: str = ""
    note: str = ""


class Facts(disk.Stored):
    name: str
    warned: str = ""  # when the seizure warning was acknowledged
    risky_allowed: str = ""  # when 15–25 Hz was allowed
    plans: dict[str, list[FrequencyPlan]] = {}  # by kind of keyboard; the last one holds
    responses: dict[str, list[tuple[float, float]]] = {}  # by kind of keyboard: hertz, and decibels over background
    choices: dict[str, str] = {}  # what was last chosen in the console
    signal: str = ""  # the option that names their amplifier: --stream=NAME or --amplifier=NAME


class Profile:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.name = self.facts.name

    @classmethod
    def open(cls, name: str, create: bool = False) -> "Profile":
        name = " ".join(unicodedata.normalize("NFC", name).split())
        if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
            raise SpellerError(f"A person's name needs 1 to {_LONGEST_NAME} printable characters. Give another.")
        # A hash, so that no name can be a path, and folder names give nobody away.
        folder = home() / "people" / hashlib.sha256(name.casefold().encode()).hexdigest()[:16]
        if not (folder / "profile.json").exists():
            if not create:
                known = [profile.name for profile in everyone()[0]]
                raise SpellerError(f"There is nobody named '{name}'. {nearest(name, known)}")
            with _editing_lock(folder):
                if not (folder / "profile.json").exists():
                    disk.save(folder / "profile.json", Facts(name=name))
        return cls(folder)

    @property
    def facts(self) -> Facts:
        return disk.load(self.folder / "profile.json", Facts)

    @contextmanager
    def editing(self) -> Iterator[Facts]:
        with _editing_lock(self.folder):
            facts = self.facts
            yield facts
            disk.save(self.folder / "profile.json", facts)

    def in_use(self) -> AbstractContextManager[None]:
        return disk.locked(self.folder / "run.lock", 0, f"Another run is using {self.name}'s profile. Stop it first.")

    def acknowledge_warning(self) -> None:
        with self.editing() as facts:
            facts.warned = facts.warned or disk.timestamp()

    def allow_risky(self, allowed: bool) -> None:
        with self.editing() as facts:
            facts.risky_allowed = disk.timestamp() if allowed else ""

    def plan(self, kind: str) -> FrequencyPlan | None:
        return next(reversed(self.facts.plans.get(kind, [])), None)

    def phrases_path(self, language: str, first: tuple[str, ...]) -> Path:
        """The file that a carer edits. It starts with the language's usual phrases."""
        path = self.folder / ("phrases.txt" if language == "en" else f"phrases-{language}.txt")
        if not path.exists():
            disk.write_whole(path, "\n".join(["# One phrase a line, up to 24.", *first, ""]).encode())
        return path

    def phrases(self, language: str, first: tuple[str, ...]) -> tuple[tuple[str, ...], str]:
        """With what is wrong, if anything. A bad file or a full disk must not keep anyone from spelling."""
        try:
            lines = read_lines(self.phrases_path(language, first))
        except (OSError, SpellerError) as error:
            return first, f"The usual phrases stand in for the person's own. {error}"
        tidy = (" ".join("".join(char if char.isprintable() else " " for char in line).split()) for line in lines)
        return tuple(line[:_LONGEST_PHRASE] for line in tidy if line), ""

    def recordings(self) -> list[Path]:
        return sorted((self.folder / "recordings").glob("*.xdf"))

    @property
    def bytes_used(self) -> int:
        return sum(path.stat().st_size for path in self.folder.rglob("*") if path.is_file())

    def delete_recording(self, name: str) -> None:
        found = {path.name: path for path in self.recordings()}
        if Path(name).name not in found:
            raise SpellerError(f"{self.name} has no recording '{name}'. {nearest(name, found)}")
        with self.in_use():
            found[Path(name).name].unlink()

    def delete(self) -> None:
        with self.in_use():
            pass  # only a check: Windows cannot remove a lock that is held
        shutil.rmtree(self.folder)


def owner_of(recording: Path) -> str:
    """A recording holds no name. One that still lies in a profile belongs to that person."""
    folder = recording.resolve().parent.parent
    return Profile(folder).name if (folder / "profile.json").exists() else ""


def everyone() -> tuple[list[Profile], list[str]]:
    """The profiles by name, and why any others cannot be opened."""
    profiles, problems = [], []
    for path in (home() / "people").glob("*/profile.json"):
        try:
            profiles.append(Profile(path.parent))
        except SpellerError as error:
            problems.append(str(error))
    return sorted(profiles, key=lambda profile: profile.name.casefold()), problems


def _editing_lock(folder: Path) -> AbstractContextManager[None]:
    return disk.locked(folder / "edit.lock", 10, "Another program is changing this profile. Try again.")
