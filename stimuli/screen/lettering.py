"""Fits text into boxes, and makes pictures of it that are coloured when they are drawn."""

import unicodedata
from bisect import bisect_right
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont, features

from stimuli.screen.fonts import font_of

_LONGEST_LABEL = 20
_FIRST_SHAPED = "\u0300"  # before it lies Latin, which needs no shaping and is laid out much sooner without
_Run = tuple[str, ImageFont.FreeTypeFont]


def is_right_to_left(text: str) -> bool:
    """Return whether the text's first letter is of a script that runs from right to left."""
    return next((kind for char in text if (kind := unicodedata.bidirectional(char)) in ("L", "R", "AL")), "L") != "L"


def width_of(text: str, size: float, bold: bool = False) -> float:
    """Return the width of one line of text at `size` pixels."""
    return sum(font.getlength(part) for part, font in _runs(text, max(6, round(size)), bold))


def _runs(text: str, size: int, bold: bool) -> list[_Run]:
    """Split a line where its font changes, from left to right. Raqm shapes and orders each part, where it is there."""
    shaped = max(text, default="") >= _FIRST_SHAPED
    if shaped and not features.check("raqm"):
        text, shaped = _reordered(text), False
    parts: list[tuple[str, Path | None]] = []
    for char in text:
        path = font_of(char, bold) or font_of(" ", bold)
        if parts and (path == parts[-1][1] or unicodedata.category(char) in ("Mn", "Mc", "Cf", "Zs")):
            parts[-1] = (parts[-1][0] + char, parts[-1][1])
        else:
            parts.append((char, path))
    runs = [(part, _font(path, size, shaped)) for part, path in parts]
    return runs[::-1] if shaped and is_right_to_left(text) else runs


def _reordered(text: str) -> str:
    """Return the text with Arabic joined and all in visual order, for a Pillow that cannot shape."""
    from arabic_reshaper import reshape
    from bidi.algorithm import get_display

    return str(get_display(reshape(text)))


@lru_cache(256)
def _font(path: Path, size: int, shaped: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.RAQM if shaped else ImageFont.Layout.BASIC)


def text_picture(text: str, size: int, bold: bool = False) -> NDArray[np.uint8]:
    """Return one line of text as a (height, width) picture of ink from 0 to 255. It is cached."""
    return (_label_picture if len(text) <= _LONGEST_LABEL else _line_picture)(text, size, bold)


def _picture(text: str, size: int, bold: bool) -> NDArray[np.uint8]:
    runs = _runs(text, max(6, size), bold)
    lefts = np.cumsum([2, *(font.getlength(part) for part, font in runs)])
    picture = Image.new("L", (round(lefts[-1]) + 2, round(size * 1.4)))
    for left, (part, font) in zip(lefts, runs):
        ImageDraw.Draw(picture).text((left, size * 1.06), part, 255, font, anchor="ls")
    return np.asarray(picture)


# Labels come back all day. Lines are large, and each letter typed makes a new one.
_label_picture, _line_picture = lru_cache(600)(_picture), lru_cache(32)(_picture)


def wrap(text: str, size: float, width: float) -> list[str]:
    """Break text into lines that fit, also in bold."""
    lines = []
    for paragraph in text.split("\n"):
        line = ""
        for word in paragraph.split(" "):
            if line and width_of(f"{line} {word}", size, bold=True) > width:
                lines.append(line)
                line = word
            else:
                line = f"{line} {word}" if line else word
        lines.append(line)
    return lines


@lru_cache(600)
def fit(text: str, size: float, width: float, height: float) -> tuple[list[str], float]:
    """Return the text's lines, and the largest size up to `size` at which they fit the box."""
    while True:
        lines = wrap(text, size, width)
        widest = max(width_of(line, size, bold=True) for line in lines)
        if size <= 7 or (widest <= width and len(lines) * size * 1.25 <= height):
            return lines, size
        size *= 0.88


def text_lines(before: str, after: str, size: float, width: float) -> tuple[list[str], int]:
    """Return the lines of a text with its cursor drawn in, and the number of the line that has the cursor."""
    text, starts, filled, gap = f"{before}{'▌' if after else '_'}{after}", [0], 0.0, 0
    for at, char in enumerate(text):
        filled += _advance(char, size) if char != "\n" else 0.0
        if char == "\n" or (filled > width and char != " "):
            starts.append(at + 1 if char == "\n" else gap if gap > starts[-1] else at)
            filled = sum(_advance(each, size) for each in text[starts[-1] : at + 1])
        gap = at + 1 if char == " " else gap
    lines = [text[start:end].rstrip("\n") for start, end in zip(starts, [*starts[1:], len(text)])]
    return lines, bisect_right(starts, len(before)) - 1


def tail(text: str, size: float, width: float) -> str:
    """Return as much of the text's end as fits on one line, after an ellipsis if the rest is cut."""
    shown = text[-150:].replace("\n", " ↵ ")
    widths = np.cumsum([_advance(char, size) for char in reversed(shown)])
    if len(text) <= 150 and (widths <= width).all():
        return shown
    return "…" + shown[(widths > width - _advance("…", size)).sum() :]


@lru_cache(4096)
def _advance(char: str, size: float) -> float:
    """Return a character's width. Measuring whole lines would show each letter of a long text 10 ms later."""
    return width_of(char, size)
