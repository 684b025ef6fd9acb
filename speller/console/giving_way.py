"""Takes the console off a keyboard with which it shares the only screen."""

from time import monotonic
from typing import Any

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtWidgets import QApplication, QWidget

from speller.console.state import State
from speller.guardian.status import Status
from stimuli.errors import SpellerError

_UNUSED_S = 30.0
_USES = (QEvent.Type.KeyPress, QEvent.Type.MouseButtonPress, QEvent.Type.Wheel)


class GivingWay(QObject):
    """Minimises the console when a pause ends or it is left unused, since keys under it can neither type nor call.

    It brings the console back when the keyboard closes.
    """

    def __init__(self, window: QWidget, state: State) -> None:
        super().__init__()
        self._window, self._state = window, state
        self._due_s: float | None = None  # None while the console is not in front of a keyboard
        self._was_paused = self._gave_way = False

    def follow(self, status: Status, has_keyboard: bool) -> None:
        """Give way or come back, if it is time. Call it a few times a second."""
        self._watch(has_keyboard and self._state.screens == 1 and QApplication.activeWindow() is not None)
        if self._due_s is not None and status.can_type and (self._was_paused or monotonic() >= self._due_s):
            self._due_s = monotonic() + _UNUSED_S
            if self._keys_fill_the_screen():
                self._gave_way = True
                self._window.showMinimized()
        elif self._gave_way and not has_keyboard:
            self._gave_way = False
            self._window.setWindowState(self._window.windowState() & ~Qt.WindowState.WindowMinimized)
            self._window.activateWindow()
        self._was_paused = bool(status.pause) or (self._was_paused and not status.can_type)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Wait afresh after each key or click, in the console or one of its dialogs."""
        if event and event.type() in _USES:
            self._due_s = monotonic() + _UNUSED_S
        return False

    def _watch(self, in_front: bool) -> None:
        if in_front != (self._due_s is not None):
            application: Any = QApplication.instance()
            (application.installEventFilter if in_front else application.removeEventFilter)(self)
            self._due_s = monotonic() + _UNUSED_S if in_front else None

    def _keys_fill_the_screen(self) -> bool:
        try:
            keyboard = self._state.keyboard
        except SpellerError:
            return True
        window, output = keyboard.settings.window, keyboard.settings.output
        return keyboard.shows_light and window.fullscreen and not (window.dock or output.keystrokes)
