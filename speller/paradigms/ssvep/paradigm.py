"""All of SSVEP that the rest of the program sees."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field
from scipy import signal

from speller.acquisition.quality import spectrum
from speller.decoding.model import Model
from speller.paradigms.interface import Curves, Paradigm, TableRow, clearest_channel
from speller.paradigms.ssvep import ranking
from speller.paradigms.ssvep.cca import CcaDecoder, FilterBankCcaDecoder
from speller.paradigms.ssvep.flicker_keyboard import FlickerKeyboard, FlickerSettings
from speller.paradigms.ssvep.flicker_responder import FlickerResponder
from speller.paradigms.ssvep.harmonic import HarmonicDecoder
from speller.paradigms.ssvep.spectrum import H1Decoder, H1H2Decoder
from speller.paradigms.ssvep.templates import TdcaDecoder, TrcaDecoder
from speller.paradigms.ssvep.tones import Tones
from speller.settings.schema import Settings, validated
from stimuli.flicker import Code, Flickering
from stimuli.layout import Layout

_OFFSETS_HZ = np.linspace(-3, 3, 61)


class _Sidecar(BaseModel):
    frequencies: list[Annotated[float, Field(ge=0, le=200)]] = []
    phases: list[Annotated[float, Field(allow_inf_nan=False)]] = []


class Ssvep(Paradigm):
    """The paradigm of steady-state visual evoked potentials."""

    name, title, preset = "ssvep", "SSVEP", "ssvep-screen"
    sections = {"flicker": FlickerSettings}
    decoders = {
        "default": HarmonicDecoder,
        "h1": H1Decoder,
        "h1+h2": H1H2Decoder,
        "cca": CcaDecoder,
        "fbcca": FilterBankCcaDecoder,
        "trca": TrcaDecoder,
        "tdca": TdcaDecoder,
    }
    stimuli, responder = Tones, FlickerResponder()
    events = ("flicker",)
    electrodes = "O1, Oz and O2"
    advice = "dim the room, sit closer, and screen the frequencies. If it stays poor, try another keyboard."
    usual_pause_s = 0.5
    curve_band = HarmonicDecoder.band

    def keyboard(self, settings: Settings, layout: Layout) -> FlickerKeyboard:
        return FlickerKeyboard(settings, layout)

    def from_table(self, rows: Sequence[TableRow], sidecar: Mapping[str, Any]) -> Tones:
        given, keys = validated(_Sidecar, sidecar, "The events' JSON file"), len(sidecar["keys"])
        if {len(given.frequencies), len(given.phases) or keys} != {keys}:
            raise ValueError(
                "in the events' JSON file, keys, frequencies and phases differ in length. Give one of each a key"
            )
        if rows[0].duration_s < 0.1:
            raise ValueError("the flicker lasts under 0.1 s. Give its duration in seconds")
        codes = tuple(map(Code, given.frequencies, given.phases or [0.0] * keys))
        return Tones((Flickering(rows[0].onset_s, rows[0].duration_s, codes),), keys, bool(given.phases))

    def to_table(self, stimuli: Tones, lasted_s: float) -> tuple[list[TableRow], dict[str, Any]]:
        sidecar = stimuli.marker(stimuli.shown[0], ()) | ({} if stimuli.locked else {"phases": None})
        return [TableRow(stimuli.onset_s, max(0.1, lasted_s))], sidecar

    def curves(self, model: Model) -> list[Curves]:
        """Return the power around each trial's own frequency, relative to that nearby, and the whole spectrum."""
        around = []
        for trial in model.trials:
            hz, power = signal.periodogram(np.nan_to_num(trial.eeg), trial.rate_hz, nfft=2**13, axis=0)
            near = power[np.searchsorted(hz[:-1], trial.frequencies[trial.target] + _OFFSETS_HZ)]
            around.append(near / np.maximum(near.mean(axis=0), 1e-300))
        at = clearest_channel(model.channels, power := np.mean(around, axis=0), "Oz")
        hz, density = spectrum(np.vstack([trial.eeg for trial in model.trials]), model.band.rate_hz, 2.0)
        band, where = (hz >= 3) & (hz <= 45), f"at {model.channels[at]}"
        return [
            Curves(
                f"Response to flicker, {where}",
                "Hz from the key's frequency",
                "Relative power",
                _OFFSETS_HZ,
                {"Power": power[:, at]},
            ),
            Curves(f"Spectrum, {where}", "Hz", "µV²/Hz", hz[band], {"Power": density[band, at] + 1e-12}, True),
        ]

    def accuracies(self, model: Model) -> dict[str, dict[str, float]]:
        """Return the accuracy on each subset of electrodes with Lim's H1+H2 decoder, which needs no calibration."""
        channels, found = model.channels, {}
        for subset in [*(ranking.subsets(channels) or [(name,) for name in channels[:8]]), channels]:
            right = [H1H2Decoder().scores(trial).argmax() == trial.target for trial in model.on(subset).trials]
            found[" ".join(subset) if len(subset) <= 3 else "all"] = float(np.mean(right))
        return {"Accuracy by electrodes (H1+H2)": found}
