"""Free spelling by people who must find each key, in simulated time."""

import json
import random
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from speller.paradigms.cvep.blinking import bits_of
from speller.paradigms.p300.flashes import Flashes
from speller.rig.run import Run
from speller.simulation.participant import MIDDLING, Participant
from speller.simulation.simulated_time import START_S
from speller.simulation.subject_model import fit_subject_model
from speller.simulation.typist import SpellingTask, Typist
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from speller.tasks.personal import Known, known_of
from speller.tasks.simulate import simulate
from speller.tasks.spell.writer import Writer, spell
from stimuli.errors import SpellerError
from stimuli.flashing import Flash
from tests.helpers import STRONG, Person, calibration, calibration_run, free_run, keyboard, thorough

PRESETS = ["p300-sub-block", "ssvep-screen", "cvep-screen"]


def simulated(cli, *arguments):
    return json.loads(cli("simulate", "--json", *arguments))


def typing(preset, task, traits=STRONG, known=None, profile=None, changes=()):
    typist, keys = Typist(Participant(traits, START_S), task), keyboard(preset, *changes)
    typist.begin_spelling()
    spell(run := Run(typist.rig(), keys, profile, warned=True), Writer(keys, profile=profile), known or Known())
    return typist.summary(), run


@pytest.mark.parametrize("preset", [*PRESETS, "led-qwerty"])
def test_a_middling_person_with_no_calibration_gets_their_text(cli, home, preset):
    found = simulated(cli, "--config", preset, "--text", "hi ", "--seconds", 150)
    assert (found["typed"], found["first_key_s"] < 90, home.exists()) == ("Hi ", True, False)


def test_the_weakest_real_persons_surrogate_gets_a_key(cli, recordings):
    like = [f"--like={recordings}/ssvep/nakanishi/s03_{part}_eeg.vhdr" for part in ("train", "test")]
    assert simulated(cli, *like, "--text", "i ", "--seconds", 120)["typed"] == "I "


@pytest.mark.parametrize("preset", PRESETS)
def test_a_calibration_stops_early_and_its_recording_makes_a_surrogate(cli, preset):
    run, verdict = calibration_run(preset, "calibration.most_selections=30")
    assert (verdict.text[:4], len(open_recording(run.recording).selections) < 15) == ("Good", True)
    assert simulated(cli, "--like", run.recording, "--calibrated", "--text", "no ", "--seconds", 60)["typed"] == "No "
    assert "Choose another --config" in cli(
        "simulate", "--like", run.recording, "--config", PRESETS[PRESETS.index(preset) - 1], fails=True
    )


def test_a_calibration_goes_on_for_somebody_weak_and_a_set_number_is_kept_to():
    weak = calibration("ssvep-screen", "calibration.most_selections=20", traits=replace(MIDDLING, strength=0.2))
    assert (len(weak.trials), len(calibration("ssvep-screen", "calibration.selections=20").trials)) == (20, 20)


@pytest.mark.thorough
def test_the_pace_follows_a_slow_person_and_is_remembered():
    profile = Profile.open("Ann", create=True)
    found, run = typing(
        "ssvep-screen",
        SpellingTask("zq xj kv wz qx jv zk wq xz ", 150, 2.5),
        known=Known(calibration("ssvep-screen")),
        profile=profile,
    )
    pauses_s = [each.asked["pause_s"] for each in open_recording(run.recording).selections]
    assert found["typed"] == "Zq xj kv wz qx jv zk wq xz "
    assert np.median(pauses_s[len(pauses_s) // 2 :]) > 1.7 * pauses_s[0]
    assert known_of(profile, run.keyboard, simulated=True).search_s == pytest.approx(2.5, rel=0.3)


@pytest.mark.parametrize("preset", [thorough("p300-sub-block"), "cvep-screen"])
def test_a_cap_that_sits_quite_otherwise_than_at_calibration_still_types(preset):
    model = calibration(preset)
    moved = replace(model, trials=tuple(replace(each, eeg=-each.eeg, before=-each.before) for each in model.trials))
    assert typing(preset, SpellingTask("no ", 200), known=Known(moved))[0]["typed"] == "No "


def test_attempts_that_give_nothing_are_shown_and_advised_on_and_a_key_still_comes_after_them():
    person, shares = Person([40, "A"]), []
    person.progress = shares.append
    assert free_run("ssvep-screen", person)[1].text == "A"
    missed = [scene for scene in person.scenes if scene.missed]
    assert (missed[0].hint[:12], missed[-1].hint[:17]) == ("Not sure yet", "Nothing is coming")
    assert ("O1, Oz and O2" in missed[-1].notice, person.scene.notice) == (True, "")
    assert np.median(shares) == 0 < max(shares)


def test_the_keyboard_marker_tells_what_is_shown():
    run = free_run("ssvep-screen", Person(["H", "More", 1]))[0]
    shown = [marker for _, marker in open_recording(run.recording).markers if marker["event"] == "keyboard"]
    first, second, more = [marker for marker, _ in groupby(shown)][:3]  # a try that gives nothing repeats its marker
    assert (first["text"], second["text"], first["cue"], more["names"][0]) == ("", "H", None, "HELP")
    assert (second["names"][0], second["labels"][0][0]) == ("WORD1", "h")
    assert all(0 < left < right < 1280 and 0 < top < bottom < 720 for left, top, right, bottom in first["boxes"])
    cued = open_recording(calibration_run("p300-sub-block")[0].recording)
    assert cued.marker("keyboard")["cue"] == cued.selections[-1].target


@pytest.mark.parametrize(
    ("deaf", "said"), [("stamps", "timestamps are"), ("gaps", "Most of the EEG"), ("decoder", "make nothing")]
)
def test_eeg_that_arrives_but_cannot_be_used_is_told_and_sounds_the_alarm(monkeypatch, deaf, said):
    person = Person([100])
    deliver, kept = person.source.deliver, lambda stamps_s: np.round(stamps_s * 256) % 6 == 0
    if deaf == "stamps":
        person.source.deliver = lambda stamps_s, samples: deliver(stamps_s + 500, samples)
    elif deaf == "gaps":
        person.source.deliver = lambda at_s, samples: (
            kept(at_s).any() and deliver(at_s[kept(at_s)], samples[kept(at_s)])
        )
    else:
        monkeypatch.setattr("speller.paradigms.ssvep.harmonic.fit_whitener", lambda *_: None)
    assert open_recording(free_run("ssvep-yes-no", person)[0].recording).marker("alarm")
    assert any(said in scene.hint + scene.notice for scene in person.scenes)


def test_steering_favours_the_keys_in_doubt_keeps_the_gap_and_reaches_every_key():
    keys, shown = keyboard("p300-sub-block"), []
    steer, chances = keys.steering(keys.plan(random.Random(0))), np.r_[0.45, 0.45, np.full(34, 0.002)]
    plan = steer(None, 0.0, chances)
    for at in range(150):
        shown.append(Flash(at / 8, 0.1, plan.groups[at]))
        chances = chances * np.where([key in shown[-1].keys and at >= 30 for key in range(36)], 0.4, 1)
        plan = steer(Flashes(tuple(shown), 36), at / 8, chances / chances.sum())
        assert not any(a & b for step in (1, 2) for a, b in zip(plan.groups, plan.groups[step:]))
    lit = Flashes(tuple(shown), 36).lit
    assert (np.sum(lit[:30, 0] != lit[:30, 1]) >= 15, lit.sum(axis=0).min() >= 10) == (True, True)


def test_codes_differ_most_among_neighbours_and_fast_ones_need_the_override():
    keys = keyboard("cvep-screen")
    alike = np.corrcoef(bits_of(keys.codes).T)
    others = ~np.eye(len(alike), dtype=bool)
    assert alike[keys.layout.neighbours].mean() < alike[others].mean() < alike[others].max() < 0.4
    assert [keys.check(False, hz) for hz in (59.94, 75, 120, 144)] == [[]] * 4
    with pytest.raises(SpellerError, match="15–25 Hz"):
        keyboard("cvep-gentle", "code.bit_hz=60").check(False)
    assert keyboard("cvep-screen", "code.bit_hz=60").check(True) == []


@pytest.mark.thorough
def test_steering_does_not_chase_the_rhythms_of_somebody_who_rests(recordings):
    """This person's EEG has one that fits a key which flashes every third time."""
    like = [open_recording(recordings / f"idle/shaabani/s03_{part}_eeg.vhdr") for part in ("train", "test")]
    assert (
        simulate(keyboard("p300-sub-block"), fit_subject_model(like), SpellingTask("", 120, seed=39), False)["keys"]
        == 0
    )
