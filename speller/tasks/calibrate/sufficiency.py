"""Tells when a calibration has learned enough."""

from collections.abc import Callable, Sequence

import numpy as np

from speller.decoding.decoder import Decoder
from speller.decoding.trial import Trial

# A response is known about as well as the evidence that was seen of it, so one limit serves strong and weak alike.
# More makes the first minutes of spelling a little quicker; after those the decoder has learned the rest by itself.
_ENOUGH = 50.0
_MOST_EACH = 12.0  # so that several keys are seen, however clear each is
_LEAST_S = 18.0
_HURRIED = 0.4  # so far into a time limit, half the evidence will do: it tells how well a keyboard suits
_HOPELESS = (0.7, 1.0)  # so far into a time limit, less evidence than this ends it


class Sufficiency:
    """Adds up the log odds that each trial gave its key against all others, before it was learned from."""

    def __init__(self, decoder: Decoder, time_used: Callable[[], float] = lambda: 0.0) -> None:
        """Start with no evidence. `time_used` gives the share of a time limit gone after one more trial."""
        self._decoder, self._time_used, self._evidence = decoder, time_used, 0.0

    def reached(self, trials: Sequence[Trial]) -> bool:
        """Add the latest trial's evidence, and return whether to stop. Call it after each new trial.

        It says to stop once there is enough evidence, when time is up, or when most of the time has given almost none.
        """
        *earlier, latest = trials
        self._decoder.fit(earlier)
        blind = latest.until(latest.seconds)
        odds = np.nan_to_num(self._decoder.log_odds(self._decoder.scores(blind), blind))
        lead = odds[latest.target] - np.logaddexp.reduce([*np.delete(odds, latest.target or 0), 0.0])
        self._evidence += float(np.clip(lead, 0, _MOST_EACH))
        if (used := self._time_used()) >= 1 or (used > _HOPELESS[0] and self._evidence < _HOPELESS[1]):
            return True
        enough = _ENOUGH / 2 if used > _HURRIED else _ENOUGH
        return self._evidence >= enough and sum(trial.seconds for trial in trials) >= _LEAST_S
