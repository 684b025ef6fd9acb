"""Checks on flicker codes, made before anything flickers. Passing them does not make flicker safe."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from stimuli.flicker import Code, correlation

RISKY_HZ = (15.0, 25.0)  # the band most likely to provoke a seizure (Fisher et al. 2005)
RANGE_HZ = (1.0, 90.0)
MAINS_HZ = (50.0, 60.0)
RISKY = (
    "15–25 Hz, the band most likely to provoke a seizure. Choose another, or have a clinician "
    "allow the band with `speller frequencies allow-risky --user NAME`."
)
_TOO_ALIKE = 0.8

WARNING = (
    "Flashing and flickering light can provoke seizures, also in people who have never had one. "
    "Do not go on if you or a relative have epilepsy, or have reacted to flashing light, without asking a doctor. "
    "Keep someone with you. Stop at once if you feel dizzy, sick or confused, or if you twitch. "
    "Escape stops all flashing."
)


@dataclass(frozen=True)
class Conflict:
    """A fault in a set of codes. A blocking one stops the run; the others are warnings."""

    keys: tuple[str, ...]
    message: str
    blocking: bool = True


@dataclass(frozen=True)
class Limits:
    """What the rig allows. A rate that is not known yet is not checked."""

    window_s: float
    allow_risky: bool = False
    refresh_hz: float | None = None
    sampling_hz: float | None = None


def conflicts(keys: Sequence[str], codes: Sequence[Code], limits: Limits) -> list[Conflict]:
    """Return all that is wrong with these codes: unusable frequencies, harmonics, and pairs that are too alike."""
    found = [
        Conflict((key,), f"{key} at {code.hz:g} Hz {fault}")
        for key, code in zip(keys, codes)
        if (fault := frequency_fault(code.hz, limits))
    ]
    alike = correlation(codes, limits.window_s)
    for a, b in combinations(range(len(codes)), 2):
        pair = f"{keys[a]} at {codes[a].hz:g} Hz and {keys[b]} at {codes[b].hz:g} Hz"
        if are_harmonics(codes[a].hz, codes[b].hz):
            found.append(Conflict((keys[a], keys[b]), f"{pair}: one is a harmonic of the other. Move one of them."))
        elif alike[a, b] > 0.9999:
            found.append(Conflict((keys[a], keys[b]), f"{pair} have the same code. Change a frequency or a phase."))
        elif alike[a, b] > _TOO_ALIKE:
            advice = f"are hard to tell apart in {limits.window_s:g} s. Move them apart or lengthen the window."
            found.append(Conflict((keys[a], keys[b]), f"{pair} {advice}", blocking=False))
    return found


def frequency_fault(hz: float, limits: Limits) -> str | None:
    """Return why a frequency cannot be used, as the end of a sentence, or None if it can."""
    if not RANGE_HZ[0] <= hz <= RANGE_HZ[1]:
        return f"is outside {RANGE_HZ[0]:g}–{RANGE_HZ[1]:g} Hz. Choose a frequency in that range."
    if RISKY_HZ[0] <= hz <= RISKY_HZ[1] and not limits.allow_risky:
        return f"lies in {RISKY}"
    if any(abs(hz - mains) < 1 for mains in MAINS_HZ):
        return "lies on the mains frequency. Keep 1 Hz away from 50 and 60 Hz."
    if limits.refresh_hz and hz >= limits.refresh_hz / 2 - 0.5:
        return f"is too high for a {limits.refresh_hz:.0f} Hz monitor. Stay below half its refresh rate."
    if limits.sampling_hz and hz >= 0.45 * limits.sampling_hz:
        return f"is too high for EEG sampled at {limits.sampling_hz:g} Hz. Lower it or sample faster."
    return None


def are_harmonics(first_hz: float, second_hz: float) -> bool:
    """Return whether one frequency is two or more whole times the other, to within 0.04 Hz."""
    low, high = sorted((first_hz, second_hz))
    multiple = round(high / low) if low > 0 else 0
    return multiple >= 2 and abs(high - multiple * low) < 0.04
