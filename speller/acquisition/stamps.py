"""What timestamps and packet counters say of a whole recording's time."""

import numpy as np

from speller.acquisition.dejitter import Dejitter
from speller.decoding.trial import Array

_JUMP_S = 0.3  # jitter steps back by less than this
_STRAY_S = 60.0
_WRONG_RATE = 0.15
_PIECE = 2048
_GAP_SAMPLES = 3.5


def measured_rate_hz(stamps_s: Array) -> float:
    """The true sampling rate, gaps left out. The stamps may be even, bunched or rounded."""
    stamps_s = stamps_s[: 2**20]
    steps_s = np.diff(stamps_s)
    typical_s = np.median(steps_s)
    even = np.abs(steps_s - typical_s) < 0.8 * typical_s
    if even.mean() > 0.8 and steps_s[even].sum() > 0.5 * steps_s[(steps_s > 0) & (steps_s < _JUMP_S)].sum():
        return float(1 / np.mean(steps_s[even]))
    span = max(1, min(len(stamps_s) // 4, 1000))
    return span / max(float(np.median(stamps_s[span:] - stamps_s[:-span])), 1e-9)


def true_rate_hz(stamps_s: Array, nominal_hz: float) -> float:
    """The nominal rate, unless that is plainly wrong."""
    measured_hz = measured_rate_hz(stamps_s[np.isfinite(stamps_s)]) if len(stamps_s) > 20 else nominal_hz
    return nominal_hz if abs(measured_hz / nominal_hz - 1) < _WRONG_RATE else float(max(1, round(measured_hz)))


def counter_steps(counter: Array, modulus: int, stride: int = 1) -> Array:
    """From each sample to the next, in samples, by a counter that wraps. The first is 1."""
    return np.append(1.0, np.maximum(1, np.nan_to_num(np.diff(counter) % modulus, nan=1) // stride))


def found_steps(counter: Array) -> Array | None:
    """`counter_steps` for a column whose habits are unknown, or None where it does not count samples."""
    counter, moves = counter.astype(float), np.diff(counter[:100_000])
    stride = np.nanmedian(moves)
    if stride not in (1, 2) or np.mean(moves == stride) < 0.7:
        return None
    span = int(np.nanmax(counter) - np.nanmin(counter) + stride)
    return counter_steps(counter, span, int(stride))


def steadied(stamps_s: Array, rate_hz: float, steps: Array | None = None) -> tuple[Array, list[str]]:
    """Times that rise evenly but for the gaps, and notes on what was mended."""
    stamps_s, notes = _without_steps(stamps_s, 1 / rate_hz)
    dejitter, times_s, done = Dejitter(rate_hz), np.empty(len(stamps_s)), 0
    for start in range(0, len(stamps_s), _PIECE):
        piece = slice(start, start + _PIECE)
        part_s = dejitter(stamps_s[piece], None if steps is None else steps[piece], final=piece.stop >= len(stamps_s))
        times_s[done : done + len(part_s)], done = part_s, done + len(part_s)
    return times_s, notes


def gap_notes(stamps_s: Array, rate_hz: float) -> list[str]:
    steps_s = np.diff(stamps_s)
    lost_s = steps_s[steps_s > _GAP_SAMPLES / rate_hz] - 1 / rate_hz
    gaps = f"{len(lost_s)} gap{'s' * (len(lost_s) > 1)}"
    return [f"{lost_s.sum():.2f} s of samples are missing, in {gaps}."] if len(lost_s) else []


def _without_steps(stamps_s: Array, period_s: float) -> tuple[Array, list[str]]:
    """A jump ahead is a gap, unless one back undoes it. Any other jump back is a clock that was set."""
    stamps_s, known = stamps_s.copy(), np.abs(stamps_s) < 1e11
    if not known.all():
        stamps_s[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), stamps_s[known])
    places = np.flatnonzero(np.abs(np.diff(stamps_s)) > _JUMP_S + period_s) + 1
    jumps_s = stamps_s[places] - stamps_s[places - 1] - period_s
    undone = np.abs(jumps_s[:-1] + jumps_s[1:]) < _JUMP_S
    at_an_end = np.minimum(places, len(stamps_s) - places) * period_s < _JUMP_S
    wrong = (jumps_s < 0) | (at_an_end & (jumps_s > _STRAY_S))
    wrong[:-1] |= undone
    wrong[1:] |= undone
    if not wrong.any():
        return stamps_s, []
    edges, shifts_s = np.array([0, *places[wrong], len(stamps_s)]), np.cumsum([0, *jumps_s[wrong]])
    shifts_s -= shifts_s[np.argmax(np.diff(edges) * period_s > _JUMP_S)]  # the first stretch of any length is believed
    for start, end, seconds in zip(edges, edges[1:], shifts_s):
        stamps_s[start:end] -= 0.0 if abs(seconds) < _JUMP_S else seconds
    return stamps_s, [f"The timestamps jump at {wrong.sum()} places. The samples were taken to run on evenly there."]
