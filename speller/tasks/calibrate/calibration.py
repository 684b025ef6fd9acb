"""A calibration, from the instruction to the verdict."""

import math
import random
from collections.abc import Sequence

from speller.decoding.likelihood import LikelihoodDecoder
from speller.decoding.model import Model
from speller.decoding.trial import Trial
from speller.loop.keyboard import Keyboard
from speller.paradigms.registry import decoder_of
from speller.rig.run import Run, session_for, warn_first
from speller.settings.files import load_wording
from speller.simulation.participant import Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage import calibrations
from speller.storage.profile import Profile
from speller.tasks import cueing
from speller.tasks.calibrate.sufficiency import Sufficiency
from speller.tasks.calibrate.verdict import Verdict, judge
from stimuli.errors import SpellerError
from stimuli.stage import Scene

_LEAST_TRIALS = 4
_LAG_S = 3.0  # of a trial behind its plan: the last response, and a spoken cue
_DETAIL = "Each key to attend to is named first. Nothing is typed yet."


def calibrate(run: Run, practice: bool = False, within_s: float = math.inf) -> Verdict:
    """Run a calibration, save it to the run's profile if there is one, and return the verdict.

    What was done before an early end is kept, where it is enough to learn from.
    """
    settings, model = run.keyboard.settings, calibration_trials(run, practice, within_s)
    planned = settings.calibration.planned
    least = max(_LEAST_TRIALS, planned // 2) if settings.calibration.selections else _LEAST_TRIALS
    if run.stopped and len(model.trials) < min(planned, least):
        return Verdict(f"Ended after {len(model.trials)} of {planned} keys, too few. Earlier calibrations stand.")
    decoder_of(settings)().fit(model.trials)  # it may refuse them
    run.rig.stage.show(Scene(title=load_wording(settings.language).told("Thank you")))
    verdict = judge(model.trials, settings, run.rig.screen.late_frames / max(1, run.rig.screen.frames))
    return _keep(run, run.profile, model, verdict) if run.profile else verdict


def _keep(run: Run, profile: Profile, model: Model, verdict: Verdict) -> Verdict:
    keyboard, simulated = run.keyboard, run.rig.simulated
    about = calibrations.describe(keyboard, simulated, run.recording.name if run.recording else "", verdict.text)
    about.poor = verdict.poor
    try:
        calibrations.add(profile, model, about)
    except OSError as error:
        raise SpellerError(f"The calibration cannot be saved: {error.strerror}. Free some space.") from error
    in_use = calibrations.latest(profile, keyboard, simulated)
    if in_use and in_use.about != about:
        return verdict._replace(text=f"{verdict.text} The better calibration of {in_use.about.made[:10]} stays in use.")
    return verdict


def calibration_trials(run: Run, practice: bool = False, within_s: float = math.inf) -> Model:
    """Cue keys from all over the keyboard, and return the labelled trials.

    Unless their number is set, they end once there are enough, or `within_s` is used up. A decoder that needs every key
    gets them all.
    """
    settings = run.keyboard.settings
    rng = random.Random(None if run.rig.real_time else 0)
    targets = cueing.spread_targets(len(run.keyboard.layout.keys), settings.calibration.planned, rng)
    kind = decoder_of(settings)
    may_stop = settings.calibration.selections is None and issubclass(kind, LikelihoodDecoder)
    start_s = run.rig.now() - run.keyboard.calibration_s / len(targets) - _LAG_S
    enough = Sufficiency(kind(), lambda: (run.rig.now() - start_s) / within_s) if may_stop else None
    return cued_run(run, "calibration", targets, practice, enough)


def cued_run(
    run: Run, task: str, targets: Sequence[int], practice: bool = False, enough: Sufficiency | None = None
) -> Model:
    """Have the person attend to each target in turn, with no feedback, and return the labelled trials."""
    settings, montage = run.keyboard.settings, run.rig.source.montage
    band = decoder_of(settings).band
    channels, trials = montage.pick(settings.decoding.channels), list[Trial]()
    rng = random.Random(None if run.rig.real_time else len(targets))
    with session_for(run, task, band, channels) as session:
        warn_first(run)
        cueing.introduce(session, "Calibration" if task == "calibration" else "Test", _DETAIL, practice)
        cues = [(key, run.keyboard.plan_cued(key, rng)) for key in targets]
        for trial in cueing.cued_trials(session, cues, at_most=enough is not None):
            trials.append(trial)
            if run.remote:
                cueing.watch_response(session, trials)
            if enough and enough.reached(trials):
                session.watch({"event": "progress", "done": len(trials), "total": len(trials), "left_s": 0})
                break
    return Model(band, channels, len(montage.names), tuple(trials))


def simulated_calibration(keyboard: Keyboard, traits: Traits) -> Model:
    """Return the built-in participant's calibration. It runs in simulated time, so it takes a second or two."""
    return calibration_trials(Run(SimulatedWorld(traits).rig(), keyboard, warned=True))
