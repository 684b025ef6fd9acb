"""Makes codes that differ in every short stretch, since the gaze may arrive at any moment."""

from functools import cache

import numpy as np

from speller.decoding.trial import Array
from speller.paradigms.cvep.blinking import Codes, bits_of
from stimuli.layout import Layout
from stimuli.placing import spread

_BITS = 64
_CHANGE = 0.62  # the chance that a bit differs from the last: more edges evoke more, but make codes more alike
_STRETCH = 10  # bits: about what a decision takes
_LONGEST_RUN = 3  # so that no key seems to have stopped
_CANDIDATES = 3000


@cache
def codes_for(layout: Layout) -> Codes:
    """Return a 64-bit code for each key, placed so that neighbours differ most. The result never varies."""
    pool = _candidates(np.random.default_rng(0))
    chosen, crowding = [0], np.zeros(len(pool))
    while len(chosen) < len(layout.keys):
        crowding += _closeness(pool, pool[chosen[-1]])
        chosen.append(int(crowding.argmin()))
    closeness = np.array([_closeness(pool[chosen], code) for code in pool[chosen]])
    placed = pool[chosen][spread(closeness, layout, np.arange(len(chosen)))]
    return tuple("".join("01"[bit > 0] for bit in code.tolist()) for code in placed)


def _candidates(rng: np.random.Generator) -> Array:
    """Return candidate codes as (codes, bits) of ±1, each changing as `_CHANGE` says and about half light."""
    runs = np.arange(1, _LONGEST_RUN + 1)
    chances = (1 - _CHANGE) ** runs / np.sum((1 - _CHANGE) ** runs)
    ends = rng.choice(runs, (12 * _CANDIDATES, _BITS), p=chances).cumsum(axis=1)
    closed = ends[(ends[:, 1::2] == _BITS).any(axis=1)]  # the cycle ends with a run, on the other level
    codes = 1.0 - 2 * ((closed[:, None, :] <= np.arange(_BITS)[:, None]).sum(axis=2) % 2)
    codes = np.array([np.roll(code, rng.integers(_BITS)) for code in codes[np.abs(codes.sum(axis=1)) <= 6]])
    return codes[:_CANDIDATES]


def _closeness(codes: Array, code: Array) -> Array:
    """Return how alike each of the codes is to `code`. The stretches in which they agree most dominate."""
    products = np.cumsum(np.hstack([codes, codes[:, :_STRETCH]]) * np.append(code, code[:_STRETCH]), axis=1)
    return np.asarray(np.exp(0.5 * (products[:, _STRETCH:] - products[:, :-_STRETCH])).mean(axis=1))


def share_in_band(codes: Codes, bit_hz: float, band_hz: tuple[float, float]) -> float:
    """Return the largest share that any code has in the band of the power of its changes of light."""
    light = np.repeat(bits_of(codes).astype(float), 16, axis=0)
    power = np.abs(np.fft.rfft(light - light.mean(axis=0), axis=0)) ** 2
    hz = np.fft.rfftfreq(len(light), 1 / (16 * bit_hz))
    return float(np.max(power[(hz >= band_hz[0]) & (hz <= band_hz[1])].sum(axis=0) / power.sum(axis=0)))
