"""Fits rules to a person's answered questions, and judges them beside a detector that ignores the EEG."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from speller.decoding.selection_time.features import BANDS_HZ, FEATURES, STEP_S
from speller.decoding.selection_time.rules import BAND_PAIRS, OPEN_RANGE, Group, Rule, RuleSet, first_run_s, is_hit
from speller.decoding.trial import Array, Mask

_MOST_RULES = 3
_LEAST_GAIN = 2  # hits; a rule that wins fewer is probably fitting noise
_NEAR_PRESS = 8  # steps from which a rule's limits are drawn
_FOLDS = 6


class Answer(NamedTuple):
    """One answered question: its features, and the seconds from the question to the key press."""

    values: Array  # the features from the question up to the key press
    pressed_s: float


class Score(NamedTuple):
    """A detector's shares of hits and of false alarms, and by how long its hits lead the press on average."""

    hits: float
    false_alarms: float  # fired more than 2 s before the press
    lead_s: float


def score(detected_s: Array, pressed_s: Array) -> Score:
    """Return the score of these detections against the key presses, both in seconds after each question."""
    hits = is_hit(detected_s, pressed_s)
    lead_s = float(np.mean((pressed_s - detected_s)[hits])) if hits.any() else np.nan
    return Score(float(hits.mean()), float(np.mean(~hits & (detected_s < pressed_s))), lead_s)


def best_fixed_time_s(pressed_s: Array) -> float:
    """Return the fixed time after a question that would have scored most hits; of several, the middle one."""
    times_s = np.arange(1, 81) * STEP_S
    hits = is_hit(times_s[:, None], pressed_s).sum(axis=1)
    best_s = times_s[hits == hits.max()]
    return float(best_s[len(best_s) // 2])


def fit(answers: Sequence[Answer], start: RuleSet) -> RuleSet:
    """Return `start` with up to three more rules, each the one that gains most hits, while one gains enough."""
    pressed_s = np.array([answer.pressed_s for answer in answers])
    values, near = _padded(answers)
    candidates = list(_candidates(values, near))
    table = np.array([rule.holds(values) for rule in candidates])
    found, holds = start, _holds(start.holds, answers)
    for _ in range(_MOST_RULES):
        hits = is_hit(first_run_s(table & holds, start.repeated), pressed_s).sum(axis=1)
        if hits.max() < is_hit(first_run_s(holds, start.repeated), pressed_s).sum() + _LEAST_GAIN:
            break
        found, holds = replace(found, rules=(*found.rules, candidates[hits.argmax()])), holds & table[hits.argmax()]
    lead_s = score(first_run_s(holds, start.repeated), pressed_s).lead_s
    return replace(found, lead_s=round(lead_s, 3)) if np.isfinite(lead_s) else found


def detections_s(rules: RuleSet, answers: Sequence[Answer]) -> Array:
    """Return the seconds after each question at which the rules fire, or infinity where they do not."""
    return first_run_s(_holds(rules.holds, answers), rules.repeated)


def held_out(answers: Sequence[Answer], rules: RuleSet, refit: bool = True) -> tuple[Score, Score]:
    """Return the rules' score and the fixed time's, each question judged by what was fitted on the others."""
    pressed_s, folds = np.array([answer.pressed_s for answer in answers]), min(_FOLDS, len(answers))
    by_rules, by_clock = np.zeros((2, len(answers)))
    for fold in range(folds):
        others = [answer for index, answer in enumerate(answers) if index % folds != fold]
        by_rules[fold::folds] = detections_s(fit(others, rules) if refit else rules, answers[fold::folds])
        by_clock[fold::folds] = best_fixed_time_s(np.array([answer.pressed_s for answer in others]))
    return score(by_rules, pressed_s), score(by_clock, pressed_s)


def _holds(test: Callable[[Array], Mask], answers: Sequence[Answer]) -> Mask:
    table = np.zeros((len(answers), max(len(answer.values) for answer in answers)), bool)
    for row, answer in zip(table, answers):
        row[: len(answer.values)] = test(answer.values)
    return table


def _padded(answers: Sequence[Answer]) -> tuple[Array, Mask]:
    """Return all answers' values in one array, NaN after each press, and which steps lie just before a press."""
    lengths = np.array([len(answer.values) for answer in answers])
    values = np.full((len(answers), lengths.max(), *answers[0].values.shape[1:]), np.nan)
    left = lengths[:, None] - np.arange(lengths.max())
    values[left > 0] = np.concatenate([answer.values for answer in answers])
    return values, (left > 0) & (left <= _NEAR_PRESS)


def _candidates(values: Array, near: Mask) -> Iterator[Rule]:
    """Yield rules with one-sided limits that most steps just before a press satisfy."""
    singles = [(band,) for band in range(len(BANDS_HZ))]
    shapes: list[tuple[Group, Sequence[tuple[int, ...]]]] = [
        ("A", singles),
        ("B", singles),
        ("C", BAND_PAIRS),
        ("D", BAND_PAIRS),
    ]
    for pair, feature in np.ndindex(values.shape[2], len(FEATURES)):
        for group, choices in shapes if np.isfinite(values[:, :, pair]).any() else ():
            for bands in choices:
                rule = Rule(group, pair, feature, bands, *OPEN_RANGE[group], steps=3 if group == "C" else 1)
                yield from _limited(rule, np.nan_to_num(rule.measure(values)[near]))


def _limited(rule: Rule, near: Array) -> Iterator[Rule]:
    low, lowish, highish, high = (round(float(value), 3) for value in np.percentile(near, [3, 12, 88, 97]))
    if rule.group == "D":
        yield from (replace(rule, high=lowish, sign=sign) for sign in (1, -1))
        return
    yield from (replace(rule, high=limit) for limit in (high, highish))
    if rule.group != "B":
        yield from (replace(rule, low=limit) for limit in (low, lowish))
