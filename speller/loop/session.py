"""What every task stands on: the screen, the clock, the operator's keys, pauses and faults."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, Final, TypeVar

from speller.acquisition.buffer import EegBuffer
from speller.feedback.chosen_voice import Manner
from speller.feedback.engines import gain_of
from speller.feedback.voice import Voice
from speller.guardian.status import Guard
from speller.language.wording import Wording
from speller.loop.connections import Listeners, Rig
from speller.loop.guarding import Guarding
from speller.loop.health import Health
from speller.loop.keyboard import Keyboard
from speller.loop.markers import keyboard_marker, tells_of_keys
from speller.loop.showing import Marker, Stimuli
from stimuli.stage import RELEASED, Aloud, Colours, Press, Scene, Texture

Result = TypeVar("Result")
_NAP_S, _SIMULATED_NAP_S = 0.003, 1.0
_REVIEW_S = 1.0
_LONGEST_SPEECH_S = 20.0
_ASLEEP_GAIN = 0.35
_ENDING = ("escape", "end")  # Escape keeps the keyboard closed; `end` comes from a console that has gone
_PAUSED = "Paused. {} goes on; Escape ends."
_ANSWERING = "F9 or a click answers the call."


class Stopped(Exception):
    """The operator ended the run."""


class Interrupted(Exception):
    """A pause or a fault. What was under way is dropped, and begun again afterwards."""


class Session:
    """One run's screen, voice, keys and faults. Others add listeners and give it news; only it changes its state."""

    def __init__(
        self,
        rig: Rig,
        keyboard: Keyboard,
        stimuli: type[Stimuli],
        wording: Wording,
        buffer: EegBuffer,
        channels: tuple[str, ...],
        guard: Guard,
    ) -> None:
        self.rig: Final = rig
        self.keyboard: Final = keyboard
        self.settings: Final = keyboard.settings
        self.stimuli: Final = stimuli
        self.buffer: Final = buffer
        self.channels: Final = channels
        self.guarding: Final = Guarding(guard, rig.now, keyboard.settings, self.mark)
        self.health: Final = Health(rig.source, channels, buffer)
        self.listeners: Final = Listeners()
        self._wording, self._voice = wording, Voice()
        self._manner = Manner(keyboard.settings.speech.voice, volume=keyboard.settings.speech.volume)
        self._open_voice: Callable[[str], Voice] = lambda language: Voice()
        self._scene, self._shown = Scene(), Scene()
        self._message = self._urgent = ""
        self._colours, self._texture = self.settings.window.colours, self.settings.flicker.texture
        self._is_secret = False
        self._review_s = self._lit_s = 0.0

    @property
    def wording(self) -> Wording:
        """What is said and shown, in the person's present language."""
        return self._wording

    @property
    def voice(self) -> Voice:
        """The voice of that language. It is silent until `use_voices` is called."""
        return self._voice

    @property
    def manner(self) -> Manner:
        """The voice that the person speaks in, with its rate and volume."""
        return self._manner

    @property
    def message(self) -> str:
        """What the operator has last written to the person."""
        return self._message

    @property
    def shown(self) -> Scene:
        """What is on the screen."""
        return self._shown

    @property
    def is_secret(self) -> bool:
        """Whether a password is being typed, so that no EEG is recorded and no key is told to anybody."""
        return self._is_secret

    @property
    def is_speaking(self) -> bool:
        """Whether the voice has something to say, or the choices are being spoken."""
        return self._voice.busy or (self.rig.stage.playing and not self.keyboard.shows_light)

    def keep_secret(self, is_secret: bool) -> None:
        """Begin or end a password."""
        self._is_secret = is_secret

    def set_look(self, colours: Colours, texture: Texture) -> None:
        """Draw the keys so from now on."""
        self._colours, self._texture = colours, texture

    def use_voices(self, open_voice: Callable[[str], Voice]) -> None:
        """Speak from now on, with the voice that this opens for a language."""
        self._open_voice = open_voice
        self.speak_in(self._wording)

    def speak_in(self, wording: Wording) -> None:
        """Change to another language."""
        self._voice.close()
        self._wording, self._voice = wording, self._open_voice(wording.language)
        self.guarding.use_language(wording.language)

    def set_manner(self, manner: Manner) -> None:
        """Speak so from now on."""
        self._manner = manner

    def pass_message(self, message: str) -> None:
        """Show the operator's message to the person. Any thread may call this."""
        self._message = message

    def note_flicker(self, seconds: float) -> None:
        """Count that much flicker towards the next dark rest."""
        self._lit_s += seconds

    def rest_if_due(self) -> None:
        """Break long flicker with a dark rest that ends by itself."""
        if self._lit_s >= self.settings.flicker.rest_after_s:
            self.rig.stand_in.look(None)
            self.show(Scene(title=self.wording.says["rest"]))
            self.wait(self.settings.flicker.rest_s)
            self._lit_s = 0.0

    def mark(self, marker: Marker, time_s: float | None = None) -> None:
        """Give a marker to its listeners, stamped now unless a time is given."""
        listeners = self.listeners.markers if self._may_tell(marker) else []
        for listener in (self.rig.stand_in.read, *listeners):
            listener(self.rig.now() if time_s is None else time_s, marker)

    def watch(self, update: Marker) -> None:
        """Tell whoever watches the run, as the console does."""
        for watcher in self.listeners.watchers if self._may_tell(update) else []:
            watcher(update)

    def _may_tell(self, marker: Marker) -> bool:
        return not (self._is_secret and tells_of_keys(marker))

    def show(self, scene: Scene | None = None, **changes: Any) -> None:
        """Show a new scene, or changes to the one that stands."""
        self._scene = replace(scene or self._scene, **changes)
        wording, (call, banner) = self.wording, self.guarding.banner
        trouble = wording.warned(self._hindrance() or "")
        urgent, asking = trouble or self.message, self._scene.urgent or self._scene.dim or self._scene.missed
        shown = replace(
            self._scene,
            hint=trouble or "  —  ".join(filter(None, [self.message, self._scene.hint * (asking or not self.message)])),
            urgent=bool(urgent) or self._scene.urgent,
            notice="  ".join(dict.fromkeys(map(wording.warned, [_ANSWERING] * self.guarding.calling + self.notices()))),
            calling=wording.told(banner),
            call=call,
            badge=" ".join(map(wording.told, self.rig.badge.split("\n"))),
            tags=tuple(tag for tags in self.listeners.tags for tag in tags()),
            colours=self._colours,
            texture=self._texture if self.keyboard.can_be_textured else "plain",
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
        """Wait for speech to end, since spoken choices must not begin under it."""
        end_s = self.rig.now() + _LONGEST_SPEECH_S
        while not self.keyboard.shows_light and self.voice.busy and self.rig.now() < end_s:
            self.wait(0.05)

    def _aloud(self) -> Aloud:
        texts, gain = tuple(map(self.wording.aloud, self._scene.labels)), gain_of(self._manner.volume)
        return Aloud(texts, self.wording.language, gain * (_ASLEEP_GAIN if self._scene.dim else 1))

    def notices(self) -> list[str]:
        """Return all that the operator should know just now."""
        own = self._voice.notice, self.health.notice, *self.guarding.notices
        return list(dict.fromkeys(filter(None, (*(notice() for notice in self.listeners.notices), *own))))

    def offer(self, scene: Scene, names: Sequence[str], cue: int | None) -> None:
        """Show the keyboard for a coming selection, and tell listeners what is on it."""
        self.show(scene)
        self.mark(keyboard_marker(self._shown, self.rig.screen.size, names, cue))

    def check(self) -> list[Press]:
        """Obey the operator's keys and return the others. Raises Stopped or Interrupted."""
        presses = self.obey_keys()
        if self._hindrance() or self.guarding.switched or self.guarding.spoiled:
            raise Interrupted
        return presses

    def vouch(self) -> None:
        """Raise Interrupted if the EEG behind a decision is none or holds a gesture, or if its keyboard is stale."""
        while self.guarding.gesturing:
            self.wait(0.05)
        self.health.recheck()
        if self.health.fault or any(veto() for veto in self.listeners.vetoes):
            raise Interrupted

    def nap(self, until_s: float) -> None:
        """Sleep a little, and not beyond that time."""
        longest_s = _NAP_S if self.rig.real_time else _SIMULATED_NAP_S
        self.rig.sleep(min(longest_s, max(_NAP_S, until_s - self.rig.now())))

    def wait(self, seconds: float, keys: Collection[str] = ()) -> Press | None:
        """Wait until the time is up, or one of these keys is pressed, and return that press."""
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
        """Try again after each pause or fault, once it is over."""
        while True:
            try:
                return attempt()
            except Interrupted:
                self._sit_out()

    def hold(self, reason: str) -> None:
        """After a crash that nobody will restart, keep the text on screen and call, until the operator ends the run."""
        self.rig.stage.stop()
        held = replace(self._shown, hint=self.wording.warned(f"{reason} Escape ends."), urgent=True)
        self.guarding.fail(reason)
        presses, banner = self.rig.stage.presses, None
        while not (press := None if presses.empty() else presses.get()) or press.name not in _ENDING:
            if press:
                self.guarding.takes(press)
            if self.guarding.follow() or banner is None:
                call, banner = self.guarding.banner
                self.rig.screen.show(replace(held, calling=self.wording.told(banner), call=call))
            self.nap(self.rig.now() + 0.25)

    def _sit_out(self) -> None:
        self.mark({"event": "pause", "reason": self._hindrance() or ""})
        self._review_s = 0.0
        self.show()
        while self._hindrance() or self.guarding.spoiled:
            self.obey_keys()
            self.nap(self.rig.now() + 0.25)
        self.mark({"event": "resume"})
        self.show()

    def _fault(self) -> str | None:
        return self.rig.source.fault or self.rig.stage.fault or self.health.fault

    def _hindrance(self) -> str | None:
        """Return why nothing may be shown, if so. A pause comes first, since the cap may well be off during care."""
        keys = "F9" if self.settings.switch.key == "space" else "Space or F9"
        return _PAUSED.format(keys) if self.guarding.paused else self._fault()

    def obey_keys(self) -> list[Press]:
        """Act on the operator's keys and the switch, and return the keys that mean nothing here. Raises Stopped."""
        queue, others = self.rig.stage.presses, []
        while not queue.empty():
            press = queue.get()
            if press.name == "escape":
                self.watch({"event": "escape"})
                self.guarding.stop()
            if press.name in _ENDING:
                raise Stopped
            if not (self.guarding.takes(press, self._space_pauses()) or press.name.endswith(RELEASED)):
                others.append(press)
        if self.guarding.follow() or self.rig.now() >= self._review_s:
            self._review()
        return others

    def _space_pauses(self) -> bool:
        """Return whether Space pauses. It does not on a page, nor when the person's spaces are sent as keystrokes."""
        return self.guarding.paused or not (self._scene.title or self.settings.output.keystrokes)

    def _review(self) -> None:
        self._review_s = self.rig.now() + _REVIEW_S * (1 if self.rig.real_time else 5)
        self.health.review(self.rig.now())
        self.guarding.report(self._fault())
        if self.guarding.take_answer():
            self.voice.say(self.wording.says["answered"])
        for reviewer in self.listeners.reviewers:
            reviewer()
        self.show()
        screen = self.rig.screen
        self.watch(
            {
                "event": "status",
                "paused": self.guarding.paused,
                "problem": self._hindrance() or "",
                "notice": "  ".join(self.notices()),
                "frames": screen.frames,
                "late_frames": screen.late_frames,
            }
        )
