"""The session's handle on the window's process."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from multiprocessing.connection import Connection

from stimuli.child_process import start_with_pipe
from stimuli.docking import Dock, Monitor, Placement
from stimuli.errors import SpellerError
from stimuli.plans import Plan
from stimuli.pointing import Guide
from stimuli.screen.messages import Frame, Opened, Order, Point, Progress, Request, Revision, WindowOptions
from stimuli.screen.overlay import Overlay
from stimuli.screen.timing import NO_VSYNC
from stimuli.stage import Press, Scene, Stage

_OPEN_TIMEOUT_S = 120
_FROZEN_S = 10.0
_CAN_DOCK = sys.platform in ("linux", "win32")
_SETTLED_S = 60.0  # a window that fails again sooner would only keep failing


def has_display() -> bool:
    """Return whether a window can be opened. Only Linux can lack a display, when DISPLAY is not set."""
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


def require_display() -> None:
    """Raise `SpellerError` if there is no display."""
    if not has_display():
        raise SpellerError("There is no display. Run this on a desktop, or without one through `xvfb-run -a`.")


class ScreenStage(Stage):
    """A stage that is a window in a process of its own. A window that dies or freezes is opened again.

    It starts opening the window at once; `wait_until_open` must precede any use. With a `dock`, the window
    opens as that strip, whatever the size in the options.
    """

    def __init__(self, options: WindowOptions, clock: Callable[[], float], dock: Dock | None = None) -> None:
        super().__init__()
        require_display()
        if dock and not _CAN_DOCK:
            raise SpellerError("The keyboard can be docked only on Windows, or Linux with X11. Choose another preset.")
        self._options, self._clock, self.dock = options, clock, dock
        self._overlay = Overlay()
        self._lock = threading.Lock()
        self._scene = Scene()
        self._sent = self._play_request = 0
        self._closing = self._reopening = self._crashed = self._lit = False
        self.on_frame: Callable[[Frame], None] = lambda frame: None
        self._start()

    def wait_until_open(self) -> None:
        """Wait for the window, and note its refresh rate and size. Raise `SpellerError` if it does not open."""
        opened = self._opened()
        self.refresh_hz, self.size = opened.rhythm.refresh_hz, opened.size
        if not opened.rhythm.vsync and not opened.virtual:
            self.notices.append(NO_VSYNC)
        threading.Thread(target=self._keep_open, name="window", daemon=True).start()

    @property
    def fault(self) -> str | None:
        if self._crashed:
            raise SpellerError("The window closed unexpectedly. The text is kept; start again to go on.")
        return "The window stopped, and is opening again." if self._reopening else None

    @property
    def overlay_notice(self) -> str:
        return self._overlay.notice

    def show(self, scene: Scene) -> None:
        self._scene = scene
        self._send(scene)

    def play(self, plan: Plan) -> None:
        self._play_request = self._sent + 1
        self.playing = True
        self._send(plan)

    def stop(self) -> None:
        self._send("stop")

    def revise(self, plan: Plan) -> None:
        self._send(Revision(plan))

    def progress(self, share: float) -> None:
        self._send(Progress(share))

    def place(self, dock: Dock | None) -> None:
        if not _CAN_DOCK or (dock == self.dock and (dock or self._options.fullscreen)):
            return
        with self._lock, suppress(OSError):
            super().place(dock)
            self._options = self._options._replace(fullscreen=True)  # for a window that is opened again undocked
            self._link.send(Placement(dock))
        self._overlay.show(self.guide, self.monitor, dock)

    def overlay(self, guide: Guide | None) -> None:
        if guide != self.guide:
            super().overlay(guide)
            self._overlay.show(guide, self.monitor, self.dock)

    def close(self) -> None:
        self._closing = True
        self._overlay.close()
        self._send("close")
        self._process.join(2)
        self._process.kill()

    def _send(self, what: Order) -> None:
        with self._lock, suppress(OSError):  # the listener reports a window that is gone
            self._sent += 1
            self._link.send(Request(self._sent, what))

    def _start(self) -> None:
        with self._lock:
            self._process, self._link = start_with_pipe(_serve, self._options, self._clock, self.dock)
        self._send(self._scene)

    def _opened(self) -> Opened:
        if isinstance(answer := self._answer(), Monitor):
            self.monitor, answer = answer, self._answer()
            self.size = self.monitor.window(self.dock)[2:] if self.dock else self.size
        if not isinstance(answer, Opened):
            raise SpellerError(
                f"The window could not be opened ({answer}). Check the display and its OpenGL driver; "
                "on Debian or Ubuntu, `./run` installs libgl1, libglu1-mesa and the rest."
            )
        return answer

    def _answer(self) -> object:
        try:
            return self._link.recv() if self._link.poll(_OPEN_TIMEOUT_S) else "it did not answer"
        except (EOFError, OSError):
            return "its process ended"

    def _keep_open(self) -> None:
        settled_s = 0.0
        with suppress(SpellerError, OSError):
            while True:
                self._listen()
                self._reopening = True
                self._process.kill()
                if self._closing or time.monotonic() < settled_s:
                    break
                self._start()
                self._opened()
                self._reopening, settled_s = False, time.monotonic() + _SETTLED_S
        self._crashed, self.playing = not self._closing, False

    def _listen(self) -> None:
        """Handle the window's messages until it is gone or frozen."""
        with suppress(EOFError, OSError):
            while self._link.poll(_FROZEN_S) and not isinstance(message := self._link.recv(), str):
                if isinstance(message, Frame):
                    self._note(message)
                elif isinstance(message, Point):
                    self.on_point(message.key)
                elif isinstance(message, Press):
                    self.presses.put(message)

    def _note(self, frame: Frame) -> None:
        if frame.shown:
            self.shown.put(frame.shown)
            self.on_light(frame.shown)
        if frame.playing:
            self.frames += 1
            self.late_frames += frame.late and self._lit  # a first frame is stamped when it shows, so is never late
        elif self._lit:
            self.on_light(None)
        self._lit = frame.playing
        if not frame.playing and frame.request >= self._play_request:
            self.playing = False
        self.reported_until_s = frame.flip_s
        self.on_frame(frame)


def _serve(link: Connection, options: WindowOptions, clock: Callable[[], float], dock: Dock | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the session closes the window
    os.dup2(2, 1)  # standard output belongs to the command's result
    try:
        import pyglet

        pyglet.options["debug_gl"] = False
        from stimuli.screen.frames import FrameLoop
        from stimuli.screen.window import Placer, open_window

        window = open_window(options, hidden=bool(dock))
        with closing(Placer(window)) as placer:
            link.send(placer.monitor)
            if dock:
                placer.place(dock)
            FrameLoop(window, link, clock, placer.place).run()
    except Exception as error:
        with suppress(OSError):
            link.send(f"{type(error).__name__}: {error}")
    os._exit(0)  # at once: whatever happened, nothing may go on flashing
