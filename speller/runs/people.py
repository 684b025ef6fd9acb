"""Fits a run to its person: their frequencies, their calibration, and what was learned from them."""

from dataclasses import replace
from typing import NamedTuple

from speller.acquisition.channels import Montage
from speller.decoding.model import Model
from speller.decoding.registry import decoder_class
from speller.decoding.trial import Band, same_eeg
from speller.session.playback import calibration_from
from speller.settings.keyboard import Keyboard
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
    """Frequencies written into the settings come before the person's plan."""
    keyboard = Keyboard.of(settings)
    decoder_class(settings.paradigm, settings.decoding.decoder)  # refuse an unknown one before anything opens
    plan = profile.plan(keyboard.kind)
    if not plan or not settings.flicker.personal or settings.flicker.frequencies:
        return keyboard
    changes: dict[str, object] = {"flicker.frequencies": plan.frequencies}
    if plan.channels and not settings.decoding.channels:
        changes["decoding.channels"] = plan.channels
    if plan.gaze_s and settings.decoding.stop == "posterior":
        changes["flicker.longest_s"] = max(settings.flicker.longest_s, _GAZE_MARGIN * plan.gaze_s)
    return Keyboard.of(settings.changed(changes))


def known_of(profile: Profile, keyboard: Keyboard, simulated: bool) -> Known:
    """Refuses a run that cannot do without a calibration that is not there."""
    settings = keyboard.settings
    kind = decoder_class(settings.paradigm, settings.decoding.decoder)
    found, notes = calibrations.latest(profile, keyboard, simulated), list[str]()
    if found and found.is_stale(keyboard):
        found, notes = None, ["The calibration is stale: the frequencies have changed since. Calibrate again."]
    calibration = _in_band(profile, found, kind.band) if found else None
    require_calibration(
        keyboard,
        calibration is not None,
        f"Run `speller calibrate --user {profile.name!r}` with the same --config first.",
    )
    path = calibrations.learned_path(profile, keyboard, simulated)
    history = models.load(path) if path.exists() and settings.decoding.adapt else None
    search_s = models.about(path).search_s if history else None
    return Known(
        calibration, history if history and same_eeg(history.band, kind.band) else None, tuple(notes), search_s
    )


def require_calibration(keyboard: Keyboard, calibrated: bool, remedy: str) -> None:
    decoding = keyboard.settings.decoding
    kind = decoder_class(keyboard.settings.paradigm, decoding.decoder)
    if keyboard.shares_frequencies and not kind.learns_phases:
        raise SpellerError(f"'{decoding.decoder}' cannot part keys of one frequency. Use the default decoder.")
    if not calibrated and keyboard.shares_frequencies:
        raise SpellerError(f"Keys that share a frequency can be told apart only after a calibration. {remedy}")
    if not calibrated and kind.needs_calibration:
        raise SpellerError(f"The decoder '{decoding.decoder}' needs a calibration with this keyboard. {remedy}")


def on_montage(known: Known, settings: Settings, montage: Montage) -> tuple[Model, Model, list[str]]:
    """The calibration and the history on today's channels, and what differs. Either model may be empty."""
    notes, calibration, history = list(known.notes), known.calibration, known.history
    if calibration:
        channels, differences = montage.match(calibration.channels, calibration.source_channels)
        notes += differences
    else:
        channels = montage.pick(settings.decoding.channels)
    empty = Model(decoder_class(settings.paradigm, settings.decoding.decoder).band, channels, len(montage.names))
    if history and not _fits(history, montage, channels):
        history, notes = None, [*notes, "What was learned on other electrodes is not used, and will be replaced."]
    return _placed(calibration or empty, empty), _placed(history or empty, empty), notes


def _placed(model: Model, like: Model) -> Model:
    """Rounded as a recording stores it, so that evaluating the recording decides exactly as the run did."""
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
    """Another decoder than the one that was calibrated needs the trials cut afresh from the recording."""
    model = models.load(found.path)
    if same_eeg(model.band, band):
        return model
    path = next((path for path in profile.recordings() if path.name == found.about.recording), None)
    return calibration_from(open_recording(path), band, model.channels) if path else None
