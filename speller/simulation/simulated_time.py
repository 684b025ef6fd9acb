"""A whole rig in simulated time: sleeping moves the clock on, and the participant's EEG with it."""

import random
from collections import deque
from typing import NamedTuple

import numpy as np

from speller.acquisition.channels import Montage
from speller.acquisition.source import Source
from speller.session.rig import Rig, StandIn
from speller.simulation.participant import Participant, Traits
from speller.simulation.subject import Subject
from stimuli.plans import FlashPlan, Plan, Shown
from stimuli.stage import Press, Scene, Stage

BADGE = "Simulated EEG"
START_S = 1000.0
_REFRESH_HZ = 60.0


class Glance(NamedTuple):
    time_s: float
    key: int | None
    attending: bool = True


class SimulatedWorld(Stage, StandIn):
    """The stage, and the person before it: the built-in participant with these traits, or anybody else."""

    refresh_hz = _REFRESH_HZ

    def __init__(self, person: Traits | Subject) -> None:
        super().__init__()
        self.now_s = START_S
        self.scene = Scene()
        self.participant = subject = Participant(person, START_S) if isinstance(person, Traits) else person
        self.source = Source("simulated", subject.rate_hz, Montage(subject.channels, subject.channels))
        self.glances: deque[Glance] = deque()  # still to come
        self._coming: deque[Shown] = deque()
        self._end_s = 0.0
        self._press: Press | None = None
        self.sleep(5.0)

    def rig(self) -> Rig:
        return Rig(self.source, self, self, lambda: self.now_s, self.sleep, self, False, True, BADGE)

    def sleep(self, seconds: float) -> None:
        self.now_s = self.reported_until_s = self.now_s + seconds
        while self._coming and self._coming[0].onset_s <= self.now_s:
            self._glance_until(self._coming[0].onset_s)
            self.shown.put(self._coming[0])
            self.participant.see(self._coming.popleft(), self.now_s)
        self._glance_until(self.now_s)
        self.playing = self.playing and self.now_s < self._end_s
        if self._press and self._press.time_s <= self.now_s:
            self.presses.put(self._press)
            self._press = None
        stamps_s, samples = self.participant.generate(self.now_s)
        if len(stamps_s):
            self.source.deliver(stamps_s, samples)

    def show(self, scene: Scene) -> None:
        self.scene = scene

    def play(self, plan: Plan) -> None:
        start_s = self.now_s + 1 / _REFRESH_HZ
        if isinstance(plan, FlashPlan):
            onsets_s = start_s + np.round(np.array(plan.onsets_s) * _REFRESH_HZ) / _REFRESH_HZ
            self._coming = deque(Shown(float(at_s), plan.on_s, keys) for at_s, keys in zip(onsets_s, plan.groups))
        else:
            self._coming = deque([Shown(start_s, plan.duration_s, codes=plan.codes, contrast=plan.contrast)])
        self.playing, self._end_s = True, start_s + plan.duration_s

    def stop(self) -> None:
        self._coming.clear()
        self.playing = False
        self.participant.see(None, self.now_s)

    def look(self, key: int | None) -> None:
        self.participant.look(key, self.now_s)

    def press(self, name: str, key: int | None, usual_s: float) -> None:
        slowness = random.Random(f"{self.source.recent(0.01)[1].sum()} {self.now_s}").uniform(0.65, 1.8)
        self._press = Press(name, self.now_s + usual_s * slowness, key)
        self.participant.make_up_mind(self._press.time_s)

    def _glance_until(self, time_s: float) -> None:
        while self.glances and self.glances[0].time_s <= time_s:
            glance = self.glances.popleft()
            self.participant.look(glance.key, glance.time_s, glance.attending)
