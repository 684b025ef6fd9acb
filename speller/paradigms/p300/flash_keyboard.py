"""The flashing keyboard, and its settings."""

import random
from collections.abc import Sequence
from itertools import accumulate
from typing import Annotated

from pydantic import Field, model_validator

from speller.loop.keyboard import Dial, Keyboard, Steering
from speller.paradigms.p300.steering import Steerer
from speller.settings.schema import LONGEST_SELECTION_S, Lower, Section, Settings
from stimuli import flash_orders, safety
from stimuli.errors import SpellerError
from stimuli.flashing import FlashPlan
from stimuli.layout import Layout
from stimuli.plans import Plan

_ASLEEP_FLASHES = 24


class FlashSettings(Section):
    pattern: Annotated[flash_orders.Pattern, Lower] = "sub-block"
    on_s: float = Field(default=0.1, ge=0.01, le=1)
    period_s: float = Field(default=0.125, ge=0.05, le=2)
    rounds: int = Field(default=5, ge=1, le=100)
    steered: bool = False

    @model_validator(mode="after")
    def _flashes_do_not_overlap(self) -> "FlashSettings":
        if self.on_s >= self.period_s:
            raise ValueError("on_s must be shorter than period_s")
        return self


def rate_dial(rates_hz: Sequence[float], lit: float) -> Dial:
    """`lit` is the share of each period in which something shows."""
    return {f"{hz:g} a second": {"flash.period_s": f"{1 / hz:.3f}", "flash.on_s": f"{lit / hz:.3f}"} for hz in rates_hz}


class FlashKeyboard(Keyboard):
    frames_cue = False  # a frame would make the target's flashes differ from those in use

    def __init__(self, settings: Settings, layout: Layout) -> None:
        super().__init__(settings, layout)
        if layout.shape is None:
            raise SpellerError("Flashing needs a full grid. Give every row of the layout the same number of keys.")
        self.flash, self._shape = settings.section("flash", FlashSettings), layout.shape
        self.kind = f"p300-{self.flash.pattern}"
        if self.flash.pattern == "lines" and layout.shape[1] > 1:
            raise SpellerError("The pattern 'lines' cannot tell the keys of a row apart. Use one key in each row.")
        longest_s = max(self.plan(random.Random(0), calibrating).length_s for calibrating in (False, True))
        if longest_s > LONGEST_SELECTION_S:
            raise SpellerError(
                f"A selection would flash for {longest_s:.0f} s; the limit is {LONGEST_SELECTION_S:.0f} s. "
                "Lower flash.rounds and calibration.rounds."
            )

    @property
    def dials(self) -> dict[str, Dial]:
        return {"Flash rate": rate_dial((4, 5, 6, 8, 10), lit=0.75)}

    def plan(self, rng: random.Random, calibrating: bool = False) -> FlashPlan:
        flash, rounds = self.flash, self.settings.calibration.rounds if calibrating else self.flash.rounds
        groups = flash_orders.flash_order(flash.pattern, self._shape, rounds, rng)
        return FlashPlan(tuple(groups), tuple(index * flash.period_s for index in range(len(groups))), flash.on_s)

    def plan_for(self, keys: Sequence[int], rng: random.Random) -> FlashPlan:
        """At uneven times, so that each flash is an event."""
        groups = tuple(frozenset([key]) for _ in range(_ASLEEP_FLASHES) for key in rng.sample(keys, len(keys)))
        gaps_s = (rng.uniform(0.6, 1.1) / len(keys) for _ in groups[1:])
        return FlashPlan(groups, tuple(accumulate(gaps_s, initial=0.0)), min(self.flash.on_s, 0.2))

    def steering(self, plan: Plan) -> Steering | None:
        if not (self.flash.steered and isinstance(plan, FlashPlan) and self.settings.decoding.stop == "posterior"):
            return None
        if self.settings.decoding.decoder != "default":  # the others count on even rounds
            return None
        if max(map(len, plan.groups)) == 1:
            return None
        gap = flash_orders.largest_gap(self._shape) if self.flash.pattern == "sub-block" else 0
        return Steerer(plan, len(self.layout.keys), gap)

    def conflicts(
        self, allow_risky: bool, refresh_hz: float | None = None, sampling_hz: float | None = None
    ) -> list[safety.Conflict]:
        flash, (rows, columns), found = self.flash, self._shape, []
        limits = safety.Limits(LONGEST_SELECTION_S, allow_risky, refresh_hz, sampling_hz)
        if safety.RISKY_HZ[0] <= 1 / flash.period_s and (fault := safety.frequency_fault(1 / flash.period_s, limits)):
            found.append(safety.Conflict((), f"A flash every {flash.period_s:g} s {fault}"))
        if flash.pattern == "sub-block" and (gap := flash_orders.largest_gap(self._shape)) < flash_orders.WANTED_GAP:
            message = f"A {rows}×{columns} grid is too small for two flashes between a key's own; the gap is {gap}."
            found.append(safety.Conflict((), message, blocking=False))
        return found
