"""What the dock and the desktop both ask of an X11 window manager, by its shared hints (EWMH)."""

from typing import Any

from Xlib import X
from Xlib.protocol.event import ClientMessage

TO_MANAGER = X.SubstructureRedirectMask | X.SubstructureNotifyMask
_FROM_PAGER = 2  # a request on the user's behalf, which the rules against stealing the focus let through


def numbers_of(display: Any, window: Any, name: str) -> list[int]:
    """Return the numbers in a window's property of that name, or none if it lacks the property."""
    found = window.get_full_property(display.get_atom(name), X.AnyPropertyType)
    return list(found.value) if found else []


def ask_to_activate(display: Any, window_id: int) -> None:
    """Queue a request that the manager show, raise and focus a window."""
    kind, data = display.get_atom("_NET_ACTIVE_WINDOW"), (32, [_FROM_PAGER, X.CurrentTime, 0, 0, 0])
    display.screen().root.send_event(ClientMessage(window=window_id, client_type=kind, data=data), TO_MANAGER)
