"""Measures how much later than its event a light or a sound shows in the EEG's own time."""

import random
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from speller.acquisition.channels import canonical
from speller.decoding.trial import Array
from speller.loop.connections import Rig
from speller.rig.speaking import PULSE
from speller.settings.schema import Device
from speller.textfiles import nearest
from stimuli.errors import SpellerError
from stimuli.flashing import FlashPlan
from stimuli.flicker import Code, FlickerPlan
from stimuli.layout import Layout
from stimuli.stage import Aloud, Scene

_EARLIEST_S, _LATEST_S = -0.15, 0.4
_HINTS = {
    "screen": "Hold the photodiode on the square at the bottom left. Nobody should watch.",
    "speaker": "Lead the sound to the channel through a microphone or a trigger box. Nobody should wear the cap.",
}


class Delay(NamedTuple):
    """The median and standard deviation of the measured delays, and the number of pulses that counted."""

    delay_s: float
    jitter_s: float
    pulses: int


def measure(rig: Rig, channel: str, pulses: int = 20, device: Device = "screen") -> Delay:
    """Present pulses on the device, and return how late they show on a channel of the stream.

    `channel` carries a photodiode on the screen's corner patch, the board's onset pin, or the sound.
    """
    names = rig.source.montage.names
    if canonical(channel) not in names:
        raise SpellerError(f"The stream has no channel '{channel}'. {nearest(channel, names)}")
    chunks: list[tuple[Array, Array]] = []
    column = names.index(canonical(channel))

    def sink(stamps_s: Array, samples: Array) -> None:
        chunks.append((stamps_s, samples[:, column]))

    rig.source.attach(sink)
    onsets_s = _pulse(rig, pulses, device)
    rig.source.detach(sink)
    stamps_s, values = (np.concatenate(part) for part in zip(*chunks))
    return delay_of(onsets_s, stamps_s, values)


def delay_of(onsets_s: list[float], stamps_s: Array, values: Array) -> Delay:
    """Return the delay from each onset to its pulse's first crossing of half its height, whichever way it goes.

    Raise `SpellerError` if fewer than 70% of the pulses are clear, or if their jitter is over 50 ms.
    """
    delays_s = []
    for onset_s in onsets_s:
        span = slice(*np.searchsorted(stamps_s, (onset_s + _EARLIEST_S, onset_s + _LATEST_S)))
        height = (
            np.abs(np.nan_to_num(values[span] - np.median(values[span]))) if span.stop > span.start + 9 else np.zeros(1)
        )
        edge = int(np.argmax(height > height.max() / 2))
        if edge and height.max() > 10 * np.median(height):
            delays_s.append(stamps_s[span][edge - 1 : edge + 1].mean() - onset_s)
    if len(delays_s) < 0.7 * len(onsets_s) or np.std(delays_s) > 0.05:
        raise SpellerError(
            f"Only {len(delays_s)} of {len(onsets_s)} pulses showed clearly and regularly on that channel, so nothing "
            "was stored. Check the channel, and the wire from the photodiode, the onset pin or the sound."
        )
    return Delay(float(np.median(delays_s)), float(np.std(delays_s)), len(delays_s))


def _pulse(rig: Rig, pulses: int, device: Device) -> list[float]:
    on_board, rng = device == "board", random.Random(0)
    scene = Scene(Layout.grid(["·"], 1), ("",), prompt="Measuring the delay", hint=_HINTS.get(device, ""), dim=True)
    rig.stage.show(replace(scene, patch=device == "screen", aloud=Aloud((PULSE,))))
    start_s = rig.now() + 1
    for due_s in accumulate((rng.uniform(0.7, 0.9) for _ in range(pulses)), initial=start_s):
        _sleep_until(rig, due_s)
        rig.stage.play(FlickerPlan((Code(0.0),), 0.1) if on_board else FlashPlan((frozenset([0]),), (0.0,), 0.1))
    _sleep_until(rig, rig.now() + 1.5)
    return [rig.stage.shown.get().onset_s for _ in range(rig.stage.shown.qsize())][1:]  # the first one warms up


def _sleep_until(rig: Rig, time_s: float) -> None:
    while rig.now() < time_s:
        if fault := rig.source.fault or rig.stage.fault:
            raise SpellerError(f"Nothing was stored. {fault}")
        if not rig.stage.presses.empty() and rig.stage.presses.get().name == "escape":
            raise KeyboardInterrupt
        rig.sleep(0.01)
