"""Keyboards that need no gaze: their keys come one at a time, in one spot or by ear."""

import random
import unicodedata
from collections.abc import Sequence
from itertools import accumulate
from typing import ClassVar

from speller.decoding.decoder import Decoder
from speller.loop.keyboard import Dial, Keyboard, Steering
from speller.paradigms.p300.flash_settings import FlashSettings, check_length, is_steered, rate_conflicts, rate_dial
from speller.paradigms.p300.steering import ORDER_NOISE, Steerer
from speller.settings.schema import LONGEST_SELECTION_S, Settings
from stimuli import safety
from stimuli.errors import SpellerError
from stimuli.flashing import FlashPlan, Manner
from stimuli.layout import Layout
from stimuli.plans import Plan

_CUED_AMONG = 6  # keys, so that the cued one is rare, but not so rare that a calibration drags
_LEAST_STEERED = 3  # fewer keys come at uneven times instead, so that each is an event
_LEAST_STEERED_UNTAUGHT, _ORDER_NOISE_UNTAUGHT = 9, 0.8
_UNEVEN_GAPS_S = (0.6, 1.3)


class SerialKeyboard(Keyboard):
    """The base of keyboards that present one key at a time. `manner` says whether it is shown or spoken."""

    frames_cue, types_by_gaze, guessed_search_s = False, False, 1.0
    manner: ClassVar[Manner]

    def __init__(self, settings: Settings, layout: Layout) -> None:
        super().__init__(settings, layout)
        self.flash = settings.section("flash", FlashSettings)
        self.kind = f"p300-{self.flash.pattern}"
        if settings.decoding.decoder in ("swlda", "histogram"):
            raise SpellerError(f"The decoder '{settings.decoding.decoder}' needs a grid that flashes. Use the default.")
        check_length(self.plan(random.Random(0)), self.plan_cued(0, random.Random(0)))

    @property
    def instruction(self) -> str:
        return self.flash.pattern

    def plan(self, rng: random.Random, calibrating: bool = False) -> FlashPlan:
        """Return a plan that presents every key in turn, in shuffled rounds."""
        return self._in_turn(range(len(self.layout.keys)), self._count, self.flash.period_s, rng)

    def plan_among(self, labels: Sequence[str], rng: random.Random) -> FlashPlan:
        keys, period_s = [key for key, label in enumerate(labels) if label], self._period_s(labels)
        if len(keys) >= _LEAST_STEERED:
            return self._in_turn(keys, min(self._count, int(LONGEST_SELECTION_S / period_s) - 1), period_s, rng)
        count = max(2, round(self._count * self.flash.period_s / _UNEVEN_GAPS_S[1]))
        onsets_s = accumulate((rng.uniform(*_UNEVEN_GAPS_S) for _ in range(count - 1)), initial=0.0)
        return FlashPlan(
            self._in_turn(keys, count, period_s, rng).groups, tuple(onsets_s), self.flash.on_s, self.manner
        )

    def plan_cued(self, key: int, rng: random.Random) -> FlashPlan:
        others = [other for other in range(len(self.layout.keys)) if other != key]
        keys = [key, *rng.sample(others, min(len(others), _CUED_AMONG - 1))]
        return self._in_turn(keys, self.settings.calibration.rounds * len(keys), self.flash.period_s, rng)

    def steering(
        self, plan: Plan, taught: bool = True, missed: bool = False, at_hand: Sequence[int] = ()
    ) -> Steering | None:
        """Return a steerer if the settings ask for one and the plan has enough keys.

        An untaught decoder needs more keys and a wider gap. It cannot tell two keys that alternate: a response to one
        is its negative to the other.
        """
        least = _LEAST_STEERED if taught else _LEAST_STEERED_UNTAUGHT
        if not (isinstance(plan, FlashPlan) and is_steered(self.settings) and len(set(plan.groups)) >= least):
            return None
        return Steerer(
            plan,
            len(self.layout.keys),
            gap=1 if taught else 2,
            at_hand=at_hand,
            order_noise=ORDER_NOISE if taught else _ORDER_NOISE_UNTAUGHT,
        )

    @property
    def _count(self) -> int:
        return self.flash.rounds * len(self.layout.keys)

    def _period_s(self, labels: Sequence[str]) -> float:
        """Return the time from one key to the next, which grows with the median label up to three times.

        Phrases take longer to read or hear than letters. A Hangul syllable counts for its two or three letters.
        """
        lengths = sorted(len(unicodedata.normalize("NFD", label)) for label in labels if label)
        return self.flash.period_s * min(3.0, max(1.0, lengths[len(lengths) // 2] / 5))

    def _in_turn(self, keys: Sequence[int], count: int, period_s: float, rng: random.Random) -> FlashPlan:
        """Return a plan of `count` single keys, in shuffled rounds and with no key twice running."""
        order: list[int] = []
        while len(order) < count:
            shuffled = rng.sample(keys, len(keys))
            order += shuffled[::-1] if order[-1:] == shuffled[:1] else shuffled
        groups, on_s = (
            tuple(frozenset([key]) for key in order[:count]),
            period_s - self.flash.period_s + self.flash.on_s,
        )
        return FlashPlan(groups, tuple(at * period_s for at in range(count)), on_s, self.manner)


class SpotKeyboard(SerialKeyboard):
    """A keyboard whose keys take turns in the middle of the screen (rapid serial visual presentation)."""

    sight, manner, cue = "spot", "spot", "cue_spot"

    @property
    def dials(self) -> dict[str, Dial]:
        return {"Letter rate": rate_dial((3, 4, 5, 6, 8), lit=0.8)}

    def conflicts(
        self, allow_risky: bool, refresh_hz: float | None = None, sampling_hz: float | None = None
    ) -> list[safety.Conflict]:
        """Return what is wrong with the rate at which the keys take turns."""
        return rate_conflicts(self.flash.period_s, allow_risky, refresh_hz, sampling_hz)


class SpokenKeyboard(SerialKeyboard):
    """A keyboard whose keys are spoken in turn, for people who cannot use a screen."""

    sight, manner, cue = "none", "sound", "cue_sound"
    device = "speaker"

    @property
    def dials(self) -> dict[str, Dial]:
        return {"Word rate": rate_dial((1.6, 2, 2.5, 3, 4), lit=0.8)}

    def why_calibrate(self, decoder: type[Decoder]) -> str:
        return "Spoken choices need a calibration: without one, the faint response to sound gives wrong answers."

    def cued_labels(self, labels: tuple[str, ...]) -> tuple[str, ...]:
        """Return numbers to speak in a calibration in place of the labels: they are short in every language."""
        return tuple(str(key + 1) for key in range(len(labels)))
