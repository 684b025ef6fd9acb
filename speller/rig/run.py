"""Puts a session together on an open rig: its buffer, recording, marker stream, speech and stop key."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pathlib import Path
from queue import Empty

from speller.acquisition.buffer import EegBuffer
from speller.acquisition.publishing import publisher
from speller.decoding.model import Model
from speller.decoding.trial import Array, Band
from speller.feedback import hotkeys
from speller.feedback.chosen_voice import ChosenVoice
from speller.guardian.awake import MAY_SLEEP, staying_awake
from speller.guardian.guardian import Guardian, introduce, settings_among
from speller.guardian.status import Guard
from speller.guardian.watch import Watch
from speller.loop.connections import Rig
from speller.loop.keyboard import Keyboard
from speller.loop.session import Session, Stopped
from speller.loop.showing import Marker
from speller.paradigms.registry import paradigm_of
from speller.rig.cap import listen_to_cap
from speller.rig.remote import Remote, press_from_outside
from speller.settings.files import load_wording
from speller.settings.schema import Calling
from speller.storage import daily_recordings, days, disk, models
from speller.storage.profile import RECORDINGS, Profile
from speller.storage.recorder import Recorder
from stimuli import safety
from stimuli.errors import SpellerError
from stimuli.stage import Scene, Stage


@dataclass
class Run:
    """A person's use of one keyboard on an open rig. `recording`, `stopped` and `notes` are filled in as it goes."""

    rig: Rig
    keyboard: Keyboard
    profile: Profile | None = None  # None: nothing is recorded
    remote: Remote | None = None
    warned: bool = False  # whether the seizure warning may be skipped
    allow_risky: bool = False
    private: bool = False
    daily: bool = False  # whether its recording counts against the limit of daily use
    recording: Path | None = None
    on_recording: Callable[[str], None] | None = None  # is given its file name as it begins
    stopped: bool = False
    publishing: bool = False
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, rig: Rig, keyboard: Keyboard, profile: Profile, remote: Remote | None = None) -> "Run":
        """Return a person's run, with what their profile says of the seizure warning and of risky frequencies."""
        facts = profile.facts
        nobody_looks = not rig.real_time
        return cls(rig, keyboard, profile, remote, bool(facts.warned) or nobody_looks, bool(facts.risky_allowed))

    def make_private(self) -> None:
        """Turn off this run's recording, and say on the screen that nothing is kept."""
        self.private, self.rig.badge = True, f"Private: nothing is kept.\n{self.rig.badge}".strip()

    def note(self, *notes: str) -> None:
        """Tell the operator each note, unless it has been told already."""
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
                if self.remote:
                    self.remote.send({"event": "note", "text": note})
                elif self.rig.real_time:
                    print(note, file=sys.stderr)


@contextmanager
def session_for(
    run: Run, task: str, band: Band, channels: tuple[str, ...], start: Mapping[str, Model] | None = None
) -> Iterator[Session]:
    """Yield a session that is wired to the run's EEG, recording and guardian, and mark its start and end.

    `start` holds the models that the run begins with. Escape or Ctrl-C ends the block quietly.
    """
    rig, keyboard = run.rig, run.keyboard
    warnings = keyboard.check(run.allow_risky, rig.screen.refresh_hz, rig.source.rate_hz)
    run.note(*rig.source.notes, *warnings, *rig.screen.notices)
    buffer = EegBuffer(band, rig.source.rate_hz, len(channels))
    stimuli, wording = paradigm_of(keyboard.settings).stimuli, load_wording(keyboard.settings.language)
    with ExitStack() as stack:
        session = Session(rig, keyboard, stimuli, wording, buffer, channels, _guard(stack, run))
        session.listeners.notices.extend(
            partial(str, each) for each in rig.screen.notices if keyboard.device == "screen"
        )
        session.listeners.notices.append(lambda: rig.screen.overlay_notice)
        session.listeners.reviewers.append(lambda: run.note(*rig.source.notes))
        _feed(stack, session, _recorder(stack, run, session, task, start or {}))
        if task == "spell" and run.profile and not (run.private or rig.simulated):
            stack.enter_context(days.counting(session, run.profile.folder))
        listen_to_cap(stack, session, run.profile)
        if rig.real_time:
            _connect_outside(stack, run, session, task)
        session.mark(_run_marker(session, task))
        run.stopped = True
        try:
            with suppress(Stopped, KeyboardInterrupt):
                yield session
                run.stopped = False
        finally:
            rig.stage.stop()
            session.mark({"event": "end", "frames": rig.screen.frames, "late_frames": rig.screen.late_frames})
            run.note(*session.notices())


def warn_first(run: Run) -> None:
    """Show the seizure warning if it is due, and give marker listeners a moment to join.

    Call it before anything flashes. It raises `Stopped` if the warning is declined.
    """
    if not run.warned and run.keyboard.shows_light:
        if (answer := _answer_to_warning(run.rig.screen, run.keyboard.settings.language)) != "return":
            if run.remote and answer == "escape":
                run.remote.send({"event": "escape"})
            raise Stopped
        run.warned = True
        if run.profile:
            run.profile.acknowledge_warning()
    if run.publishing:
        publisher().await_listener()


def acknowledged(screen: Stage, language: str) -> bool:
    """Show the seizure warning until it is answered, and return whether to go on."""
    return _answer_to_warning(screen, language) == "return"


def _answer_to_warning(screen: Stage, language: str) -> str:
    if dock := screen.dock:  # a docked window cannot be given a key
        screen.place(None)
        answer = _answer_to_warning(screen, language)
        screen.place(dock)
        return answer
    told, hint = load_wording(language).told, "Enter: I understand, go on.     Escape: end."
    screen.show(Scene(title=told("Flashing light"), body=told(safety.WARNING), hint=told(hint)))
    while not screen.fault:
        with suppress(Empty):
            if (name := screen.presses.get(timeout=0.1).name) in ("return", "escape", "end"):
                return name
    return "end"


def _guard(stack: ExitStack, run: Run) -> Guard:
    """Return the console's guardian, or else one for this run alone. In simulated time only its rules are needed."""
    settings, profile = run.keyboard.settings, run.profile
    if not run.rig.real_time:
        return Watch(run.rig.now, settings.switch)
    if run.remote and run.remote.guard:
        return run.remote.guard
    guardian = stack.enter_context(closing(Guardian()))
    name, folder = (profile.name, profile.folder) if profile else ("", None)
    stored = profile and settings.call == Calling() and not run.rig.simulated
    calling = settings_among(profile.facts.choices)[1] if profile and stored else settings.call
    introduce(guardian, name, folder, settings.switch, calling)
    return guardian


def _recorder(stack: ExitStack, run: Run, session: Session, task: str, start: Mapping[str, Model]) -> Recorder | None:
    limit_bytes = 1e9 * session.settings.recordings.daily_gb if run.daily else None
    if run.profile is None or run.private or limit_bytes == 0:
        return None
    try:
        run.recording = disk.new_path(
            run.profile.folder / RECORDINGS, daily_recordings.STEM if run.daily else task, ".xdf"
        )
    except SpellerError as error:
        session.listeners.notices.append(partial(str, f"Not recording: {error}"))
        return None
    recorder = stack.enter_context(closing(Recorder(run.recording, run.rig.source, limit_bytes)))
    if run.on_recording:
        run.on_recording(run.recording.name)
    session.listeners.markers.append(recorder.marker)
    session.listeners.notices.append(lambda: recorder.notice)
    for role, model in start.items():
        recorder.model(run.rig.now(), role, models.to_bytes(model))
    return recorder


def _feed(stack: ExitStack, session: Session, recorder: Recorder | None) -> None:
    """Feed the buffer and the recorder from one sink, so that the recording holds just what the decoder got."""
    source = session.rig.source
    columns = source.montage.columns(session.channels)

    def sink(stamps_s: Array, samples: Array) -> None:
        session.buffer.push(stamps_s, samples[:, columns])
        if recorder and not session.is_secret:
            recorder.eeg(stamps_s, samples)

    source.attach(sink)
    stack.callback(source.detach, sink)


def _connect_outside(stack: ExitStack, run: Run, session: Session, task: str) -> None:
    settings, folder = session.settings, run.profile.folder if run.profile else None
    session.use_voices(lambda code: ChosenVoice(code, lambda: session.manner, folder))
    stack.callback(lambda: session.voice.close())
    if not stack.enter_context(staying_awake()) and task == "spell" and not run.rig.simulated:
        run.note(MAY_SLEEP)
    if listener := hotkeys.listen(partial(press_from_outside, session)):
        stack.callback(listener.close)
    else:
        run.note(hotkeys.UNAVAILABLE)
    if settings.output.publish or not (task in ("spell", "replay") or run.private):
        session.listeners.markers.append(publisher().send)
        run.publishing = True
    if run.remote:
        run.remote.connect(session)


def _run_marker(session: Session, task: str) -> Marker:
    rig, layout = session.rig, session.keyboard.layout
    return {
        "event": "run",
        "format": disk.FORMAT,
        "program": version("speller"),
        "task": task,
        "began": disk.timestamp(),
        "simulated": rig.simulated,
        "settings": session.settings.model_dump(
            mode="json", exclude={"output": {"file"}, "call": True, "computer": True}
        ),
        "keys": layout.keys,
        "columns": layout.shape[1] if layout.shape else 0,
        "channels": rig.source.montage.names,
        "eeg": rig.source.montage.eeg,
        "refresh_hz": rig.screen.refresh_hz,
        "offset_s": rig.offset_s,
    }
