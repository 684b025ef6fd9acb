"""The carer's page: can they type, can they call, what to do next, and today's calls."""

from datetime import date
from typing import Any

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QComboBox, QLineEdit, QListWidget, QPushButton, QWidget

from speller.console import situation
from speller.console.call_dialog import CallDialog
from speller.console.cap_listener import CapListener
from speller.console.captions import Captions
from speller.console.gesture_dialog import GestureDialog
from speller.console.head_map import HeadMap
from speller.console.opener import Opener
from speller.console.pages.page import Page
from speller.console.pages.spell import SpellPage
from speller.console.state import State
from speller.console.vocabulary_dialog import VocabularyDialog
from speller.console.widgets import button, column, confirm, fill, label, restyle, row
from speller.guardian.status import Entry, Status
from speller.guardian.translation import Translator
from speller.settings.schema import Recordings
from speller.storage import daily_recordings
from speller.storage.profile import RECORDINGS

_PAUSES_MIN = (5, 15, 30, 60)
_LIMITS_GB = (0, 1, 5, 20, 100)
_SHOWN_CHARACTERS = 60


class TodayPage(Page):
    """The page from which a carer watches, pauses and ends the person's day.

    Its buttons take the focus only by Tab, so that no stray Space or Enter ever presses one.
    """

    title = "Today"
    ending = pyqtSignal()

    def __init__(self, state: State, spell: SpellPage, opener: Opener, cap: CapListener) -> None:
        super().__init__(state)
        self._spell, self._opener = spell, opener
        self.typing, self.calling, self.next_step = _Card(), _Card(), label(role="next")
        self.text, self.calls, self.head, self.message = label(role="typed"), QListWidget(), HeadMap(), QLineEdit()
        self.minutes, self.limit, self._stored = QComboBox(), QComboBox(), label(role="quiet")
        self.primary = button("", self._go_on, "primary")
        self.pause, self.stop = button("Pause for care", self._pause), button("Stop the keyboard", self._stop)
        self.night, self.end = button("Night", self._begin_night), button("End the day…", self.ending.emit)
        self.phones = button("Calls and phones…", self._edit_calls)
        self.gesture = button("Switch from the cap…", lambda: GestureDialog(self, state, cap).exec())
        self.names = button("Names and writing…", lambda: VocabularyDialog(self, state.person).exec())
        self._entries: list[Entry] | None = None
        self._notice, self._states = "", dict[str, str]()
        spell.command.update.connect(self._take)
        QShortcut(QKeySequence("Escape"), self).activated.connect(self._stop)
        self._lay_out()
        self._captions, self._tr = Captions(self), Translator()

    def lacks(self) -> str:
        """Return why the page cannot be shown yet."""
        return self.state.lacks_person()

    def enter(self) -> None:
        """Go back to the person's own amplifier, whatever was tried in the laboratory's steps."""
        if not self.state.busy:
            self.state.signal = self.state.person.facts.signal
        self._use_language(self.state.guard.status.translator)
        self.follow(self.state.guard.status)

    def forget(self) -> None:
        """Clear the last person's text and electrodes."""
        self.text.clear()
        self._notice, self._states = "", {}

    def focus(self) -> None:
        """Leave the focus on no button."""
        self.setFocus()

    def follow(self, status: Status) -> None:
        """Update the answers, the advice, the buttons and today's calls from the guardian's status."""
        if (tr := status.translator) != self._tr:
            self._use_language(tr)
        self.typing.show_answer(situation.typing(status, self.state.guard.now_s()), tr)
        self.calling.show_answer(situation.calling(status), tr)
        running = self._spell.is_keyboard
        self.next_step.setText(tr(situation.next_step(status, self._opener.advice, self._notice * running)))
        self.head.set_states(self._states if running else self._opener.amplifier.states)
        self.primary.setText(tr("Go on" if status.pause else "Open the keyboard"))
        self.primary.setVisible(bool(status.pause) or status.day != "typing")
        for part in (self.pause, self.minutes, self.stop):
            part.setVisible(status.day == "typing")
        for each in (self.text, self.message):
            each.setVisible(running)
        self._list([entry for entry in status.entries if entry.time >= date.today().isoformat()])

    def _use_language(self, tr: Translator) -> None:
        self._tr = self.head.translator = tr
        self._entries = None
        self._captions.translate(tr)
        self.message.setPlaceholderText(tr(f"Write to {tr.person}, and press Enter"))
        if self.state.profile:
            self._show_limit()

    def _lay_out(self) -> None:
        fill(self.minutes, [(f"for {minutes} min", str(minutes)) for minutes in _PAUSES_MIN], "15")
        self.limit.activated.connect(self._choose_limit)
        self.message.returnPressed.connect(self._send_message)
        self.head.setMinimumSize(170, 170)
        self.head.setFixedWidth(250)
        self.calls.setWordWrap(True)
        self.calls.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        actions = row(self.primary, self.pause, self.minutes, self.stop, None, self.night, self.end)
        calls = column(label("Today's calls", "heading"), (self.calls, 1))
        self.setLayout(
            column(
                row((self.typing, 1), (self.calling, 1)),
                label("What to do next", "heading"),
                self.next_step,
                actions,
                row((self.text, 3), (self.message, 2)),
                (row((calls, 1), self.head), 1),
                row(self.phones, self.gesture, self.names, None, self._stored, self.limit),
            )
        )
        self._stored.setWordWrap(False)
        for combo in (self.minutes, self.limit):
            combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        for part in (*self.findChildren(QPushButton), self.minutes, self.limit, self.calls):
            part.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def _take(self, update: dict[str, Any]) -> None:
        if update["event"] == "keys":
            self.text.setText(update["said"] or update["text"][-_SHOWN_CHARACTERS:].replace("\n", " ↵ ") + "_")
        elif update["event"] == "signal":
            self._states = update["states"]
        elif update["event"] == "status":
            self._notice = update["notice"]

    def _list(self, entries: list[Entry]) -> None:
        if entries != self._entries:
            self._entries = entries
            self.calls.clear()
            lines = [f"{each.when[11:16]}   {self._tr(each.text)}" for each in entries[::-1]]
            self.calls.addItems(lines or [self._tr("None so far.")])

    def _go_on(self) -> None:
        self.state.guard.tell("resume")
        self.state.guard.tell("open", daily=True)

    def _pause(self) -> None:
        self.state.guard.tell("pause", minutes=float(self.minutes.currentData()))

    def _stop(self) -> None:
        self._spell.command.send(press="escape")
        self.state.guard.tell("stop")

    def _begin_night(self) -> None:
        status, tr = self.state.guard.status, self._tr
        warning = f"{status.person} has no switch, so cannot call while the screen is dark. Somebody must stay near."
        if status.has_switch or confirm(self, tr("Night"), tr(warning), "&" + tr("Darken it anyway"), tr("Cancel")):
            self.state.guard.tell("pause", night=True)

    def _edit_calls(self) -> None:
        if CallDialog(self, self.state).exec():
            self.changed.emit()

    def _send_message(self) -> None:
        self._spell.tell_person(self.message.text())
        self.message.clear()
        self.setFocus()

    def _show_limit(self) -> None:
        chosen = self.state.choices.get("recordings.daily_gb") or f"{Recordings().daily_gb:g}"
        limits = dict.fromkeys([*map(str, _LIMITS_GB), chosen])
        texts = [self._tr(f"Keep the last {gb} GB" if gb != "0" else "Record nothing") for gb in limits]
        fill(self.limit, zip(texts, limits), chosen)
        used_gb = daily_recordings.bytes_used(self.state.person.folder / RECORDINGS) / 1e9
        self._stored.setText(self._tr(f"Daily recordings take {used_gb:.1f} GB."))

    def _choose_limit(self) -> None:
        self.state.choose({"recordings.daily_gb": self.limit.currentData()})
        self._stored.setText(self._tr("It holds from when the keyboard next opens."))


class _Card(QWidget):
    """A card that shows one answer, on the colour of its mood."""

    def __init__(self) -> None:
        super().__init__()
        self.title, self.detail = label(role="title"), label()
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setLayout(layout := column(self.title, self.detail, None))
        layout.setContentsMargins(16, 12, 16, 10)
        layout.setSpacing(4)

    def show_answer(self, answer: situation.Answer, tr: Translator) -> None:
        """Show the answer."""
        self.title.setText(tr(answer.title))
        self.detail.setText(tr(answer.detail))
        restyle(self, answer.mood)
