"""The display's rhythm: how fast it refreshes, and when the next frame will show."""

import math
import os
import socket
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

PACED_HZ = 60.0
_REFRESH_HZ = (23.0, 750.0)
_SPAN = 8
NO_VSYNC = (
    "This display does not wait for its refresh (no vsync), so flicker and flash timing cannot be trusted. "
    "Turn vertical sync on in the graphics driver, run full screen, and avoid remote desktops."
)


@dataclass(frozen=True)
class Rhythm:
    """A display's refresh rate, and whether its flips wait for the refresh."""

    refresh_hz: float
    vsync: bool

    def next_flip_s(self, last_flip_s: float, now_s: float) -> float:
        """Return when a frame drawn now will show, counting refreshes that were already missed."""
        return last_flip_s + max(1, math.ceil((now_s - last_flip_s) * self.refresh_hz)) / self.refresh_hz

    def is_late(self, interval_s: float) -> bool:
        """Return whether this interval between two flips is over one and a half frames."""
        return interval_s * self.refresh_hz > 1.5


def measure(flip: Callable[[], float], sleep: Callable[[float], None] = time.sleep) -> Rhythm:
    """Time real flips, and return the display's rhythm.

    With vsync a short nap between flips changes nothing; without, frames are paced at 60 Hz.
    """

    def period_s(nap_s: float, seconds: float) -> float:
        stamps = [flip()]
        while len(stamps) < 3 * _SPAN or stamps[-1] < stamps[0] + seconds:
            sleep(nap_s)
            stamps.append(flip())
        return _period_s(stamps[5:])

    plain_s = period_s(0.0, 1.0)
    nap_s = min(0.004, 0.4 * plain_s)
    if _REFRESH_HZ[0] < 1 / plain_s < _REFRESH_HZ[1] and abs(period_s(nap_s, 0.4) - plain_s) < nap_s / 2:
        return Rhythm(1 / plain_s, vsync=True)
    return Rhythm(PACED_HZ, vsync=False)


def _period_s(stamps: list[float]) -> float:
    """Return the mean time between flips.

    It is taken over spans of several frames, in which the stamps' jitter counts for little. Spans with a dropped frame
    are left out.
    """
    spans = [later - earlier for earlier, later in zip(stamps, stamps[_SPAN:])]
    typical = statistics.median_low(spans)
    return max(1e-6, statistics.mean(span for span in spans if abs(span - typical) <= 0.6 * typical / _SPAN) / _SPAN)


def is_virtual_display() -> bool:
    """Return whether the display is Xvfb, which nobody looks at."""
    if sys.platform != "linux":
        return False
    number = os.environ.get("DISPLAY", "").removeprefix(":").partition(".")[0]
    try:
        with socket.socket(socket.AF_UNIX) as line:
            line.connect(f"/tmp/.X11-unix/X{number}")
            server = line.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED)  # its process id comes first
        return Path(f"/proc/{server}/comm").read_text().strip() == "Xvfb"
    except OSError:
        return False
