"""Finds the frequencies, electrodes and gaze time that suit one person (Lim 2011)."""

import random
from dataclasses import replace

from speller.decoding.model import Model
from speller.decoding.trial import Trial
from speller.loop.session import Session
from speller.paradigms.ssvep import ranking
from speller.paradigms.ssvep.harmonic import HarmonicDecoder
from speller.rig.run import Run, session_for, warn_first
from speller.storage import calibrations, disk, models
from speller.storage.profile import FrequencyPlan
from speller.tasks import cueing
from speller.tasks.screening.planner import Planner
from stimuli.errors import SpellerError
from stimuli.flicker import Code, FlickerPlan
from stimuli.plans import Plan

_GAZE_S = {False: 10.0, True: 4.0}  # by whether it is the short variant
_CHECKED_KEYS = {False: 15, True: 8}
_CHECK_S = 6.0


def screen(run: Run, planner: Planner, short: bool = False) -> str:
    """Try each candidate frequency, adopt a plan of the best, and return a message for the operator.

    Each trial is saved as it ends, so a screening that is stopped goes on where it was.
    """
    if run.rig.simulated and _is_real(planner):
        raise SpellerError("Simulated EEG would replace a real person's frequencies. Try it under another name.")
    montage, band = run.rig.source.montage, HarmonicDecoder.band
    path = planner.profile.folder / "screening" / f"{planner.keyboard.kind}{'-simulated' * run.rig.simulated}.npz"
    model = models.load_kept(path) or Model(band, montage.pick(()), len(montage.names))
    model = model.on(montage.match(model.channels, model.source_channels)[0])
    result = ""
    with session_for(run, "screening", band, model.channels) as session:
        warn_first(run)
        cueing.introduce(session, "Finding your frequencies", "One key flickers at a time. There are rests.")
        for trial in cueing.cued_trials(session, _candidate_cues(planner, model, _GAZE_S[short])):
            model = replace(model, trials=(*model.trials, trial))
            models.save(path, model, calibrations.describe(run.keyboard, run.rig.simulated))
        with planner.profile.editing() as facts:
            responses = zip(map(_frequency, model.trials), ranking.responses_db(model.trials).round(2).tolist())
            facts.responses[planner.keyboard.kind] = sorted(responses)
        result = _check_and_adopt(session, planner, planner.from_responses(), model, short)
        disk.remove(path)
    return result or f"Stopped after {len(model.trials)} frequencies. Run it again to go on from there."


def _is_real(planner: Planner) -> bool:
    return any(plan.note == "screened" for plan in planner.history) or calibrations.has_real_eeg(planner.profile)


def _frequency(trial: Trial) -> float:
    return float(trial.frequencies.max())


def _candidate_cues(planner: Planner, done: Model, gaze_s: float) -> list[tuple[int, Plan]]:
    layout, contrast = planner.keyboard.layout, planner.keyboard.settings.flicker.contrast
    width, height = layout.size
    centre = min(
        range(len(layout.cells)), key=lambda key: abs(complex(*layout.cells[key].centre) - complex(width, height) / 2)
    )
    left = sorted(set(planner.candidates) - set(map(_frequency, done.trials)) - set(planner.plan.banned))
    random.Random(len(left)).shuffle(left)  # so that tiredness is not taken for a weak frequency
    return [
        (centre, FlickerPlan(tuple(Code(hz * (key == centre)) for key in range(len(layout.cells))), gaze_s, contrast))
        for hz in left
    ]


def _check_and_adopt(session: Session, planner: Planner, plan: FrequencyPlan, like: Model, short: bool) -> str:
    """Choose the electrodes and gaze time, adopt the plan, and return a message.

    The check uses fresh trials with the whole new keyboard, which played no part in the ranking.
    """
    keyboard = planner.keyboard_with(plan.frequencies)
    keyboard.check(bool(planner.profile.facts.risky_allowed), session.rig.screen.refresh_hz, session.rig.source.rate_hz)
    flicker = FlickerPlan(keyboard.codes, _CHECK_S, keyboard.settings.flicker.contrast)
    targets = cueing.spread_targets(len(keyboard.codes), _CHECKED_KEYS[short], random.Random(0))
    held_out = replace(like, trials=tuple(cueing.cued_trials(session, [(key, flicker) for key in targets])))
    channels, plan.gaze_s, accuracy = ranking.electrodes_and_gaze(held_out)
    plan.channels = [] if channels == like.channels else list(channels)
    planner.adopt(plan, "screened, with simulated EEG" if session.rig.simulated else "screened")
    return (
        f"The new plan is in use, with {', '.join(plan.channels) or 'all electrodes'}. In a check of {len(targets)} "
        f"keys, {accuracy:.0%} were right after {plan.gaze_s:g} s. Calibrate again to make it faster."
    )
