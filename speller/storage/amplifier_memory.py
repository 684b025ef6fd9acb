"""What is remembered of each amplifier: its channels' names, those left out, and its delays."""

from collections.abc import Iterator
from contextlib import contextmanager

from speller.home import home
from speller.storage import disk


class RememberedAmplifier(disk.Part):
    """What is remembered of one amplifier."""

    names: list[str] = []
    excluded: list[str] = []
    offsets_s: dict[str, float] = {}  # by device: how much later than its event a stimulus shows in the EEG's time


class _Rigs(disk.Stored):
    amplifiers: dict[str, RememberedAmplifier] = {}


def amplifier(stream: str, channels: int) -> RememberedAmplifier:
    """Return what is remembered of the amplifier with this stream name and channel count, which may be nothing."""
    return disk.load(home() / "rigs.json", _Rigs).amplifiers.get(_key(stream, channels), RememberedAmplifier())


@contextmanager
def editing(stream: str, channels: int) -> Iterator[RememberedAmplifier]:
    """Yield an amplifier's entry under a lock, and save it afterwards."""
    with disk.locked(home() / "rigs.lock", 10, "Another program is changing the rigs. Try again."):
        rigs = disk.load(home() / "rigs.json", _Rigs)
        yield rigs.amplifiers.setdefault(_key(stream, channels), RememberedAmplifier())
        disk.save(home() / "rigs.json", rigs)


def _key(stream: str, channels: int) -> str:
    """Return an amplifier's key. It leaves out the source id, which many programs make afresh at each start."""
    return f"{stream} ({channels} channels)"
