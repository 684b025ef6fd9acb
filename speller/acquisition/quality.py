"""How each electrode is doing, in words."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import signal

from speller.acquisition.filters import Blanks
from speller.decoding.trial import Array
from stimuli.safety import MAINS_HZ

State = Literal["good", "noisy", "mains", "flat", "railed"]
REMEDIES: dict[State, str] = {
    "noisy": "Press the electrode on, add gel, and ask the person to relax their jaw.",
    "mains": "Improve its contact and the ground's, and move power cables away.",
    "flat": "Check that it is plugged in.",
    "railed": "It has lost contact; seat it again.",
}
_NOISY_UV = 60.0
_MOMENT_S = 0.4
_UNITS = (("volts", 1e6, 1e-3), ("millivolts", 1e3, 0.3), ("microvolts", 1.0, 300.0))


def spectrum(samples: Array, rate_hz: float, segment_s: float = 1.0) -> tuple[Array, Array]:
    """Return the frequencies in hertz, and Welch's power density of each channel as (frequencies, channels)."""
    steps = np.diff(Blanks(samples.shape[1])(samples), axis=0, prepend=np.nan) if len(samples) else samples
    centred = np.nan_to_num(steps, posinf=0, neginf=0).cumsum(axis=0)  # what is missing is bridged
    length = min(len(samples), round(segment_s * rate_hz))
    hz, power = signal.welch(centred, rate_hz, nperseg=length, detrend="linear", axis=0)
    return hz, power


def assumed_unit(samples: Array, rate_hz: float) -> tuple[str, float]:
    """Return the unit that gives EEG its usual size, whatever the metadata claims, and microvolts per unit.

    Whole numbers are counts, of which nobody can tell the size.
    """
    return _unit_of(samples, _band_rms(*spectrum(samples, rate_hz), 3, 40))


def _unit_of(samples: Array, sizes: Array) -> tuple[str, float]:
    if not (sizes > 0).any():
        return "microvolts", 1.0
    size = float(np.median(sizes[sizes > 0]))
    whole = bool(np.all(np.nan_to_num(samples, posinf=0, neginf=0) % 1 == 0))
    units = (unit[:2] for unit in _UNITS if size < unit[2] and not whole)
    return next(units, ("raw counts", 10 / size))


def electrode_states(samples: Array, rate_hz: float) -> list[State]:
    """Return each electrode's state, judged from a few seconds of raw EEG shaped (samples, channels)."""
    hz, power = spectrum(samples, rate_hz)
    sizes = _band_rms(hz, power, 3, 40)
    microvolts = _unit_of(samples, sizes)[1]
    size_uv = microvolts * sizes
    mains_uv = microvolts * np.max([_band_rms(hz, power, mains - 2, mains + 2) for mains in MAINS_HZ], axis=0)
    typical_uv = float(np.median(size_uv[size_uv > 0])) if (size_uv > 0).any() else 0.0
    return [_state(*channel, typical_uv) for channel in zip(samples.T, size_uv, mains_uv)]


class SignalStats(NamedTuple):
    """Signs that the amplifier still sends EEG."""

    size: float  # in the stream's own unit
    novelty: float
    white: bool

    @classmethod
    def of(cls, samples: Array, rate_hz: float) -> "SignalStats":
        """Measure raw EEG, shaped (samples, channels). The size is the median channel's RMS at 3–40 Hz."""
        hz, power = spectrum(samples, rate_hz)
        size, slow, fast = (float(np.median(_band_rms(hz, power, *band))) for band in ((3, 40), (3, 13), (18, 28)))
        return cls(size, novelty(samples, rate_hz), slow < 1.25 * fast)

    def has_faded(self, before: "SignalStats") -> bool:
        """Return whether the signal is white, and under a thirtieth of its size before.

        Shorted inputs leave only the amplifier's own noise. EEG in another unit is as small, but not white.
        """
        return self.white and self.size < before.size / 30


def novelty(samples: Array, rate_hz: float) -> float:
    """Return the share of the last moment's samples that are unlike all before them.

    Held or missing ones do not count.
    """
    marks = np.nan_to_num(samples, posinf=0, neginf=0) * np.sqrt(2 + np.arange(samples.shape[1]))
    marks, count = marks.sum(axis=1), round(_MOMENT_S * rate_hz)
    latest = marks[-count:][np.diff(marks, prepend=np.nan)[-count:] != 0]
    return 1.0 if len(latest) < count / 4 else float(np.mean(~np.isin(latest, marks[:-count])))


def describe(names: tuple[str, ...], states: list[State]) -> list[str]:
    """Return a sentence for each kind of fault that is present, with its electrodes and its remedy."""
    found = {state: [name for name, own in zip(names, states) if own == state] for state in REMEDIES}
    return [f"{', '.join(bad)}: {state}. {REMEDIES[state]}" for state, bad in found.items() if bad]


def _state(values: Array, size_uv: float, mains_uv: float, typical_uv: float) -> State:
    values = values[len(values) // 2 :]
    if np.isfinite(values).mean() < 0.5:
        return "flat"
    values = values[values != 0] if np.mean(values == 0) < 0.5 else values  # lost packets
    if max(np.mean(values == np.nanmax(values)), np.mean(values == np.nanmin(values))) > 0.25:
        return "railed" if np.nanmax(np.abs(values)) > 0 else "flat"
    if size_uv < 0.02 * typical_uv:
        return "flat"
    if mains_uv > max(20.0, 2 * size_uv):
        return "mains"
    return "noisy" if size_uv > min(_NOISY_UV, 4 * typical_uv) else "good"


def _band_rms(hz: Array, power: Array, low_hz: float, high_hz: float) -> Array:
    step_hz = hz[1] if len(hz) > 1 else 0.0
    return np.asarray(np.sqrt(power[(hz >= low_hz) & (hz <= high_hz)].sum(axis=0) * step_hz))
