"""The flickering keyboard, on the screen or the LED board, and its settings."""

import hashlib
import random
from collections.abc import Sequence

from pydantic import Field

from speller.decoding.decoder import Decoder
from speller.loop.keyboard import Keyboard
from speller.settings.schema import Flicker, Settings
from stimuli import safety
from stimuli.board.protocol import KEYS as BOARD_KEYS
from stimuli.errors import SpellerError
from stimuli.flicker import Code, FlickerPlan, place, with_phases
from stimuli.layout import Layout

_HELP_HZ = (13.4, 14.6, 12.4, 6.6)


class FlickerSettings(Flicker):
    """The `flicker` section for SSVEP. Without `frequencies`, they rise from `lowest_hz` in steps of `step_hz`."""

    frequencies: tuple[float, ...] = ()
    phases: tuple[float, ...] = ()
    lowest_hz: float = Field(default=8.0, ge=1, le=90)
    step_hz: float = Field(default=0.2, ge=0.01, le=10)
    phase_coded: bool = True
    personal: bool = True


class FlickerKeyboard(Keyboard):
    """A keyboard whose keys each flicker at the frequency and phase in `codes`."""

    def __init__(self, settings: Settings, layout: Layout) -> None:
        super().__init__(settings, layout)
        self.flicker = settings.section("flicker", FlickerSettings)
        self.device, self.tunable = self.flicker.device, self.flicker.personal
        self.codes = _codes(self.flicker, _coded(settings, self.flicker, layout))
        self.kind = f"ssvep-{self.device}-{len(self.codes)}"
        self.fingerprint = hashlib.sha256(repr(self.codes).encode()).hexdigest()[:12]
        if len(self.codes) < len(layout.keys):
            self.codes += (_for_help(self.codes),)
        if self.on_board and (keys := len(layout.keys)) > BOARD_KEYS:
            raise SpellerError(f"The LED board has {BOARD_KEYS} keys and the layout {keys}. Use a smaller layout.")

    def plan(self, rng: random.Random, calibrating: bool = False) -> FlickerPlan:
        """Return a plan in which all keys flicker, for a calibration's gaze time or for the longest selection."""
        seconds = self.settings.calibration.gaze_s if calibrating else self.flicker.longest_s
        return FlickerPlan(self.codes, seconds, self.flicker.contrast)

    def plan_for(self, keys: Sequence[int], rng: random.Random) -> FlickerPlan:
        codes = tuple(code if key in keys else Code(0.0) for key, code in enumerate(self.codes))
        return FlickerPlan(codes, self.flicker.longest_s, self.flicker.contrast)

    def conflicts(
        self, allow_risky: bool, refresh_hz: float | None = None, sampling_hz: float | None = None
    ) -> list[safety.Conflict]:
        """Return what is wrong with the keys' codes. The monitor's rate does not limit the LED board."""
        window_s = self.settings.decoding.window_s or self.flicker.longest_s
        limits = safety.Limits(window_s, allow_risky, None if self.on_board else refresh_hz, sampling_hz)
        return safety.conflicts(self.layout.keys, self.codes, limits)

    def why_calibrate(self, decoder: type[Decoder]) -> str:
        if len({code.hz for code in self.codes}) == len(self.codes):
            return super().why_calibrate(decoder)
        if not decoder.learns_phases:
            raise SpellerError(
                f"'{self.settings.decoding.decoder}' cannot part keys of one frequency. Use the default decoder."
            )
        return "Keys that share a frequency can be told apart only after a calibration."


def _for_help(codes: Sequence[Code]) -> Code:
    """Return a code for the Help key: far from the other keys, and outside the alpha band."""
    free = [hz for hz in _HELP_HZ if not any(safety.are_harmonics(hz, code.hz) for code in codes)] or _HELP_HZ
    return Code(max(free, key=lambda hz: min(2.0, *(abs(hz - code.hz) for code in codes))))


def _coded(settings: Settings, flicker: FlickerSettings, layout: Layout) -> Layout:
    """Return the layout of the keys that the settings give codes for.

    Settings may leave out a last key HELP. Plans and calibrations made without that key then still serve.
    """
    given = len(flicker.frequencies or flicker.phases)
    if not given and settings.layout.startswith("yes-no-help"):
        given = 2  # the ladder spans Yes and No alone
    return Layout.grid(layout.keys[:-1], given) if layout.keys[given:] == ("HELP",) else layout


def _codes(flicker: FlickerSettings, layout: Layout) -> tuple[Code, ...]:
    keys = len(layout.keys)
    for name, values in (("frequencies", flicker.frequencies), ("phases", flicker.phases)):
        if values and len(values) != keys:
            raise SpellerError(
                f"flicker.{name} has {len(values)} values and the layout {keys} keys. "
                "Give one for each key, with decimal points."
            )
    ladder = [round(flicker.lowest_hz + rank * flicker.step_hz, 2) for rank in range(keys)]
    frequencies = flicker.frequencies or place(ladder, layout)
    if flicker.phases:
        return tuple(map(Code, frequencies, flicker.phases))
    return with_phases(frequencies, flicker.phase_coded)
