"""Hears the switch from the cap between runs. During a run, the run has the amplifier and hears it."""

import math
import time
from collections.abc import Callable

from speller.acquisition import lsl
from speller.acquisition.inputs import Input
from speller.acquisition.source import Source
from speller.console.amplifier_watch import AmplifierWatch
from speller.console.state import SIMULATED, State
from speller.gestures.cap_switch import CapSwitch, model_in_use
from speller.gestures.model import GestureModel

_REOPENING_S = 3.0  # a keyboard that is about to come back must find the amplifier's port free


class CapListener:
    """Keeps the amplifier open for as long as the guarded person has a gesture, or is being taught one.

    `signal_page` returns whether the page Signal has the amplifier for itself, and its source.
    """

    def __init__(
        self, state: State, amplifier: AmplifierWatch, signal_page: Callable[[], tuple[bool, Source | None]]
    ) -> None:
        self.source: Source | None = None
        self.teaching = False  # the gestures of a lesson must neither call nor undo
        self._state, self._amplifier, self._signal_page = state, amplifier, signal_page
        self._model: GestureModel | None = None
        self._eeg: Input | None = None
        self._switch: CapSwitch | None = None
        self.hold_s, self._busy_s, self._is_live = 0.0, -math.inf, False

    def reload(self) -> None:
        """Take up the chosen person's gesture as it is stored now."""
        self.close()
        self._model = model_in_use(self._state.person.folder, self._state.guard)
        self.hold_s = self._state.contacts[0].hold_s

    def follow(self) -> None:
        """Take or let go of the amplifier, and pass on any gesture. Call it often, and just before a run starts."""
        if (source := self._find_source()) is not self.source or self.teaching:
            self.close()
            self.source = source
        if source and self._model and not (self._switch or self.teaching):
            self._switch = CapSwitch(self._model, source, self.hold_s, self._state.guard, lsl.now_s)
        if self._switch:
            self._switch.poll()

    def close(self) -> None:
        """Stop the detector."""
        if self._switch:
            self._switch.close()
        self._switch = None

    def _find_source(self) -> Source | None:
        state, status = self._state, self._state.guard.status
        if state.profile and state.profile.name == status.person:  # else somebody only looks at another person
            self._eeg, self._is_live = state.eeg, state.signal != SIMULATED
        self._busy_s = time.monotonic() if state.busy else self._busy_s
        reopening = status.wants_keyboard and time.monotonic() < self._busy_s + _REOPENING_S
        is_taken, shown = self._signal_page()
        wanted = self._is_live and bool(self._model or self.teaching)
        self._amplifier.keep(wanted and not (state.busy or is_taken))
        if not wanted or state.busy or reopening:
            return None
        return shown if is_taken else self._amplifier.source(self._eeg)
