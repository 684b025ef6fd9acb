"""One spot and spoken choices, and the check of which keyboard suits, in simulated time."""

import json
import random
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest

from speller import evaluate
from speller.feedback.voice import Voice
from speller.paradigms.p300.flash_responder import FlashResponder
from speller.paradigms.p300.flashes import Flashes
from speller.paradigms.responding import Attention
from speller.rig.run import Run
from speller.simulation.participant import Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage import calibrations
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from speller.tasks.calibrate import keyboard_choice
from speller.tasks.calibrate.abilities import Abilities
from speller.tasks.calibrate.verdict import Verdict
from stimuli.flashing import Flash
from tests.helpers import STRONG, SURE, Person, copy_run, free_run, keyboard, thorough


@pytest.mark.parametrize(("preset", "manner"), [("p300-rsvp", "spot"), thorough("p300-spoken", "sound")])
def test_a_copy_is_typed_one_key_at_a_time_and_evaluates_to_the_same(preset, manner):
    run, writer = copy_run(preset, "ox")
    shown = [flash for each in open_recording(run.recording).selections for flash in each.stimuli.shown]
    assert (writer.text, {(len(flash.keys), flash.manner) for flash in shown}) == ("ox", {(1, manner)})
    assert [result.key for result in evaluate(run.recording)] == [decision["key"] for decision in writer.decisions]


def test_one_spot_starts_uncalibrated_and_sound_does_not(cli):
    assert "need a calibration" in cli("spell", "--user", "Ann", "--config", "p300-spoken", fails=True)
    assert copy_run("p300-rsvp", "t", calibrated=False)[1].text == "t"


@pytest.mark.thorough
def test_sleep_phrases_and_answers_work_in_one_spot():
    person = Person(
        ["More", "Sleep", "Wake", "Wake", "Phrases", "Comfort ›", "I am cold", "More", "No", "Yes", "Spell"]
    )
    assert (free_run("p300-rsvp", person, SURE)[1].text, person.script) == ("I am cold. ", [])
    assert all(scene.spot for scene in person.scenes)


def test_help_and_erase_keep_coming_however_sure_the_prior_is_of_others():
    keys, shown = keyboard("p300-rsvp"), []
    at_hand, chances = list(map(keys.layout.keys.index, ("HELP", "BACKSPACE"))), np.r_[[0.33] * 3, [1e-6] * 33]
    steer = keys.steering(keys.plan(random.Random(0)), at_hand=at_hand)
    plan = steer(None, 0.0, chances)
    for at in range(120):
        shown.append(Flash(plan.onsets_s[at], 0.1, plan.groups[at], "spot"))
        plan = steer(Flashes(tuple(shown), 36), shown[-1].onset_s, chances)
    lit = Flashes(tuple(shown), 36).lit
    for name in ("HELP", "BACKSPACE"):
        assert np.diff([0, *np.flatnonzero(lit[:, keys.layout.keys.index(name)]), 120]).max() <= 25
    assert (lit[:, :3].sum() > 90, (lit[1:] & lit[:-1]).any()) == (True, False)


def test_a_cued_key_comes_no_more_often_than_the_others():
    groups = keyboard("p300-rsvp").plan_cued(7, random.Random(0)).groups
    assert {groups.count(group) for group in groups} == {groups.count(frozenset([7]))}


def test_by_ear_it_answers_calls_tells_what_happens_and_stays_silent_at_rest(monkeypatch):
    said, person = [], Person(["Yes", 60, "No", "Help", 1])
    monkeypatch.setattr(Voice, "say", lambda _, text: said.append(text))
    writer = free_run("p300-spoken", person, SURE)[1]
    assert [each["name"] for each in writer.decisions if each["name"]] == ["SAY_YES", "SAY_NO", "HELP"]
    assert [text.split()[0] for text in said if text.strip()] == ["Listen", "Answer", "Yes", "No", "Help,"]
    assert list(filter(None, person.scenes[1].aloud.texts)) == ["Help", "Yes", "Phrases", "No", "Spell"]


def test_the_simulation_keeps_only_what_needs_no_gaze_and_half_of_it_for_sound():
    responder, look = FlashResponder(), Attention(0, 0.0, lambda onset_s, keys: 1.0 if 0 in keys else 0.12)
    own = responder.facing(keyboard("p300-rsvp").plan(random.Random(0)), np.ones((2, 205, 1)))[1]
    assert (own[:64].any(), own[64:].all()) == (False, True)
    flashes = [Flash(0, 0.1, frozenset([key]), manner) for key, manner in ((0, "spot"), (0, "sound"), (1, "spot"))]
    assert [responder.inputs(flash, look)[0].shape(np.zeros(1))[0, 1] for flash in flashes] == [1, 0.5, 0]


def test_simulate_gives_a_string_of_answers(cli):
    found = json.loads(cli("simulate", "--config", "ssvep-yes-no", "--text", "no, yes, yes", "--json"))
    assert (found["typed"], found["wrong"]) == ("no yes yes", 0)


def suited(sight, flicker, traits):
    profile, world = Profile.open("Ann", create=True), SimulatedWorld(traits)
    keyboards = keyboard_choice.candidates(profile, Abilities(sight, flicker=flicker))
    return keyboard_choice.try_each(
        keyboards, lambda keys: nullcontext(Run.of(world.rig(), keys, profile))
    ), world.now_s - 1005


@pytest.mark.parametrize(
    ("sight", "flicker", "presets"),
    [
        ("keys", False, ["p300-sub-block"]),
        ("rough", False, ["p300-large"]),
        ("spot", True, ["p300-rsvp"]),
        ("none", True, ["p300-spoken"]),
    ],
)
def test_the_check_tries_only_what_is_allowed_and_stops_once_it_knows(sight, flicker, presets):
    tried, seconds = suited(sight, flicker, STRONG)
    assert ([each.preset for each in tried], seconds < 300) == (presets, True)
    assert f"({presets[0]}). Expect about" in keyboard_choice.in_words(tried)
    assert calibrations.latest(Profile.open("Ann"), tried[0].keyboard, simulated=True)


def test_sight_movement_and_comfort_end_in_one_recommendation():
    abilities = Abilities("poor", "face", gentle=True)
    keyboards = keyboard_choice.candidates(Profile.open("Ann", create=True), abilities)
    keys = keyboards["cvep-large"]
    assert list(keyboards)[:3] == ["cvep-large", "ssvep-large", "p300-large"]
    assert (keys.settings.window.colours, keys.settings.flicker.texture) == ("yellow-on-black", "patches")
    tried = [keyboard_choice.Tried("cvep-large", keys, Verdict("Good.", 1.0, 1.0, 30.0))]
    said = keyboard_choice.in_words(tried, abilities.extras(keys, "Tobii", ""))
    assert said.count("Recommended") == 1 and all(part in said for part in ("textured", "'Tobii'", "a gesture"))


@pytest.mark.thorough
def test_the_check_finds_the_one_response_that_a_person_has():
    assert (
        keyboard_choice.best_of(suited("keys", True, replace(STRONG, flicker_strength=0))[0]).preset == "p300-sub-block"
    )


@pytest.mark.thorough
def test_the_check_recommends_nothing_to_somebody_with_no_response_and_keeps_to_ten_minutes():
    tried, seconds = suited("keys", True, Traits(strength=0))
    assert (len(tried) >= 4, seconds < 600, keyboard_choice.in_words(tried)[:18]) == (True, True, "No keyboard worked")


def test_yes_and_no_never_simply_alternate_before_the_decoder_knows_the_response():
    keys = keyboard("p300-spoken")
    plan = keys.plan_among(["Help", "Yes", "Phrases", "No", "Spell"], random.Random(0))
    assert (keys.steering(plan, taught=False), bool(keys.steering(plan, taught=True))) == (None, True)
