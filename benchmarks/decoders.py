"""Every decoder on real EEG. Name parts to run only those: defaults, published, windows, artefacts, peer."""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.artefacts import ARTEFACTS
from benchmarks.shared import on_all_cores, opened, print_row, recordings
from speller.analysis.evaluation import REST, Result, decode, settings_of, summarise
from speller.analysis.playback import whole_trials
from speller.decoding.trial import Band, Trial

SETS = {  # files, whether calibrated, and the pause
    "p300": ("p300/*", True, 2.0),
    "p300-uncalibrated": ("p300/*", False, 2.0),
    "ssvep-12": ("ssvep/nakanishi", True, 0.5),
    "ssvep-32": ("ssvep/openvep", True, 0.5),
    "ssvep-uncalibrated": ("ssvep/nakanishi", False, 0.5),
    "led": ("ssvep/exoskeleton", False, 0.5),
    "led-low": ("ssvep/kolodziej", False, 0.5),
    "cvep": ("cvep/*", True, 0.5),
    "cvep-uncalibrated": ("cvep/*", False, 0.5),
    "rest": ("ssvep/exoskeleton", True, 0.5),
    "idle": ("idle/*", True, 2.0),
    "idle-cold": ("idle/*", False, 2.0),
    "p300-cold": ("p300/*", False, 2.0),
    "ssvep-cold": ("ssvep/nakanishi", False, 0.5),
}
ABSTAINING = ("rest", "idle", "idle-cold", "p300-cold", "ssvep-cold")
PUBLISHED = {  # decoder: the sets, each with its fixed window
    "swlda": {"p300": None},
    "histogram": {"p300": None},
    **{name: {"ssvep-uncalibrated": 3, "led": 2, "led-low": 3} for name in ("h1", "h1+h2", "cca", "fbcca")},
    **{name: {"ssvep-12": 0.7, "ssvep-32": 1.2} for name in ("trca", "tdca")},
}
CONFIDENCES = (0, 0.5, 0.8, 0.95, 0.97, 0.99, 1.01)


def decoded(path: Path, calibrated: bool, changes: dict[str, Any], may_abstain: bool, artefact: str) -> list[Result]:
    test, train = opened(path, calibrated)
    test = ARTEFACTS[artefact](test, np.random.default_rng(0)) if artefact else test
    return decode(test, train, settings_of(test, {"decoding": changes}), may_abstain)


def results(name: str, may_abstain: bool = False, artefact: str = "", **changes: Any) -> list[Result]:
    pattern, calibrated, _ = SETS[name]
    jobs = [(path, calibrated, changes, may_abstain or name in ABSTAINING, artefact) for path in recordings(pattern)]
    return [result for each in on_all_cores(decoded, jobs) for result in each]


def figures(name: str, found: list[Result]) -> tuple[str, ...]:
    summary = summarise(found, 2, SETS[name][2])
    net = summary["with_pauses"]["net_keys_per_min"]
    return f"{summary['accuracy']:.1%} of {summary['count']}", f"{summary['seconds']:.2f}", f"{net:.1f}"


def defaults() -> None:
    pooled: dict[str, list[Result]] = {"p300": [], "ssvep": [], "cvep": []}
    for name in SETS:
        found = results(name)
        rests = [result.key is not None for result in found if result.target == REST and name in ABSTAINING]
        print_row(name, *figures(name, found), f"typed in {sum(rests)} of {len(rests)} rests" if rests else "")
        if name not in ABSTAINING:
            pooled[SETS[name][0].partition("/")[0]] += [result for result in found if result.target != REST]
    for low, high in zip(CONFIDENCES, CONFIDENCES[1:]):
        bins = [[r.key == r.target for r in found if low <= r.confidence < high] for found in pooled.values()]
        print_row(
            f"{low:.0%} to {min(high, 1):.0%}",
            *(f"{np.mean(each):.0%} of {len(each)}" if each else "none" for each in bins),
        )


def published() -> None:
    for decoder, sets in PUBLISHED.items():
        for name, window_s in sets.items():
            print_row(decoder, name, *figures(name, results(name, decoder=decoder, stop="fixed", window_s=window_s)))


def windows() -> None:
    for stop, window_s in [("t-test", 2), *(("fixed", seconds) for seconds in (0.5, 1, 1.5, 2))]:
        found = {name: results(name, decoder="cca", stop=stop, window_s=window_s) for name in ("led", "led-low")}
        print_row(stop, window_s, *(cell for name in found for cell in figures(name, found[name])[:2]))


def artefacts() -> None:
    for artefact in ("", *ARTEFACTS):
        cells = []
        for name in ("p300", "ssvep-12"):
            found = results(name, may_abstain=True, artefact=artefact)
            typed = [result.key == result.target for result in found if result.key]
            cells.append(f"{typed.count(False)} wrong of {len(typed)} typed, {figures(name, found)[1]} s")
        print_row(artefact or "none", *cells)


def peer_results(path: Path) -> list[Result]:
    """pyntbci's rCCA with its beta stopping rule, on the EEG as our filters give it."""
    from pyntbci.classifiers import rCCA
    from pyntbci.stopping import DistributionStopping

    test, train = opened(path, calibrated=True)
    tests, trains = (whole_trials(each, Band(2, 45, 120), each.montage.eeg) for each in (test, train))
    start, length = test.selections[0].stimuli.start, min(len(trial.eeg) for trial in trains) - 1
    codes = start.bits.T.repeat(round(120 / start.frame_hz), axis=1).astype(int)
    peer = DistributionStopping(
        rCCA(codes, 120, "refe", True, encoding_length=0.3), 0.1, 120, target_p=0.99, max_time=4
    )
    peer.fit(np.nan_to_num([trial.eeg[:length].T for trial in trains]), np.array([trial.target for trial in trains]))

    def decided(trial: Trial) -> Result:
        tries = (
            (end, peer.predict(np.nan_to_num(trial.eeg[None, :end].swapaxes(1, 2)))[0]) for end in range(12, 493, 12)
        )
        end, key = next((end, key) for end, key in tries if key >= 0)
        return Result(test.keys[key], end / 120, 1.0, test.keys[trial.target])

    return list(map(decided, tests))


def peer() -> None:
    found = on_all_cores(peer_results, [(path,) for path in recordings("cvep/*")])
    print_row("pyntbci", "cvep", *figures("cvep", [result for each in found for result in each]))


if __name__ == "__main__":
    for part in (defaults, published, windows, artefacts, peer):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
