import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from speller.paradigms.cvep.blinking import Blinks
from stimuli.errors import SpellerError
from stimuli.flicker import FlickerPlan
from stimuli.screen import stage as stages
from stimuli.screen import timing
from stimuli.screen.messages import WindowOptions
from stimuli.screen.stage import ScreenStage
from stimuli.stage import Scene
from tests.helpers import keyboard, speller_window, wait_for, xdotool

pytestmark = pytest.mark.live


@pytest.fixture(scope="module")
def probed():
    command = [sys.executable, "-m", "tests.stimuli.pixel_probe"]
    return json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[2]).splitlines()[-1])


@pytest.mark.parametrize("preset", ["p300-sub-block", "p300-row-column"])
def test_the_keys_lit_in_each_frame_are_those_that_the_events_name(probed, preset):
    named, frames_left = [], 0
    for pixels, event in zip(probed[preset]["pixels"], probed[preset]["named"], strict=True):
        named, frames_left = (event, 6) if event else (named, frames_left - 1)
        assert np.flatnonzero(np.array(pixels)[:, 2] > 80).tolist() == (named if frames_left > 0 else [])
    assert sum(map(bool, probed[preset]["named"])) == 16
    assert probed[preset]["late"] == 1


@pytest.mark.parametrize("texture", ["grating", "patches"])
def test_a_texture_comes_and_goes_with_the_code_while_the_keys_stay_grey(probed, texture):
    means, spreads = np.moveaxis(probed[texture]["pixels"], -1, 0)
    bits = Blinks.unmarked(*probed[texture]["markers"][0], ()).bits
    np.testing.assert_array_equal(spreads > 1, np.repeat(bits, 3, axis=0)[: len(spreads)])
    assert np.abs(means - 128).max() < 6


@pytest.mark.parametrize("refresh_hz", [60, 75, 120, 144])
def test_the_decoder_is_told_the_code_that_each_frame_really_showed(probed, refresh_hz):
    found = probed[f"code {refresh_hz}"]
    shown = tuple(Blinks.unmarked(time_s, marker, ()) for time_s, marker in found["markers"])
    trial, light = Blinks(shown, 35).trial(None, None, 1), np.array(found["pixels"])[..., 1] > 127
    times_s = np.array(found["flips"]) - shown[0].onset_s
    np.testing.assert_array_equal(trial.lit[np.searchsorted(trial.onsets_s, times_s + 1e-6) - 1], light)
    last_bit = round(times_s[-1] * refresh_hz) // round(refresh_hz / 20)
    assert ([each.event for each in shown], light[-1].tolist()) == (["code", "slip"], shown[0].bits[last_bit].tolist())


@pytest.mark.parametrize("refresh_hz", ["60", "144"])
def test_each_keys_light_has_its_frequency_and_phase_across_a_dropped_frame(probed, refresh_hz):
    found, grid_hz = probed[refresh_hz], np.arange(7, 16, 0.02)
    times_s, pixels = np.array(found["flips"]) - found["flips"][0], np.array(found["pixels"])
    assert found["late"] == 1
    assert np.ptp(pixels, axis=2).max() == 0  # grey, never red
    for code, light in zip(keyboard("ssvep-screen").codes, (pixels[..., 0].T / 255) ** 2.2 - 0.5, strict=True):
        strengths = np.abs(np.exp(2j * np.pi * grid_hz[:, None] * times_s) @ light)
        assert grid_hz[strengths.argmax()] == pytest.approx(code.hz, abs=0.03)
        assert light == pytest.approx(0.4 * np.sin(2 * np.pi * code.hz * times_s + code.phase), abs=0.01)


@pytest.mark.parametrize("jitter_s", [0, 0.002])
@pytest.mark.parametrize(
    ("refresh_hz", "drawing_s"),
    [*((hz, 0) for hz in (59.94, 75, 144, 400, 540)), (None, 0.0005), (None, 0.003), (None, 0.015)],
)
def test_the_refresh_rate_is_measured_and_missing_vsync_noticed(refresh_hz, drawing_s, jitter_s):
    now, rng = [0.0], np.random.default_rng(0)

    def sleep(seconds):
        now[0] += seconds

    def flip():
        now[0] = (np.floor(now[0] * refresh_hz + 1e-6) + 1) / refresh_hz if refresh_hz else now[0] + drawing_s
        return now[0] + jitter_s * rng.random()

    rhythm = timing.measure(flip, sleep)
    assert (rhythm.refresh_hz, rhythm.vsync) == (pytest.approx(refresh_hz or 60, rel=jitter_s + 1e-6), bool(refresh_hz))


def test_a_frozen_window_reopens_escape_ends_its_flicker_and_one_that_keeps_dying_is_reported(monkeypatch):
    keys = keyboard("ssvep-screen")
    monkeypatch.setattr(stages, "_FROZEN_S", 2)
    with closing(ScreenStage(WindowOptions((640, 360)), time.monotonic)) as stage:
        stage.wait_until_open()
        stage.show(Scene(keys.layout, keys.layout.keys))
        os.kill(stage._process.pid, signal.SIGSTOP)
        assert "opening again" in wait_for(lambda: stage.fault)
        wait_for(lambda: not stage.fault)
        stage.play(FlickerPlan(keys.codes, 1000))
        wait_for(lambda: stage.frames > 5)
        xdotool("windowfocus", speller_window(), "key", "Escape")
        wait_for(lambda: not stage.playing)
        assert stage.presses.get().name == "escape"
        stage._process.kill()
        with pytest.raises(SpellerError, match="closed unexpectedly"):
            wait_for(lambda: stage.fault == "never returned")
