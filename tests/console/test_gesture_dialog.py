"""Teaching in the real console, and the call between runs over real LSL."""

import numpy as np
import pytest
from PyQt6.QtWidgets import QDialog

from speller.console import gesture_dialog
from speller.feedback.voice import Voice
from speller.gestures import model as stored
from speller.simulation.participant import CHANNELS, Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage.profile import Profile
from tests.acquisition.test_streams import Amplifier
from tests.console.test_console import application, console, look, until  # noqa: F401
from tests.gestures.faces import eyebrow_model, gesture

pytestmark = pytest.mark.live


def test_a_gesture_is_taught_tried_kept_switched_off_and_forgotten(console, monkeypatch):  # noqa: F811
    world, said, ann = SimulatedWorld(Traits()), [], Profile.open("Ann", create=True)
    monkeypatch.setattr(Voice, "say", lambda _, text: said.append(text))
    monkeypatch.setattr("speller.console.amplifier_watch._connect", lambda _: world.source)  # in simulated time
    monkeypatch.setattr(gesture_dialog, "confirm", lambda *_: True)
    console.show_today(ann)
    (dialog := gesture_dialog.GestureDialog(console, console.state, console.cap)).show()
    look(dialog, "gesture-untaught")
    dialog.teach.click()
    until(lambda: dialog.stage == "lesson")
    while dialog.stage == "lesson":
        if said[-1:] == ["Now"] and not any("teeth" in text for text in said):
            gesture(world)
            look(dialog, "gesture-cue")
        said.append("")
        world.sleep(0.61)
        dialog._tick()
    until(lambda: dialog.stage == "trying")
    assert ("Raised eyebrows" in dialog.cue.text(), said.count("Now")) == (True, 15)
    look(dialog, "gesture-verdict")
    gesture(world, seconds=3)
    world.sleep(4)
    until(lambda: dialog.cue.text() == "That would call for help.")
    assert (console.state.guard.status.call, stored.taught_gesture(ann.folder)) == ("", None)
    dialog.use.click()
    assert stored.taught_gesture(ann.folder) == "eyebrow"
    look(dialog, "gesture-taught")
    dialog.on.click()
    assert (stored.taught_gesture(ann.folder), stored.load(ann.folder).gesture) == (None, "eyebrow")
    dialog.forget.click()
    assert stored.load(ann.folder) is None
    dialog.done(QDialog.DialogCode.Rejected)


def test_with_no_keyboard_a_held_gesture_calls_and_a_run_gets_the_amplifier(console):  # noqa: F811
    world, chunks, ann = SimulatedWorld(Traits(seed=2)), [], Profile.open("Ann", create=True)
    world.source.attach(lambda _, eeg: chunks.append(eeg))
    for _ in range(12):
        gesture(world, seconds=2.6)
        world.sleep(6)
    stored.save(ann.folder, eyebrow_model())
    with Amplifier(np.vstack(chunks)[3 * 256 :], list(CHANNELS), 256.0).on():
        console.show_today(ann)
        until(lambda: console.call.text.text() == "Ann needs help")
        until(lambda: console.state.guard.status.can_call)
        console.pages[4]._set_busy(True)
        assert (console.cap.source, console._opener.amplifier.name) == (None, "")
