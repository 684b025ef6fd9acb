"""The listening process. Sound never leaves it: only text does."""

import ctypes
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from speller.listening.microphone import Microphone, tell_name
from speller.listening.model import FETCH_IT
from speller.listening.recogniser import Recogniser
from speller.listening.turns import RATE_HZ, Samples, Turns, voice_detector
from stimuli.errors import SpellerError

_ROUND_S = 0.1
_HUNG_S = 60.0  # for one turn
_BACKLOG_S = 30


class Report(NamedTuple):
    """What the process says in each round. It also shows that the process is alive."""

    text: str
    notice: str


class Reply(NamedTuple):
    """The answer to a report. No sound is looked at until this has said whether it was the speller's own."""

    language: str
    own_sound_s: list[float]  # the moments since the last reply at which the speller sounded


class Transcriber:
    """Recognises turns in a thread, so that the microphone is still read meanwhile."""

    def __init__(self, recogniser: Recogniser) -> None:
        self._recogniser, self._thread = recogniser, ThreadPoolExecutor(1)
        self._waiting: list[Samples] = []
        self._work: Future[str] | None = None
        self._began_s = 0.0

    def add(self, turn: Samples) -> None:
        """Queue a turn. Where talk outruns the computer, the oldest is dropped."""
        self._waiting.append(turn)
        while sum(map(len, self._waiting)) > _BACKLOG_S * RATE_HZ:
            del self._waiting[0]

    def advance(self, language: str) -> str:
        """Return the text that has become ready, or "", and begin on all that waits."""
        text = ""
        if self._work and self._work.done():
            text, self._work = self._work.result(), None
        if self._work and time.monotonic() - self._began_s > _HUNG_S:
            raise TimeoutError
        if self._waiting and not self._work:
            self._work = self._thread.submit(self._text_of, np.concatenate(self._waiting), language)
            self._waiting, self._began_s = [], time.monotonic()
        return text

    def _text_of(self, turn: Samples, language: str) -> str:
        text = self._recogniser.text_of(turn, language)
        if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
            trim(0)  # glibc would keep the 100 MB that a turn took, all day
        return text


def serve(pipe: Connection, folder: Path) -> None:
    """Listen until the other end of the pipe is gone."""
    threadpool_limits(1)
    tell_name(pipe)  # before the model is loaded, so that looking for a microphone again and again costs little
    recogniser, turns = _load(folder)
    transcriber, microphone, text = Transcriber(recogniser), Microphone(), ""
    while True:
        chunks = microphone.take()
        pipe.send(Report(text, microphone.notice))
        reply: Reply = pipe.recv()
        recogniser.check_language(reply.language)
        turns.note_own_sound(reply.own_sound_s)
        for chunk, time_s in chunks:
            if (turn := turns.add(chunk, time_s)) is not None:
                transcriber.add(turn)
        if not (text := transcriber.advance(reply.language)):
            time.sleep(_ROUND_S)


def _load(folder: Path) -> tuple[Recogniser, Turns]:
    try:
        return Recogniser(folder), Turns(voice_detector())
    except ImportError as error:
        raise SpellerError(
            f"{error.name} cannot be loaded. Install the speller again; Intel Macs cannot listen."
        ) from error
    except (RuntimeError, ValueError, OSError) as error:
        raise SpellerError(f"The speech model is damaged. {FETCH_IT}") from error
