"""Picks one LSL stream among those that are there."""

import time
from collections import Counter
from collections.abc import Iterable

from speller.acquisition import lsl
from speller.acquisition.inlet import is_alive
from speller.acquisition.lsl import Found
from stimuli.errors import SpellerError

SEARCH_S = 5.0


def find_stream(name: str | None, search_s: float = SEARCH_S) -> Found:
    """Return the one stream with this name, source id or handle; without a name, the one EEG stream."""
    deadline_s = time.monotonic() + search_s
    while True:
        streams = lsl.list_streams()
        matches = [s for s in streams if (name in _handles(s) if name else s.is_eeg)]
        if matches and not any(each.is_eeg for each in matches):  # the EEG beside it may answer a moment later
            streams = list({each.uid: each for each in (*streams, *lsl.list_streams())}.values())
            matches = [each for each in streams if name in _handles(each)]
        if matches:
            chosen = _only(_living([each for each in matches if each.is_eeg] or matches))
            others = {each.source_id for each in streams if each.name == chosen.name} - {chosen.source_id}
            return chosen._replace(namesakes=frozenset(others))
        if time.monotonic() > deadline_s:
            raise SpellerError(_none_found(name, streams))


def offered() -> dict[str, Found]:
    """Return the streams to choose from, each under the plainest handle that finds it. A dead twin is left out."""
    streams = lsl.list_streams()
    kinds = dict.fromkeys((each.name, each.type) for each in streams)
    return _by_handle([s for kind in kinds for s in _living([e for e in streams if (e.name, e.type) == kind])])


def is_among(name: str, streams: Iterable[Found]) -> bool:
    """Return whether one of the streams has this name, source id or handle."""
    return any(name in _handles(stream) for stream in streams)


def _handles(stream: Found) -> tuple[str, ...]:
    return stream.name, stream.source_id, f"{stream.name}/{stream.type}", f"{stream.name}@{stream.host}", stream.uid


def _by_handle(streams: list[Found]) -> dict[str, Found]:
    def rivals(stream: Found) -> Counter[str]:
        """Count the streams that claim each handle. An EEG stream wins one that it shares only with other kinds."""
        return Counter(handle for s in streams if s.is_eeg >= stream.is_eeg for handle in set(_handles(s)))

    return {next(h for h in _handles(stream) if h and rivals(stream)[h] == 1): stream for stream in streams}


def _living(streams: list[Found]) -> list[Found]:
    return streams if len(streams) == 1 else list(filter(is_alive, streams)) or streams[:1]


def _only(streams: list[Found]) -> Found:
    if len(streams) > 1:
        choices = "; ".join(f"{stream} is --stream {handle!r}" for handle, stream in _by_handle(streams).items())
        raise SpellerError(f"Several streams match. Say which: {choices}.")
    return streams[0]


def _none_found(name: str | None, others: list[Found]) -> str:
    sought = f"No LSL stream is named '{name}'." if name else "No EEG stream was found."
    if others:
        return f"{sought} There is: {'; '.join(map(str, others))}. Pick one with --stream NAME."
    return (
        f"{sought} Start the amplifier's LSL program, or name it with --amplifier. If it runs on another computer, let "
        "UDP port 16571 and ports 16572–16604 through both firewalls. `speller demo` needs no amplifier."
    )
