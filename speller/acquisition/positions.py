"""Where an electrode of the 10-10 system lies, seen from above: nose at y = 1, right ear at x = 1."""

import math
import re

_ROWS = {
    "FP": 4,
    "AF": 3,
    "F": 2,
    "FC": 1,
    "FT": 1,
    "C": 0,
    "T": 0,
    "A": 0,
    "CP": -1,
    "TP": -1,
    "P": -2,
    "PO": -3,
    "O": -4,
}
_RING = 0.8  # the circle through Fpz, T7 and Oz


def position(name: str) -> tuple[float, float] | None:
    """Return the electrode's (x, y), or None if the name is not one of the 10-10 system."""
    match = re.fullmatch(r"([A-Z]+?)(Z|10|[1-9])", name.upper())
    if not match or match[1] not in _ROWS:
        return None
    row, number = _ROWS[match[1]], 0 if match[2] == "Z" else int(match[2])
    outward = 1.3 if match[1] == "A" else min(1.25, (number + 1) // 2 / (1 if abs(row) == 4 else 4))
    angle, middle = math.radians(18 * row), _RING * row / 4
    x = outward * _RING * math.cos(angle) * (-1 if number % 2 else 1)
    return x, middle + outward * (_RING * math.sin(angle) - middle)
