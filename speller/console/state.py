"""What the operator has chosen so far, and what each step still lacks."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from speller.acquisition.amplifiers import PLAYBACK, SYNTHETIC
from speller.acquisition.inputs import Input
from speller.feedback.chosen_voice import Manner
from speller.guardian.guardian import settings_among
from speller.guardian.link import GuardianLink
from speller.home import DEFAULT_PRESET
from speller.loop.keyboard import Keyboard
from speller.settings.files import load_settings
from speller.settings.schema import Calling, Settings, Speech, Switch
from speller.storage import calibrations
from speller.storage.profile import Profile
from speller.tasks.personal import personal_keyboard, require_calibration
from stimuli.errors import SpellerError

SIMULATED = "--simulated"
_ALSO_UNDER_OPTIONS = {"window.colours", "flicker.texture", "prediction.listen"}


@dataclass
class State:
    """The person, signal and settings that the operator has chosen. All pages share one instance."""

    guard: GuardianLink
    profile: Profile | None = None
    signal: str = ""  # the option that names the EEG to a run, such as --stream=NAME
    choices: dict[str, str] = field(default_factory=dict)  # `config`, and settings by their dotted names
    recording: Path | None = None  # the latest
    busy: bool = False  # a run is going on
    screens: int = 1

    @property
    def eeg(self) -> Input | None:
        """The chosen stream or amplifier, or None for the simulated participant or if nothing is chosen yet."""
        kind, _, name = self.signal.partition("=")
        return Input.of(name if kind == "--stream" else None, name if kind == "--amplifier" else None) if name else None

    @property
    def simulated(self) -> bool:
        """Whether the signal is not live EEG: the simulated participant, a synthetic amplifier or a playback."""
        return self.signal.startswith((SIMULATED, f"--amplifier={SYNTHETIC}", f"--amplifier={PLAYBACK}"))

    @property
    def config(self) -> str:
        """The name of the chosen preset, or the path of the chosen file."""
        return self.choices.get("config", DEFAULT_PRESET)

    @property
    def changes(self) -> list[str]:
        """The changes to the preset, as NAME=VALUE. They send the stimuli to another monitor where there is one."""
        chosen = [f"{name}={value}" for name, value in self.choices.items() if name != "config" and value]
        beside = ["window.fullscreen=false", "window.size=[960,540]"] if self.simulated else []
        return (["window.screen=-1"] if self.screens > 1 else beside) + chosen

    @property
    def settings(self) -> Settings:
        """The chosen preset with its changes, loaded afresh."""
        return load_settings(self.config, self.changes)

    @property
    def contacts(self) -> tuple[Switch, Calling]:
        """The person's switch and phones. They are known even where the rest of the set-up no longer loads."""
        try:
            return self.settings.switch, self.settings.call
        except SpellerError:
            return settings_among(self.choices)

    @property
    def language(self) -> str:
        """The person's language. It too is known where the rest of the set-up no longer loads."""
        try:
            return self.settings.language
        except SpellerError:
            return self.choices.get("language", "en")

    @property
    def manner(self) -> Manner:
        """The person's voice, with its rate and volume."""
        own, speech = self.person.facts.preferences, Speech()
        with suppress(SpellerError):
            speech = self.settings.speech
        return Manner(own.voice or speech.voice, own.rate or Manner().rate, own.volume or speech.volume)

    @property
    def keyboard(self) -> Keyboard:
        """The keyboard of these settings, fitted to the chosen person."""
        return personal_keyboard(self.settings, self.person)

    @property
    def person(self) -> Profile:
        """The chosen person's profile. It raises `SpellerError` if nobody is chosen."""
        if self.profile is None:
            raise SpellerError("Choose or add a person first.")
        return self.profile

    def choose_person(self, profile: Profile | None) -> None:
        """Switch to a person, or to nobody, and take up their stored choices and signal."""
        self.profile, self.recording = profile, None
        self.reread()
        self.signal = profile.facts.signal if profile else ""

    def reread(self) -> None:
        """Read the person's choices again from their profile, which a run may have changed."""
        self.choices = self.profile.facts.choices if self.profile else {}

    def remember_signal(self) -> None:
        """Make the signal the person's own. A simulation is not remembered, so that tomorrow never starts with one."""
        if self.signal not in ("", self.person.facts.signal) and not self.simulated:
            with suppress(OSError, SpellerError), self.person.editing() as facts:  # a full disk stops no run
                facts.signal = self.signal

    def choose(self, choices: dict[str, str]) -> None:
        """Add these choices to the earlier ones, and save them. An empty value takes a choice back."""
        with self.person.editing() as facts:
            facts.choices = self.choices = {name: value for name, value in (facts.choices | choices).items() if value}
            for name in choices.keys() & _ALSO_UNDER_OPTIONS:  # the later choice holds, whoever made it
                setattr(facts.preferences, name.partition(".")[2], None)

    def arguments(self, only: Collection[str] | None = None) -> list[str]:
        """Return a run's options. With `only`, pass on just those settings, for a run that chooses its own keyboards.

        The phones are left out: they are the guardian's, and anybody on the computer can read a command line.
        """
        others = ("call.", "call=", *(f"{name}=" for name in self.choices if only is not None and name not in only))
        changes = [f"--set={change}" for change in self.changes if not change.startswith(others)]
        config = [f"--config={self.config}"] * (only is None)
        return [f"--user={self.person.name}", *config, self.signal, *changes, "--from-console"]

    def calibration(self) -> calibrations.Calibration | None:
        """Return the person's latest calibration for this keyboard and kind of signal, if there is one."""
        return calibrations.latest(self.person, self.keyboard, self.simulated)

    def lacks_person(self) -> str:
        """Return what to do if no person is chosen, or else ""."""
        return "" if self.profile else "Choose a person"

    def lacks_signal(self) -> str:
        """Return what to do first if the person or the signal is missing, or else ""."""
        return self.lacks_person() or ("" if self.signal else "Choose a signal")

    def lacks_keyboard(self) -> str:
        """Return what to do first if the person, the signal or a usable keyboard is missing, or else ""."""
        if lacking := self.lacks_signal():
            return lacking
        try:
            self.keyboard.check(bool(self.person.facts.risky_allowed))
        except SpellerError:
            return "Mend the set-up"
        return ""

    def lacks_calibration(self) -> str:
        """Return what to do first before spelling can start, up to a calibration that is needed, or else ""."""
        if lacking := self.lacks_keyboard():
            return lacking
        try:
            found = self.calibration()
            require_calibration(self.keyboard, bool(found and not found.is_stale(self.keyboard)), "")
        except SpellerError:
            return "Calibrate first"
        return ""

    def lacks_recording(self) -> str:
        """Return why there is no recording to review, or "" if there is one."""
        return self.lacks_person() or ("" if self.person.recordings() else "No recording yet")
