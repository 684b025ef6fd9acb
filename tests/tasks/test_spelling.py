"""Whole runs in simulated time."""

from dataclasses import replace
from unittest.mock import DEFAULT, Mock

import numpy as np
import pytest

from speller import evaluate
from speller.acquisition.quality import SignalStats, novelty
from speller.analysis.evaluation import as_recorded, decode, settings_of
from speller.paradigms.ssvep.harmonic import HarmonicDecoder
from speller.simulation.participant import Traits
from speller.storage import calibrations, writing
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from speller.tasks.personal import known_of
from stimuli.errors import SpellerError
from stimuli.stage import Press
from tests.helpers import STRONG, Person, calibration_run, copy_run, free_run, keyboard, thorough

PARADIGMS = ["p300-sub-block", "ssvep-screen", "cvep-screen"]


def events(run):
    return [marker["event"] for _, marker in open_recording(run.recording).markers if marker["event"] != "flash"]


@pytest.mark.parametrize(
    "preset",
    [
        "p300-sub-block",
        "p300-row-column",
        "p300-checkerboard",
        "p300-sub-block-paper",
        "ssvep-screen",
        "led-qwerty",
        "cvep-gentle",
    ],
)
def test_a_copy_is_typed_and_evaluating_its_recording_decides_the_same(preset):
    run, writer = copy_run(preset, "Hi7")
    recording = open_recording(run.recording)
    assert writer.text == "Hi7"
    assert [
        replace(result, confidence=round(result.confidence, 4)) for result in evaluate(run.recording)
    ] == as_recorded(recording)


@pytest.mark.parametrize("preset", ["ssvep-screen", "cvep-screen"])
def test_a_stricter_evaluation_chooses_where_the_stimuli_stopped_and_reads_nothing_of_the_next_key(preset):
    recording = open_recording(copy_run(preset, "Hi7")[0].recording)
    strict = settings_of(recording, {"decoding.stop": "fixed"})
    for again, live in zip(decode(recording, None, strict), as_recorded(recording), strict=True):
        assert again.key == live.key or live.key is None
        assert again.seconds < live.seconds + 0.2


def test_errors_are_corrected_and_their_trials_unlearned():
    person = Person(["H", "X", "Erase", "I"])
    run, writer = free_run("ssvep-screen", person)
    learned = known_of(run.profile, run.keyboard, simulated=True).history
    assert writer.text == "Hi"
    assert [run.keyboard.layout.keys[trial.target] for trial in learned.trials if trial.target is not None] == [
        "H",
        "BACKSPACE",
        "I",
    ]
    assert [result.key for result in evaluate(run.recording)] == [decision["key"] for decision in writer.decisions]


def test_the_sentence_and_the_words_are_there_after_a_restart(cli):
    free_run("ssvep-screen", Person(["Z", "Q", "X", "Space", "Z"]))
    person = Person(["zqx"])
    assert free_run("ssvep-screen", person)[1].text == "Zqx zqx "
    assert "zqx" in cli("people", "words", "--user", "Ann")
    assert "zqx" not in cli("people", "words", "--user", "Ann", "--forget", "Zqx")


def test_private_mode_keeps_nothing():
    run, writer = free_run("ssvep-screen", Person(["A", "Space"]), private=True)
    assert writer.text == "A "
    assert {path.name for path in run.profile.folder.rglob("*")} == {
        "profile.json",
        "profile.json.copy",
        "edit.lock",
        "phrases.txt",
    }


@pytest.mark.parametrize("preset", ["p300-sub-block", thorough("ssvep-screen"), thorough("cvep-screen")])
def test_asleep_only_the_wake_key_lights_and_waking_takes_two_selections(preset):
    person = Person(["More", "Sleep", 20, "Wake", "Wake", "A"])
    run, writer = free_run(preset, person)
    asleep = [each for each in open_recording(run.recording).selections if max(each.asked["prior"]) == 1]
    assert [decision["name"] for decision in writer.decisions if decision["name"]] == [
        "MORE",
        "SLEEP",
        "WAKE",
        "WAKE",
        "A",
    ]
    trials = [each.stimuli.trial(None, None, 1) for each in asleep]
    assert {int((each.frequencies > 0).sum() + each.lit.any(axis=0).sum()) for each in trials} == {1}
    assert any(scene.dim for scene in person.scenes)
    assert [result.key for result in evaluate(run.recording)] == [decision["key"] for decision in writer.decisions]


def test_a_carers_phrase_is_typed_and_help_sounds_the_alarm():
    (Profile.open("Ann", create=True).folder / "phrases.txt").write_text("Tea, please\n")
    person = Person(["More", "Phrases", "Tea, please", "More", "Help", 3])
    run, writer = free_run("led-qwerty", person)
    assert writer.text == "Tea, please. "
    assert "alarm" in events(run)
    assert person.scene.calling == "CALLING FOR HELP"


@pytest.mark.parametrize(("preset", "path"), [("cvep-screen", ["More"]), ("led-qwerty", ["More", "Phrases"])])
def test_a_gentle_call_gives_way_to_help_and_the_person_sees_it_answered(preset, path):
    person = Person([*path, "Come here", "More", "Help", 8])
    person.on_sleep = lambda: person.scene.call == "emergency" and person.presses.put(Press("a", person.now_s))
    run = free_run(preset, person)[0]
    assert list(dict.fromkeys(scene.call for scene in person.scenes)) == ["", "gentle", "emergency", "answered"]
    assert [each for each in events(run) if each in ("alarm", "answered")] == ["alarm", "alarm", "answered"]


@pytest.mark.parametrize("preset", ["p300-sub-block", "ssvep-screen", thorough("cvep-screen"), "ssvep-yes-no"])
def test_nothing_is_typed_at_rest_with_blinks_or_with_closed_eyes(preset):
    person = Person([60])
    person.on_sleep = lambda: setattr(person.participant, "eyes_closed", person.now_s > 1030)
    assert free_run(preset, person)[1].text == ""


def test_long_flicker_is_broken_by_a_dark_rest_that_ends_by_itself():
    person = Person([30, "YES"])
    assert free_run("ssvep-yes-no", person, "flicker.rest_after_s=10")[1].text == "YES"
    assert "Rest your eyes" in [scene.title for scene in person.scenes]


def test_a_pause_stops_the_light_and_types_nothing_until_it_ends():
    person, lit = Person(["YES", "NO"]), []

    def operator():
        if (person.playing and person.scene.text == "YES" and not lit) or len(lit) == 20:
            person.presses.put(Press("space", person.now_s))
            lit.append(False)
        elif 0 < len(lit) < 20:
            lit.append(person.playing)

    person.on_sleep = operator
    run, writer = free_run("ssvep-yes-no", person)
    assert (writer.text, any(lit)) == ("YES NO", False)
    assert "pause resume keyboard selection" in " ".join(events(run))


@pytest.mark.parametrize(("lost_s", "alarms"), [(40, 0), (80, 1)])
def test_a_lost_stream_pauses_keeps_the_text_and_after_a_minute_sounds_the_alarm(monkeypatch, lost_s, alarms):
    person = Person(["YES", 15, "NO"])
    monkeypatch.setattr(
        type(person.source), "fault", property(lambda _: "Gone." if 1015 < person.now_s < 1015 + lost_s else None)
    )
    run, writer = free_run("ssvep-yes-no", person)
    assert (writer.text, events(run).count("alarm")) == ("YES NO", alarms)
    assert "Gone." in [scene.hint for scene in person.scenes]


def test_a_dead_electrode_is_named_and_spelling_goes_on():
    person = Person([8, "A", "B", "C"])
    deliver = person.source.deliver
    person.source.deliver = lambda stamps_s, samples: deliver(stamps_s, samples * ([1] * 9 + [0]))
    assert free_run("ssvep-screen", person, "prediction.prior=false")[1].text == "Abc"
    assert "O2 flat" in person.scene.notice


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda index, eeg: 0.05 * np.random.default_rng(index).standard_normal(eeg.shape), "amplifier's noise"),
        (lambda index, eeg: np.random.default_rng(0).normal(0, 10, (16, eeg.shape[1]))[index % 16], "over and over"),
        (lambda index, eeg: eeg / 1000, None),
    ],
    ids=["shorted", "hung driver", "another unit"],
)
def test_samples_that_are_no_eeg_count_as_lost_input(spoil, said):
    person = Person([110])
    deliver = person.source.deliver
    person.source.deliver = lambda stamps_s, eeg: deliver(
        stamps_s, spoil(person.source.samples + np.arange(len(eeg)), eeg) if person.now_s > 1030 else eeg
    )
    run, writer = free_run("ssvep-yes-no", person)
    assert (writer.text, "alarm" in events(run)) == ("", bool(said))
    assert not said or any(said in scene.hint for scene in person.scenes)


def test_a_dropout_of_zeros_or_coarse_samples_are_not_taken_for_a_hung_driver():
    eeg = np.random.default_rng(0).normal(0, 10, (750, 4)).round()
    assert novelty(eeg, 250) > 0.9
    assert novelty(eeg * (np.arange(750) < 600)[:, None], 250) == 1


def test_eeg_that_is_taken_for_noise_locks_nobody_out(monkeypatch):
    monkeypatch.setattr("speller.loop.health._FADED_S", 20)
    monkeypatch.setattr(SignalStats, "has_faded", lambda pulse, before: pulse.size < before.size / 30)
    person = Person([25, "YES"])
    deliver = person.source.deliver
    person.source.deliver = lambda stamps_s, eeg: deliver(stamps_s, eeg / (100 if person.now_s > 1020 else 1))
    assert free_run("ssvep-yes-no", person)[1].text == "YES"
    assert any("noise" in scene.hint for scene in person.scenes)


def test_a_fault_that_comes_and_goes_sounds_the_alarm_too(monkeypatch):
    person = Person([100])
    monkeypatch.setattr(type(person.source), "fault", property(lambda _: "Gone." if person.now_s % 10 > 1 else None))
    assert "alarm" in events(free_run("ssvep-yes-no", person)[0])


@pytest.mark.parametrize("reports", [["f9"], ["pause"], ["f9", "pause"], ["pause", "f9"]])
def test_f9_pauses_once_whoever_reports_it(reports):
    person = Person([10])
    for name in reports:
        person.presses.put(Press(name, person.now_s))
    free_run("ssvep-yes-no", person)
    assert "Paused" in person.scene.hint


def test_a_crashed_decoder_is_reported_leaves_nothing_flashing_and_calls_for_help(monkeypatch):
    person = Person(["YES", 20])
    rig = replace(person.rig(), simulated=False)
    person.rig = lambda: rig
    person.on_sleep = lambda: (
        person.scene.text == "YES" and monkeypatch.setattr(HarmonicDecoder, "scores", lambda *_: 1 / 0)
    )
    with pytest.raises(SpellerError, match="Decoding failed"):
        free_run("ssvep-yes-no", person)
    assert (person.playing, person.scene.call, person.scene.text) == (False, "fault", "YES")
    assert writing.load_text(Profile.open("Ann").folder, "answers") == "YES"


def test_answers_and_simulations_leave_the_sentence_and_the_words_alone():
    profile = Profile.open("Ann", create=True)
    writing.save_text(profile.folder, "I wan")
    free_run("ssvep-yes-no", Person(["YES"]))
    assert free_run("ssvep-screen", Person(["A", "Space"]), simulated=True)[1].text == "A "
    assert (writing.load_text(profile.folder), writing.own_words(profile.folder)) == ("I wan", {})


def test_unsaved_text_is_saved_once_the_disk_allows_it(monkeypatch):
    person = Person(["A", 20])
    monkeypatch.setattr(writing, "save_text", Mock(side_effect=[OSError, DEFAULT], wraps=writing.save_text))
    run, _ = free_run("ssvep-screen", person)
    assert any("UNSAVED" in scene.notice for scene in person.scenes)
    assert ("UNSAVED" in person.scene.notice, writing.load_text(run.profile.folder)) == (False, "A")


def test_the_verdict_is_in_plain_words_and_a_poor_calibration_does_not_oust_a_good_one():
    (run, good), (_, poor) = (
        calibration_run("p300-sub-block", "calibration.selections=8", traits=traits)
        for traits in (STRONG, Traits(strength=0))
    )
    assert (good.text[:5], "Check the electrodes" in good.text) == ("Good.", False)
    assert (poor.text[:4], "Check the electrodes" in poor.text, "stays in use" in poor.text) == ("Poor", True, True)
    assert calibrations.latest(run.profile, run.keyboard, simulated=True).about.verdict == good.text


def test_practice_flashes_but_is_no_part_of_the_calibration():
    from speller.rig.run import Run
    from speller.tasks.calibrate.calibration import cued_run

    person = Person([1e6])
    run = Run.of(person.rig(), keyboard("p300-row-column", "calibration.rounds=1"), Profile.open("Ann", create=True))
    cued_run(run, "calibration", [0, 1], practice=True)
    assert "count how often it flashes" in person.scene.hint
    assert 180 < person.now_s - 1005 < 200
    assert len(open_recording(run.recording).selections) == 2
