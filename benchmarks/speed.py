"""The default decoders' time for an update and for training, on one core, beside pyRiemann and meegkit."""

import random
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from meegkit.trca import TRCA
from pyntbci.classifiers import rCCA
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from benchmarks.shared import print_row
from speller.acquisition.buffer import EegBuffer
from speller.decoding.behaviour import Search
from speller.decoding.intent import Terms
from speller.decoding.model import Model
from speller.decoding.trial import Array, Band
from speller.loop.keyboard import Keyboard
from speller.loop.selector import Selector
from speller.loop.showing import Stimuli
from speller.paradigms.registry import PARADIGMS, decoder_class
from speller.settings.files import load_settings
from speller.settings.schema import Decoding
from speller.simulation.participant import CHANNELS, Participant, Traits
from speller.tasks.calibrate.calibration import simulated_calibration
from stimuli.layout import Layout

RIGS = {
    "8 channels, 256 Hz": Traits(channels=CHANNELS[2:]),
    "64 channels, 1 kHz": Traits(
        channels=tuple(f"{row}{n}" for row in ("AF", "F", "FC", "C", "CP", "P", "PO", "O") for n in range(1, 9)),
        rate_hz=1000,
    ),
}
KEYS = 40


def timed(work: Callable[[], object]) -> float:
    start_s = time.perf_counter()
    work()
    return time.perf_counter() - start_s


def keyboard_of(paradigm: str) -> Keyboard:
    changes = ["pause_s=1", "flicker.step_hz=0.17", f"calibration.selections={18 if paradigm == 'p300' else 2 * KEYS}"]
    settings, layout = (
        load_settings(PARADIGMS[paradigm].preset, changes),
        Layout.grid([f"K{n}" for n in range(KEYS)], 8),
    )
    return PARADIGMS[paradigm].keyboard(settings, layout)


def calibrated(paradigm: str, traits: Traits) -> Model:
    return simulated_calibration(keyboard_of(paradigm), traits)


def shown_by(keyboard: Keyboard) -> Stimuli:
    player, shown, frame = keyboard.plan(random.Random(0)).player(KEYS, 60), [], 0
    while player.levels(frame / 60) is not None:
        shown += filter(None, [player.flipped(frame / 60)])
        frame += 1
    return PARADIGMS[keyboard.settings.paradigm].stimuli(tuple(shown), KEYS)


def our_updates_s(paradigm: str, model: Model, traits: Traits) -> tuple[list[float], list[float]]:
    """From raw samples to probabilities: filter, resample, score. A selection's first step refits, so is apart."""
    buffer, participant = EegBuffer(model.band, traits.rate_hz, len(traits.channels)), Participant(traits, 0.0)
    selector = Selector(decoder_class(paradigm, "default")(), Decoding(), buffer, model.trials)
    updates_s, refits_s, like = [], [], shown_by(keyboard_of(paradigm))
    while len(updates_s) < 1500:
        stimuli = like.later(max(buffer.until_s, 0) + 2)
        selector.begin(Terms(np.full(KEYS, 1 / KEYS), 0.99, Search(1.0, 0.6)))
        times_s, decided = [], False
        while not decided:
            chunk, start_s = participant.generate(selector.needs_s(stimuli, True) + 0.005), time.perf_counter()
            buffer.push(*chunk)
            decided = selector.step(stimuli, True)
            times_s.append(time.perf_counter() - start_s)
        selector.commit(decided)
        refits_s.append(times_s[0])
        updates_s += times_s[1:]
    return updates_s, refits_s


def peer_updates_s(paradigm: str, traits: Traits) -> tuple[list[float], float]:
    """From raw samples too, through our filters: one epoch at 128 Hz, or one second of flicker. Noise will do here."""
    rng, channels = np.random.default_rng(0), len(traits.channels)
    if paradigm == "p300":
        peer = make_pipeline(XdawnCovariances(4, estimator="oas"), TangentSpace(), LogisticRegression())
        data, labels = rng.standard_normal((2160, channels, 96)), np.arange(2160) % 6 == 0
        band, length, score = Band(1, 20, 128), 96, lambda eeg: peer.decision_function(eeg.T[None])
    elif paradigm == "cvep":
        peer = rCCA(rng.integers(2, size=(KEYS, 60)).repeat(2, axis=1), 120, "refe", True, encoding_length=0.3)
        data, labels = rng.standard_normal((2 * KEYS, channels, 240)), np.arange(2 * KEYS) % KEYS
        band, length, score = Band(2, 45, 120), 120, lambda eeg: peer.decision_function(eeg.T[None])
    else:
        peer = TRCA(256, [[(6 + 8 * band, 90), (4 + 6 * band, 100)] for band in range(3)], ensemble=True)
        data, labels = rng.standard_normal((256, channels, 2 * KEYS)), np.arange(2 * KEYS) % KEYS
        band, length, score = Band(3, 90, 256), 256, lambda eeg: peer.predict(eeg[..., None])
    buffer, participant = EegBuffer(band, traits.rate_hz, channels), Participant(traits, 0.0)

    def update(chunk: tuple[Array, Array]) -> None:
        buffer.push(*chunk)
        score(buffer.at(buffer.until_s - np.arange(length)[::-1] / band.rate_hz))

    fit_s = timed(lambda: peer.fit(data, labels))
    return [timed(partial(update, participant.generate(2 + step / 8))) for step in range(301)][1:], fit_s


def training(paradigm: str, model: Model, times: int) -> tuple[float, float]:
    """Seconds and megabytes."""

    def train() -> None:
        decoder = decoder_class(paradigm, "default")()
        decoder.fit([replace(trial) for trial in model.trials * times])
        decoder.scores(model.trials[0].until(0.2))

    seconds = min(timed(train) for _ in range(2))
    tracemalloc.start()
    train()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


if __name__ == "__main__":
    print_row("", "update: median, p99 (ms)", "peer's", "refit (ms)", "training (s, MB)", "×10", "peer's training (s)")
    for paradigm in PARADIGMS:
        for rig, traits in RIGS.items():
            model = calibrated(paradigm, traits)
            (ours_s, refits_s), (theirs_s, fit_s) = (
                our_updates_s(paradigm, model, traits),
                peer_updates_s(paradigm, traits),
            )
            spreads = ("{:.2f}, {:.2f}".format(*1e3 * np.percentile(each, [50, 99])) for each in (ours_s, theirs_s))
            trainings = ("{:.2f}, {:.0f}".format(*training(paradigm, model, times)) for times in (1, 10))
            print_row(f"{paradigm}, {rig}", *spreads, round(1e3 * np.median(refits_s)), *trainings, f"{fit_s:.2f}")
