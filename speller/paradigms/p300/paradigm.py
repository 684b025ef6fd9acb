"""All of P300 that the rest of the program sees."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from speller.decoding.model import Model
from speller.decoding.trial import EPOCH_S, Array, Band, Trial
from speller.loop.keyboard import Keyboard
from speller.paradigms.interface import Curves, Paradigm, StudyFigures, TableRow, clearest_channel
from speller.paradigms.p300.flash_keyboard import FlashKeyboard
from speller.paradigms.p300.flash_responder import FlashResponder
from speller.paradigms.p300.flash_settings import FlashSettings
from speller.paradigms.p300.flashes import Flashes
from speller.paradigms.p300.histogram import HistogramDecoder
from speller.paradigms.p300.overlap import OverlapDecoder
from speller.paradigms.p300.serial_keyboards import SpokenKeyboard, SpotKeyboard
from speller.paradigms.p300.swlda import SwldaDecoder
from speller.settings.schema import Settings
from stimuli.flashing import Flash, FlashPlan
from stimuli.layout import Layout

_PEAK_S = (0.2, 0.6)
_SERIAL: dict[str, type[Keyboard]] = {"rsvp": SpotKeyboard, "spoken": SpokenKeyboard}


class P300(Paradigm):
    """The paradigm of the response to rare, attended events: flashes on a grid, in one spot, or by ear."""

    name, title, preset = "p300", "P300", "p300-sub-block"
    gazeless = ("p300-rsvp", "p300-spoken")
    sections = {"flash": FlashSettings}
    decoders = {"default": OverlapDecoder, "swlda": SwldaDecoder, "histogram": HistogramDecoder}
    stimuli, responder = Flashes, FlashResponder()
    events, table_columns = ("flash",), ("keys",)
    electrodes = "Pz, PO7 and PO8"
    advice = "practise counting, rest, and calibrate again. If it stays poor, try another keyboard."
    usual_pause_s = 2.0
    curve_band = Band(0.3, 30.0, 200.0)

    def check(self, settings: Settings) -> None:
        if settings.decoding.stop == "t-test" or (settings.decoding.window_s or 1) < 1:
            raise ValueError(
                "flashes cannot be judged by the t-test, or in under 1 s. Change decoding.stop or .window_s"
            )

    def keyboard(self, settings: Settings, layout: Layout) -> Keyboard:
        return _SERIAL.get(settings.section("flash", FlashSettings).pattern, FlashKeyboard)(settings, layout)

    def from_table(self, rows: Sequence[TableRow], sidecar: Mapping[str, Any]) -> Flashes:
        return Flashes(tuple(Flash(*row) for row in rows), len(sidecar["keys"]))

    def to_table(self, stimuli: Flashes, lasted_s: float) -> tuple[list[TableRow], dict[str, Any]]:
        return [TableRow(flash.onset_s, flash.duration_s, flash.keys) for flash in stimuli.shown], {}

    def replayed(self, stimuli: Flashes) -> FlashPlan:
        groups = tuple(flash.keys for flash in stimuli.shown)
        return FlashPlan(groups, tuple(stimuli.onsets_s.tolist()), stimuli.shown[0].duration_s or 0.1)

    def curves(self, model: Model) -> list[Curves]:
        pieces = [trial.epochs(0.0, EPOCH_S) for trial in model.trials]
        attended = np.concatenate([trial.lit[: len(piece), trial.target] for trial, piece in zip(model.trials, pieces)])
        epochs = np.concatenate(pieces)
        target, other = (epochs[chosen].sum(axis=0) / max(1, chosen.sum()) for chosen in (attended, ~attended))
        at, times_s = (
            clearest_channel(model.channels, target - other, "Pz"),
            np.arange(len(target)) / model.band.rate_hz,
        )
        lines = {"Target": target[:, at], "Non-target": other[:, at]}
        return [Curves(f"Response to flashes, at {model.channels[at]}", "Seconds after a flash", "µV", times_s, lines)]

    def accuracy_axis(self, times_s: Array, longest: Trial) -> tuple[Array, str]:
        return np.searchsorted(longest.onsets_s, times_s).astype(float), "Flashes, at most"

    def study_figures(self, model: Model, errors: Sequence[tuple[Flashes, int, int]]) -> StudyFigures:
        (curves,) = self.curves(model)
        window = (curves.x > _PEAK_S[0]) & (curves.x < _PEAK_S[1])
        peaks = (float(line[window].max()) for line in curves.lines.values())
        near = sum(int(each.lit[each.lit[:, target], key].mean() >= 0.5) for each, target, key in errors)
        return StudyFigures(
            curves, dict(zip(("target_peak_uv", "non_target_peak_uv"), peaks)), (near, len(errors) - near)
        )

    def published_s(self, stimuli: Flashes, settings: Settings) -> float | None:
        """Return the time of stimulation alone, with no wait for the last response, if every flash is shown."""
        whole = settings.decoding.stop == "fixed" and not settings.decoding.window_s
        return len(stimuli.shown) * settings.section("flash", FlashSettings).period_s if whole else None

    def rounds(self, trial: Trial) -> int:
        return int(trial.lit.sum(axis=0).min())
