"""A person's phrases: a text file with one a line, under headings that name their categories."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from speller.language.wording import Wording
from speller.storage import disk
from speller.textfiles import read_text
from stimuli.errors import SpellerError

_HEADING = "## "
_ADVICE = "# One phrase a line. A line like `## Care` starts a category."


class Phrase(NamedTuple):
    """A phrase, and its category if it has one."""

    text: str
    category: str = ""


def path_of(folder: Path, wording: Wording) -> Path:
    """Return the path of the phrase file for this language. A missing one is first written with the usual phrases."""
    path = folder / ("phrases.txt" if wording.language == "en" else f"phrases-{wording.language}.txt")
    if not path.exists():
        write(path, map(Phrase, wording.phrases, wording.categories or [""] * len(wording.phrases)))
    return path


def read(path: Path) -> list[Phrase]:
    """Read a phrase file, skipping comments and blank lines."""
    phrases, category = [], ""
    for line in map(_tidied, read_text(path).split("\n")):
        if line.startswith(_HEADING):
            category = line.removeprefix(_HEADING)
        elif line and not line.startswith("#"):
            phrases.append(Phrase(line.removeprefix("\\") if line.startswith("\\#") else line, category))
    return phrases


def write(path: Path, phrases: Iterable[Phrase]) -> None:
    """Replace a phrase file with these phrases, grouped by category."""
    lines: dict[str, list[str]] = {"": [_ADVICE]}
    for text, category in (map(_tidied, phrase) for phrase in phrases):
        if text:
            lines.setdefault(category, ["", _HEADING + category]).append("\\" * text.startswith("#") + text)
    disk.write_whole(path, "".join(f"{line}\n" for own in lines.values() for line in own).encode())


def add(folder: Path, wording: Wording, text: str) -> None:
    """Add a phrase without a category to the person's file, unless it is there already."""
    phrases = read(path := path_of(folder, wording))
    if _tidied(text) not in (phrase.text for phrase in phrases):
        write(path, [*phrases, Phrase(text)])


def own_wording(folder: Path, wording: Wording) -> tuple[Wording, str]:
    """Return the wording with the person's own phrases, and what is wrong, if anything.

    A bad file or a full disk must not keep anyone from spelling.
    """
    try:
        phrases = read(path_of(folder, wording))
    except (OSError, SpellerError) as error:
        return wording, f"The usual phrases stand in for the person's own. {error}"
    texts, categories = (tuple(phrase[part] for phrase in phrases) for part in (0, 1))
    return wording._replace(phrases=texts, categories=categories), ""


def _tidied(line: str) -> str:
    return " ".join(re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff]", " ", line).split())
