"""What the session and the window's process say to each other."""

from typing import Literal, NamedTuple

from stimuli.plans import Plan, Shown
from stimuli.screen.timing import Rhythm
from stimuli.stage import Scene


class WindowOptions(NamedTuple):
    """The window's size in pixels, whether it fills the screen, and the number of its monitor."""

    size: tuple[int, int] = (1280, 720)
    fullscreen: bool = False
    screen: int = 0  # out of range: the last one


class Progress(NamedTuple):
    """An order to move the meter: how far the selection is on its way to a key, from 0 to 1."""

    share: float


class Revision(NamedTuple):
    """An order to let the plan that plays go on as this one."""

    plan: Plan


Order = Scene | Plan | Revision | Progress | Literal["stop", "close"]


class Request(NamedTuple):
    """An order to the window, numbered so that a frame can say which orders it reflects."""

    number: int
    what: Order


class Opened(NamedTuple):
    """The window's first message: the display's rhythm, whether it is virtual, and the size in pixels."""

    rhythm: Rhythm
    virtual: bool
    size: tuple[int, int]


class Frame(NamedTuple):
    """The window's report of one frame: when it showed, and which stimulus began with it, if any."""

    flip_s: float
    request: int  # the last request that this frame reflects
    playing: bool
    late: bool
    shown: Shown | None


class Point(NamedTuple):
    """The window's report that the mouse now points at this key, or at none."""

    key: int | None
