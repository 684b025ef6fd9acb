"""Amplifiers that number and stamp whole packets, as a Muse does.

BrainFlow spreads a packet's stamps evenly from the arrival of the one before to its own. Only the last is then true:
after a dropout, the others lie all over the gap.
"""

import numpy as np

from speller.decoding.trial import Array

_SIZES = range(4, 65)
_NUMBER_WRAP = 2**16
_MOST_LATE_S = 0.5  # by so much, jitter may shorten the time between two packets


def packet_size(numbers: Array) -> int:
    """Return for how many samples a counter usually keeps each number, or 1 if it does not number packets."""
    sizes = np.diff(np.flatnonzero(np.diff(numbers)))
    size = int(np.median(sizes)) if len(sizes) else 1
    return size if size in _SIZES else 1


def dated_back(stamps_s: Array, numbers: Array, rate_hz: float) -> Array:
    """Return the stamps with each packet's samples a sampling period apart, ending at its last stamp."""
    places = np.arange(len(numbers))
    ends = np.append(np.flatnonzero(np.diff(numbers)), len(numbers) - 1)
    own_ends = ends[np.searchsorted(ends, places)]
    return np.asarray(stamps_s[own_ends] - (own_ends - places) / rate_hz)


def packet_steps(stamps_s: Array, numbers: Array, size: int, rate_hz: float) -> Array:
    """Return how many samples each lies after the one before, by the packets' numbers. The first is 1.

    A loss for which the stamps leave no time is a counter that began again.
    """
    lost = size * np.maximum(0, np.nan_to_num(np.diff(numbers)) % _NUMBER_WRAP - 1)
    return np.append(1.0, 1 + np.where(lost / rate_hz < np.diff(stamps_s) + _MOST_LATE_S, lost, 0))
