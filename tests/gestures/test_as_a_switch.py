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


def spell(script, seconds, model, at=5):
    """Make one gesture, as soon as the script has come to `at`."""
    profile, person, done = Profile.open("Ann", create=True), Person(script), []
    stored.save(profile.folder, model)

    def face():
        if person.script[:1] == [at] and person.playing and not done:
            done.append(person.now_s)
            gesture(person, seconds=seconds, after_s=0.05)

    person.on_sleep = face
    free_run("cvep-screen", person, SURE, "prediction.suggestions=0")
    return writing.load_text(profile.folder), person


@pytest.mark.parametrize(
    ("seconds", "on", "text", "call"), [(0.5, True, "H", ""), (3, True, "Hi", "emergency"), (0.5, False, "Hi", "")]
)
def test_a_gesture_undoes_once_or_calls_unless_it_is_switched_off(seconds, on, text, call):
    typed, person = spell(["H", "I", 5], seconds, eyebrow_model().model_copy(update={"on": on}))
    assert (typed, person.scene.call) == (text, call)


def test_no_key_comes_of_the_stretch_that_a_gesture_spoils():
    """The person goes on looking at I while the gesture takes H back. Typing I first would leave the H."""
    assert spell(["H", "I"], 0.9, eyebrow_model(), at="I")[0] == "I"


@pytest.mark.parametrize("fault", ["channels", "crash"])
def test_the_speller_works_on_without_its_detector_and_says_so(fault, monkeypatch):
    notes = []
    monkeypatch.setattr(Watch, "note", lambda _, text, topic: notes.append(text))
    if fault == "crash":
        monkeypatch.setattr(Trigger, "__call__", lambda *_: 1 / 0)
    model = eyebrow_model().model_copy(update={"channels": ["Fp1"]} if fault == "channels" else {})
    assert spell(["H", 2], 0.5, model, at=2)[0] == "H"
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
