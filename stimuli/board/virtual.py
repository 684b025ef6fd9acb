"""A board in software, behind the same protocol as the firmware and held to it by the same tests."""

import math
import struct
import threading
import time
from collections.abc import Callable

from stimuli.board import protocol
from stimuli.board.protocol import Command, Status
from stimuli.flicker import Code, Flickering

_SILENCE_S = 0.4


class VirtualBoard:
    """Stands in for a serial port. `on_light` is told what the LEDs really do."""

    boot_s = 0.0

    def __init__(self, clock: Callable[[], float]) -> None:
        self.on_light: Callable[[Flickering | None], None] = lambda shown: None
        self._clock = clock
        self._boot_s = self._heard_s = self._end_s = clock()
        self._parser, self._output, self._lock = protocol.Parser(), b"", threading.Lock()
        self._flickering, self._steady, self._onset_tick = False, 0, 0
        self._forget()
        self.plugged = True

    @property
    def lit(self) -> bool:
        """Whether any LED is flickering or lit."""
        self._expire()
        return self._flickering or bool(self._steady)

    @property
    def in_waiting(self) -> int:
        return len(self._output)

    def read(self, size: int) -> bytes:
        with self._lock:
            data, self._output = self._output[:size], self._output[size:]
        if not data:
            time.sleep(0.001)
        return data

    def write(self, data: bytes) -> int:
        if not self.plugged:
            self._forget()
            raise OSError("unplugged")
        with self._lock:
            for body in self._parser.feed(data):
                if not body[1] & protocol.ANSWER:
                    self._output += protocol.encode(bytes([body[0], body[1] | protocol.ANSWER]) + self._answer(body))
        return len(data)

    def close(self) -> None:
        """Do nothing: like a real board, it stays as it is until it notices the silence."""

    def _answer(self, body: bytes) -> bytes:
        self._expire()
        self._heard_s = self._clock()
        if body[1] not in protocol.ARGUMENTS:
            return bytes([Status.UNKNOWN_COMMAND])
        command = Command(body[1])
        if len(body) - 2 != struct.calcsize(protocol.ARGUMENTS[command]):
            return bytes([Status.BAD_LENGTH])
        arguments = struct.unpack(protocol.ARGUMENTS[command], body[2:])
        if command == Command.START:
            status = self._start(body[0], *arguments)
        else:
            self._last_start = 0
            status = self._obey(command, *arguments)
        return bytes([status]) + (self._result(command) if status == Status.OK else b"")

    def _obey(self, command: Command, value: int = 0, *rest: int) -> Status:
        match command:
            case Command.HELLO:
                self._forget()
            case Command.SET_KEY:
                return self._set_key(value, *rest)
            case Command.STOP | Command.STEADY if value < 1 << protocol.KEYS:
                self._hold(value)
            case Command.TRIM if abs(value) <= protocol.MOST_TRIM_PPM:
                self._trim = value / 1e6
            case Command.UNLOCK:
                self._unlocked = value == protocol.UNLOCK_WORD
                return Status.OK if self._unlocked else Status.BAD_VALUE
            case Command.STEADY | Command.TRIM:
                return Status.BAD_VALUE
        return Status.OK

    def _result(self, command: Command) -> bytes:
        values = {
            Command.HELLO: (protocol.VERSION, protocol.KEYS, protocol.TICK_HZ),
            Command.PING: (self._ticks(), self._flickering | bool(self._codes) << 1),
            Command.START: (self._onset_tick,),
        }
        return struct.pack(protocol.RESULTS.get(command, ""), *values.get(command, ()))

    def _set_key(self, key: int, centihertz: int, phase: int, duty: int) -> Status:
        if self._flickering:
            return Status.BUSY
        if key >= protocol.KEYS or 0 < centihertz < 100 or centihertz > 9000 or not 1 <= duty <= 99:
            return Status.BAD_VALUE
        if 1500 <= centihertz <= 2500 and not self._unlocked:
            return Status.LOCKED
        self._codes[key] = Code(centihertz / 100 / (1 + self._trim), phase / 65536 * math.tau)
        return Status.OK

    def _start(self, sequence: int, run_ticks: int) -> Status:
        if sequence and sequence == self._last_start:
            return Status.OK
        if not 0 < run_ticks <= 120 * protocol.TICK_HZ:
            return Status.BAD_VALUE
        tick_s = 1 / protocol.TICK_HZ
        onset_s = self._clock() + (1 + protocol.OUTPUT_DELAY_TICKS) * tick_s
        self._onset_tick, self._last_start = (self._ticks() + 1) % 2**32, sequence
        self._flickering, self._steady, self._end_s = True, 0, onset_s + run_ticks * tick_s
        codes = tuple(self._codes.get(key, Code(0.0)) for key in range(protocol.KEYS))
        self.on_light(Flickering(onset_s, run_ticks * tick_s, codes=codes))
        return Status.OK

    def _ticks(self) -> int:
        return int((self._clock() - self._boot_s) * protocol.TICK_HZ) % 2**32

    def _hold(self, steady: int) -> None:
        if self._flickering:
            self.on_light(None)
        self._flickering, self._steady = False, steady

    def _expire(self) -> None:
        if self._clock() - self._heard_s > _SILENCE_S or (self._flickering and self._clock() >= self._end_s):
            self._hold(0)

    def _forget(self) -> None:
        self._hold(0)
        self._codes: dict[int, Code] = {}
        self._trim, self._unlocked, self._last_start = 0.0, False, 0
