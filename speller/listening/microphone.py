"""The system's default microphone."""

import time
from collections import deque
from contextlib import closing
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from speller.feedback.child import Child, ChildFailed
from speller.listening.turns import CHUNK, CHUNK_S, RATE_HZ, Samples
from stimuli.errors import SpellerError

_NONE = "No microphone was found. Connect one."
_FINDING_S, _STALLED_S, _MUTED_S, _KEPT_S = 60.0, 10.0, 5.0, 30.0


class Microphone:
    """Gathers sound from when it is made until its process ends."""

    def __init__(self) -> None:
        self._arrived = deque[tuple[bytes, float]](maxlen=round(_KEPT_S / CHUNK_S))
        self._opened_s = self._latest_s = time.monotonic()
        self._has_sounded = False
        sounddevice = _sounddevice()
        try:
            self._stream = self._open(RATE_HZ)
        except sounddevice.PortAudioError:
            try:  # some take only their own rate
                self._stream = self._open(_default_input()["default_samplerate"])
            except sounddevice.PortAudioError as error:
                raise SpellerError("The microphone cannot be opened. Close other programs that use it.") from error

    @property
    def notice(self) -> str:
        """A hint if there has been nothing but perfect silence, which is what a muted or forbidden microphone gives."""
        is_muted = not self._has_sounded and self._latest_s - self._opened_s > _MUTED_S
        return "The microphone is silent. Unmute it, or allow the speller to use it." * is_muted

    def take(self) -> list[tuple[Samples, float]]:
        """Return the chunks since the last call, each with the time at which it arrived."""
        arrived = [self._arrived.popleft() for _ in range(len(self._arrived))]
        if not arrived and time.monotonic() - self._latest_s > _STALLED_S:
            raise SpellerError("The microphone has stopped. Connect it again.")
        chunks = [(chunk_of(data), time_s) for data, time_s in arrived]
        self._has_sounded = self._has_sounded or any(chunk.any() for chunk, _ in chunks)
        return chunks

    def _open(self, rate_hz: float) -> Any:
        stream = _sounddevice().RawInputStream(
            rate_hz, round(rate_hz * CHUNK_S), channels=1, dtype="int16", latency=0.2, callback=self._keep
        )
        stream.start()
        return stream

    def _keep(self, data: Any, *_: object) -> None:
        self._latest_s = time.monotonic()
        self._arrived.append((bytes(data), self._latest_s))


def chunk_of(data: bytes) -> Samples:
    """Return a chunk's 16-bit samples, of any rate, at `RATE_HZ`. Each is the mean of those that it replaces."""
    sums = np.r_[0, np.cumsum(np.frombuffer(data, np.int16) / 2**15)]
    edges = np.linspace(0, len(sums) - 1, CHUNK + 1)
    return np.asarray(np.diff(np.interp(edges, np.arange(len(sums)), sums)) / edges[1], np.float32)


def tell_name(pipe: Connection) -> None:
    """In a child process, send the name of the microphone that would be used, without listening to it."""
    pipe.send(str(_default_input()["name"]))


def await_name(child: Child) -> str:
    """Return what `tell_name` sent. Where there is no sound system at all, PortAudio aborts its process instead."""
    try:
        return str(child.receive(_FINDING_S))
    except ChildFailed as error:
        raise SpellerError(_NONE) from error


def microphone_name() -> str:
    """Return the name of the microphone that would be used, without listening to it."""
    with closing(Child(tell_name, niceness=0)) as child:
        return await_name(child)


def _default_input() -> Any:
    sounddevice = _sounddevice()
    try:
        return sounddevice.query_devices(kind="input")
    except (sounddevice.PortAudioError, ValueError) as error:
        raise SpellerError(_NONE) from error


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise SpellerError("PortAudio is missing. Install libportaudio2.") from error
    return sounddevice
