"""How the guardian and its clients reach each other: JSON over a local socket or pipe, never a network port."""

import json
import os
import secrets
import sys
import tempfile
import time
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

VARIABLE = "SPELLER_GUARDIAN"  # private: the guardian sets it for the processes that it guards
_MOST_BYTES = 2**20


class Address(NamedTuple):
    """Where a guardian listens. Other users of the computer can see the name, so a client must also know the secret."""

    name: str
    secret: str

    @classmethod
    def new(cls) -> "Address":
        """Make up an address that nobody else has."""
        return cls(f"speller-{secrets.token_hex(8)}", secrets.token_hex(16))

    @classmethod
    def inherited(cls) -> "Address | None":
        """Return the address of the guardian that this process was started under, if any."""
        name, _, secret = os.environ.get(VARIABLE, "").partition(" ")
        return cls(name, secret) if secret else None

    @property
    def environment(self) -> dict[str, str]:
        """The variable that passes this address on to a new process."""
        return {VARIABLE: f"{self.name} {self.secret}"}

    @property
    def path(self) -> str:
        """Where the system listens. On Linux and Windows that needs no room on any disk."""
        if sys.platform == "win32":
            return rf"\\.\pipe\{self.name}"
        return f"\0{self.name}" if sys.platform == "linux" else str(Path(tempfile.gettempdir(), self.name))


class Silence:
    """How long a process has said nothing. Time in which this one stood still too, as in a suspend, is left out."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Start again from nothing."""
        self._seconds, self._looked_s = 0.0, time.monotonic()

    def seconds(self) -> float:
        """Return the length of the silence. It must be asked at least once a second."""
        now_s = time.monotonic()
        self._seconds += min(1.0, now_s - self._looked_s)
        self._looked_s = now_s
        return self._seconds


def send(connection: Connection, message: dict[str, Any]) -> None:
    """Send one message. `Connection.send` is avoided, since it would pickle."""
    connection.send_bytes(json.dumps(message).encode())


def receive(connection: Connection) -> dict[str, Any]:
    """Wait for the next message."""
    message: dict[str, Any] = json.loads(connection.recv_bytes(_MOST_BYTES))
    return message
