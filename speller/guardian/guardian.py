"""The guardian itself: the rules of `Watch`, joined to the switch, the speaker, the phones and the log."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from speller.desktop.input_listener import InputListener
from speller.feedback import hotkeys
from speller.guardian import call_log
from speller.guardian.alarm import Alarm
from speller.guardian.heartbeat import Heartbeat
from speller.guardian.phones import Message, Outbox
from speller.guardian.status import Guard, Order, Status, Topic
from speller.guardian.switch import FAR_CLICK
from speller.guardian.watch import Watch
from speller.log import LOG, take_news, tell_carer
from speller.settings.schema import Calling, Own, Switch, validated
from stimuli.errors import SpellerError

_TICK_S = 0.05
_CHECK_S = 60.0  # between two silent tries of the speaker
_SHOWN_ENTRIES = 50
_LAST_TRY_S = 3.0  # for a message that is still under way at the end


def introduce(guard: Guard, person: str, folder: Path | None, switch: Switch, calling: Calling) -> None:
    """Tell a guardian whom it guards, which key is their switch, and whose phones it calls."""
    guard.tell(
        "configure", person=person, folder=str(folder or ""), switch=switch.model_dump(), calling=calling.revealed()
    )


def settings_among(choices: Mapping[str, str]) -> tuple[Switch, Calling]:
    """Return the switch and the phones among a person's choices, without loading any keyboard's settings."""

    def section(kind: type[Own], prefix: str) -> Own:
        own = {name.removeprefix(prefix): text for name, text in choices.items() if name.startswith(prefix)}
        values = {name: text.strip().strip("\"'") for name, text in own.items()}
        try:
            return validated(kind, values, "The saved choices")
        except SpellerError as error:
            tell_carer(str(error))
            return kind()

    return section(Switch, "switch."), section(Calling, "call.")


class Guardian:
    """The guardian of one person.

    Serves from its own thread until it is closed. `status` carries on from a guardian that has died.
    """

    def __init__(self, status: Status | None = None) -> None:
        self.now_s: Callable[[], float] = time.monotonic
        self._watch, self._lock = Watch(self.now_s, status=status), threading.RLock()
        self._watch.on_entry = self._enter
        self._alarm, self._heartbeat, self._outboxes = Alarm(), Heartbeat("", bool), list[Outbox]()
        self._folder: Path | None = None
        self._switch: Switch | None = None
        self._calling = Calling()
        self._listeners: list[InputListener | None] = []  # None: the system allows none
        self._writer = ThreadPoolExecutor(1, "log")  # a disk that hangs must not hold up the alarm
        self._answers, self._closed = self._watch.status.answers, threading.Event()
        self._checked_s = -math.inf
        self._use_switch(Switch())
        threading.Thread(target=self._serve, name="guardian", daemon=True).start()

    @property
    def status(self) -> Status:
        """The status just now."""
        with self._lock:
            return self._watch.status

    def tell(self, order: Order, **details: Any) -> None:
        """Carry out an order at once."""
        with self._lock:
            self._configure(**details) if order == "configure" else self._watch.tell(order, **details)

    def close(self) -> None:
        """End the day, and let go of the switch, the speaker and the phones."""
        self._tick()
        self.tell("end")
        self._closed.set()
        self._stop_listening()
        self._alarm.close()
        self._heartbeat.close()
        for outbox in self._outboxes:
            outbox.close(_LAST_TRY_S)
        self._writer.shutdown()

    def _configure(self, person: str, folder: str, switch: dict[str, Any], calling: dict[str, Any]) -> None:
        if (own_folder := Path(folder) if folder else None) != self._folder:
            self._folder, entries = own_folder, call_log.read(own_folder) if own_folder else []
            self._watch.change(entries=tuple(entries[-_SHOWN_ENTRIES:]))
        self._watch.change(person=person)
        if Switch(**switch) != self._switch:
            self._use_switch(Switch(**switch))
        if Calling(**calling) != self._calling:
            self._use_phones(Calling(**calling))

    def _use_switch(self, switch: Switch) -> None:
        self._stop_listening()
        self._switch = switch
        self._watch.use_switch(switch)
        self._listeners = [hotkeys.listen(self._hear, switch.key)]
        self._listeners += [hotkeys.listen_to_mouse(self._hear, FAR_CLICK)] if switch.key == "click" else []

    def _stop_listening(self) -> None:
        for listener in filter(None, self._listeners):
            listener.close()

    def _use_phones(self, calling: Calling) -> None:
        self._heartbeat.close()
        for outbox in self._outboxes:
            outbox.close()
        self._calling, secrets = calling, calling.revealed()
        log = partial(self._log, "fault")
        self._outboxes = [Outbox(number, url, log) for number, url in enumerate(secrets["notify"], 1)]
        self._heartbeat = Heartbeat(secrets["heartbeat"], lambda: self.status.can_call)
        self._watch.change(phones=len(self._outboxes))

    def _hear(self, name: str) -> None:
        self.tell("stop") if name == "escape" else self.tell("key", name=name, time_s=self.now_s())

    def _enter(self, topic: Topic, text: str, words: str) -> None:
        self._log(topic, text)
        if topic in ("call", "answer"):
            tr = self._watch.translator
            quoted = f"\n{tr('Their last words')}: {words}" if words and self._calling.words else ""
            urgent = topic == "call" and self._alarming()
            for outbox in self._outboxes:
                outbox.put(Message("Speller: " + tr("URGENT" if urgent else topic), tr(text) + quoted, urgent))

    def _alarming(self) -> bool:
        return self._watch.standing_call in ("emergency", "fault")

    def _log(self, topic: Topic, text: str) -> None:
        with self._lock:
            if not self._closed.is_set():
                self._watch.keep(entry := call_log.new_entry(topic, text), _SHOWN_ENTRIES)
                self._writer.submit(call_log.append, self._folder, entry)

    def _serve(self) -> None:
        while not self._closed.wait(_TICK_S):
            try:
                self._tick()
            except Exception:  # whatever went wrong, the next call must still ring
                LOG.exception("The guardian failed.")

    def _tick(self) -> None:
        with self._lock:
            status = self._watch.status
            self._alarm.ring(status.call or ("answered" if status.answers > self._answers else ""))
            self._answers = status.answers if status.call else self._answers
            if status.daily and not status.call and self.now_s() >= self._checked_s + _CHECK_S:
                self._checked_s = self.now_s()
                self._alarm.check()
            heard = self._switch and all(each and each.alive for each in self._listeners)
            self._watch.change(switch=self._switch.key if self._switch and heard else "")
            troubles = (self._alarm.trouble, self._heartbeat.trouble, *(each.trouble for each in self._outboxes))
            self._watch.change(troubles=tuple(filter(None, troubles)))
            for text in take_news():
                self._log("fault", text)
