"""Sends calls to phones, through Apprise. An address may hold a token, so none is ever shown or logged."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from stimuli.errors import SpellerError

_RETRIES_S = (2, 5, 10, 20, *(60,) * 10)  # after that the call is stale, and a repeat has been sent if it stands
_NAMED_BY_HOST = ("json", "xml", "form", "mqtt", "gotify", "hassio")  # elsewhere the host may be the token
REMEDY = "Check the network, and the address under Calls and phones."


class Message(NamedTuple):
    """What a phone shows."""

    title: str
    body: str
    urgent: bool = False


class Phone:
    """One Apprise address. `name` tells it from the others without giving it away."""

    def __init__(self, number: int, url: str) -> None:
        import apprise

        for library in ("apprise", "urllib3"):  # their lines quote addresses
            logging.getLogger(library).propagate = False
        self._service: Any = apprise.Apprise.instantiate(url)
        if self._service is None:
            raise SpellerError(
                f"Address {number} of call.notify is not one that Apprise can use. Write it as Apprise's list of "
                "services has it, such as ntfy://TOPIC."
            )
        self._sender = apprise.Apprise(self._service)
        port = f":{self._service.port}" if self._service.port else ""
        shows_host = url.partition("://")[0].lower().removesuffix("s") in _NAMED_BY_HOST
        self.name = f"Phone {number} ({self._service.service_name}{f' at {self._service.host}{port}' * shows_host})"

    def send(self, message: Message) -> bool:
        """Try once, and return whether the service took the message."""
        kind = "failure" if message.urgent else "info"
        return bool(self._sender.notify(message.body, message.title, kind, body_format="text"))


class Outbox:
    """One phone's messages, sent in order from a thread of their own, so that neither alarm nor other phones wait."""

    def __init__(self, number: int, url: str, log: Callable[[str], None]) -> None:
        self.trouble = ""
        self._log, self._waiting = log, deque[Message](maxlen=10)
        self._wake, self._closed = threading.Event(), False
        self._thread = threading.Thread(target=self._serve, args=(number, url), name="phone", daemon=True)
        self._thread.start()

    def put(self, message: Message) -> None:
        """Send this as soon as the earlier ones have gone."""
        self._waiting.append(message)
        self._wake.set()

    def close(self, patience_s: float = 0.0) -> None:
        """Give what is waiting one last try."""
        self._closed = True
        self._wake.set()
        self._thread.join(patience_s)

    def _serve(self, number: int, url: str) -> None:
        try:
            phone = Phone(number, url)
        except SpellerError as error:
            self.trouble = str(error)
            return
        while self._waiting or not self._closed:
            if self._waiting:
                self._deliver(phone, self._waiting.popleft())
            else:
                self._wake.wait()
                self._wake.clear()

    def _deliver(self, phone: Phone, message: Message) -> None:
        for wait_s in _RETRIES_S:
            if phone.send(message):
                if self.trouble:
                    self._log(f"{phone.name} was reached after all.")
                self.trouble = ""
                return
            if not self.trouble:
                self.trouble = f"{phone.name} was not reached. {REMEDY}"
                self._log(f"{phone.name} was not reached. It is tried again.")
            self._wake.clear()
            if self._closed or self._alarm_waits() or (self._wake.wait(wait_s) and self._alarm_waits()):
                return

    def _alarm_waits(self) -> bool:
        """Return whether an urgent message is waiting, which must not queue behind an older one that fails."""
        return any(message.urgent for message in self._waiting.copy())
