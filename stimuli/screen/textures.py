"""Patterns that come and go on a grey key, in place of plain flicker. The key's mean light hardly changes."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from stimuli.stage import Texture

GREY, SWING = 128, 24  # of 255: at its fullest a pattern has a Michelson contrast of 40%
_STRIPES = 4  # pairs on a key; guidelines against pattern-induced seizures count more than five as a hazard
_RADIUS = 0.075  # of a patch, as a share of the key's smaller side
_AREA_A_PATCH = 12  # in square radii


@lru_cache(32)
def pattern(texture: Texture, width: int, height: int) -> NDArray[np.uint8]:
    """Return a key's pattern as (height, width), from 0 for dark through 128 for the grey to 255 for light."""
    y, x = np.mgrid[:height, :width]
    waves = np.sin(2 * np.pi * _STRIPES * x / width) if texture == "grating" else _patches(x, y)
    return np.asarray(127.5 * (1 + np.clip(waves, -1, 1)), np.uint8)


def _patches(x: NDArray[np.int_], y: NDArray[np.int_]) -> NDArray[np.float64]:
    """Return small Gabor patches at places and angles that never vary."""
    rng, radius, total = np.random.default_rng(0), _RADIUS * min(x.shape), np.zeros(x.shape)
    for down, across, angle in rng.uniform(0, (*x.shape, np.pi), (round(x.size / radius**2 / _AREA_A_PATCH), 3)):
        near = tuple(slice(max(0, int(at - 3 * radius)), int(at + 3 * radius)) for at in (down, across))
        dx, dy = (x[near] - across) / radius, (y[near] - down) / radius
        total[near] += 1.5 * np.exp(-(dx**2 + dy**2) / 2) * np.sin(2.2 * (dx * np.cos(angle) + dy * np.sin(angle)))
    return total
