"""A simulated person's response to flashes.

There is no real EEG behind the spot or sound. Their response is assumed to be that to a flash of one's own key without
its early part, which depends on the gaze, and for sound half as strong.
"""

import numpy as np

from speller.decoding.trial import Array
from speller.paradigms.responding import SUBJECT_MODEL_HZ, Attention, Head, Responder, Wave, bump
from stimuli.flashing import Flash, FlashPlan
from stimuli.plans import Plan

_GAZE_S = 0.25
_BY_EAR = 0.5


class FlashResponder(Responder):
    """Responds to every flash with a small visual wave, and to the attended key's with an N200 and a P300."""

    response_s, ridge = 0.8, 5.0

    def inputs(self, shown: Flash, look: Attention) -> list[Wave]:
        """Return the two inputs: an impulse for any flash, and one for a flash of their own key."""
        gain = _gain(shown, look)
        return [
            Wave(
                shown.onset_s,
                shown.onset_s + 1 / SUBJECT_MODEL_HZ,
                lambda times_s: np.tile([1, gain], (len(times_s), 1)),
            )
        ]

    def waves(self, shown: Flash, look: Attention, head: Head) -> list[Wave]:
        onset_s, rng = shown.onset_s, head.rng
        visual = bump(onset_s + 0.11, 0.02, 1.2 * head.strength * head.around(0, -0.8, 0.35))
        if not (gain := _gain(shown, look)):
            return [visual]
        size = head.strength * rng.uniform(0.6, 1.4) * gain
        sides = head.around(-0.45, -0.65, 0.25) + head.around(0.45, -0.65, 0.25)
        n200 = bump(onset_s + rng.normal(0.2, 0.008), 0.028, -7.5 * size * sides)
        p300 = bump(onset_s + rng.normal(0.35, 0.025), 0.06, 11 * size * head.around(0, -0.25, 0.45))
        return [visual, n200, p300] if shown.manner == "place" else [visual, p300]

    def facing(self, plan: Plan, kernels: Array) -> Array:
        kernels = kernels.copy()
        if isinstance(plan, FlashPlan) and plan.manner != "place":
            kernels[1, : round(_GAZE_S * SUBJECT_MODEL_HZ)] = 0
        return kernels


def _gain(shown: Flash, look: Attention) -> float:
    """Return the share of a full response that a flash evokes. Keys that come one at a time have no neighbours."""
    if shown.manner != "place" and look.key not in shown.keys:
        return 0.0
    return look.gain(shown.onset_s, shown.keys) * (_BY_EAR if shown.manner == "sound" else 1)
