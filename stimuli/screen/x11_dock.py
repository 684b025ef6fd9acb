"""Docks the window under X11, by the hints that window managers share (EWMH)."""

import time
from collections.abc import Callable
from typing import Any

from Xlib import X, Xatom, Xutil
from Xlib.display import Display
from Xlib.protocol.event import UnmapNotify

from stimuli.docking import Dock, Rect
from stimuli.x11 import TO_MANAGER, ask_to_activate, numbers_of

_ALL_DESKTOPS = 0xFFFFFFFF
_MANAGER_S = 3.0  # the longest wait for the window manager


class X11Docker:
    """See `Docker`.

    A manager puts a full-screen video above any dock, which would leave the person without keys. So the strip is taken
    from the manager altogether, and a blank dock under it keeps its room.
    """

    def __init__(self, handle: Any) -> None:
        self._handle, self._display = handle, Display()
        self._root = self._display.screen().root
        self._holder: Any = None
        handle.set_wm_class("Speller")  # by which the desktop knows the speller's own windows

    def usable(self, whole: Rect) -> Rect:
        area = numbers_of(self._display, self._root, "_NET_WORKAREA")[:4]
        return (len(area) == 4 and Rect(*area).within(whole)) or whole

    def place(self, rect: Rect, dock: Dock | None) -> None:
        window = self._display.create_resource_object("window", self._handle._window)
        self._withdraw(window)
        self.close()
        self._holder = self._hold(rect, dock) if dock else None
        self._handle.set_wm_class("Speller")  # pyglet makes a new window when it leaves full screen
        self._handle.set_size(rect.width, rect.height)
        self._handle.get_location()  # a round trip, so that pyglet's requests precede ours
        window.change_attributes(override_redirect=bool(dock))
        self._set_names(window, "_NET_WM_STATE", () if dock else ("FULLSCREEN",))
        self._set_numbers(window, "_NET_WM_BYPASS_COMPOSITOR", [int(not dock)])
        window.set_wm_normal_hints(flags=Xutil.USPosition | Xutil.USSize)
        window.configure(x=rect.left, y=rect.top, width=rect.width, height=rect.height, stack_mode=X.Above)
        self._display.sync()
        window.map() if self._handle.visible else self._handle.set_visible(True)
        self._wait(lambda: window.get_attributes().map_state == X.IsViewable)
        if not dock:
            ask_to_activate(self._display, window.id)
        self._display.sync()

    def close(self) -> None:
        if self._holder:
            self._holder.destroy()
            self._holder = None

    def _withdraw(self, window: Any) -> None:
        """Hide the window until the manager has let go of it, and has passed the focus on."""
        window.unmap()
        self._root.send_event(UnmapNotify(event=self._root, window=window, from_configure=False), TO_MANAGER)
        self._wait(lambda: numbers_of(self._display, window, "WM_STATE")[:1] in ([], [Xutil.WithdrawnState]))

    def _hold(self, rect: Rect, dock: Dock) -> Any:
        """Show and return a dock that keeps other windows out of this rectangle."""
        holder = self._root.create_window(*rect, 0, X.CopyFromParent, background_pixel=0)
        holder.set_wm_class("speller", "Speller")
        holder.set_wm_hints(flags=Xutil.InputHint, input=0)
        holder.set_wm_normal_hints(flags=Xutil.USPosition | Xutil.USSize)
        self._set_names(holder, "_NET_WM_WINDOW_TYPE", ("DOCK",))
        self._set_numbers(holder, "_NET_WM_DESKTOP", [_ALL_DESKTOPS])
        self._set_numbers(holder, "_NET_WM_STRUT_PARTIAL", strut := self._strut(rect, dock))
        self._set_numbers(holder, "_NET_WM_STRUT", strut[:4])
        holder.map()
        self._wait(lambda: holder.get_attributes().map_state == X.IsViewable)  # so that the keyboard comes above it
        return holder

    def _strut(self, rect: Rect, dock: Dock) -> list[int]:
        """Return the depth kept at the left, right, top and bottom of the desktop, and then the span along each."""
        span = [rect.left, rect.right - 1]
        if dock.edge == "top":
            return [0, 0, rect.bottom, 0, 0, 0, 0, 0, *span, 0, 0]
        return [0, 0, 0, self._root.get_geometry().height - rect.top, 0, 0, 0, 0, 0, 0, *span]

    def _set_names(self, window: Any, name: str, members: tuple[str, ...]) -> None:
        atoms = [self._display.get_atom(f"{name}_{member}") for member in members]
        window.change_property(self._display.get_atom(name), Xatom.ATOM, 32, atoms)

    def _set_numbers(self, window: Any, name: str, values: list[int]) -> None:
        window.change_property(self._display.get_atom(name), Xatom.CARDINAL, 32, values)

    def _wait(self, done: Callable[[], bool]) -> None:
        end_s = time.monotonic() + _MANAGER_S
        while not done() and time.monotonic() < end_s:
            time.sleep(0.005)
