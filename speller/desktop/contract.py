"""What the spelling loop may ask of the desktop, and what each system must supply for that."""

from collections.abc import Sequence
from concurrent.futures import Future
from typing import Literal, NamedTuple, Protocol

from speller.desktop.chords import Chord

Pixel = tuple[int, int]  # from the top left corner of the desktop
Button = Literal["left", "right"]
OWN_MARK = 0x53504C52  # "SPLR". Every key and click that the speller sends carries it, so any listener can tell.


class Window(NamedTuple):
    """A top-level window. Its id lasts as long as it does, while its title may change."""

    id: int
    title: str
    own: bool = False  # the speller's keyboard or console
    terminal: bool = False  # it runs what is typed; a terminal inside an editor cannot be told


class Desktop(Protocol):
    """The other programs on this computer.

    Actions are done in order, from another thread. None waits or raises: its future tells how much was done, and
    `notice` why not all. No key or click is sent to the speller's own windows. With `into`, keys are sent only while
    the window of that id has the focus.
    """

    @property
    def notice(self) -> str:
        """Why the last action failed, or nothing if it did not."""

    @property
    def focused(self) -> Window | None:
        """The window that gets keys, as of the last action or a quarter of a second ago."""

    @property
    def touched(self) -> bool:
        """Whether somebody else has pressed a key or clicked since the speller last typed, or that cannot be told."""

    @property
    def erasable(self) -> int:
        """How many characters before the caret the speller has typed itself, in the field that has the focus.

        A touch, a chord, a click, a new line or typing in another window may have moved the caret, and ends the count.
        """

    def type(self, text: str, into: int | None = None) -> Future[int]:
        """Type text of any script. The future gives the number of characters that were typed."""

    def erase(self, count: int, into: int | None = None) -> Future[int]:
        """Erase that many characters, but no more than are `erasable`. The future gives the number erased."""

    def press(self, chord: str, into: int | None = None) -> Future[bool]:
        """Press a chord such as `ctrl+s`."""

    def next_window(self) -> Future[bool]:
        """Bring up the next ordinary window. Repeating it visits them all."""

    def click(self, at: Pixel, button: Button = "left", count: int = 1) -> Future[bool]:
        """Click a button; a count of 2 is a double click."""

    def drag(self, start: Pixel, end: Pixel) -> Future[bool]:
        """Drag with the left button."""

    def scroll(self, at: Pixel, notches: int) -> Future[bool]:
        """Turn the wheel: down the page if `notches` is positive, else up."""

    def start(self, arguments: Sequence[str]) -> Future[bool]:
        """Start a program with these arguments, without a shell. It outlives the speller."""

    def close(self) -> None:
        """Finish what is queued, waiting up to 3 s for that, and let go of the desktop."""


class System(Protocol):
    """One window system's plain operations. They may wait and raise, and are used by one thread at a time."""

    def focused(self) -> Window | None:
        """Return the window that gets keys."""

    def window_at(self, pixel: Pixel) -> Window | None:
        """Return the window that a click there would reach."""

    def windows(self) -> list[Window]:
        """Return the ordinary windows that can take the focus, in an order that focusing does not change."""

    def activate(self, window: Window) -> None:
        """Ask for a window to be shown, raised and focused."""

    def type(self, char: str) -> None:
        """Type one printable character."""

    def press(self, chord: Chord) -> None:
        """Press and release a chord."""

    def move(self, pixel: Pixel) -> None:
        """Move the pointer."""

    def button(self, button: Button, down: bool) -> None:
        """Press or release a button."""

    def wheel(self, down: bool) -> None:
        """Turn the wheel by one notch."""

    def close(self) -> None:
        """Release what is held."""
