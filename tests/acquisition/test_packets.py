"""A simulated Muse, stamped as BrainFlow does it, live and in a file."""

from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from speller.acquisition.amplifiers import Amplifier
from speller.acquisition.clock import Clock
from speller.acquisition.driver import DriverLink
from speller.acquisition.packets import packet_steps
from speller.storage.opening import open_recording


def muse(seed):
    """True times, stamps and packet numbers, each (packets, 12). Single packets are lost, and 1.6 s at once."""
    rng = np.random.default_rng(seed)
    numbers = np.delete(np.arange(640), [100, 200, 201, *range(300, 334), 500])
    true_s = 5000 + (12 * numbers[:, None] + np.arange(12)) / 256
    arrivals_s = np.maximum.accumulate(true_s[:, -1] + rng.uniform(0.002, 0.03, len(numbers)))
    stamps_s = arrivals_s[:-1, None] + np.diff(arrivals_s)[:, None] * np.arange(1, 13) / 12
    return true_s[1:], stamps_s, np.repeat((numbers[1:, None] + 65300.0) % 2**16, 12, axis=1)


def worst_s(times_s, true_s):
    """The largest error after the first second, in which the clock finds the beat."""
    errors_s = (times_s - true_s.ravel()[: len(times_s)])[256:]
    return np.abs(errors_s - np.median(errors_s)).max()


@pytest.mark.parametrize("seed", range(3))
def test_a_muses_samples_keep_their_times_across_a_dropout(seed):
    true_s, stamps_s, numbers = muse(seed)
    link = object.__new__(DriverLink)  # no driver can be opened without the headband
    link._amplifier, link.rate_hz, link._last_stamp_s, link._last_count = Amplifier("muse-2"), 256.0, np.nan, np.nan
    link._pipe = Mock(recv=Mock(side_effect=zip(stamps_s, numbers, true_s, stamps_s[:, -1])))
    chunks = [link.pull() for _ in stamps_s]
    clock = Clock(np.ravel([each.stamps for each in chunks[:32]]), np.repeat(stamps_s[:32, -1], 12), 256.0)
    times_s = np.concatenate([clock(each.stamps, each.arrival_s, each.steps) for each in chunks])
    assert worst_s(stamps_s.ravel(), true_s) > 1.4
    assert (len(times_s) > true_s.size - 128, worst_s(times_s, true_s) < 0.02) == (True, True)


def test_and_in_brainflows_file_which_is_told_from_others_as_wide_by_its_counter():
    true_s, stamps_s, numbers = muse(0)
    eeg = np.random.default_rng(0).normal(0, 20, (true_s.size, 5))
    table = np.column_stack([numbers.ravel(), eeg, stamps_s.ravel() + 1.7e9, np.zeros(len(eeg))])
    np.savetxt("a.csv", table, "%.6f", "\t")
    recording = open_recording(Path("a.csv"))
    assert (recording.montage.eeg, recording.rate_hz) == (("TP9", "AF7", "AF8", "TP10"), 256)
    assert worst_s(recording.stamps_s, true_s) < 0.02


def test_a_counter_that_begins_again_is_no_loss():
    steps = packet_steps(np.array([0, 0.004, 0.055, 0.06]), np.array([7, 7, 9, 0]), 12, 256)
    assert steps.tolist() == [1, 1, 13, 1]
