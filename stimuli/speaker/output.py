"""The process that feeds the audio device. It ends as soon as its session is gone."""

import os
import signal
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from statistics import median
from typing import Any, NamedTuple

from stimuli.flashing import Flash, FlashPlan
from stimuli.speaker.mixer import RATE_HZ, Mixer, Samples

_BLOCK = 512
_RUNAWAY_S = 0.5  # no device takes samples so far ahead of their time
_STEADYING = 15  # blocks
_SETTLING_S = 2.0


class Order(NamedTuple):
    """A numbered order to the audio process: to play a plan, to revise it, or to stop."""

    number: int
    plan: FlashPlan | None  # None: stop
    sounds: dict[int, Samples] | None = None  # None: the plan revises the one that plays


class Block(NamedTuple):
    """The audio process's report of one block: when it ends, and which sounds began in it."""

    until_s: float
    order: int  # the last that it reflects
    playing: bool
    late: bool
    begun: list[Flash]


class DeviceClock:
    """Tells when a block is heard. Drivers' reports jitter, while samples follow evenly, so it uses both."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock, self._played_s = clock, 0.0
        self._origins_s: deque[float] = deque(maxlen=_STEADYING)
        self._began_s: float | None = None
        self._timeless = False

    @property
    def settled(self) -> bool:
        """Whether its times can be trusted. A device takes its first blocks in a rush, and their times are guesses."""
        return self._timeless or self._played_s > _SETTLING_S

    def heard_s(self, samples: int, ahead_s: float, after_gap: bool) -> float:
        """Count a block of that many samples, and return when its first one will be heard.

        `ahead_s` is the driver's word on how long the block will wait.
        """
        now_s, played_s = self._clock(), self._played_s
        self._began_s, self._played_s = self._began_s or now_s, played_s + samples / RATE_HZ
        self._timeless |= self._began_s + played_s > now_s + _RUNAWAY_S + 0.002 * played_s
        if self._timeless:  # as a file is, which takes samples at any speed
            time.sleep(max(0.0, self._began_s + played_s - now_s))
            return self._began_s + played_s
        if after_gap:
            self._origins_s.clear()
        self._origins_s.append(now_s + min(max(ahead_s, 0.0), _RUNAWAY_S) - played_s)
        return median(self._origins_s) + played_s


def serve(link: Connection, clock: Callable[[], float]) -> None:
    """Run the audio process: play the orders from `link`, report each block, and exit when link or device goes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the session ends it
    for descriptor in (1, 2):  # ALSA talks to both
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    with suppress(Exception):  # the session takes the closed link for a lost device
        _feed(link, DeviceClock(clock))
    os._exit(0)


def _feed(link: Connection, clock: DeviceClock) -> None:
    import sounddevice

    mixer, orders, blocks, last = Mixer(), SimpleQueue[Order](), SimpleQueue[Block](), 0

    def fill(block: Samples, samples: int, times: Any, status: Any) -> None:
        nonlocal last
        late = bool(status.output_underflow)
        ahead_s = times.outputBufferDacTime - times.currentTime if times.currentTime else stream.latency
        heard_s = clock.heard_s(samples, ahead_s, late)
        while not orders.empty():
            last = _obey(mixer, orders.get())
        begun = mixer.fill(block, heard_s)
        if clock.settled:  # the stage counts as open from the first block that it is told of
            blocks.put(Block(heard_s + samples / RATE_HZ, last, mixer.playing, late, begun))

    stream = sounddevice.OutputStream(RATE_HZ, _BLOCK, channels=2, dtype="float32", latency=0.1, callback=fill)
    stream.start()
    while stream.active:
        while link.poll():
            orders.put(link.recv())
        with suppress(Empty):
            link.send(blocks.get(timeout=0.01))


def _obey(mixer: Mixer, order: Order) -> int:
    if order.plan is None:
        mixer.stop()
    elif order.sounds is None:
        mixer.revise(order.plan)
    else:
        mixer.play(order.plan, order.sounds)
    return order.number
