"""All of c-VEP that the rest of the program sees."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from speller.decoding.model import Model
from speller.paradigms.cvep.blinking import Blinking, Blinks, Slip
from speller.paradigms.cvep.code_keyboard import CodeKeyboard, CodeSettings
from speller.paradigms.cvep.code_responder import CodeResponder
from speller.paradigms.cvep.convolution import LAGS, RATE_HZ, ConvolutionDecoder, lagged_edges
from speller.paradigms.interface import Curves, Paradigm, TableRow, clearest_channel
from speller.settings.schema import Settings, validated
from stimuli.layout import Layout

_CURVE_RIDGE = 10.0


class _Sidecar(BaseModel):
    frame_hz: float = Field(ge=1, le=1000)
    codes: list[Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=2)]]


class Cvep(Paradigm):
    """The paradigm of code-modulated visual evoked potentials."""

    name, title, preset = "cvep", "c-VEP", "cvep-screen"
    sections = {"code": CodeSettings}
    decoders = {"default": ConvolutionDecoder}
    stimuli, responder = Blinks, CodeResponder()
    events = (Blinking.event, Slip.event)
    electrodes = "O1, Oz and O2"
    advice = "dim the room, sit closer, and raise the contrast. If it stays poor, try another keyboard."
    usual_pause_s = 0.5
    curve_band = ConvolutionDecoder.band

    def keyboard(self, settings: Settings, layout: Layout) -> CodeKeyboard:
        return CodeKeyboard(settings, layout)

    def from_table(self, rows: Sequence[TableRow], sidecar: Mapping[str, Any]) -> Blinks:
        """Return a selection with the sidecar's codes. Greys count as light or dark, whichever they are nearer."""
        given, keys = validated(_Sidecar, sidecar, "The events' JSON file"), len(sidecar["keys"])
        if len(given.codes) != keys or len(set(map(len, given.codes))) > 1:
            raise ValueError("the events' JSON file needs a code for every key, all of one length. Mend it")
        if rows[0].duration_s < 0.1:
            raise ValueError("the code lasts under 0.1 s. Give its duration in seconds")
        middle = (np.min(given.codes) + np.max(given.codes)) / 2
        codes = tuple("".join("01"[bool(level > middle)] for level in code) for code in given.codes)
        return Blinks((Blinking(rows[0].onset_s, rows[0].duration_s, codes, given.frame_hz),), keys)

    def to_table(self, stimuli: Blinks, lasted_s: float) -> tuple[list[TableRow], dict[str, Any]]:
        start = stimuli.start
        sidecar = {"frame_hz": start.frame_hz / start.frames_a_bit, "codes": start.bits.T.astype(int).tolist()}
        return [TableRow(stimuli.onset_s, max(0.1, lasted_s))], sidecar

    def curves(self, model: Model) -> list[Curves]:
        """Return the responses to light on and to light off, fitted by least squares since they overlap."""
        keys = [slice(trial.target, (trial.target or 0) + 1) for trial in model.trials]
        design = np.vstack([lagged_edges(trial, 0, key)[0] for trial, key in zip(model.trials, keys)])
        eeg = np.nan_to_num(np.vstack([trial.eeg for trial in model.trials]))
        fitted = np.linalg.solve(design.T @ design + _CURVE_RIDGE * np.eye(design.shape[1]), design.T @ eeg)
        at = clearest_channel(model.channels, fitted, "Oz")
        lines = dict(zip(("Light on", "Light off"), fitted[:, at].reshape(2, -1)[:, ::-1]))
        return [
            Curves(
                f"Response to the code, at {model.channels[at]}", "Seconds after a change", "µV", LAGS / RATE_HZ, lines
            )
        ]
