"""A real person's double: their own background EEG, looped, plus their own responses to what is shown."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from speller.decoding.trial import Array
from speller.simulation.likeness import RATE_HZ, Likeness, light_inputs
from speller.simulation.subject import Subject
from stimuli.plans import Shown

_FRAME_HZ = 60.0


@dataclass
class _Gaze:
    start_s: float
    end_s: float
    shown: Shown
    key: int

    def inputs(self, stamps_s: Array) -> Array:
        hz, phase = self.shown.codes[self.key]
        frames_s = np.floor((stamps_s - self.shown.onset_s) * _FRAME_HZ) / _FRAME_HZ
        during = (stamps_s >= self.start_s) & (stamps_s < self.end_s)
        return light_inputs(np.sin(2 * np.pi * hz * frames_s + phase), self.shown.contrast) * during[:, None]


class Double(Subject):
    def __init__(self, likeness: Likeness, start_s: float, seed: int) -> None:
        super().__init__(likeness.channels, RATE_HZ, start_s)
        self._background = likeness.background
        self._seek = int(np.random.default_rng(seed).integers(len(likeness.background)))
        self._kernels = likeness.kernels[:, ::-1].reshape(-1, len(likeness.channels))
        self._inputs = np.zeros((likeness.kernels.shape[1], 2))
        self._flashes: list[tuple[float, float]] = []
        self._gazes: list[_Gaze] = []

    def _respond_to_flash(self, onset_s: float, gain: float) -> None:
        self._flashes.append((onset_s, gain))

    def _follow_flicker(self, from_s: float) -> None:
        for gaze in self._gazes:
            gaze.end_s = min(gaze.end_s, from_s)
        if (shown := self._gazed) and self.eyes.key is not None:
            self._gazes.append(_Gaze(from_s, shown.onset_s + shown.duration_s, shown, self.eyes.key))

    def _eeg(self, stamps_s: Array) -> Array:
        lags = len(self._inputs)
        inputs = np.vstack([self._inputs[1:], self._new_inputs(stamps_s)])
        self._inputs = inputs[-lags:]
        response = sliding_window_view(inputs, lags, axis=0).reshape(len(stamps_s), -1) @ self._kernels
        rows = self._seek + np.arange(self._made - len(stamps_s), self._made)
        return np.asarray(response + self._background.take(rows, axis=0, mode="wrap"))

    def _new_inputs(self, stamps_s: Array) -> Array:
        inputs = sum((gaze.inputs(stamps_s) for gaze in self._gazes), np.zeros((len(stamps_s), 2)))
        while self._flashes and self._flashes[0][0] <= stamps_s[-1]:
            onset_s, gain = self._flashes.pop(0)
            inputs[np.searchsorted(stamps_s, onset_s)] = 1, gain
        self._gazes = [gaze for gaze in self._gazes if gaze.end_s > stamps_s[-1]]
        return inputs
