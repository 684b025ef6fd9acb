"""Late frames of a docked keyboard, with and without a changing pointer grid: `python -m benchmarks.docked PRESET`."""

import random
import sys
import time
from contextlib import closing
from itertools import cycle

import psutil

from speller.settings.files import load_keyboard, load_settings
from stimuli.docking import Dock
from stimuli.pointing import Grid
from stimuli.screen.messages import WindowOptions
from stimuli.screen.stage import ScreenStage
from stimuli.stage import Scene

SELECTIONS, SELECTION_S = 12, 1.5


def narrowing(area):
    for _ in range(4):
        yield (grid := Grid(area, 3, 4, tuple("ABCDEFGHIJKL")))
        area = grid.cell(5)


def measure(stage, keyboard, guides):
    window = psutil.Process(stage._process.pid)
    frames, late, cpu_s = stage.frames, stage.late_frames, sum(window.cpu_times()[:2])
    for seed, guide in zip(range(SELECTIONS), cycle(guides)):
        stage.play(keyboard.plan(random.Random(seed)))
        stage.overlay(guide)
        time.sleep(SELECTION_S)
        stage.stop()
        while stage.playing:
            time.sleep(0.01)
    frames, late, cpu_s = stage.frames - frames, stage.late_frames - late, sum(window.cpu_times()[:2]) - cpu_s
    return f"{late} of {frames} frames late, {1000 * cpu_s / frames:.1f} ms of CPU a frame"


def main(preset="cvep-screen"):
    keyboard = load_keyboard(load_settings(preset, ()))
    with closing(ScreenStage(WindowOptions(), time.monotonic, Dock())) as stage:
        stage.wait_until_open()
        stage.show(Scene(keyboard.layout, keyboard.layout.keys, text=""))
        print("Docked:", measure(stage, keyboard, [None]))
        print("With the grid:", measure(stage, keyboard, narrowing(stage.free_area)))


if __name__ == "__main__":
    main(*sys.argv[1:])
