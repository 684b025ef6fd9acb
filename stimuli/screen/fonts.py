"""Finds a font for each letter, in any script."""

import os
import sys
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from stimuli.errors import SpellerError

# Fonts that cover many scripts well, by how their files' names begin. Any other installed font is tried after them.
_PREFERRED = ("notosans{script}-regular", "nanumgothic.", "malgun.", "applesdgothic", "nirmala.", "notosanscjk")
_PACKAGES = {"Hangul": "NanumGothic (Debian and Ubuntu: fonts-nanum)", "Cjk": "Noto Sans CJK (fonts-noto-cjk)"}
_PACKAGES |= dict.fromkeys(("Hiragana", "Katakana"), _PACKAGES["Cjk"])


@cache
def _usual(bold: bool = False) -> Path:
    """Return DejaVu Sans, which Matplotlib ships, so that the keyboard looks the same on every system."""
    matplotlib = find_spec("matplotlib")
    assert matplotlib and matplotlib.origin
    return Path(matplotlib.origin).parent / "mpl-data/fonts/ttf" / f"DejaVuSans{'-Bold' * bold}.ttf"


def font_of(char: str, bold: bool = False) -> Path | None:
    """Return a font that has this character, or None if none is installed."""
    if char.isascii() or ord(char) in _characters(_usual(bold)):
        return _usual(bold)
    found = _search(char)
    return _bold_of(found) if found and bold else found


def require_fonts(text: str) -> None:
    """Refuse a text that has a letter for which no font is installed, and name the font to install."""
    for char in filter(str.isalpha, text):
        if font_of(char) is None:
            script = _script(char)
            font = _PACKAGES.get(script, f"Noto Sans {script} (Debian and Ubuntu: fonts-noto-core)")
            raise SpellerError(f"No installed font has the letter {char}. Install the font {font}.")


def _script(char: str) -> str:
    return unicodedata.name(char, "UNKNOWN").split()[0].partition("-")[0].capitalize()


@cache
def _search(char: str) -> Path | None:
    """Return the first installed font that has the character, trying the preferred ones first."""
    script = _script(char)
    starts = [start.format(script=script.lower()) for start in _PREFERRED]
    preferred = [path for start in starts for path in _installed() if path.name.lower().startswith(start)]
    for path in (*preferred, *_installed()):
        if ord(char) in _characters(path):
            return path
    return None


@cache
def _bold_of(path: Path) -> Path:
    stem = path.stem.removesuffix("-Regular")
    names = (f"{stem}{ending}{path.suffix}" for ending in ("-Bold", "Bold", "bd", "B"))
    return next((path.with_name(name) for name in names if path.with_name(name).exists()), path)


@cache
def _characters(path: Path) -> frozenset[int]:
    from fontTools.ttLib import TTFont

    try:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            return frozenset(font.getBestCmap() or ()) if "CBDT" not in font else frozenset()  # no colour bitmaps
    except Exception:  # a font that cannot be read has no letters
        return frozenset()


@cache
def _installed() -> list[Path]:
    found = (
        path for folder in _folders() for path in folder.rglob("*") if path.suffix.lower() in (".ttf", ".ttc", ".otf")
    )
    return sorted(found, key=lambda path: (len(path.name), path))  # a plain style has the shortest name


def _folders() -> Iterator[Path]:
    if sys.platform == "win32":
        yield Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")
        yield Path.home() / "AppData/Local/Microsoft/Windows/Fonts"
    elif sys.platform == "darwin":
        yield from (Path("/System/Library/Fonts"), Path("/Library/Fonts"), Path.home() / "Library/Fonts")
    else:
        yield from (Path("/usr/share/fonts"), Path("/usr/local/share/fonts"))
        yield from (Path.home() / ".local/share/fonts", Path.home() / ".fonts")
