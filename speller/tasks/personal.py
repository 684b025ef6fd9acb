"""Fits a run to its person: their frequencies, their calibration, and what was learned from them."""

from dataclasses import replace
from typing import NamedTuple

from speller.acquisition.channels import Montage
from speller.analysis.playback import calibration_from
from speller.decoding.model import Model
from speller.decoding.trial import Band, same_eeg
from speller.loop.keyboard import Keyboard
from speller.paradigms.registry import decoder_of
from speller.settings.files import load_keyboard
from speller.settings.schema import Settings
from speller.storage import calibrations, models
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from stimuli.errors import SpellerError

_GAZE_MARGIN = 1.5  # early stopping costs nothing, so a selection may run on beyond the usual gaze time


class Known(NamedTuple):
    """What is on file for a person and a keyboard."""

    calibration: Model | None = None
    history: Model | None = None
    notes: tuple[str, ...] = ()
    search_s: float | None = None


def personal_keyboard(settings: Settings, profile: Profile) -> Keyboard:
    """Return the settings' keyboard, with the frequencies, channels and gaze time of the person's plan.

    Frequencies written into the settings come before that plan.
    """
    keyboard = load_keyboard(settings)
    decoder_of(settings)  # refuse an unknown one before anything opens
    plan = profile.plan(keyboard.kind)
    if not plan or not keyboard.tunable or settings.model_dump()["flicker"]["frequencies"]:
        return keyboard
    changes: dict[str, object] = {"flicker.frequencies": plan.frequencies}
    if plan.channels and not settings.decoding.channels:
        changes["decoding.channels"] = plan.channels
    if plan.gaze_s and settings.decoding.stop == "posterior":
        changes["flicker.longest_s"] = max(settings.flicker.longest_s, _GAZE_MARGIN * plan.gaze_s)
    return load_keyboard(settings.changed(changes))


def known_of(profile: Profile, keyboard: Keyboard, simulated: bool) -> Known:
    """Load the person's calibration for this keyboard, and what was learned while they spelled on it.

    It refuses a run that cannot do without a calibration that is not there.
    """
    settings = keyboard.settings
    kind = decoder_of(settings)
    found, notes = calibrations.latest(profile, keyboard, simulated), list[str]()
    if found and found.is_stale(keyboard):
        found, notes = None, ["The calibration is stale: the frequencies have changed since. Calibrate again."]
    calibration = _in_band(profile, found, kind.band) if found else None
    require_calibration(
        keyboard,
        calibration is not None,
        f"Run `speller calibrate --user {profile.name!r}` with the same --config first.",
    )
    keys = calibration.trials[0].keys if calibration and calibration.trials else len(keyboard.layout.keys)
    if kind.needs_calibration and keyboard.fingerprint and keys < len(keyboard.layout.keys):
        notes.append("Help cannot be chosen with this decoder and calibration. Calibrate again.")
    path = calibrations.learned_path(profile, keyboard, simulated)
    history = models.load_kept(path) if settings.decoding.adapt else None
    search_s = about.search_s if history and (about := models.about_kept(path)) else None
    return Known(
        calibration, history if history and same_eeg(history.band, kind.band) else None, tuple(notes), search_s
    )


def require_calibration(keyboard: Keyboard, calibrated: bool, remedy: str) -> None:
    """Raise `SpellerError`, with the reason and `remedy`, if the keyboard needs a calibration and has none."""
    if (reason := keyboard.why_calibrate(decoder_of(keyboard.settings))) and not calibrated:
        raise SpellerError(f"{reason} {remedy}")


def on_montage(known: Known, settings: Settings, montage: Montage) -> tuple[Model, Model, list[str]]:
    """Return the calibration and the history on today's channels, and what differs. Either model may be empty."""
    notes, calibration, history = list(known.notes), known.calibration, known.history
    if calibration:
        channels, differences = montage.match(calibration.channels, calibration.source_channels)
        notes += differences
    else:
        channels = montage.pick(settings.decoding.channels)
    empty = Model(decoder_of(settings).band, channels, len(montage.names))
    if history and not _fits(history, montage, channels):
        history, notes = None, [*notes, "What was learned on other electrodes is not used, and will be replaced."]
    return _placed(calibration or empty, empty), _placed(history or empty, empty), notes


def _placed(model: Model, like: Model) -> Model:
    """Return the model on the channels and in the band of `like`.

    It is rounded as a recording stores it, so that evaluating the recording decides exactly as the run did.
    """
    return models.from_bytes(
        models.to_bytes(replace(model.on(like.channels), band=like.band, source_channels=like.source_channels))
    )


def _fits(history: Model, montage: Montage, channels: tuple[str, ...]) -> bool:
    try:
        montage.match(history.channels, history.source_channels)
    except SpellerError:
        return False
    return len(set(channels) - set(history.channels)) <= len(channels) // 4


def _in_band(profile: Profile, found: calibrations.Calibration, band: Band) -> Model | None:
    """Return a calibration's trials in this band, or None if they cannot be had.

    Another decoder than the one that was calibrated needs the trials cut afresh from the recording.
    """
    model = models.load_kept(found.path)
    if model is None or same_eeg(model.band, band):
        return model
    path = next((path for path in profile.recordings() if path.name == found.about.recording), None)
    return calibration_from(open_recording(path), band, model.channels) if path else None
