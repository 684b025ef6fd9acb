"""The keyboard that a run uses. Each paradigm has its own kind, which says what to show."""

import random
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, Literal

from speller.decoding.decoder import Decoder
from speller.decoding.trial import Array
from speller.loop.showing import Stimuli
from speller.settings.schema import Device, Settings
from stimuli import safety
from stimuli.errors import SpellerError
from stimuli.layout import Layout
from stimuli.plans import Plan

# From what was shown so far, the seconds of it that are judged, and each key's probability: a better plan, if any.
Steering = Callable[[Stimuli | None, float, Array], Plan | None]
Dial = Mapping[str, Mapping[str, str]]  # each of its positions, with the settings that it makes
Sight = Literal["keys", "spot", "none"]  # one key after another, only one spot, or nothing
_FEW = 5


class Keyboard:
    """What to show for each selection.

    A paradigm's own kind refuses a layout that it cannot use; this plain one plans nothing, as in a replay.
    """

    frames_cue: ClassVar[bool] = True  # whether a cued key keeps its frame during the stimuli
    sight: ClassVar[Sight] = "keys"  # what the person must be able to see
    cue: ClassVar[str] = "cue"  # the saying that comes before a cued key
    guessed_search_s: ClassVar[float] = 1.2  # for a newcomer, until their pace is learned
    types_by_gaze: ClassVar[bool] = True  # whether a gaze that only stays on a key looks like a choice
    device: Device = "screen"
    kind = ""  # calibrations serve every keyboard of their kind
    fingerprint = ""  # changes when a calibration goes stale
    tunable = False  # whether a clinician can set its frequencies

    def __init__(self, settings: Settings, layout: Layout) -> None:
        self.settings, self.layout = settings, layout

    def plan(self, rng: random.Random, calibrating: bool = False) -> Plan:
        """Return the stimuli of one selection among all keys."""
        raise NotImplementedError

    def plan_for(self, keys: Sequence[int], rng: random.Random) -> Plan:
        """Return stimuli in which only these keys light, as when the person is asleep."""
        raise NotImplementedError

    def plan_among(self, labels: Sequence[str], rng: random.Random) -> Plan:
        """Return the stimuli for the keys that have a label.

        A screen draws no others, so only a few keys need a plan of their own.
        """
        keys = [key for key, label in enumerate(labels) if label]
        own = len(keys) < len(self.layout.keys) and (len(keys) <= _FEW or self.on_board)
        return self.plan_for(keys, rng) if own else self.plan(rng)

    def plan_cued(self, key: int, rng: random.Random) -> Plan:
        """Return the stimuli of a calibration's trial. They must not give the key away."""
        return self.plan(rng, calibrating=True)

    def cued_labels(self, labels: tuple[str, ...]) -> tuple[str, ...]:
        """Return what the keys are called during a calibration."""
        return labels

    def conflicts(
        self, allow_risky: bool, refresh_hz: float | None = None, sampling_hz: float | None = None
    ) -> list[safety.Conflict]:
        """Return what is unsafe or unworkable about its stimuli, at those rates of the screen and the EEG."""
        return []

    def steering(
        self, plan: Plan, taught: bool = True, missed: bool = False, at_hand: Sequence[int] = ()
    ) -> Steering | None:
        """Return what chooses the next stimuli by the evidence.

        `taught`: the decoder knows the person's response. `missed`: the last attempt gave nothing, or none has ever
        given a key. Keys `at_hand` must not be kept waiting, however unlikely.
        """
        return None

    def why_calibrate(self, decoder: type[Decoder]) -> str:
        """Return why it cannot be used without a calibration, if so."""
        return (
            f"The decoder '{self.settings.decoding.decoder}' needs a calibration with this keyboard."
            * decoder.needs_calibration
        )

    @property
    def dials(self) -> dict[str, Dial]:
        """What an operator can adjust on this kind of keyboard alone."""
        return {}

    @property
    def instruction(self) -> str:
        """The saying that tells the person what to do."""
        return self.settings.paradigm

    @property
    def shows_light(self) -> bool:
        """Whether its stimuli are seen rather than heard."""
        return self.sight != "none"

    @property
    def on_board(self) -> bool:
        """Whether its keys are those of the LED board."""
        return self.device == "board"

    @property
    def takes_gaze(self) -> bool:
        """Whether an eye tracker can tell its keys apart, and may."""
        return self.sight == "keys" and self.device == "screen" and not self.settings.replica

    @property
    def can_be_textured(self) -> bool:
        """Whether its keys flicker on the screen, and so can do that with a texture."""
        return self.takes_gaze and self.types_by_gaze

    @property
    def has_spare(self) -> bool:
        """Whether the key just chosen moves to a spare place, so that a gaze that stays there types nothing."""
        movable = self.types_by_gaze and self.device == "screen" and not self.settings.replica
        return movable and self.layout.cells_with_spare is not None

    @property
    def calibration_s(self) -> float:
        """The longest that a calibration takes."""
        each_s = self.plan_cued(0, random.Random(0)).length_s + self.settings.cue_s
        return self.settings.calibration.planned * each_s

    def check(self, allow_risky: bool, refresh_hz: float | None = None, sampling_hz: float | None = None) -> list[str]:
        """Refuse what must not be shown, and return warnings about the rest."""
        found = self.conflicts(allow_risky, refresh_hz, sampling_hz)
        if blocking := [conflict.message for conflict in found if conflict.blocking]:
            raise SpellerError("Nothing was shown. " + " ".join(_first_few(blocking)))
        return _first_few([conflict.message for conflict in found])


def _first_few(messages: list[str]) -> list[str]:
    return messages if len(messages) <= 3 else [*messages[:2], f"There are {len(messages) - 2} more like these."]
