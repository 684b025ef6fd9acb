"""What follows from a key: the text is kept, then shown, then spoken or sent on; or a call is made."""

from collections.abc import Callable, Sequence

from speller.guardian.status import OwnCall
from speller.language.editor import Outcome
from speller.language.paging import WAKING
from speller.loop.session import Session
from speller.tasks.spell.announcements import Announcer
from speller.tasks.spell.desk import Desk, Tool
from speller.tasks.spell.erasures import Erasures

_CALL_OF: dict[str, OwnCall] = {"HELP": "emergency", "COME_HERE": "gentle"}
_CALLED_BY = {kind: name for name, kind in _CALL_OF.items()}


class KeyEffects:
    """Carries out the keys on the desk and with the tools. `unlearn` is given each selection whose key is erased."""

    def __init__(
        self, session: Session, desk: Desk, announcer: Announcer, tools: Sequence[Tool], unlearn: Callable[[int], None]
    ) -> None:
        self._session, self._desk, self._announcer = session, desk, announcer
        self._tools, self._unlearn = tools, unlearn
        self._erasures, self._before = Erasures(), desk.editor.draft.state
        desk.editor.tool_keys = lambda page: {name: label for tool in tools for name, label in tool.keys(page).items()}
        session.listeners.notices.insert(0, lambda: desk.notice)
        session.listeners.tags.append(lambda: [tool.tag for tool in tools if tool.tag])

    def catch_up(self) -> bool:
        """Take in the call and the tools' news, and return whether they may have changed the keyboard."""
        self._desk.editor.calling = _CALLED_BY.get(self._session.guarding.own_call, "")
        news = [tool.catch_up() for tool in self._tools]
        self._keep()
        return any(news)

    def press(self, name: str) -> Outcome:
        """Apply a key to the text, and write that to the disk. It may be shown once this returns."""
        self._before = self._desk.editor.draft.state
        outcome = self._desk.editor.press(name)
        self._keep()
        return outcome

    def follow_up(self, outcome: Outcome, number: int) -> None:
        """Do the rest of what the key of that selection asks for."""
        desk, draft = self._desk, self._desk.editor.draft
        state = draft.state
        if draft.purpose != "secret" and state.after == self._before.after:
            for erased in self._erasures.taken_back(number, self._before.text, state.text):
                self._unlearn(erased)
        self._answer(outcome, typed=state != self._before)
        desk.pass_on(outcome.restored)
        for tool in self._tools:
            tool.after_key(outcome)
        self._keep()
        if desk.editor.draft is not draft or draft.state.after != self._before.after:
            self._erasures.forget()

    def _answer(self, outcome: Outcome, typed: bool) -> None:
        session, editor = self._session, self._desk.editor
        if outcome.name in _CALL_OF and outcome.name != editor.calling:
            talking = self._desk.sheet is self._desk.conversation
            session.guarding.call(_CALL_OF[outcome.name], self._desk.sheet.store.quotable(editor.message) * talking)
        if outcome.name == "CANCEL_CALL":
            session.guarding.cancel()
            self._announcer.announce(session.wording.says["cancelled"])
        elif editor.page != WAKING and not self._is_granted_aloud(outcome):
            self._announcer.speak(outcome, typed)

    def _is_granted_aloud(self, outcome: Outcome) -> bool:
        """Give the key to the tools, and return whether one took it and has said what came of it."""
        return any(tool.grant(outcome) for tool in self._tools) and bool(self._announcer.said)

    def _keep(self) -> None:
        known = self._desk.notice
        self._desk.keep()
        if self._desk.notice not in ("", known):
            self._session.prompt(self._session.wording.warned(self._desk.notice))
