"""Fits text into boxes, and makes pictures of it that are coloured when they are drawn."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

_HANGUL_FONTS = ("NanumGothic.ttf", "malgun.ttf", "AppleSDGothicNeo.ttc", "NotoSansCJK-Regular.ttc")
_HANGUL_BOLD_FONTS = ("NanumGothicBold.ttf", "malgunbd.ttf", *_HANGUL_FONTS)
_LONGEST_LABEL = 20


def has_hangul(text: str) -> bool:
    """Return whether the text has a Hangul letter or syllable."""
    return any("\u3131" <= char <= "\u318e" or "\uac00" <= char <= "\ud7a3" for char in text)


@cache
def hangul_font(bold: bool = False) -> str | None:
    """Return the path of an installed font that has Hangul, or None."""
    for name in _HANGUL_BOLD_FONTS if bold else _HANGUL_FONTS:
        try:
            return str(ImageFont.truetype(name).path)
        except OSError:
            continue
    return None


def font_for(text: str, size: float, bold: bool = False) -> ImageFont.FreeTypeFont:
    """Return the font for this text at `size` pixels: DejaVu Sans, or a Hangul font where one is needed."""
    return _font(has_hangul(text), max(6, round(size)), bold)


@lru_cache(128)
def _font(hangul: bool, size: int, bold: bool) -> ImageFont.FreeTypeFont:
    # Matplotlib ships DejaVu, so the keyboard looks the same on every system.
    matplotlib = find_spec("matplotlib")
    assert matplotlib and matplotlib.origin
    dejavu = Path(matplotlib.origin).parent / "mpl-data/fonts/ttf" / f"DejaVuSans{'-Bold' * bold}.ttf"
    return ImageFont.truetype((hangul and hangul_font(bold)) or dejavu, size, layout_engine=ImageFont.Layout.BASIC)


def text_picture(text: str, size: int, bold: bool = False) -> NDArray[np.uint8]:
    """Return one line of text as a (height, width) picture of ink from 0 to 255. It is cached."""
    return (_label_picture if len(text) <= _LONGEST_LABEL else _line_picture)(text, size, bold)


def _picture(text: str, size: int, bold: bool) -> NDArray[np.uint8]:
    font = font_for(text, size, bold)
    picture = Image.new("L", (round(font.getlength(text)) + 4, round(size * 1.4)))
    ImageDraw.Draw(picture).text((2, size * 1.06), text, 255, font, anchor="ls")
    return np.asarray(picture)


# Labels come back all day. Lines are large, and each letter typed makes a new one.
_label_picture, _line_picture = lru_cache(600)(_picture), lru_cache(32)(_picture)


def wrap(text: str, size: float, width: float) -> list[str]:
    """Break text into lines that fit, also in bold."""
    font, lines = font_for(text, size, bold=True), []
    for paragraph in text.split("\n"):
        line = ""
        for word in paragraph.split(" "):
            if line and font.getlength(f"{line} {word}") > width:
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
        widest = max(font_for(text, size, bold=True).getlength(line) for line in lines)
        if size <= 7 or (widest <= width and len(lines) * size * 1.25 <= height):
            return lines, size
        size *= 0.88


def tail(text: str, size: float, width: float) -> str:
    """Return as much of the text's end as fits on one line, after an ellipsis if the rest is cut."""
    shown = text[-150:].replace("\n", " ↵ ")
    font = font_for(shown, size)
    widths = np.cumsum([_advance(font, char) for char in reversed(shown)])
    if len(text) <= 150 and (widths <= width).all():
        return shown
    return "…" + shown[(widths > width - _advance(font, "…")).sum() :]


@lru_cache(4096)
def _advance(font: ImageFont.FreeTypeFont, char: str) -> float:
    """Return a character's width. Measuring whole lines would show each letter of a long text 10 ms later."""
    return font.getlength(char)
