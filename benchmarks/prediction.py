"""Closed-loop typing with and without prediction. Every flash's evidence is drawn from held-out real P300 flashes."""

import random
from pathlib import Path

import numpy as np

from benchmarks.shared import on_all_cores, opened, print_row, recordings
from speller.analysis.playback import calibration_from
from speller.decoding.stopping import posterior
from speller.decoding.trial import EPOCH_S, Array, Trial
from speller.language.copying import Copy
from speller.language.editor import Editor
from speller.language.lexicon import Lexicon
from speller.language.prior import Prior
from speller.paradigms.p300.overlap import OverlapDecoder
from speller.paradigms.p300.swlda import Discriminant
from speller.settings.files import load_keyboard, load_settings, load_wording
from speller.tasks.spell.spelling import REST_COPYING
from speller.textfiles import read_lines
from stimuli.flashing import FlashPlan

RARE = (
    "oluwaseun zbigniew siobhan xiomara nakamura thaddeus kwame ingeborg farrokh guadalupe "
    "baclofen riluzole tracheostomy gastrostomy spasticity quinoa ukulele zucchini llandudno ouagadougou"
)
KEYBOARD = load_keyboard(load_settings("p300-row-column"))
_PATIENCE = 8  # times the fewest selections; a person who needs more is too weak to count


def flash_evidence(path: Path) -> tuple[Array, Array]:
    """Log likelihood ratios of the test file's target and other flashes, by a discriminant fitted on the train file."""

    def flashes(trials: tuple[Trial, ...]) -> tuple[Array, np.ndarray]:
        epochs = [trial.epochs(0.0, EPOCH_S) for trial in trials]
        attended = [trial.lit[: len(each), trial.target] for trial, each in zip(trials, epochs)]
        return np.vstack([each.reshape(len(each), -1) for each in epochs]), np.concatenate(attended)

    test, train = (flashes(calibration_from(each, OverlapDecoder.band).trials) for each in opened(path, True) if each)
    odds = np.clip(Discriminant.fit(*train)(test[0]), -5, 5)
    return odds[test[1]], odds[~test[1]]


def select(target: int, prior: Array, evidence: tuple[Array, Array], rng: random.Random) -> tuple[Array, Array, float]:
    plan, settings = KEYBOARD.plan(rng), KEYBOARD.settings
    assert isinstance(plan, FlashPlan)
    odds = np.zeros(len(prior))
    for group, onset_s in zip(plan.groups, plan.onsets_s):  # noqa: B007
        pool = evidence[target not in group]
        odds[list(group)] += pool[rng.randrange(len(pool))]
        if posterior(odds, prior, REST_COPYING).max() >= settings.decoding.confidence:
            break
    return odds, posterior(odds, prior, REST_COPYING), onset_s + EPOCH_S + settings.pause_s


def seconds_to_type(text: str, lexicon: Lexicon | None, evidence: tuple[Array, Array], rng: random.Random) -> float:
    """Errors are corrected through the keys. Infinite where the person gives up."""
    wording, prior = load_wording("en"), Prior(lexicon)
    copy, editor = Copy(text, KEYBOARD.layout, wording), Editor(KEYBOARD.layout, wording, "", lexicon, text)
    total_s = 0.0
    for _ in range(_PATIENCE * len(text)):
        if (target := copy.next_key(editor, 0)) is None:
            return total_s
        odds, chances, seconds = select(target, prior.over(editor), evidence, rng)
        total_s, key, before = total_s + seconds, int(chances.argmax()), editor.text
        if chances[key] < KEYBOARD.settings.decoding.confidence:
            prior.note_undecided(odds)
        else:
            name = editor.press(editor.names[key]).name
            prior.note_key(before, editor.text, name, key, float(chances[key]), odds)
    return np.inf


def speeds(path: Path) -> list[float]:
    """Characters a minute: sentences without and with prediction, then rare words likewise."""
    evidence, rng = flash_evidence(path), random.Random(0)
    groups = [
        [f"{line} " for line in lines]
        for lines in (read_lines(Path(__file__).with_name("sentences.txt")), RARE.split() * 3)
    ]
    return [
        60 * sum(map(len, texts)) / sum(seconds_to_type(text, lexicon, evidence, rng) for text in texts)
        for texts in groups
        for lexicon in (None, Lexicon("en"))
    ]


if __name__ == "__main__":
    paths = recordings("p300/*")
    table = np.array(on_all_cores(speeds, [(path,) for path in paths]))
    for path, row in zip(paths, table):
        print_row(f"{path.parent.name} {path.name.partition('_')[0]}", *row.round(1))
    means = table[table.all(axis=1)].mean(axis=0)
    print_row(f"mean of the {table.all(axis=1).sum()} who finished", *means.round(1))
    print(f"Sentences: {means[1] / means[0]:.2f} times the speed. Rare words: {means[2] / means[3]:.2f} times as long.")
