"""What a language model says of the next word, and the contract for asking it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

MARKS = ".,?!"
ENDINGS = ("'s", "'m", "'re", "'ll", "'ve", "'d")  # of English contractions, which are tokens of their own
_REMEMBERED = 100


class Forecast(NamedTuple):
    """What a language model expects after a context: a word, or the end of the sentence."""

    words: np.ndarray  # a chance for each of the lexicon's common words
    stop: float  # that the sentence ends here
    marks: Mapping[str, float]  # the chance of each punctuation mark that can be suggested
    endings: Mapping[str, float] = {}  # likewise, that the last word goes on with each of ENDINGS
    capitals: frozenset[str] = frozenset()  # the likely words that it expects with a capital, as keystrokes


class Forecaster(ABC):
    """A source of forecasts, which remembers the latest ones. A context is all text before a word."""

    def __init__(self) -> None:
        self.notice = ""  # why it has stopped
        self._known: dict[str, Forecast] = {}

    def get(self, contexts: Sequence[str], patience_s: float) -> list[Forecast | None]:
        """Return a forecast for each context, or None for one that is not ready within `patience_s`."""
        if new := [context for context in contexts if context not in self._known]:
            self._work_out(new, patience_s)
        return [self._known.get(context) for context in contexts]

    def ahead(self, contexts: Sequence[str]) -> None:  # noqa: B027
        """Announce contexts that may soon be asked for, so that work on them can start."""

    def await_start(self, patience_s: float) -> None:  # noqa: B027
        """Wait until the model is loaded, for at most `patience_s`."""

    def close(self) -> None:  # noqa: B027
        """Release the model's memory."""

    @abstractmethod
    def _work_out(self, contexts: Sequence[str], patience_s: float) -> None: ...

    def _remember(self, contexts: Sequence[str], forecasts: Sequence[Forecast]) -> None:
        self._known = dict([*self._known.items(), *zip(contexts, forecasts)][-_REMEMBERED:])


class Immediate(Forecaster):
    """A forecaster that works in this process and is never late, for simulated time.

    `on_work` is told of each pass that was not foreseen.
    """

    def __init__(
        self, forecasts: Callable[[Sequence[str]], list[Forecast]], on_work: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__()
        self._forecasts, self._on_work = forecasts, on_work
        self._foreseen: Sequence[str] = ()

    def ahead(self, contexts: Sequence[str]) -> None:
        """Note which contexts were foreseen, without working them out yet."""
        self._foreseen = [*self._foreseen, *contexts][-_REMEMBERED:]

    def _work_out(self, contexts: Sequence[str], patience_s: float) -> None:
        self._remember(contexts, self._forecasts(contexts))
        if set(contexts) - set(self._foreseen):
            self._on_work()
