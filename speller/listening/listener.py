"""The switch of the microphone, and what it heard. Nothing here waits, and no failure goes further than a notice."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Literal

from speller.feedback.child import Child, ChildFailed
from speller.listening import model
from speller.listening.microphone import await_name
from speller.listening.process import Reply, Report, serve
from stimuli.errors import SpellerError

State = Literal["off", "starting", "listening", "failed"]
_LOOK_S = 0.03  # between looks at whether the speller sounds
_HUNG_S = 60.0
_RETRY_S = 20.0  # each try starts a process
_NICENESS = 15


@dataclass
class _Stretch:
    """One stretch of listening, from on to off. Its thread writes nowhere else, so nothing of it shows afterwards."""

    state: State = "starting"
    notice: str = ""
    texts: deque[str] = field(default_factory=lambda: deque(maxlen=3))
    ended: threading.Event = field(default_factory=threading.Event)


class Listener:
    """Hears the partner while it is switched on. It starts off.

    A thread calls `language` for the speller's present language, and `is_sounding` for whether the speller is speaking
    or ringing. What the microphone takes in meanwhile is thrown away.
    """

    def __init__(self, language: Callable[[], str], is_sounding: Callable[[], bool]) -> None:
        self._language, self._is_sounding = language, is_sounding
        self._stretch = _Stretch("off")

    @property
    def state(self) -> State:
        """Whether it listens. After "failed" it tries again by itself, so the microphone is off only at "off"."""
        return self._stretch.state

    @property
    def notice(self) -> str:
        """Why nothing is heard although it is switched on, or ""."""
        return self._stretch.notice

    def switch(self, on: bool) -> None:
        """Open or close the microphone. Closing it also drops any text that was not taken."""
        if on == (self.state != "off"):
            return
        self._stretch.ended.set()
        self._stretch = _Stretch("starting" if on else "off")
        if on:
            threading.Thread(target=self._keep_listening, args=(self._stretch,), name="listening", daemon=True).start()

    def heard(self) -> str | None:
        """Return what the partner has said since the last call, or None."""
        texts = self._stretch.texts
        return " ".join([texts.popleft() for _ in range(len(texts))]) or None

    def close(self) -> None:
        """Close the microphone, and end the process."""
        self.switch(False)

    def _keep_listening(self, stretch: _Stretch) -> None:
        while not stretch.ended.is_set():
            try:
                self._listen(stretch)
            except Exception as error:
                stretch.notice, stretch.state = f"Not listening. {_explained(error)}", "failed"
                stretch.ended.wait(_RETRY_S)

    def _listen(self, stretch: _Stretch) -> None:
        if not model.is_ready():
            raise SpellerError(f"The speech model is not here. {model.FETCH_IT}")
        with closing(Child(serve, model.folder(), niceness=_NICENESS)) as child:
            await_name(child)
            own_sound_s, answered_s = list[float](), time.monotonic()
            while not stretch.ended.is_set():
                has_news, now_s = child.has_news(_LOOK_S), time.monotonic()
                if self._is_sounding():
                    own_sound_s.append(now_s)
                if has_news or now_s - answered_s > _HUNG_S:
                    report: Report = child.receive(0)
                    child.send(Reply(self._language(), own_sound_s))
                    own_sound_s, answered_s = [], now_s
                    stretch.notice, stretch.state = report.notice, "listening"
                    stretch.texts.extend(filter(None, [report.text]))


def _explained(error: Exception) -> str:
    if isinstance(error, SpellerError):
        return str(error)
    reason = error if isinstance(error, ChildFailed) else type(error).__name__
    return f"The recogniser failed ({reason}), and starts again."
