"""Spells in forked children and kills each at a random moment. Prints what was last shown, and what is on disk."""

import json
import os
import random
import signal
import time
from pathlib import Path

from speller.storage.profile import Profile
from speller.storage.writing import load_text, own_words
from speller.tasks.personal import known_of
from tests.helpers import Person, calibration, free_run, keyboard

PRESET = "ssvep-yes-no"


class Watched(Person):
    def show(self, scene):
        if scene.text:
            os.write(self.pipe, f"{scene.text}\n".encode())
        super().show(scene)


def killed_after(seconds):
    read, Watched.pipe = os.pipe()
    if not (child := os.fork()):
        free_run(PRESET, Watched(["YES", "NO"] * 500))
        os._exit(0)
    os.close(Watched.pipe)
    with os.fdopen(read) as pipe:
        first = pipe.readline()
        time.sleep(seconds)
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        return (first + pipe.read()).splitlines()[-1]


if __name__ == "__main__":
    rng, found = random.Random(0), []
    calibration(PRESET)  # loads everything once
    for _ in range(50):
        shown, profile = killed_after(rng.uniform(0, 0.25)), Profile.open("Ann")
        with profile.in_use():
            known_of(profile, keyboard(PRESET), simulated=True), own_words(profile.folder)
        found.append((shown, load_text(profile.folder, "answers")))
    print(json.dumps({"runs": found, "recordings": [str(path) for path in Path(profile.folder).glob("recordings/*")]}))
