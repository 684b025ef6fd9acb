"""A link to an LSL stream."""

from contextlib import closing, suppress

import numpy as np

from speller.acquisition import lsl
from speller.acquisition.channels import check_size
from speller.acquisition.link import Chunk, Link, UnfitError
from stimuli.errors import SpellerError

_PATIENCE_S = 6.0
_SIGN_OF_LIFE_S = 1.5
_OVERLAP_S = 5.0  # a sender that restarts may open its new stream so long before the old one falls silent
_NAMESAKE = (
    "The EEG has stopped. An older stream of its name may be somebody else's, and is not taken up. "
    "Restart this person's amplifier program."
)
_NO_RATE = "The EEG is back with other settings: a rate of 0. Have its program state the sampling rate."


class LslLink(Link):
    """A link to an LSL stream, whose stamps are corrected by LSL's estimate of the clock offset."""

    def __init__(self, found: lsl.Found, patience_s: float = _PATIENCE_S) -> None:
        check_size(found.channels, found.rate_hz, f"The stream '{found.name}'")
        self.found, self.name, self.rate_hz = found, found.name, found.rate_hz
        self._inlet = lsl.library().StreamInlet(found.info, max_buflen=60, recover=False)
        self._chunk = np.zeros((round(found.rate_hz), found.channels), self._inlet.value_type)
        try:
            info = self._inlet.info(patience_s)  # also makes later pulls honour their timeout
            self.labels = [channel.label for channel in lsl.channels_of(info)]
            self._correction_s = self._inlet.time_correction(_PATIENCE_S)
            self._inlet.open_stream(patience_s)
        except (RuntimeError, TimeoutError) as error:
            raise SpellerError(
                f"The stream '{found.name}' was found but does not answer. "
                "Restart its program, and let TCP ports 16572–16604 through the firewall."
            ) from error

    def pull(self) -> Chunk | None:
        try:
            stamps = self._inlet.pull_chunk(0.0, len(self._chunk), self._chunk)[1]
        except RuntimeError:  # pylsl's LostError
            return None
        if not len(stamps):
            return None
        with suppress(TimeoutError, RuntimeError):  # keep the last correction
            self._correction_s += 0.01 * (self._inlet.time_correction(0.0) - self._correction_s)
        samples = self._chunk[: len(stamps)].astype(float)
        return Chunk(np.array(stamps, float) + self._correction_s, samples, None, lsl.now_s())

    def successor(self, silent_s: float) -> "LslLink | None":
        """Return a link to the same sender's new stream, if it has restarted.

        That is a new stream with the old name, and often with a new source id. A namesake that was already sending, or
        that had an id of its own at the start, is somebody else's.
        """
        old, fell_silent_s = self.found, lsl.now_s() - silent_s - self._correction_s
        refusal = ""
        for found in lsl.list_streams():
            if (found.name, found.type, found.host) != (old.name, old.type, old.host) or found.uid == old.uid:
                continue
            fresh = found.info.created_at() > fell_silent_s - _OVERLAP_S and found.source_id not in old.namesakes
            if not (fresh or found.source_id == old.source_id != ""):
                refusal = refusal or _NAMESAKE
            elif not found.rate_hz:
                refusal = _NO_RATE
            elif is_alive(found):
                return LslLink(found._replace(namesakes=old.namesakes))
        if refusal:
            raise UnfitError(refusal)
        return None

    def close(self) -> None:
        with suppress(RuntimeError):
            self._inlet.close_stream()


def is_alive(found: lsl.Found) -> bool:
    """Return whether the stream can be opened and sends a sample, which may take seconds to tell."""
    with suppress(SpellerError), closing(LslLink(found, _SIGN_OF_LIFE_S)) as link:
        return bool(link.listen(1 / found.rate_hz, _SIGN_OF_LIFE_S))
    return False
