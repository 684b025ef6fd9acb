"""The desktop as the loop sees it: one thread does the actions in order, and checks each just before it is sent."""

import re
import sys
import threading
import time
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

from speller.desktop.chords import Chord, parse_chord
from speller.desktop.contract import Button, Desktop, Pixel, System, Window
from speller.desktop.input_listener import listen
from speller.desktop.limits import what_will_not_work
from speller.desktop.programs import start_program
from stimuli.errors import SpellerError

_Done = TypeVar("_Done")
_LOOK_S = 0.25
_STEP_S = 0.02  # between the parts of a click or a drag
_DRAG_STEPS = 12  # programs begin a drag only after several motions
_FOCUS_S = 2.0
_CLOSING_S = 3.0
_CONTROL_KEYS = {"\n": Chord("enter"), "\t": Chord("tab")}


def open_system() -> System:
    """Return this computer's window system. Raise `SpellerError` if other programs cannot be worked here."""
    try:
        if sys.platform == "win32":
            from speller.desktop.win32 import Win32System

            return Win32System()
        if sys.platform == "linux":
            from speller.desktop.x11 import X11System

            return X11System()
        raise LookupError(sys.platform)
    except Exception as error:
        reason = f"Other programs cannot be reached ({error}). Run this on a desktop: Windows, or Linux with X11."
        raise SpellerError(what_will_not_work() or reason) from error


def open_desktop() -> Desktop:
    """Return this computer's desktop. Raise `SpellerError` if other programs cannot be worked here."""
    return QueuedDesktop(open_system())


class QueuedDesktop:
    """A `Desktop` on a window system. Its methods are described there."""

    def __init__(self, system: System) -> None:
        self.notice = ""
        self.focused: Window | None = None
        self._system, self._closed = system, False
        self._look()
        self._touches = self._touches_when_typed = self._typed = 0
        self._typed_into: int | None = None
        self._listener = listen(self._hear)
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="desktop", daemon=True)
        self._thread.start()

    @property
    def touched(self) -> bool:
        return self._touches != self._touches_when_typed or not (self._listener and self._listener.alive)

    @property
    def erasable(self) -> int:
        focused = self.focused
        return self._typed if focused and focused.id == self._typed_into and not self.touched else 0

    def type(self, text: str, into: int | None = None) -> Future[int]:
        return self._count(self._type(text, into))

    def erase(self, count: int, into: int | None = None) -> Future[int]:
        return self._count(self._erase(count, into))

    def press(self, chord: str, into: int | None = None) -> Future[bool]:
        return self._attempt(lambda: self._press(parse_chord(chord), into))

    def next_window(self) -> Future[bool]:
        return self._attempt(self._next_window)

    def click(self, at: Pixel, button: Button = "left", count: int = 1) -> Future[bool]:
        return self._attempt(lambda: self._click(at, button, count))

    def drag(self, start: Pixel, end: Pixel) -> Future[bool]:
        return self._attempt(lambda: self._drag(start, end))

    def scroll(self, at: Pixel, notches: int) -> Future[bool]:
        return self._attempt(lambda: self._scroll(at, notches))

    def start(self, arguments: Sequence[str]) -> Future[bool]:
        return self._attempt(lambda: start_program(arguments))

    def close(self) -> None:
        self._closed = True
        self._jobs.put(None)
        self._thread.join(_CLOSING_S)
        if self._listener:
            self._listener.close()

    def _hear(self, name: str, down: bool) -> None:
        self._touches += down and not re.fullmatch(r"f\d+", name)  # the pause and most switches move no caret

    def _count(self, steps: Iterator[None]) -> Future[int]:
        """Queue an action that yields after each character, and count how far it comes."""

        def job() -> int:
            done = 0
            with self._noting_failure():
                for _ in steps:
                    done += 1
            return done

        return self._queue(job, 0)

    def _attempt(self, action: Callable[[], None]) -> Future[bool]:
        def job() -> bool:
            with self._noting_failure():
                action()
                return True
            return False

        return self._queue(job, False)

    def _queue(self, job: Callable[[], _Done], nothing: _Done) -> Future[_Done]:
        future: Future[_Done] = Future()
        future.set_running_or_notify_cancel()  # later actions count on this one, so it cannot be cancelled
        if self._closed:
            future.set_result(nothing)
        else:
            self._jobs.put(lambda: future.set_result(job()))
        return future

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
            self.notice = ""
        except SpellerError as error:
            self.notice = str(error)
        except Exception as error:
            self.notice = f"The other program was not reached: {str(error).strip()[:90]}"
        self._look()

    def _serve(self) -> None:
        while True:
            try:
                job = self._jobs.get(timeout=_LOOK_S)
            except Empty:
                job = self._look
            if job is None:
                break
            job()
        with suppress(Exception):
            self._system.close()

    def _look(self) -> None:
        try:
            self.focused = self._system.focused()
        except Exception:  # the next action will say why
            self.focused = None

    def _target(self, into: int | None) -> Window | None:
        """Return the window that has the focus now, and refuse one that must not get keys."""
        window = self.focused = self._system.focused()
        if window and window.own:
            raise SpellerError("The speller's own window has the focus. Go to the next window first.")
        if into is not None and not (window and window.id == into):
            raise SpellerError("Another window has taken the focus, so the keys were held back.")
        return window

    def _type(self, text: str, into: int | None) -> Iterator[None]:
        for char in text:
            if not (window := self._target(into)):
                raise SpellerError("No window has the focus. Go to the next window first.")
            if char in _CONTROL_KEYS:
                self._press(_CONTROL_KEYS[char], window.id)
            elif unicodedata.category(char) in ("Cc", "Cs"):
                raise SpellerError("A control character cannot be typed.")
            else:
                touches, before = self._touches, self.erasable
                self._system.type(char)
                self._typed, self._typed_into, self._touches_when_typed = before + 1, window.id, touches
            into = window.id  # a text is never split over two windows
            yield

    def _erase(self, count: int, into: int | None) -> Iterator[None]:
        for _ in range(count):
            self._target(into)
            if not self.erasable:
                raise SpellerError("Erase stops here, since the speller may not have typed what comes before.")
            self._system.press(Chord("backspace"))
            self._typed -= 1
            yield

    def _press(self, chord: Chord, into: int | None) -> None:
        self._target(into)
        self._typed = 0
        self._system.press(chord)

    def _next_window(self) -> None:
        """Try each other window in turn, so that one which refuses the focus never bars the way to the rest."""
        windows, before = [each for each in self._system.windows() if not each.own], self._focused_id()
        place = next((index for index, each in enumerate(windows) if each.id == before), -1)
        for window in windows[place + 1 :] + windows[: max(0, place)]:
            self._system.activate(window)
            end_s = time.monotonic() + _FOCUS_S
            while time.monotonic() < end_s:
                if self._focused_id() not in (before, None):
                    return
                time.sleep(_STEP_S)
        raise SpellerError("There is no other window to go to.")

    def _focused_id(self) -> int | None:
        return window.id if (window := self._system.focused()) else None

    def _aim(self, pixel: Pixel) -> None:
        """Move the pointer there for a button. A click on the keyboard would count as the switch, or answer a call."""
        if (window := self._system.window_at(pixel)) and window.own:
            raise SpellerError("That spot lies on the speller's own window.")
        self._system.move(pixel)
        time.sleep(_STEP_S)

    def _click(self, at: Pixel, button: Button, count: int) -> None:
        self._aim(at)
        self._typed = 0
        for down in (True, False) * count:
            self._system.button(button, down)
            time.sleep(_STEP_S)

    def _drag(self, start: Pixel, end: Pixel) -> None:
        self._aim(start)
        self._typed = 0
        self._system.button("left", True)
        try:
            for step in range(1, _DRAG_STEPS + 1):
                x, y = (first + (last - first) * step // _DRAG_STEPS for first, last in zip(start, end))
                time.sleep(_STEP_S)
                self._system.move((x, y))
            time.sleep(_STEP_S)
        finally:
            self._system.button("left", False)

    def _scroll(self, at: Pixel, notches: int) -> None:
        self._aim(at)
        for _ in range(abs(notches)):
            self._system.wheel(down=notches > 0)
            time.sleep(_STEP_S)
