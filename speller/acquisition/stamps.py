"""What timestamps and packet counters say of a whole recording's time."""

from itertools import pairwise

import numpy as np

from speller.acquisition.dejitter import Dejitter
from speller.decoding.trial import Array
from speller.textfiles import counted

_JUMP_S = 0.3  # jitter steps back by less than this
_STRAY_S, _BRIEF_S = 60.0, 1.0
_LONGEST_GAP_S = 7 * 86400.0
_ZONE_S = 1800.0  # time zones and summer time move a clock by multiples of this
_WRONG_RATE = 0.15
_PIECE = 2048
_RATE_SAMPLES = 2**20  # enough to tell a rate from
_GAP_SAMPLES = 3.5


def measured_rate_hz(stamps_s: Array) -> float:
    """Return the true sampling rate, gaps left out. The stamps may be even, bunched or rounded."""
    stamps_s = stamps_s[:_RATE_SAMPLES]
    steps_s = np.diff(stamps_s)
    typical_s = np.median(steps_s)
    even = np.abs(steps_s - typical_s) < 0.8 * typical_s
    if even.mean() > 0.8 and steps_s[even].sum() > 0.5 * steps_s[(steps_s > 0) & (steps_s < _JUMP_S)].sum():
        return float(1 / np.mean(steps_s[even]))
    span = max(1, min(len(stamps_s) // 4, 1000))
    return span / max(float(np.median(stamps_s[span:] - stamps_s[:-span])), 1e-9)


def true_rate_hz(stamps_s: Array, nominal_hz: float) -> float:
    """Return the nominal rate, or the measured one in whole hertz where the nominal one is plainly wrong."""
    stamps_s = stamps_s[np.isfinite(stamps_s)][:_RATE_SAMPLES]
    if len(stamps_s) <= 20:
        return nominal_hz
    measured_hz = measured_rate_hz(stamps_s)
    right = any(abs(hz / nominal_hz - 1) < _WRONG_RATE for hz in (measured_hz, _packet_rate_hz(stamps_s, nominal_hz)))
    return nominal_hz if right else float(max(1, round(measured_hz)))


def _packet_rate_hz(stamps_s: Array, nominal_hz: float) -> float:
    """Return the rate from one packet's end to the next, or NaN if the stamps show no packets.

    Over a few large packets, no other spans tell the rate.
    """
    steps_s = np.diff(stamps_s)
    if np.median(steps_s) > 0.1 / nominal_hz:
        return np.nan
    ends = np.append(np.flatnonzero(steps_s > 1.5 / nominal_hz), len(steps_s))
    rates_hz = np.diff(ends) / np.maximum(np.diff(stamps_s[ends]), 1e-9)
    return float(np.quantile(rates_hz, 0.5, method="higher")) if len(rates_hz) else np.nan


def counter_steps(counter: Array, modulus: int, stride: int = 1) -> Array:
    """Return how many samples each lies after the one before, by a counter that wraps. The first is 1."""
    return np.append(1.0, np.maximum(1, np.nan_to_num(np.diff(counter) % modulus, nan=1) // stride))


def found_steps(counter: Array) -> Array | None:
    """Return `counter_steps` for a column whose habits are unknown, or None where it does not count samples."""
    counter, moves = counter.astype(float), np.diff(counter[:100_000])
    stride = np.nanmedian(moves)
    if stride not in (1, 2) or np.mean(moves == stride) < 0.7:
        return None
    slips = np.flatnonzero(counter[2:] - counter[:-2] == 2 * stride)
    counter[slips + 1] = counter[slips] + stride  # one bad value between two that agree
    span = int(np.nanmax(counter) - np.nanmin(counter) + stride)
    return counter_steps(counter, span, int(stride))


def steadied(stamps_s: Array, rate_hz: float, steps: Array | None = None) -> tuple[Array, list[str]]:
    """Return times that rise evenly but for the gaps, and notes on what was mended."""
    stamps_s, notes = _without_steps(stamps_s, 1 / rate_hz, steps)
    dejitter, times_s, done = Dejitter(rate_hz), np.empty(len(stamps_s)), 0
    for start in range(0, len(stamps_s), _PIECE):
        piece = slice(start, start + _PIECE)
        part_s = dejitter(stamps_s[piece], None if steps is None else steps[piece], final=piece.stop >= len(stamps_s))
        times_s[done : done + len(part_s)], done = part_s, done + len(part_s)
    return times_s, notes


def gap_notes(stamps_s: Array, rate_hz: float) -> list[str]:
    """Return a note on how much time is missing between the stamps, or none if there are no gaps."""
    steps_s = np.diff(stamps_s)
    lost_s = steps_s[steps_s > _GAP_SAMPLES / rate_hz] - 1 / rate_hz
    gaps = counted(len(lost_s), "gap")
    return [f"{lost_s.sum():.2f} s of samples are missing, in {gaps}."] if len(lost_s) else []


def _without_steps(stamps_s: Array, period_s: float, steps: Array | None) -> tuple[Array, list[str]]:
    stamps_s, known = stamps_s.copy(), np.abs(stamps_s) < 1e11
    if not known.all():
        stamps_s[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), stamps_s[known])
    places = np.flatnonzero(np.abs(np.diff(stamps_s)) > _JUMP_S + period_s) + 1
    jumps_s, sizes = stamps_s[places] - stamps_s[places - 1] - period_s, np.diff([0, *places, len(stamps_s)])
    lasts, lengths_s = np.cumsum(sizes) - 1, sizes * period_s  # of the stretches between the jumps
    levels_s = stamps_s[lasts] - lasts * period_s
    strayed_s = levels_s - _without_strays(levels_s, lengths_s)
    unbroken = np.zeros(len(places), bool) if steps is None else steps[places] == 1
    errors_s = jumps_s - _gaps_s(jumps_s - np.diff(strayed_s), unbroken)
    if not (wrong := np.abs(errors_s) > _JUMP_S).any():
        return stamps_s, []
    shifts_s = np.cumsum([0, *errors_s])
    shifts_s -= shifts_s[np.argmax((lengths_s > _JUMP_S) & (strayed_s == 0))]  # the first sound one is believed
    stamps_s -= np.repeat(np.where(np.abs(shifts_s) < _JUMP_S, 0.0, shifts_s), sizes)
    note = f"The timestamps jump at {counted(wrong.sum(), 'place')}. The samples were taken to run on evenly there."
    return stamps_s, [note]


def _without_strays(levels_s: Array, lengths_s: Array) -> Array:
    """Return each stretch's clock level, with strays mended.

    A brief stretch whose time does not lie between the times before and after it runs on from its neighbour.
    """
    levels_s, ends_s = levels_s.copy(), np.cumsum(lengths_s)
    for at in np.flatnonzero(lengths_s <= _BRIEF_S) if len(levels_s) > 1 else ():
        coming_s = levels_s[at + 1 : np.searchsorted(ends_s, ends_s[at] + _BRIEF_S) + 1]
        next_s = coming_s[-1] if len(coming_s) else levels_s[at - 1] + _STRAY_S
        last_s = levels_s[at - 1] if at else next_s - _STRAY_S
        between = min(last_s, next_s) - _BRIEF_S < levels_s[at] < max(last_s, next_s) + _BRIEF_S
        levels_s[at] = levels_s[at] if between else last_s if at else next_s
    return levels_s


def _gaps_s(jumps_s: Array, unbroken: np.ndarray) -> Array:
    """Return the jumps that are true gaps, and 0 for the others.

    A jump ahead is a gap, unless the next undoes it or it is plainly a clock that was set, as any jump back is.
    """
    zoned = unbroken & (np.abs((jumps_s + _ZONE_S / 2) % _ZONE_S - _ZONE_S / 2) < _JUMP_S)
    wrong, paired = (jumps_s < -_JUMP_S) | (jumps_s > _LONGEST_GAP_S) | (zoned & (jumps_s > _STRAY_S)), -1
    for one, other in pairwise(np.flatnonzero(np.abs(jumps_s) > _JUMP_S)):
        if one != paired and abs(jumps_s[one] + jumps_s[other]) < _JUMP_S:
            wrong[[one, other]], paired = True, other
    return np.where(wrong, 0.0, jumps_s)
