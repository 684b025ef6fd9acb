"""The clock model against senders whose true times are known. Nothing here runs in real time."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from speller.acquisition.clock import DRIFTING, LATE, STEPPED, Clock
from speller.acquisition.stamps import counter_steps, measured_rate_hz, steadied

RATE_HZ, PACKET, SECONDS = 250.0, 10, 60


def sent(seed=0, loss=0.0, true_hz=RATE_HZ):
    """(packets, samples) of true times, and when each packet arrives."""
    rng = np.random.default_rng(seed)
    true_s = (5000 + np.arange(SECONDS * 250) / true_hz).reshape(-1, PACKET)
    true_s = true_s[(rng.random(len(true_s)) >= loss) | (true_s[:, 0] < 5002)]
    return true_s, np.maximum.accumulate(true_s[:, -1] + 0.002 + rng.exponential(0.003, len(true_s)))


def timed(stamps, arrivals_s, true_s, steps=None):
    """Each sample's error in seconds, and the clock's notes."""
    clock = Clock(stamps[:38].ravel(), np.repeat(arrivals_s[:38], PACKET), RATE_HZ)
    steps = [None] * len(stamps) if steps is None else steps
    times_s = np.concatenate([clock(*packet) for packet in zip(stamps, arrivals_s, steps)])
    assert (np.diff(times_s) > 0).all()
    assert len(times_s) > stamps.size - RATE_HZ / 2
    return times_s - true_s.ravel()[: len(times_s)], clock.notes


def spread_s(errors_s, share=0.99):
    """A steady delay is for `speller timing` to find; what harms is one that changes."""
    return np.quantile(np.abs(errors_s - np.median(errors_s)), share)


@pytest.mark.parametrize("loss", [0, 0.05])
def test_good_stamps_are_left_exactly_alone(loss):
    true_s, arrivals_s = sent(loss=loss)
    errors_s, notes = timed(true_s, arrivals_s, true_s)
    assert (np.abs(errors_s).max(), notes) == (0, [])


@settings(max_examples=20)
@given(st.floats(0.08, 1e6), st.sampled_from([-1, 1]), st.integers(600, 14000), st.sampled_from([1, 10, 25, 10**6]))
def test_a_step_or_a_stray_stamp_changes_no_time(size_s, sign, first, samples):
    true_s, arrivals_s = sent()
    stamps = true_s.copy()
    stamps.ravel()[first : first + samples] += sign * size_s
    errors_s, notes = timed(stamps, arrivals_s, true_s)
    assert (np.abs(errors_s).max(), notes) == (pytest.approx(0, abs=1e-3), [STEPPED])


@pytest.mark.parametrize("stamp", [0, np.nan, np.inf])
def test_a_stamp_that_is_no_time_changes_none(stamp):
    true_s, arrivals_s = sent()
    stamps = true_s.copy()
    stamps[[5, 700], 3] = stamp
    assert np.abs(timed(stamps, arrivals_s, true_s)[0]).max() < 1e-3


@pytest.mark.parametrize("stamp", [0, 9e4, np.nan, np.inf])
@pytest.mark.parametrize("where", [np.s_[0, 0], np.s_[0], np.s_[700]], ids=["first", "first packet", "a packet"])
def test_nor_does_a_whole_packet_of_them_or_the_very_first(stamp, where):
    true_s, arrivals_s = sent()
    stamps = true_s.copy()
    stamps[where] = stamp
    errors_s = np.abs(timed(stamps, arrivals_s, true_s)[0])
    assert errors_s.max() < 0.05
    assert errors_s[-1000:].max() < 0.008


@pytest.mark.parametrize("from_s", [5000, 5020])
def test_stamps_that_stand_still_are_replaced_by_arrival(from_s):
    true_s, arrivals_s = sent()
    errors_s, notes = timed(np.minimum(true_s, from_s), arrivals_s, true_s)
    assert np.quantile(np.abs(errors_s), 0.99) < 0.02
    assert notes


@pytest.mark.parametrize("stamp", [lambda n: 5000 + n / RATE_HZ, lambda n: 1.0 * n], ids=["seconds", "samples"])
def test_a_sender_that_stamps_by_counting_and_loses_samples_unawares_is_set_right(stamp):
    true_s, arrivals_s = sent()
    heard = (true_s[:, 0] < 5020) | (true_s[:, 0] > 5022)
    stamps = stamp(np.arange(true_s[heard].size)).reshape(-1, PACKET)
    assert np.abs(timed(stamps, arrivals_s[heard], true_s[heard])[0][-15 * 250 :]).max() < 0.012


@pytest.mark.parametrize("speed", [3, 8])
@pytest.mark.parametrize("origin_s", [0, 1.7e9])
def test_a_player_that_runs_ahead_of_real_time_keeps_its_stamps(speed, origin_s):
    true_s, arrivals_s = sent()
    hurried_s = np.minimum(arrivals_s, 5005 + (arrivals_s - 5005) / speed)
    assert np.abs(timed(true_s + origin_s, hurried_s, true_s)[0]).max() < 0.012


def test_large_packets_with_one_stamp_each_keep_the_nominal_rate():
    arrivals_s = np.repeat(5000 + np.arange(1, 7) / 4, 64)
    assert Clock(arrivals_s, arrivals_s + 0.001, 256.0).rate_hz == 256


@pytest.mark.parametrize("step_s", [-40, -3, 3, 40])
def test_a_step_during_a_silence_is_set_right_within_seconds(step_s):
    true_s, arrivals_s = sent()
    heard = (true_s[:, 0] < 5020) | (true_s[:, 0] > 5030)
    errors_s, _ = timed((true_s + step_s * (true_s > 5025))[heard], arrivals_s[heard], true_s[heard])
    assert np.abs(errors_s[-24 * 250 :]).max() < 0.015


@pytest.mark.parametrize("drift", [-0.01, -0.001, 0.001, 0.01])
@pytest.mark.parametrize("origin_s", [5000, 1.7e9], ids=["claims our clock", "Unix time"])
def test_a_drifting_clock_is_followed(drift, origin_s):
    true_s, arrivals_s = sent()
    errors_s, notes = timed(origin_s + (true_s - 5000) * (1 + drift), arrivals_s, true_s)
    assert np.abs(errors_s[-25 * 250 :]).max() < 0.012
    assert (DRIFTING in notes) == (origin_s == 5000)


@pytest.mark.parametrize("lasting", [False, True])
def test_true_stamps_that_only_arrive_late_are_believed(lasting):
    true_s, arrivals_s = sent()
    late_s = arrivals_s + 1.2 * (arrivals_s > 5020) * (lasting | (arrivals_s < 5030))
    errors_s, notes = timed(true_s, np.maximum.accumulate(late_s), true_s)
    assert (np.abs(errors_s).max(), notes) == (0, [LATE] * lasting)


@pytest.mark.parametrize("true_hz", [250, 250.4])
@pytest.mark.parametrize("loss", [0, 0.02, 0.1])
@pytest.mark.parametrize("bunched", [False, True], ids=["dated back", "bunched"])
def test_stamps_taken_on_arrival_are_put_back_on_the_beat_with_their_gaps(bunched, loss, true_hz):
    true_s, arrivals_s = sent(1, loss, true_hz)
    stamps = arrivals_s[:, None] - (1e-6 if bunched else 1 / RATE_HZ) * np.arange(PACKET)[::-1]
    live_s, filed_s = timed(stamps, arrivals_s, true_s)[0], steadied(stamps.ravel(), RATE_HZ)[0] - true_s.ravel()
    assert max(spread_s(live_s), spread_s(filed_s)) < (
        0.004 if loss < 0.1 else 0.007
    )  # a packet between two losses tells little


def test_a_stall_that_is_made_up_for_is_no_gap():
    true_s, arrivals_s = sent()
    arrivals_s = np.maximum(arrivals_s, 5020.9 * (arrivals_s > 5020) + 1e-4 * (arrivals_s - 5020))
    assert spread_s(timed(np.repeat(arrivals_s[:, None], PACKET, 1), arrivals_s, true_s)[0], 1) < 0.003


def test_a_packet_counter_shows_losses_that_jitter_would_hide():
    rng = np.random.default_rng(0)
    numbers = np.flatnonzero(rng.random(15000) > 0.01)[:14000].reshape(-1, PACKET)
    true_s = 5000 + numbers / RATE_HZ
    arrivals_s = true_s[:, -1] + 0.016 * rng.random(len(true_s))
    steps = counter_steps(numbers.ravel() % 256, 256).reshape(-1, PACKET)
    assert spread_s(timed(np.repeat(arrivals_s[:, None], PACKET, 1), arrivals_s, true_s, steps)[0]) < 0.004


@pytest.mark.parametrize(
    ("first", "count", "shift_s"), [(0, 1, 1e5), (0, 1, -5000), (900, 1, 2e5), (900, 30, -7), (900, 10**6, -10)]
)
def test_in_a_file_strays_and_steps_back_are_taken_out_and_told(first, count, shift_s):
    true_s = sent()[0].ravel()
    stamps = true_s.copy()
    stamps[first : first + count] += shift_s
    times_s, notes = steadied(stamps, RATE_HZ)
    assert (np.abs(times_s - true_s).max(), len(notes)) == (pytest.approx(0, abs=1e-6), 1)


def test_the_rate_is_measured_through_gaps_and_rounding():
    assert measured_rate_hz(sent(loss=0.05, true_hz=256)[0].ravel().round(3)) == pytest.approx(256, abs=0.2)
