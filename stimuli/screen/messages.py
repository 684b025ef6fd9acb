"""What the session and the window's process say to each other."""

from typing import Literal, NamedTuple

from stimuli.plans import Plan, Shown
from stimuli.screen.timing import Rhythm
from stimuli.stage import Scene


class WindowOptions(NamedTuple):
    size: tuple[int, int] = (1280, 720)
    fullscreen: bool = False
    screen: int = 0  # out of range: the last one


class Progress(NamedTuple):
    share: float


class Revision(NamedTuple):
    plan: Plan


Order = Scene | Plan | Revision | Progress | Literal["stop", "close"]


class Request(NamedTuple):
    number: int
    what: Order


class Opened(NamedTuple):
    rhythm: Rhythm
    virtual: bool
    size: tuple[int, int]


class Frame(NamedTuple):
    flip_s: float
    request: int  # the last request that this frame reflects
    playing: bool
    late: bool
    shown: Shown | None


class Point(NamedTuple):
    key: int | None
