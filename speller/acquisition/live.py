"""The acquisition thread: reads a link, gives each sample its time, and takes a lost amplifier up again."""

import threading
from collections.abc import Sequence

import numpy as np

from speller.acquisition import lsl
from speller.acquisition.channels import Montage
from speller.acquisition.clock import Clock
from speller.acquisition.link import POLL_S, Chunk, Link, UnfitError, arrivals_s
from speller.acquisition.source import Source
from speller.decoding.trial import Array
from stimuli.errors import SpellerError

SILENT_S = 2.0
_PROBE_S = 1.5
_PATIENCE_S = 6.0


class _Line:
    """A link with its clock, and what its first seconds showed."""

    def __init__(self, link: Link) -> None:
        self.link, self.first = link, link.listen(_PROBE_S, _PATIENCE_S)
        try:
            if sum(len(chunk.stamps) for chunk in self.first) < 20:
                raise SpellerError(f"'{link.name}' sends no samples. Switch it on, and start streaming in its program.")
            stamps = np.concatenate([chunk.stamps for chunk in self.first])
            self.clock = Clock(stamps, arrivals_s(self.first), link.rate_hz)
        except SpellerError:
            link.close()
            raise
        self.rate_hz = self.clock.rate_hz
        self.clock.notes[:] = self.clock.notes if link.explains_clock else []
        self._waiting = np.zeros((0, len(link.labels)))

    def timed(self, chunk: Chunk) -> tuple[Array, Array]:
        times_s = self.clock(chunk.stamps, chunk.arrival_s, chunk.steps)
        samples, self._waiting = np.split(np.vstack([self._waiting, chunk.samples]), [len(times_s)])
        return times_s, samples


class LiveSource(Source):
    """A source that reads a link on a thread of its own, and reconnects when the link falls silent."""

    def __init__(self, link: Link, names: Sequence[str] = (), excluded: Sequence[str] = ()) -> None:
        """Start reading. `names` replaces the link's own labels, where it has one for each channel."""
        self._line = line = _Line(link)
        labels = names if len(names) == len(link.labels) else link.labels
        montage = Montage.find(labels, np.vstack([chunk.samples for chunk in line.first]), excluded)
        super().__init__(link.name, line.rate_hz, montage)
        if self.rate_hz != link.rate_hz:
            self.notes.append(
                f"The stream claims {link.rate_hz:g} Hz but sends {self.rate_hz:g} Hz. Check its program."
            )
        self._heard_s, self._problem = lsl.now_s(), ""
        self._take(*line.first)
        self._crash: Exception | None = None
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run, name="acquisition", daemon=True)
        self._thread.start()

    @property
    def fault(self) -> str | None:
        """Why no EEG is coming just now, or None. It raises SpellerError if the reading thread has crashed."""
        if self._crash:
            raise SpellerError(f"Reading the EEG failed ({self._crash}). The text is kept; start again to go on.")
        if lsl.now_s() - self._heard_s < SILENT_S:
            return None
        return self._problem or "The EEG has stopped. Check the amplifier; spelling goes on when it is back."

    def close(self) -> None:
        """Stop the reading thread, and close the link."""
        self._closed.set()
        self._thread.join(1)
        self._line.link.close()

    def _run(self) -> None:
        try:
            while not self._closed.wait(POLL_S):
                if chunk := self._line.link.pull():
                    self._take(chunk)
                elif lsl.now_s() - self._heard_s > SILENT_S / 2:
                    self._seek()
            self._line.link.close()  # it may have been opened since `close`
        except Exception as error:
            self._crash = error

    def _take(self, *chunks: Chunk) -> None:
        for stamps_s, samples in map(self._line.timed, chunks):
            new = stamps_s > self._recent.view()[0][-1]
            if new.any():
                self.deliver(stamps_s[new], samples[new])
                self._heard_s, self._problem = lsl.now_s(), ""
        self.notes += [note for note in self._line.clock.notes if note not in self.notes]

    def _seek(self) -> None:
        try:
            self._take_up()
        except UnfitError as error:
            self._problem = str(error)
        except SpellerError:
            pass  # it is not back yet

    def _take_up(self) -> None:
        old = self._line.link
        if (new := old.successor(lsl.now_s() - self._heard_s)) is None:
            return
        if (new.labels, new.rate_hz) != (old.labels, old.rate_hz):
            new.close()
            raise UnfitError("The EEG is back with other channels or another rate. Restore them, or start again.")
        self._line = _Line(new)
        old.close()
        self._take(*self._line.first)
