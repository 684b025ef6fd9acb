"""One participant's figures in one condition. It runs in a worker process."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from speller.analysis import evaluation, measures
from speller.analysis.playback import calibration_from
from speller.analysis.review import Review, error_offsets
from speller.decoding.selection_time.rules import RuleSet
from speller.decoding.trial import Trial
from speller.paradigms.interface import Curves
from speller.paradigms.registry import decoder_of
from speller.paradigms.ssvep.ranking import subsets
from speller.settings.schema import Settings
from speller.storage.opening import open_recording
from speller.storage.recording import Recording
from speller.tasks.questions import scoring
from speller.tasks.studies.design import Analysis, Condition, Resampling
from speller.tasks.studies.progress import Step
from stimuli.errors import SpellerError

Values = dict[str, float]


@dataclass
class Measured:
    """One participant's measures in one condition, with their response curves and errors where there are any."""

    values: dict[str, Values] = field(default_factory=dict)  # by the name of the analysis
    curves: Curves | None = None
    offsets: Counter[tuple[int, int]] = field(default_factory=Counter)
    near_errors: tuple[int, int] = (0, 0)  # and other errors


def measure(folder: Path, condition: Condition, step: Step, analyses: Sequence[Analysis]) -> Measured:
    """Work out one participant's measures in one condition, from their recordings in `folder`."""
    recordings = []
    for name in step.recordings:
        with suppress(SpellerError):  # a sitting that ended before its first sample
            recordings.append(open_recording(folder / name))
    if not recordings:
        raise SpellerError(f"The recordings of '{condition.name}' are gone from {folder}. Restore them.")
    if condition.task == "questions":
        found = _questions(recordings)
    elif condition.task == "scanning":
        scanned = [marker for each in recordings for _, marker in each.markers if marker["event"] == "scanned"]
        found = Measured(
            {"": {"seconds_a_letter": sum(m["seconds"] for m in scanned) / sum(len(m["text"]) for m in scanned)}}
        )
    else:
        train = open_recording(folder / step.calibration) if step.calibration else None
        found = _selections([each for each in recordings if each.selections], train, analyses)
    for values in found.values.values():
        values |= {"rating": step.rating} if step.rating else {}
    return found


def _questions(recordings: Sequence[Recording]) -> Measured:
    answers = [answer for recording in recordings for answer in scoring.answers_in(recording)]
    scores = scoring.scores(answers, scoring.fitting_start(answers, RuleSet())[0], refit=True)
    return Measured(
        {
            name: {key: np.nan if value is None else value for key, value in score.items()}
            for name, score in scores.items()
        }
    )


def _selections(recordings: Sequence[Recording], train: Recording | None, analyses: Sequence[Analysis]) -> Measured:
    found, first = Measured(), Review(recordings[0])
    results: list[evaluation.Result] = []
    for analysis in [Analysis()] if first.was_decided else analyses:
        settings = first.settings.changed(analysis.set)
        if analysis.resample:
            found.values[analysis.name] = {"accuracy": _resampled(recordings, settings, analysis.resample)}
            continue
        choices = subsets(recordings[0].montage.eeg) if analysis.best_electrodes else []
        tried = [
            _results(recordings, train, each)
            for each in [settings.changed({"decoding.channels": c}) for c in choices] or [settings]
        ]
        results = max(tried, key=lambda each: sum(result.key == result.target for result in each))
        summary = evaluation.summarise(results, len(first.recording.keys), settings.pause_s)
        found.values[analysis.name] = {"accuracy": summary["accuracy"], **_as_published(summary, settings, first)}
    _add_responses(found, recordings, results)
    return found


def _as_published(summary: dict[str, float], settings: Settings, review: Review) -> Values:
    """Return the seconds and rates as published. The papers count the time of stimulation alone, without the pause."""
    recording = review.recording
    seconds = recording.paradigm.published_s(recording.selections[0].stimuli, settings) or summary["seconds"]
    rates = measures.rates(len(review.recording.keys), summary["accuracy"], seconds)
    return {"seconds": seconds} | {name: value for name, value in rates.items() if name != "net_keys_per_min"}


def _results(recordings: Sequence[Recording], train: Recording | None, settings: Settings) -> list[evaluation.Result]:
    return [
        result
        for each in recordings
        for result in evaluation.as_recorded(each) or evaluation.decode(each, train, settings)
    ]


def _add_responses(found: Measured, recordings: Sequence[Recording], results: Sequence[evaluation.Result]) -> None:
    reviews, keys = [Review(recording) for recording in recordings], recordings[0].keys
    model = replace(reviews[0].responses, trials=tuple(trial for each in reviews for trial in each.responses.trials))
    selections = zip((each for recording in recordings for each in recording.selections), results)
    errors = [
        (each.stimuli, each.target or 0, keys.index(got.key))
        for each, got in selections
        if got.key not in (None, got.target)
    ]
    if figures := recordings[0].paradigm.study_figures(model, errors):
        found.curves, found.near_errors = figures.curves, figures.near_errors
        found.offsets = error_offsets(results, reviews[0].layout)
        for values in found.values.values():
            values |= figures.values


def _resampled(recordings: Sequence[Recording], settings: Settings, plan: Resampling) -> float:
    """Return the mean accuracy over many draws of some rounds of every selection to train on, and others to test on."""
    kind, rng = decoder_of(settings), np.random.default_rng(0)
    trials = [t for each in recordings for t in calibration_from(each, kind.band, settings.decoding.channels).trials]
    rounds = min(map(recordings[0].paradigm.rounds, trials))
    if rounds < plan.train + plan.test:
        raise SpellerError(
            f"Resampling needs {plan.train + plan.test} rounds of flashes, and there are {rounds}. Lower it."
        )
    right = 0
    for _ in range(plan.times):
        decoder, orders = kind(), [rng.permutation(rounds) for _ in trials]
        decoder.fit([_rounds(trial, order[: plan.train], rounds) for trial, order in zip(trials, orders)])
        for trial, order in zip(trials, orders):
            right += (
                decoder.scores(replace(_rounds(trial, order[-plan.test :], rounds), target=None)).argmax()
                == trial.target
            )
    return float(right / plan.times / len(trials))


def _rounds(trial: Trial, chosen: np.ndarray, rounds: int) -> Trial:
    kept = np.isin(np.arange(len(trial.lit)) * rounds // len(trial.lit), chosen)
    return replace(trial, onsets_s=trial.onsets_s[kept], lit=trial.lit[kept])
