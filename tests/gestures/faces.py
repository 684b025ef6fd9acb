"""A simulated face: bursts of muscle noise, with a slow wave for the eyebrows, on the built-in participant."""

from functools import cache

import numpy as np

from speller.gestures.teaching import Lesson
from speller.paradigms.responding import Wave
from speller.simulation.participant import Traits
from speller.simulation.simulated_time import SimulatedWorld


def gesture(world, name="eyebrow", seconds=0.5, after_s=0.3, only=None, size=1.0):
    person, start_s = world.participant, world.now_s + after_s
    pattern, rng = person.around(0, 1, 0.9), np.random.default_rng(round(1000 * start_s))
    pattern = size * pattern * [only in (None, channel) for channel in person.channels]

    def shape(times_s):
        slow = 1500 * np.sin(np.pi * np.clip((times_s - start_s) / 0.4, 0, 1)) * (name == "eyebrow")
        return (150 * rng.standard_normal((len(times_s), len(pattern))) + slow[:, None]) * pattern

    person._waves.append(Wave(start_s, start_s + seconds, shape))


def scores_of(able, traits=None):
    """Teach somebody who can make only those gestures."""
    world = SimulatedWorld(traits or Traits())
    lesson = Lesson(world.source)
    while not lesson.is_over:
        if (step := lesson.advance()) and step.cue in able:
            gesture(world, step.cue)
        world.sleep(0.21)
    assert world.now_s < 1000 + 75
    return lesson.scores()


@cache
def eyebrow_model():
    return scores_of({"eyebrow"})[0].model
