"""Where a docked keyboard lies on its monitor, and what it leaves to other programs."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from stimuli.errors import SpellerError

_SHARES = (0.1, 0.8)


class Rect(NamedTuple):
    """A rectangle in whole pixels, from the top left corner of the desktop."""

    left: int
    top: int
    width: int
    height: int

    @property
    def right(self) -> int:
        """The first column beyond it."""
        return self.left + self.width

    @property
    def bottom(self) -> int:
        """The first row below it."""
        return self.top + self.height

    @property
    def centre(self) -> tuple[int, int]:
        """The pixel in its middle."""
        return self.left + self.width // 2, self.top + self.height // 2

    def within(self, other: "Rect") -> "Rect | None":
        """Return the part that lies in the other rectangle, if any."""
        left, top = max(self.left, other.left), max(self.top, other.top)
        width, height = min(self.right, other.right) - left, min(self.bottom, other.bottom) - top
        return Rect(left, top, width, height) if width > 0 and height > 0 else None

    def grown(self, margin: int) -> "Rect":
        """Return it with a margin on every side."""
        return Rect(self.left - margin, self.top - margin, self.width + 2 * margin, self.height + 2 * margin)


@dataclass(frozen=True)
class Dock:
    """A strip along one edge, with its share of the monitor's height."""

    edge: Literal["bottom", "top"] = "bottom"
    share: float = 0.35

    def __post_init__(self) -> None:
        if self.edge not in ("bottom", "top") or not _SHARES[0] <= self.share <= _SHARES[1]:
            raise SpellerError(
                f"The keyboard cannot be docked at '{self.edge}' with a share of {self.share}. "
                f"Choose bottom or top, and a share from {_SHARES[0]} to {_SHARES[1]}."
            )


class Placement(NamedTuple):
    """An order to dock the window, or with None to let it fill the screen."""

    dock: Dock | None


class Monitor(NamedTuple):
    """A monitor, and the part of it that the desktop's own bars leave free."""

    whole: Rect
    usable: Rect

    def window(self, dock: Dock | None) -> Rect:
        """Return where the keyboard lies when it is docked so, or with None when it fills the screen."""
        if dock is None:
            return self.whole
        height = min(round(dock.share * self.whole.height), self.usable.height)
        top = self.usable.top if dock.edge == "top" else self.usable.bottom - height
        return Rect(self.usable.left, top, self.usable.width, height)

    def beside(self, dock: Dock | None) -> Rect:
        """Return all of the monitor above a strip at the bottom, or below one at the top. With None, return it all."""
        if dock is None:
            return self.whole
        strip = self.window(dock)
        top, bottom = (strip.bottom, self.whole.bottom) if dock.edge == "top" else (self.whole.top, strip.top)
        return Rect(self.whole.left, top, self.whole.width, bottom - top)
