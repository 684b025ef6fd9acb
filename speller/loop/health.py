"""What the person and the operator should know about the signal."""

from collections import deque

import numpy as np

from speller.acquisition.buffer import EegBuffer
from speller.acquisition.quality import SignalStats, State, electrode_states, novelty
from speller.acquisition.source import Source

_JUDGED_S = 3.0
_OFF_TIME_S = 6.0  # EEG that is stamped so far from now belongs to no stimulus that is still waited for
_LEAST_SHARE = 0.3
_FADED_S = 180.0  # long enough for the alarm. Noise types nothing, so a wrong verdict need lock nobody out for longer
_RESTART = "Restart the amplifier and its program; spelling goes on when it is back."


class Health:
    """Judges the running signal. EEG that arrives but cannot be used is as good as none, whatever the cause."""

    def __init__(self, source: Source, channels: tuple[str, ...], buffer: EegBuffer) -> None:
        self._source, self._channels, self._buffer = source, channels, buffer
        self._stats: deque[SignalStats] = deque(maxlen=60)
        self._alive_s = 0.0
        self.notice = ""
        self.fault: str | None = None
        self.states: dict[str, State] = {}

    def review(self, now_s: float) -> None:
        """Judge the last seconds of EEG, and bring `fault`, `notice` and `states` up to date."""
        if self._source.samples < self._source.rate_hz:
            return
        eeg = self._source.recent_eeg(_JUDGED_S, self._channels)
        self.states = dict(zip(self._channels, electrode_states(eeg, self._source.rate_hz) if len(eeg) > 20 else ()))
        dead = [f"{name} {state}" for name, state in self.states.items() if state in ("flat", "railed")]
        all_dead = len(dead) == len(self._channels)
        self.fault = (
            "No electrode gives a signal. Check the cap and the amplifier." if all_dead else self._unusable(now_s)
        )
        if not self.fault and len(eeg) > _JUDGED_S / 2 * self._source.rate_hz:
            self.fault = self._died(SignalStats.of(eeg, self._source.rate_hz), now_s)
        self.notice = f"Going on without: {', '.join(dead[:6])}." if dead and not all_dead else ""

    def recheck(self) -> None:
        """Look for a hung driver before a key is typed. A repeated packet looks like flicker, and can win a key."""
        eeg = self._source.recent_eeg(_JUDGED_S, self._channels)
        self.fault = self.fault or self._hung(novelty(eeg, self._source.rate_hz))

    @property
    def _usual(self) -> SignalStats | None:
        """The middle of the run's last sound spell, so that one jolt sets no standard."""
        return sorted(self._stats)[len(self._stats) // 2] if len(self._stats) > 2 else None

    def _hung(self, new_share: float) -> str | None:
        """Return the fault if one packet repeats. Coarse samples on few channels do so by chance, and are let be."""
        hung = (usual := self._usual) and usual.novelty > 0.5 and not new_share
        return f"EEG arrives, but it is one packet over and over. {_RESTART}" if hung else None

    def _died(self, stats: SignalStats, now_s: float) -> str | None:
        if fault := self._hung(stats.novelty):
            return fault
        if (usual := self._usual) and stats.has_faded(usual):
            if now_s < self._alive_s + _FADED_S:
                return f"EEG arrives, but it is only the amplifier's noise. {_RESTART}"
            self._stats.clear()
        self._stats.append(stats)
        self._alive_s = now_s
        return None

    def _unusable(self, now_s: float) -> str | None:
        until_s = self._buffer.until_s
        if abs(now_s - until_s) > _OFF_TIME_S:
            return f"The EEG's timestamps are {abs(now_s - until_s):.0f} s off, so it cannot be used. {_RESTART}"
        known = ~np.isnan(self._buffer.at(until_s - np.linspace(_JUDGED_S, 0, 200)))
        return (
            f"Most of the EEG is missing, so it cannot be used. {_RESTART}"
            if known.mean(axis=0).max() < _LEAST_SHARE
            else None
        )
