"""Spreads codes over a keyboard so that neighbouring keys differ most."""

import math
import random
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from stimuli.layout import Layout

_SWAPS = 4000


def spread(
    closeness: NDArray[np.float64], layout: Layout, order: NDArray[np.int_], pinned: Collection[int] = ()
) -> NDArray[np.int_]:
    """Return `order`, the index of each key's code, improved by swaps so that neighbours' codes are less close.

    `closeness` is (codes, codes). Keys in `pinned` keep their codes. The result never varies.
    """
    free = [key for key in range(len(order)) if key not in pinned]
    first, second = np.nonzero(np.triu(layout.neighbours))
    rng, cost = random.Random(0), math.inf
    for _ in range(_SWAPS if len(free) > 2 else 0):
        trial, pair = order.copy(), rng.sample(free, 2)
        trial[pair] = trial[pair[::-1]]
        if (trial_cost := closeness[trial[first], trial[second]].sum()) <= cost:
            order, cost = trial, trial_cost
    return order
