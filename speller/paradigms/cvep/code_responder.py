"""A simulated person's response to a code."""

import numpy as np

from speller.decoding.trial import Array
from speller.paradigms.cvep.blinking import Blinking, Slip
from speller.paradigms.responding import SUBJECT_MODEL_HZ, VISUAL_DELAY_S, Attention, Head, Responder, Wave

_PEAKS_S, _PEAKS_UV, _WIDTH_S = np.array([0.075, 0.105, 0.145]), np.array([-5.0, 9.0, -4.0]), 0.011
_FALL = 0.35  # of the response to a rise


class CodeResponder(Responder):
    """Responds to each rise of the light on the gazed key, and more weakly to each fall."""

    response_s, ridge = 0.35, 200.0

    def follows(self, shown: Blinking | Slip) -> bool:
        return isinstance(shown, Blinking)

    def inputs(self, shown: Blinking | Slip, look: Attention) -> list[Wave]:
        """Return the two inputs: an impulse at each rise of the light on their key, and one at each fall."""
        if not isinstance(shown, Blinking) or look.key is None:
            return []
        times_s, steps = _edges(shown, look.key, look.from_s)

        def shape(stamps_s: Array) -> Array:
            passed = np.searchsorted(times_s, [stamps_s - 1 / SUBJECT_MODEL_HZ + 1e-7, stamps_s + 1e-7])
            step = np.diff(np.append(0, steps.cumsum())[passed], axis=0)[0]
            return np.column_stack([np.maximum(step, 0), np.maximum(-step, 0)])

        return [Wave(look.from_s, shown.onset_s + shown.duration_s, shape)]

    def waves(self, shown: Blinking | Slip, look: Attention, head: Head) -> list[Wave]:
        if not isinstance(shown, Blinking) or look.key is None:
            return []
        times_s, steps = _edges(shown, look.key, look.from_s)
        sizes = np.where(steps > 0, steps, -_FALL * steps) * head.response_gain(10.0) * head.rng.uniform(0.8, 1.2)
        pattern = head.around(0, -0.85, 0.3)

        def shape(stamps_s: Array) -> Array:
            lags_s = (stamps_s[:, None] - times_s)[..., None] - _PEAKS_S
            return np.outer(np.exp(-0.5 * np.minimum((lags_s / _WIDTH_S) ** 2, 99)) @ _PEAKS_UV @ sizes, pattern)

        return [Wave(look.from_s, shown.onset_s + shown.duration_s + VISUAL_DELAY_S, shape, VISUAL_DELAY_S)]


def _edges(shown: Blinking, key: int, from_s: float) -> tuple[Array, Array]:
    """Return when the key's light changes, from `from_s` on, and by how much."""
    bit_s = shown.frames_a_bit / shown.frame_hz
    bits = np.arange(np.ceil(shown.duration_s / bit_s), dtype=int)
    steps = shown.contrast * np.diff(shown.bits[bits % len(shown.bits), key].astype(float), prepend=0)
    times_s = shown.onset_s + bits * bit_s
    seen = (steps != 0) & (times_s >= from_s)
    return times_s[seen], steps[seen]
