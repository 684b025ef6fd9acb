"""The filter on made-up evidence, and the maths of an untaught response."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.decoding.behaviour import REST_CHANCE, Search
from speller.decoding.intent import Belief, IntentFilter, Terms
from speller.decoding.regression import one_source_odds
from speller.decoding.stopping import posterior
from speller.loop.hypotheses import Hypotheses

KEYS, STEP_S = 10, 1 / 32
EVEN = np.full(KEYS, 1 / KEYS)
TYPIST = Belief(unsteady=0.01, looking=0.002, staring=0)  # somebody who has typed a few keys without trouble
FRESH = Search(1.0, 0.4)


def followed(looks, search=FRESH, belief=TYPIST, rest=REST_CHANCE["key"], rate=12.0, prior=EVEN):
    """`looks` holds (until when, key). Returns the first key to reach 97.5%, when it did, and the filter."""
    intent, odds = IntentFilter(belief, Terms(prior, rest, search), np.ones(1), True), np.zeros((1, KEYS))
    for seconds in np.arange(STEP_S, looks[-1][0], STEP_S):
        key = next(key for until_s, key in looks if seconds < until_s)
        odds = odds + STEP_S * rate * (2 * (np.arange(KEYS) == key) - 1)
        intent.advance(seconds)
        intent.observe(odds)
        if intent.probabilities.max() > 0.975:
            return intent.probabilities.argmax(), seconds, intent
    return None, None, intent


def test_a_passing_gaze_types_nothing_and_the_arrival_is_found():
    key, seconds, intent = followed([(0.4, None), (0.55, 0), (0.7, 1), (3, 7)])
    assert (key, seconds < 1.4, intent.found_s(7)) == (7, True, pytest.approx(1.1, abs=0.07))


def test_a_gaze_that_stays_on_the_last_key_types_it_only_after_any_thought_or_after_a_look_away():
    lingering = Search(1.0, 0.4, from_key=3)
    assert followed([(6, 3), (8, 7)], lingering)[0] == 7
    assert followed([(10, 3)], lingering)[0] == followed([(0.3, 3), (1.3, None), (3, 3)], lingering)[0] == 3


def test_after_several_glances_a_key_takes_a_longer_look_and_the_next_one_too():
    glances = [(0.5 * (number + 1), number % 5) for number in range(8)]
    assert followed([*glances, (5.8, 7), (6.3, 2)], belief=Belief(), rest=REST_CHANCE["start"])[0] is None
    key, _, intent = followed([*glances, (10, 7)], belief=Belief(), rest=REST_CHANCE["start"])
    assert (key, followed([(1, 2), (1.4, 3)], belief=intent.belief_after(7))[0]) == (7, None)


def test_a_stare_from_before_the_first_keyboard_is_taken_for_a_thought():
    newcomer = {"belief": Belief(), "rest": REST_CHANCE["start"]}
    assert followed([(4.5, 3), (9, 7)], **newcomer)[0] == 7
    assert followed([(10, 3)], **newcomer)[0] == 3


def test_a_lone_key_takes_a_few_seconds_of_steady_gaze_and_no_passing_looks():
    asleep = {"belief": Belief(), "rest": REST_CHANCE["asleep"], "prior": np.eye(KEYS)[4]}
    assert followed([(20, None), (26, 4)], **asleep)[0] == 4
    passing = [each for at in range(10, 60, 3) for each in ((at, None), (at + 1, 4))]
    assert followed(passing, **asleep)[0] is None


def test_a_gaze_that_keeps_slipping_is_learned_and_a_slip_then_types_nothing():
    slipping = [(0.3, 7), (0.6, 6), (0.9, 7), (1.3, 8), (1.7, 7), (2, 6), (5, 7)]
    key, _, intent = followed(slipping, belief=Belief(looking=0.002, staring=0))
    assert (key, intent.belief_after(7).unsteady > 0.7) == (7, True)
    slip = [(0.5, 7), (1.4, 6), (5, 7)]
    assert [followed(slip, belief=each)[0] for each in (intent.belief_after(7), TYPIST)] == [7, 6]


def test_a_key_is_still_within_reach_after_an_hour_of_rest():
    belief = followed([(5, None)])[2].belief_after(None)
    intent = IntentFilter(belief, Terms(EVEN, 0, Search(1.0, 3600), continues=True), np.ones(1), True)
    for seconds in np.arange(STEP_S, 4.5, STEP_S):
        intent.advance(seconds)
        intent.observe(12 * seconds * (2 * np.eye(KEYS)[[2]] - 1))
    assert intent.probabilities[2] > 0.975


@given(st.lists(st.floats(-900, 900), min_size=2 * KEYS, max_size=2 * KEYS), st.floats(0, 0.9))
def test_with_the_gaze_in_place_it_is_plain_bayes_whatever_came_before(odds, rest):
    intent = IntentFilter(Belief(), Terms(EVEN, rest), np.ones(1), True)
    for each in np.reshape(odds, (2, 1, KEYS)):
        intent.observe(each)
    np.testing.assert_allclose(intent.probabilities, posterior(each[0], EVEN, rest), atol=1e-9)


@given(st.lists(st.tuples(st.floats(0.01, 3), st.floats(-300, 300), st.integers(0, KEYS - 1)), max_size=8))
def test_the_state_stays_a_distribution_and_a_key_that_is_not_there_gets_nothing(steps):
    prior, odds, seconds = np.append(0, np.full(KEYS - 1, 1 / (KEYS - 1))), np.zeros((2, KEYS)), 0.0
    intent = IntentFilter(Belief(), Terms(prior, 0.5, FRESH), np.array([0.9, 0.1]), True)
    for step_s, gain, key in steps:
        intent.advance(seconds := seconds + step_s)
        assert intent.weights.sum() == pytest.approx(1)
        intent.observe(odds := odds + gain * np.eye(KEYS)[key] * [[1], [0.5]])
        assert (intent.probabilities.min() >= 0, intent.probabilities[0]) == (True, 0)


def test_further_misses_do_not_replace_a_fresh_decoder_that_leads():
    (hypotheses := Hypotheses()).doubt_learning(first=3)
    hypotheses.update(list(hypotheses.ranked), np.array([0.1, 0.9]))
    hypotheses.doubt_learning(first=9)
    assert {hypothesis.first: weight for hypothesis, weight in hypotheses.ranked.items()} == pytest.approx(
        {None: 0.1, 3: 0.9}
    )


def test_one_source_odds_are_those_of_averaging_over_directions():
    rng = np.random.default_rng(0)
    pull, seen, variance = 3 * rng.standard_normal((6, 4)), np.full(6, 5.0), np.full(6, 0.3)
    directions = rng.standard_normal((200_000, 4))
    along = pull @ (directions / np.linalg.norm(directions, axis=1, keepdims=True)).T
    each = (variance / (1 + seen * variance)) @ along**2 / 2 - np.log(1 + seen * variance).sum() / 2
    assert one_source_odds(pull, seen, variance) == pytest.approx(np.log(np.exp(each).mean()), abs=0.15)
