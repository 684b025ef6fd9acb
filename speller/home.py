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
    return Path(os.environ.get("SPELLER_HOME") or platformdirs.user_data_dir("speller", appauthor=False))


def config_files(kind: str) -> dict[str, Path]:
    """The presets, layouts or studies by name. The user's own come before the shipped ones."""
    return {path.stem: path for folder in config_folders(kind) for path in sorted(folder.glob("*.toml"))}


def config_folders(kind: str) -> tuple[Path, Path]:
    """The shipped one, and the user's."""
    return Path(configs.__file__).parent / kind, home() / kind


def find_config(kind: str, name: str, beside: Path = Path()) -> Path:
    """A name from `config_files`, or a path."""
    known = config_files(kind)
    if name.lower() in known:
        return known[name.lower()]
    if (beside / name).is_file():
        return beside / name
    raise SpellerError(f"'{name}' is neither a file nor one of the {kind}. {nearest(name, known)}")
