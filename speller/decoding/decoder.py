"""What every decoder is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from speller.decoding.trial import Array, Band, Trial


class Decoder(ABC):
    """Turns a trial into evidence per key. A subclass gives `paradigm`, `band` and `scores`."""

    paradigm: ClassVar[str]  # as in the settings
    band: ClassVar[Band]
    step_s: ClassVar[float] = 0.1  # how often the evidence is brought up to date
    needs_calibration: ClassVar[bool] = False
    learns_phases: ClassVar[bool] = False  # whether, once calibrated, it can part keys of one frequency

    def fit(self, trials: Sequence[Trial]) -> None:  # noqa: B027
        """Learn from calibration trials, whose `target` is set."""

    def begin(self, history: Sequence[Trial]) -> None:  # noqa: B027
        """Note that a selection starts. `history` holds the earlier ones, with `target` set in the confident ones."""

    @abstractmethod
    def scores(self, trial: Trial) -> Array:
        """Return a score for each key, higher for a likelier one. It is called again and again as the trial grows."""

    def log_odds(self, scores: Array, trial: Trial) -> Array:
        """Return the log likelihood of each key against the person looking at none, as (keys,)."""
        return scores
