"""Bayesian regression of white EEG on what was shown, with the spatial prior learned from the data."""

from dataclasses import dataclass

import numpy as np

from speller.decoding.trial import Array

_ROUNDS, _SADDLE_ROUNDS = 4, 3
_PRIOR_WEIGHT = 3.0


@dataclass(frozen=True)
class Response:
    """white @ rotation ≈ features @ basis @ weights, where the weights are independent Gaussians."""

    basis: Array  # (features, features)
    rotation: Array  # (components, components)
    mean: Array  # (features, components)
    variance: Array  # (features, components)


def fit_response(gram: Array, moment: Array, prior: Array) -> Response:
    """Fit the posterior of the weights.

    `gram` is XᵀX, `moment` XᵀY, and `prior` each feature's variance. With no data, the prior comes back.

    A response comes from a few sources, so most spatial directions hold only noise. MacKay's fixed-point updates find
    the others, and shrink the rest to nothing.
    """
    root = np.sqrt(prior)
    strengths, vectors = np.linalg.eigh(gram * root * root[:, None])
    strengths, basis = np.maximum(strengths, 0)[:, None], root[:, None] * vectors
    projected, spatial = basis.T @ moment, np.eye(moment.shape[1])
    for _ in range(_ROUNDS + 1):
        spread, rotation = np.linalg.eigh(spatial)
        variance = 1 / (strengths + 1 / spread)
        mean = variance * (projected @ rotation)
        determined = np.sqrt((strengths * variance).sum(axis=0) + _PRIOR_WEIGHT)
        update = (mean.T @ mean + _PRIOR_WEIGHT * np.eye(len(spread))) / np.outer(determined, determined)
        spatial = rotation @ update @ rotation.T
    return Response(basis, rotation, mean, variance)


def one_source_odds(gradient: Array, information: Array, variance: Array) -> Array:
    """Return the log odds of a response that has one unknown pattern over the components, against none.

    `gradient` is XᵀY as (…, features, components), `information` the diagonal of XᵀX, and `variance` each weight's
    prior. Far fewer responses are of this kind than of any, so a faint one shows much sooner.
    """
    spread = 1 + information * variance
    scaled = gradient * np.sqrt(variance / spread / 2)[..., None]
    powers = np.linalg.eigvalsh(scaled.swapaxes(-1, -2) @ scaled)
    return np.asarray(_over_sphere(powers) - _over_sphere(np.zeros(powers.shape[-1])) - np.log(spread).sum(axis=-1) / 2)


def _over_sphere(powers: Array) -> Array:
    """log ∫ exp(Σ powers × u²) over unit vectors u, but for a constant, by a saddle point. Powers ascend."""
    gaps = powers[..., -1:] - powers + 0.5
    for _ in range(_SADDLE_ROUNDS):
        total, slope = (np.sum(0.5 / gaps**n, axis=-1, keepdims=True) for n in (1, 2))
        gaps = gaps + total * (total - 1) / slope
    curvature = np.sum(0.5 / gaps**2, axis=-1)
    return np.asarray(gaps[..., -1] + powers[..., -1] - (np.log(gaps).sum(axis=-1) + np.log(curvature)) / 2)
