"""All that a session is connected to. Live use, replay and simulation differ in this alone."""

from collections.abc import Callable
from dataclasses import dataclass

from speller.acquisition.source import Source
from speller.loop.showing import Marker
from stimuli.stage import Stage


class StandIn:
    """Is told what the person is asked to do. A real person needs no telling; a simulated one overrides these."""

    def look(self, key: int | None) -> None:
        """The key that they mean to choose."""

    def read(self, time_s: float, marker: Marker) -> None:
        """Each marker, as a listener on LSL would get it."""

    def press(self, name: str, key: int | None, usual_s: float) -> None:
        """The key or click that they mean to give, and how long that usually takes."""


@dataclass
class Rig:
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
    pointer: bool = False  # whether the mouse is in use, and so must be seen
