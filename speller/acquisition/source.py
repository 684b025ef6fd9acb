"""The contract between a session and whatever gives it EEG."""

import threading
from collections.abc import Callable

import numpy as np

from speller.acquisition.buffer import Ring
from speller.acquisition.channels import Montage
from speller.decoding.trial import Array

Sink = Callable[[Array, Array], None]  # stamps, and raw samples of all channels
_RECENT_S = 10.0


class Source:
    """A supply of EEG, which hands every raw chunk to its sinks and keeps the last few seconds."""

    def __init__(self, name: str, rate_hz: float, montage: Montage) -> None:
        self.name, self.rate_hz, self.montage = name, rate_hz, montage
        self.notes = list(montage.notes)
        self.samples = 0
        self._recent = Ring(round(_RECENT_S * rate_hz), len(montage.names))
        self._sinks: list[Sink] = []
        self._lock = threading.RLock()

    @property
    def fault(self) -> str | None:
        """Why no EEG is coming just now, or None while it comes."""
        return None

    def attach(self, sink: Sink) -> None:
        """Add a sink. It first gets the recent samples, so sinks attached together see the very same data."""
        with self._lock:
            stamps_s, samples = self.recent(_RECENT_S)
            if len(stamps_s):
                sink(stamps_s, samples)
            self._sinks.append(sink)

    def detach(self, sink: Sink) -> None:
        """Stop handing chunks to this sink."""
        with self._lock:
            self._sinks.remove(sink)

    def recent(self, seconds: float) -> tuple[Array, Array]:
        """Return copies of the last seconds' stamps and raw samples, the latter shaped (samples, all channels)."""
        with self._lock:
            stamps_s, samples = self._recent.view()
            first = np.searchsorted(stamps_s, stamps_s[-1] - seconds, side="right")
            return stamps_s[first:].copy(), samples[first:].astype(float)

    def recent_eeg(self, seconds: float, channels: tuple[str, ...] = ()) -> Array:
        """Return the last seconds of these channels, or of all EEG channels, raw and shaped (samples, channels)."""
        return self.recent(seconds)[1][:, self.montage.columns(channels or self.montage.eeg)]

    def deliver(self, stamps_s: Array, samples: Array) -> None:
        """Round a chunk to float32, keep it, and hand it to every sink."""
        with np.errstate(over="ignore"):
            samples = samples.astype(np.float32).astype(float)  # as it is recorded, so that a replay decides the same
        with self._lock:
            self._recent.push(stamps_s, samples)
            self.samples += len(stamps_s)
            for sink in self._sinks:
                sink(stamps_s, samples)

    def close(self) -> None:
        """Stop delivering."""
