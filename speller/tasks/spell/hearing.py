"""What the partner says, by the microphone or the operator's message. It guides suggestions, and is never typed."""

from collections.abc import Mapping

from speller.language.editor import Outcome
from speller.language.paging import ASLEEP, OPTIONS, WAKING
from speller.listening import model
from speller.listening.listener import Listener
from speller.loop.session import Session
from speller.tasks.spell.announcements import Announcer
from speller.tasks.spell.desk import Desk, Tool
from speller.tasks.spell.preferences import LivePreferences

_SHOWN = 120  # characters of what was heard


class Hearing(Tool):
    """Passes the partner's turns to the editor. The microphone has a key under Options, once its model is fetched."""

    def __init__(
        self, session: Session, desk: Desk, announcer: Announcer, preferences: LivePreferences, is_free: bool
    ) -> None:
        self._session, self._desk, self._announcer, self._preferences = session, desk, announcer, preferences
        self._message = ""
        self._listener = Listener(lambda: session.wording.language, self._is_sounding)
        may_listen = is_free and session.rig.real_time and not session.settings.replica
        self._can_listen = may_listen and model.is_ready()
        self._listener.switch(may_listen and preferences.listens)
        session.listeners.notices.append(lambda: self._listener.notice)

    @property
    def tag(self) -> str:
        """The word that tells the person and their partner that the microphone is on, or nothing."""
        return self._session.wording.says["listening"] * self._is_on

    def keys(self, page: str) -> Mapping[str, str]:
        name = "MICROPHONE_OFF" if self._is_on else "MICROPHONE_ON"
        return {name: ""} if page == OPTIONS and (self._can_listen or self._is_on) else {}

    def grant(self, outcome: Outcome) -> bool:
        if outcome.name not in self.keys(self._desk.editor.page):
            return False
        self._listener.switch(not self._is_on)
        self._preferences.remember_listening(self._is_on)
        self._announcer.heard = ""
        self._announcer.announce(self._session.wording.says["microphone_on" if self._is_on else "microphone_off"])
        return True

    def catch_up(self) -> bool:
        editor, message = self._desk.editor, self._session.message
        heard, is_new, self._message = self._listener.heard(), message not in ("", self._message), message
        if is_new:
            editor.hear(message)
        elif heard and editor.page not in (ASLEEP, WAKING) and not editor.is_secret:
            self._announcer.heard = "…" * (len(heard) > _SHOWN) + heard[-_SHOWN:]
            if editor.draft.purpose == "talk":
                editor.hear(heard)
        return is_new or bool(heard)

    def close(self) -> None:
        """Switch the microphone off."""
        self._listener.close()

    @property
    def _is_on(self) -> bool:
        return self._listener.state != "off"

    def _is_sounding(self) -> bool:
        session = self._session
        return session.is_speaking or session.guarding.calling
