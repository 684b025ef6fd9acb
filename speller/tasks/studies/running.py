"""Takes one participant through a study, from wherever they stopped."""

import random
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace

from speller.acquisition.inputs import Input
from speller.decoding.trial import Band
from speller.loop.connections import Rig
from speller.loop.keyboard import Keyboard
from speller.loop.session import Session, Stopped
from speller.rig.devices import live_rig
from speller.rig.run import Run, session_for
from speller.settings.files import load_keyboard
from speller.simulation.participant import CHANNELS, FRONTAL_CHANNELS, Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage import disk
from speller.storage.opening import open_recording
from speller.storage.profile import RECORDINGS, Profile
from speller.tasks.calibrate.calibration import calibrate, cued_run
from speller.tasks.cueing import spread_targets
from speller.tasks.personal import known_of, personal_keyboard
from speller.tasks.questions import questionnaire
from speller.tasks.screening.planner import Planner
from speller.tasks.screening.screening import screen
from speller.tasks.spell.writer import Writer, copies_of, spell
from speller.tasks.studies import scanning
from speller.tasks.studies.design import Condition, Rating, Study
from speller.tasks.studies.progress import Step, enrol, progress_path
from stimuli.errors import SpellerError

_ANY_BAND = Band(1.0, 20.0, 50.0)  # for pages and tasks that decode nothing
_DONE_EVENTS = {"cued": "cued", "copy": "copied", "questions": "question", "scanning": "scanned"}


@dataclass
class Sitting:
    """One participant's sitting of a study. With `strength`, the participant is simulated, and so is time."""

    study: Study
    profile: Profile
    eeg: Input = field(default_factory=Input)
    strength: float | None = None
    number: int | None = None
    tell: Callable[[str], None] = print

    def __post_init__(self) -> None:
        self._simulated = self.strength is not None or self.eeg.simulated
        self.progress = enrol(self.profile, self.study.name, self._simulated, self.number)

    def run(self) -> bool:
        """Run the conditions that are left, and return whether the study is finished."""
        for condition in self.study.design.conditions:  # refuse a bad one before the person has done any
            self._items(condition, load_keyboard(self.study.settings(condition)))
        with self.profile.in_use():
            try:
                for position, condition in enumerate(self.study.order(self.progress.number)):
                    if not self.progress.steps.setdefault(condition.name, Step()).finished:
                        self._condition(condition, self.progress.steps[condition.name], rested=position == 0)
            except Stopped:
                return False
        return True

    def _condition(self, condition: Condition, step: Step, rested: bool) -> None:
        settings, design = self.study.settings(condition), self.study.design
        self.tell(f"Participant {self.progress.number}: {condition.name}")
        with self._rig(condition, personal_keyboard(settings, self.profile)) as rig:
            with self._pages(rig, condition) as session:
                if not rested and design.break_s:
                    session.page("A break", "", "Enter: go on now.", ("return",), design.break_s)
                if condition.instruction:
                    rig.stand_in.press("return", None, 1.0)
                    session.page(condition.name, condition.instruction, "Enter: go on.", ("return",))
            self._prepare(rig, condition, step)
            self._test(self._run(rig, condition), condition, step)
            if design.rating and step.rating is None:
                with self._pages(rig, condition) as session:
                    step.rating = _rating(session, design.rating)
        step.finished = True
        self._save()

    def _prepare(self, rig: Rig, condition: Condition, step: Step) -> None:
        if condition.screen and not step.screened:
            planner = Planner(self.profile, self.study.settings(condition))
            if not planner.responses:
                self.tell(screen(run := self._run(rig, condition), planner))
                _go_on_unless_stopped(run)
            step.screened = True
        if condition.calibrate and not step.calibration:
            self.tell(calibrate(run := self._run(rig, condition)).text)
            _go_on_unless_stopped(run)
            step.calibration = run.recording.name if run.recording else ""
        self._save()

    def _test(self, run: Run, condition: Condition, step: Step) -> None:
        """Run what is left of a condition's task.

        What is done is counted from the recordings, so that not even a crash makes anyone repeat it.
        """
        done = sum(self._count(name, condition) for name in step.recordings)
        if not (left := self._items(condition, run.keyboard)[done:]):
            return

        def note(name: str) -> None:
            step.recordings.append(name)
            self._save()

        run.on_recording = note
        if condition.task == "cued":
            cued_run(run, "cued", [run.keyboard.layout.keys.index(key) for key in left])
        elif condition.task == "copy":
            writer = Writer(run.keyboard, copies_of(left, run.keyboard), self.profile)
            spell(run, writer, known_of(self.profile, run.keyboard, self._simulated))
        elif condition.task == "questions":
            questionnaire.ask(
                run, left, questionnaire.own_rules(self.profile), condition.baseline_s * (not done), swap=True
            )
        else:
            with session_for(run, "scanning", _ANY_BAND, run.rig.source.montage.eeg[:1]) as session:
                for word in left:
                    scanning.scan(session, word)
        _go_on_unless_stopped(run)

    def _count(self, name: str, condition: Condition) -> int:
        try:
            markers = open_recording(self.profile.folder / RECORDINGS / name).markers
        except SpellerError:  # deleted since, or cut before its first sample
            return 0
        return sum(marker["event"] == _DONE_EVENTS[condition.task] for _, marker in markers)

    def _items(self, condition: Condition, keyboard: Keyboard) -> list[str]:
        """Return a condition's keys, words or questions, which are the same each time for one participant."""
        keys, rng = keyboard.layout.keys, random.Random(f"{self.progress.number} {condition.name}")
        if condition.task == "questions":
            asked = questionnaire.load_questions(
                self.study.path.parent / condition.questions if condition.questions else None
            )
            return rng.sample(asked, len(asked))
        copies = copies_of(condition.text.split(), keyboard)
        if condition.task != "cued":
            return [copy.text for copy in copies]
        return [
            keys[key]
            for key in [key for copy in copies for key in copy.path]
            or spread_targets(len(keys), condition.selections, rng)
        ]

    def _rig(self, condition: Condition, keyboard: Keyboard) -> AbstractContextManager[Rig]:
        if self.strength is None:
            return live_rig(
                keyboard, self.eeg, bool(self.profile.facts.risky_allowed), needs_eeg=condition.task != "scanning"
            )
        number, channels = self.progress.number, FRONTAL_CHANNELS if condition.task == "questions" else CHANNELS
        strength = self.strength * random.Random(number).uniform(0.6, 1.2)
        world = SimulatedWorld(Traits(number, strength, unevenness=0.3, channels=channels))
        world.sleep(len(self.progress.steps))  # the same person, but not the same noise in each condition
        return nullcontext(world.rig())

    def _run(self, rig: Rig, condition: Condition) -> Run:
        return Run.of(rig, personal_keyboard(self.study.settings(condition), self.profile), self.profile)

    @contextmanager
    def _pages(self, rig: Rig, condition: Condition) -> Iterator[Session]:
        run = replace(self._run(rig, condition), private=True)
        with session_for(run, "pages", _ANY_BAND, rig.source.montage.eeg[:1]) as session:
            yield session
        _go_on_unless_stopped(run)

    def _save(self) -> None:
        disk.save(progress_path(self.profile, self.study.name, self._simulated), self.progress)


def _go_on_unless_stopped(run: Run) -> None:
    if run.stopped:
        raise Stopped


def _rating(session: Session, rating: Rating) -> int:
    points = [str(point) for point in range(1, 8)]
    session.rig.stand_in.press(random.Random(session.rig.now()).choice(points), None, 2.0)
    scale = f"1  {rating.low}      2      3      4      5      6      7  {rating.high}"
    return int(session.page(rating.question, scale, "Press a number from 1 to 7.", points) or 0)
