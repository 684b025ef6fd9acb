"""Opens the PsychoPy window, and moves it between a strip along one edge and the full screen."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, Protocol

import pyglet

from stimuli.docking import Dock, Monitor, Rect
from stimuli.screen.messages import WindowOptions
from stimuli.screen.palette import BACKGROUND


class Docker(Protocol):
    """One window system's way to dock a pyglet window."""

    def usable(self, whole: Rect) -> Rect:
        """Return the part of this monitor that the desktop's bars leave free."""

    def place(self, rect: Rect, dock: Dock | None) -> None:
        """Show the window there: as a strip that never takes the focus, or with None as the focused full screen."""

    def close(self) -> None:
        """Give the strip back to other windows."""


def open_window(options: WindowOptions, hidden: bool = False) -> Any:
    """Open and return a PsychoPy window on the chosen monitor, no larger than that monitor."""
    sys.modules.setdefault("pyarrow", None)  # type: ignore[arg-type]  # pandas would load its 35 MB for nothing
    from psychopy import logging, visual

    logging.console.setLevel(logging.CRITICAL)
    _use_true_pixels()
    screens = pyglet.canvas.get_display().get_screens()
    number = options.screen if 0 <= options.screen < len(screens) else len(screens) - 1
    width, height, fullscreen = screens[number].width, screens[number].height, options.fullscreen and not hidden
    size = (width, height) if fullscreen else (min(options.size[0], width), min(options.size[1], height))
    with _unseen() if hidden else nullcontext():
        window = visual.Window(
            size,
            color=BACKGROUND,
            colorSpace="rgb255",
            fullscr=fullscreen,
            screen=number,
            units="pix",
            title="Speller",
            allowGUI=not fullscreen,
            checkTiming=False,
            autoLog=False,
        )
    _free_pointer(window.winHandle)
    return window


class Placer:
    """Moves an open window, and keeps PsychoPy's idea of its size true."""

    def __init__(self, window: Any) -> None:
        self._window, self._docker = window, _open_docker(window.winHandle)
        screen = window.winHandle.screen
        whole = Rect(screen.x, screen.y, screen.width, screen.height)
        self.monitor = Monitor(whole, self._docker.usable(whole) if self._docker else whole)

    def place(self, dock: Dock | None) -> None:
        """Dock the window, or with None let it fill the screen."""
        if not self._docker:
            raise LookupError("docking needs Windows, or Linux with X11")
        window, rect = self._window, self.monitor.window(dock)
        if window.winHandle.fullscreen:  # pyglet would not resize it
            window.winHandle.set_fullscreen(False, width=rect.width, height=rect.height)
        self._docker.place(rect, dock)
        window.allowGUI = bool(dock)  # the mouse's cursor is hidden only in full screen
        window.clientSize[:] = window.frameBufferSize[:] = rect.width, rect.height
        window.winHandle.dispatch_events()
        window.resetViewport()
        window.flip()  # the buffers take their new size only now

    def close(self) -> None:
        """Give the strip back to other windows."""
        if self._docker:
            self._docker.close()


def _open_docker(handle: Any) -> Docker | None:
    if sys.platform == "win32":
        from stimuli.screen.win32_dock import Win32Docker

        return Win32Docker(handle)
    if sys.platform == "linux":
        from stimuli.screen.x11_dock import X11Docker

        return X11Docker(handle)
    return None


@contextmanager
def _unseen() -> Iterator[None]:
    """Let PsychoPy open a window that neither shows nor takes the focus, for which it has no argument."""
    usual = pyglet.window.Window

    class Hidden(usual):  # type: ignore[misc, valid-type]
        def __init__(self, **arguments: Any) -> None:
            super().__init__(**arguments, visible=False)

        def activate(self) -> None:
            pass

    pyglet.window.Window = Hidden
    try:
        yield
    finally:
        pyglet.window.Window = usual


def _free_pointer(handle: Any) -> None:
    """Undo pyglet's grab of the pointer on a lone X11 monitor, under which no other window can be clicked."""
    if sys.platform == "linux":
        handle._applied_mouse_exclusive = False  # else pyglet tries again after a grab that failed
        pyglet.libs.x11.xlib.XUngrabPointer(handle.display._display, pyglet.libs.x11.xlib.CurrentTime)


def _use_true_pixels() -> None:
    """Keep Windows from stretching the window on a scaled monitor, which blurs it and keeps it from vsync."""
    if sys.platform == "win32":
        with suppress(OSError, AttributeError):
            ctypes.windll.shcore.SetProcessDpiAwareness(2)  # for each monitor
