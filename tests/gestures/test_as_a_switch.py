"""The gesture does what the switch does: in a run, in simulated time, and by the guardian's rules."""

import pytest

from speller.gestures import model as stored
from speller.gestures.detector import Trigger
from speller.guardian.watch import Watch
from speller.storage import writing
from speller.storage.profile import Profile
from tests.gestures.faces import eyebrow_model, gesture
from tests.guardian.test_watch import Day
from tests.helpers import SURE, Person, free_run

SLIGHT = {"weights": [0, 0, 0, 1], "threshold_db": 8, "floors_db": [-100, -100, -100, 8], "release_db": 6}


def spell(script, seconds, model, *changes, at, **manner):
    """Make one gesture, as soon as the script has come to `at`."""
    profile, person, done = Profile.open("Ann", create=True), Person(script), []
    stored.save(profile.folder, model)

    def face():
        if person.script[:1] == [at] and person.playing and not done:
            done.append(person.now_s)
            gesture(person, seconds=seconds, after_s=0.05, **manner)
        if done and person.now_s < done[0] + seconds:
            person.keys_in_gesture = sum(bool(decision["key"]) for decision in person.decisions)

    person.on_sleep = face
    free_run("cvep-screen", person, SURE, "prediction.suggestions=0", "prediction.prior=0", *changes)
    return writing.load_text(profile.folder), person


@pytest.mark.parametrize(("on", "text"), [(True, ""), (False, "H")])
def test_a_gesture_undoes_unless_it_is_switched_off(on, text):
    typed, person = spell(["H", 3], 0.5, eyebrow_model().model_copy(update={"on": on}), at=3)
    assert (typed, person.scene.call) == (text, "")


def test_a_hold_calls_and_no_key_comes_of_the_stretch_that_it_spoils():
    """The person looks at H all along, and the gesture is so slight and long that the decoder would see through it."""
    model = eyebrow_model().model_copy(update={"channels": ["Fz"], **SLIGHT})
    typed, person = spell(["H"], 12.0, model, "switch.hold_s=8", at="H", only="Fz", name="jaw", size=0.12)
    assert (typed, person.scene.call, person.keys_in_gesture) == ("H", "emergency", 0)


@pytest.mark.parametrize("fault", ["channels", "crash"])
def test_the_speller_works_on_without_its_detector_and_says_so(fault, monkeypatch):
    notes = []
    monkeypatch.setattr(Watch, "note", lambda _, text, topic: notes.append(text))
    if fault == "crash":
        monkeypatch.setattr(Trigger, "__call__", lambda *_: 1 / 0)
    model = eyebrow_model().model_copy(update={"channels": ["Fp1"]} if fault == "channels" else {})
    assert spell(["H"], 0.5, model, at=None)[0] == "H"
    assert ["switch from the cap" in note for note in notes] == [True]


def test_a_press_that_two_detectors_saw_counts_once():
    day = Day(key="")
    day.after(5, typing=True)
    for began_s in (3.0, 3.04, 4.5):
        day.gesture("press", began_s, began_s + 0.8)
    assert day.status.presses == 2


def test_at_night_a_press_calls_gently_and_the_loss_of_the_cap_calls_once():
    day = Day(key="")
    day.hear_cap("eyebrow")
    day.pause(night=True)
    day.gesture("press", 0.0, 0.8)
    assert (day.status.call, day.status.can_call) == ("gentle", True)
    day.answer()
    assert (day.after(10).can_call, day.after(40).call, day.after(5).headline) == (False, "", "Ann cannot call")
    day.hear_cap("eyebrow")
    assert (day.status.call, day.after(55).call) == ("", "fault")
    day.answer()
    assert day.after(3600).call == ""
