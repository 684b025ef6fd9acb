"""The flashing keyboard."""

import random
from collections.abc import Sequence
from itertools import accumulate
from typing import cast

from speller.loop.keyboard import Dial, Keyboard, Steering
from speller.paradigms.p300.flash_settings import FlashSettings, check_length, is_steered, rate_conflicts, rate_dial
from speller.paradigms.p300.steering import Steerer
from speller.settings.schema import Settings
from stimuli import flash_orders, safety
from stimuli.errors import SpellerError
from stimuli.flashing import FlashPlan
from stimuli.layout import Layout
from stimuli.plans import Plan

_ASLEEP_FLASHES = 24


class FlashKeyboard(Keyboard):
    """A full grid of keys that flash in groups: sub-blocks, rows and columns, a checkerboard, lines or singly."""

    frames_cue = False  # a frame would make the target's flashes differ from those in use
    types_by_gaze = False  # the flashes must be attended to
    guessed_search_s = 1.0  # a glance sees too few flashes to type

    def __init__(self, settings: Settings, layout: Layout) -> None:
        super().__init__(settings, layout)
        if layout.shape is None:
            raise SpellerError("Flashing needs a full grid. Give every row of the layout the same number of keys.")
        self.flash, self._shape = settings.section("flash", FlashSettings), layout.shape
        self.kind = f"p300-{self.flash.pattern}"
        if self.flash.pattern == "lines" and layout.shape[1] > 1:
            raise SpellerError("The pattern 'lines' cannot tell the keys of a row apart. Use one key in each row.")
        check_length(*(self.plan(random.Random(0), calibrating) for calibrating in (False, True)))

    @property
    def dials(self) -> dict[str, Dial]:
        return {"Flash rate": rate_dial((4, 5, 6, 8, 10), lit=0.75)}

    def plan(self, rng: random.Random, calibrating: bool = False) -> FlashPlan:
        """Return a selection's flashes: shuffled rounds of the pattern, at even times."""
        flash, rounds = self.flash, self.settings.calibration.rounds if calibrating else self.flash.rounds
        groups = flash_orders.flash_order(cast(flash_orders.Pattern, flash.pattern), self._shape, rounds, rng)
        return FlashPlan(tuple(groups), tuple(index * flash.period_s for index in range(len(groups))), flash.on_s)

    def plan_for(self, keys: Sequence[int], rng: random.Random) -> FlashPlan:
        """Return a plan that flashes these keys singly and at uneven times, so that each flash is an event."""
        groups = tuple(frozenset([key]) for _ in range(_ASLEEP_FLASHES) for key in rng.sample(keys, len(keys)))
        gaps_s = (rng.uniform(0.6, 1.1) / len(keys) for _ in groups[1:])
        return FlashPlan(groups, tuple(accumulate(gaps_s, initial=0.0)), min(self.flash.on_s, 0.2))

    def steering(
        self, plan: Plan, taught: bool = True, missed: bool = False, at_hand: Sequence[int] = ()
    ) -> Steering | None:
        """Return a steerer for a plan that flashes groups, if the settings ask for one.

        There is none after a miss: the person may be resting, and then it would only chase rhythms in their EEG.
        """
        if missed or not (isinstance(plan, FlashPlan) and is_steered(self.settings)):
            return None
        if self.flash.pattern == "single" and len(set(plan.groups)) == len(self.layout.keys):
            return Steerer(plan, len(self.layout.keys), min(flash_orders.WANTED_GAP, len(self.layout.keys) - 2))
        if max(map(len, plan.groups)) == 1:
            return None
        gap = flash_orders.largest_gap(self._shape) if self.flash.pattern == "sub-block" else 0
        return Steerer(plan, len(self.layout.keys), gap)

    def conflicts(
        self, allow_risky: bool, refresh_hz: float | None = None, sampling_hz: float | None = None
    ) -> list[safety.Conflict]:
        """Return what is wrong with the flash rate, and a warning if the grid is too small to space sub-blocks."""
        flash, (rows, columns) = self.flash, self._shape
        found = rate_conflicts(flash.period_s, allow_risky, refresh_hz, sampling_hz)
        if flash.pattern == "sub-block" and (gap := flash_orders.largest_gap(self._shape)) < flash_orders.WANTED_GAP:
            message = f"A {rows}×{columns} grid is too small for two flashes between a key's own; the gap is {gap}."
            found.append(safety.Conflict((), message, blocking=False))
        return found
