"""Says in plain words how well a calibration promises that the person will spell."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from speller.decoding.registry import decoder_class
from speller.decoding.trial import Trial
from speller.decoding.validation import first_sure, held_out_odds
from speller.settings.schema import Settings
from stimuli.errors import SpellerError

_USABLE = 0.7
_ELECTRODES = {"p300": "Pz, PO7 and PO8", "ssvep": "O1, Oz and O2"}
_ADVICE = {
    "p300": "practise counting the flashes, rest, and calibrate again. If it stays poor, try SSVEP.",
    "ssvep": "dim the room, sit closer, and screen the frequencies. If it stays poor, try P300.",
}


class Verdict(NamedTuple):
    text: str
    accuracy: float | None = None
    seconds: float | None = None

    @property
    def poor(self) -> bool:
        return self.accuracy is not None and self.accuracy < _USABLE


def judge(trials: Sequence[Trial], settings: Settings) -> Verdict:
    decoding, longest_s = settings.decoding, min(trial.seconds for trial in trials)
    longest_s = min(longest_s, decoding.window_s or longest_s)
    times_s = (
        np.linspace(0, longest_s, 17)[3 if longest_s < 4 else 1 :]
        if decoding.stop == "posterior"
        else np.array([longest_s])
    )
    try:
        odds = held_out_odds(decoder_class(settings.paradigm, decoding.decoder), trials, times_s)
    except SpellerError:
        return Verdict("The calibration is saved. It has too few trials of each key to foretell the accuracy.")
    stops = first_sure(odds, decoding.confidence)
    right = sum(each[stop].argmax() == trial.target for each, stop, trial in zip(odds, stops, trials))
    accuracy, seconds = float(right / len(trials)), float(times_s[stops].mean())
    found = (
        f"{right} of {len(trials)} keys were recognised, each without learning from it, in {seconds:.1f} s on average."
    )
    if accuracy >= 0.9:
        speed = (2 * accuracy - 1) * 60 / (seconds + settings.cue_s)
        return Verdict(f"Good. {found} Expect about {speed:.0f} keys a minute.", accuracy, seconds)
    outlook = (
        "Usable, but expect waits and corrections." if accuracy >= _USABLE else "Poor: spelling will hardly work yet."
    )
    advice = f"Check the electrodes at {_ELECTRODES[settings.paradigm]}, {_ADVICE[settings.paradigm]}"
    return Verdict(f"{outlook} {found} {advice}", accuracy, seconds)


def what_to_try(paradigm: str) -> str:
    """For the operator, when attempt after attempt gives nothing."""
    return f"No key lately. If they are trying: check the electrodes at {_ELECTRODES[paradigm]}, or calibrate."
