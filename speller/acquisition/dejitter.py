"""Puts samples that were stamped as they arrived back on the amplifier's even beat, and keeps the gaps among them."""

import numpy as np

from speller.decoding.trial import Array

_BLOCK_S = 0.25  # the least delay in so long is taken for no delay; a late sample waits so long to be judged
_JITTERY_S = 30.0
_UNCOUNTED_SAMPLES = 100  # a packet counter tells of smaller losses than this; larger ones may wrap it
_GATE = 4.0  # standard deviations by which the least delay must grow to count as loss
_WANDER = 1e-7  # of the line's height, in s² a second; more follows unseen loss sooner, and lets more jitter through


class _Line:
    """A Kalman filter for the stamps' lower envelope, as a line through the sample count."""

    def __init__(self, time_s: float, period_s: float, counted: bool) -> None:
        self._least_loss_s = (_UNCOUNTED_SAMPLES if counted else 0.6) * period_s
        self.time_s, self.period_s = time_s, period_s  # of the last sample, and between two
        self._covariance = np.diag([period_s**2, (0.01 * period_s) ** 2])
        self._scatter_s2 = period_s**2

    @property
    def gate_s(self) -> float:
        """The delay beyond which samples may have been lost."""
        return max(self._least_loss_s, self._spread_s)

    @property
    def _spread_s(self) -> float:
        return max(0.6 * self.period_s, _GATE * float(np.sqrt(self._scatter_s2)))

    def advance(self, samples: float) -> None:
        motion = np.array([[1, samples], [0, 1]])
        self.time_s += samples * self.period_s
        self._covariance = motion @ self._covariance @ motion.T + np.diag([_WANDER * samples * self.period_s, 0])

    def observe(self, least_s: float) -> None:
        """Correct the line by `least_s`, the least delay of a block against it."""
        if least_s < -self._spread_s:  # nothing arrives before it is sampled, so the line was too late
            self._scatter_s2 *= 1.5
            self.jump(least_s)
            return
        least_s = min(least_s, self._spread_s)
        gain = self._covariance[0] / (self._covariance[0, 0] + self._scatter_s2)
        self.time_s, self.period_s = np.array([self.time_s, self.period_s]) + gain * least_s
        self._covariance -= np.outer(gain, self._covariance[0])
        self._scatter_s2 += 0.05 * (min(least_s**2, self._spread_s**2) - self._scatter_s2) + 1e-12

    def jump(self, seconds: float) -> None:
        """Move the line, by a whole number of samples where the stamps are fine enough to tell."""
        exact = self._scatter_s2 < (self.period_s / 8) ** 2 and seconds > 0
        self.time_s += round(seconds / self.period_s) * self.period_s if exact else seconds
        self._covariance[0, 0] += self._scatter_s2
        self._scatter_s2 *= 1.1 if seconds < 2 * self.gate_s else 1  # a near miss may have been jitter


class Dejitter:
    """Takes the jitter out of stamps, chunk by chunk.

    Even stamps are left alone. Others give themselves away by bunching up or stepping back. A delay passes, and loss
    stays. So a sample that is late is held until those after it show which it was.
    """

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self._line: _Line | None = None
        self._held_s, self._steps = np.zeros(0), np.zeros(0)
        self._last_s = self._last_out_s = self._jittery_until_s = -np.inf
        self._least_s, self._block_end_s = np.inf, -np.inf

    def __call__(self, stamps_s: Array, steps: Array | None = None, final: bool = False) -> Array:
        """Take more stamps, and return the times of the oldest samples not yet given.

        `steps` counts from each sample to the next, where a packet counter tells. With `final`, none is held back.
        """
        if (np.diff(stamps_s, prepend=self._last_s) < 0.5 * self._period_s).any():
            self._jittery_until_s = stamps_s[-1] + _JITTERY_S
        self._last_s = stamps_s[-1] if len(stamps_s) else self._last_s
        self._held_s, self._counted = np.append(self._held_s, stamps_s), steps is not None
        self._steps = np.append(self._steps, np.ones(len(stamps_s)) if steps is None else steps)
        if self._last_s > self._jittery_until_s:
            self._line = None
            return self._rising(self._release(len(self._held_s))[0])
        parts = [np.zeros(0)]
        while len(self._held_s) and len(part := self._next_part(final)):
            parts.append(part)
        return self._rising(np.concatenate(parts))

    def _next_part(self, final: bool) -> Array:
        reach = int(np.argmax(np.append(self._held_s, np.inf) > self._held_s[0] + _BLOCK_S))
        reach = max(reach, round(_BLOCK_S / self._period_s))
        seen_enough = final or reach < len(self._held_s)
        counts = np.cumsum(self._steps[:reach])
        if self._line is None and not seen_enough:
            return np.zeros(0)
        if self._line is None:
            self._line = _Line(
                float(np.min(self._held_s[:reach] - counts * self._period_s)), self._period_s, self._counted
            )
        line = self._line
        delays_s = self._held_s[:reach] - line.time_s - counts * line.period_s
        if len(prompt := np.flatnonzero(delays_s <= line.gate_s)):
            return self._on_line(line, prompt[-1] + 1)
        if not seen_enough:
            return np.zeros(0)
        if reach < len(self._held_s) and not final and self._catching_up(line, delays_s):
            return self._on_line(line, 1 + int(delays_s.argmin()), observed=False)
        line.jump(float(delays_s.min()))
        self._least_s = np.inf
        return self._on_line(line, 1 + int(delays_s.argmin()))

    def _catching_up(self, line: _Line, delays_s: Array) -> bool:
        """Return whether late samples may be a backlog rather than a sign of loss.

        After a stall, the backlog may take longer than a block to drain; and what came just before it is too little to
        judge.
        """
        later_s = self._held_s - line.time_s - np.cumsum(self._steps) * line.period_s
        return bool(later_s.min() <= line.gate_s or delays_s[-1] > delays_s.min() + _BLOCK_S)

    def _on_line(self, line: _Line, count: int, observed: bool = True) -> Array:
        stamps_s, steps = self._release(count)
        times_s = line.time_s + np.cumsum(steps) * line.period_s
        line.advance(steps.sum())
        if observed:
            self._least_s = min(self._least_s, float(np.min(stamps_s - times_s)))
        if np.isfinite(self._least_s) and line.time_s > self._block_end_s:
            line.observe(self._least_s)
            self._least_s, self._block_end_s = np.inf, line.time_s + 0.8 * _BLOCK_S
        return np.asarray(times_s)

    def _release(self, count: int) -> tuple[Array, Array]:
        released = self._held_s[:count], self._steps[:count]
        self._held_s, self._steps = self._held_s[count:], self._steps[count:]
        return released

    def _rising(self, times_s: Array) -> Array:
        """Return the times, nudged so that they never stand still or run backwards."""
        least = 0.1 * self._period_s * np.arange(1, len(times_s) + 1)
        times_s = np.maximum(times_s, np.maximum.accumulate(np.maximum(times_s - least, self._last_out_s)) + least)
        self._last_out_s = times_s[-1] if len(times_s) else self._last_out_s
        return np.asarray(times_s)
