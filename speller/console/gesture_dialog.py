"""Teaches the switch from the cap, lets the person try it, and switches it off or forgets it."""

from functools import partial
from typing import Literal

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QCheckBox, QDialog, QProgressBar, QWidget

from speller.console.cap_listener import CapListener
from speller.console.captions import Captions
from speller.console.jobs import Background
from speller.console.remedies import for_console
from speller.console.state import State
from speller.console.widgets import button, column, confirm, label, restyle, row
from speller.feedback.engines import open_engine
from speller.feedback.voice import Voice
from speller.gestures import model as stored
from speller.gestures.cap_switch import GestureReader
from speller.gestures.model import GESTURES, GestureModel
from speller.gestures.teaching import TRIES, Lesson, Score
from stimuli.errors import SpellerError

_TICK_MS = 50
_Stage = Literal["idle", "connecting", "lesson", "judging", "trying"]
_ABOUT = (
    "A movement of the face can be a switch, with no other device. Made briefly, it undoes or wakes. "
    "Held, it calls for help. Teaching takes a minute, with the keyboard closed."
)
_NO_EEG = "The amplifier has not been found. Put the cap on, and switch the amplifier on."
_TRY_IT = "Try it: once briefly, and then hold it."
_NOTICED = {"press": "That was a press.", "hold": "That would call for help."}


class GestureDialog(QDialog):
    """The dialog of the switch from the cap. A new gesture is kept only with *Use it*."""

    def __init__(self, parent: QWidget, state: State, cap: CapListener) -> None:
        super().__init__(parent)
        self._state, self._cap, self._tr = state, cap, state.guard.status.translator
        self.stage: _Stage = "idle"
        self._lesson: Lesson | None = None
        self._reader: GestureReader | None = None
        self._best: GestureModel | None = None
        self._voice, self._reopens = Voice(), False
        self.cue, self.detail, self._progress = label(role="cue"), label(role="large"), QProgressBar()
        self.on, self.forget = QCheckBox("Use this gesture as a switch"), button("Forget it…", self._forget)
        self.teach, self.use = button("Teach", self._begin), button("Use it", self._use, "primary")
        self._background, self._timer = Background(self), QTimer(self)
        self._background.failed.connect(lambda error: self._rest("That did not work.", str(error)))
        self._timer.timeout.connect(self._tick)
        self.on.clicked.connect(self._switch)
        self._lay_out()
        self._rest()

    def done(self, result: int) -> None:
        """Drop any lesson, and bring back the keyboard that it closed."""
        self._rest()
        self._timer.stop()
        self._voice.close()
        if self._reopens:
            self._state.guard.tell("open")
        super().done(result)

    def _lay_out(self) -> None:
        self.setWindowTitle(self._tr("Switch from the cap"))
        for each in (self.cue, self.detail):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._progress.setTextVisible(False)
        buttons = row(self.on, self.forget, None, button("Close", self.reject), self.teach, self.use)
        self.setLayout(column(label(_ABOUT, "quiet"), (self.cue, 1), self.detail, self._progress, buttons))
        Captions(self).translate(self._tr)
        self.resize(820, 520)

    def _stored(self) -> GestureModel | None:
        return stored.load(self._state.person.folder)

    def _show(self, stage: _Stage, cue: str, detail: str = "", role: str = "cue") -> None:
        self.stage = stage
        self.cue.setText(self._tr(cue))
        self.detail.setText("\n".join(self._tr(for_console(line)) for line in detail.splitlines()))
        restyle(self.cue, role)
        restyle(self.teach, "primary" * (stage == "idle"))
        self._progress.setVisible(stage == "lesson")
        self.teach.setVisible(stage in ("idle", "trying"))
        self.use.setVisible(stage == "trying")
        for each in (self.on, self.forget):
            each.hide()

    def _rest(self, cue: str = "", detail: str = "") -> None:
        """Let go of the EEG, and show what is stored, or this news."""
        self._let_go()
        self._cap.teaching = False
        self._cap.reload()
        try:
            model = self._stored()
        except (SpellerError, OSError) as error:
            model, detail = None, str(error)
        self._show("idle", cue or (GESTURES.get(model.gesture, model.gesture) if model else "Not taught yet"), detail)
        self.on.setChecked(bool(model and model.on))
        for each in (self.on, self.forget):
            each.setVisible(bool(model) and not cue)

    def _let_go(self) -> None:
        for each in (self._lesson, self._reader):
            if each:
                each.close()
        self._lesson = self._reader = None

    def _close_keyboard(self) -> None:
        """A run has the amplifier, and keeps the gesture that it began with."""
        if (status := self._state.guard.status).day == "typing":
            self._reopens = not status.pause
            self._state.guard.tell("stop")

    def _begin(self) -> None:
        self._let_go()
        self._close_keyboard()
        self._voice.close()
        self._voice = Voice(partial(open_engine, self._state.manner.voice, self._tr.language))
        self._cap.teaching = True
        self._show("connecting", "Wait a moment.", _NO_EEG)
        self._timer.start(_TICK_MS)

    def _tick(self) -> None:
        source = self._cap.source
        if self.stage == "connecting" and source and not source.fault:
            self._lesson = Lesson(source)
            self._show("lesson", "")
        elif self._lesson and (source is not self._lesson.source or self._lesson.source.fault):
            self._rest("That did not work.", "The EEG has stopped. Check the cap and the amplifier.")
        elif self._lesson:
            self._go_on(self._lesson)
        elif self._reader:
            for event in self._reader.read():
                self.cue.setText(self._tr(_NOTICED[event.kind]))
                self._voice.say(self.cue.text())

    def _go_on(self, lesson: Lesson) -> None:
        if step := lesson.advance(self._voice.busy and not self._voice.notice):
            self._show("lesson", step.text, self._voice.notice, "now" if step.cue in GESTURES else "cue")
            self._progress.setValue(round(100 * lesson.progress))
            self._voice.say("" if step.silent else self.cue.text())
        elif lesson.is_over:
            self._let_go()
            self._show("judging", "Wait a moment.")
            self._background.call(lesson.scores, self._recommend)

    def _recommend(self, scores: list[Score]) -> None:
        if self.stage != "judging":
            return
        best, table = scores[0], "\n".join(map(_in_words, scores))
        if best.serves and best.model and self._cap.source:
            self._best, self._reader = best.model, GestureReader(best.model, self._cap.source, self._cap.hold_s)
            self._show("trying", f"Recommended: {GESTURES[best.gesture]}.\n{_TRY_IT}", table)
        else:
            self._rest("No gesture is clear enough.", f"{table}\nAn electrode on the forehead or a temple may help.")
        self._voice.say(self.cue.text())

    def _use(self) -> None:
        if self._best:
            self._store(self._best)

    def _switch(self, on: bool) -> None:
        if model := self._stored():
            self._store(model.model_copy(update={"on": on}))

    def _forget(self) -> None:
        tr, warning = self._tr, "It will no longer call for help, until it is taught again."
        if confirm(self, tr("Forget it"), tr(warning), "&" + tr("Forget it"), tr("Cancel")):
            self._store(None)

    def _store(self, model: GestureModel | None) -> None:
        self._close_keyboard()
        try:
            stored.save(self._state.person.folder, model) if model else stored.forget(self._state.person.folder)
        except (SpellerError, OSError) as error:
            self.detail.setText(self._tr(f"That did not work. {error}"))
        else:
            self._rest()


def _in_words(score: Score) -> str:
    return f"{GESTURES[score.gesture]}: {score.found}/{TRIES}." + " It also pressed unasked." * bool(score.unasked)
