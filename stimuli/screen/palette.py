"""The window's colours. Resting text keeps a contrast of 4.5:1 or more with what lies behind it."""

from typing import NamedTuple

from stimuli.stage import Colours

Colour = tuple[int, int, int]
WHITE, BLACK, YELLOW = (255, 255, 255), (0, 0, 0), (255, 235, 0)
CALLS = {
    "emergency": (196, 30, 30),
    "fault": (160, 88, 0),
    "gentle": (31, 95, 168),
    "reminder": (84, 96, 116),
    "answered": (22, 120, 72),
}


class Palette(NamedTuple):
    """One set of colours. Flicker is grey in all of them, since a saturated red adds to the risk of a seizure."""

    background: Colour = (14, 17, 22)
    panel: Colour = (24, 29, 37)
    tile: Colour = (27, 32, 41)
    tile_lit: Colour = (96, 112, 140)
    label: Colour = (170, 179, 193)
    label_lit: Colour = WHITE
    text: Colour = WHITE
    quiet: Colour = (160, 170, 185)
    cue: Colour = (240, 190, 90)
    chosen: Colour = (96, 200, 160)
    meter: Colour = (72, 150, 124)
    bold: bool = False  # whether labels are bold at rest too


def _stark(ink: Colour) -> Palette:
    shade = (34, 34, 34)
    return Palette(BLACK, shade, shade, ink, ink, BLACK, ink, ink, (90, 220, 255), (60, 255, 140), (60, 220, 120), True)


_PAPER, _SHADE = (250, 250, 245), (226, 226, 220)
PALETTES: dict[Colours, Palette] = {
    "usual": Palette(),
    "white-on-black": _stark(WHITE),
    "yellow-on-black": _stark(YELLOW),
    "black-on-white": Palette(
        _PAPER, _SHADE, _SHADE, BLACK, BLACK, WHITE, BLACK, BLACK, (0, 60, 170), (0, 110, 60), (0, 130, 70), True
    ),
}
BACKGROUND = PALETTES["usual"].background
