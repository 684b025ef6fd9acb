"""What several tests do."""

import json
import subprocess
import sys
import time
from functools import cache
from unittest.mock import patch

import pytest

from speller.feedback.voice import Voice
from speller.rig.run import Run
from speller.settings.files import load_keyboard, load_settings
from speller.simulation.participant import Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage.profile import Profile
from speller.tasks.calibrate.calibration import calibrate, simulated_calibration
from speller.tasks.personal import Known
from speller.tasks.spell.writer import Writer, copies_of, spell
from stimuli.stage import Press

SPELLER = [sys.executable, "-m", "speller"]
STRONG = Traits(strength=1.6)
SURE = "decoding.confidence=0.999"  # for tests of an exact text: by default one key in twenty may be wrong
SMALL = ("--set", "window.fullscreen=false", "--set", "window.size=[480,270]")  # drawn in software, so cheaper


def keyboard(preset, *changes):
    return load_keyboard(load_settings(preset, changes))


@cache
def calibration(preset, *changes, traits=STRONG):
    with patch.object(Voice, "say"):  # only the first test to ask would hear it
        return simulated_calibration(keyboard(preset, *changes), traits)


def copy_run(preset, text, *changes, name="Ann", traits=STRONG, calibrated=True):
    """In simulated time. Returns the run and its writer."""
    keys, profile = keyboard(preset, *changes), Profile.open(name, create=True)
    run = Run.of(SimulatedWorld(traits).rig(), keys, profile)
    writer = Writer(keys, copies_of([text], keys), profile, greets=False)
    spell(run, writer, Known(calibration(preset, *changes) if calibrated else None))
    return run, writer


def calibration_run(preset, *changes, name="Ann", traits=STRONG):
    run = Run.of(SimulatedWorld(traits).rig(), keyboard(preset, *changes), Profile.open(name, create=True))
    return run, calibrate(run)


class Person(SimulatedWorld):
    """Spells freely: looks at each label in turn until it is chosen. A number is that many seconds of rest."""

    def __init__(self, script, traits=STRONG):
        self.script, self.scenes, self._rest_end_s, self.on_sleep = list(script), [], None, lambda: None
        self.decisions, self._wanted = [], (0, None)
        super().__init__(traits)

    def show(self, scene):
        self.scenes.append(scene)
        super().show(scene)

    def play(self, plan):
        wanted = self.script[0] if self.script else None
        labels = [label.rpartition("]  ")[2] for label in self.scene.labels]  # a menu names each key's LED first
        key = labels.index(wanted) if wanted in labels else None
        self._wanted = (len(self.decisions), None if key is None else self.scene.layout.keys[key])
        self.look(key)
        super().play(plan)

    def sleep(self, seconds):
        super().sleep(seconds)
        number, key = self._wanted
        if key and [decision["key"] for decision in self.decisions[number:]] == [key]:
            self.script, self._wanted = self.script[1:], (0, None)
        self.on_sleep()
        if self.script and isinstance(self.script[0], int | float):
            self._rest_end_s = self._rest_end_s or self.now_s + self.script[0]
            if self.now_s > self._rest_end_s:
                self.script, self._rest_end_s = self.script[1:], None
        if self.scenes and (not self.script or self.now_s > 1000 + 400):
            self.presses.put(Press("escape", self.now_s))


def free_run(preset, person, *changes, name="Ann", private=False, simulated=False):
    keys, profile = keyboard(preset, *changes), Profile.open(name, create=True)
    run, writer = Run.of(person.rig(), keys, profile), Writer(keys, (), profile, keeps=not private, simulated=simulated)
    run.private, person.decisions = private, writer.decisions
    spell(run, writer, Known(calibration(preset) if len(keys.layout.keys) > 3 else None))
    return run, writer


def command_json(*arguments, check=True):
    done = subprocess.run([*SPELLER, *map(str, arguments), "--json"], capture_output=True, text=True, timeout=220)
    assert "Traceback" not in done.stderr, done.stderr
    assert not (check and done.returncode), done.stderr
    return json.loads(done.stdout)


def wait_for(condition, seconds=90, meanwhile=lambda: time.sleep(0.03)):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        meanwhile()
    return result


def xdotool(*arguments):
    return subprocess.run(["xdotool", *map(str, arguments)], capture_output=True, text=True).stdout.strip()


def speller_window():
    return xdotool("search", "--onlyvisible", "--name", "^Speller$")


def sirens(samples):
    """How many tenths of a second are as loud as only an alarm is."""
    return int((samples[: len(samples) // 2205 * 2205].reshape(-1, 2205).std(axis=1) > 20000).sum())


def thorough(*values):
    """A case of a test that runs only with `-m thorough`."""
    return pytest.param(*values, marks=pytest.mark.thorough)
