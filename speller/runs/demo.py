"""The demo: the whole live path, with a simulated participant in place of a person."""

from typing import Any

from speller.decoding.registry import decoder_class
from speller.runs.calibrate import simulated_calibration
from speller.runs.people import Known, require_calibration
from speller.runs.rigs import simulated_rig
from speller.runs.sessions import Run
from speller.runs.spell import Writer, copies_of, spell
from speller.session.rig import Rig
from speller.settings.keyboard import Keyboard
from speller.settings.schema import Settings
from speller.simulation.participant import Traits
from speller.storage.profile import Profile

DEMO_PERSON = "Demo"


def demo(settings: Settings, text: str | None, traits: Traits, skip_warning: bool) -> dict[str, Any]:
    """Its recordings go to a profile of their own. It learns nothing, so every demo starts alike."""
    keyboard = Keyboard.of(settings)
    copies = copies_of([] if text is None else [text], keyboard)
    kind = decoder_class(settings.paradigm, settings.decoding.decoder)
    profile, prepared = Profile.open(DEMO_PERSON, create=True), list[tuple[Writer, Known]]()

    def prepare() -> None:
        calibrated = len(keyboard.layout.keys) > 2 or kind.needs_calibration or keyboard.shares_frequencies
        calibration = simulated_calibration(keyboard, traits) if calibrated else None
        require_calibration(keyboard, calibrated, "Choose another --config.")
        prepared.append((Writer(keyboard, copies, greets=False), Known(calibration)))

    with simulated_rig(keyboard, traits, meanwhile=prepare) as rig:
        if text is None:
            follow_pointer(rig)
        run = Run(rig, keyboard, profile, warned=skip_warning)
        spell(run, *prepared[0])
    return summary(run, prepared[0][0])


def follow_pointer(rig: Rig) -> None:
    rig.screen.on_point = rig.stand_in.look
    rig.badge += ": it looks where the mouse points"


def summary(run: Run, writer: Writer) -> dict[str, Any]:
    fields = ("key", "name", "target", "confidence", "seconds")
    return {
        "typed": writer.text,
        "selections": [{name: decision[name] for name in fields} for decision in writer.decisions],
        "frames": run.rig.screen.frames,
        "late_frames": run.rig.screen.late_frames,
        "recording": run.recording and str(run.recording),
    }
