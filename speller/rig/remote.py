"""Lets the console follow and steer a run: JSON lines out on standard output, and in on standard input."""

import json
import os
import sys
import threading
import time
from collections import deque
from contextlib import suppress

import numpy as np

from speller.acquisition.quality import assumed_unit
from speller.guardian.status import Guard
from speller.loop.session import Session
from speller.loop.showing import Marker
from stimuli.stage import Press

_MOST_TRACES, _TRACE_HZ, _TRACE_S = 10, 85.0, 4.0


class Remote:
    """A run's end of the connection to the console. When the console goes, however it goes, the run stops."""

    def __init__(self, guard: Guard | None = None) -> None:
        self.guard = guard  # that of the console
        self._updates: deque[Marker | None] = deque(maxlen=500)  # a frozen console must not hold up the run
        self._wake = threading.Event()
        self._session: Session | None = None
        self._stopped, self._secret_s = False, -np.inf
        self._writer = threading.Thread(target=self._write, name="console out", daemon=True)
        self._writer.start()
        threading.Thread(target=self._read, name="console in", daemon=True).start()

    def connect(self, session: Session) -> None:
        """Pass a session's updates and signal to the console, and the console's orders to the session."""
        self._session = session
        session.listeners.watchers.append(self.send)
        session.listeners.reviewers.append(lambda: self._send_signal(session))
        if self._stopped:
            self._obey({"press": "end"})

    def _send_signal(self, session: Session) -> None:
        """Send the EEG to be drawn, but none from which a password could be decoded."""
        if session.is_secret:
            self._secret_s = session.rig.now()
        if session.health.states and session.rig.now() > self._secret_s + _TRACE_S + 2:  # reviews are a second apart
            self.send(_signal(session))

    def send(self, update: Marker | None) -> None:
        """Queue an update for the console without waiting. None ends the output."""
        self._updates.append(update)
        self._wake.set()

    def close(self) -> None:
        """End the output, and wait up to 2 s for the queued updates to be written."""
        self.send(None)
        self._writer.join(2)

    def _write(self) -> None:
        with suppress(OSError):
            while self._wake.wait():
                self._wake.clear()
                while self._updates:
                    if (update := self._updates.popleft()) is None:
                        return
                    print(json.dumps(update), flush=True)

    def _read(self) -> None:
        pending = b""
        with suppress(OSError, ValueError):
            while data := _await_input():
                *lines, pending = (pending + data).split(b"\n")
                for line in lines:
                    self._obey(json.loads(line))
        self._obey({"press": "end"})

    def _obey(self, order: dict[str, str]) -> None:
        self._stopped |= order.get("press") in ("escape", "end")
        if self._session is None:
            return
        if "message" in order:
            self._session.pass_message(order["message"])
        if "press" in order:
            press_from_outside(self._session, order["press"])


def _signal(session: Session) -> Marker:
    """Return a `signal` event with the electrode states and enough of the last 4 s of EEG to draw, in µV."""
    source, channels = session.rig.source, session.channels[:_MOST_TRACES]
    eeg, step = source.recent_eeg(_TRACE_S, channels), max(1, round(source.rate_hz / _TRACE_HZ))
    drawn = np.nan_to_num(eeg[::step] * assumed_unit(eeg, source.rate_hz)[1], posinf=0, neginf=0).round(1)
    states = session.health.states
    return {"event": "signal", "states": states, "names": channels, "hz": source.rate_hz / step, "eeg": drawn.tolist()}


def _await_input() -> bytes:
    """Wait for bytes on standard input. It avoids sys.stdin, whose lock a daemon thread must not hold at exit."""
    if sys.platform == "win32":  # there a read that waits on the pipe hangs every child process as it starts
        import _winapi
        import msvcrt

        while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))[0]:
            time.sleep(0.02)
    return os.read(0, 4096)


def press_from_outside(session: Session, name: str) -> None:
    """Give the session a key press from the console or a global hotkey. "escape" and "end" stop the stimuli."""
    session.rig.stage.presses.put(Press(name, session.rig.now()))
    if name in ("escape", "end"):  # at once, and not only when the session next looks
        session.rig.stage.stop()
