"""The board in the host's terms: hertz, radians and the host's seconds."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from stimuli.board import protocol
from stimuli.board.clock import BoardClock
from stimuli.board.link import BoardLost, Link, Port, likely_ports, open_serial
from stimuli.board.protocol import Command
from stimuli.errors import SpellerError
from stimuli.flicker import Code

_MEASURE_S = 2.0
_RETRIM_PPM = 100


class BoardOptions(NamedTuple):
    """The LEDs' brightness and duty cycle, each from 0 to 1, and whether 15–25 Hz is unlocked."""

    brightness: float = 0.5
    duty: float = 0.5
    allow_risky: bool = False


class Board:
    """A connected LED board. Connecting takes about 2 s beyond the board's boot, to measure its clock.

    It is not thread-safe. Call `ping` several times a second, or the board goes dark.
    """

    def __init__(self, port: Port, clock: Callable[[], float], options: BoardOptions) -> None:
        self._link, self._options = Link(port, clock), options
        self.clock = BoardClock()
        self._codes: dict[int, Code] = {}
        self._trim_ppm = 0
        try:
            self._link.greet()
            self._link.ask(Command.BRIGHTNESS, round(255 * options.brightness))
            if options.allow_risky:
                self._link.ask(Command.UNLOCK, protocol.UNLOCK_WORD)
            self._measure(clock)
        except SpellerError:
            port.close()
            raise

    def ping(self) -> bool:
        """Keep the board alive and its clock mapped. Returns whether it flickers."""
        ticks, flags = self._link.ask(Command.PING)
        if self._codes and not flags & 2:
            raise BoardLost("The LED board has reset itself. Check its power supply.")
        self.clock.note(ticks, self._link.sent_s, self._link.answered_s)
        return bool(flags & 1)

    def load(self, codes: Sequence[Code]) -> None:
        """Set the keys, corrected for the board's clock. Only what changed is sent."""
        if abs(self.clock.error_ppm - self._trim_ppm) > _RETRIM_PPM:
            self._trim_ppm = round(self.clock.error_ppm)
            self._link.ask(Command.TRIM, self._trim_ppm)
            self._codes = {}
        for key, code in enumerate([*codes, *[Code(0.0)] * (protocol.KEYS - len(codes))]):
            if self._codes.get(key) != code:
                phase = round(code.phase / math.tau * 65536) % 65536
                self._link.ask(Command.SET_KEY, key, round(code.hz * 100), phase, round(self._options.duty * 100))
                self._codes[key] = code

    def start(self, duration_s: float) -> float:
        """Start all keys on one tick, and return that moment on the host's clock."""
        (tick,) = self._link.ask(Command.START, round(duration_s * protocol.TICK_HZ * (1 + self._trim_ppm / 1e6)))
        return self.clock.host_time_s(tick + protocol.OUTPUT_DELAY_TICKS)

    def light(self, keys: Iterable[int]) -> None:
        """End any flicker, and light just these keys steadily."""
        self._link.ask(Command.STEADY, sum(1 << key for key in set(keys)))

    def hold(self, keys: Iterable[int], seconds: float) -> None:
        """Light these keys for so long, keeping the board awake."""
        self.light(keys)
        end_s = time.monotonic() + seconds
        while time.monotonic() < end_s:
            self.ping()
            time.sleep(0.02)

    def close(self) -> None:
        """Darken the board if it still answers, and close its port."""
        with suppress(SpellerError):
            self._link.ask(Command.STOP, tries=1)
        self._link.close()

    def _measure(self, clock: Callable[[], float]) -> None:
        end_s, pings = clock() + _MEASURE_S, 0
        while clock() < end_s or pings < 8:
            self.ping()
            pings += 1
            time.sleep(0.015)
        if abs(self.clock.error_ppm) > protocol.MOST_TRIM_PPM:
            raise BoardLost(f"The board's clock is {self.clock.error_ppm / 1e4:+.1f}% off. Check its crystal.")


def find_board(device: str, clock: Callable[[], float], options: BoardOptions) -> Board:
    """Connect on the named port, or on the first likely one where a board answers."""
    lost = BoardLost("No LED board was found. Plug it in, or name its port as `port` under [flicker].")
    for candidate in [device] if device else likely_ports():
        try:
            return Board(open_serial(candidate), clock, options)
        except BoardLost as error:
            lost = error
    raise lost
