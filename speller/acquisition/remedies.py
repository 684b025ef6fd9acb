"""What to do about an amplifier that BrainFlow cannot open. Its error codes do not say; its log and the system do."""

import ctypes
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from speller.acquisition.amplifiers import Amplifier, place_kind

_UNLOADED = re.compile(r"(?:Failed to load BrainFlow native library|Could not load Library:) (.+?\.(?:so|dll|dylib))\b")
_PACKAGES = {"libbluetooth.so.3": "libbluetooth3", "libusb-1.0.so.0": "libusb-1.0-0", "libdbus-1.so.3": "libdbus-1-3"}
_NO_DRIVER = "BrainFlow has no driver for it on this system. Use its maker's LSL program, with --stream."


def remedy(amplifier: Amplifier, reason: str = "", log: str = "", port: str = "") -> str:
    """Return advice in whole sentences, from BrainFlow's reason, its log of errors, and the serial port if any.

    It loads the library that the log names, so only the driver's process may pass a log.
    """
    if reason == "unsupported board":
        return _NO_DRIVER
    if (unloaded := _UNLOADED.search(log)) and (advice := _for_library(Path(unloaded[1]))):
        return advice
    if "No BLE adapters" in log:
        return "This computer shows no Bluetooth adapter. Switch Bluetooth on, or plug an adapter in."
    if port and (advice := _for_port(Path(port))):
        return advice
    place = "file" if amplifier.played else place_kind(amplifier.name) or "name"
    return f"Switch it on, close other programs that use it, and check its {place}."


def _for_library(path: Path) -> str:
    """Return what keeps a library from loading, which BrainFlow does not log, or "" if it loads."""
    if path.is_absolute() and not path.exists():
        return _NO_DRIVER
    try:
        ctypes.CDLL(str(path))
    except OSError as error:
        if lacking := re.match(r"([\w.+-]+): cannot open shared object", str(error)):
            return f"Its driver needs {lacking[1]}. Install {_PACKAGES.get(lacking[1], 'the package that holds it')}."
        return f"Its driver cannot be loaded ({error}). Install its maker's software, or use their LSL program."
    return ""


def _for_port(port: Path) -> str:
    if sys.platform == "win32":  # COM3 is no file
        return ""
    if not port.exists():
        return f"There is no {port}. Plug in its dongle, and check its serial port."
    if os.access(port, os.R_OK | os.W_OK):
        return ""
    group = "dialout"
    with suppress(KeyError):
        group = port.group()
    return f"You may not use {port}. Join its group with `sudo usermod -aG {group} $USER`, and log in again."
