"""Late frames of a keyboard, docked with and without a changing pointer grid, or in a window with each texture."""

import random
import sys
import time
from contextlib import closing
from dataclasses import replace
from itertools import cycle
from typing import get_args

import psutil

from speller.settings.files import load_keyboard, load_settings
from stimuli.docking import Dock
from stimuli.pointing import Grid
from stimuli.screen.messages import WindowOptions
from stimuli.screen.stage import ScreenStage
from stimuli.stage import Scene, Texture

SELECTIONS, SELECTION_S = 12, 1.5


def narrowing(area):
    for _ in range(4):
        yield (grid := Grid(area, 3, 3, tuple("123456789")))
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


def main(preset="cvep-docked"):
    keyboard = load_keyboard(load_settings(preset, ()))
    dock, scene = keyboard.settings.window.dock, Scene(keyboard.layout, keyboard.layout.keys, text="")
    with closing(ScreenStage(WindowOptions(), time.monotonic, Dock(dock) if dock else None)) as stage:
        stage.wait_until_open()
        for texture in ("plain",) if dock else get_args(Texture):
            stage.show(replace(scene, texture=texture))
            print(f"{preset}, {texture}:", measure(stage, keyboard, [None]))
        if dock:
            print(f"{preset}, with the grid:", measure(stage, keyboard, narrowing(stage.free_area)))


if __name__ == "__main__":
    main(*sys.argv[1:])
