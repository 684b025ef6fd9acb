"""The console's window: the carer's page, and behind it the six steps of set-up and laboratory."""

from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PyQt6.QtWidgets import QApplication, QMainWindow, QPushButton, QSizePolicy, QStackedWidget

from speller.console.call_banner import CallBanner
from speller.console.cap_listener import CapListener
from speller.console.giving_way import GivingWay
from speller.console.jobs import Command
from speller.console.night import Night
from speller.console.opener import Opener
from speller.console.pages.calibrate import CalibratePage
from speller.console.pages.page import Page
from speller.console.pages.person import PersonPage
from speller.console.pages.review import ReviewPage
from speller.console.pages.setup import SetupPage
from speller.console.pages.signal import SignalPage
from speller.console.pages.spell import SpellPage
from speller.console.pages.today import TodayPage
from speller.console.remedies import for_console
from speller.console.state import State
from speller.console.widgets import button, column, confirm, label, panel, row
from speller.guardian.guardian import Guardian, introduce
from speller.guardian.link import GuardianLink
from speller.guardian.server import Server
from speller.guardian.translation import Translator
from speller.guardian.wire import Address
from speller.log import LOG
from speller.storage.profile import Profile
from stimuli.errors import SpellerError

_TICK_MS = 250


class Console(QMainWindow):
    """The main window, which holds the pages and follows the guardian's status.

    Without the link to a guardian, as outside `speller start`, it keeps one in its own process.
    """

    def __init__(self, guard: GuardianLink | None = None) -> None:
        super().__init__()
        self._own_parts = ExitStack()
        self._whose: Path | None = None  # the folder of the person whom the pages show
        self.state = state = State(guard or self._own_guardian(), screens=len(QApplication.screens()))
        self._spell, signal = SpellPage(state), SignalPage(state)
        self.pages: list[Page] = [PersonPage(state), signal, SetupPage(state), CalibratePage(state)]
        self.pages += [self._spell, ReviewPage(state)]
        self._opener, self.night, self.call = Opener(state, self._spell), Night(state.guard), CallBanner(state.guard)
        self.cap = CapListener(state, self._opener.amplifier, lambda: (self.page is signal, signal.live_source))
        self.today, self._introduced = TodayPage(state, self._spell, self._opener, self.cap), ""
        self._giving_way = GivingWay(self, state)
        self.today.ending.connect(self._end_day)
        self.problem, self._title, self._stack = label(role="problem"), label(role="title"), QStackedWidget()
        self.steps = [self._add(page, f"Ctrl+{number}") for number, page in enumerate(self.pages, 1)]
        self.to_today, self.to_steps = self._add(self.today, "Ctrl+0"), button("", self._toggle_steps, "more")
        self._caveat, self._tr = label(role="quiet"), Translator()
        self._lay_out()
        self._timer = QTimer(self)  # it also lets Python see Ctrl-C, which it does only while it runs
        self._timer.timeout.connect(self._follow)
        self._timer.start(_TICK_MS)
        self.go(0)

    @property
    def page(self) -> Page:
        """The page that is shown."""
        return [*self.pages, self.today][self._stack.currentIndex()]

    def go(self, index: int) -> None:
        """Go to a step, if it can be taken."""
        self._turn_to(self.pages[index])

    def show_today(self, profile: Profile) -> None:
        """Open on the carer's page, for this person."""
        self.state.choose_person(profile)
        self._turn_to(self.today)

    def complain(self, problem: BaseException | str) -> None:
        """Show a problem above the page, or with an empty one, clear that."""
        known = isinstance(problem, SpellerError | str)
        if isinstance(problem, BaseException):
            LOG.error("The console met an error.", exc_info=problem)
        self.problem.setText(
            for_console(str(problem)) if known else f"That failed ({type(problem).__name__}: {problem}). Try again."
        )
        self.problem.setVisible(bool(str(problem)) or not known)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        """Stop every run. Closing the window by hand ends the day, so it asks first."""
        if event and event.spontaneous() and not self._agrees_to_end():
            event.ignore()
            return
        self._timer.stop()
        self.night.close()
        self.cap.close()
        self._opener.amplifier.close()
        for command in self.findChildren(Command):
            command.blockSignals(True)
            command.close()
        self.page.leave()
        self._own_parts.close()

    def _own_guardian(self) -> GuardianLink:
        guardian = self._own_parts.enter_context(closing(Guardian()))
        server = self._own_parts.enter_context(closing(Server(guardian, Address.new())))
        return self._own_parts.enter_context(closing(GuardianLink(server.address, "console")))

    def _follow(self) -> None:
        self.state.guard.tell("alive")
        status = self.state.guard.status
        if status.day == "ended":
            self.close()
            return
        if status.translator != self._tr:
            self._refresh()
        self.call.follow(status)
        self._title.setVisible(not status.call)
        self.night.follow(status)
        self._opener.follow(status)
        self.cap.follow()
        self.today.follow(status)
        self._giving_way.follow(status, self._spell.is_keyboard)

    def _agrees_to_end(self) -> bool:
        status = self.state.guard.status
        question = f"{status.person or 'The person'} will not be able to type or call, and no alarm will sound."
        tr = status.translator
        agreed = not status.daily or confirm(
            self, tr("End the day"), tr(question), "&" + tr("End the day"), tr("Cancel")
        )
        if agreed:
            self.state.guard.tell("end")
        return agreed

    def _end_day(self) -> None:
        if self._agrees_to_end():
            self.close()

    def _add(self, page: Page, shortcut: str) -> QPushButton:
        self._stack.addWidget(page)
        page.changed.connect(self._refresh)
        page.problem.connect(partial(self._hear, page))
        page.advanced.connect(partial(self._advance, page))
        QShortcut(QKeySequence(shortcut), self).activated.connect(partial(self._turn_to, page))
        (step := button("", partial(self._turn_to, page), "step")).setCheckable(True)
        return step

    def _hear(self, page: Page, problem: BaseException | str) -> None:
        """Show a page's problem, except the keyboard's on the carer's page, which tells those in its own way."""
        if not (self.page is self.today and page is self._spell):
            self.complain(problem)

    def _turn_to(self, page: Page) -> None:
        if page is self.page or not self._lacks(page):
            if page is not self.today and self.page is self.today and not self.state.busy:
                self.state.guard.tell("stop")  # no keyboard may open by itself over somebody who sets things up
            self.complain("")
            self.page.leave()
            self._stack.setCurrentWidget(page)
            self._steps.setVisible(page is not self.today)
            self._refresh()
            page.enter()
            page.focus()
        self._refresh()

    def _advance(self, page: Page) -> None:
        self._refresh()
        following = self.pages[self.pages.index(page) + 1]
        if lacking := following.lacks():
            self.complain(f"{lacking}.")
        else:
            self._turn_to(following)

    def _lacks(self, page: Page) -> str:
        if self._spell.is_keyboard:
            return "" if page in (self.today, self._spell) else "Stop the keyboard first"
        return "Stop the run first" if self.state.busy else page.lacks()

    def _toggle_steps(self) -> None:
        self._steps.setVisible(self._steps.isHidden())
        self._refresh()
        self.page.focus()

    def _lay_out(self) -> None:
        QApplication.setStyle("Fusion")
        if hints := QApplication.styleHints():
            hints.setColorScheme(Qt.ColorScheme.Light)
        self.setStyleSheet(Path(__file__).with_name("style.qss").read_text("utf-8"))
        self._steps = panel(column(*self.steps))
        side = panel(column(self.to_today, self.to_steps, self._steps, None, self._caveat))
        side.setObjectName("steps")
        side.setFixedWidth(215)
        body = column(self._title, self.call, self.problem, (self._stack, 1))
        body.setContentsMargins(12, 14, 20, 14)
        if layout := side.layout():
            layout.setContentsMargins(10, 14, 10, 14)
        self.setCentralWidget(panel(row(side, (body, 1))))
        self.resize(1280, 690)

    def _refresh(self) -> None:
        self._introduce()
        self.cap.follow()  # a run or the page Signal may be about to open the amplifier
        tr = self._tr = self.state.guard.status.translator
        for number, (step, page) in enumerate(zip([self.to_today, *self.steps], [self.today, *self.pages])):
            lacking = "" if page is self.page else self._lacks(page)
            step.setText(
                (f"{number}   {page.title}" if number else tr(page.title)) + f"\n     {lacking}" * bool(lacking)
            )
            step.setEnabled(not lacking)
            step.setChecked(page is self.page)
            room = QSizePolicy.Policy.Preferred if page is self.page else QSizePolicy.Policy.Ignored
            page.setSizePolicy(room, room)  # a hidden page must not make the window taller than a laptop's screen
        self.to_steps.setText(f"{'▸' if self._steps.isHidden() else '▾'}  {tr('Set-up and laboratory')}")
        self._caveat.setText(tr("Not a medical device." + " Model-written translation." * tr.translates))
        person = self.state.profile
        if person and person.folder != self._whose:
            self._whose = person.folder
            for page in (self.today, *self.pages):
                page.forget()
        self.setWindowTitle("Speller console" + (f": {person.name}" if person else ""))
        page_tr = tr if self.page is self.today else Translator()
        simulated = f" ({page_tr('simulated EEG')})" * (self.state.simulated and self.page.title != "Person")
        self._title.setText(page_tr(self.page.title) + simulated)

    def _introduce(self) -> None:
        """Keep the guardian told who is chosen. A keyboard that was asked for one person never opens for another."""
        guard, person = self.state.guard, self.state.profile
        status = guard.status
        only_browsing = status.daily and status.person and not (self.page is self.today or self.state.busy)
        if only_browsing and person and person.name != status.person:  # their switch and phones must stay connected
            return
        if person and (introduction := f"{person.folder} {self.state.choices}") != self._introduced:
            self._introduced = introduction
            if person.name != guard.status.person:
                guard.tell("stop")
            introduce(guard, person.name, person.folder, *self.state.contacts)
            guard.tell("use_language", language=self.state.language)
            self.cap.reload()
