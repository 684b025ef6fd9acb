"""Background EEG as a vector autoregression. What it cannot predict is white in space and time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg, signal

from speller.decoding.trial import Array, Mask

MOST_COMPONENTS = 16
_DESIGN_RIDGE = 30.0
_LAG_RIDGE = 1000.0  # in samples. Distant lags must earn their place, or a short fit learns the response as noise
_VOLATILITY_S = 0.3
_EVENNESS = 0.5  # less lifts the quiet directions further, and with them whatever strays in there later


@dataclass(frozen=True)
class Whitener:
    """A filter that makes one person's background EEG white in space and time."""

    usable: Mask  # (channels,)
    mix: Array  # (usable channels, components)
    taps: Array  # ((order + 1) × components, components), oldest sample first
    level: float  # the mean square that ordinary EEG comes out with

    @property
    def components(self) -> int:
        """The number of spatial directions that it keeps."""
        return int(self.mix.shape[1])

    @property
    def order(self) -> int:
        """The number of earlier samples that predict each sample."""
        return len(self.taps) // self.components - 1

    def __call__(self, eeg: Array) -> Array:
        """Return the whitened EEG, (samples − order, components). The first `order` samples only serve to predict."""
        return _windows(eeg[:, self.usable] @ self.mix, self.order) @ self.taps


class RobustWeights:
    """Weighs each whitened sample by how ordinary it and its recent past are.

    A blink or a clenched jaw then counts for little, and a missing sample for nothing.
    """

    def __init__(self, whitener: Whitener, rate_hz: float) -> None:
        self._level, self._limit = whitener.level, _outlier_limit(whitener.components)
        self._pace = 1 / (_VOLATILITY_S * rate_hz)
        self._state = np.array([1 - self._pace])

    def __call__(self, white: Array) -> Array:
        power = np.einsum("tc,tc->t", white, white) / (white.shape[1] * self._level)
        missing = np.isnan(power)
        power[missing] = 1.0
        recent, self._state = signal.lfilter([self._pace], [1, self._pace - 1], np.minimum(power, 100), zi=self._state)
        return np.where(missing, 0.0, 1 / np.maximum(np.maximum(recent, 0.8), power / self._limit))


def fit_whitener(
    stretches: Sequence[Array], usable: Mask, order: int, floor: float, passband: Array, design: Array | None = None
) -> Whitener | None:
    """Fit by reweighted least squares, or return None with too little EEG.

    `design` has a row for every predicted sample, and takes up responses that are not noise.
    `floor` adds that share of white noise to the model. Without it, bands that filters have emptied would be
    blown up, and would use up the taps that the alpha peak needs. It also leaves the result short of unit
    variance, so that is restored in `passband`, the taps of a filter that passes what a response may hold.
    """
    mix = _mix(np.vstack(stretches)[:, usable])
    if mix is None:
        return None
    size = mix.shape[1]
    rows = np.vstack([_windows(stretch[:, usable] @ mix, order) for stretch in stretches])
    known = ~np.isnan(rows.sum(axis=1))
    if known.sum() < 1.5 * order * size + 16:
        return None
    past, present = rows[known, :-size], rows[known, -size:]
    inputs = past if design is None else np.hstack([past, design[known]])
    power = np.mean(present**2, axis=1)
    weights = np.minimum(1, 4 * np.median(power) / np.maximum(power, 1e-12)) ** 2
    for _ in range(2):
        coefficients, sphere = _regress(inputs, present, weights, order, floor)
        white = (present - inputs @ coefficients) @ sphere
        unit = _to_unit(white * np.sqrt(weights)[:, None], passband)
        sphere, power = sphere @ unit, np.mean((white @ unit) ** 2, axis=1)
        level = max(float(np.median(power)) / (1 - 2 / (9 * size)) ** 3, 1e-6)  # a χ² mean, from its median
        weights = np.minimum(1, _outlier_limit(size) * level / np.maximum(power, 1e-12))
    taps = np.vstack([-coefficients[: order * size], np.eye(size)]) @ sphere
    return Whitener(usable, mix, taps, level)


def _regress(inputs: Array, present: Array, weights: Array, order: int, floor: float) -> tuple[Array, Array]:
    size, total = present.shape[1], weights.sum()
    lags, root = order * size, np.sqrt(weights)[:, None]
    inputs, present = inputs * root, present * root
    steps = present - inputs[:, lags - size : lags]
    added = floor * steps.T @ steps / total
    added += (1e-6 * np.trace(added) + 1e-12) * np.eye(size)
    added_to_lags = np.kron(np.eye(order), added)
    distant = np.kron(np.diag((np.arange(order, 0, -1) / 8) ** 4), _LAG_RIDGE * steps.T @ steps / total)
    penalty = linalg.block_diag(total * added_to_lags + distant, _DESIGN_RIDGE * np.eye(inputs.shape[1] - lags))
    coefficients = np.linalg.solve(inputs.T @ inputs + penalty, inputs.T @ present)
    residual = present - inputs @ coefficients
    covariance = residual.T @ residual / total + added + coefficients[:lags].T @ added_to_lags @ coefficients[:lags]
    covariance /= max(0.3, 1 - lags / len(present)) ** 2  # new EEG is predicted worse than the fitted
    values, vectors = np.linalg.eigh(covariance)
    return coefficients, vectors / np.sqrt(values) @ vectors.T


def _to_unit(white: Array, passband: Array) -> Array:
    passed = signal.oaconvolve(white, passband[:, None], axes=0) / np.linalg.norm(passband)
    values, vectors = np.linalg.eigh(passed.T @ passed / len(white))
    values = (1 - _EVENNESS) * values + _EVENNESS * values.mean() + 1e-12
    return np.asarray(vectors / np.sqrt(values) @ vectors.T)


def _mix(eeg: Array) -> Array | None:
    """Scale the channels alike, and keep the strongest independent directions among them."""
    eeg = eeg[~np.isnan(eeg.sum(axis=1))]
    eeg = eeg[:: 1 + len(eeg) // 4000]
    if len(eeg) < 16 or not eeg.shape[1]:
        return None
    scale = 1 / np.maximum(np.median(np.abs(eeg), axis=0), 1e-30)
    scaled = eeg * scale
    scaled /= np.maximum(1, np.sqrt(np.mean(scaled**2, axis=1)) / 3)[:, None]
    values, vectors = np.linalg.eigh(scaled.T @ scaled)
    if values[-1] <= 0:
        return None
    return np.asarray(scale[:, None] * vectors[:, values > 1e-7 * values[-1]][:, -MOST_COMPONENTS:])


def _windows(series: Array, order: int) -> Array:
    size = series.shape[1]
    if len(series) <= order:
        return np.zeros((0, (order + 1) * size))
    return np.ascontiguousarray(sliding_window_view(series.ravel(), (order + 1) * size)[::size])


def _outlier_limit(components: int) -> float:
    return float(1 + 1.2 * np.sqrt(2 / components))
