"""Waits for the person's amplifier, and judges its electrodes, until a run takes it over."""

import math
import time
from functools import partial

from PyQt6.QtCore import QObject

from speller.acquisition import quality
from speller.acquisition.inputs import Input
from speller.acquisition.source import Source
from speller.console.jobs import Background
from speller.rig.devices import open_source
from stimuli.errors import SpellerError

_RETRY_S = 1.0
_JUDGED_S = 4.0


class AmplifierWatch:
    """Connects to the amplifier in the background, and keeps trying until it is there.

    `states` holds each electrode's state, as of the last call of `faults`.
    """

    def __init__(self, parent: QObject) -> None:
        self.states: dict[str, quality.State] = {}
        self._background = Background(parent)
        self._source: Source | None = None
        self._retry_s, self._request = 0.0, 0  # counted, so that a late answer to an old one is dropped
        self._eeg: Input | None = None
        self._kept = False

    @property
    def name(self) -> str:
        """The name of the stream that was found."""
        return self._source.name if self._source else ""

    def source(self, eeg: Input | None) -> Source | None:
        """Return the source, or None until it has been found. It never waits."""
        if eeg != self._eeg or self._has_crashed():
            self.close()
            self._eeg = eeg
        if self._source is None and time.monotonic() >= self._retry_s:
            self._retry_s = math.inf
            self._background.call(partial(_connect, eeg or Input()), partial(self._adopt, self._request))
        return self._source

    def faults(self, eeg: Input | None) -> list[str] | None:
        """Return what is wrong with the electrodes, in words, or None while there is no EEG. It never waits."""
        if not (source := self.source(eeg)) or source.fault or not source.montage.eeg:
            self.states = {}
            return None
        states = quality.electrode_states(source.recent_eeg(_JUDGED_S), source.rate_hz)
        self.states = dict(zip(source.montage.eeg, states))
        return quality.describe(source.montage.eeg, states)

    def keep(self, wanted: bool) -> None:
        """Say whether the switch from the cap needs the amplifier. When that ends, it is let go of at once."""
        if self._kept and not wanted:
            self.close()
        self._kept = wanted

    def release(self) -> None:
        """Let go of the amplifier, unless the switch from the cap needs it."""
        self.states = {}
        if not self._kept:
            self.close()

    def close(self) -> None:
        """Let go of the amplifier at once, since a run may be about to want its port."""
        if self._source:
            self._source.close()
        self._source, self.states, self._retry_s, self._request = None, {}, 0.0, self._request + 1

    def _has_crashed(self) -> bool:
        try:
            _ = self._source and self._source.fault
        except SpellerError:
            return True
        return False

    def _adopt(self, request: int, source: Source | None) -> None:
        if request == self._request:
            self._source, self._retry_s = source, time.monotonic() + _RETRY_S
        elif source:
            source.close()


def _connect(eeg: Input) -> Source | None:
    try:
        return open_source(eeg.open())
    except (SpellerError, OSError):
        return None
