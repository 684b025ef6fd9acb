import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.decoding.selection_time import fitting
from speller.decoding.selection_time.features import features
from speller.decoding.selection_time.rules import Rule, RuleSet, similarity
from speller.rig.run import Run
from speller.simulation.participant import FRONTAL_CHANNELS, Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from speller.storage.rule_files import read_rules, write_rules
from speller.tasks.questions import questionnaire
from speller.tasks.questions.scoring import answers_in
from tests.helpers import keyboard

PAIR = ("Fp1", "Fp2")


def asked(name, strength, rules=None, seed=0):
    world = SimulatedWorld(Traits(seed, strength, channels=FRONTAL_CHANNELS))
    run = Run.of(world.rig(), keyboard("ssvep-yes-no"), Profile.open(name, create=True))
    questionnaire.ask(run, questionnaire.load_questions(None), rules, baseline_s=1, swap=True)
    return open_recording(run.recording)


@given(st.integers(0, 1000))
def test_features_lie_between_minus_and_plus_one_and_use_no_later_sample(seed):
    eeg = np.random.default_rng(seed).standard_normal((400, 2))
    values = features(eeg, PAIR)[:, 0]
    assert np.abs(values).max() <= 1
    np.testing.assert_allclose(features(eeg[: 128 + 5 * 16], PAIR)[:, 0], values[:5])


def test_an_inverted_copy_at_half_the_size_gives_the_expected_features():
    x = np.random.default_rng(0).standard_normal(400)
    np.testing.assert_allclose(
        features(np.column_stack([x, -x / 2]), PAIR)[-1, 0], np.repeat([[0.6], [-1], [-1]], 4, axis=1)
    )


def test_each_rule_group_follows_its_formula():
    values = np.zeros((4, 1, 1, 4))
    values[:, 0, 0, 0] = [0.0, 0.5, 0.6, -0.4]
    holds = {
        Rule("A", 0, 0, (0,), 0.1, 1): [False, True, True, False],
        Rule("B", 0, 0, (0,), 0, 0.2): [True, False, True, False],
        Rule("C", 0, 0, (0, 1), 0.3, 2, steps=2): [False, False, True, True],
        Rule("D", 0, 0, (0, 1), 0, 0.1, sign=-1): [True, False, False, True],
    }
    assert {rule: rule.holds(values).tolist() for rule in holds} == holds


def test_with_the_defaults_it_fires_six_steps_after_the_cut_time():
    assert RuleSet().detect(np.zeros((80, 4, 3, 4))) == 2.75


@pytest.mark.parametrize("strength", [1.5, 0])
def test_rules_beat_the_fixed_time_only_where_there_is_an_effect(strength):
    by_rules, by_clock = fitting.held_out(answers_in(asked("Ann", strength)), RuleSet())
    assert (by_rules.hits > by_clock.hits + 0.2) == bool(strength)


def test_online_detection_agrees_with_the_analysis_and_rules_can_be_borrowed(cli):
    asked("Ann", 1.5)
    assert "Best fixed time" in cli("questions", "fit", "--user", "Ann")
    rules = questionnaire.own_rules(Profile.open("Ann"))
    recording = asked("Bo", 1.5, rules, seed=1)
    online = np.array(
        [marker["detected_s"] or np.inf for _, marker in recording.markers if marker["event"] == "question"]
    )
    offline = fitting.detections_s(rules, answers_in(recording))
    assert np.isfinite(online).mean() > 0.7
    assert online[np.isfinite(online)].tolist() == offline[np.isfinite(online)].tolist()
    assert "borrowed from Ann" in cli("questions", "fit", "--user", "Bo", "--borrow")


def test_rules_survive_their_file_and_have_a_similarity(tmp_path):
    rules = RuleSet((Rule("A", 0, 2, (1,), -0.5, 0.5), Rule("D", 3, 0, (0, 3), 0, 0.2, sign=-1)), cut_s=2.5)
    write_rules(tmp_path / "rules.toml", rules)
    assert read_rules(tmp_path / "rules.toml") == rules
    assert (
        similarity(rules, rules)
        == 1
        > similarity(rules, replace(rules, rules=rules.rules[:1]))
        > similarity(rules, RuleSet())
        > 0
    )


def test_it_runs_on_real_button_presses(recordings, cli):
    found = json.loads(cli("questions", "evaluate", recordings / "formats/eeglab/eeglab_data.set", "--json"))
    assert found["answers"] == 74
    assert "not that it finds a decision" in found["note"]
