"""People who think, look about, rest or slip, and what must never be typed or learned for them."""

import json

import numpy as np
import pytest

from speller import evaluate
from speller.language.editor import Editor
from speller.language.lexicon import Lexicon
from speller.language.predictor import Predictor
from speller.language.prior import Keystroke, Prior
from speller.loop.health import Health
from speller.settings.files import load_layout, load_wording
from speller.simulation.participant import Participant
from speller.simulation.simulated_time import START_S
from speller.simulation.troubles import Troubles
from speller.simulation.typist import SpellingTask, Typist
from speller.storage import models
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from stimuli.stage import Press
from tests.helpers import STRONG, SURE, Person, calibration, copy_run, free_run, thorough
from tests.tasks.test_closed_loop import Known, typing

FLICKER = ["ssvep-screen", "cvep-screen"]


def troubled(preset, trouble, text, seconds, profile=None, changes=()):
    task = SpellingTask(text, seconds, troubles=frozenset([trouble]))
    return typing(preset, task, known=Known(calibration(preset)), profile=profile, changes=changes)


@pytest.mark.parametrize("preset", FLICKER)
def test_somebody_who_thinks_before_every_key_gets_no_repeat_and_can_still_double_a_letter(preset, monkeypatch):
    monkeypatch.setattr("speller.simulation.troubles._PAUSE_CHANCE", 1.0)
    found, run = troubled(preset, "pauses", "qqq z", 90, Profile.open("Ann", create=True), [SURE])
    assert (found["typed"], found["wrong"]) == ("Qqq z", 0)
    recording = open_recording(run.recording)
    shown = [marker for _, marker in recording.markers if marker["event"] == "keyboard"]
    assert {(each["text"], each["names"].index("Q")) for each in shown if each["text"] in ("Q", "Qq")} == {
        ("Q", 35),
        ("Qq", 4),
    }
    assert [result.key for result in evaluate(run.recording)] == [each.decided["key"] for each in recording.selections]


@pytest.mark.parametrize("preset", FLICKER)
def test_a_gaze_that_wanders_over_the_keys_types_nothing(preset):
    assert troubled(preset, "wander", "", 40)[0]["keys"] == 0


@pytest.mark.parametrize("preset", [*FLICKER, "p300-sub-block"])
def test_a_delay_that_has_changed_since_the_calibration_costs_no_try(preset):
    found, run = troubled(preset, "later", "qz", 60, Profile.open("Ann", create=True))
    names = [each.decided["name"] for each in open_recording(run.recording).selections]
    assert (found["typed"], names[0], None in names) == ("Qz", "Q", False)


def test_each_trouble_changes_the_eeg_as_it_says():
    names = frozenset(["weak", "tiring", "later", "spasms", "moved-cap"])
    troubles, eeg = Troubles(names), np.random.default_rng(0).normal(size=(700, 3))
    assert (troubles.strength(0), troubles.lateness_s(True), troubles.spoil(np.zeros(700), eeg) is eeg) == (1, 0, True)
    troubles.begin(0.0, 100.0)
    assert (troubles.strength(100), troubles.lateness_s(True)) == pytest.approx((0.3, 0.078))
    spoiled = troubles.spoil(np.arange(700) / 100, eeg)
    assert 0.2 < np.corrcoef(spoiled[:550, 0], eeg[:550, 1])[0, 1] < 0.45
    assert spoiled[551:].std() > 4 * spoiled[:550].std()


def test_an_unsteady_gaze_alternates_between_the_key_and_those_beside_it():
    typist = Typist(Participant(STRONG, START_S), SpellingTask("a ", 60, troubles=frozenset(["unsteady"])))
    typist.begin_spelling()
    boxes = [[100 * place, 0, 100 * place + 90, 90] for place in range(4)]
    typist.read(
        typist.now_s,
        {"event": "keyboard", "names": list("BACD"), "labels": list("BACD"), "boxes": boxes, "text": "", "cue": None},
    )
    keys = [typist.sleep(0.1) or typist.participant.eyes.key for _ in range(300)][30:]
    assert (set(keys), keys.count(1) / len(keys)) == ({0, 1, 2}, pytest.approx(2 / 3, abs=0.12))


def test_simulate_counts_the_keys_of_a_recording_at_rest_and_refuses_what_it_does_not_know(cli):
    rest = free_run("ssvep-yes-no", Person([20]))[0].recording
    found = json.loads(cli("simulate", "--rest", rest, "--config", "cvep-screen", "--json"))
    assert (found["keys"], 10 < found["seconds"] < 25) == (0, True)
    assert "Did you mean 'pauses'" in cli("simulate", "--trouble", "pause", fails=True)
    assert "as it is" in cli("simulate", "--rest", rest, "--calibrated", fails=True)


@pytest.mark.parametrize(("name", "preset"), [("unicorn/s09", "ssvep-screen"), thorough("zyma/s17", "p300-sub-block")])
def test_real_rest_with_a_strong_rhythm_types_nothing(cli, recordings, name, preset):
    rest = recordings / f"resting/{name}_eeg.vhdr"
    assert json.loads(cli("simulate", "--rest", rest, "--config", preset, "--json"))["keys"] == 0


@pytest.mark.parametrize("preset", [thorough("cvep-screen"), "p300-sub-block"])
def test_a_keyboard_that_nobody_uses_goes_to_sleep_and_the_person_can_call_from_there(preset):
    person = Person([45, "Wake", "Help", 1])
    free_run(preset, person, "sleep_after_s=20")
    asleep = next(scene for scene in person.scenes if scene.dim)
    assert (list(filter(None, asleep.labels)), person.scene.call) == (["Wake"], "emergency")


def test_a_replica_and_a_copy_never_go_to_sleep():
    person = Person([25])
    free_run("ssvep-yes-no", person, "sleep_after_s=5", "replica=true")
    assert not any(scene.dim for scene in person.scenes)
    assert copy_run("ssvep-yes-no", "YES", "sleep_after_s=0.1")[1].text == "YES"


def test_a_key_that_was_vetoed_is_neither_learned_nor_saved(monkeypatch):
    vetoes = ["One packet over and over."]
    monkeypatch.setattr(Health, "recheck", lambda health: setattr(health, "fault", vetoes.pop() if vetoes else None))
    run, writer = free_run("cvep-screen", Person(["A"]))
    (learned,) = run.profile.folder.glob("learned/*.npz")
    assert (vetoes, writer.text, len(models.load(learned).trials)) == ([], "A", 1)


def test_waking_by_the_switch_leaves_the_prior_of_sleep_behind():
    person, pressed = Person(["More", "Sleep", 30, "A"]), []

    def press():
        if person.scene.dim and person.script == ["A"] and not pressed:
            pressed.extend(person.presses.put(Press(name, person.now_s)) for name in ("f5", "f5 up"))

    person.on_sleep = press
    last = open_recording(free_run("cvep-screen", person, "switch.key=f5")[0].recording).selections[-1]
    assert (last.decided["name"], last.asked["continues"], last.asked["rest"] < 0.5) == ("A", False, True)


@pytest.mark.parametrize(("page", "penalised"), [("more", False), ("letters", True)])
def test_an_erased_key_is_less_likely_on_its_own_page_only(page, penalised):
    editor = Editor(load_layout("qwerty"), load_wording("en"), "I ", Predictor(Lexicon("en")))
    prior = Prior(informed=True)
    before = prior.over(editor)[6]
    prior.note_key(Keystroke("I ", page, 6, 9.0 * (np.arange(35) == 6)), "I 3", "3", 1.0)
    prior.note_key(Keystroke("I 3", "letters", 31, np.zeros(35)), "I ", "BACKSPACE", 1.0)
    assert (prior.over(editor)[6] < 0.9 * before) == penalised
