"""The guardian's rules: when somebody is called, and until when. They touch no device, and run on any clock."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any, Literal

from speller.guardian.status import AutomaticCall, Call, Entry, Order, OwnCall, Status, Topic
from speller.guardian.switch import FAR_CLICK, SwitchWatch
from speller.guardian.translation import NAMELESS, Translator
from speller.settings.schema import Switch
from stimuli.stage import Press

LOST_INPUT_S = 55.0  # leaves room to notice a fault and start the player within the promised minute
ESCALATION_S = 120.0  # an unanswered gentle call or reminder then turns loud
REPEAT_S = 300.0  # an unanswered loud call is sent to the phones again
CARE_MINUTES = 15.0  # the length of a pause that names none, and the time that an answer leaves to mend a fault
_AFTER_TAKEOVER_S = 40.0  # what is left of LOST_INPUT_S when a guardian has been replaced
_REPORT_HOLDS_S = 6.0  # a keyboard reports every second, and every five in simulated time
_ECHO_S = 0.25  # a window and the system-wide listener both report one F9 within this
_FAR_CLICK_HOLD_S = 2.0  # the carer's own clicks are shorter
_CAP_LOST = "The switch from the cap has lost its EEG, so they cannot call."


class Watch:
    """Keeps the status. `on_entry` is given each event for the log, with any words that the person's call brought."""

    def __init__(self, clock: Callable[[], float], switch: Switch | None = None, status: Status | None = None) -> None:
        self.now_s, self._status = clock, status or Status()
        self.on_entry: Callable[[Topic, str, str], None] = lambda topic, text, words: None
        self._announced_s = self._own_call_s = self._automatic_call_s = self._reported_s = clock()
        reminds = self._status.pause or self._status.day == "stopped"
        # Somebody is called at this time, unless the person can type by then.
        self._due_s = self._status.reminder_s if reminds else clock() + _AFTER_TAKEOVER_S
        self._toggled_s, self._restarts_s = -math.inf, deque([-math.inf] * 2, maxlen=2)
        self._awaits_amplifier, self._logged_fault = False, ""
        self._cap_heard_s, self._gesture_s, self._cap_due_s = clock(), -math.inf, math.inf
        self._rely_on_cap()
        self.use_switch(switch or Switch())

    @property
    def status(self) -> Status:
        """The status, brought up to the present."""
        now_s = self.now_s()
        self._follow_switch(now_s)
        if self._status.can_type and now_s > self._reported_s + _REPORT_HOLDS_S:
            self.report(False, "The keyboard has stopped responding.")
        self._follow_cap(now_s)
        self._call_if_due(now_s)
        self._escalate_if_due(now_s)
        return self._status

    def tell(self, order: Order, **details: Any) -> None:
        """Carry out the method of that name."""
        getattr(self, order)(**details)

    def change(self, **fields: Any) -> None:
        """Set fields of the status."""
        self._status = self._status._replace(**fields)

    @property
    def standing_call(self) -> Call:
        """The call as it was last changed. Unlike `status`, this may be read from within `on_entry`."""
        return self._status.call

    @property
    def translator(self) -> Translator:
        """The status's translator. This too may be read from within `on_entry`."""
        return self._status.translator

    def keep(self, entry: Entry, most: int) -> None:
        """Add an entry to the latest ones, of which the status holds `most`."""
        self.change(entries=(*self._status.entries, entry)[-most:])

    def use_switch(self, switch: Switch) -> None:
        """Follow this switch from now on."""
        far_click = switch.model_copy(update={"hold_s": max(switch.hold_s, _FAR_CLICK_HOLD_S)})
        self._switch, self._far_click = SwitchWatch(switch), SwitchWatch(far_click)
        self._switch_is_typed = switch.is_typed

    def use_language(self, language: str) -> None:
        """Address the carer in this language from now on."""
        self.change(language=language)

    def open(self, daily: bool = False) -> None:
        """Expect the person to be able to type from now on. Asking again does not put off a call."""
        self.change(daily=daily or self._status.daily)
        if self._status.day in ("idle", "stopped"):
            self.change(day="typing", pause="", has_typed=False, hindrance="", automatic_call="")
            self._due_s, self._reported_s = self.now_s() + LOST_INPUT_S, -math.inf

    def stop(self) -> None:
        """Keep the keyboard closed, as after Escape. In daily use the carer is reminded of it, as of a pause."""
        if self._status.day == "typing" and self._status.daily:
            self.change(day="stopped", can_type=False, hindrance="")
            self.note("The keyboard was stopped.")
        elif self._status.day == "typing":
            self.change(day="idle", can_type=False, hindrance="")
        self._remind_in(CARE_MINUTES)
        self.change(pause="night" if self._status.pause == "night" else "")

    def pause(self, minutes: float = CARE_MINUTES, night: bool = False) -> None:
        """Stop the flashing for care, or for the night, which has no end of its own."""
        if night and self._status.day == "idle":
            self.change(day="stopped", daily=True)
        self.change(pause="night" if night else "care", can_type=False, automatic_call="")
        self._remind_in(minutes)
        self._rely_on_cap()
        if self._status.daily:
            self.note("Night began." if night else f"A pause for care began, of {minutes:g} minutes.")

    def resume(self) -> None:
        """End a pause or the night."""
        if self._status.pause and self._status.daily:
            self.note("Night ended." if self._status.pause == "night" else "The pause ended.")
        self.change(pause="", has_typed=self._status.has_typed and self._status.pause != "night", automatic_call="")
        self._due_s = self.now_s() + LOST_INPUT_S
        if self._status.day == "stopped":
            self._remind_in(CARE_MINUTES)

    def end(self) -> None:
        """End the day. Nobody is called after this."""
        if self._status.daily and self._status.day != "ended":
            self.note("The day was ended.")
        self.change(day="ended", can_type=False, own_call="", automatic_call="")

    def call(self, kind: OwnCall = "emergency", words: str = "") -> None:
        """Make the person's own call. A gentle one never lowers an emergency."""
        if self._status.own_call not in (kind, "emergency") and self._status.day != "ended":
            self.change(own_call=kind)
            self._own_call_s = self.now_s()
            self._announce(self._status._replace(automatic_call="").headline + ".", words)

    def cancel(self) -> None:
        """Let the person take their call back."""
        if self._status.own_call:
            self.change(own_call="")
            self.on_entry("answer", f"{self._status.person or NAMELESS} took the call back.", "")

    def answer(self) -> None:
        """Silence every call, since somebody has come. A fault that is not mended calls again later."""
        status = self._status
        if not status.call:
            return
        self.change(own_call="", automatic_call="", answers=status.answers + bool(status.own_call))
        self.on_entry("answer", "The call was answered.", "")
        if status.automatic_call:
            self._remind_in(CARE_MINUTES)

    def key(self, name: str, time_s: float) -> None:
        """Take a key of the computer: the switch, or `pause`, which answers a call or else pauses and resumes."""
        if name == "pause":
            self._toggle(time_s)
        elif name.startswith(FAR_CLICK):
            self._far_click.take(Press(name.replace(FAR_CLICK, "click"), time_s))
        else:
            self._switch.take(Press(name, time_s))

    def gesture(self, kind: Literal["press", "hold"], began_s: float, known_s: float) -> None:
        """Take a gesture from the cap. A press counts once, even if two detectors have seen it."""
        is_new, self._gesture_s = began_s > self._gesture_s, max(self._gesture_s, known_s)
        if kind == "hold":
            self.call("emergency")
        elif is_new:
            self._press(self.now_s(), may_call=True)

    def hear_cap(self, gesture: str) -> None:
        """Take the heartbeat of a detector that has EEG for this gesture."""
        if self._status.pause == "night" and self._status.automatic_call and not self._status.gesture:
            self.change(automatic_call="")
            self.on_entry("answer", f"{self._status.person or NAMELESS} can call again.", "")
        self._cap_heard_s = self.now_s()
        self.change(gesture=gesture)
        self._rely_on_cap()

    def report(self, can_type: bool, hindrance: str = "", awaits_amplifier: bool = False, proven: bool = True) -> None:
        """Take a heartbeat. `can_type` means that the person could choose a key just now.

        It is `proven` once a selection has run to its end. A keyboard that keeps being restarted must prove it.
        """
        status, now_s, awaited = self._status, self.now_s(), self._awaits_amplifier
        self._reported_s, self._awaits_amplifier = now_s, awaits_amplifier
        if status.day != "typing" or status.pause:
            return
        if awaited and not awaits_amplifier:  # whoever answered the reminder cannot know of a fault that comes now
            self._due_s = min(self._due_s, now_s + LOST_INPUT_S)
        can_type &= proven or now_s > self._restarts_s[0] + REPEAT_S
        self.change(can_type=can_type, has_typed=status.has_typed or can_type, hindrance=hindrance)
        if can_type:
            self._recover()
        elif hindrance and hindrance[:20] != self._logged_fault and (status.has_typed or not awaits_amplifier):
            self._logged_fault = hindrance[:20]  # its figures may change while it lasts
            self.on_entry("fault", hindrance, "")

    def fail(self, hindrance: str) -> None:
        """Call at once, for a fault that cannot pass by itself."""
        self.open()
        self.report(False, hindrance)
        self._call_automatically("fault")

    def repeat(self) -> None:
        """Send a call that stands to the phones again."""
        if self._status.call:
            self._announce(f"Still unanswered: {self._status.headline}.")

    def note(self, text: str, topic: Topic = "note") -> None:
        """Put a line into the carer's log."""
        if topic == "restart":
            self._restarts_s.append(self.now_s())
        self.on_entry(topic, text, "")

    def _recover(self) -> None:
        if self._status.automatic_call or self._logged_fault:
            topic: Topic = "answer" if self._status.automatic_call else "note"
            self.on_entry(topic, f"{self._status.person or NAMELESS} can type again.", "")
        self.change(automatic_call="")
        self._due_s, self._logged_fault = self.now_s() + LOST_INPUT_S, ""

    def _remind_in(self, minutes: float) -> None:
        self._due_s = self.now_s() + 60 * minutes
        self.change(reminder_s=self._due_s)

    def _toggle(self, time_s: float) -> None:
        is_echo, self._toggled_s = abs(time_s - self._toggled_s) < _ECHO_S, time_s
        if is_echo:
            return
        if self._status.call and self._status.call != "reminder":
            self.answer()
        elif self._status.pause:
            self.resume()
        elif self._status.call:
            self.answer()
        else:
            self.pause()

    def _follow_switch(self, now_s: float) -> None:
        gesture = self._switch.gesture(now_s)
        if "hold" in (gesture, self._far_click.gesture(now_s)):
            self.call("emergency")
        elif gesture:
            self._press(now_s, may_call=not self._switch_is_typed)

    def _press(self, now_s: float, may_call: bool) -> None:
        """Give a short press to the keyboard, or where there is none, call gently."""
        status = self._status
        has_keyboard = status.day == "typing" and now_s <= self._reported_s + _REPORT_HOLDS_S
        if has_keyboard and not (status.pause or status.hindrance):
            self.change(presses=status.presses + 1)
        elif may_call and status.day != "idle":
            self.call("gentle")

    def _rely_on_cap(self) -> None:
        relies = self._status.pause == "night" and self._status.gesture
        self._cap_due_s = self._cap_heard_s + LOST_INPUT_S if relies else math.inf

    def _follow_cap(self, now_s: float) -> None:
        """Call if the cap falls silent at night and is the only switch. Once will do, as it may have been taken off."""
        if self._status.gesture and now_s > self._cap_heard_s + _REPORT_HOLDS_S:
            self.change(gesture="")
        if now_s >= self._cap_due_s:
            self._cap_due_s, status = math.inf, self._status
            if status.pause == "night" and status.day != "ended" and not status.switch:
                self._call_automatically("fault", _CAP_LOST)

    def _call_if_due(self, now_s: float) -> None:
        status = self._status
        expected = status.day in ("typing", "stopped") and status.pause != "night"
        if expected and now_s >= self._due_s and not status.automatic_call:
            not_begun = self._awaits_amplifier and not status.has_typed
            self._call_automatically("reminder" if status.pause or status.day == "stopped" or not_begun else "fault")

    def _call_automatically(self, kind: AutomaticCall, reason: str = "") -> None:
        self.change(automatic_call=kind)
        self._automatic_call_s = self.now_s()
        status = self._status._replace(own_call="")
        why = "The pause is over." if status.pause else "It was stopped." * (status.day == "stopped")
        self._announce(f"{status.headline}. {reason or why or status.hindrance}".strip())

    def _escalate_if_due(self, now_s: float) -> None:
        status = self._status
        if status.own_call == "gentle" and now_s >= self._own_call_s + ESCALATION_S:
            self.change(own_call="emergency")
            self._announce(f"Nobody has come. {self._status.headline}.")
        elif status.automatic_call == "reminder" and now_s >= self._automatic_call_s + ESCALATION_S:
            self._call_automatically("fault")
        elif status.call and now_s >= self._announced_s + REPEAT_S:
            self.repeat()

    def _announce(self, text: str, words: str = "") -> None:
        self._announced_s = self.now_s()
        self.on_entry("call", text, words)
