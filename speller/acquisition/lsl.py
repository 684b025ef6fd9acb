"""Loads liblsl, lists streams, and opens outlets."""

import os
import uuid
from collections.abc import Sequence
from configparser import ConfigParser
from configparser import Error as ConfigError
from pathlib import Path
from typing import Any, NamedTuple

from stimuli.errors import SpellerError

LOOPBACK_CONFIG = Path(__file__).with_name("loopback.cfg")
MARKER_STREAM = "speller-markers"
SIMULATED_STREAM = "speller-simulated"
_LISTING_S = 0.7  # liblsl asks its known peers only after half a second
_EEG_TYPES = ("eeg", "exg", "signal")


class Channel(NamedTuple):
    """A channel as its stream describes it."""

    label: str
    type: str = ""


class Found(NamedTuple):
    """An LSL stream that was seen on the network. `info` is pylsl's StreamInfo."""

    name: str
    type: str
    channels: int
    rate_hz: float
    host: str
    source_id: str
    info: Any
    namesakes: frozenset[str] = frozenset()  # the source ids of other streams of this name

    @property
    def uid(self) -> str:
        """LSL's id of this very outlet, which is new each time that its sender starts."""
        return str(self.info.uid())

    @property
    def is_eeg(self) -> bool:
        """Whether the stream's type is one of EEG, and it is not our own simulation.

        A demo that runs beside a real person's run must never be taken for their EEG.
        """
        return self.type.lower() in _EEG_TYPES and not self.name.startswith(SIMULATED_STREAM)

    def __str__(self) -> str:
        return (
            f"'{self.name}' ({self.type or 'no type'}, {self.channels} channels, {self.rate_hz:g} Hz, on {self.host})"
        )


def library() -> Any:
    """Import and return pylsl, or say how to mend its installation."""
    try:
        import pylsl
    except (ImportError, OSError, RuntimeError) as error:
        raise SpellerError(
            "The LSL library (liblsl) cannot be loaded. Run `pip install --force-reinstall pylsl`; where that brings "
            "no liblsl, install it from github.com/sccn/liblsl and set PYLSL_LIB to its path."
        ) from error
    return pylsl


def stay_on_loopback() -> None:
    """Confine LSL to this computer, for this process and its children.

    liblsl reads its settings once, so call this before any other use.
    """
    if not _is_loopback(os.environ.get("LSLAPICFG", "")):
        os.environ["LSLAPICFG"] = str(LOOPBACK_CONFIG)


def _is_loopback(path: str) -> bool:
    """Return whether these LSL settings are already as strict as ours.

    Such settings stay, so that programs in their session can listen.
    """
    theirs, ours = ConfigParser(interpolation=None), ConfigParser()
    ours.read(LOOPBACK_CONFIG)
    try:
        theirs.read(path)
    except (ConfigError, UnicodeError):
        return False
    names = {
        (section, name) for file in (ours, theirs) for section in file for name in file[section] if section != "log"
    }
    return all(
        theirs.get(*name, fallback=None) == ours.get(*name, fallback=None) for name in names - {("lab", "sessionid")}
    )


def now_s() -> float:
    """Return the time on this computer's LSL clock."""
    return float(library().local_clock())


def list_streams() -> list[Found]:
    """Return every stream of numbers but markers.

    One with a rate of 0 is among them, so that it can be refused for that.
    """
    lsl = library()
    infos = {info.uid(): info for info in lsl.resolve_streams(_LISTING_S)}.values()
    return [
        Found(
            info.name(),
            info.type(),
            info.channel_count(),
            info.nominal_srate(),
            info.hostname(),
            info.source_id(),
            info,
        )
        for info in infos
        if info.channel_format() != lsl.cf_string and (info.nominal_srate() > 0 or info.type().lower() != "markers")
    ]


def channels_of(info: Any) -> list[Channel]:
    """Return the channels in a stream's full description. Unless it describes each of them, all are blank."""
    channels, node = [], info.desc().child("channels").child("channel")
    while not node.empty():
        channels.append(Channel(node.child_value("label") or node.child_value("name"), node.child_value("type")))
        node = node.next_sibling()
    return channels if len(channels) == info.channel_count() else [Channel("")] * info.channel_count()


def eeg_outlet(name: str, channels: Sequence[str], rate_hz: float) -> Any:
    """Open an LSL outlet of float32 EEG with these channel labels."""
    lsl = library()
    info = lsl.StreamInfo(name, "EEG", len(channels), rate_hz, lsl.cf_float32, name)
    info.set_channel_labels(list(channels))
    return lsl.StreamOutlet(info)


def unique_name(stem: str) -> str:
    """Return the stem with a random ending, as a stream name that no other has."""
    return f"{stem}-{uuid.uuid4().hex[:8]}"
