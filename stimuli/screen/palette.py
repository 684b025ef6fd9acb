"""The window's colours. Resting text keeps a contrast of 4.5:1 or more with what lies behind it."""

BACKGROUND, PANEL, TILE, TILE_LIT = (14, 17, 22), (24, 29, 37), (27, 32, 41), (96, 112, 140)
LABEL, QUIET, WHITE, BLACK = (170, 179, 193), (160, 170, 185), (255, 255, 255), (0, 0, 0)
CUE, CHOSEN, NOTICE = (240, 190, 90), (96, 200, 160), (232, 196, 120)
METER, CALL = (72, 150, 124), (196, 30, 30)
