"""The window's colours. Resting text keeps a contrast of 4.5:1 or more with what lies behind it."""

BACKGROUND, PANEL, TILE, TILE_LIT = (14, 17, 22), (24, 29, 37), (27, 32, 41), (96, 112, 140)
LABEL, QUIET, WHITE, BLACK = (170, 179, 193), (160, 170, 185), (255, 255, 255), (0, 0, 0)
CUE, CHOSEN, NOTICE = (240, 190, 90), (96, 200, 160), (232, 196, 120)
METER = (72, 150, 124)
CALLS = {
    "emergency": (196, 30, 30),
    "fault": (160, 88, 0),
    "gentle": (31, 95, 168),
    "reminder": (84, 96, 116),
    "answered": (22, 120, 72),
}
