"""The keyboard that a run uses: its layout, its flicker codes, and a plan for each selection."""

import hashlib
import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from speller.settings.files import load_layout
from speller.settings.schema import LONGEST_SELECTION_S, Flicker, Settings
from stimuli import flashes, safety
from stimuli.board.protocol import KEYS as BOARD_KEYS
from stimuli.errors import SpellerError
from stimuli.flicker import Code, place, with_phases
from stimuli.layout import Layout
from stimuli.plans import FlashPlan, FlickerPlan, Plan

_ASLEEP_FLASHES = 24


@dataclass(frozen=True)
class Keyboard:
    settings: Settings
    layout: Layout
    codes: tuple[Code, ...] = ()

    @classmethod
    def of(cls, settings: Settings) -> "Keyboard":
        layout = load_layout(settings.layout, settings.language)
        keyboard = cls(settings, layout, _codes(settings.flicker, layout) if settings.paradigm == "ssvep" else ())
        keyboard._check_size()
        return keyboard

    def plan(self, rng: random.Random, calibrating: bool = False) -> Plan:
        flash, flicker, calibration = self.settings.flash, self.settings.flicker, self.settings.calibration
        if self.codes:
            return FlickerPlan(self.codes, calibration.gaze_s if calibrating else flicker.longest_s, flicker.contrast)
        assert self.layout.shape
        rounds = calibration.rounds if calibrating else flash.rounds
        groups = flashes.flash_order(flash.pattern, self.layout.shape, rounds, rng)
        return FlashPlan(tuple(groups), tuple(index * flash.period_s for index in range(len(groups))), flash.on_s)

    def plan_for(self, keys: Sequence[int], rng: random.Random) -> Plan:
        """Only these keys light, as when the person is asleep. Flashes come at uneven times, so each is an event."""
        if self.codes:
            codes = tuple(code if key in keys else Code(0.0) for key, code in enumerate(self.codes))
            return FlickerPlan(codes, self.settings.flicker.longest_s, self.settings.flicker.contrast)
        groups = tuple(frozenset([key]) for _ in range(_ASLEEP_FLASHES) for key in rng.sample(keys, len(keys)))
        gaps_s = (rng.uniform(0.6, 1.1) / len(keys) for _ in groups[1:])
        return FlashPlan(groups, tuple(accumulate(gaps_s, initial=0.0)), min(self.settings.flash.on_s, 0.2))

    @property
    def calibration_s(self) -> float:
        each_s = self.plan(random.Random(0), calibrating=True).duration_s + self.settings.cue_s
        return self.settings.calibration.planned * each_s

    @property
    def kind(self) -> str:
        """Calibrations serve every keyboard of their kind."""
        if self.codes:
            return f"ssvep-{self.settings.flicker.device}-{len(self.codes)}"
        return f"p300-{self.settings.flash.pattern}"

    @property
    def fingerprint(self) -> str:
        """Changes when the codes do, which makes a calibration stale."""
        return hashlib.sha256(repr(self.codes).encode()).hexdigest()[:12] if self.codes else ""

    @property
    def shares_frequencies(self) -> bool:
        return len({code.hz for code in self.codes}) < len(self.codes)

    def conflicts(
        self, allow_risky: bool, refresh_hz: float | None = None, sampling_hz: float | None = None
    ) -> list[safety.Conflict]:
        window_s = self.settings.decoding.window_s or self.settings.flicker.longest_s
        limits = safety.Limits(window_s, allow_risky, None if self.settings.on_board else refresh_hz, sampling_hz)
        return safety.conflicts(self.layout.keys, self.codes, limits) if self.codes else self._flash_conflicts(limits)

    def check(self, allow_risky: bool, refresh_hz: float | None = None, sampling_hz: float | None = None) -> list[str]:
        """Refuse what must not be shown, and return warnings about the rest."""
        found = self.conflicts(allow_risky, refresh_hz, sampling_hz)
        if blocking := [conflict.message for conflict in found if conflict.blocking]:
            raise SpellerError("Nothing was shown. " + " ".join(_first_few(blocking)))
        return _first_few([conflict.message for conflict in found])

    def _flash_conflicts(self, limits: safety.Limits) -> list[safety.Conflict]:
        flash, shape = self.settings.flash, self.layout.shape
        assert shape
        found = []
        if safety.RISKY_HZ[0] <= 1 / flash.period_s and (fault := safety.frequency_fault(1 / flash.period_s, limits)):
            found.append(safety.Conflict((), f"A flash every {flash.period_s:g} s {fault}"))
        if flash.pattern == "sub-block" and (gap := flashes.largest_gap(shape)) < flashes.WANTED_GAP:
            message = (
                f"A {shape[0]}×{shape[1]} grid is too small for two flashes between a key's own; the gap is {gap}."
            )
            found.append(safety.Conflict((), message, blocking=False))
        return found

    def _check_size(self) -> None:
        keys, shape = len(self.layout.keys), self.layout.shape
        if self.settings.on_board and keys > BOARD_KEYS:
            raise SpellerError(f"The LED board has {BOARD_KEYS} keys and the layout {keys}. Use a smaller layout.")
        if self.codes:
            return
        if shape is None:
            raise SpellerError("Flashing needs a full grid. Give every row of the layout the same number of keys.")
        if self.settings.flash.pattern == "lines" and shape[1] > 1:
            raise SpellerError("The pattern 'lines' cannot tell the keys of a row apart. Use one key in each row.")
        longest_s = max(self.plan(random.Random(0), calibrating).duration_s for calibrating in (False, True))
        if longest_s > LONGEST_SELECTION_S:
            raise SpellerError(
                f"A selection would flash for {longest_s:.0f} s; the limit is {LONGEST_SELECTION_S:.0f} s. "
                "Lower flash.rounds and calibration.rounds."
            )


def _first_few(messages: list[str]) -> list[str]:
    return messages if len(messages) <= 3 else [*messages[:2], f"There are {len(messages) - 2} more like these."]


def _codes(flicker: Flicker, layout: Layout) -> tuple[Code, ...]:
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
