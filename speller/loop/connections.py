"""All that a session is connected to. Live use, replay and simulation differ in this alone."""

from collections.abc import Callable
from dataclasses import dataclass, field

from speller.acquisition.source import Source
from speller.desktop import Desktop
from speller.gaze.tracker import Tracker
from speller.loop.showing import Marker
from stimuli.stage import Stage


class StandIn:
    """Is told what the person is asked to do. A real person needs no telling; a simulated one overrides these."""

    def look(self, key: int | None) -> None:
        """Note the key that they mean to choose."""

    def read(self, time_s: float, marker: Marker) -> None:
        """Note each marker, as a listener on LSL would get it."""

    def press(self, name: str, key: int | None, usual_s: float) -> None:
        """Note the key or click that they mean to give, and how long that usually takes."""


@dataclass(frozen=True)
class Listeners:
    """Who follows a session. Each list may be added to."""

    markers: list[Callable[[float, Marker], None]] = field(default_factory=list)  # are given each, with its time
    watchers: list[Callable[[Marker], None]] = field(default_factory=list)  # are given the updates for a console
    reviewers: list[Callable[[], None]] = field(default_factory=list)  # are called about once a second
    notices: list[Callable[[], str]] = field(default_factory=list)  # each gives what the operator should know, if any
    tags: list[Callable[[], list[str]]] = field(default_factory=list)  # each gives what is to stand beside the text
    vetoes: list[Callable[[], bool]] = field(default_factory=list)  # each tells whether a try's keyboard is out of date


@dataclass
class Rig:
    """The EEG, the stages and the clock of a run."""

    source: Source
    stage: Stage
    screen: Stage  # the stage itself, unless that is the LED board
    now: Callable[[], float]
    sleep: Callable[[float], None]
    stand_in: StandIn
    real_time: bool = True
    simulated: bool = False
    badge: str = ""
    offset_s: float = 0.0  # added to every event: see `speller timing`
    tracker: Tracker | None = None
    open_desktop: Callable[[], Desktop] | None = None  # where other programs can be reached
    pointer: bool = False  # whether the mouse is in use, and so must be seen
