"""Maps the board's ticks onto the host's clock."""

from collections import deque

import numpy as np

from stimuli.board.protocol import TICK_HZ

_WRAP = 2**32


class BoardClock:
    """Maps ticks to host time by a line through the quickest pings. Delay only ever adds, so those are the truest."""

    def __init__(self) -> None:
        self._pings: deque[tuple[int, float, float]] = deque(maxlen=600)

    def note(self, ticks: int, sent_s: float, answered_s: float) -> None:
        """Add a ping: the board's tick count, and the host's times of the request and of the answer."""
        self._pings.append((self._unwrapped(ticks), (sent_s + answered_s) / 2, answered_s - sent_s))

    @property
    def error_ppm(self) -> float:
        """How much too fast the board's clock runs, in parts per million."""
        return (1 / (self._line()[0] * TICK_HZ) - 1) * 1e6

    def host_time_s(self, ticks: int) -> float:
        """Return the host's time at this tick count, allowing for the counter's wrap at 32 bits."""
        slope, latest_s = self._line()
        return latest_s + slope * (self._unwrapped(ticks) - self._pings[-1][0])

    def _unwrapped(self, ticks: int) -> int:
        latest = self._pings[-1][0] if self._pings else ticks
        return latest + (ticks - latest + _WRAP // 2) % _WRAP - _WRAP // 2

    def _line(self) -> tuple[float, float]:
        ticks, host_s, trip_s = np.array(self._pings).T
        # The quickest of each stretch, so that a busy spell cannot leave the line resting on one end.
        stretches = np.array_split(np.arange(len(ticks)), max(2, len(ticks) // 4))
        best = np.array([stretch[trip_s[stretch].argmin()] for stretch in stretches])
        slope, latest_s = np.polyfit(ticks[best] - ticks[-1], host_s[best], 1, w=1 / (trip_s[best] + 5e-4) ** 2)
        return float(slope), float(latest_s)
