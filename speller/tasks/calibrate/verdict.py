"""Says in plain words how well a calibration promises that the person will spell."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from speller.decoding.trial import Trial
from speller.decoding.validation import first_sure, held_out_odds
from speller.paradigms.registry import decoder_of, paradigm_of
from speller.settings.schema import Settings
from stimuli.errors import SpellerError

_GOOD, _USABLE = 0.9, 0.7
_MOST_LATE = 0.02  # of the frames; more spoil the timing that every decoder rests on
_SPOILED = (
    "The screen could not keep up. {:.0%} of its frames were late, so this calibration says little of the person. "
    "Close other programs, plug the computer in, and calibrate again."
)


class Verdict(NamedTuple):
    """A calibration's outcome in words, with the held-out accuracy and the seconds a key where those are known."""

    text: str
    accuracy: float | None = None
    seconds: float | None = None
    keys_a_minute: float = 0.0
    late_share: float = 0.0  # of the frames, where there were so many that the screen is to blame

    @property
    def poor(self) -> bool:
        """Whether the accuracy is known and under 70%, so that spelling will hardly work."""
        return self.accuracy is not None and self.accuracy < _USABLE


def judge(trials: Sequence[Trial], settings: Settings, late_share: float = 0.0) -> Verdict:
    """Foretell the spelling. If it falls short while many frames were late, blame the screen and not the person."""
    decoding, longest_s = settings.decoding, min(trial.seconds for trial in trials)
    longest_s = min(longest_s, decoding.window_s or longest_s)
    times_s = (
        np.linspace(0, longest_s, 17)[3 if longest_s < 4 else 1 :]
        if decoding.stop == "posterior"
        else np.array([longest_s])
    )
    try:
        odds = held_out_odds(decoder_of(settings), trials, times_s)
    except SpellerError:
        return Verdict("The calibration is saved. It has too few trials of each key to foretell the accuracy.")
    stops = first_sure(odds, decoding.confidence)
    right = sum(each[stop].argmax() == trial.target for each, stop, trial in zip(odds, stops, trials))
    accuracy, seconds = float(right / len(trials)), float(times_s[stops].mean())
    found = (
        f"{right} of {len(trials)} keys were recognised, each without learning from it, in {seconds:.1f} s on average."
    )
    speed = max(0.0, 2 * accuracy - 1) * 60 / (seconds + settings.cue_s)
    if accuracy >= _GOOD:
        return Verdict(f"Good. {found} Expect about {speed:.0f} keys a minute.", accuracy, seconds, speed)
    if late_share > _MOST_LATE:
        return Verdict(f"{_SPOILED.format(late_share)} {found}", accuracy, seconds, speed, late_share)
    outlook = (
        "Usable, but expect waits and corrections." if accuracy >= _USABLE else "Poor: spelling will hardly work yet."
    )
    advice = f"Check the electrodes at {paradigm_of(settings).electrodes}, {paradigm_of(settings).advice}"
    return Verdict(f"{outlook} {found} {advice}", accuracy, seconds, speed)


def what_to_try(settings: Settings) -> str:
    """Return advice for the operator, for when attempt after attempt gives nothing."""
    return (
        f"No key lately. If they are trying: check the electrodes at {paradigm_of(settings).electrodes}, or calibrate."
    )
