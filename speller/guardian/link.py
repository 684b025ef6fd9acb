"""A client's line to a guardian in another process. No order is lost when that guardian dies and is replaced."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from multiprocessing.connection import Client, Connection
from typing import Any, Literal

from speller.guardian import wire
from speller.guardian.status import Order, Status
from speller.log import take_news

_ANSWER_S = 0.25  # how long `tell` waits, so that the status usually shows the order's effect on return
_GREETING_S = 5.0
_RETRY_S = 0.1


class GuardianLink:
    """A client's end of the line.

    Orders are numbered and kept until the guardian confirms them. Heartbeats are not, as they go stale.
    """

    def __init__(self, address: wire.Address, role: str) -> None:
        self.address, self._role = address, role
        self.now_s: Callable[[], float] = time.monotonic  # one clock for all processes of a computer
        self.status, self.guardian_pid, self.silence = Status(), 0, wire.Silence()
        self._connection: Connection | None = None
        self._unconfirmed: list[dict[str, Any]] = []
        self._configuration: list[dict[str, Any]] = []  # the last one, for the next guardian
        self._count, self._news, self._closed = 0, threading.Condition(), False
        threading.Thread(target=self._serve, name="guardian's link", daemon=True).start()
        with self._news:
            self._news.wait_for(lambda: self.guardian_pid, _GREETING_S)

    @property
    def settled(self) -> bool:
        """Whether the status is fresh, and shows the effect of every order."""
        return self._connection is not None and not self._unconfirmed

    def tell(self, order: Order | Literal["alive"], **details: Any) -> None:
        """Send an order. `alive` only says that this process has not hung."""
        for text in take_news():
            self.tell("note", text=text, topic="fault")
        message = {"order": order, "details": details, "number": 0}
        with self._news:
            if order == "configure":
                self._configuration = [dict(message)]
            if order not in ("alive", "report", "hear_cap"):
                self._count = message["number"] = self._count + 1
                self._unconfirmed.append(message)
            self._send(message)
            if message["number"] and self._connection:
                self._news.wait_for(lambda: not self._unconfirmed, _ANSWER_S)

    def close(self) -> None:
        """Wait a little for the last orders to arrive, and hang up."""
        with self._news:
            self._news.wait_for(lambda: not self._unconfirmed, 2.0)
            self._closed = True

    def _send(self, message: dict[str, Any]) -> None:
        if self._connection:
            with suppress(OSError):  # the reading thread notices, and connects again
                wire.send(self._connection, message)

    def _serve(self) -> None:
        while not self._closed:
            with suppress(EOFError, OSError), closing(Client(self.address.path)) as connection:
                try:
                    self._converse(connection)
                finally:
                    with self._news:
                        self._connection = None
            time.sleep(_RETRY_S)

    def _converse(self, connection: Connection) -> None:
        with self._news:
            self._connection = connection
            hello = {"secret": self.address.secret, "role": self._role, "pid": os.getpid()}
            for message in (hello, *self._configuration, *self._unconfirmed):
                self._send(message)
        while not self._closed:
            answer = wire.receive(connection)
            with self._news:
                self.status, self.guardian_pid = Status.from_json(answer["status"]), answer["pid"]
                self._unconfirmed = [each for each in self._unconfirmed if each["number"] > answer["done"]]
                self.silence.reset()
                self._news.notify_all()
