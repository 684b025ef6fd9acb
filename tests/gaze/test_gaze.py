"""An eye tracker beside the EEG: in the closed loop, and over real LSL and the real pointer."""

from contextlib import closing

import numpy as np
import pytest

from speller import evaluate
from speller.acquisition import lsl
from speller.acquisition.lsl import Channel
from speller.gaze.accuracy import Accuracy, KeptKey
from speller.gaze.channels import GazeChannels
from speller.gaze.live import LslTracker, PointerTracker
from speller.simulation.participant import Traits
from speller.simulation.typist import SpellingTask
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from tests.helpers import SURE, calibration, thorough, wait_for, xdotool
from tests.tasks.test_closed_loop import Known, typing

SCREEN = (0, 0, 1920, 1080)
FAINT, NOTHING = Traits(strength=0.9), Traits(strength=0)
NAN = np.nan


def typed(tracker, traits, seconds, *changes, preset="p300-sub-block", profile=None):
    task = SpellingTask("jazz quiz vex ", seconds, tracker=tracker)
    known = Known(calibration(preset))
    return typing(preset, task, traits=traits, known=known, profile=profile, changes=changes)


def test_a_tracker_makes_flashes_quicker_and_a_replay_decides_the_same():
    alone, (helped, run) = (
        typed(None, FAINT, 50)[0],
        typed("usual", FAINT, 50, profile=Profile.open("Ann", create=True)),
    )
    assert helped["characters_per_minute"] > 1.2 * alone["characters_per_minute"] > 0
    decided = [each.decided for each in open_recording(run.recording).selections]
    assert [(each.key, each.seconds) for each in evaluate(run.recording)] == [
        (each["key"], pytest.approx(each["seconds"])) for each in decided
    ]


@pytest.mark.parametrize("kind", ["frozen", thorough("absent"), thorough("wrong")])
def test_a_tracker_that_fails_leaves_the_keys_to_the_eeg(kind):
    assert typed(kind, Traits(strength=1.6), 60, SURE, preset="cvep-screen")[0]["typed"] == "Jazz quiz vex "


@pytest.mark.parametrize("preset", ["p300-sub-block", thorough("cvep-screen")])
def test_a_look_alone_types_nothing_even_at_the_lowest_confidence(preset):
    assert typed("usual", NOTHING, 30, "decoding.confidence=0.8", preset=preset)[0]["keys"] == 0


def test_with_dwell_a_look_types():
    found = typed("usual", NOTHING, 60, "gaze.dwell_s=0.8", preset="cvep-large")[0]
    assert found["typed"].startswith("Jazz q")


def test_the_offset_is_learned_from_kept_keys_and_a_tracker_that_misses_loses_its_say():
    rng, size = np.random.default_rng(0), np.array([4.0, 3.0])
    good = Accuracy.learned_from(KeptKey(rng.normal((2.5, -1.5), 0.6), size) for _ in range(10))
    assert good.offset == pytest.approx((2.5, -1.5), abs=0.5) and good.trust > 0.9
    wild = Accuracy.learned_from(KeptKey(rng.uniform(-25, 25, 2), size) for _ in range(10))
    assert np.ptp(wild.log_odds(np.zeros(2), np.array([[0, 0], [20, 0.0]]), np.array([size, size]))) < 1


@pytest.mark.parametrize(
    ("channels", "seen", "lost"),
    [
        (
            "left_x:ScreenX left_y:ScreenY left_pupil right_x:ScreenX right_y:ScreenY",
            [0.25, 0.75, 3, NAN, NAN],
            [NAN] * 5,
        ),
        ("Screen_X:ScreenX Screen_Y:ScreenY Pupil_X_left:PupilX", [480, 810, 0.4], [0, 0, 0]),
        ("leftEyeX leftEyeY rightEyeX rightEyeY leftPupilArea", [470, 800, 490, 820, 900], [-32768] * 4 + [0]),
        ("FPOGX FPOGY BPOGX BPOGY BPOGV", [0.9, 0.9, 0.25, 0.75, 1], [0.9, 0.9, 0.25, 0.75, 0]),
        ("confidence norm_pos_x norm_pos_y gaze_point_3d_x", [0.9, 0.25, 0.25, 80], [0.2, 0.25, 0.25, 80]),
        (" ", [0.25, 0.75], [-1, -1]),
    ],
    ids=["Tobii", "EyeTribe", "EyeLink", "Gazepoint", "Pupil", "unlabelled"],
)
def test_each_common_tracker_gives_the_same_point_and_its_losses_give_none(channels, seen, lost):
    found = GazeChannels([Channel(*each.split(":")) for each in channels.split(" ")])
    np.testing.assert_allclose(found.shares(np.array([seen, lost], float), SCREEN[2:]), [[0.25, 0.75], [NAN, NAN]])


@pytest.mark.live
def test_a_stream_is_found_over_lsl_also_when_it_comes_back():
    def outlet():
        info = lsl.library().StreamInfo("Tracker", "Gaze", 2, 60)
        info.set_channel_labels(["gaze_x", "gaze_y"])
        return lsl.library().StreamOutlet(info)

    def fixation(sender, x):
        sender.push_sample([x, 540 + np.random.default_rng().normal()])
        point = tracker.fixation(lsl.now_s())
        return point is not None and point == pytest.approx((x / 40, 13.5), abs=0.2)

    with closing(LslTracker(lambda: SCREEN)) as tracker:
        for x in (480, 1440):
            sender = outlet()
            assert wait_for(lambda: fixation(sender, x))  # noqa: B023
            sender = None
            assert wait_for(lambda: tracker.fixation(lsl.now_s()) is None)


@pytest.mark.live
def test_the_mouse_pointer_serves_as_a_tracker():
    xdotool("mousemove", 400, 200)
    with closing(PointerTracker(lambda: SCREEN)) as tracker:
        points = wait_for(lambda: tracker.samples(0, lsl.now_s())[1].tolist())
    assert points[-1] == pytest.approx((10, 5))
