"""The amplifiers that BrainFlow drives, by the names that `--amplifier` takes."""

import re
import sys
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

from speller.textfiles import nearest
from stimuli.errors import SpellerError

SYNTHETIC, PLAYBACK = "synthetic", "playback"
_NOT_AMPLIFIERS = ("no", "streaming", "playback-file", "callibri-emg", "callibri-ecg", "emotibit")
_ON_SERIAL = re.compile(r"cyton(-daisy)?|ganglion|.*-bled|freeeeg\d+|ironbci-32|neuropawn-knight.*|shimmer3")
_ON_NETWORK = re.compile(r".*-wifi|galea|biolistener")
_CYTON_DONGLE = (0x0403, 0x6015)
_COUNTER_STRIDES = {"cyton": 1, "cyton-daisy": 2, SYNTHETIC: 1}  # of boards whose one-byte counter we can rely on
_MUSE = re.compile(r"muse-(2|s|2016)(-bled)?")
_MUSE_PACKET_SAMPLES = 12


def board_shim() -> Any:
    """Import and return BrainFlow's `board_shim` module."""
    try:
        from brainflow import board_shim as module
    except ImportError as error:
        raise SpellerError("BrainFlow is missing. Install the speller again, with its dependencies.") from error
    module.files = lambda _: resources.files("brainflow")  # on Python 3.11 its own call needs the retired pkg_resources
    return module


@cache
def board_ids() -> dict[str, int]:
    """Return BrainFlow's id of each EEG amplifier, by our name for it: `MUSE_2_BOARD` is muse-2."""
    ids = {each.name.lower().replace("_board", "").replace("_", "-"): each.value for each in board_shim().BoardIds}
    wanted = (name for name in sorted(ids) if name not in _NOT_AMPLIFIERS and not name.startswith("gforce"))
    return {name: ids[name] for name in wanted}


def place_kind(name: str) -> str:
    """Return in words what may follow an amplifier's name, such as "serial port", or "" if nothing may."""
    if _ON_SERIAL.fullmatch(name):
        return "serial port"
    return "" if name == SYNTHETIC else "IP address" if _ON_NETWORK.fullmatch(name) else "address or serial number"


def packet_samples(name: str) -> int:
    """Return how many samples share a number of the amplifier's counter, and one true timestamp."""
    return _MUSE_PACKET_SAMPLES if _MUSE.fullmatch(name) else 1


def electrode_labels(name: str, about: dict[str, Any]) -> list[str]:
    """Return a label for each EEG channel in BrainFlow's description of a board; "" where its place is not fixed."""
    count, labels = len(about["eeg_channels"]), str(about.get("eeg_names", "")).split(",")
    fixed = len(labels) == count and not name.startswith("cyton")  # a Cyton's leads go wherever one likes
    return labels if fixed else [""] * count


@dataclass(frozen=True)
class Amplifier:
    """An amplifier, and the place where it is found.

    It is written NAME or NAME:PLACE. A file that BrainFlow wrote is played by playback:NAME:FILE.
    """

    name: str
    place: str = ""
    played: bool = False

    @classmethod
    def parse(cls, text: str) -> "Amplifier":
        """Read the value of `--amplifier`, refusing an unknown name or a missing file."""
        name, _, place = (part.strip() for part in text.partition(":"))
        name = re.sub("[ _]", "-", name.lower()).removesuffix("-board")
        if name == PLAYBACK:
            inner = cls.parse(place) if place else None
            if not (inner and Path(inner.place).is_file()):
                raise SpellerError("There is no such file to play. Write it like playback:cyton:recording.csv.")
            return cls(inner.name, inner.place, played=True)
        if name not in board_ids():
            raise SpellerError(f"There is no amplifier '{name}'. {nearest(name, board_ids())}")
        return cls(name, place)

    @property
    def simulated(self) -> bool:
        """Whether its EEG is synthetic or played from a file, and so of nobody who is there."""
        return self.played or self.name == SYNTHETIC

    @property
    def title(self) -> str:
        """The name that messages use, such as "cyton" or "playback of cyton"."""
        return f"{PLAYBACK} of {self.name}" if self.played else self.name

    @property
    def counter_stride(self) -> int | None:
        """By how much the packet counter advances with each sample, or None if it cannot be relied on."""
        return None if self.played else _COUNTER_STRIDES.get(self.name)

    def parameters(self) -> dict[str, Any]:
        """Return the fields of BrainFlow's input parameters."""
        if self.played:
            return {"file": self.place, "master_board": board_ids()[self.name]}
        # Unless told to ask, BrainFlow unpacks every Ganglion's samples as those of firmware 3.
        firmware = {"other_info": "fw:auto"} if self.name in ("ganglion", "ganglion-native") else {}
        return self._whereabouts() | firmware

    def _whereabouts(self) -> dict[str, Any]:
        if place_kind(self.name) == "serial port":
            return {"serial_port": self.place or self._only_dongle()}
        if place_kind(self.name) == "IP address":
            host, _, port = self.place.partition(":")
            if port and not port.isdecimal():
                raise SpellerError(f"'{port}' is no port number. Write it like {self.name}:ADDRESS:6677.")
            return {"ip_address": host, "ip_port": int(port or (6677 if self.name.endswith("wifi") else 0))}
        if re.fullmatch(r"([0-9a-f]{2}[:-]){5}[0-9a-f]{2}|[0-9a-f-]{36}", self.place, re.IGNORECASE):
            return {"mac_address": _as_scanned(self.place)}
        return {"serial_number": self.place}

    def _only_dongle(self) -> str:
        ports = cyton_ports() if self.name.startswith("cyton") else []
        if len(ports) != 1:
            raise SpellerError(
                f"Plug in the {self.name}'s dongle, or name its port: {self.name}:COM3 or {self.name}:/dev/ttyUSB0."
            )
        return ports[0]


def _as_scanned(address: str) -> str:
    """Return a Bluetooth address as this system's scan spells it, since BrainFlow compares the two as text."""
    address = address if len(address) == 36 else address.replace("-", ":")  # macOS gives a UUID
    return address.lower() if sys.platform == "win32" else address.upper()


def cyton_ports() -> list[str]:
    """Return the serial ports whose USB ids are those of a Cyton's dongle."""
    from serial.tools.list_ports import comports

    return sorted(port.device for port in comports() if (port.vid, port.pid) == _CYTON_DONGLE)
