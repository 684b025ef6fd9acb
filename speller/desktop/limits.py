"""What a system keeps the speller from doing with other programs."""

import os
import sys

_WAYLAND = (
    "This desktop runs on Wayland. Most programs will get no keys or clicks from the speller, a docked keyboard may "
    "be covered, and Escape and the switch are not heard in other windows. Log out, and choose an X11 session (such "
    "as 'Ubuntu on Xorg') on the login screen."
)
_MACOS = (
    "On macOS the keyboard cannot be docked, and there is no pointer, shortcut or next window; those need Windows, "
    "or Linux with X11. Text can be typed into other programs with output.keystrokes."
)
_MACOS_PERMISSION = (
    "macOS lets no key reach another program, and Escape and the switch are not heard in other windows. Allow the "
    "terminal under System Settings, Privacy & Security, Accessibility and Input Monitoring, and start again."
)


def what_will_not_work() -> str | None:
    """Return what will fail in other programs on this system and what to do about it, or None if all will work."""
    if sys.platform == "darwin":
        return _MACOS if permitted() else f"{_MACOS_PERMISSION} {_MACOS}"
    return None if permitted() else _WAYLAND


def permitted() -> bool:
    """Return whether keys can be heard in, and sent to, every window. macOS and Wayland fail at that in silence."""
    if sys.platform == "darwin":
        from HIServices import AXIsProcessTrusted  # pynput brings it

        return bool(AXIsProcessTrusted())
    return not (sys.platform == "linux" and _is_wayland())


def _is_wayland() -> bool:
    """Ask the X server too, since XWayland accepts X11 programs and a service may lack the session's variables."""
    from Xlib.display import Display

    if os.environ.get("WAYLAND_DISPLAY"):
        return True
    try:
        display = Display()
    except Exception:  # python-xlib's errors have no common base
        return os.environ.get("XDG_SESSION_TYPE") == "wayland"
    try:
        return "XWAYLAND" in display.list_extensions()
    finally:
        display.close()
