import json
from dataclasses import replace

import numpy as np
import pytest

from speller.paradigms.registry import decoder_class
from speller.rig.run import Run
from speller.settings.files import load_settings
from speller.simulation.participant import Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage.profile import Profile
from speller.tasks.calibrate.calibration import cued_run
from speller.tasks.calibrate.verdict import judge
from speller.tasks.personal import known_of, personal_keyboard
from speller.tasks.screening.planner import Planner
from speller.tasks.screening.screening import screen
from stimuli.errors import SpellerError
from tests.helpers import Person, calibration, calibration_run, keyboard

USER = ("--user", "Ann")


def screened(world, preset="led-qwerty", short=False, name="Ann"):
    planner = Planner(Profile.open(name, create=True), load_settings(preset))
    return planner, screen(Run.of(world.rig(), planner.keyboard, planner.profile), planner, short)


@pytest.mark.thorough
def test_the_screened_plan_spells_better_than_the_first_30_candidates(brief_screening):
    gains = []
    for seed in (1, 2):
        traits = Traits(seed, strength=0.7, unevenness=0.8)
        planner, _ = screened(SimulatedWorld(traits), "led-qwerty-paper", name=str(seed))
        settings = load_settings("led-qwerty-paper", ["calibration.gaze_s=6"])
        plans = (keyboard("led-qwerty-paper", "calibration.gaze_s=6"), personal_keyboard(settings, planner.profile))
        runs = (Run(SimulatedWorld(traits).rig(), each, warned=True) for each in plans)
        first, own = (judge(cued_run(run, "cued", range(30)).trials, settings).accuracy for run in runs)
        gains.append(own - first)
    assert np.mean(gains) > 0.1


def test_a_stopped_screening_resumes_and_alpha_does_not_win(brief_screening):
    traits = Traits(strength=0)
    stopped = Person([60], traits)
    assert "Stopped after" in screened(stopped, "ssvep-screen", short=True)[1]
    world = SimulatedWorld(traits)
    world.participant.eyes_closed = True
    planner, said = screened(world, "ssvep-screen", short=True)
    hz, db = np.array(list(planner.responses.items())).T
    assert (len(hz), "new plan" in said) == (50, True)
    assert world.now_s - 1005 < 45 * 5 + 2 * 7 + 40
    assert abs(db[abs(hz - 10) < 0.8].mean() - db[hz > 12].mean()) < 2.5


def plan(cli):
    return json.loads(cli("frequencies", "show", *USER, "--json"))


def test_a_clinician_pins_bans_exports_and_goes_back(cli, tmp_path):
    Profile.open("Ann", create=True)
    first = plan(cli)
    cli("frequencies", "set", f"a={first['frequencies']['B']}", *USER)
    pinned = plan(cli)
    assert (pinned["pinned"], pinned["frequencies"]["B"]) == (["A"], first["frequencies"]["A"])
    cli("frequencies", "export", "plan.csv", *USER)
    cli("frequencies", "exclude", "9,0", *USER)
    assert 9 not in plan(cli)["frequencies"].values()
    assert "excluded" in cli("frequencies", "import", "plan.csv", *USER, fails=True)
    for earlier in (pinned, first):
        cli("frequencies", "revert", *USER)
        assert plan(cli) == earlier
    cli("frequencies", "import", "plan.csv", *USER)
    assert plan(cli) == pinned
    cli("frequencies", "show", *USER, "--plot", "plan.png")
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("pin", "said"),
    [
        ("A=14.4", "harmonic"),
        ("A=17.1", "seizure"),
        ("A=nan", "no frequency"),
        ("Ä=8", "no key"),
        ("8", "pins nothing"),
    ],
)
def test_a_bad_edit_changes_nothing(cli, pin, said):
    Profile.open("Ann", create=True)
    assert said in cli("frequencies", "set", pin, *USER, fails=True)
    assert Profile.open("Ann").facts.plans == {}


def test_the_override_for_the_risky_band_is_kept_in_the_profile(cli):
    cli("frequencies", "allow-risky", *USER)
    cli("frequencies", "set", "A=17.1", *USER)
    assert plan(cli)["frequencies"]["A"] == 17.1


def test_changing_the_plan_makes_the_calibration_stale(cli):
    profile = calibration_run("led-qwerty", "calibration.selections=4")[0].profile

    def known():
        return known_of(profile, personal_keyboard(load_settings("led-qwerty"), profile), simulated=True)

    assert known().calibration
    cli("frequencies", "set", "A=6.85", *USER)
    assert (known().calibration, "stale" in known().notes[0]) == (None, True)


def test_shared_frequencies_ask_for_a_calibration_and_a_simulated_one_serves_no_person():
    changes = ("flicker.frequencies=[12,12]", "calibration.selections=4")
    profile = calibration_run("ssvep-yes-no", *changes)[0].profile
    with pytest.raises(SpellerError, match="speller calibrate"):
        known_of(profile, keyboard("ssvep-yes-no", *changes), simulated=False)
    other = keyboard("ssvep-yes-no", *changes, "decoding.decoder=trca")
    assert len(known_of(profile, other, simulated=True).calibration.trials) == 4


@pytest.mark.parametrize("change", ["flicker.phases=[0,1]", "flicker.frequencies=[]"])
def test_settings_for_yes_and_no_alone_leave_help_a_frequency_of_its_own(change):
    assert len({code.hz for code in keyboard("ssvep-yes-no", change).codes}) == 3


@pytest.mark.parametrize("decoder", ["trca", "tdca"])
def test_templates_of_yes_and_no_alone_still_tell_those_apart(decoder):
    trials = [trial for trial in calibration("ssvep-yes-no").trials if trial.target < 2]
    model = decoder_class("ssvep", decoder)()
    model.fit([replace(trial, frequencies=trial.frequencies[:2]) for trial in trials[:-2]])
    assert [model.scores(trial).argmax() for trial in trials[-2:]] == [trial.target for trial in trials[-2:]]
    assert len(model.scores(trials[-1])) == 3


def test_a_simulated_screening_leaves_a_real_persons_plan_alone():
    planner = Planner(Profile.open("Ann", create=True), load_settings("led-qwerty"))
    planner.adopt(planner.plan, "screened")
    with pytest.raises(SpellerError, match="another name"):
        screened(SimulatedWorld(Traits()))
