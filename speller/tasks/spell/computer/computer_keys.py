"""The computer's pages, and the change between talking, typing out and a password."""

from collections.abc import Callable, Mapping

from speller.desktop import Desktop, Window
from speller.language.draft import Draft
from speller.language.editor import ERASERS, Outcome
from speller.loop.session import Session
from speller.settings.schema import Shortcut
from speller.tasks.spell.announcements import Announcer
from speller.tasks.spell.computer.pointer import CLICKING, POINTING, Pointer
from speller.tasks.spell.computer.shortcuts import ARROWS, COMMANDS, COMPUTER, PROGRAMS, must_ask, shortcuts_by_page
from speller.tasks.spell.computer.typing_out import TypingOut, result_of
from speller.tasks.spell.desk import Desk, Sheet, Tool, opening_key
from speller.tasks.spell.text_store import TextStore
from stimuli.docking import Dock
from stimuli.errors import SpellerError
from stimuli.layout import MAIN

CONFIRMING = "confirming"
_OPENS = {"ARROW_KEYS": ARROWS, "COMMAND_KEYS": COMMANDS, "PROGRAM_KEYS": PROGRAMS}
_REPEATED = ("KEY_TAB", "KEY_TAB_BACK", "KEY_UNDO", "KEY_SELECT_ALL", "NEXT_WINDOW")  # their page stays, as ARROWS does
_KEEP_THE_CARET = ("KEY_COPY", "KEY_SAVE")
_LONGEST_TITLE = 40


class ComputerKeys(Tool):
    """Works other programs. The desktop is opened when it is first wanted, and `typed_out` is the draft for them."""

    def __init__(
        self, session: Session, desk: Desk, announcer: Announcer, typed_out: Sheet, open_desktop: Callable[[], Desktop]
    ) -> None:
        self._session, self._desk, self._announcer = session, desk, announcer
        self._typed_out, self._open_desktop = typed_out, open_desktop
        self._shortcuts, faults = shortcuts_by_page(session.settings.computer.shortcuts)
        self._out_of_reach = ""  # why the last try to reach the desktop failed
        self._reached: tuple[Desktop, TypingOut] | None = None
        self._pointer: Pointer | None = None
        self._asked: tuple[str, Shortcut] | None = None
        self._erasable, self._before = False, ""  # as the present keyboard came up
        self._password_for: int | None = None  # the one window that may get it
        session.listeners.notices.append(lambda: " ".join([*faults, self._out_of_reach]).strip())
        session.listeners.vetoes.append(lambda: bool(self._reached and self._is_out and self._reached[1].is_stale))

    @property
    def tag(self) -> str:
        """Whether the person is talking or typing out, and into which window."""
        says, window = self._session.wording.says, self._window
        if not self._is_out:
            return says["talking"] * bool(self._reached and self._desk.sheet is self._desk.conversation)
        title = " ".join(window.title.split()) if window else ""
        title = "…" * (len(title) > _LONGEST_TITLE) + title[-_LONGEST_TITLE:]  # the program's name comes last
        into = says["password_into" if self._desk.editor.is_secret else "typing_into"].format(title)
        return into if window else says["no_window"]

    def keys(self, page: str) -> Mapping[str, str]:
        own = {name: shortcut.label for name, shortcut in self._shortcuts.get(page, {}).items()}
        if page == COMPUTER:
            modes = ["END_PASSWORD"] if self._desk.editor.is_secret else ["TALK", "PASSWORD"]
            placing = "FULL_SCREEN" if self._session.rig.screen.dock else "DOCK"
            pages = [name for name, opened in _OPENS.items() if self._shortcuts[opened]]
            return own | dict.fromkeys(["POINTER", "NEXT_WINDOW", *pages, *modes, placing], "")
        if page in (POINTING, CLICKING) and self._pointer:
            return self._pointer.keys(page)
        if page == CONFIRMING and self._asked:
            return {"CONFIRM": self._session.wording.says["yes_do"].format(self._asked[0])}
        return own | opening_key(self._desk.editor, page, "COMPUTER_KEYS")

    def type_out(self) -> None:
        """Begin typing into other programs. Raises `SpellerError` where they cannot be reached."""
        if not self._reached:
            desktop = self._open_desktop()
            self._reached = desktop, TypingOut(desktop)
            self._session.listeners.notices.append(lambda: desktop.notice)
        if not self._is_out:
            self._desk.open(self._typed_out)

    def grant(self, outcome: Outcome) -> bool:
        editor, name = self._desk.editor, outcome.name
        if name in ERASERS and self._is_out and not self._erasable:
            self._announcer.announce(self._session.wording.says["not_erased"])
            return True
        if name not in self.keys(editor.page):
            return False
        if name == "COMPUTER_KEYS":
            self._begin()
        elif self._reached and (page := self._do(name, outcome.label, *self._reached)) != editor.page:
            editor.paging.open(page)
        elif editor.page == POINTING:  # at its first sheet again
            editor.paging.open(POINTING)
        self._before = editor.draft.whole
        return True

    def after_key(self, outcome: Outcome) -> None:
        """Send the draft's change. A key that made none sends nothing, not even what is still waiting."""
        draft = self._desk.editor.draft
        if self._reached and self._is_out and draft.whole != self._before and not draft.state.replaced:
            if self._window:
                self._reached[1].send(draft, with_last_space=outcome.name == "SPACE")
            elif draft.purpose == "secret":
                self._reached[1].leave_field(draft)

    def catch_up(self) -> bool:
        editor = self._desk.editor
        is_pointing = editor.page in (POINTING, CLICKING)
        self._session.rig.screen.overlay(self._pointer.guide(editor.page) if self._pointer and is_pointing else None)
        changed = bool(self._reached and self._is_out and self._reached[1].catch_up(editor.draft))
        if changed and editor.page == CONFIRMING:  # the question was about another window
            editor.paging.open(MAIN)
        self._erasable = len(editor.text) > editor.draft.floor or editor.draft.previous != editor.draft.state
        self._before = editor.draft.whole
        return changed

    def close(self) -> None:
        """Let go of the desktop."""
        if self._reached:
            self._reached[0].close()

    @property
    def _is_out(self) -> bool:
        return self._desk.sheet.draft.purpose in ("type out", "secret")

    @property
    def _window(self) -> Window | None:
        """The window that gets the keys, if any may."""
        window = self._reached[1].window if self._reached else None
        return window if window and (not self._desk.editor.is_secret or window.id == self._password_for) else None

    def _begin(self) -> None:
        """Go from talking to typing out, docked unless the window leaves room already; or else open the page."""
        editor, settings = self._desk.editor, self._session.settings
        if self._reached and self._is_out:
            if editor.draft.state.replaced:  # a word that is half mended is saved or sent as the person sees it
                self._reached[1].send(editor.draft, with_last_space=False)
            editor.paging.open(COMPUTER)
            return
        try:
            self.type_out()
            self._out_of_reach = ""
        except SpellerError as error:
            self._out_of_reach = str(error)
            editor.paging.open(MAIN)
            self._announcer.announce(self._session.wording.says["trouble"])
            return
        if not settings.output.keystrokes:
            self._place(docked=True)

    def _place(self, docked: bool) -> None:
        self._session.rig.screen.place(Dock(self._session.settings.window.dock or "bottom") if docked else None)

    def _do(self, name: str, label: str, desktop: Desktop, typing: TypingOut) -> str:
        """Carry out a key of the computer's pages, and return the page that follows."""
        page = self._desk.editor.page
        if name in _OPENS:
            return _OPENS[name]
        if name == "POINTER":
            self._pointer = Pointer(desktop, self._session.rig.screen.free_area)
            return POINTING
        if (shortcut := self._shortcuts.get(page, {}).get(name)) and must_ask(shortcut):
            self._asked = label, shortcut
            return CONFIRMING
        if page in (POINTING, CLICKING) and self._pointer and (following := self._pointer.press(name)):
            return following
        if name not in ("TALK", "FULL_SCREEN", "DOCK") or self._desk.editor.is_secret:
            typing.leave_field(self._desk.editor.draft, anew=name not in _KEEP_THE_CARET)
        if shortcut := self._asked[1] if name == "CONFIRM" and self._asked else shortcut:
            self._use(shortcut, desktop, typing)
        elif name == "NEXT_WINDOW":
            result_of(desktop.next_window(), True)
        else:
            self._change_mode(name)
        return page if page == ARROWS or name in _REPEATED else MAIN

    def _use(self, shortcut: Shortcut, desktop: Desktop, typing: TypingOut) -> None:
        if shortcut.program:
            result_of(desktop.start(shortcut.program), True)
        elif typing.window:
            result_of(desktop.press(shortcut.keys, typing.window.id), True)

    def _change_mode(self, name: str) -> None:
        if name in ("FULL_SCREEN", "DOCK"):
            self._place(docked=name == "DOCK")
        if name in ("TALK", "FULL_SCREEN"):
            self._desk.open(self._desk.conversation)
        elif name == "PASSWORD":
            self._password_for = self._window.id if self._window else None
            self._desk.open(Sheet(Draft("", "secret"), TextStore(None, "text")))
        elif name == "END_PASSWORD":
            self._desk.open(self._typed_out)
