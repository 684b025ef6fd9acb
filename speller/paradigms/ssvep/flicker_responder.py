"""A simulated person's response to flicker."""

from collections.abc import Sequence

import numpy as np

from speller.decoding.trial import Array
from speller.paradigms.responding import SUBJECT_MODEL_HZ, VISUAL_DELAY_S, Attention, Head, Responder, Wave
from speller.paradigms.ssvep.tones import Tones
from stimuli.flicker import Flickering

_HARMONICS_UV = np.array([4.5, 2.2, 0.9])
_USUAL_HZ, _STEP_HZ = (5.0, 16.0), 0.045
_PHASE_DELAY_S = 0.13


class FlickerResponder(Responder):
    """Responds to the gazed key's flicker with its first three harmonics, over the back of the head."""

    response_s, ridge = 0.3125, 2000.0

    def follows(self, shown: Flickering) -> bool:
        return True

    def inputs(self, shown: Flickering, look: Attention) -> list[Wave]:
        """Return the two inputs: the light on their key, and its square."""
        hz, phase = _gazed(shown, look)

        def shape(times_s: Array) -> Array:
            swing = np.sin(2 * np.pi * hz * (times_s - shown.onset_s) + phase)
            return np.column_stack([shown.contrast * swing, shown.contrast**2 * (swing**2 - 0.5)])

        return [Wave(look.from_s, shown.onset_s + shown.duration_s, shape)] if hz else []

    def waves(self, shown: Flickering, look: Attention, head: Head) -> list[Wave]:
        hz, phase = _gazed(shown, look)
        if not hz:
            return []
        phase += 2 * np.pi * hz * (look.from_s - shown.onset_s) + head.rng.normal(0, 0.12)
        sizes = head.response_gain(hz) * shown.contrast * head.rng.uniform(0.8, 1.2) * _HARMONICS_UV
        start_s, pattern = look.from_s + VISUAL_DELAY_S, head.around(0, -0.85, 0.3)

        def shape(times_s: Array) -> Array:
            waves = np.sin(np.outer(2 * np.pi * hz * (times_s - start_s) + phase, np.arange(1, len(sizes) + 1)))
            return np.outer(waves @ sizes * -np.expm1((start_s - times_s) / 0.06), pattern)

        return [Wave(start_s, shown.onset_s + shown.duration_s + VISUAL_DELAY_S, shape, VISUAL_DELAY_S)]

    def completed(self, kernels: Array, gazed: Sequence[tuple[Tones, int]]) -> Array:
        """Extend the kernels beyond the recorded frequencies, at the size that the response has at their edge."""
        if not all(tones.locked for tones, _ in gazed):
            raise ValueError("its flicker has no known phase")
        seen_hz = [tones.shown[0].codes[key].hz for tones, key in gazed]
        wanted_hz = np.arange(_USUAL_HZ[0], max(_USUAL_HZ[1], *seen_hz), _STEP_HZ)
        nearest_hz = np.clip(wanted_hz, min(seen_hz), max(seen_hz))
        return np.array([_refitted(kernel, n * wanted_hz, n * nearest_hz) for n, kernel in enumerate(kernels, 1)])


def _gazed(shown: Flickering, look: Attention) -> tuple[float, float]:
    return shown.codes[look.key] if look.key is not None and look.key < len(shown.codes) else (0.0, 0.0)


def _refitted(kernel: Array, wanted_hz: np.ndarray, nearest_hz: np.ndarray) -> Array:
    waves, nearest = (
        np.exp(-2j * np.pi * np.outer(hz, np.arange(len(kernel))) / SUBJECT_MODEL_HZ) for hz in (wanted_hz, nearest_hz)
    )
    gains = np.exp(-2j * np.pi * (wanted_hz - nearest_hz) * _PHASE_DELAY_S)[:, None] * (nearest @ kernel)
    gram = (waves.conj().T @ waves).real + 10 * np.eye(len(kernel))
    return np.asarray(np.linalg.solve(gram, (waves.conj().T @ gains).real))
