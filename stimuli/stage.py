"""The contract between a session and whatever shows its stimuli."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Literal, NamedTuple

from stimuli.docking import Dock, Monitor, Rect
from stimuli.layout import Layout
from stimuli.plans import Plan, Shown
from stimuli.pointing import Guide

RELEASED = " up"  # after a key's name
Colours = Literal["usual", "white-on-black", "yellow-on-black", "black-on-white"]
Texture = Literal["plain", "grating", "patches"]


class Aloud(NamedTuple):
    """The text that is spoken for each key, with its language and loudness."""

    texts: tuple[str, ...]
    language: str = "en"
    gain: float = 1.0


@dataclass(frozen=True)
class Scene:
    """All that stands still on the screen. With a title, a page of text takes the keyboard's place."""

    layout: Layout | None = None
    labels: tuple[str, ...] = ()
    text: str | None = None  # before the cursor. None: nothing is being typed
    prompt: str = ""
    hint: str = ""
    notice: str = ""
    badge: str = ""
    title: str = ""
    body: str = ""
    count: str = ""  # at the right of the prompt
    urgent: bool = False  # the hint must be noticed
    cue: int | None = None
    chosen: int | None = None
    missed: bool = False  # the last attempt gave nothing
    dim: bool = False  # asleep
    calling: str = ""  # the banner of a call
    call: str = "emergency"  # its kind, which gives its colour
    wide: bool = False  # a menu, on the layout's wide places
    spare: bool = False  # the top row has one more place
    moved: int | None = None  # the key that is drawn there, while its own place stays dark
    spot: bool = False  # the keys take turns in the middle
    glimpse: tuple[str, ...] = ()  # what stands there between selections
    aloud: Aloud | None = None
    after: str = ""  # the text after the cursor
    tags: tuple[str, ...] = ()  # beside the text: where it goes, and whether the microphone is on
    colours: Colours = "usual"
    texture: Texture = "plain"
    text_size: float = 1.0
    pointer: bool = False
    patch: bool = False  # a corner square that lights with the first key, for a photodiode


class Press(NamedTuple):
    """A key of the computer's keyboard, by its lower-case name, or `click` with the keyboard key under the pointer."""

    name: str
    time_s: float
    key: int | None = None


class Stage(ABC):
    """Shows scenes and plays plans. No method waits for the display."""

    refresh_hz: float | None = None
    size = (1280, 720)  # in pixels
    monitor = Monitor(Rect(0, 0, 1920, 1080), Rect(0, 0, 1920, 1080))
    dock: Dock | None = None
    guide: Guide | None = None
    frames = 0
    late_frames = 0

    def __init__(self) -> None:
        self.shown: SimpleQueue[Shown] = SimpleQueue()
        self.presses: SimpleQueue[Press] = SimpleQueue()
        self.on_light: Callable[[Shown | None], None] = lambda shown: None  # None: the light went out
        self.on_point: Callable[[int | None], None] = lambda key: None
        self.notices: list[str] = []
        self.playing = False
        self.reported_until_s = 0.0  # all that began before this time is in `shown`

    @property
    def fault(self) -> str | None:
        """Why nothing can be shown just now."""
        return None

    @property
    def free_area(self) -> Rect:
        """The part of the monitor that a docked keyboard leaves to other programs; else all of it."""
        return self.monitor.beside(self.dock)

    @property
    def overlay_notice(self) -> str:
        """Why the pointer's grid or crosshair could not be shown, or nothing."""
        return ""

    @abstractmethod
    def show(self, scene: Scene) -> None:
        """Show this scene from now on."""

    @abstractmethod
    def play(self, plan: Plan) -> None:
        """Start a plan's stimuli. Each is put in `shown` as it begins, and `playing` is true until they end."""

    @abstractmethod
    def stop(self) -> None:
        """End the plan at once."""

    def revise(self, plan: Plan) -> None:  # noqa: B027
        """Let the plan that plays go on as this one. What is shown is reported all the same."""

    def progress(self, share: float) -> None:  # noqa: B027
        """Show how far the running selection is on its way to a key, from 0 to 1."""

    def place(self, dock: Dock | None) -> None:
        """Dock the keyboard, or with None let it fill the screen. A plan ends, and `size` is the new one at once."""
        self.dock, self.size = dock, self.monitor.window(dock)[2:]

    def overlay(self, guide: Guide | None) -> None:
        """Show the pointer's grid or crosshair over other programs, or with None hide it."""
        self.guide = guide

    def close(self) -> None:
        """Stop all stimuli, and release what the stage holds."""
        self.stop()
