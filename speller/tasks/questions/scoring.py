"""Judges the selection-time detector on a recording's key presses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from speller.analysis.playback import Feed
from speller.decoding.selection_time.features import BAND, STEP_S, paired_channels
from speller.decoding.selection_time.fitting import Answer, held_out
from speller.decoding.selection_time.rules import RuleSet
from speller.storage.recording import Recording
from speller.tasks.questions.asking import QUESTION_S, features_until
from speller.textfiles import nearest
from stimuli.errors import SpellerError

LEAST_ANSWERS = 4


def answers_in(recording: Recording, stimulus: str = "square", response: str = "rt") -> list[Answer]:
    """Return each answer's features and the time of its key press.

    It reads our own question runs, or any file with events for a stimulus and for the key press that follows it.
    """
    channels = paired_channels(recording.montage.eeg)
    feed, answers = Feed(recording, BAND, channels), []
    for onset_s, pressed_s in _own_presses(recording) if recording.markers else _presses(recording, stimulus, response):
        feed.until(onset_s + pressed_s)
        if STEP_S < pressed_s <= QUESTION_S:
            answers.append(Answer(features_until(feed.buffer, channels, onset_s, pressed_s), pressed_s))
    return answers


def fitting_start(answers: Sequence[Answer], start: RuleSet) -> tuple[RuleSet, str]:
    """Return the rules to start fitting from, and a note if their timing had to be changed.

    In a task much faster than the paper's, its cut time and repeated period would let nothing through.
    """
    if len(answers) < LEAST_ANSWERS:
        raise SpellerError(f"There are {len(answers)} answers, and at least {LEAST_ANSWERS} are needed. Ask more.")
    usual_s = float(np.median([answer.pressed_s for answer in answers]))
    if usual_s > start.cut_s + start.repeated * STEP_S:
        return start, ""
    note = (
        f"Presses come {usual_s:.2f} s after the stimulus, so there is no cut time and rules need hold for one step. "
        "Any early detection is then a hit: this shows that the detector runs, not that it finds a decision."
    )
    return replace(start, cut_s=0.0, repeated=1), note


def scores(answers: Sequence[Answer], rules: RuleSet, refit: bool) -> dict[str, dict[str, float | None]]:
    """Return the held-out scores of the EEG rules and of the best fixed time, with None in place of NaN."""
    found = zip(("EEG rules", "Best fixed time"), held_out(answers, rules, refit))
    return {
        name: {key: None if np.isnan(value) else value for key, value in score._asdict().items()}
        for name, score in found
    }


def _own_presses(recording: Recording) -> list[tuple[float, float]]:
    asked = ((time_s, marker) for time_s, marker in recording.markers if marker["event"] == "question")
    return [(time_s, marker["pressed_s"]) for time_s, marker in asked if marker["pressed_s"]]


def _presses(recording: Recording, stimulus: str, response: str) -> list[tuple[float, float]]:
    labels = {label for _, label in recording.events}
    for name, option in ((stimulus, "--stimulus"), (response, "--response")):
        if name not in labels:
            raise SpellerError(
                f"{recording.path} has no event '{name}'; name one with {option}. {nearest(name, labels)}"
            )
    events = [event for event in recording.events if event[1] in (stimulus, response)]
    return [(a[0], b[0] - a[0]) for a, b in zip(events, events[1:]) if (a[1], b[1]) == (stimulus, response)]
