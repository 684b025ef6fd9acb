"""Speaks from a thread of its own. Spelling never waits for it, and goes on without it."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from speller.feedback.engines import Engine, plain
from stimuli.errors import SpellerError

_STUCK_S = 40.0
_RETRY_S = 15.0  # each try starts a process, which must not cost frames at every letter


class Voice:
    """A queue of texts that a thread speaks in turn. Without an engine it is silent."""

    def __init__(self, open_engine: Callable[[], Engine] | None = None) -> None:
        self._waiting: deque[str] = deque(maxlen=4)  # speech that lags far behind the text would only confuse
        self._wake = threading.Event()
        self._busy_since_s: float | None = None
        self._problem, self._retry_s = "", 0.0
        self._alive = open_engine is not None
        if open_engine:
            threading.Thread(target=self._serve, args=(open_engine,), name="speech", daemon=True).start()

    @property
    def notice(self) -> str:
        """Why nothing is heard, or "" if all is well."""
        since_s = self._busy_since_s
        stuck = since_s is not None and time.monotonic() - since_s > _STUCK_S
        return "Speech has hung. Spelling goes on; start again to get it back." if stuck else self._problem

    @property
    def busy(self) -> bool:
        """Whether something is being said, or waits to be."""
        return self._alive and bool(self._waiting or self._busy_since_s)

    def say(self, text: str) -> None:
        """Queue a text and return at once. Only the last four that wait are kept."""
        if self._alive and plain(text):
            self._waiting.append(plain(text))
            self._wake.set()

    def finish(self, patience_s: float = 4.0) -> None:
        """Wait until all has been said, for at most `patience_s`."""
        deadline_s = time.monotonic() + patience_s
        while self.busy and time.monotonic() < deadline_s:
            time.sleep(0.02)

    def close(self) -> None:
        """Take no more texts. What is waiting is still said; then the thread ends."""
        self._alive = False
        self._wake.set()

    def _serve(self, open_engine: Callable[[], Engine]) -> None:
        engine = cache(open_engine)  # a failure is not cached, so a speaker that is plugged in later is found
        with self._reporting():
            engine()
        while self._alive or self._waiting:
            self._wake.wait()
            self._wake.clear()
            while self._waiting:
                self._busy_since_s = time.monotonic()
                text = self._waiting.popleft()
                if not self._problem or time.monotonic() > self._retry_s:
                    with self._reporting():
                        engine()(text)
                self._busy_since_s = None

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
            self._problem = ""
        except Exception as error:
            self._problem, self._retry_s = _explained(error), time.monotonic() + _RETRY_S


def _explained(error: Exception) -> str:
    if isinstance(error, SpellerError):
        return str(error)
    return f"Speech failed ({type(error).__name__}). Spelling goes on; `speller doctor` checks the sound."
