"""Free spelling by a simulated person, through the real session, in simulated time. Nothing is stored."""

import random
from dataclasses import replace
from importlib.resources import files
from typing import Any

from speller.language.copying import Copy
from speller.loop.keyboard import Keyboard
from speller.rig.run import Run
from speller.settings.files import load_wording
from speller.simulation.answerer import Answerer, answers_in
from speller.simulation.eyes import RECOVERY_S, Eyes
from speller.simulation.participant import MIDDLING, Participant
from speller.simulation.resting import Resting
from speller.simulation.simulated_time import LEAD_IN_S, START_S
from speller.simulation.subject_model import SubjectModel
from speller.simulation.surrogate import Surrogate
from speller.simulation.typist import SpellingTask, Typist
from speller.storage.recording import Recording
from speller.tasks.calibrate.calibration import calibration_trials
from speller.tasks.cueing import INTRODUCTION_S
from speller.tasks.personal import Known, require_calibration
from speller.tasks.spell.writer import Writer, spell
from stimuli.errors import SpellerError

_CHARACTERS_PER_S = 2.0  # more than anybody types, so that the sentences last


def simulate(
    keyboard: Keyboard,
    subject_model: SubjectModel | None,
    task: SpellingTask,
    calibrated: bool,
    recovery_s: float = RECOVERY_S,
) -> dict[str, Any]:
    """Let a simulated person do the task, after a calibration if asked, and return the run's figures.

    The person is the surrogate of the subject model, or without one the built-in participant.
    """
    answers, seed = answers_in(task.text, keyboard.layout), task.seed
    _check(keyboard, subject_model, "" if answers else task.text, calibrated)
    if subject_model:
        plan = keyboard.plan(random.Random(0))
        subject_model = replace(
            subject_model, kernels=subject_model.paradigm.responder.facing(plan, subject_model.kernels)
        )
    subject = (
        Surrogate(subject_model, START_S, seed) if subject_model else Participant(replace(MIDDLING, seed=seed), START_S)
    )
    subject.eyes = Eyes(keyboard.layout, recovery_s)
    typist = Answerer(subject, task, answers) if answers else Typist(subject, task)
    run, began_s = Run(typist.rig(), keyboard, warned=True, allow_risky=True), typist.now_s
    calibration = calibration_trials(run) if calibrated else None
    calibration_s = round(typist.now_s - began_s - INTRODUCTION_S, 1) if calibrated else None
    return _spelled(run, typist, Known(calibration)) | {"calibration_s": calibration_s}


def simulate_rest(keyboard: Keyboard, recording: Recording, most_s: float) -> dict[str, Any]:
    """Spell freely and uncalibrated on a recording of somebody at rest. Every key is a false one."""
    require_calibration(keyboard, False, "Choose another --config.")
    subject = Resting(recording, START_S)
    if subject.seconds < 2 * LEAD_IN_S:
        raise SpellerError(f"{recording.path} lasts only {subject.seconds:.0f} s. Use a minute of rest or more.")
    typist = Typist(subject, SpellingTask("", min(most_s, subject.seconds - LEAD_IN_S)))
    return _spelled(Run(typist.rig(), keyboard, warned=True, allow_risky=True), typist, Known())


def _spelled(run: Run, typist: Typist, known: Known) -> dict[str, Any]:
    typist.begin_spelling()
    spell(run, writer := Writer(run.keyboard), known)
    model = run.keyboard.settings.prediction.model if writer.predictor and writer.predictor.model else None
    return typist.summary() | {"calibration_s": None, "language_model": model}


def some_sentences(keyboard: Keyboard, seconds: float, seed: int) -> str:
    """Return everyday sentences in the keyboard's language, drawn at random: enough for that long, up to a limit."""
    language = keyboard.settings.language
    english = (files("configs") / "sentences.txt").read_text("utf-8").splitlines()
    lines = [line for line in english if line[:1] != "#"] if language == "en" else load_wording(language).phrases
    text, rng = "", random.Random(seed)
    while len(text) < min(1500, _CHARACTERS_PER_S * seconds):
        text += "".join(f"{line}. " for line in rng.sample(lines, 4))
    return text


def _check(keyboard: Keyboard, subject_model: SubjectModel | None, text: str, calibrated: bool) -> None:
    settings = keyboard.settings
    if subject_model and subject_model.paradigm.name != settings.paradigm:
        raise SpellerError(
            f"The recordings are {subject_model.paradigm.name}, the settings {settings.paradigm}. "
            "Choose another --config."
        )
    if text and "BACKSPACE" not in keyboard.layout.keys:
        raise SpellerError(
            "This keyboard cannot erase, so nobody can spell on it. Give --text 'yes no', or another --config."
        )
    if text:  # a copy refuses what cannot be spelled
        Copy(" ".join(sorted(set(text))), keyboard.layout, load_wording(settings.language))
    require_calibration(keyboard, calibrated, "Add --calibrated.")
