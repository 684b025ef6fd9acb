"""The sound that is really played, caught in a file by ALSA."""

import random
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from speller.rig import delay, speaking
from stimuli.errors import SpellerError
from stimuli.speaker.mixer import RATE_HZ, placed
from stimuli.speaker.output import DeviceClock
from stimuli.stage import Aloud, Scene
from tests.helpers import SURE, command_json, keyboard, wait_for

pytestmark = pytest.mark.live


@pytest.fixture
def played(monkeypatch):
    """Gives (samples, ears)."""
    Path("alsa.conf").write_text('pcm.!default { type file; slave.pcm { type null }; file "out.raw"; format "raw" }')
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(Path("alsa.conf").resolve()))
    return lambda: np.fromfile("out.raw", np.float32, Path("out.raw").stat().st_size // 8 * 2).reshape(-1, 2)


def play(stage, plan):
    stage.play(plan)
    wait_for(lambda: not stage.playing)
    ended_s = stage.reported_until_s
    wait_for(lambda: stage.reported_until_s > ended_s + 0.5)  # until the file has it
    return [stage.shown.get() for _ in range(stage.shown.qsize())]


def test_each_word_is_where_its_stamp_says_and_comes_from_its_own_side(played):
    words = ("Help", "Yes", "Phrases", "No")
    plan = keyboard("p300-spoken", "flash.rounds=1").plan_among(words, random.Random(0))
    with closing(speaking.speaker_stage(None)) as stage:
        stage.show(Scene(aloud=Aloud(words)))
        shown = play(stage, plan)
    sound = played()
    first = np.flatnonzero(sound.any(axis=1))[0]
    assert [flash.keys for flash in shown] == list(plan.groups)
    for flash in shown:
        (key,), stamped = flash.keys, first + round((flash.onset_s - shown[0].onset_s) * RATE_HZ)
        word = placed(speaking._render(words[key], "en"), 0)[:, 0]
        around = np.pad(sound, ((2000, 0), (0, 0)))[stamped : stamped + 4000 + len(word)]
        fits = np.array([signal.correlate(ear, word, "valid") for ear in around.T])
        left, right = fits.max(axis=1)
        assert abs(fits.max(axis=0).argmax() - 2000) < 0.001 * RATE_HZ
        assert {"Yes": left > 3 * right, "No": right > 3 * left}.get(words[key], 0.3 < left / right < 3)


def test_timing_finds_the_delay_of_the_pulses_that_are_played(played):
    plan = replace(keyboard("p300-spoken").plan(random.Random(0)), groups=(frozenset([0]),) * 3, onsets_s=(0, 0.6, 1.3))
    with closing(speaking.speaker_stage(None)) as stage:
        stage.show(Scene(aloud=Aloud((speaking.PULSE,))))
        onsets_s = [flash.onset_s for flash in play(stage, plan)]
    sound = np.pad(played()[:, 0], (RATE_HZ, 0))
    stamps_s = onsets_s[0] + 0.08 + (np.arange(len(sound)) - np.flatnonzero(sound)[0]) / RATE_HZ
    as_eeg = signal.sosfiltfilt(signal.butter(2, 100, fs=RATE_HZ, output="sos"), sound)[::44]
    assert delay.delay_of(onsets_s, stamps_s[::44], as_eeg)[:2] == pytest.approx((0.08, 0), abs=0.003)


def test_a_lost_device_is_a_fault_that_mends_itself(played):
    with closing(speaking.speaker_stage(None)) as stage:
        stage._process.kill()
        assert "No sound device" in wait_for(lambda: stage.fault)
        wait_for(lambda: not stage.fault)


def test_without_a_device_it_says_what_to_connect():
    with pytest.raises(SpellerError, match="Connect headphones"):
        speaking.speaker_stage(None)


def test_stamps_follow_a_drifting_device_and_not_its_drivers_jitter():
    rng, now_s = np.random.default_rng(0), [0.0]
    clock, errors_s = DeviceClock(lambda: now_s[0]), []
    for true_s in 100 + np.arange(3000) * 512 / RATE_HZ * 1.0002:
        now_s[0] = true_s - rng.uniform(0.05, 0.1)
        errors_s.append(clock.heard_s(512, true_s - now_s[0] + rng.normal(0, 0.003), False) - true_s)
    assert np.abs(errors_s[15:]).max() < 0.004


@pytest.mark.parametrize("speed", [1, 1.5, 50])
def test_once_settled_the_stamps_never_step_however_fast_the_device_takes_samples(speed, monkeypatch):
    now_s, stamps_s = [100.0], []
    monkeypatch.setattr("time.sleep", lambda seconds: now_s.append(now_s[-1] + seconds))
    clock = DeviceClock(lambda: now_s[-1])
    for _ in range(200):
        now_s.append(now_s[-1] + 512 / RATE_HZ / speed)
        heard_s = clock.heard_s(512, 0.1, False)
        stamps_s += [heard_s] * clock.settled
    assert (len(stamps_s) > 100, np.diff(stamps_s)) == (True, pytest.approx(512 / RATE_HZ))


@pytest.mark.thorough
def test_the_spoken_demo_needs_no_display(played, monkeypatch):
    monkeypatch.delenv("DISPLAY")
    quick = ("--set", "pause_s=0.3", "--set", SURE, "--set", "calibration.selections=4", "--strength", 4)
    assert command_json("demo", "--config", "p300-spoken", "--text", "a", *quick)["typed"] == "a"
