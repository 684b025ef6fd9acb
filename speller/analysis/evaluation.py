"""What was, or would be, decided in each selection of a recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from speller.analysis.measures import rates
from speller.analysis.playback import play_back
from speller.paradigms.registry import AllSettings
from speller.settings.schema import Settings, validated
from speller.storage.opening import open_recording
from speller.storage.recording import Recording

REST = "rest"


@dataclass(frozen=True)
class Result:
    """The outcome of one selection.

    `key` is None where nothing would be typed, and `target` where the recording names none.
    """

    key: str | None
    seconds: float
    confidence: float
    target: str | None


def evaluate(
    test: str | PathLike[str],
    train: str | PathLike[str] | None = None,
    *,
    decoder: str | None = None,
    may_abstain: bool = False,
) -> list[Result]:
    """Run a recording through the live loop, as fast as it goes. Without `train` the decoder starts uncalibrated."""
    recording = open_recording(Path(test))
    settings = settings_of(recording, {"decoding.decoder": decoder} if decoder else {})
    return decode(recording, open_recording(Path(train)) if train else None, settings, may_abstain)


def settings_of(recording: Recording, changes: Mapping[str, Any] | None = None) -> Settings:
    """Return the settings that it was recorded with, with `changes`; for another program's recording, the defaults."""
    values = recording.marker("run").get("settings") or {"paradigm": recording.paradigm.name}
    return validated(AllSettings, values, str(recording.path)).changed(changes or {})


def decode(test: Recording, train: Recording | None, settings: Settings, may_abstain: bool = False) -> list[Result]:
    """Play a recording through the loop, calibrated on `train` if given, and return each selection's result."""
    with threadpool_limits(1):  # the matrices are small, and more threads only slow them down
        decisions = list(play_back(test, train, settings.decoding, may_abstain))
    return [
        Result(name_of(test, decision.key), decision.seconds, decision.confidence, name_of(test, selection.target))
        for selection, decision in zip(test.selections, decisions)
    ]


def as_recorded(recording: Recording) -> list[Result]:
    """Return the results of the decisions that were made live."""
    return [
        Result(
            each.decided["key"], each.decided["seconds"], each.decided["confidence"], name_of(recording, each.target)
        )
        for each in recording.selections
        if each.decided
    ]


def name_of(recording: Recording, key: int | None) -> str | None:
    """Return the name of the key with this index: REST for a negative one, and None for None."""
    return None if key is None else REST if key < 0 else recording.keys[key]


def summarise(results: Sequence[Result], keys: int, pause_s: float) -> dict[str, Any]:
    """Return the accuracy, the mean seconds, and the rates with and without pauses.

    A selection that typed nothing counts as wrong. Without targets there is no accuracy, and so no rate: the summary is
    then empty.
    """
    meant = [result for result in results if result.target not in (None, REST)]
    if not meant:
        return {}
    accuracy = float(np.mean([result.key == result.target for result in meant]))
    seconds = max(1e-3, float(np.mean([result.seconds for result in meant])))
    return {
        "count": len(meant),
        "accuracy": accuracy,
        "seconds": seconds,
        "pause_s": pause_s,
        "without_pauses": rates(keys, accuracy, seconds),
        "with_pauses": rates(keys, accuracy, seconds + pause_s),
    }


def usual_pause_s(recording: Recording) -> float:
    """Return the mean pause between selections.

    Another program's recording gets the pause that the published figures assume.
    """
    if not recording.markers:
        return recording.paradigm.usual_pause_s
    cue_s = settings_of(recording).cue_s
    return float(np.mean([each.asked.get("pause_s", cue_s) for each in recording.selections] or cue_s))
