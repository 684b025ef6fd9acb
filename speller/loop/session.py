"""What every task stands on: the screen, the clock, the operator's keys, pauses and faults."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from speller.acquisition.buffer import EegBuffer
from speller.feedback.alarm import Alarm
from speller.feedback.engines import gain_of
from speller.feedback.voice import Voice
from speller.language.wording import Wording
from speller.loop.connections import Rig
from speller.loop.health import Health
from speller.loop.keyboard import Keyboard
from speller.loop.showing import Marker, Stimuli
from speller.loop.switch import SwitchWatch
from stimuli.geometry import key_boxes
from stimuli.stage import RELEASED, Aloud, Press, Scene

Result = TypeVar("Result")
LOST_INPUT_S = 60.0
_NAP_S, _SIMULATED_NAP_S = 0.003, 1.0
_REVIEW_S = 1.0
_LONGEST_SPEECH_S = 20.0
_ASLEEP_GAIN = 0.35
_PAUSE_KEYS, _ECHO_S = {"pause", "f9"}, 0.25
_PAUSED = "Paused. Space or F9 goes on; Escape ends."
_NO_EVIDENCE = "EEG arrives, but the decoder can make nothing of it. Check the amplifier with `speller doctor`."
_CALLING, _SILENCING = "CALLING FOR HELP", "Any key silences the alarm."


class Stopped(Exception):
    """The operator ended the run."""


class Interrupted(Exception):
    """A pause or a fault. What was under way is dropped, and begun again afterwards."""


class Session:
    def __init__(
        self,
        rig: Rig,
        keyboard: Keyboard,
        stimuli: type[Stimuli],
        wording: Wording,
        buffer: EegBuffer,
        channels: tuple[str, ...],
    ) -> None:
        self.rig, self.keyboard, self.wording, self.buffer, self.channels = rig, keyboard, wording, buffer, channels
        self.settings, self.stimuli = keyboard.settings, stimuli
        self.voice, self.alarm, self.volume = Voice(), Alarm(mute=True), self.settings.speech.volume
        self.voice_for: Callable[[str], Voice] = lambda language: self.voice
        self.on_marker: list[Callable[[float, Marker], None]] = []
        self.watch: Callable[[Marker], None] = lambda update: None  # the console
        self.notices: list[Callable[[], str]] = [lambda: self.voice.notice, lambda: self.health.notice]
        self.notices.append(lambda: _NO_EVIDENCE if self._useless_s is not None else "")
        self.on_review: list[Callable[[], None]] = []
        self.message = ""  # from the operator to the person
        self.guards_input = False  # whether losing the means of input sounds the alarm
        self.paused = False
        self.switched = False  # the person has pressed their switch, and the task has yet to act on it
        self.lit_s = 0.0  # of flicker since the last rest
        self.health, self._switch = Health(rig.source, channels, buffer), SwitchWatch(self.settings.switch)
        self._scene, self._shown = Scene(), Scene()
        self._review_s = 0.0
        self._useless_s: float | None = None  # when the alarm is due for EEG that tells the decoder nothing
        self._last_press = Press("", 0.0)
        self._asked_for_help, self._urgent = False, ""

    def mark(self, marker: Marker, time_s: float | None = None) -> None:
        for listener in self.on_marker:
            listener(self.rig.now() if time_s is None else time_s, marker)

    def show(self, scene: Scene | None = None, **changes: Any) -> None:
        """A new scene, or changes to the one that stands."""
        self._scene = replace(scene or self._scene, **changes)
        wording, calling = self.wording, self.alarm.sounding
        trouble = wording.warned(self._hindrance() or "")
        urgent, asking = trouble or self.message, self._scene.urgent or self._scene.dim or self._scene.missed
        shown = replace(
            self._scene,
            hint=trouble or "  —  ".join(filter(None, [self.message, self._scene.hint * (asking or not self.message)])),
            urgent=bool(urgent) or self._scene.urgent,
            notice="  ".join(dict.fromkeys(map(wording.warned, [_SILENCING] * calling + self._notices()))),
            calling=wording.told(_CALLING) * calling,
            badge=" ".join(map(wording.told, self.rig.badge.split("\n"))),
            text_size=self.settings.window.text_size,
            pointer=self._scene.pointer or self.rig.pointer,
            spot=self.keyboard.sight == "spot",
            aloud=None if self.keyboard.shows_light else self._aloud(),
        )
        if urgent != self._urgent:
            self._urgent = urgent
            self.prompt(urgent)
        if shown != self._shown:
            self._shown = shown
            self.rig.stage.show(shown)

    def prompt(self, text: str) -> None:
        """Speak what is on the screen to somebody who cannot read it there."""
        if self.keyboard.sight != "keys":
            self.voice.say(text)

    def await_quiet(self) -> None:
        """Spoken choices must not begin under other speech."""
        end_s = self.rig.now() + _LONGEST_SPEECH_S
        while not self.keyboard.shows_light and self.voice.busy and self.rig.now() < end_s:
            self.wait(0.05)

    def _aloud(self) -> Aloud:
        texts, gain = tuple(map(self.wording.aloud, self._scene.labels)), gain_of(self.volume)
        return Aloud(texts, self.wording.language, gain * (_ASLEEP_GAIN if self._scene.dim else 1))

    def _notices(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (notice() for notice in self.notices))))

    def offer(self, scene: Scene, names: Sequence[str], cue: int | None) -> None:
        """Show the keyboard for a coming selection, and tell listeners what is on it."""
        self.show(scene)
        boxes = [box.edges for box in key_boxes(self._shown, *self.rig.screen.size)]
        keys = {"names": list(names), "labels": list(scene.labels), "boxes": boxes}
        self.mark({"event": "keyboard", **keys, "text": scene.text, "cue": cue})

    def check(self) -> list[Press]:
        """Obey the operator's keys and return the others. Raises Stopped or Interrupted."""
        presses = self.obey_keys()
        if self._hindrance() or self.switched:
            raise Interrupted
        return presses

    def vouch(self) -> None:
        """Raises Interrupted where the EEG behind a decision proves to be none."""
        self.health.recheck()
        if self.health.fault:
            raise Interrupted

    def nap(self, until_s: float) -> None:
        """Sleep a little, and not beyond that time."""
        longest_s = _NAP_S if self.rig.real_time else _SIMULATED_NAP_S
        self.rig.sleep(min(longest_s, max(_NAP_S, until_s - self.rig.now())))

    def wait(self, seconds: float, keys: Collection[str] = ()) -> Press | None:
        """Until the time is up, or one of these keys is pressed."""
        end_s = self.rig.now() + seconds
        while True:
            if press := next((press for press in self.check() if press.name in keys), None):
                return press
            if self.rig.now() >= end_s:
                return None
            self.nap(end_s if not keys else min(end_s, self.rig.now() + 0.1))

    def page(self, title: str, body: str, hint: str, keys: Collection[str], seconds: float = math.inf) -> str | None:
        """Show a page of text until one of the keys is pressed, and return which."""
        told = self.wording.told
        self.show(Scene(title=told(title), body="\n".join(map(told, body.split("\n"))), hint=told(hint)))
        press = self.insist(lambda: self.wait(seconds, keys))
        return press.name if press else None

    def insist(self, attempt: Callable[[], Result]) -> Result:
        """Try again after each pause or fault, once it is over. A fault that comes and goes counts from its first."""
        alarm_s = None if self.guards_input else math.inf
        while True:
            try:
                return attempt()
            except Interrupted:
                alarm_s = self._sit_out(alarm_s or self.rig.now() + LOST_INPUT_S)

    def note_evidence(self, found: bool) -> None:
        """After each selection. EEG that gives no evidence either way is lost input, though it keeps being tried."""
        self._useless_s = None if found else self._useless_s or self.rig.now() + LOST_INPUT_S
        if self.guards_input and self._useless_s is not None and self.rig.now() >= self._useless_s:
            self._useless_s = math.inf
            self.call_for_help()

    def call_for_help(self, asked: bool = True) -> None:
        """An alarm that was not asked for ends with its cause."""
        self._asked_for_help = asked or (self._asked_for_help and self.alarm.sounding)
        self.alarm.sound()
        self.mark({"event": "alarm"})
        self._review_s = 0.0

    def speak_in(self, wording: Wording) -> None:
        self.voice.close()
        self.wording, self.voice = wording, self.voice_for(wording.language)

    def hold(self, reason: str) -> None:
        """After a crash: keep the text on screen and call for help in a minute, until the operator ends the run."""
        self.rig.stage.stop()
        held = replace(self._shown, hint=self.wording.warned(f"{reason} Escape ends."), urgent=True)
        self.rig.screen.show(held)
        presses, alarm_s = self.rig.stage.presses, self.rig.now() + LOST_INPUT_S
        while (name := None if presses.empty() else presses.get().name) != "escape":
            if (self.rig.now() > alarm_s or name == self.settings.switch.key) and not self.alarm.sounding:
                self.alarm.sound()
                self.rig.screen.show(replace(held, calling=self.wording.told(_CALLING)))
            self.nap(self.rig.now() + 0.25)

    def _sit_out(self, alarm_s: float) -> float:
        """Returns when the alarm is next due: never, once somebody has come and silenced it."""
        self.mark({"event": "pause", "reason": self._hindrance() or ""})
        self.show()
        rung = False
        while self._hindrance():
            if self.rig.now() >= alarm_s and not rung:
                rung = True
                self.call_for_help(asked=False)
            self.obey_keys()
            self.nap(self.rig.now() + 0.25)
        answered = rung and not self.alarm.sounding
        if not self._asked_for_help:
            self.alarm.silence()
        self.mark({"event": "resume"})
        self.show()
        return math.inf if answered else alarm_s

    def _hindrance(self) -> str | None:
        return self.rig.source.fault or self.rig.stage.fault or self.health.fault or (_PAUSED if self.paused else None)

    def obey_keys(self) -> list[Press]:
        """Returns the keys that mean nothing here. Raises Stopped."""
        queue, others = self.rig.stage.presses, []
        while not queue.empty():
            press = queue.get()
            if press.name == "escape":
                raise Stopped
            if self._switch.takes(press) or press.name.endswith(RELEASED) or self._is_echo(press):
                continue
            if press.name == "call":  # one that a crashed run had begun
                self.call_for_help()
            elif self.alarm.sounding or press.name == "silence":
                self.alarm.silence()
            elif press.name in _PAUSE_KEYS or (press.name == "space" and self._space_pauses()):
                self.paused = not self.paused
            else:
                others.append(press)
            self._review_s = 0.0
        self._obey_switch()
        if self.rig.now() >= self._review_s:
            self._review()
        return others

    def _obey_switch(self) -> None:
        """It calls in every task, and also when nothing else works."""
        gesture = self._switch.gesture(self.rig.now())
        if gesture == "hold":
            self.call_for_help()
        self.switched |= gesture == "press" and self.guards_input and not self._hindrance()

    def _is_echo(self, press: Press) -> bool:
        """Both the window and the system-wide listener may report one F9."""
        last, self._last_press = self._last_press, press
        return {last.name, press.name} == _PAUSE_KEYS and abs(press.time_s - last.time_s) < _ECHO_S

    def _space_pauses(self) -> bool:
        """Not on a page, and not when the person's own spaces are sent as keystrokes."""
        return self.paused or not (self._scene.title or self.settings.output.keystrokes)

    def _review(self) -> None:
        self._review_s = self.rig.now() + _REVIEW_S * (1 if self.rig.real_time else 5)
        self.health.review(self.rig.now())
        for reviewer in self.on_review:
            reviewer()
        self.show()
        screen = self.rig.screen
        self.watch(
            {
                "event": "status",
                "paused": self.paused,
                "calling": self.alarm.sounding,
                "problem": self._hindrance() or "",
                "notice": "  ".join(self._notices()),
                "frames": screen.frames,
                "late_frames": screen.late_frames,
            }
        )
