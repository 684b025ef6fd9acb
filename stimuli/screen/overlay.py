"""The pointer's overlay: a window over all others that takes neither the focus nor clicks.

It is drawn by a thread of the session's process, so the frame loop has no part in it.
"""

import sys
import threading
import time
from contextlib import closing
from queue import Empty, SimpleQueue
from typing import NamedTuple, Protocol

from PIL import Image

from stimuli.docking import Dock, Monitor, Rect
from stimuli.pointing import Guide
from stimuli.screen.overlay_picture import Piece, clipped, pieces_of

_REPAINT_S = 0.15  # for other programs to paint what the last grid hid, before they are photographed
_IDLE_S = 0.2


class Pane(Protocol):
    """One window system's overlay window. It is used by one thread only."""

    def show(self, pieces: list[Piece]) -> None:
        """Show these pieces and nothing else, over all windows. With none, hide the window."""

    def photograph(self, area: Rect) -> Image.Image:
        """Return what the screen shows there, in RGB."""

    def idle(self) -> None:
        """Answer the window system."""

    def close(self) -> None:
        """Destroy the window."""


class _Request(NamedTuple):
    guide: Guide | None
    monitor: Monitor
    dock: Dock | None


class Overlay:
    """Shows the latest guide that it was given. No method waits or raises; a failure is put in `notice`."""

    def __init__(self) -> None:
        self.notice = ""
        self._requests: SimpleQueue[_Request | None] = SimpleQueue()
        self._thread: threading.Thread | None = None

    def show(self, guide: Guide | None, monitor: Monitor, dock: Dock | None) -> None:
        """Show a guide on this monitor, but never over a docked keyboard. With None, hide it."""
        self._requests.put(_Request(guide, monitor, dock))
        if guide and not (self._thread and self._thread.is_alive()):
            self._thread = threading.Thread(target=self._serve, name="overlay", daemon=True)
            self._thread.start()

    def close(self) -> None:
        """Remove the overlay, and end its thread."""
        self._requests.put(None)

    def _serve(self) -> None:
        try:
            with closing(_open_pane()) as pane:
                while request := self._latest(pane):
                    pane.show(_pieces(request, pane))
                    self.notice = ""
        except Exception as error:
            self.notice = f"The pointer's grid could not be shown: {error}"

    def _latest(self, pane: Pane) -> _Request | None:
        while True:
            try:
                request = self._requests.get(timeout=_IDLE_S)
            except Empty:
                pane.idle()
                continue
            if request is None or self._requests.empty():
                return request


def _pieces(request: _Request, pane: Pane) -> list[Piece]:
    def photograph(area: Rect) -> Image.Image:
        pane.show([])
        time.sleep(_REPAINT_S)
        picture = Image.new("RGB", area[2:])
        if seen := area.within(whole):
            picture.paste(pane.photograph(seen), (seen.left - area.left, seen.top - area.top))
        return picture

    whole, strip = request.monitor.whole, request.monitor.window(request.dock)
    above, below = whole._replace(height=strip.top - whole.top), whole._replace(top=strip.bottom).within(whole)
    rooms = [above, *filter(None, [below])] if request.dock else [whole]
    return (
        clipped(pieces_of(request.guide, request.monitor.beside(request.dock), photograph), rooms)
        if request.guide
        else []
    )


def _open_pane() -> Pane:
    if sys.platform == "win32":
        from stimuli.screen.win32_overlay import Win32Pane

        return Win32Pane()
    if sys.platform == "linux":
        from stimuli.screen.x11_overlay import X11Pane

        return X11Pane()
    raise LookupError("it needs Windows, or Linux with X11")
