"""The console's window: six steps down the side, and one page at a time."""

from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PyQt6.QtWidgets import QApplication, QMainWindow, QSizePolicy, QStackedWidget

from speller.console.jobs import Command
from speller.console.morning import Morning
from speller.console.pages.calibrate import CalibratePage
from speller.console.pages.page import Page, RunPage
from speller.console.pages.person import PersonPage
from speller.console.pages.review import ReviewPage
from speller.console.pages.setup import SetupPage
from speller.console.pages.signal import SignalPage
from speller.console.pages.spell import SpellPage
from speller.console.remedies import for_console
from speller.console.state import State
from speller.console.widgets import button, column, label, panel, row
from speller.storage.profile import Profile
from stimuli.errors import SpellerError


class Console(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        QApplication.setStyle("Fusion")
        if hints := QApplication.styleHints():
            hints.setColorScheme(Qt.ColorScheme.Light)
        self.setWindowTitle("Speller console")
        self.setStyleSheet(Path(__file__).with_name("style.qss").read_text("utf-8"))
        self.state = State(screens=len(QApplication.screens()))
        state = self.state
        self._signal, self._spell = SignalPage(state), SpellPage(state)
        self.pages: list[Page] = [PersonPage(state), self._signal, SetupPage(state), CalibratePage(state)]
        self.pages += [self._spell, ReviewPage(state)]
        self.morning, self.call, self.silence = Morning(self._begin), label(role="call"), button("Silence", self._hush)
        self._signal.judged.connect(self.morning.judge)
        self.steps = [button("", partial(self.go, index), "step") for index in range(len(self.pages))]
        self.problem, self._title, self._stack = label(role="problem"), label(role="title"), QStackedWidget()
        for index, page in enumerate(self.pages):
            self._add(index, page)
        self._lay_out()
        self._signals = QTimer(self)  # Python sees Ctrl-C only while it runs
        self._signals.timeout.connect(lambda: None)
        self._signals.start(300)
        self.go(0)

    @property
    def page(self) -> Page:
        return self.pages[self._stack.currentIndex()]

    def go(self, index: int) -> None:
        if self.steps[index].isEnabled():
            self.complain("")
            self.page.leave()
            self.morning.hide()
            self._stack.setCurrentIndex(index)
            self.page.enter()
            self.page.focus()
        self._refresh()

    def start_for(self, profile: Profile, again: bool) -> None:
        """Go on to this person's keyboard with no further click. `again`: after a crash."""
        self.state.choose_person(profile)
        self._refresh()
        self.go(self.pages.index(self._signal))
        self.morning.wait(profile.name, again)
        if again:
            self._spell.revival.lost()

    def complain(self, problem: BaseException | str) -> None:
        known = isinstance(problem, SpellerError | str)
        self.problem.setText(
            for_console(str(problem)) if known else f"That failed ({type(problem).__name__}: {problem}). Try again."
        )
        self.problem.setVisible(bool(str(problem)) or not known)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self._spell.stop.click()
        for command in self.findChildren(Command):
            command.close()
        self.page.leave()

    def _add(self, index: int, page: Page) -> None:
        self._stack.addWidget(page)
        self.steps[index].setCheckable(True)
        page.changed.connect(self._refresh)
        page.problem.connect(self.complain)
        page.calling.connect(self._show_call)
        page.advanced.connect(lambda: self._advance(index))
        QShortcut(QKeySequence(f"Ctrl+{index + 1}"), self).activated.connect(partial(self.go, index))

    def _advance(self, index: int) -> None:
        self._refresh()
        if lacking := self.pages[index + 1].lacks():
            self.complain(f"{lacking}.")
        else:
            self.go(index + 1)

    def _begin(self) -> None:
        self._refresh()
        if lacking := self._spell.lacks():
            self.complain(f"The keyboard cannot open. {lacking}.")
        else:
            self.go(self.pages.index(self._spell))
            self._spell.spell(revives=True)

    def _show_call(self, why: str) -> None:
        self.call.setText(f"{self.state.person.name} {why}".upper() if why else "")
        self._banner.setVisible(bool(why))
        self._title.setVisible(not why)
        if why:
            QApplication.alert(self)

    def _hush(self) -> None:
        self._spell.silence()
        if isinstance(self.page, RunPage):
            self.page.silence()

    def _lay_out(self) -> None:
        self._banner = panel(row((self.call, 1), self.silence))
        self._banner.setObjectName("banner")
        self._banner.setContentsMargins(18, 10, 14, 10)
        self._banner.hide()
        self.silence.setObjectName("silence")
        side = panel(column(*self.steps, None, label("Not a medical device.", "quiet")))
        side.setObjectName("steps")
        side.setFixedWidth(215)
        body = column(self._title, self._banner, self.morning, self.problem, (self._stack, 1))
        body.setContentsMargins(12, 14, 20, 14)
        if layout := side.layout():
            layout.setContentsMargins(10, 14, 10, 14)
        self.setCentralWidget(panel(row(side, (body, 1))))
        self.resize(1280, 690)

    def _refresh(self) -> None:
        for index, (step, page) in enumerate(zip(self.steps, self.pages)):
            lacking = "" if page is self.page else "Stop the run first" if self.state.busy else page.lacks()
            step.setText(f"{index + 1}   {page.title}" + (f"\n     {lacking}" if lacking else ""))
            step.setEnabled(not lacking)
            step.setChecked(page is self.page)
            room = QSizePolicy.Policy.Preferred if page is self.page else QSizePolicy.Policy.Ignored
            page.setSizePolicy(room, room)  # a hidden page must not make the window taller than a laptop's screen
        person = self.state.profile
        self.setWindowTitle("Speller console" + (f": {person.name}" if person else ""))
        self._title.setText(
            self.page.title + " (simulated EEG)" * (self.state.simulated and self.page.title != "Person")
        )
