"""The earlier selections that a decoder learns from."""

from collections.abc import Sequence
from dataclasses import replace

from speller.decoding.model import in_unit_of
from speller.decoding.trial import Trial

_LABELLED_S = 360.0
_UNLABELLED_S = 90.0
_MOST_TRIALS = 150


class History:
    """Trials by selection number. Those of earlier days have negative numbers."""

    def __init__(self, earlier: Sequence[Trial]) -> None:
        self._trials = dict(enumerate(earlier, -len(earlier)))
        self.count = 0

    def since(self, number: float = -float("inf")) -> list[Trial]:
        """Return the trials from that number on, oldest first."""
        return [trial for own, trial in self._trials.items() if own >= number]

    def add(self, trial: Trial) -> None:
        """Add a trial, and drop the oldest. Labelled ones have their own allowance, so a rest cannot push them out."""
        self._trials[self.count] = trial
        self.count += 1
        room_s = {True: _LABELLED_S, False: _UNLABELLED_S}
        for number, past in reversed(list(self._trials.items())):
            labelled = past.target is not None
            if room_s[labelled] <= 0:
                del self._trials[number]
            room_s[labelled] -= max(past.seconds, _LABELLED_S / _MOST_TRIALS)

    def unlearn(self, number: int) -> None:
        """Take the label off the trial of that number."""
        if number in self._trials:
            self._trials[number] = replace(self._trials[number], target=None)

    def rescale(self, size: float) -> None:
        """Bring the trials into the unit of EEG of that typical size."""
        self._trials = dict(zip(self._trials, in_unit_of(size, self.since())))
