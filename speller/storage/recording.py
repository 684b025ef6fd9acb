"""A recording in memory, whichever file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from speller.acquisition.channels import Montage
from speller.decoding.model import Model
from speller.decoding.trial import Array
from speller.loop.showing import Marker, Stimuli
from speller.paradigms.interface import Paradigm
from speller.paradigms.registry import BY_EVENT
from speller.storage.samples import Samples, Spooled
from stimuli.errors import SpellerError
from stimuli.layout import Layout


@dataclass(frozen=True)
class Selection:
    stimuli: Stimuli
    target: int | None = None
    asked: Marker = field(default_factory=dict)  # in our own recordings, the `selection` marker
    decided: Marker = field(default_factory=dict)  # and the `decision` marker
    unlearned: tuple[int, ...] = ()  # earlier selections that were erased just before this one


@dataclass(frozen=True)
class Recording:
    path: Path
    stamps_s: Array
    samples: Samples  # (samples, all channels), in the file's own unit
    rate_hz: float
    montage: Montage
    events: Sequence[tuple[float, str]] = ()
    keys: tuple[str, ...] = ()
    columns: int = 0  # of the key grid, where there is one
    selections: Sequence[Selection] = ()
    markers: Sequence[tuple[float, Marker]] = ()
    models: dict[str, Model] = field(default_factory=dict)  # `calibration` and `history`, as the run began
    notes: tuple[str, ...] = ()  # what was missing, mended or left out as it was read

    def noting(self, *notes: str) -> "Recording":
        return replace(self, notes=(*self.notes, *notes))

    def all_samples(self) -> np.ndarray:
        """For the few uses that need them in memory at once."""
        if isinstance(self.samples, Spooled):
            raise SpellerError(
                f"{self.path} has over 67 million values, too many for this. Split it, or use less of it."
            )
        return self.samples

    @property
    def seconds(self) -> float:
        return float(self.stamps_s[-1] - self.stamps_s[0]) + 1 / self.rate_hz if len(self.stamps_s) else 0.0

    @property
    def paradigm(self) -> Paradigm:
        return BY_EVENT[self.require_selections()[0].stimuli.shown[0].event]

    @property
    def grid(self) -> Layout:
        return Layout.grid(self.keys, self.columns or min(len(self.keys), round(1.4 * len(self.keys) ** 0.5)))

    @property
    def typed_text(self) -> str:
        """The copies that were made; else the end of the text as the run left it."""
        copies = [marker["typed"] for _, marker in self.markers if marker["event"] == "copied"]
        return " ".join(copies) or str(self.marker("decision").get("text", ""))

    def first(self, seconds: float | None) -> "Recording":
        """Its beginning, with the selections that start within it."""
        if not seconds:
            return self
        kept = slice(int(np.searchsorted(self.stamps_s, self.stamps_s[0] + seconds)))
        selections = [each for each in self.selections if each.stimuli.onset_s < self.stamps_s[kept][-1]]
        return replace(self, stamps_s=self.stamps_s[kept], samples=self.samples[kept], selections=selections)

    def text_of(self, keys: Sequence[str | None]) -> str:
        """Keys in a row: letters as they are, longer names in brackets."""
        return "".join(key if len(key) == 1 else " " if key == "SPACE" else f"[{key}]" for key in keys if key)

    def marker(self, event: str) -> Marker:
        """The last marker of that kind, or an empty one."""
        return next((marker for _, marker in reversed(self.markers) if marker["event"] == event), {})

    def require_selections(self) -> Sequence[Selection]:
        if not self.selections:
            raise SpellerError(
                f"{self.path} holds no speller selections. Use a speller recording, a BCI2000 P3Speller file, or "
                "an EEG file NAME_eeg.EXT with NAME_events.tsv and NAME_events.json beside it."
            )
        return self.selections
