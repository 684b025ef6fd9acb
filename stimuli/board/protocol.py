"""The board's serial protocol, as set out in docs/board-protocol.md."""

from binascii import crc_hqx
from enum import IntEnum

VERSION = 1
KEYS = 30
TICK_HZ = 2000
BAUD = 115200
ANSWER = 0x80
UNLOCK_WORD = 0x1525
MOST_TRIM_PPM = 20000
OUTPUT_DELAY_TICKS = 2  # the firmware prepares its outputs this far ahead of the pins

_FLAG, _ESCAPE = b"\x7e", b"\x7d"
_BODY_MAX = 16


class Command(IntEnum):
    """The byte that names a request to the board."""

    HELLO = 1
    PING = 2
    SET_KEY = 3
    START = 4
    STOP = 5
    STEADY = 6
    BRIGHTNESS = 7
    TRIM = 8
    UNLOCK = 9


class Status(IntEnum):
    """The byte by which the board's answer says whether it obeyed, and if not, why."""

    OK = 0
    UNKNOWN_COMMAND = 1
    BAD_LENGTH = 2
    BAD_VALUE = 3
    LOCKED = 4
    BUSY = 5


# `struct` formats of each command's arguments, and of what follows the status in its answer.
ARGUMENTS = dict(zip(Command, ("", "", "<BHHB", "<I", "", "<I", "<B", "<h", "<H")))
RESULTS = {Command.HELLO: "<BBH", Command.PING: "<IB", Command.START: "<I"}


def encode(body: bytes) -> bytes:
    """Return the frame of a message: its body and CRC-16, escaped, between two flag bytes."""
    checked = body + crc_hqx(body, 0xFFFF).to_bytes(2, "big")
    return _FLAG + checked.replace(_ESCAPE, b"\x7d\x5d").replace(_FLAG, b"\x7d\x5e") + _FLAG


class Parser:
    """Finds the good frames in a stream of bytes."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[bytes]:
        """Take more bytes, and return the bodies of the frames that they complete. Damaged frames are dropped."""
        *frames, rest = (self._pending + data).split(_FLAG)
        self._pending = rest[: 4 * _BODY_MAX]  # already too long to be a frame
        bodies = (frame.replace(b"\x7d\x5e", _FLAG).replace(b"\x7d\x5d", _ESCAPE) for frame in frames)
        return [body[:-2] for body in bodies if 4 <= len(body) <= _BODY_MAX and crc_hqx(body, 0xFFFF) == 0]
