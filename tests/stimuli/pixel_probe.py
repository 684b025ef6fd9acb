"""Runs the real frame loop on a display of any refresh rate, and prints each key's pixel in each frame."""

import json
import random
from multiprocessing import Pipe

import numpy as np

from speller.paradigms.registry import paradigm_of
from stimuli.geometry import key_boxes
from stimuli.screen import timing
from stimuli.screen.frames import FrameLoop
from stimuli.screen.messages import Request, WindowOptions
from stimuli.screen.window import open_window
from stimuli.stage import Scene
from tests.helpers import keyboard

SIZE = (640, 360)


def marker_of(shown, keys):
    fields = paradigm_of(keys.settings).stimuli.marker(shown, keys.layout.keys)
    return {"event": shown.event, "duration_s": shown.duration_s, **fields}


def at_the_edge(picture, box):
    return picture[round(box.y), round(box.x - 0.46 * box.width)].tolist()


def mean_and_spread(picture, box):
    left, top, right, _ = box.edges
    return [float(figure(picture[top + 3 : top + 9, left + 2 : right - 2, 1])) for figure in (np.mean, np.std)]


def probe(window, preset, refresh_hz, frames, dropped, *changes, sample=at_the_edge):
    keys, (near, far), now, pixels = keyboard(preset, *changes), Pipe(), [0.0], []
    boxes = key_boxes(Scene(keys.layout), *SIZE)

    def flip(loop):
        picture = np.asarray(window.getMovieFrame("back"))
        window.movieFrames.clear()
        pixels.append([sample(picture, box) for box in boxes])
        window.flip()
        now[0] = (np.floor(now[0] * refresh_hz + 1e-6) + 1) / refresh_hz
        return now[0]

    timing.measure, FrameLoop._flip = lambda flip: timing.Rhythm(refresh_hz, vsync=True), flip
    loop = FrameLoop(window, far, lambda: now[0])
    near.recv()
    near.send(Request(1, Scene(keys.layout, keys.layout.keys, texture=keys.settings.flicker.texture)))
    near.send(Request(2, keys.plan(random.Random(0))))
    loop._obey()
    reports = []
    for frame in range(frames):
        now[0] += (1.3 if frame == dropped else 0.1) / refresh_hz
        loop.frame()
        reports.append(near.recv())
    named = [sorted(getattr(each.shown, "keys", ())) if each.shown else None for each in reports]
    return {
        "pixels": pixels,
        "flips": [each.flip_s for each in reports],
        "named": named,
        "markers": [(each.shown.onset_s, marker_of(each.shown, keys)) for each in reports if each.shown],
        "late": sum(bool(each.late) for each in reports),
    }


if __name__ == "__main__":
    window = open_window(WindowOptions(SIZE))
    found = {preset: probe(window, preset, 60, 120, 50) for preset in ("p300-sub-block", "p300-row-column")}
    found |= {str(hz): probe(window, "ssvep-screen", hz, 2 * hz, 30, "flicker.contrast=0.8") for hz in (60, 144)}
    found |= {f"code {hz}": probe(window, "cvep-screen", hz, hz, 20) for hz in (60, 75, 120, 144)}
    for texture in ("grating", "patches"):
        found[texture] = probe(window, "cvep-large", 60, 24, -1, f"flicker.texture={texture}", sample=mean_and_spread)
    print(json.dumps(found))
