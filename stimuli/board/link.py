"""One open serial line to a board: requests, acknowledgements and retries."""

import struct
import time
from collections.abc import Callable
from typing import Protocol

from stimuli.board import protocol
from stimuli.board.protocol import Command, Status
from stimuli.errors import SpellerError

_ANSWER_TIMEOUT_S = 0.1
# Arduino, and the USB bridges on its clones and on DSP boards. Other ports are never written to unasked.
_VENDORS = {0x2341, 0x2A03, 0x1A86, 0x0403, 0x10C4}


class Port(Protocol):
    """The part of a pyserial port that is used."""

    @property
    def in_waiting(self) -> int:
        """The number of bytes that can be read without waiting."""

    def read(self, size: int) -> bytes:
        """Return up to `size` bytes, or fewer once the port's timeout has passed."""

    def write(self, data: bytes) -> int | None:
        """Send the bytes, and return how many were written."""

    def close(self) -> None:
        """Release the port."""


class BoardLost(SpellerError):
    """The board is unplugged or does not answer."""


def likely_ports() -> list[str]:
    """Return the ports of Arduinos or, failing that, of USB serial bridges.

    The bridges come second because an amplifier's dongle is often one of those too.
    """
    from serial.tools import list_ports

    ports = [port for port in list_ports.comports() if port.vid in _VENDORS and port.pid != 0x6015]  # OpenBCI's
    return [port.device for port in [port for port in ports if port.vid in (0x2341, 0x2A03)] or ports]


def open_serial(device: str) -> Port:
    """Open a serial port for this program alone, at the board's baud rate, or raise `BoardLost`."""
    import serial

    try:
        port: Port = serial.Serial(device, protocol.BAUD, timeout=0.02, write_timeout=0.5, exclusive=True)
    except (OSError, ValueError) as error:
        raise BoardLost(
            f"{device} cannot be opened ({error}). Check the cable, close other programs that use it, "
            "and on Linux join the group 'dialout'."
        ) from error
    return port


class Link:
    """Sends commands and awaits their answers. `sent_s` and `answered_s` time the latest round trip."""

    def __init__(self, port: Port, clock: Callable[[], float]) -> None:
        self._port, self._clock = port, clock
        self._parser = protocol.Parser()
        self._sequence = 0
        self.sent_s = self.answered_s = 0.0

    def greet(self) -> None:
        """Wait for the board to boot, and check that it speaks this protocol.

        Opening the port resets an Arduino, whose boot loader then listens for a second or two.
        """
        self._await(0, Command.HELLO, self._clock() + getattr(self._port, "boot_s", 2.0))
        version, keys, tick_hz = self.ask(Command.HELLO, tries=10)
        if (version, keys, tick_hz) != (protocol.VERSION, protocol.KEYS, protocol.TICK_HZ):
            raise SpellerError(
                f"The board speaks protocol {version} and this program {protocol.VERSION}. "
                "Load the firmware that came with this program."
            )

    def ask(self, command: Command, *arguments: int, tries: int = 4) -> tuple[int, ...]:
        """Send a command until it is answered, at most `tries` times, and return the answer's values.

        Raise `BoardLost` if no answer comes, and `SpellerError` if the board refuses.
        """
        self._sequence = self._sequence % 255 + 1
        frame = protocol.encode(bytes([self._sequence, command]) + struct.pack(protocol.ARGUMENTS[command], *arguments))
        for attempt in range(tries):
            if attempt == 0:  # an answer may belong to any attempt, so the round trip counts from the first
                self.sent_s = self._clock()
            answer = self._await(self._sequence, command, self._clock() + _ANSWER_TIMEOUT_S, frame)
            if answer is not None:
                return self._result(command, answer)
        raise BoardLost("The LED board does not answer. Check its cable, and that our firmware is loaded.")

    def close(self) -> None:
        """Close the port, without telling the board."""
        self._port.close()

    def _await(self, sequence: int, command: Command, deadline_s: float, frame: bytes = b"") -> bytes | None:
        try:
            self._port.write(frame)
            while True:
                late = self._clock() > deadline_s  # read once more: this thread may have been kept waiting
                for body in self._parser.feed(self._port.read(self._port.in_waiting or 1)):
                    if len(body) >= 3 and body[:2] == bytes([sequence, command | protocol.ANSWER]):
                        self.answered_s = self._clock()
                        return body[2:]
                if late:
                    return None
                time.sleep(0)
        except OSError as error:
            raise BoardLost("The LED board is unplugged. Plug it in again.") from error

    @staticmethod
    def _result(command: Command, answer: bytes) -> tuple[int, ...]:
        if answer[0] == Status.LOCKED:
            raise SpellerError("The board refuses 15–25 Hz. A clinician can allow it: `speller frequencies --help`.")
        if answer[0] != Status.OK:
            raise SpellerError(f"The board refused {command.name} (status {answer[0]}). Check the flicker settings.")
        try:
            return struct.unpack_from(protocol.RESULTS.get(command, ""), answer, 1)
        except struct.error as error:
            raise BoardLost("The board's answer makes no sense. Load our firmware again.") from error
