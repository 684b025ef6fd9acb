"""Send EEG over LSL in real time, each from a process of its own and on loopback only."""

import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from speller.acquisition import lsl
from speller.acquisition.finding import find_stream
from speller.decoding.trial import Array
from speller.loop.connections import StandIn
from speller.simulation.participant import Participant, Traits
from stimuli.child_process import start_with_pipe
from stimuli.errors import SpellerError
from stimuli.plans import Shown

_CHUNK_S = 0.01
_START_TIMEOUT_S = 120


class _Sender:
    """A process that sends an LSL stream. It ends when this end of the pipe closes, however that comes about."""

    def __init__(self, name: str, serve: Callable[..., None], *arguments: Any) -> None:
        lsl.stay_on_loopback()
        self.name = name
        self._process, self._link = start_with_pipe(_guarded, serve, name, *arguments)
        self._lock = threading.Lock()

    def found(self) -> lsl.Found:
        self._receive()
        return find_stream(self.name, 30)

    def close(self) -> None:
        self._process.kill()
        self._process.join()

    def _send(self, *message: Any) -> None:
        with self._lock, suppress(OSError):  # the source notices a sender that is gone
            self._link.send(message)

    def _receive(self) -> Any:
        with suppress(EOFError, OSError):
            if self._link.poll(_START_TIMEOUT_S):
                return self._link.recv()
        raise SpellerError("The process that sends the EEG did not start. Run `speller doctor`.")


class LiveParticipant(_Sender, StandIn):
    """The built-in participant, who sends EEG over LSL in real time from a process of their own."""

    def __init__(self, traits: Traits) -> None:
        super().__init__(lsl.unique_name(lsl.SIMULATED_STREAM), _simulate, traits)

    def look(self, key: int | None) -> None:
        self._send("look", key)

    def see(self, shown: Shown | None) -> None:
        """Tell the participant of a stimulus that began, or with None that the light went out."""
        self._send("see", shown)


class RecordingSender(_Sender):
    """Sends recorded samples over LSL at their own pace. With `wait`, it starts once somebody listens."""

    def __init__(
        self, name: str, channels: tuple[str, ...], rate_hz: float, stamps_s: Array, samples: Array, wait: bool
    ) -> None:
        super().__init__(name, _play, channels, rate_hz, stamps_s, samples, wait)

    def shift_s(self) -> float:
        """Wait until it has started, and return what is added to the file's times to give LSL time. Call it once."""
        return float(self._receive())


def _guarded(link: Connection, serve: Callable[..., None], *arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        serve(link, *arguments)


def _simulate(link: Connection, name: str, traits: Traits) -> None:
    outlet, participant = lsl.eeg_outlet(name, traits.channels, traits.rate_hz), Participant(traits, lsl.now_s())
    link.send("ready")
    while True:
        if link.poll(_CHUNK_S):
            action, what = link.recv()
            getattr(participant, action)(what, lsl.now_s())
        else:
            _push(outlet, *participant.generate(lsl.now_s()))


def _play(
    link: Connection, name: str, channels: tuple[str, ...], rate_hz: float, stamps_s: Array, samples: Array, wait: bool
) -> None:
    outlet = lsl.eeg_outlet(name, channels, rate_hz)
    link.send("ready")
    while wait and not outlet.wait_for_consumers(0.05):
        if link.poll():
            return
    shift_s, sent = lsl.now_s() + 0.2 - stamps_s[0], 0
    link.send(shift_s)
    while not link.poll(_CHUNK_S):
        due = int(np.searchsorted(stamps_s, lsl.now_s() - shift_s))
        _push(outlet, stamps_s[sent:due] + shift_s, samples[sent:due])
        sent = due


def _push(outlet: Any, stamps_s: Array, samples: Array) -> None:
    if len(stamps_s):
        outlet.push_chunk(np.ascontiguousarray(samples, np.float32), stamps_s.tolist())
