"""What the person changes from their own keyboard: pace, voice, letter echo, language, look and phrases."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar, get_args

from speller.feedback.chosen_voice import ChosenVoice, Manner
from speller.language.editor import Outcome
from speller.language.paging import OPTIONS
from speller.loop.session import Session
from speller.storage import phrase_book
from speller.storage.profile import Preferences, Profile
from speller.tasks.spell.announcements import Announcer
from speller.tasks.spell.desk import Desk, Tool
from stimuli.errors import SpellerError
from stimuli.stage import Colours, Texture

_PAUSES = (4.0, 2.5, 1.6, 1.0, 0.6)  # times the usual one, for each pace from 1 to 5
_USUAL_PACE, _MOST = 4, 5
_TRIES_ON_A_PATTERN = 3
_Choice = TypeVar("_Choice")


class LivePreferences(Tool):
    """The person's Options during a run. A change holds from then on, unless nothing is kept."""

    def __init__(
        self, session: Session, desk: Desk, announcer: Announcer, profile: Profile | None, keeps: bool
    ) -> None:
        self._session, self._desk, self._announcer = session, desk, announcer
        self._profile = profile if keeps else None
        self._own = profile.facts.preferences if profile and not session.settings.replica else Preferences()
        self._proven: Texture | None = None  # the pattern to go back to, while a new one has yet to give a key
        self.switch_language: Callable[[], None] = lambda: None
        self._apply()

    @property
    def pause_factor(self) -> float:
        """How many times the usual pause the person's pace asks for."""
        return _PAUSES[_stepped(self._own.pace or _USUAL_PACE, 0) - 1]

    @property
    def listens(self) -> bool:
        """Whether the microphone is to be on."""
        return self._session.settings.prediction.listen if self._own.listen is None else self._own.listen

    def remember_listening(self, is_on: bool) -> None:
        """Note that the person has switched the microphone."""
        self._own.listen = is_on
        self._remember("listen")

    def note_try(self, gave_key: bool, misses: int) -> None:
        """Keep a new pattern once a key is chosen on it. Else go back, since they could not even choose that."""
        if self._proven and gave_key:
            self._proven = None
            self._remember("texture")
        elif self._proven and misses >= _TRIES_ON_A_PATTERN:
            self._own.texture, self._proven = self._proven, None
            self._apply()
            self._announcer.announce(self._session.wording.says[f"texture_{self._own.texture}"])

    def keys(self, page: str) -> Mapping[str, str]:
        voice, keyboard = self._session.voice, self._session.keyboard
        names = ["NEXT_VOICE"] * (isinstance(voice, ChosenVoice) and len(voice.choices) > 1) + ["RATE_DOWN", "RATE_UP"]
        names += ["NEXT_COLOURS"] * keyboard.shows_light + ["NEXT_TEXTURE"] * keyboard.can_be_textured
        return dict.fromkeys(names if page == OPTIONS else (), "")

    def grant(self, outcome: Outcome) -> bool:
        """Carry out a key of Options, and tell the person how things stand."""
        if outcome.phrase:
            self._announcer.announce(self._session.wording.says["saved" if self._save(outcome.phrase) else "unsaved"])
            return True
        if self._desk.editor.page != OPTIONS or not (changed := self._change(outcome.name)):
            return False
        self._apply()
        self._announcer.announce(changed[1])
        if not self._proven:
            self._remember(changed[0])
        return True

    def _change(self, name: str) -> tuple[str, str] | None:
        """Change what a key stands for, and return the preference's name and the news for the person."""
        own, session, step = self._own, self._session, 1 if name.endswith("_UP") else -1
        says, manner, voice = session.wording.says, session.manner, session.voice
        match name:
            case "PACE_UP" | "PACE_DOWN":
                own.pace = _stepped(own.pace or _USUAL_PACE, step)
                return "pace", says["pace"].format(own.pace, _MOST)
            case "VOLUME_UP" | "VOLUME_DOWN":
                own.volume = _stepped(manner.volume, step)
                return "volume", says["volume"].format(own.volume, _MOST)
            case "RATE_UP" | "RATE_DOWN":
                own.rate = _stepped(manner.rate, step)
                return "rate", says["rate"].format(own.rate, _MOST)
            case "NEXT_VOICE" if isinstance(voice, ChosenVoice):
                own.voice = voice.after(manner.voice)
                return "voice", says["voice"].format(list(voice.choices).index(own.voice) + 1, len(voice.choices))
            case "LETTER_ECHO":
                own.echo = not self._announcer.echo
                return "echo", says["echo_on" if own.echo else "echo_off"]
            case "NEXT_COLOURS":
                own.colours = _after(session.shown.colours, get_args(Colours))
                return "colours", says["colours"].format(
                    get_args(Colours).index(own.colours) + 1, len(get_args(Colours))
                )
            case "NEXT_TEXTURE":
                self._proven, own.texture = session.shown.texture, _after(session.shown.texture, get_args(Texture))
                return "texture", says[f"texture_{own.texture}"]
            case "OTHER_LANGUAGE":
                self.switch_language()
                return "language", session.wording.labels["this_language"]
        return None

    def _apply(self) -> None:
        own, session, manner = self._own, self._session, self._session.manner
        rate, volume = _stepped(own.rate or manner.rate, 0), _stepped(own.volume or manner.volume, 0)
        session.set_manner(Manner(own.voice or manner.voice, rate, volume))
        session.set_look(
            own.colours or session.settings.window.colours, own.texture or session.settings.flicker.texture
        )
        self._announcer.echo = self._announcer.echo if own.echo is None else own.echo

    def _remember(self, name: str) -> None:
        """Store one preference, and leave the others as the console may have changed them meanwhile."""
        if not self._profile:
            return
        with suppress(OSError, SpellerError), self._profile.editing() as facts:  # it holds for this run all the same
            if name == "language":
                facts.choices["language"] = self._session.wording.language
            else:
                setattr(facts.preferences, name, getattr(self._own, name))

    def _save(self, phrase: str) -> bool:
        editor = self._desk.editor
        if self._profile:
            with suppress(OSError, SpellerError):
                phrase_book.add(self._profile.folder, editor.wording, phrase)
                editor.wording = phrase_book.own_wording(self._profile.folder, editor.wording)[0]
                return True
        return False


def _stepped(level: int, step: int) -> int:
    return min(_MOST, max(1, level + step))


def _after(present: _Choice, choices: Sequence[_Choice]) -> _Choice:
    return choices[(choices.index(present) + 1) % len(choices)]
