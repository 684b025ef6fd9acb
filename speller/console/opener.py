"""Opens the keyboard whenever the guardian says that it should be open: in the morning, and after any fault."""

import math
import time

from speller.console.amplifier_watch import AmplifierWatch
from speller.console.pages.spell import SpellPage
from speller.console.remedies import for_console
from speller.console.situation import CHECKING
from speller.console.state import SIMULATED, State
from speller.guardian.status import Status
from stimuli.errors import SpellerError

_SETTLING_S = 3.0
_MENDING_S = 30.0  # after that it opens anyway: a poor electrode is better than no keyboard
_RETRY_S = 2.0
_AWAITED = "The amplifier has not been found."


class Opener:
    """Waits for the amplifier and good electrodes, opens the keyboard, and tries again after a failure.

    `advice` tells the carer what it is waiting for, if anything.
    """

    def __init__(self, state: State, spell: SpellPage) -> None:
        self.amplifier, self.advice = AmplifierWatch(spell), ""
        self._state, self._spell = state, spell
        self._arrived_s = self._good_s = math.inf
        self._retry_s, self._failures = 0.0, 0
        spell.command.ended.connect(self._note_end)

    def follow(self, status: Status) -> None:
        """Take the next step towards what the guardian wants. Call it a few times a second."""
        state = self._state
        self._failures *= not status.can_type
        if not state.guard.settled:
            return
        if not status.wants_keyboard:
            self._failures = 0
            self._stop_waiting()
            if self._spell.is_keyboard:
                self._spell.command.send(press="end")
        elif state.busy:
            self._stop_waiting()
        elif state.profile and state.profile.name == status.person and time.monotonic() >= self._retry_s:
            self._wait_and_open(status)

    def _wait_and_open(self, status: Status) -> None:
        """Open the keyboard once the electrodes have settled, or the time for mending them is up.

        Just after a crash it opens at once: the amplifier is most likely there, and opening it twice can take long.
        """
        if self._state.signal == SIMULATED or (status.has_typed and self._failures <= 1):
            self._open(status)
            return
        faults, now_s = self.amplifier.faults(self._state.eeg), time.monotonic()
        self._arrived_s = math.inf if faults is None else min(self._arrived_s, now_s)
        self._good_s = min(self._good_s, now_s) if faults == [] else math.inf
        left_s = min(self._good_s + _SETTLING_S, self._arrived_s + _MENDING_S * (not status.has_typed)) - now_s
        if faults is None:
            self.advice = "Put the cap on, and switch the amplifier on. The keyboard then opens by itself."
            self._state.guard.tell("report", can_type=False, hindrance=_AWAITED, awaits_amplifier=True)
        elif left_s > 0:
            self._state.guard.tell("report", can_type=False, hindrance=CHECKING, awaits_amplifier=True)
            self.advice = (
                f"{' '.join(faults) or 'Every electrode is good.'} The keyboard opens in {math.ceil(left_s)} s."
            )
        else:
            self._state.signal = self._state.signal or f"--stream={self.amplifier.name}"
            self._open(status)

    def _open(self, status: Status) -> None:
        self._stop_waiting()
        self._retry_s = time.monotonic() + _RETRY_S
        try:
            self._spell.open_keyboard(status.daily)
        except (SpellerError, OSError) as error:
            self._note_failure(f"The keyboard cannot open. {error}")
            return
        if self._failures == 1:
            self._state.guard.tell("note", text="The keyboard was started again.", topic="restart")

    def _stop_waiting(self) -> None:
        self.amplifier.release()
        self.advice, self._arrived_s, self._good_s = "", math.inf, math.inf

    def _note_end(self, error: str) -> None:
        if self._state.guard.status.wants_keyboard:
            self._note_failure(error or "The keyboard was closed by another program.")

    def _note_failure(self, reason: str) -> None:
        self._failures += 1
        self._retry_s = time.monotonic() + _RETRY_S * (self._failures > 1)
        self._state.guard.tell("report", can_type=False, hindrance=for_console(reason))
