"""How long this person takes to find a key, learned from the keys that they type."""

import numpy as np

_LIMITS_S = (0.3, 10.0)
_GAIN = 0.15  # how far one key moves the pace, once that is known
_GUESS_WORTH = 2  # keys: what a guess at the pace counts for
_OUTLIER = 1.1  # in logarithms: a search that is so much longer is more likely a stop to think
_OUTLIER_STEP = 0.15  # and counts only as one that is so much longer
_AFTER_HASTE = 1.3  # how much slower they are taken to be once a suggestion is erased, which they may only have read
_PAUSED_SHARE = 0.6  # of the usual search: an earlier start only flashes at somebody who is still reading


class Pace:
    """A person's pace. `usual_s` is the median time from a keyboard coming up to the gaze reaching its key."""

    def __init__(self, guessed_s: float, known_s: float | None = None) -> None:
        self.usual_s = known_s or guessed_s
        self._keys = np.inf if known_s else _GUESS_WORTH

    @property
    def pause_s(self) -> float:
        """How long the stimuli should wait after a keyboard comes up."""
        return _PAUSED_SHARE * self.usual_s

    def note(self, search_s: float | None) -> None:
        """Learn from the search for a key that was typed, if its length is known."""
        if search_s:
            self._keys += 1
            off = np.log(search_s / self.usual_s)
            step = _OUTLIER_STEP if off > _OUTLIER else max(off, -_OUTLIER)
            self.usual_s = float(np.clip(self.usual_s * np.exp(max(_GAIN, 1 / self._keys) * step), *_LIMITS_S))

    def note_haste(self) -> None:
        """Note that a suggestion was erased at once."""
        self.usual_s = min(_AFTER_HASTE * self.usual_s, _LIMITS_S[1])
