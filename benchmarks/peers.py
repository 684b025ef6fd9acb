"""Other people's decoders in our closed loop, beside ours: the same people, text, keyboard and language model.

A row is PEER[:TROUBLE], where PEER is xdawn, trca or rcca. Everybody is calibrated.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyntbci.classifiers import rCCA
from pyntbci.stopping import DistributionStopping
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import speller
from benchmarks.closed_loop import PEOPLE, spelled
from benchmarks.shared import on_all_cores, print_row, recordings
from speller.decoding.trial import Array
from speller.paradigms.cvep.blinking import bits_of
from speller.settings.files import load_keyboard, load_settings
from speller.tasks.spell.forecasting import model_folder, word_model

_CERTAIN = 100.0  # log odds that outweigh any prior


class Tuning(NamedTuple):
    """How a peer is run."""

    window_s: float  # the longest selection
    pause_s: float  # from a key to the next stimuli
    confidence: float  # at which it stops early; with 0 it types its best key at the window's end, as in the papers


def _stopping(tuning: Tuning) -> list[str]:
    """Return the settings for a peer that has no stopping rule of its own, and may borrow ours."""
    rule = [f"confidence={tuning.confidence}"] if tuning.confidence else ["stop=fixed", "forced=true"]
    return [f"decoding.{each}" for each in (f"window_s={tuning.window_s}", *rule)]


@cache
def _xdawn_decoder() -> type[speller.Decoder]:
    return speller.epoch_decoder(
        make_pipeline(XdawnCovariances(2, estimator="oas"), TangentSpace(), LogisticRegression())
    )


def xdawn(tuning: Tuning) -> list[str]:
    """pyRiemann's xDAWN covariances in the tangent space, on the whole calibration of 18 keys."""
    speller.register_decoder("xdawn", _xdawn_decoder())
    return ["decoding.decoder=xdawn", f"flash.rounds={int(tuning.window_s / 4) + 1}", *_stopping(tuning)]


def trca(tuning: Tuning) -> list[str]:
    """Ensemble TRCA, which the speller has itself. It is calibrated on every key six times, for a whole window."""
    lengths = [f"{name}={tuning.window_s}" for name in ("calibration.gaze_s", "flicker.longest_s")]
    return ["decoding.decoder=trca", "calibration.selections=210", *lengths, *_stopping(tuning)]


@cache
def _rcca_decoder(window_s: float, confidence: float) -> type[speller.Decoder]:
    settings = load_settings("cvep-screen")

    class Rcca(speller.Decoder):
        paradigm, band, needs_calibration = "cvep", speller.Band(2, 45, 120, notch=True), True

        def fit(self, trials: Sequence[speller.Trial]) -> None:
            codes = bits_of(load_keyboard(settings).codes).T.repeat(round(120 / settings.code.bit_hz), axis=1)
            classifier = rCCA(codes.astype(int), 120, "refe", True, encoding_length=0.3)
            self._peer = DistributionStopping(
                classifier, self.step_s, 120, target_p=confidence or 1, max_time=window_s, min_time=0.2
            )
            length = min(len(trial.eeg) for trial in trials)
            eeg = np.nan_to_num([trial.eeg[:length].T for trial in trials])
            self._peer.fit(eeg, np.array([trial.target for trial in trials]))

        def scores(self, trial: speller.Trial) -> Array:
            key = self._peer.predict(np.nan_to_num(trial.eeg.T[None]))[0]
            return np.where(np.arange(trial.keys) == key, _CERTAIN, -_CERTAIN if key >= 0 else -1.0)

    return Rcca


def rcca(tuning: Tuning) -> list[str]:
    """pyntbci's rCCA with its beta stopping rule. That knows no prior, so the language model only suggests words."""
    name = f"rcca-{tuning.window_s}-{tuning.confidence}"
    speller.register_decoder(name, _rcca_decoder(tuning.window_s, tuning.confidence))
    return [f"decoding.decoder={name}", f"flicker.longest_s={tuning.window_s}"]


class Peer(NamedTuple):
    """A peer's keyboard, what makes its settings, and its usual tuning without troubles and with `pauses`."""

    preset: str
    changes: Callable[[Tuning], list[str]]
    tuning: Tuning
    with_pauses: Tuning


PEERS = {
    "xdawn": Peer("p300-sub-block", xdawn, Tuning(20, 1.2, 0.8), Tuning(20, 1.2, 0.8)),
    "trca": Peer("ssvep-screen", trca, Tuning(3.5, 1.2, 0.9), Tuning(3.5, 1.2, 0.9)),
    "rcca": Peer("cvep-screen", rcca, Tuning(4, 1.2, 0.99), Tuning(5, 1.0, 0.995)),
}


def _spelled(path: Path, seed: int, row: str, tuning: Tuning | None, options: argparse.Namespace) -> dict:
    """Return one run's figures: the peer's at that tuning, or with none our own on the same keyboard."""
    name, *troubles = row.split(":")
    own = [*PEERS[name].changes(tuning), f"pause_s={tuning.pause_s}"] if tuning else []
    options = argparse.Namespace(**vars(options) | {"set": [*own, *options.set]})
    return spelled(path, seed, ":".join([PEERS[name].preset, "calibrated", *troubles]), options)


def speeds(row: str, tuning: Tuning | None, options: argparse.Namespace) -> Array:
    """Print the figures of one tuning, or with none ours, and return each person's characters a minute."""
    folders = PEOPLE[load_settings(PEERS[row.split(":")[0]].preset).paradigm][0]
    paths = [path for folder in folders for path in recordings(folder)][:: options.every]
    jobs = [(path, seed, row, tuning, options) for path in paths for seed in range(options.seeds)]
    runs = on_all_cores(_spelled, jobs)
    each = np.reshape([run["characters_per_minute"] for run in runs], (len(paths), -1)).mean(axis=1)
    keys = sum(run["keys"] for run in runs)
    print_row(
        row,
        "window {:g} s, pause {:g} s, confidence {:g}".format(*tuning) if tuning else "ours",
        f"{each.mean():.1f} characters/min, weakest {each.min():.1f}",
        f"{sum(run['wrong'] for run in runs) / max(1, keys):.1%} of {keys} wrong",
    )
    return each


def measure(row: str, options: argparse.Namespace) -> None:
    """Print the peer's figures for each tuning that is asked for, then ours, and ours as a multiple of the best."""
    peer = PEERS[row.split(":")[0]]
    usual, asked = (
        peer.with_pauses if "pauses" in row else peer.tuning,
        (options.window, options.pause, options.confidence),
    )
    tunings = map(Tuning._make, product(*(values or [value] for values, value in zip(asked, usual))))
    if folder := model_folder(load_settings(peer.preset, options.set)):
        word_model(folder, "en")  # once, for all workers
    theirs = np.array([speeds(row, tuning, options) for tuning in tunings])
    if not options.peer_only:
        ours, bests = speeds(row, None, options).mean(), {"the peer": theirs.mean(axis=1).max()}
        bests |= {"the peer tuned for each person": theirs.max(axis=0).mean()} if len(theirs) > 1 else {}
        print_row(row, *(f"{ours / best if best else np.inf:.2f} times {what}" for what, best in bests.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=[name + trouble for name in PEERS for trouble in ("", ":pauses")])
    for option in ("--window", "--pause", "--confidence"):
        parser.add_argument(option, type=float, nargs="+", help="each of several values is tried")
    parser.add_argument("--peer-only", action="store_true", help="leave out our own decoder")
    parser.add_argument("--every", type=int, default=1, help="take only every so many people")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--set", action="append", default=[])
    parser.set_defaults(search=0.9, recovery=0.55, text=None)
    arguments = parser.parse_args()
    for each in arguments.rows:
        measure(each, arguments)
