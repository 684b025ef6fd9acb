"""The recent EEG, filtered, and read by time rather than by sample number."""

import threading

import numpy as np

from speller.acquisition.filters import CausalFilter
from speller.decoding.trial import Array, Band

_GAP_SAMPLES = 3.5


class Ring:
    """The last `capacity` stamped samples. Each is stored twice, so that any stretch is one slice."""

    def __init__(self, capacity: int, channels: int) -> None:
        self._stamps_s = np.full(2 * capacity, -np.inf)
        self._samples = np.full((2 * capacity, channels), np.nan, np.float32)
        self._capacity, self._next = capacity, 0

    def push(self, stamps_s: Array, samples: Array) -> None:
        """Add stamps (samples,) and samples (samples, channels), overwriting the oldest."""
        stamps_s, samples = stamps_s[-self._capacity :], samples[-self._capacity :]
        places = (self._next + np.arange(len(stamps_s))) % self._capacity
        for copy in (places, places + self._capacity):
            self._stamps_s[copy], self._samples[copy] = stamps_s, samples
        self._next = (self._next + len(stamps_s)) % self._capacity

    def view(self) -> tuple[Array, np.ndarray]:
        """Return views of the stamps and samples, oldest first. Places not yet filled are stamped minus infinity."""
        held = slice(self._next, self._next + self._capacity)
        return self._stamps_s[held], self._samples[held]


class EegBuffer:
    """The last `seconds` of filtered EEG. One thread pushes raw chunks; others read the filtered signal."""

    def __init__(self, band: Band, rate_hz: float, channels: int, seconds: float = 100.0) -> None:
        self.band, self.channels = band, channels
        self.until_s = -np.inf
        self._period_s = 1 / rate_hz
        self._filter = CausalFilter(band, rate_hz, channels)
        self._ring = Ring(round(seconds * rate_hz), channels)
        self._lock = threading.Lock()

    def push(self, stamps_s: Array, samples: Array) -> None:
        """Filter a raw chunk, shaped (samples, channels), and keep it."""
        if len(stamps_s):
            filtered = self._filter(stamps_s, np.asarray(samples, float))
            with self._lock:
                self._ring.push(stamps_s, filtered)
                self.until_s = stamps_s[-1]

    def at(self, times_s: Array) -> Array:
        """Return the filtered EEG at these times, shaped (times, channels).

        It is interpolated between the samples on either side, and NaN where there are none.
        """
        with self._lock:
            stamps_s, samples = self._ring.view()
            after = self._following(stamps_s, times_s)
            earlier_s, later_s = stamps_s[after - 1], stamps_s[after]
            earlier, later = samples[after - 1].astype(float), samples[after].astype(float)
        with np.errstate(invalid="ignore", divide="ignore"):
            share = (times_s - earlier_s) / (later_s - earlier_s)
            known = (later_s - earlier_s < _GAP_SAMPLES * self._period_s) & (share > -0.01) & (share < 1.01)
            return np.where(known[:, None], earlier + share[:, None] * (later - earlier), np.nan)

    def sample_time_s(self, time_s: float) -> float:
        """Return the stamp of the last sample that `at` uses for this time."""
        with self._lock:
            stamps_s = self._ring.view()[0]
            return float(min(stamps_s[self._following(stamps_s, np.array([time_s]))[0]], time_s + self._period_s))

    @staticmethod
    def _following(stamps_s: Array, times_s: Array) -> np.ndarray:
        return np.clip(np.searchsorted(stamps_s, times_s - 1e-6), 1, len(stamps_s) - 1)
