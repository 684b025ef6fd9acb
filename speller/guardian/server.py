"""Lets a console and its runs reach the guardian, and ends any of them that has hung."""

import hmac
import os
import sys
import threading
from contextlib import closing, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Client, Connection, Listener
from pathlib import Path

from speller.guardian import wire
from speller.guardian.processes import kill_family
from speller.guardian.status import Guard

HUNG_S = 20.0  # twice what a keyboard takes to replace its own frozen window
_STARTING_S = 120.0  # a keyboard opens its window and loads its models before its first heartbeat
_TICK_S, _STATUS_S = 0.05, 1.0


@dataclass
class Peer:
    """A connected process. Its role is `console`, `keyboard` for free spelling, or `run` for anything else."""

    role: str
    pid: int
    patience_s: float = _STARTING_S
    silence: wire.Silence = field(default_factory=wire.Silence)


class Server:
    """The guardian's end of the line. Each client has a thread of its own, so that a frozen one holds up no other."""

    def __init__(self, guard: Guard, address: wire.Address) -> None:
        self.address, self._guard = address, guard
        self.peers: list[Peer] = []
        self._closed = threading.Event()
        if sys.platform not in ("linux", "win32"):
            Path(address.path).unlink(missing_ok=True)  # that of a guardian that died
        self._listener = Listener(address.path)
        for serve in (self._accept, self._end_hung_keyboards):
            threading.Thread(target=serve, name="guardian's server", daemon=True).start()

    def close(self) -> None:
        """Take no more clients, and let go of those that there are."""
        self._closed.set()
        with suppress(OSError):
            Client(self.address.path).close()  # wakes the thread that waits for one
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while not self._closed.is_set():
                threading.Thread(target=self._serve, args=(self._listener.accept(),), daemon=True).start()

    def _serve(self, connection: Connection) -> None:
        with closing(connection), suppress(EOFError, OSError, ValueError, TypeError, KeyError):
            hello = wire.receive(connection)
            if not hmac.compare_digest(hello["secret"], self.address.secret):
                return
            self.peers.append(peer := Peer(hello["role"], hello["pid"]))
            try:
                self._converse(connection, peer)
            finally:
                self.peers.remove(peer)
                if peer.role == "keyboard":
                    self._guard.tell("report", can_type=False, hindrance="The keyboard has closed.")

    def _converse(self, connection: Connection, peer: Peer) -> None:
        """Send the status when it changes, after each numbered order, and else once a second."""
        done, sent, due_s = 0, None, 0.0
        while not self._closed.is_set():
            if connection.poll(_TICK_S):
                message = wire.receive(connection)
                peer.silence.reset()
                if message["order"] in ("alive", "report"):
                    peer.patience_s = HUNG_S
                if message["order"] != "alive":
                    self._guard.tell(message["order"], **message["details"])
                done = message["number"] or done
            status, now_s = self._guard.status, self._guard.now_s()
            if (status, done) != sent or now_s > due_s:
                sent, due_s = (status, done), now_s + _STATUS_S
                wire.send(connection, {"status": status, "done": done, "pid": os.getpid()})

    def _end_hung_keyboards(self) -> None:
        while not self._closed.wait(0.5):
            for peer in list(self.peers):
                if peer.role == "keyboard" and peer.silence.seconds() > peer.patience_s:
                    peer.silence.reset()
                    self._guard.tell("note", text="The keyboard had frozen, and was closed.", topic="fault")
                    kill_family(peer.pid)
