"""Where the speller keeps its data, and where it looks for presets, layouts and studies."""

import os
from pathlib import Path

import platformdirs

import configs
from speller.textfiles import nearest
from stimuli.errors import SpellerError

DEMO_PERSON = "Demo"
DEFAULT_PRESET = "p300-sub-block"


def home() -> Path:
    """Return the speller's data folder: SPELLER_HOME if that is set, else the system's usual place."""
    return Path(os.environ.get("SPELLER_HOME") or platformdirs.user_data_dir("speller", appauthor=False))


def for_owner_alone(path: str, flags: int) -> int:
    """Open a file so that, if it is new, only its owner may read it. This is an `opener` for `open`."""
    return os.open(path, flags, 0o600)


def config_files(kind: str) -> dict[str, Path]:
    """Return the files of the presets, layouts or studies by name. The user's own override the shipped ones."""
    return {path.stem: path for folder in config_folders(kind) for path in sorted(folder.glob("*.toml"))}


def config_folders(kind: str) -> tuple[Path, Path]:
    """Return the shipped folder of this kind of file, and the user's."""
    return Path(configs.__file__).parent / kind, home() / kind


def find_config(kind: str, name: str, beside: Path = Path()) -> Path:
    """Return the file for a name from `config_files`, or for a path, which may be relative to `beside`."""
    known = config_files(kind)
    if name.lower() in known:
        return known[name.lower()]
    if (beside / name).is_file():
        return beside / name
    raise SpellerError(f"'{name}' is neither a file nor one of the {kind}. {nearest(name, known)}")
