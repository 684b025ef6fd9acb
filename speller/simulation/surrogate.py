"""A real person's surrogate: their own background EEG, looped, plus their own responses to what is shown."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from speller.decoding.trial import Array
from speller.simulation.subject_model import Inputs, SubjectModel


class Surrogate(Inputs):
    """A simulated person who is driven by a subject model. `seed` picks where their background EEG starts."""

    def __init__(self, subject_model: SubjectModel, start_s: float, seed: int) -> None:
        super().__init__(subject_model.channels, start_s)
        self._background = subject_model.background
        self._seek = int(np.random.default_rng(seed).integers(len(subject_model.background)))
        self._kernels = subject_model.kernels[:, ::-1].reshape(-1, len(subject_model.channels))
        self._inputs = np.zeros((subject_model.kernels.shape[1], 2))

    def _eeg(self, stamps_s: Array) -> Array:
        lags = len(self._inputs)
        inputs = np.vstack([self._inputs[1:], super()._eeg(stamps_s)])
        self._inputs = inputs[-lags:]
        response = sliding_window_view(inputs, lags, axis=0).reshape(len(stamps_s), -1) @ self._kernels
        rows = self._seek + np.arange(self._made - len(stamps_s), self._made)
        return np.asarray(response + self._background.take(rows, axis=0, mode="wrap"))
