"""The moment of arrival, evidence over attempts, and the maths of an untaught response."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from speller.decoding.gaze import Gaze, Search

from speller.decoding.regression import one_source_odds
from speller.decoding.stopping import posterior

KEYS, STEP_S = 10, 1 / 32
EVEN = np.full(KEYS, 1 / KEYS)


def followed(looks, search, rest=0.4, rate=12.0):
    """`looks` holds (until when, key). Returns the first key to reach 97.5%, when it did, and the tracker."""
    gaze, odds = Gaze(EVEN, rest, search, 0.0), np.zeros(KEYS)
    for seconds in np.arange(STEP_S, looks[-1][0], STEP_S):
        key = next(key for until_s, key in looks if seconds < until_s)
        odds = odds + STEP_S * rate * (2 * (np.arange(KEYS) == key) - 1)
        if (chances := gaze.update(odds, seconds)).max() > 0.975:
            return chances.argmax(), seconds, gaze
    return None, None, gaze


def test_a_lingering_or_passing_gaze_types_nothing_and_the_arrival_is_found():
    key, seconds, gaze = followed([(0.4, 3), (0.55, 0), (0.7, 1), (3, 7)], Search(1.0, 0.4, from_key=3))
    assert (key, seconds < 1.4) == (7, True)
    assert gaze.arrival(7) == pytest.approx((0.7, 1.1), abs=0.07)


def test_the_same_key_can_be_chosen_twice():
    assert followed([(5, 3)], Search(1.0, 0.4, from_key=3))[0] == 3


def test_a_key_that_is_looked_at_long_after_the_stimuli_began_is_not_held_back_by_the_wait():
    key, seconds, _ = followed([(3, None), (5, 2)], Search(1.0, 3600), rest=0.9995)
    assert (key, seconds < 4.6) == (2, True)


@given(st.lists(st.floats(-20, 20), min_size=KEYS, max_size=KEYS), st.floats(0.01, 0.9))
def test_with_the_gaze_long_in_place_it_is_plain_bayes(odds, rest):
    found = Gaze(EVEN, rest, Search(1.0, 1000), 0.0).update(np.array(odds), 0.1)
    np.testing.assert_allclose(found, posterior(np.array(odds), EVEN, rest), atol=1e-3)


def test_one_source_odds_are_those_of_averaging_over_directions():
    rng = np.random.default_rng(0)
    pull, seen, variance = 3 * rng.standard_normal((6, 4)), np.full(6, 5.0), np.full(6, 0.3)
    directions = rng.standard_normal((200_000, 4))
    along = pull @ (directions / np.linalg.norm(directions, axis=1, keepdims=True)).T
    each = (variance / (1 + seen * variance)) @ along**2 / 2 - np.log(1 + seen * variance).sum() / 2
    assert one_source_odds(pull, seen, variance) == pytest.approx(np.log(np.exp(each).mean()), abs=0.15)
