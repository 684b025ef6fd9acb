"""Live traces and their spectrum."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph
from PyQt6.QtWidgets import QWidget
from scipy import signal

from speller.acquisition.quality import spectrum
from speller.console.widgets import BLUE, column, plot
from speller.decoding.trial import Array

_SPACING_UV = 120.0
_MOST_TRACES, _MOST_POINTS = 32, 800


class Traces(QWidget):
    """A plot of stacked EEG traces, optionally above their median spectrum."""

    def __init__(self, with_spectrum: bool = True) -> None:
        super().__init__()
        self._traces, self._spectrum = plot(f"Seconds; traces are {_SPACING_UV:g} µV apart"), plot("Hz", "dB")
        self._lines = self._traces.plot(pen=pyqtgraph.mkPen(BLUE), connect="finite")
        self._power = self._spectrum.plot(pen=pyqtgraph.mkPen(BLUE, width=2))
        self._with_spectrum = with_spectrum
        layout = column((self._traces, 5), *[(self._spectrum, 2)] * with_spectrum)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def clear(self) -> None:
        """Remove the traces, their names and the spectrum."""
        self._lines.clear()
        self._power.clear()
        self._traces.getAxis("left").setTicks([[]])

    def draw(self, eeg_uv: Array, rate_hz: float, names: Sequence[str]) -> None:
        """Draw EEG of shape (samples, channels), in µV. At most 32 channels get a trace."""
        names, step = names[:_MOST_TRACES], 1 + len(eeg_uv) // _MOST_POINTS
        shown = signal.detrend(np.nan_to_num(eeg_uv[::step, : len(names)], posinf=0, neginf=0), axis=0)
        lanes = np.clip(shown / _SPACING_UV, -1, 1) - np.arange(len(names))
        lanes[-1] = np.nan  # lifts the pen between two traces
        times_s = (np.arange(len(lanes)) - len(lanes)) * step / rate_hz
        self._lines.setData(np.tile(times_s, len(names)), lanes.T.ravel(), connect="finite")
        self._traces.getAxis("left").setTicks([[(-lane, name) for lane, name in enumerate(names)]])
        self._traces.setYRange(-len(names), 1, padding=0)
        if self._with_spectrum:
            hz, power = spectrum(eeg_uv, rate_hz)
            self._power.setData(hz[1:71], 10 * np.log10(np.median(power[1:71], axis=1) + 1e-6))
