"""Where a person's call goes, with a test of each sound and of each phone."""

from functools import partial

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QCheckBox, QDialog, QLineEdit, QPlainTextEdit, QWidget

from speller.console import dials
from speller.console.captions import Captions
from speller.console.jobs import Background
from speller.console.remedies import for_console
from speller.console.state import State
from speller.console.widgets import button, column, label, row
from speller.guardian.alarm import Alarm, Tune
from speller.guardian.trial_call import send_test
from speller.settings.schema import Calling, validated
from stimuli.errors import SpellerError

_SOUNDS: dict[str, Tune] = {"Come here": "gentle", "Emergency": "emergency", "Equipment fault": "fault"}
_SOUND_MS = 2000
_PHONES = (
    "One address a line. With the ntfy app, subscribe to a long name that nobody could guess, and write "
    "ntfy://THAT-NAME. Any address of Apprise serves, such as those for Telegram, Pushover or e-mail."
)
_HEARTBEAT = "It is fetched twice a minute while they could call, so that a service there can tell you when that stops."


def play_briefly(tune: Tune) -> None:
    """Let the carer hear a kind of call. It is no call, so it is neither logged nor sent."""
    (alarm := Alarm()).ring(tune)
    QTimer.singleShot(_SOUND_MS, lambda: alarm.close())


class CallDialog(QDialog):
    """A dialog that edits and tests a person's switch, phones and heartbeat. Nothing is kept until Save."""

    def __init__(self, parent: QWidget, state: State) -> None:
        super().__init__(parent)
        self._tr = state.guard.status.translator
        self.setWindowTitle(self._tr("Calls and phones"))
        self._state, self._background, own = state, Background(self), state.contacts[1].revealed()
        self.notify, self.heartbeat = QPlainTextEdit("\n".join(own["notify"])), QLineEdit(own["heartbeat"])
        self.words, self.said = QCheckBox(f"{state.person.name} wants their last sentence sent with a call"), label()
        self.words.setChecked(own["words"])
        self.notify.setTabChangesFocus(True)
        self.notify.setFixedHeight(70)
        self._switch_choices: dict[str, str] = {}
        self.switch = dials.DialForm(self._switch_choices.update)
        self.switch.offer(dials.SWITCH, state.choices)
        self.test, self.save = button("Send a test", self._test), button("Save", self._save, "primary")
        self._background.failed.connect(self._tell)
        sounds = [button(text, partial(play_briefly, tune)) for text, tune in _SOUNDS.items()]
        self.setLayout(
            column(
                label("Listen from the next room", "heading"),
                row(*sounds, None),
                self.switch,
                *(label("Phones", "heading"), label(_PHONES, "quiet"), self.notify, self.words),
                *(label("If the computer dies", "heading"), label(_HEARTBEAT, "quiet"), self.heartbeat),
                (self.said, 1),
                row(self.test, None, button("Cancel", self.reject), self.save),
            )
        )
        self.heartbeat.setPlaceholderText("A web address, such as a check of healthchecks.io")
        Captions(self).translate(self._tr)
        self.resize(680, 560)

    def _entered(self) -> dict[str, str]:
        notify, words = " ".join(self.notify.toPlainText().split()), "true" * self.words.isChecked()
        return {"notify": notify, "heartbeat": self.heartbeat.text().strip(), "words": words}

    def _checked(self) -> Calling:
        return validated(Calling, {name: value for name, value in self._entered().items() if value}, "Not yet")

    def _test(self) -> None:
        self._tell("Sending…")
        try:
            send = partial(send_test, self._checked(), self._state.person.name, self._tr.language)
        except SpellerError as error:
            self._tell(error)
        else:
            self._background.call(send, lambda results: self._tell("\n".join(text for _, text in results)))

    def _save(self) -> None:
        try:
            self._checked()
            self._state.choose(
                {f"call.{name}": value for name, value in self._entered().items()} | self._switch_choices
            )
        except (SpellerError, OSError) as error:
            self._tell(error)
        else:
            self.accept()

    def _tell(self, news: object) -> None:
        self.said.setText(self._tr(for_console(str(news))))
