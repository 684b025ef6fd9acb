"""The demo: the whole live path, with a simulated participant in place of a person."""

from typing import Any

from speller.home import DEMO_PERSON
from speller.loop.connections import Rig
from speller.paradigms.registry import decoder_of
from speller.rig.devices import simulated_rig
from speller.rig.run import Run
from speller.settings.files import load_keyboard
from speller.settings.schema import Settings
from speller.simulation.participant import Traits
from speller.storage.profile import Profile
from speller.tasks.calibrate.calibration import simulated_calibration
from speller.tasks.personal import Known, require_calibration
from speller.tasks.spell.writer import Writer, copies_of, spell


def demo(settings: Settings, text: str | None, traits: Traits, skip_warning: bool) -> dict[str, Any]:
    """Let the simulated participant copy `text`, or without it follow the mouse, and return the run's summary.

    Its recordings go to a profile of their own. It learns nothing, so every demo starts alike.
    """
    keyboard = load_keyboard(settings)
    copies = copies_of([] if text is None else [text], keyboard)
    kind = decoder_of(settings)
    profile, prepared = Profile.open(DEMO_PERSON, create=True), list[tuple[Writer, Known]]()

    def prepare() -> None:
        calibrated = len(keyboard.layout.keys) > 3 or bool(keyboard.why_calibrate(kind))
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
    """Make the simulated participant look where the mouse points, and say so on the screen."""
    rig.screen.on_point = rig.stand_in.look
    rig.pointer = True
    rig.badge += ": it looks where the mouse points"


def summary(run: Run, writer: Writer) -> dict[str, Any]:
    """Return a spelling run's text, selections, frame counts and recording, ready for JSON."""
    fields = ("key", "name", "target", "confidence", "seconds")
    return {
        "typed": writer.text,
        "selections": [{name: decision[name] for name in fields} for decision in writer.decisions],
        "frames": run.rig.screen.frames,
        "late_frames": run.rig.screen.late_frames,
        "recording": run.recording and str(run.recording),
    }
