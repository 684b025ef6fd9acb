"""Chooses each coming flash for what it would tell."""

import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from speller.decoding.trial import Array
from speller.loop.showing import Stimuli
from stimuli.flash_orders import Group
from stimuli.flashing import Flash, FlashPlan

_AHEAD = 4  # flashes that are chosen at a time; they are chosen again as each is shown
_RESPONSE_S = 0.35  # a flash is taken to be judged so long after it
_REFRACTORY, _RECOVERY_S = 0.75, 0.55  # measured on real P300 recordings
_PARTING = 0.3  # how far one flash that is still to be judged is expected to part two keys
_FLATTENING = 0.7  # of the probabilities; less spends more flashes on unlikely keys
_SOON = 22  # flashes
ORDER_NOISE = 0.1  # so that no rhythm sets in which the person could foresee


class Steerer:
    """Revises a plan's coming flashes by the keys' probabilities, each time that another flash has been shown.

    A flash is worth the pairs of likely keys that it parts, by how strongly it would be answered. Keys that it finds
    against lose their weight, and the next take their turn, so the least likely is reached too.
    """

    def __init__(
        self, plan: FlashPlan, keys: int, gap: int, at_hand: Sequence[int] = (), order_noise: float = ORDER_NOISE
    ) -> None:
        """Keep `gap` other flashes between two of one key, and show keys `at_hand` regularly, however unlikely."""
        self._plan, self._gap, self._order_noise = plan, gap, order_noise
        self._groups = list(dict.fromkeys(plan.groups))
        self._index = {group: index for index, group in enumerate(self._groups)}
        self._lit = np.array([[key in group for key in range(keys + 1)] for group in self._groups], float)  # and no key
        self._rng = np.random.default_rng(random.Random(str(plan.groups[:9])).getrandbits(32))
        self._at_hand = [group for key in at_hand if (group := frozenset([key])) in self._index]
        self._count = -1

    def __call__(self, stimuli: Stimuli | None, judged_s: float, probabilities: Array) -> FlashPlan | None:
        shown = [flash.keys for flash in stimuli.shown if isinstance(flash, Flash)] if stimuli else []
        if len(shown) == self._count:
            return None
        self._count, total = len(shown), len(self._plan.groups)
        groups = shown + list(self._plan.groups[len(shown) : len(shown) + bool(shown)])  # the very next is too near
        weights = np.append(probabilities, max(0.0, 1 - probabilities.sum())) ** _FLATTENING
        pairs, last_s = np.outer(weights, weights), np.full(len(weights), -np.inf)
        for at in range(max(0, len(groups) - 20), min(total, len(groups) + _AHEAD)):
            onset_s = self._plan.onsets_s[at]
            gains = self._lit * (1 - _REFRACTORY * np.exp((last_s - onset_s) / _RECOVERY_S))
            groups += [self._best(gains, pairs, groups)] if at == len(groups) else []
            own = gains[self._index[groups[at]]]
            last_s[own > 0] = onset_s
            if onset_s + _RESPONSE_S > judged_s:
                pairs *= np.exp(-_PARTING * (own[:, None] - own) ** 2)
        self._plan = replace(self._plan, groups=tuple((groups + groups[-self._gap - 1 :] * total)[:total]))
        return self._plan

    def _best(self, gains: Array, pairs: Array, before: list[Group]) -> Group:
        if overdue := [group for group in self._at_hand if len(before) >= _SOON and group not in before[-_SOON:]]:
            return overdue[0]
        worth = gains**2 @ pairs.sum(axis=1) - np.sum(gains @ pairs * gains, axis=1)
        recent = frozenset[int]().union(*before[max(0, len(before) - self._gap) :])
        allowed = [not group & recent for group in self._groups]
        return self._groups[
            int(np.argmax(np.where(allowed, worth * self._rng.lognormal(0, self._order_noise, len(worth)), -1)))
        ]
