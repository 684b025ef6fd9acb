"""What a live source reads from: an LSL stream, or an amplifier's driver."""

import threading
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from speller.acquisition import lsl
from speller.decoding.trial import Array
from stimuli.errors import SpellerError

POLL_S = 0.004


class UnfitError(SpellerError):
    """What has come in a lost amplifier's place cannot be taken up."""


class Chunk(NamedTuple):
    """Samples that arrived together, shaped (samples, channels), with their stamps."""

    stamps: Array  # as the sender gave them
    samples: Array
    steps: Array | None  # in samples from the one before, where a packet counter tells
    arrival_s: float


class Link(ABC):
    """A connection to an amplifier's samples.

    It is open once made, and whatever goes wrong after that shows as silence.
    """

    name: str
    labels: list[str]
    rate_hz: float
    explains_clock = True  # whether a foreign clock is news to the operator

    @abstractmethod
    def pull(self) -> Chunk | None:
        """Return what has come since the last call, or None, without waiting."""

    @abstractmethod
    def successor(self, silent_s: float) -> "Link | None":
        """Return a new link to the same amplifier, if there is one, after `silent_s` of silence.

        It may take seconds.
        """

    @abstractmethod
    def close(self) -> None:
        """Release the stream or the amplifier."""

    def listen(self, seconds: float, patience_s: float) -> list[Chunk]:
        """Collect so many seconds of samples, or what comes before `patience_s` runs out."""
        chunks, deadline_s = list[Chunk](), lsl.now_s() + patience_s
        while sum(len(chunk.stamps) for chunk in chunks) < seconds * self.rate_hz and lsl.now_s() < deadline_s:
            if chunk := self.pull():
                chunks.append(chunk)
            threading.Event().wait(POLL_S)
        return chunks


def arrivals_s(chunks: list[Chunk]) -> Array:
    """Return the time at which each sample of these chunks arrived."""
    return np.concatenate([np.full(len(chunk.stamps), chunk.arrival_s) for chunk in chunks])
