"""A simulated person's response to flashes."""

import numpy as np

from speller.paradigms.responding import LIKENESS_HZ, Head, Look, Responder, Wave, bump
from stimuli.flashing import Flash


class FlashResponder(Responder):
    response_s, ridge = 0.8, 5.0

    def inputs(self, shown: Flash, look: Look) -> list[Wave]:
        """Any flash, and one of their own key."""
        gain = look.gain(shown.onset_s, shown.keys)
        return [
            Wave(shown.onset_s, shown.onset_s + 1 / LIKENESS_HZ, lambda times_s: np.tile([1, gain], (len(times_s), 1)))
        ]

    def waves(self, shown: Flash, look: Look, head: Head) -> list[Wave]:
        onset_s, rng = shown.onset_s, head.rng
        visual = bump(onset_s + 0.11, 0.02, 1.2 * head.strength * head.around(0, -0.8, 0.35))
        if not (gain := look.gain(onset_s, shown.keys)):
            return [visual]
        size = head.strength * rng.uniform(0.6, 1.4) * gain
        sides = head.around(-0.45, -0.65, 0.25) + head.around(0.45, -0.65, 0.25)
        n200 = bump(onset_s + rng.normal(0.2, 0.008), 0.028, -7.5 * size * sides)
        return [visual, n200, bump(onset_s + rng.normal(0.35, 0.025), 0.06, 11 * size * head.around(0, -0.25, 0.45))]
