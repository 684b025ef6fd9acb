"""A whole rig in simulated time: sleeping moves the clock on, and the participant's EEG with it."""

import random
from collections.abc import Iterable
from typing import NamedTuple

from speller.acquisition.channels import Montage
from speller.acquisition.source import Source
from speller.loop.connections import Rig, StandIn
from speller.simulation.eye_tracker import SimulatedTracker
from speller.simulation.participant import Participant, Traits
from speller.simulation.subject import Subject
from stimuli.docking import Monitor, Rect
from stimuli.geometry import place_boxes
from stimuli.plans import Plan, Player
from stimuli.stage import Press, Scene, Stage

BADGE = "Simulated EEG"
START_S = 1000.0
LEAD_IN_S = 5.0  # of EEG before anything is shown


class Glance(NamedTuple):
    """A move of the gaze to a key, or to none. `place` is where that is on the screen."""

    time_s: float
    key: int | None
    attending: bool = True
    place: int | None = None


class SimulatedWorld(Stage, StandIn):
    """The stage, and the person before it: the built-in participant with these traits, or anybody else."""

    refresh_hz: float = 60.0
    monitor = Monitor(Rect(0, 0, *Stage.size), Rect(0, 0, *Stage.size))

    def __init__(self, person: Traits | Subject) -> None:
        super().__init__()
        self.now_s = START_S
        self.scene = Scene()
        self.gazed_place: int | None = None
        self.tracker: SimulatedTracker | None = None
        self.participant = subject = Participant(person, START_S) if isinstance(person, Traits) else person
        self.source = Source("simulated", subject.rate_hz, Montage(subject.channels, subject.channels))
        self.follow(())
        self._player: Player | None = None
        self._flip_s = 0.0
        self._press: Press | None = None
        self.sleep(LEAD_IN_S)

    def rig(self) -> Rig:
        """Return a rig whose source, stage, clock and person are all this world."""
        return Rig(
            self.source, self, self, lambda: self.now_s, self.sleep, self, False, True, BADGE, tracker=self.tracker
        )

    def follow(self, glances: Iterable[Glance]) -> None:
        """Move the gaze by these from now on, in place of any that were still to come."""
        self._glances = iter(glances)
        self._next_glance = next(self._glances, None)

    def sleep(self, seconds: float) -> None:
        """Move the clock on, and play the frames, glances, key press and EEG that fall in that time."""
        self.now_s = self.reported_until_s = self.now_s + seconds
        while self._player and self._flip_s <= self.now_s:
            self._frame(self._player)
        self._glance_until(self.now_s)
        if self._press and self._press.time_s <= self.now_s:
            self.presses.put(self._press)
            self._press = None
        stamps_s, samples = self.participant.generate(self.now_s)
        if len(stamps_s):
            self.source.deliver(stamps_s, samples)

    def show(self, scene: Scene) -> None:
        self.scene = scene

    def play(self, plan: Plan) -> None:
        self._player, self.playing = plan.player(len(self.scene.labels), self.refresh_hz), True
        self._flip_s = self.now_s + 1 / self.refresh_hz

    def revise(self, plan: Plan) -> None:
        if self._player:
            self._player.revise(plan)

    def stop(self) -> None:
        self._player, self.playing = None, False
        self.participant.see(None, self.now_s)

    def look(self, key: int | None) -> None:
        self.participant.look(key, self.now_s)

    def press(self, name: str, key: int | None, usual_s: float) -> None:
        slowness = random.Random(f"{self.source.recent(0.01)[1].sum()} {self.now_s}").uniform(0.65, 1.8)
        self._press = Press(name, self.now_s + usual_s * slowness, key)
        self.participant.make_up_mind(self._press.time_s)

    def _frame(self, player: Player) -> None:
        if player.levels(self._flip_s) is None:
            self._player, self.playing = None, False
        elif shown := player.flipped(self._flip_s):
            self._glance_until(self._flip_s)
            self.shown.put(shown)
            self.participant.see(shown, self.now_s)
        self._flip_s += 1 / self.refresh_hz

    def _glance_until(self, time_s: float) -> None:
        while (glance := self._next_glance) and glance.time_s <= time_s:
            if self.tracker and glance.place != self.gazed_place:
                boxes = dict(enumerate(place_boxes(self.scene, *self.size)))
                self.tracker.move(glance.time_s, None if glance.place is None else boxes.get(glance.place))
            self.gazed_place, self._next_glance = glance.place, next(self._glances, None)
            self.participant.look(glance.key, glance.time_s, glance.attending)
