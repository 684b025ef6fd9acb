"""Which of a stream's channels are EEG, what they are called, and whether they are those of a calibration."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from speller.decoding.trial import Array
from stimuli.errors import SpellerError

MOST_CHANNELS = 512
RATES_HZ = (60.0, 20_000.0)

_ELECTRODE = re.compile(r"(FP|AF|FT|FC|TP|CP|PO|F|T|C|P|O|I|N|A|M)(\d{1,2}|Z)")
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_NUMBERED = re.compile(r"(ch|chan|channel|eeg|exg|exg channel)?[ _-]*\d+", re.IGNORECASE)
_NOT_EEG = re.compile(
    r"count|index|time|batt|acc|gyr|magn|trig|mark|status|stim|event|aux|digital|analog|not used|other|valid|"
    r"interpolat|quality|^cq|packet|package|photo|diode|onset|ppg|resp|gsr|eog|ecg|ekg|emg|^sti\b|^[xyz]$|"
    r"^t$|^seconds|^(delta|theta|alpha|beta|gamma|hsi)_|headband|elements|optics|heart",
    re.IGNORECASE,
)


def canonical(label: str) -> str:
    """Return an electrode's usual name: `EEG O1-REF` is O1, `oz` is Oz and `T5` is P7.

    Unknown labels stay as they are.
    """
    core = re.sub(r"^(EEG[ _:.-]*|RAW_)|[ _:-]+(REF|LE|AVG|AR|A[12]|M[12])$|\.+$", "", label.strip().upper())
    if not _ELECTRODE.fullmatch(core):
        return label.strip()
    return _OLD_NAMES.get(core, core).replace("FP", "Fp").replace("Z", "z")


def is_electrode(name: str) -> bool:
    """Return whether the name has the form of a scalp position, such as Cz or PO7."""
    return bool(_ELECTRODE.fullmatch(name.upper()))


def channel_names(labels: Sequence[str]) -> tuple[str, ...]:
    """Return one distinct name for each channel. Those without a label are numbered."""
    names = [canonical(label) or f"ch{number}" for number, label in enumerate(labels, 1)]
    return tuple(name if name not in names[:index] else f"{name}#{index + 1}" for index, name in enumerate(names))


def check_size(channels: int, rate_hz: float, source: str) -> None:
    """Refuse a source whose number of channels or sampling rate the speller cannot take."""
    if not 1 <= channels <= MOST_CHANNELS:
        raise SpellerError(f"{source} has {channels} channels; the speller takes 1 to {MOST_CHANNELS}. Send fewer.")
    if not rate_hz:
        raise SpellerError(
            f"{source} has a rate of 0, which stands for irregular sampling. Have its program state the sampling rate."
        )
    if not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        raise SpellerError(
            f"{source} has a rate of {rate_hz:g} Hz; the speller takes EEG at {RATES_HZ[0]:g} to {RATES_HZ[1]:g} Hz. "
            "Check that it is the EEG, and the amplifier's sampling rate."
        )


@dataclass(frozen=True)
class Montage:
    """All of a source's channels, and those of them that are EEG."""

    names: tuple[str, ...]
    eeg: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def find(cls, labels: Sequence[str], sample: Array | None = None, excluded: Sequence[str] = ()) -> "Montage":
        """Find the EEG channels by name, and by behaviour if `sample` (samples, channels) holds a few seconds."""
        names = channel_names(labels)
        reasons = {name: "excluded" if name in excluded else _name_reason(name) for name in names}
        if sample is not None and len(sample) > 20:
            acting = {name: _behaviour_reason(sample[:, i], is_electrode(name)) for i, name in enumerate(names)}
            if not all(reasons[name] or acting[name] for name in names):  # else the amplifier is just not on yet
                reasons = {name: reasons[name] or acting[name] for name in names}
        if all(reason == "not EEG by its name" for reason in reasons.values()):  # AUX1, AUX2, ...: a lazy label
            reasons = {name: "" if "aux" in name.lower() else reason for name, reason in reasons.items()}
        left_out = ", ".join(f"{name} ({reason})" for name, reason in reasons.items() if reason)
        notes = (f"Left out: {left_out}.",) if left_out else ()
        return cls(names, tuple(name for name in names if not reasons[name]), notes)

    def columns(self, names: Sequence[str]) -> list[int]:
        """Return the index of each named channel among all of the source's channels."""
        return [self.names.index(name) for name in names]

    def pick(self, wanted: Sequence[str]) -> tuple[str, ...]:
        """Return the wanted channels, or all EEG channels where none are named. Refuse any that is not EEG here."""
        names = tuple(canonical(name) for name in wanted)
        if missing := [name for name in names if name not in self.eeg]:
            raise SpellerError(
                f"The settings ask for {', '.join(missing)}, but the EEG has {', '.join(self.eeg)}. "
                "Name the channels with `speller channels`, or change decoding.channels."
            )
        if not self.eeg:
            raise SpellerError(f"No channel looks like EEG. {' '.join(self.notes)} Choose another stream.")
        return names or self.eeg

    def match(self, calibrated: Sequence[str], calibrated_among: int) -> tuple[tuple[str, ...], list[str]]:
        """Return the calibration's channels that are here, and a note on those that are not.

        Refuse if too many are missing, or if they are only numbered and the source no longer has `calibrated_among`
        channels.
        """
        remedy = "Calibrate again, or name the channels with `speller channels`."
        if any(_NUMBERED.fullmatch(name) for name in calibrated) and calibrated_among != len(self.names):
            raise SpellerError(
                f"The calibration had {calibrated_among} unnamed channels and the EEG now has {len(self.names)}, "
                f"so there is no telling which is which. {remedy}"
            )
        missing = [name for name in calibrated if name not in self.eeg]
        if len(missing) > max(1, len(calibrated) // 4) or len(missing) == len(calibrated):
            raise SpellerError(
                f"The calibration needs {', '.join(missing)}, but the EEG has {', '.join(self.eeg)}. {remedy}"
            )
        notes = [f"Going on without {', '.join(missing)}, which the calibration had."] if missing else []
        return tuple(name for name in calibrated if name in self.eeg), notes


def _name_reason(name: str) -> str:
    return "not EEG by its name" if _NOT_EEG.search(name) and not is_electrode(name) else ""


def _behaviour_reason(values: Array, named_as_electrode: bool) -> str:
    steps = np.diff(values[np.isfinite(values)].astype(float))
    if len(steps) < 10 or not steps.any():
        return "" if named_as_electrode else "it never changes"  # a dead electrode may come back
    if np.mean(steps == 0) > 0.6:
        return "" if named_as_electrode else "it changes in rare steps"
    if np.mean(steps >= 0) > 0.9 and np.std(steps[steps > 0]) < np.mean(steps[steps > 0]):
        return "it counts"
    return ""
