"""Plays a recording in real time through LSL, and through the window, the decoder and speech."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

from speller.acquisition import lsl
from speller.acquisition.inlet import LslLink
from speller.acquisition.live import LiveSource
from speller.analysis.playback import Replayer, models_for
from speller.language.editor import Editor
from speller.loop.connections import Rig, StandIn
from speller.loop.keyboard import Keyboard
from speller.loop.selector import Decision, Selector
from speller.loop.session import Session
from speller.paradigms.registry import decoder_class
from speller.rig.devices import start_screen
from speller.rig.run import Run, acknowledged, session_for
from speller.settings.schema import Settings
from speller.simulation.senders import RecordingSender
from speller.storage.recording import Recording, Selection
from stimuli.screen.stage import require_display
from stimuli.stage import Scene

REPLAY_STREAM = "speller-replay"
_NOT_DRAWN = "The flicker is not drawn in a replay."
_BADGE = "Replay of recorded EEG"


def stream(recording: Recording, name: str, on_start: Callable[[], None]) -> None:
    """Send only the recording's EEG over LSL, for another program or command to read, and return at its end."""
    with closing(_sender(recording, name, wait=False)) as sender:
        sender.found()
        end_s = sender.shift_s() + recording.stamps_s[-1]
        on_start()
        time.sleep(max(0.0, end_s - lsl.now_s()) + 0.5)


def replay(
    test: Recording, train: Recording | None, settings: Settings, may_abstain: bool, warned: bool
) -> dict[str, Any]:
    """Decode a recording in real time, in the window, and return the text and the selections.

    Flashes are drawn as they were recorded. Flicker is not drawn.
    """
    calibration, history = models_for(test, train, settings.decoding)
    keyboard = Keyboard(settings, test.grid)
    drawn = test.paradigm.replayed(test.selections[0].stimuli)
    require_display()
    lsl.stay_on_loopback()
    with ExitStack() as stack:
        sender = stack.enter_context(closing(_sender(test, lsl.unique_name(REPLAY_STREAM), wait=True)))
        screen = stack.enter_context(closing(start_screen(settings)))
        found = sender.found()
        screen.wait_until_open()
        if not (warned or not drawn or acknowledged(screen, settings.language)):
            return {"typed": "", "selections": []}
        source = stack.enter_context(closing(LiveSource(LslLink(found))))
        source.montage, source.notes = test.montage, list(test.montage.notes)
        run = Run(Rig(source, screen, screen, lsl.now_s, time.sleep, StandIn(), badge=_BADGE), keyboard, warned=True)
        decisions: list[Decision] = []
        with session_for(run, "replay", calibration.band, calibration.channels) as session:
            decoder = decoder_class(test.paradigm.name, settings.decoding.decoder)()
            selector = Selector(decoder, settings.decoding, session.buffer, calibration.trials, history.trials)
            _Replay(session, test, sender.shift_s()).run(Replayer(selector, may_abstain), decisions)
    keys = [None if decision.key is None else test.keys[decision.key] for decision in decisions]
    return {
        "typed": test.text_of(keys),
        "selections": [{"key": key, "seconds": decision.seconds} for key, decision in zip(keys, decisions)],
        "frames": screen.frames,
        "late_frames": screen.late_frames,
    }


def _sender(recording: Recording, name: str, wait: bool) -> RecordingSender:
    return RecordingSender(
        name, recording.montage.names, recording.rate_hz, recording.stamps_s, recording.all_samples(), wait
    )


class _Replay:
    def __init__(self, session: Session, recording: Recording, shift_s: float) -> None:
        self._session, self._recording, self._shift_s = session, recording, shift_s

    def run(self, replayer: Replayer, decisions: list[Decision]) -> None:
        session, keys = self._session, self._recording.keys
        labels = tuple(Editor(session.keyboard.layout, session.wording).label(key) for key in keys)
        hint = "" if self._recording.paradigm.replayed(self._recording.selections[0].stimuli) else _NOT_DRAWN
        session.show(Scene(session.keyboard.layout, labels, "", hint=hint))
        for selection in self._recording.selections:
            decisions.append(decision := self._select(replayer, selection, labels))
            typed = [None if each.key is None else keys[each.key] for each in decisions]
            session.show(text=self._recording.text_of(typed), chosen=decision.key)
            session.voice.say("" if decision.key is None else labels[decision.key])
        session.wait(1.0)
        session.voice.finish()

    def _select(self, replayer: Replayer, selection: Selection, labels: tuple[str, ...]) -> Decision:
        session, target = self._session, selection.target
        stimuli = selection.stimuli.later(self._shift_s)
        self._until(lambda: session.rig.now() >= stimuli.onset_s)
        prompt = "" if target is None else f"They looked at:  {labels[target] if target >= 0 else 'no key'}"
        session.show(prompt=prompt, chosen=None)
        if plan := self._recording.paradigm.replayed(stimuli):
            session.rig.stage.play(plan)
        decision = replayer.decide(replace(selection, stimuli=stimuli), self._await_eeg)
        session.rig.stage.stop()
        return decision

    def _await_eeg(self, time_s: float) -> None:
        session, end_s = self._session, self._recording.stamps_s[-1] + self._shift_s
        self._until(lambda: session.buffer.until_s >= min(time_s, end_s - 1e-3))

    def _until(self, done: Callable[[], bool]) -> None:
        """Wait until `done`, obeying keys but no pause: a recording cannot be paused, and its gaps are no fault."""
        while not done():
            self._session.obey_keys()
            self._session.guarding.resume()
            self._session.nap(0.0)
