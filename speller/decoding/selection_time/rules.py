"""Rule groups A to D over one person's features, and the moment at which they have held long enough."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from speller.decoding.selection_time.features import BANDS_HZ, STEP_S
from speller.decoding.trial import Array, Mask

BAND_PAIRS = tuple(combinations(range(len(BANDS_HZ)), 2))
HIT_WINDOW_S = 2.0
Group = Literal["A", "B", "C", "D"]
OPEN_RANGE: dict[Group, tuple[float, float]] = {"A": (-1, 1), "B": (0, 2), "C": (0, 2), "D": (0, 2)}


@dataclass(frozen=True)
class Rule:
    """Limits on one feature of one electrode pair. Groups A and B watch one band, C and D two.

    A limits the value and B its change in a step. C limits the two bands' mean distance, and D their distance while
    they are in the wrong order. Whatever has no rule is accepted, as with the paper's defaults.
    """

    group: Group
    pair: int
    feature: int
    bands: tuple[int, ...]
    low: float
    high: float
    steps: int = 1  # C: how many are averaged
    sign: int = 1  # D: +1 if the first band should lie above the second

    @property
    def place(self) -> tuple[str, int, int, tuple[int, ...]]:
        """What the rule watches, apart from its limits: its group, pair, feature and bands."""
        return self.group, self.pair, self.feature, self.bands

    def measure(self, values: Array) -> Array:
        """Return the quantity that must lie between `low` and `high`, as (…, steps)."""
        first, last = self._series(values)
        if self.group == "A":
            return first
        if self.group == "B":
            return np.abs(np.diff(first, prepend=first[..., :1]))
        apart = np.abs(first - last)
        if self.group == "D":
            return apart
        steps = np.arange(apart.shape[-1])
        total = sum(np.where(steps >= lag, np.roll(apart, lag, axis=-1), 0) for lag in range(self.steps))
        return np.asarray(total / np.minimum(steps + 1, self.steps))

    def in_order(self, values: Array) -> Mask:
        """Return at which steps the two bands lie in the order that `sign` asks for. Outside group D, at none."""
        first, last = self._series(values)
        return np.asarray((self.sign * (first - last) > 0) & (self.group == "D"))

    def _series(self, values: Array) -> tuple[Array, Array]:
        return values[..., self.pair, self.feature, self.bands[0]], values[..., self.pair, self.feature, self.bands[-1]]

    def holds(self, values: Array) -> Mask:
        """Return at which steps the measure is within the limits or, in group D, the bands are in order."""
        measure = self.measure(values)
        return np.asarray((self.low <= measure) & (measure <= self.high) | self.in_order(values))


@dataclass(frozen=True)
class RuleSet:
    """Rules that must all hold for `repeated` steps running, once `cut_s` has passed since the question."""

    rules: tuple[Rule, ...] = ()
    cut_s: float = 2.0
    repeated: int = 6
    lead_s: float = 0.73  # the paper's mean, until the person's own is known

    def holds(self, values: Array) -> Mask:
        """Return at which steps after the cut all the rules hold, as (steps,)."""
        after_cut = (np.arange(len(values)) + 1) * STEP_S > self.cut_s + 1e-9
        return np.asarray(np.all([after_cut, *(rule.holds(values) for rule in self.rules)], axis=0))

    def detect(self, values: Array) -> float | None:
        """Return the seconds after the question at which all rules have first held for long enough, or None."""
        time_s = float(first_run_s(self.holds(values), self.repeated))
        return time_s if np.isfinite(time_s) else None


def first_run_s(holds: Mask, repeated: int) -> Array:
    """Return when the first run of `repeated` true steps along the last axis is complete, or infinity."""
    steps = np.arange(holds.shape[-1])
    run = steps - np.maximum.accumulate(np.where(holds, -1, steps), axis=-1)
    return np.asarray(np.where(run >= repeated, (steps + 1) * STEP_S, np.inf).min(axis=-1, initial=np.inf))


def is_hit(detected_s: Array, pressed_s: Array) -> Mask:
    """Return which detections came within the 2 s up to their key press."""
    return np.asarray((detected_s <= pressed_s) & (detected_s >= pressed_s - HIT_WINDOW_S))


def similarity(first: RuleSet, second: RuleSet) -> float:
    """Return 1 minus the mean distance between the limits that either rule set has, each limit spanning 2."""
    own, other = ({rule.place: (rule.low, rule.high) for rule in each.rules} for each in (first, second))
    places = {rule.place: OPEN_RANGE[rule.group] for rule in (*first.rules, *second.rules)}
    distances = [
        np.abs(np.subtract(own.get(place, free), other.get(place, free))) / 2 for place, free in places.items()
    ]
    return 1 - float(np.mean(distances)) if distances else 1.0


def most_similar(pilot: RuleSet, others: Sequence[RuleSet]) -> int:
    """Return the index of the rule set among `others` that is most like the pilot."""
    return int(np.argmax([similarity(pilot, other) for other in others]))
