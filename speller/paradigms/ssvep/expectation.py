"""What each flickering key is expected to evoke in whitened EEG, learned from however many trials there are.

Three parts add up:
- the flicker's harmonics passed through one impulse response, which lets a key borrow from all the others;
- what this key's own trials show beyond that, such as its onset response and a monitor's beat frequencies;
- a sinusoid at each harmonic whose amplitude and phase vary from trial to trial. With no trials, or with flicker
  that is not phase-locked, only this part is left.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from speller.decoding.regression import fit_response
from speller.decoding.trial import Array, Trial

Complex = NDArray[np.complex128]
Codes = tuple[tuple[float, float], ...]

RATE_HZ = 128.0
HIGHEST_HZ = 52.0
HARMONICS = np.arange(1, 5)
LATENCY_S = 0.1
TEMPLATE_SAMPLES = round(5 * RATE_HZ)  # beyond this only the steady state goes on

_LAGS = np.arange(2, 41)
_IMPULSE_PRIOR = (5e-4 / HARMONICS[:, None] * np.exp(-0.5 * ((_LAGS / RATE_HZ - 0.14) / 0.06) ** 2)).ravel()
_AMPLITUDE_PRIOR = 0.012 / HARMONICS
_PRIOR_TRIALS = 2.0
_OWN_SHARE = 0.5  # of the shared response's power, granted before any agreement is seen
_AGREEMENT_GAIN = 2.0  # the shared fit and the allowance for chance have each taken some of it
_TIMES_S = np.arange(TEMPLATE_SAMPLES)[:, None] / RATE_HZ
_OWN_SHAPE = (_TIMES_S > LATENCY_S) * np.exp(-_TIMES_S / 2)
_DRIFT_S = 2.0  # late samples count for less, since phase wanders
_GROUP_HZ = 3.0
_SMOOTH_HZ = 6.0


class Example(NamedTuple):
    """A whitened trial with its target's code."""

    code: tuple[float, float]
    white: Array
    weights: Array


@dataclass(frozen=True)
class Expected:
    """Each key's expected response: a fixed template, and the spread of the sinusoids that vary about it."""

    templates: Array  # (keys, samples, components)
    axes: Complex  # (keys, harmonics, components, components): eigenvectors of the varying amplitude
    spreads: Array  # (keys, harmonics, components): their variances


def codes_of(trial: Trial) -> Codes:
    """Return each key's (frequency in Hz, phase in radians). The phases are 0 where they are not known."""
    phases = trial.phases if len(trial.phases) else np.zeros(trial.keys)
    return tuple(zip(trial.frequencies.tolist(), phases.tolist()))


def carriers(codes: Codes, first: int, end: int) -> Complex:
    """Return unit phasors as (keys, samples, harmonics), 0 before the response can begin and outside the band."""
    hz, phase = np.array(codes).T[..., None, None]
    times_s = np.arange(first, end)[:, None] / RATE_HZ
    heard = (hz > 0) & (hz * HARMONICS < HIGHEST_HZ) & (times_s > LATENCY_S)
    return np.asarray(np.exp(1j * HARMONICS * (2 * np.pi * hz * times_s + phase)) * heard)


def expect(codes: Codes, examples: Sequence[Example], components: int, locked: bool) -> Expected:
    """Return what each code is expected to evoke, given the examples. Without `locked` phases, templates are empty."""
    steady = {code: np.zeros((TEMPLATE_SAMPLES, components)) for code in (*codes, *(e.code for e in examples))}
    uncertainty = np.zeros((len(codes), len(HARMONICS), components, components))
    templates = np.zeros((len(codes), 0, components))
    if locked:
        steady, uncertainty = _convolved(codes, examples, components)
        templates = np.array([steady[code] for code in codes])
        templates += _own_parts(codes, examples, steady, templates)
    hz = np.array(codes)[:, :1] * HARMONICS
    groups, group_of = np.unique(np.round(hz / _GROUP_HZ) * 10 + HARMONICS, return_inverse=True)
    covariances = _amplitude_covariances(groups // 10 * _GROUP_HZ, groups.astype(int) % 10, examples, steady)
    covariances += [uncertainty[group_of.reshape(hz.shape) == group].mean(axis=0) for group in range(len(groups))]
    spreads, axes = np.linalg.eigh(covariances)
    return Expected(templates, axes[group_of.reshape(hz.shape)], spreads[group_of.reshape(hz.shape)])


@lru_cache(512)
def _features(code: tuple[float, float]) -> NDArray[np.float32]:
    """Return each harmonic of the light, delayed by each lag, as (samples, harmonics × lags)."""
    since = np.arange(TEMPLATE_SAMPLES)[:, None, None] - _LAGS
    harmonics = HARMONICS[:, None]
    light = np.sin(harmonics * (2 * np.pi * code[0] * since / RATE_HZ + code[1]))
    shown = (since >= 0) & (code[0] > 0) & (code[0] * harmonics < HIGHEST_HZ)
    return np.asarray(light * shown, np.float32).reshape(TEMPLATE_SAMPLES, -1)


def _sums(examples: Sequence[Example]) -> dict[tuple[float, float], tuple[Array, Array]]:
    """Return, for each code, the summed weights and the weighted sum of its trials."""
    sums = {}
    for code in dict.fromkeys(example.code for example in examples):
        own = [example for example in examples if example.code == code]
        length = max(len(example.weights) for example in own)
        weights, total = np.zeros((length, 1)), np.zeros((length, own[0].white.shape[1]))
        for example in own:
            weights[: len(example.weights), 0] += example.weights
            total[: len(example.weights)] += example.weights[:, None] * example.white
        sums[code] = weights, total
    return sums


def _convolved(
    codes: Codes, examples: Sequence[Example], components: int
) -> tuple[dict[tuple[float, float], Array], Array]:
    """Return each code's response through the shared impulse response, and the covariance of each key's amplitudes."""
    gram, moment = np.zeros((len(_IMPULSE_PRIOR),) * 2), np.zeros((len(_IMPULSE_PRIOR), components))
    sums = _sums(examples)
    for code, (weights, total) in sums.items():
        features, fade = (
            _features(code)[: len(weights)],
            1 / (1 + np.arange(len(weights))[:, None] / RATE_HZ / _DRIFT_S),
        )
        gram += (features * (weights * fade)).T @ features
        moment += features.T @ (total * fade)
    response = fit_response(gram, moment, _IMPULSE_PRIOR)
    impulse = response.basis @ response.mean @ response.rotation.T
    settled = np.array([_features(code)[48:64] for code in codes]).reshape(len(codes), 16, len(HARMONICS), -1)
    projected = settled.swapaxes(1, 2) @ response.basis.reshape(len(HARMONICS), len(_LAGS), -1)
    variance = 2 * np.mean(projected**2, axis=2) @ response.variance
    uncertainty = response.rotation * variance[..., None, :] @ response.rotation.T
    return {code: _features(code) @ impulse for code in {*codes, *sums}}, uncertainty


def _own_parts(
    codes: Codes, examples: Sequence[Example], steady: dict[tuple[float, float], Array], shared: Array
) -> Array:
    """Return what each key's own trials add to its template, as (keys, samples, components).

    It is a Wiener estimate, which trusts those trials as far as repeated trials have been seen to agree.
    """
    residuals = [each._replace(white=each.white - steady[each.code][: len(each.white)]) for each in examples]
    sums, settled = _sums(residuals), shared[:, 32:96].reshape(-1, shared.shape[2])
    agreed = _AGREEMENT_GAIN * _agreement(residuals, sums, shared.shape[2])
    power, axes = np.linalg.eigh(_OWN_SHARE * settled.T @ settled / len(settled) + agreed)
    prior, parts = _OWN_SHAPE * np.maximum(power, 0), np.zeros_like(shared)
    for code, (weights, total) in sums.items():
        if code in codes:
            own = prior[: len(weights)]
            parts[codes.index(code), : len(weights)] = total @ axes * own / (1 + own * weights) @ axes.T
    return parts


def _agreement(residuals: Sequence[Example], sums: dict[tuple[float, float], tuple[Array, Array]], size: int) -> Array:
    """Return the (components, components) covariance between different trials of one key, less what chance gives."""
    products, count = np.zeros((size, size)), 1.0
    singles = [(each.weights[:, None], each.weights[:, None] * each.white) for each in residuals]
    for sign, parts in ((1, sums.values()), (-1, singles)):
        for weights, total in parts:
            shape = _OWN_SHAPE[: len(weights)]
            products += sign * (total * shape).T @ total
            count += sign * float(np.sum((weights * shape) ** 2))
    power, axes = np.linalg.eigh(products / count)
    return np.asarray(axes * np.maximum(power - np.sqrt(8 * size / count), 0) @ axes.T)


def _amplitude_covariances(
    hz: Array, harmonics: np.ndarray, examples: Sequence[Example], steady: dict[tuple[float, float], Array]
) -> Complex:
    """Return (groups, components, components): how left-over amplitudes scatter near each frequency and harmonic."""
    identity = np.eye(next(iter(steady.values())).shape[1], dtype=complex)
    prior = _AMPLITUDE_PRIOR[harmonics - 1]
    total, count = _PRIOR_TRIALS * prior[:, None, None] * identity, np.full(len(hz), _PRIOR_TRIALS)
    for example in examples:
        carrier = _cached_carrier(example.code)[: len(example.weights)]
        samples = np.maximum(example.weights @ np.abs(carrier), 1e-9)
        residual = (example.white - steady[example.code][: len(carrier)]) * example.weights[:, None]
        amplitude, noise = 2 * carrier.conj().T @ residual / samples[:, None], 4 / samples
        scatter = amplitude[:, :, None] * amplitude[:, None].conj() - noise[:, None, None] * identity
        near = np.exp(-0.5 * ((hz[:, None] - example.code[0] * HARMONICS) / _SMOOTH_HZ) ** 2)
        share = near * np.where(harmonics[:, None] == HARMONICS, 1.0, 0.3) / (1 + noise / (8 * _AMPLITUDE_PRIOR)) ** 2
        total, count = total + np.tensordot(share, scatter, 1), count + share.sum(axis=1)
    spreads, axes = np.linalg.eigh(total / count[:, None, None])
    return np.asarray(axes * np.maximum(spreads, 0.1 * prior[:, None])[:, None] @ axes.conj().swapaxes(1, 2))


@lru_cache(512)
def _cached_carrier(code: tuple[float, float]) -> Complex:
    return np.asarray(carriers((code,), 0, TEMPLATE_SAMPLES)[0])
