"""Memory, latency and lost samples: `simulated PRESET HOURS` or `live PRESET MINUTES [CHANNELS RATE_HZ]`."""

import os
import random
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import psutil

from speller.loop.connections import Rig
from speller.loop.keyboard import Keyboard
from speller.rig.devices import simulated_rig
from speller.rig.run import Run
from speller.settings.files import load_keyboard, load_settings
from speller.simulation.participant import CHANNELS, MIDDLING, Participant, Traits
from speller.simulation.simulated_time import START_S, Glance
from speller.simulation.typist import SpellingTask, Typist
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from speller.tasks.calibrate.calibration import simulated_calibration
from speller.tasks.personal import Known
from speller.tasks.simulate import some_sentences
from speller.tasks.spell.writer import Writer, spell
from stimuli.screen.messages import Frame
from stimuli.stage import Press

LETTERS = range(6, 33)  # keys that type, on the P300 grid and on the flicker keyboard alike
PARTS = 6  # the first is the warm-up


def megabytes() -> float:
    own = psutil.Process()
    return sum(process.memory_info().rss for process in (own, *own.children())) / 1e6


def by_part(title: str, points: Sequence[tuple[float, float]]) -> None:
    parts = np.array_split([value for _, value in points], PARTS)
    print(f"{title}, by sixth of the run:", *(f"{np.median(part):.1f}" for part in parts))


def lost_samples(path: Path, delivered: int | None) -> None:
    recording = open_recording(path)
    expected = delivered or round(recording.seconds * recording.rate_hz)
    print(f"Samples recorded: {len(recording.stamps_s):,} of {expected:,}; selections: {len(recording.selections)}")


def long_text(keyboard: Keyboard, hours: float) -> str:
    return "".join(some_sentences(keyboard, 3600, seed) for seed in range(int(4 * hours) + 1))


class DayTypist(Typist):
    """Types for the first quarter of each hour, with stops to think, and then looks away until the next."""

    def __init__(self, keyboard: Keyboard, hours: float) -> None:
        self.memory, self.effort, self._resting = [], [], False
        task = SpellingTask(long_text(keyboard, hours), 3600 * hours, troubles=frozenset(["pauses"]))
        super().__init__(Participant(MIDDLING, START_S), task)
        self.begin_spelling()

    def sleep(self, seconds: float) -> None:
        super().sleep(seconds)
        elapsed_s = self.now_s - START_S
        if self._resting != (elapsed_s % 3600 > 900):
            self._resting = not self._resting
            self._search(self._keyboard)
        if elapsed_s > 60 * len(self.memory):
            self.memory.append((elapsed_s, megabytes()))
            self.effort.append(time.process_time())

    def _search(self, keyboard: dict) -> None:
        if self._resting:
            self._wanted = None
            self.follow([Glance(self.now_s, None)])
        else:
            super()._search(keyboard)


def simulated(preset: str, hours: float) -> None:
    keyboard, profile = load_keyboard(load_settings(preset)), Profile.open("Long day", create=True)
    person, known = DayTypist(keyboard, hours), Known(simulated_calibration(keyboard, MIDDLING))
    spell(Run(person.rig(), keyboard, profile, warned=True), Writer(keyboard, profile=profile), known)
    by_part("Memory in MB", person.memory)
    by_part("Processor seconds a simulated minute", list(enumerate(np.diff(person.effort))))
    print(
        "{wrong} of {keys} keys were not meant; {characters_per_minute} characters a minute".format(**person.summary())
    )
    for path in profile.recordings():
        lost_samples(path, person.source.samples)


def watch_latency(rig: Rig, writer: Writer, found: list[tuple[float, float]]) -> None:
    """From the stamp of the last sample that a decision needed to the flip that first showed its key."""
    onsets_s, marked, show = [0.0], list[int](), rig.screen.show

    def showing(scene: object) -> None:
        show(scene)
        if scene.chosen is not None and not marked and len(onsets_s) > 1:
            marked.append(rig.screen._sent)

    def on_frame(frame: Frame) -> None:
        if frame.shown and len(onsets_s) == 1:
            onsets_s.append(frame.shown.onset_s)
        if marked and frame.request >= marked[0] and writer.decisions:
            found.append((frame.flip_s, 1e3 * (frame.flip_s - onsets_s.pop() - writer.decisions[-1]["seconds"])))
            marked.clear()
            rig.stand_in.look(random.choice(LETTERS))

    def playing(plan: object, play: object = rig.screen.play) -> None:
        del onsets_s[1:]
        play(plan)

    rig.screen.show, rig.screen.on_frame, rig.screen.play = showing, on_frame, playing


def live(preset: str, minutes: float, channels: float = 10, rate_hz: float = 256) -> None:
    names = (*CHANNELS, *(f"{row}{n}" for row in ("AF", "F", "FC", "C", "CP", "TP", "FT") for n in range(1, 9)))
    traits, profile = Traits(channels=names[: int(channels)], rate_hz=rate_hz), Profile.open("Long day", create=True)
    keyboard = load_keyboard(load_settings(preset, ["window.fullscreen=false"]))
    known, writer, memory, latency = (
        Known(simulated_calibration(keyboard, traits)),
        Writer(keyboard, profile=profile),
        [],
        [],
    )

    def sample() -> None:
        for _ in range(round(12 * minutes)):
            time.sleep(5)
            memory.append((rig.now(), megabytes()))
        rig.stage.presses.put(Press("escape", 0))

    with simulated_rig(keyboard, traits) as rig:
        watch_latency(rig, writer, latency)
        rig.stand_in.look(LETTERS[0])
        threading.Thread(target=sample, daemon=True).start()
        spell(Run(rig, keyboard, profile, warned=True), writer, known)
    by_part("Memory in MB, all processes", memory)
    by_part("Median latency in ms", latency)
    print(
        "Latency in ms: median {:.0f}, 95th percentile {:.0f}".format(*np.percentile(np.array(latency)[:, 1], [50, 95]))
    )
    print(f"Late frames: {rig.screen.late_frames} of {rig.screen.frames}")
    lost_samples(profile.recordings()[0], None)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["SPELLER_HOME"]:
        {"simulated": simulated, "live": live}[sys.argv[1]](sys.argv[2], *map(float, sys.argv[3:]))
