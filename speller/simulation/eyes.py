"""What reaches a simulated person of the light, given where they look. Figures are from real P300 recordings."""

import numpy as np

from stimuli.flash_orders import Group
from stimuli.layout import Layout

_NEIGHBOUR = 0.12  # of a full response, for a flash beside one's key
_REFRACTORY_DEPTH = 0.75
RECOVERY_S = 0.55


class Eyes:
    """The key that a simulated person looks at, and how far their response to its flashes has recovered."""

    def __init__(self, layout: Layout | None = None, recovery_s: float = RECOVERY_S) -> None:
        self.key: int | None = None
        self.attending = True  # a gaze that only passes over a key follows its flicker, but counts no flash
        self._beside = _side_by_side(layout) if layout else None
        self._recovery_s, self._own_s = recovery_s, -np.inf

    def gain(self, onset_s: float, lit: Group) -> float:
        """Return the share of a full response to one's own key that this flash evokes. Give the flashes in order."""
        if self.key is None or not self.attending:
            return 0.0
        if self.key not in lit:
            return _NEIGHBOUR * (self._beside is not None and bool(self._beside[self.key, list(lit)].any()))
        since_s, self._own_s = onset_s - self._own_s, onset_s
        return float(1 - _REFRACTORY_DEPTH * np.exp(-since_s / self._recovery_s))


def _side_by_side(layout: Layout) -> np.ndarray:
    """Return a (keys, keys) mask of neighbours, without those that only share a corner."""
    x, y = np.array([cell.centre for cell in layout.cells]).T
    return np.asarray(layout.neighbours & ((np.abs(x[:, None] - x) < 0.51) | (y[:, None] == y)))
