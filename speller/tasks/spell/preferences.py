"""What the person changes from their own keyboard: pace, volume, letter echo, language and phrases."""

from collections.abc import Callable
from contextlib import suppress

from speller.language.editor import Editor, Outcome
from speller.loop.session import Session
from speller.storage import phrase_book
from speller.storage.profile import Preferences, Profile
from speller.tasks.spell.announcements import Announcer
from stimuli.errors import SpellerError

_PAUSES = (4.0, 2.5, 1.6, 1.0, 0.6)  # times the usual one, for each pace from 1 to 5
_USUAL_PACE, _MOST = 4, 5


class LivePreferences:
    """The person's Options during a run. A change holds from then on, unless nothing is kept."""

    def __init__(self, session: Session, announcer: Announcer, profile: Profile | None, keeps: bool) -> None:
        self._session, self._announcer, self._profile = session, announcer, profile if keeps else None
        self._own = profile.facts.preferences if profile and not session.settings.replica else Preferences()
        self.switch_language: Callable[[], None] = lambda: None
        self._apply()

    @property
    def pause_factor(self) -> float:
        """How many times the usual pause the person's pace asks for."""
        return _PAUSES[_stepped(self._own.pace or _USUAL_PACE, 0) - 1]

    def grant(self, outcome: Outcome, editor: Editor) -> bool:
        """Carry out a key of Options, tell the person how things stand, and return whether it was such a key."""
        own, says, step = self._own, self._session.wording.says, 1 if outcome.name.endswith("_UP") else -1
        match outcome.name:
            case "PACE_UP" | "PACE_DOWN":
                own.pace = _stepped(own.pace or _USUAL_PACE, step)
                news = says["pace"].format(own.pace, _MOST)
            case "VOLUME_UP" | "VOLUME_DOWN":
                own.volume = _stepped(self._session.volume, step)
                news = says["volume"].format(own.volume, _MOST)
            case "LETTER_ECHO":
                own.echo = not self._announcer.echo
                news = says["echo_on" if own.echo else "echo_off"]
            case "OTHER_LANGUAGE":
                self.switch_language()
                news = self._session.wording.labels["this_language"]
            case _ if outcome.phrase:
                news = says["saved" if self._save(outcome.phrase, editor) else "unsaved"]
            case _:
                return False
        self._apply()
        self._announcer.announce(news)
        self._remember(outcome.name == "OTHER_LANGUAGE")
        return True

    def _apply(self) -> None:
        self._session.set_volume(_stepped(self._own.volume or self._session.volume, 0))
        self._announcer.echo = self._announcer.echo if self._own.echo is None else self._own.echo

    def _remember(self, language_too: bool) -> None:
        if not self._profile:
            return
        with suppress(OSError, SpellerError), self._profile.editing() as facts:  # it holds for this run all the same
            facts.preferences = self._own
            if language_too:
                facts.choices["language"] = self._session.wording.language

    def _save(self, phrase: str, editor: Editor) -> bool:
        if self._profile:
            with suppress(OSError, SpellerError):
                phrase_book.add(self._profile.folder, editor.wording, phrase)
                editor.wording = phrase_book.own_wording(self._profile.folder, editor.wording)[0]
                return True
        return False


def _stepped(level: int, step: int) -> int:
    return min(_MOST, max(1, level + step))
