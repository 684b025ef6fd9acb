"""The pointer's pages: a grid of nine is narrowed down to a spot, which is then clicked, dragged or scrolled."""

from speller.desktop import Desktop
from speller.tasks.spell.computer.typing_out import result_of
from stimuli.docking import Rect
from stimuli.pointing import Crosshair, Grid, Guide

POINTING, CLICKING = "pointing", "clicking"
_CELLS = {f"CELL_{number}": str(number) for number in range(1, 10)}  # three in a row, as a menu's keys are
_NARROW_PX = 24  # from the middle of a cell so small, no pixel of it is over 16 away
_NOTCHES = 5
_ACTIONS = ("CLICK", "DOUBLE_CLICK", "RIGHT_CLICK", "SCROLL_UP", "SCROLL_DOWN", "DRAG")


class Pointer:
    """One aim of the pointer, within an area of the screen. A drag aims twice."""

    def __init__(self, desktop: Desktop, area: Rect) -> None:
        self._desktop, self._areas = desktop, [area]
        self._dragged: tuple[int, int] | None = None

    def keys(self, page: str) -> dict[str, str]:
        """Return the keys of one of its two pages."""
        if page == POINTING:
            return _CELLS | dict.fromkeys(("DROP" if self._dragged else "CLICK", "POINTER_ACTIONS"), "")
        return dict.fromkeys([*(("DROP",) if self._dragged else _ACTIONS), *["WIDER"] * (len(self._areas) > 1)], "")

    def guide(self, page: str) -> Guide:
        """Return what is drawn over the other programs on that page."""
        return self._grid if page == POINTING else Crosshair(*self._areas[-1].centre)

    def press(self, name: str) -> str | None:
        """Carry out one of its keys, and return the page that follows, or None once the pointer is done with."""
        spot = self._areas[-1].centre
        if name in _CELLS:
            self._areas.append(cell := self._grid.cell(list(_CELLS).index(name)))
            return CLICKING if max(cell.width, cell.height) <= _NARROW_PX else POINTING
        if name == "WIDER":
            self._areas.pop()
            return POINTING
        if name == "DRAG":
            self._dragged, self._areas = spot, self._areas[:1]
            return POINTING
        if name.startswith("SCROLL_"):
            result_of(self._desktop.scroll(spot, _NOTCHES if name == "SCROLL_DOWN" else -_NOTCHES), True)
        elif name == "DROP" and self._dragged:
            result_of(self._desktop.drag(self._dragged, spot), True)
        elif name.endswith("CLICK"):
            result_of(
                self._desktop.click(spot, "right" if name == "RIGHT_CLICK" else "left", 1 + ("DOUBLE" in name)), True
            )
        return CLICKING if name.startswith(("SCROLL_", "POINTER_")) else None

    @property
    def _grid(self) -> Grid:
        return Grid(self._areas[-1], 3, 3, tuple(_CELLS.values()))
