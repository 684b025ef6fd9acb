"""Speaks in the voice and at the rate that the person has chosen, and in another voice whenever that one cannot."""

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import NamedTuple

from speller.feedback import piper_voices
from speller.feedback.engines import ESPEAK, STANDARD, USUAL_RATE, USUAL_VOLUME, Engine, open_engine, voices
from speller.feedback.voice import Voice
from stimuli.errors import SpellerError

_OPENING_S = 6.0  # after so long, a voice that is still being loaded or fetched is not waited for
_RETRY_S = 60.0
_STAND_INS = (STANDARD, ESPEAK) if sys.platform in ("darwin", "win32") else (STANDARD,)


class Manner(NamedTuple):
    """How the person speaks. The voice is one of `engines.voices`; rate and volume are from 1 to 5."""

    voice: str = STANDARD
    rate: int = USUAL_RATE
    volume: int = USUAL_VOLUME


class ChosenVoice(Voice):
    """A voice that asks for the `manner` before each text, so that a change needs no call and never waits.

    `choices` holds the voices of the language with their plain names, a moment after it is made. `folder` is the
    person's.
    """

    def __init__(self, language: str, manner: Callable[[], Manner], folder: Path | None = None) -> None:
        self.choices = {STANDARD: "Standard"}
        self._engines = _Engines(language, manner, folder)
        threading.Thread(target=self._list, args=(language, folder), name="voices", daemon=True).start()
        super().__init__(self._engines.open)

    @property
    def notice(self) -> str:
        """Why nothing is heard, or why it is not the chosen voice, or "" if all is well."""
        return super().notice or self._engines.notice

    def after(self, voice: str) -> str:
        """Return the voice that follows this one among the `choices`, going round."""
        order = list(self.choices)
        return order[(order.index(voice if voice in order else STANDARD) + 1) % len(order)]

    def _list(self, language: str, folder: Path | None) -> None:
        self.choices = voices(language, folder)


class _Opening:
    """An engine that is opened in a thread of its own."""

    def __init__(self, open_it: Callable[[], Engine]) -> None:
        self.engine, self.began_s = Future[Engine](), time.monotonic()
        threading.Thread(target=self._open, args=(open_it,), name="opening a voice", daemon=True).start()

    def _open(self, open_it: Callable[[], Engine]) -> None:
        try:
            self.engine.set_result(open_it())
        except Exception as error:
            self.engine.set_exception(error)

    def is_late(self) -> bool:
        """Wait for the engine as long as a person would, and return whether it is still being opened."""
        return bool(wait([self.engine], max(0.0, self.began_s + _OPENING_S - time.monotonic())).not_done)


class _Engines:
    """The chosen engine and those that stand in for it. Only the speech thread calls them."""

    def __init__(self, language: str, manner: Callable[[], Manner], folder: Path | None) -> None:
        self.notice = ""
        self._language, self._manner, self._folder = language, manner, folder
        self._opened: dict[str, _Opening] = {}
        self._failed: dict[str, tuple[float, Exception]] = {}  # by voice: until when it is left alone, and why

    def open(self) -> Engine:
        """Open a voice ahead of its first text, and return what speaks."""
        self._use(lambda engine: None)
        return lambda text: self._use(lambda engine: engine(text))

    def _use(self, use: Callable[[Engine], None]) -> None:
        """Give `use` each engine in turn until one works. If none does, raise the standard voice's error."""
        order = list(dict.fromkeys([self._manner().voice, *_STAND_INS]))
        self._opened = {voice: self._opened[voice] for voice in order if voice in self._opened}
        self._failed = {v: why for v, why in self._failed.items() if v in order and why[0] > time.monotonic()}
        for voice in order:
            if voice not in self._failed and self._works(voice, use):
                self.notice = _explained(self._failed[order[0]][1]) if order[0] in self._failed else ""
                return
        error = self._failed[STANDARD][1]
        self._failed.clear()  # the speaker is the likely cause, so the chosen voice is tried first again
        raise error

    def _works(self, voice: str, use: Callable[[Engine], None]) -> bool:
        if voice not in self._opened:
            self._opened[voice] = _Opening(lambda: self._open(voice))
        if voice not in _STAND_INS and self._opened[voice].is_late():
            return False
        try:
            use(self._opened[voice].engine.result())
        except Exception as error:
            del self._opened[voice]
            self._failed[voice] = (time.monotonic() + _RETRY_S, error)
            return False
        return True

    def _open(self, voice: str) -> Engine:
        kept = self._folder and self._folder / piper_voices.FOLDER / Path(voice).name
        if kept and kept.is_file() and not Path(voice).exists():
            voice = str(kept)  # the person's folder has moved, as to another computer
        return open_engine(voice, self._language, lambda: self._manner().volume, lambda: self._manner().rate)


def _explained(error: Exception) -> str:
    reason = str(error) if isinstance(error, SpellerError) else f"The chosen one failed ({type(error).__name__})."
    return f"Another voice stands in. {reason.removeprefix('No speech: ')}"
