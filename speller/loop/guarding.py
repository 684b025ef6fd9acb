"""A run's dealings with the guardian: its heartbeat, its keys, and the calls that it shows."""

import math
from collections.abc import Callable
from typing import Protocol

from speller.feedback.hotkeys import OTHER_KEY
from speller.guardian.status import Guard, OwnCall
from speller.loop.showing import Marker
from speller.settings.schema import Settings
from stimuli.stage import RELEASED, Press

_STEADY_S = 8.0  # without a fault, which proves the keyboard where a selection takes longer
_ANSWER_SHOWN_S = 15.0
_NO_EVIDENCE = "EEG arrives, but the decoder can make nothing of it. Check the amplifier with `speller doctor`."
_BANNERS = {
    "emergency": "CALLING FOR HELP",
    "gentle": "PLEASE COME",
    "fault": "THE SPELLER NEEDS ATTENTION",
    "reminder": "WAITING FOR THE KEYBOARD",
    "answered": "YOUR CALL WAS ANSWERED",
}


class Cap(Protocol):
    """The switch from the cap, as the loop needs it."""

    @property
    def undecided(self) -> bool:
        """Whether something has begun that may yet prove to be a gesture."""

    @property
    def spoiled(self) -> bool:
        """Whether a gesture has just spoiled the EEG, or still does."""

    def poll(self) -> None:
        """Catch up with the EEG, and tell the guardian of any gesture."""


class Guarding:
    """Sees the guardian's status as of the last `follow`, so that it stands still within a step of the loop."""

    def __init__(
        self, guard: Guard, now: Callable[[], float], settings: Settings, mark: Callable[[Marker], None]
    ) -> None:
        self._guard, self._now, self._switch, self._mark = guard, now, settings.switch.key, mark
        self._types_keys = settings.output.keystrokes  # a key in the window may then be the person's own
        self._status = guard.status._replace(own_call="", automatic_call="")
        self._presses, self._told_answers = self._status.presses, self._status.answers
        self._answered_s, self._steady_s = -math.inf, math.inf
        self._is_keyboard, self._has_evidence = False, True
        self._cap: Cap | None = None

    @property
    def guard(self) -> Guard:
        """The guardian."""
        return self._guard

    @property
    def gesturing(self) -> bool:
        """Whether a gesture may have begun. No key may be typed until that is known."""
        return bool(self._cap and self._cap.undecided)

    @property
    def spoiled(self) -> bool:
        """Whether a gesture spoils the EEG, so that what is under way must be dropped and nothing new begun."""
        return bool(self._cap and self._cap.spoiled)

    @property
    def is_keyboard(self) -> bool:
        """Whether this run is the person's means of typing and calling, as free spelling is."""
        return self._is_keyboard

    @property
    def paused(self) -> bool:
        """Whether nothing may flash, for care or for the night."""
        return bool(self._status.pause)

    @property
    def calling(self) -> bool:
        """Whether any call stands."""
        return bool(self._status.call)

    @property
    def own_call(self) -> OwnCall:
        """The person's own call, if one stands."""
        return self._status.own_call

    @property
    def switched(self) -> bool:
        """Whether the person has pressed their switch, and the keyboard has yet to act on it."""
        return self._is_keyboard and self._status.presses > self._presses

    @property
    def banner(self) -> tuple[str, str]:
        """The kind of call to show, and its words. Both are empty if there is none."""
        kind = self._status.call or "answered" * (self._now() < self._answered_s + _ANSWER_SHOWN_S)
        return kind, _BANNERS.get(kind, "")

    @property
    def notices(self) -> list[str]:
        """What keeps a call from being made or heard."""
        return [*[_NO_EVIDENCE] * (not self._has_evidence), *self._status.troubles]

    def open_keyboard(self) -> None:
        """Begin free spelling. From now on somebody is called if the person cannot type."""
        if self._guard.status.day == "idle":  # else a console has asked for it, and may have taken that back since
            self._guard.tell("open")
        self.follow()
        self._is_keyboard, self._presses, self._steady_s = True, self._status.presses, self._now() + _STEADY_S

    def use_cap(self, cap: Cap) -> None:
        """Follow this switch from the cap from now on."""
        self._cap = cap

    def use_language(self, language: str) -> None:
        """Have the carer's page and the phones follow the language that the person now types in."""
        self._guard.tell("use_language", language=language)

    def call(self, kind: OwnCall, words: str = "") -> None:
        """Make the person's call. Their `words` go to the phones only if they have chosen so."""
        self._guard.tell("call", kind=kind, words=words)
        self.follow()

    def cancel(self) -> None:
        """Take the person's call back."""
        self._guard.tell("cancel")
        self.follow()

    def resume(self) -> None:
        """End a pause, if there is one."""
        if self.paused:
            self._guard.tell("resume")

    def stop(self) -> None:
        """Keep the keyboard closed, since Escape was pressed."""
        self._guard.tell("stop")

    def fail(self, reason: str) -> None:
        """Call at once, since this run cannot go on."""
        self._guard.tell("fail", hindrance=reason)

    def takes(self, press: Press, space_pauses: bool = False) -> bool:
        """Pass on a key that is the guardian's, and return whether it was. Any key of the window answers a call."""
        name, time_s = press.name, self._guard.now_s() - (self._now() - press.time_s)
        if name == OTHER_KEY or name.removesuffix(RELEASED) in (self._switch, self._status.switch):
            self._guard.tell("key", name=name, time_s=time_s)
        elif name in ("pause", "f9") or (name == "space" and space_pauses):
            self._guard.tell("key", name="pause", time_s=time_s)
        elif self.calling and not name.endswith(RELEASED) and (name == "click" or not self._types_keys):
            self._guard.tell("answer")
        else:
            return False
        return True

    def take_press(self) -> bool:
        """Return `switched`, and count the press as acted on."""
        switched, self._presses = self.switched, self._status.presses
        return switched

    def take_answer(self) -> bool:
        """Return whether the person has yet to be told that their call was answered, and count it as told."""
        untold, self._told_answers = self._status.answers > self._told_answers, self._status.answers
        return untold

    def follow(self) -> bool:
        """Catch up with the guardian, and return whether a call or a pause has changed."""
        if self._cap:
            self._cap.poll()
        before, status = self._status, self._guard.status
        self._status = status
        if status.call and status.call != before.call:
            self._mark({"event": "alarm", "kind": status.call})
        if status.answers > before.answers:
            self._answered_s = self._now()
            self._mark({"event": "answered"})
        return (status.call, status.pause) != (before.call, before.pause)

    def note_selection(self, has_evidence: bool) -> None:
        """Note that a selection ran to its end. EEG that gives no evidence either way is as good as none."""
        self._has_evidence, self._steady_s = has_evidence, -math.inf
        self.report(None)

    def report(self, fault: str | None) -> None:
        """Send the heartbeat. After a fault it says yes only once the keyboard has proved itself."""
        if fault:
            self._steady_s = self._now() + _STEADY_S
        if self._is_keyboard:
            hindrance = fault or _NO_EVIDENCE * (not self._has_evidence)
            can_type, proven = not hindrance and self._now() >= self._steady_s, self._steady_s == -math.inf
            self._guard.tell("report", can_type=can_type, hindrance=hindrance, proven=proven)
