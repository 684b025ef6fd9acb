"""Free spelling by models of real people.

A row is PRESET:rest, or PRESET[:cold|:calibrated][:away|:answers|:TROUBLE][:tracker-KIND].
"""

import argparse
import os
import random
import re
from functools import cache
from pathlib import Path
from typing import get_args

import numpy as np

from benchmarks.shared import on_all_cores, opened, print_row, recordings
from speller.loop.keyboard import Keyboard
from speller.paradigms.registry import PARADIGMS
from speller.settings.files import load_keyboard, load_settings
from speller.simulation.eye_tracker import tracker_named
from speller.simulation.subject_model import SubjectModel, fit_subject_model
from speller.simulation.troubles import Trouble
from speller.simulation.typist import SpellingTask
from speller.storage.opening import open_recording
from speller.tasks.simulate import simulate, simulate_rest, some_sentences
from speller.tasks.spell.forecasting import model_folder, word_model

PEOPLE = {
    "p300": (("p300/guger", "p300/wadsworth", "idle/shaabani"), 360),
    "ssvep": (("ssvep/nakanishi",), 120),
    "cvep": (("cvep/thielen",), 120),
}
USUAL = [f"{each.preset}:{how}" for each in PARADIGMS.values() for how in ("cold", "calibrated")]
TROUBLED = [
    f"{each.preset}:{how}"
    for each in PARADIGMS.values()
    for how in ("rest", *(f"calibrated:{trouble}" for trouble in get_args(Trouble)))
]


@cache
def subject_model(path: Path) -> SubjectModel:
    return fit_subject_model(opened(path, calibrated=True)[::-1])


def text(keyboard: Keyboard, seconds: float, seed: int) -> str:
    """From the file that SPELLER_SENTENCES names, or else from the shipped sentences."""
    if "SPELLER_SENTENCES" not in os.environ:
        return some_sentences(keyboard, seconds, seed)
    lines = re.findall("^[a-z ]{15,45}$", Path(os.environ["SPELLER_SENTENCES"]).read_text(), re.MULTILINE)
    return "".join(f"{line}. " for line in random.Random(seed).sample(lines, 15))


def spelled(path: Path, seed: int, row: str, options: argparse.Namespace) -> dict:
    preset, *how = row.split(":")
    keyboard = load_keyboard(load_settings(preset, options.set))
    seconds = options.seconds or PEOPLE[keyboard.settings.paradigm][1]
    seed = 100 * seed + sum(path.name.encode()) % 100  # so that each person has sentences of their own
    answers = " ".join(random.Random(seed).choices(["yes", "no"], k=1000)) * ("answers" in how)
    goal = "" if {"away", "wander"} & set(how) else answers or options.text or text(keyboard, seconds, seed)
    tracker = next((tracker_named(each.removeprefix("tracker-")) for each in how if each.startswith("tracker-")), None)
    task = SpellingTask(goal, seconds, options.search, seed, frozenset(how) & set(get_args(Trouble)), tracker)
    return simulate(keyboard, subject_model(path), task, "calibrated" in how, options.recovery)


def at_rest(path: Path, preset: str, changes: list[str]) -> dict:
    return simulate_rest(load_keyboard(load_settings(preset, changes)), open_recording(path), np.inf)


def print_false_keys(row: str, runs: list[dict]) -> None:
    keys, minutes = [run["keys"] for run in runs], sum(run["seconds"] for run in runs) / 60
    print_row(row, f"{sum(keys)} keys in {minutes:.0f} min", f"{sum(keys) / minutes:.2f} a minute", keys)


def print_answers(row: str, people: list[list[dict]]) -> None:
    """Each person counts alike, however many answers they gave."""
    given = [[each for run in runs for each in run["answers"]] for runs in people]
    right = [
        [each["seconds"] if each["given"] == each["meant"] else np.inf for each in own] or [np.inf] for own in given
    ]
    shares = {limit_s: [np.mean(np.array(own) <= limit_s) for own in right] for limit_s in (20, 60)}
    print_row(
        row,
        *(f"{np.mean(each):.0%} right within {limit_s} s" for limit_s, each in shares.items()),
        f"{sum(each['given'] != each['meant'] for own in given for each in own)} of {sum(map(len, given))} wrong",
        "each within 20 s: " + " ".join(f"{share:.0%}" for share in shares[20]),
        "median s: " + " ".join(f"{np.median(own):.0f}" for own in right),
    )


def measure(row: str, options: argparse.Namespace) -> None:
    folders = options.people or PEOPLE[load_settings(row.split(":")[0]).paradigm][0]
    paths = [path for folder in folders for path in recordings(folder)]
    if folder := model_folder(load_settings(row.split(":")[0], options.set)):
        word_model(folder, "en")  # once, for all workers
    if row.endswith(":rest"):
        resting = [(path, row.split(":")[0], options.set) for path in recordings("resting/*", "")]
        print_false_keys(row, on_all_cores(at_rest, resting))
        return
    runs = on_all_cores(spelled, [(path, seed, row, options) for path in paths for seed in range(options.seeds)])

    def table(name: str, missing: float = np.inf) -> np.ndarray:
        return np.array([missing if run[name] is None else run[name] for run in runs]).reshape(len(paths), -1)

    speeds, firsts, keys = table("characters_per_minute"), table("first_key_s"), table("keys")
    if "away" in row or "wander" in row:
        print_false_keys(row, runs)
        return
    if "answers" in row:
        print_answers(row, [runs[at : at + options.seeds] for at in range(0, len(runs), options.seeds)])
        return
    print_row(
        row,
        f"{speeds.mean():.1f} characters/min, weakest {speeds.mean(axis=1).min():.1f}",
        f"{table('wrong').sum() / max(1, keys.sum()):.1%} of {keys.sum()} wrong",
        f"first key: median {np.median(firsts):.0f} s, latest {firsts.max():.0f} s",
        f"calibration: median {np.median(table('calibration_s', 0)):.0f} s",
    )
    for name in ("characters_per_minute", "first_key_s", "wrong", "calibration_s") if options.each else ():
        print(f"  {name}: {'  '.join('/'.join(f'{value:.0f}' for value in own) for own in table(name, -1))}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=USUAL + TROUBLED)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--search", type=float, default=0.9)
    parser.add_argument("--recovery", type=float, default=0.55)
    parser.add_argument("--text", help="in place of everyday sentences")
    parser.add_argument("--people", action="append")
    parser.add_argument("--set", action="append", default=[])
    parser.add_argument("--each", action="store_true", help="also print each person's runs")
    arguments = parser.parse_args()
    for each in arguments.rows:
        measure(each, arguments)
