"""The commands as people run them: a real window, real LSL, real time."""

import json
import subprocess
import threading
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from speller import evaluate
from speller.acquisition import lsl
from speller.acquisition.finding import find_stream
from speller.acquisition.inlet import LslLink
from speller.acquisition.inputs import Input
from speller.acquisition.live import LiveSource
from speller.decoding.trial import Band
from speller.rig import delay as timing
from speller.rig.devices import live_rig
from speller.rig.run import Run, session_for
from speller.simulation.participant import Traits
from speller.simulation.senders import LiveParticipant
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage import amplifier_memory
from speller.storage.profile import Profile
from stimuli.flicker import Code, Flickering
from tests.helpers import (
    SMALL,
    SPELLER,
    SURE,
    calibration_run,
    command_json,
    copy_run,
    keyboard,
    speller_window,
    thorough,
    wait_for,
    xdotool,
)

pytestmark = pytest.mark.live
QUICK = ("--set", "pause_s=0.5", "--set", SURE, *SMALL)


@pytest.mark.parametrize(
    ("preset", "text", "language"),
    [
        ("p300-sub-block", "I", "en"),
        ("ssvep-screen", "안", "ko"),
        ("led-qwerty", "HI", "en"),
        thorough("cvep-screen", "HI", "en"),
        thorough("p300-rsvp", "T", "en"),
    ],
)
def test_the_demo_types_and_its_recording_evaluates_to_the_same(preset, text, language):
    found = command_json(
        "demo",
        "--config",
        preset,
        "--language",
        language,
        "--text",
        text,
        "--yes",
        "--strength",
        2,
        "--set",
        "calibration.selections=6",
        *QUICK,
    )
    assert found["typed"] == text
    assert 0 <= found["late_frames"] <= found["frames"] > 0
    live = [(each["key"], pytest.approx(each["seconds"])) for each in found["selections"]]
    assert [(result.key, result.seconds) for result in evaluate(found["recording"])] == live


@pytest.mark.thorough
def test_replay_over_lsl_types_what_evaluate_does():
    changes = ("calibration.selections=6", "pause_s=0.5", "prediction.prior=false", SURE)
    train, test = (
        calibration_run("p300-row-column", *changes)[0].recording,
        copy_run("p300-row-column", "OK", *changes)[0].recording,
    )
    found = command_json("replay", "--train", train, "--test", test, "--yes", *QUICK)
    assert [each["key"] for each in found["selections"]] == [result.key for result in evaluate(test, train)]
    assert (found["typed"], found["frames"] > 0) == ("OK", True)


@contextmanager
def started(*arguments):
    with subprocess.Popen([*SPELLER, *map(str, arguments)], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def test_replay_of_one_file_streams_it():
    with started("replay", copy_run("ssvep-yes-no", "YES")[0].recording) as process:
        process.stdout.readline()
        with closing(LiveSource(LslLink(find_stream("speller-replay")))) as source:
            assert (source.montage.eeg, source.rate_hz) == (Traits.channels, 256)


def markers_on_lsl(since_s=0.0):
    """An earlier test's stream may linger in this process."""
    return lsl.library().resolve_bypred(f"name='{lsl.MARKER_STREAM}' and created_at>{since_s}", timeout=1.0)


def test_a_listener_hears_every_run_of_a_process_from_its_first_marker():
    rig, events = replace(SimulatedWorld(Traits()).rig(), real_time=True), []
    run = partial(session_for, Run(rig, keyboard("p300-sub-block")), "calibration", Band(1, 12, 32), Traits.channels)
    with run():
        inlet = lsl.library().StreamInlet(wait_for(markers_on_lsl)[0], recover=False)
        inlet.open_stream(30)
    with run():
        pass
    while sample := inlet.pull_sample(30 if len(events) < 4 else 0)[0]:
        events.append(json.loads(sample[0])["event"])
    assert events == ["run", "end", "run", "end"]


def press(key):
    xdotool("windowfocus", wait_for(speller_window), "key", key, "sleep", 0.3)


def follow_flicker(person, inlet):
    sample, time_s = inlet.pull_sample(0.05)
    marker = json.loads(sample[0]) if sample else {"event": None}
    if marker["event"] == "flicker":
        person.see(Flickering(time_s, 5, tuple(map(Code, marker["frequencies"], marker["phases"]))))
    elif marker["event"] == "decision":
        person.see(None)


def test_a_real_person_must_acknowledge_the_warning_and_free_text_stays_off_lsl():
    """The test is the person here: it listens to the markers, and its EEG follows the flicker of YES."""
    with closing(LiveParticipant(Traits(strength=3))) as person:
        person.look(0)
        since_s = lsl.now_s()
        common = (
            "spell",
            "--user",
            "Ann",
            "--config",
            "ssvep-yes-no",
            "--stream",
            person.found().name,
            "--json",
            *QUICK,
        )
        with started(*common, "--copy", "YES") as process:
            inlet = lsl.library().StreamInlet(wait_for(lambda: markers_on_lsl(since_s))[0])
            inlet.info(30)  # or a pull may ignore its timeout once the speller has gone
            assert inlet.pull_sample(1.5)[0] is None
            assert not Profile.open("Ann").facts.warned
            wait_for(lambda: Profile.open("Ann").facts.warned, meanwhile=lambda: press("Return"))
            press("Return")
            wait_for(lambda: process.poll() is not None, meanwhile=partial(follow_flicker, person, inlet))
            assert json.loads(process.stdout.read())["typed"] == "YES"
        del inlet
        with started(*common) as process:
            wait_for(lambda: len(Profile.open("Ann").recordings()) == 2)
            assert markers_on_lsl(since_s) == []
            press("Escape")
            assert process.wait(30) == 0


def test_killing_the_program_closes_its_window():
    with started("demo", "--yes", "--config", "ssvep-yes-no", *SMALL) as process:
        wait_for(lambda: Profile.open("Demo", create=True).recordings())
        assert speller_window()
        process.kill()
        wait_for(lambda: not speller_window(), 10)


@pytest.mark.thorough
def test_timing_finds_a_known_delay_and_the_rig_then_applies_it():
    outlet, lights_s, done = lsl.eeg_outlet("amp", ["Oz", "Photo"], 1000), [0.0], threading.Event()

    def send():
        last_s, rng = lsl.now_s(), np.random.default_rng(0)
        while not done.wait(0.02):
            stamps_s = np.arange(last_s + 0.001, lsl.now_s(), 0.001)
            since_s, last_s = stamps_s - lights_s[-1] - 0.137, stamps_s[-1]
            values = rng.standard_normal((len(stamps_s), 2)) - 200 * np.outer((since_s > 0) & (since_s < 0.1), [0, 1])
            outlet.push_chunk(values.astype(np.float32), stamps_s.tolist())

    threading.Thread(target=send, daemon=True).start()
    with amplifier_memory.editing("amp", 2) as amplifier:
        amplifier.offsets_s["screen"] = 0.1
    with live_rig(keyboard("p300-sub-block", "window.fullscreen=false", "window.size=[320,240]"), Input()) as rig:
        rig.screen.on_light = lambda shown: shown and lights_s.append(shown.onset_s)
        delay = timing.measure(rig, "Photo", pulses=5)
    done.set()
    time.sleep(0.05)
    assert (delay.delay_s, delay.jitter_s, rig.offset_s) == (
        pytest.approx(0.137, abs=0.002),
        pytest.approx(0, abs=0.002),
        0.1,
    )
