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
    stamps: Array  # as the sender gave them
    samples: Array
    steps: Array | None  # in samples from the one before, where a packet counter tells
    arrival_s: float


class Link(ABC):
    """It is open once made. Whatever goes wrong with it after that shows as silence."""

    name: str
    labels: list[str]
    rate_hz: float
    explains_clock = True  # whether a foreign clock is news to the operator

    @abstractmethod
    def pull(self) -> Chunk | None:
        """What has come since the last call, without waiting."""

    @abstractmethod
    def successor(self, silent_s: float) -> "Link | None":
        """A new link to the same amplifier, if there is one. It may take seconds."""

    @abstractmethod
    def close(self) -> None: ...

    def listen(self, seconds: float, patience_s: float) -> list[Chunk]:
        """So many seconds of samples, or what came before patience ran out."""
        chunks, deadline_s = list[Chunk](), lsl.now_s() + patience_s
        while sum(len(chunk.stamps) for chunk in chunks) < seconds * self.rate_hz and lsl.now_s() < deadline_s:
            if chunk := self.pull():
                chunks.append(chunk)
            threading.Event().wait(POLL_S)
        return chunks


def arrivals_s(chunks: list[Chunk]) -> Array:
    return np.concatenate([np.full(len(chunk.stamps), chunk.arrival_s) for chunk in chunks])
