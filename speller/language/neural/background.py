"""The model in a process of its own, at low priority, so that it delays no frame and its failure stops nothing."""

import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from speller.language.forecast import Forecast, Forecaster
from speller.language.neural.word_model import WordModel
from stimuli.child_process import start_with_pipe
from stimuli.errors import SpellerError

_MOST_WAITING = 4  # requests; a process that has hung must not fill the pipe, and so block its session


class Background(Forecaster):
    """A forecaster that asks a model in a child process. If that fails, `notice` says why."""

    def __init__(self, folder: Path, words: Sequence[str], frequencies: Sequence[float]) -> None:
        super().__init__()
        self.process, self._pipe = start_with_pipe(_serve, folder)
        self._news, self._ready, self._waiting = threading.Condition(), False, list[list[str]]()
        self._closed = False
        threading.Thread(target=self._listen, args=(words, frequencies), name="language", daemon=True).start()

    def ahead(self, contexts: Sequence[str]) -> None:
        """Send the new contexts to the model, unless it is not ready or too many requests are waiting."""
        with self._news, suppress(OSError):
            asked = {context for request in self._waiting for context in request}
            new = [context for context in contexts if context not in self._known and context not in asked]
            if new and self._ready and len(self._waiting) < _MOST_WAITING:
                self._waiting.append(new)
                self._pipe.send(new)

    def await_start(self, patience_s: float) -> None:
        """Wait until the model is loaded or has failed, for at most `patience_s`."""
        with self._news:
            self._news.wait_for(lambda: self._ready or self.notice, patience_s)

    def close(self) -> None:
        """Kill the model's process."""
        self._closed = True
        self.process.kill()

    def _work_out(self, contexts: Sequence[str], patience_s: float) -> None:
        self.ahead(contexts)
        with self._news:
            self._news.wait_for(lambda: not self._ready or all(each in self._known for each in contexts), patience_s)

    def _listen(self, words: Sequence[str], frequencies: Sequence[float]) -> None:
        answer = None
        with suppress(EOFError, OSError):
            self._pipe.send((words, frequencies))
            while not isinstance(answer := self._pipe.recv(), str):
                with self._news:
                    self._remember(self._waiting.pop(0) if self._ready else [], answer)
                    self._ready = True
                    self._news.notify_all()
        with self._news:
            reason = answer if isinstance(answer, str) else "Its process ended."
            self.notice = "" if self._closed else f"Suggestions go on without the language model. {reason}"
            self._ready = False
            self._news.notify_all()


def _serve(pipe: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(5)
    try:
        model = WordModel(folder, *pipe.recv())
        pipe.send(list[Forecast]())
        while True:
            pipe.send(model.forecasts(pipe.recv()))
    except Exception as error:
        with suppress(OSError):
            pipe.send(
                str(error)
                if isinstance(error, SpellerError)
                else f"It failed ({type(error).__name__}). Fetch it again."
            )
