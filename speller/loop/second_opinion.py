"""A decoder that starts afresh, for when what was learned no longer fits: the cap has moved, or the person changed."""

import numpy as np

from speller.decoding.decoder import Decoder
from speller.decoding.trial import Array, Trial
from speller.loop.history import History

_FIRST_LEAD = -4.0  # log odds for it against the usual decoder; higher rescues sooner, and slows the usual one
_DISMISSED = -9.0
# Untaught, it can take a burst of one rhythm for a response. So it types nothing by itself until a whole try has put
# it in the lead.
_MOST_UNPROVEN = 8.0
_MOST_LEAD = 5.0  # so that the usual decoder can come back once it has learned the new ways


class SecondOpinion:
    """It learns only from the selections since `first`. The two decoders count by how well each has foretold them."""

    def __init__(self, decoder: Decoder, first: int) -> None:
        self._decoder, self._first, self._lead = decoder, first, _FIRST_LEAD

    def begin(self, history: History) -> None:
        self._decoder.begin(history.since(self._first))

    def blend(self, usual: Array, trial: Trial) -> Array:
        own = np.nan_to_num(self._decoder.log_odds(self._decoder.scores(trial), trial))
        self._odds = own, usual
        own = np.minimum(own, _MOST_UNPROVEN) if self._lead < 0 else own
        return np.asarray(np.logaddexp(own + self._lead, usual) - np.logaddexp(self._lead, 0))

    def judge(self, prior: Array, rest: float) -> bool:
        """After a selection. Returns whether it is still worth hearing."""
        with np.errstate(divide="ignore"):
            own, usual = (
                np.logaddexp.reduce([*odds + np.log(prior * (1 - rest)), np.log(rest)]) for odds in self._odds
            )
        self._lead = min(_MOST_LEAD, self._lead + own - usual)
        return self._lead > _DISMISSED
