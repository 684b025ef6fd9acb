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
    """One recorded selection: the stimuli that were shown, and the index of the target key if it is known."""

    stimuli: Stimuli
    target: int | None = None
    asked: Marker = field(default_factory=dict)  # in our own recordings, the `selection` marker
    decided: Marker = field(default_factory=dict)  # and the `decision` marker
    unlearned: tuple[int, ...] = ()  # earlier selections that were erased just before this one


@dataclass(frozen=True)
class Recording:
    """A file's EEG and events, with its keys and selections if it is of a speller run."""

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
        """Return a copy with these notes added."""
        return replace(self, notes=(*self.notes, *notes))

    def all_samples(self) -> np.ndarray:
        """Return all samples as one array, for the few uses that need them in memory. Refuse if they are too many."""
        if isinstance(self.samples, Spooled):
            raise SpellerError(
                f"{self.path} has over 67 million values, too many for this. Split it, or use less of it."
            )
        return self.samples

    @property
    def seconds(self) -> float:
        """The time that the EEG spans, gaps included."""
        return float(self.stamps_s[-1] - self.stamps_s[0]) + 1 / self.rate_hz if len(self.stamps_s) else 0.0

    @property
    def paradigm(self) -> Paradigm:
        """The paradigm that the first selection's stimuli belong to. A recording without selections is refused."""
        return BY_EVENT[self.require_selections()[0].stimuli.shown[0].event]

    @property
    def grid(self) -> Layout:
        """The keys as a plain grid, with the recorded number of columns or else a guessed one."""
        return Layout.grid(self.keys, self.columns or min(len(self.keys), round(1.4 * len(self.keys) ** 0.5)))

    @property
    def typed_text(self) -> str:
        """The text of the copies that were made; else the end of the text as the run left it."""
        copies = [marker["typed"] for _, marker in self.markers if marker["event"] == "copied"]
        return " ".join(copies) or str(self.marker("decision").get("text", ""))

    def first(self, seconds: float | None) -> "Recording":
        """Return the first so many seconds, with the selections that start within them; for None or 0, all of it."""
        if not seconds:
            return self
        kept = slice(int(np.searchsorted(self.stamps_s, self.stamps_s[0] + seconds)))
        selections = [each for each in self.selections if each.stimuli.onset_s < self.stamps_s[kept][-1]]
        return replace(self, stamps_s=self.stamps_s[kept], samples=self.samples[kept], selections=selections)

    def text_of(self, keys: Sequence[str | None]) -> str:
        """Return key names as one string: letters as they are, SPACE as a space, and longer names in brackets."""
        return "".join(key if len(key) == 1 else " " if key == "SPACE" else f"[{key}]" for key in keys if key)

    def marker(self, event: str) -> Marker:
        """Return the last marker of that kind, or an empty one."""
        return next((marker for _, marker in reversed(self.markers) if marker["event"] == event), {})

    def require_selections(self) -> Sequence[Selection]:
        """Return the selections, or refuse a recording that has none."""
        if not self.selections:
            raise SpellerError(
                f"{self.path} holds no speller selections. Use a speller recording, a BCI2000 P3Speller file, or "
                "an EEG file NAME_eeg.EXT with NAME_events.tsv and NAME_events.json beside it."
            )
        return self.selections
