"""The keyboard that blinks codes, and its settings."""

import random
from collections.abc import Sequence

from pydantic import Field

from speller.loop.keyboard import Keyboard
from speller.paradigms.cvep.blinking import CodePlan, frames_a_bit
from speller.paradigms.cvep.codebook import codes_for, share_in_band
from speller.settings.schema import Section, Settings
from stimuli import safety
from stimuli.errors import SpellerError
from stimuli.layout import Layout

_MOST_RISKY_SHARE = 0.05  # no code of sharp edges has none at all
_USUAL_REFRESH_HZ = 60.0


class CodeSettings(Section):
    """The `code` section of the settings: how many bits the keys blink in a second."""

    bit_hz: float = Field(default=20.0, ge=5, le=240)


class CodeKeyboard(Keyboard):
    """A keyboard on the screen whose keys each blink their own binary code."""

    kind = "cvep"

    def __init__(self, settings: Settings, layout: Layout) -> None:
        super().__init__(settings, layout)
        if settings.flicker.device != "screen":
            raise SpellerError("The LED board cannot show codes. Set flicker.device to screen, or use led-qwerty.")
        self.codes, self._bit_hz = codes_for(layout), settings.section("code", CodeSettings).bit_hz

    def plan(self, rng: random.Random, calibrating: bool = False) -> CodePlan:
        """Return a plan in which all keys blink, for a calibration's gaze time or for the longest selection."""
        flicker = self.settings.flicker
        seconds = self.settings.calibration.gaze_s if calibrating else flicker.longest_s
        return CodePlan(self.codes, self._bit_hz, seconds, flicker.contrast)

    def plan_for(self, keys: Sequence[int], rng: random.Random) -> CodePlan:
        codes, flicker = tuple(code * (key in keys) for key, code in enumerate(self.codes)), self.settings.flicker
        return CodePlan(codes, self._bit_hz, flicker.longest_s, flicker.contrast)

    def conflicts(
        self, allow_risky: bool, refresh_hz: float | None = None, sampling_hz: float | None = None
    ) -> list[safety.Conflict]:
        """Return a conflict if over 5% of a code's power lies in 15–25 Hz and that band is not allowed."""
        refresh_hz = refresh_hz or max(_USUAL_REFRESH_HZ, self._bit_hz)
        bit_hz = refresh_hz / frames_a_bit(self._bit_hz, refresh_hz)
        share = share_in_band(self.codes, bit_hz, safety.RISKY_HZ)
        message = f"At code.bit_hz = {bit_hz:.3g}, {share:.0%} of a code's power lies in {safety.RISKY}"
        return [safety.Conflict((), message)] if share > _MOST_RISKY_SHARE and not allow_risky else []
