"""The one loop. Live runs, replay, simulation and evaluation all decide through it.

It works on a fixed grid of times after each selection's first stimulus, so its decisions depend on the EEG and
the events alone, and not on when or in what pieces they arrived.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from speller.acquisition.buffer import EegBuffer
from speller.decoding.decoder import Decoder
from speller.decoding.gaze import Gaze, Search
from speller.decoding.likelihood import LikelihoodDecoder, learnable
from speller.decoding.model import in_unit_of, typical_size
from speller.decoding.stopping import FixedWindow, Posterior, StoppingRule, TTestWindow, posterior
from speller.decoding.trial import Array, Hunch, Trial
from speller.loop.history import History
from speller.loop.second_opinion import SecondOpinion
from speller.loop.showing import Stimuli
from speller.settings.schema import Decoding

_BEFORE_S = (1.0, 30.0)
_LEARN_CONFIDENCE = 0.9
_MISSES_TO_DOUBT = 2  # undecided selections in a row, after which a second opinion is heard
_NO_PROGRESS = 0.05
_HUNCH_REST = 0.5
_TAUGHT = 3  # keys


@dataclass(frozen=True)
class Decision:
    key: int | None  # None: nothing is typed
    best: int
    confidence: float
    seconds: float  # from the first stimulus to the last sample used
    log_odds: Array = field(compare=False, repr=False)
    probabilities: Array = field(compare=False, repr=False)  # what they leave of 1 is the chance of no key
    search_s: float | None = None  # how long the person took to find the key, where that was followed


def stopping_rule(decoding: Decoding) -> StoppingRule:
    if decoding.stop == "t-test":
        return TTestWindow(decoding.window_s or TTestWindow.limit_s)
    limit_s = decoding.window_s or np.inf
    return FixedWindow(limit_s) if decoding.stop == "fixed" else Posterior(decoding.confidence, limit_s)


def cut_trial(buffer: EegBuffer, stimuli: Stimuli, seconds: float, since_s: float, target: int | None = None) -> Trial:
    """The first `seconds` of a selection, with the EEG between `since_s` and its onset."""
    rate_hz = buffer.band.rate_hz
    lead = round(float(np.clip(stimuli.onset_s - since_s, *_BEFORE_S)) * rate_hz)
    eeg = buffer.at(stimuli.onset_s + np.arange(-lead, round(seconds * rate_hz)) / rate_hz)
    return replace(stimuli.trial(eeg[lead:], eeg[:lead], rate_hz).until(seconds), target=target)


class Selector:
    def __init__(
        self,
        decoder: Decoder,
        decoding: Decoding,
        buffer: EegBuffer,
        calibration: Sequence[Trial] = (),
        history: Sequence[Trial] = (),
    ) -> None:
        self.decoder, self.decoding, self.buffer = decoder, decoding, buffer
        self.calibration: Sequence[Trial] = [t for t in calibration if t.target is not None and t.target >= 0]
        self._history = History(history)
        self._rule = stopping_rule(decoding)
        self._step = max(1, round(decoder.step_s * buffer.band.rate_hz))
        self._unit_checked = False
        self._since_s = -np.inf
        self.misses = 0  # undecided selections in a row
        self.rested = 0.0  # the expected number of selections in which no key was looked at
        self._second: SecondOpinion | None = None
        if self.calibration:
            decoder.fit(self.calibration)

    @property
    def history(self) -> list[Trial]:
        return self._history.since()

    @property
    def taught(self) -> bool:
        return len(self.calibration) + sum(trial.target is not None for trial in self.history) >= _TAUGHT

    @property
    def number(self) -> int:
        """Of the coming selection."""
        return self._history.count

    @property
    def seconds(self) -> float:
        """How much of the running selection has been judged."""
        return self._samples / self.buffer.band.rate_hz

    @property
    def follows_gaze(self) -> bool:
        """It takes true likelihoods, step by step, to tell when the gaze arrived."""
        exact = isinstance(self.decoder, LikelihoodDecoder)
        return exact and self.decoding.follow_pace and self.decoding.stop == "posterior"

    @property
    def progress(self) -> float:
        """From 0 to 1: how far the best key's log odds have come towards the confidence that types it."""
        now, start, goal = special.logit([self.probabilities.max(), _NO_PROGRESS, self.decoding.confidence])
        return float(np.clip((now - start) / (goal - start), 0, 1))

    def begin(self, prior: Array, rest: float = 0.0, forced: bool = False, search: Search | None = None) -> None:
        """`rest` is the prior that no key is looked at. A forced selection gives its best key even in doubt.

        Without `search`, the gaze is taken to be in place from the first stimulus.
        """
        self._prior, self._rest, self._forced = prior, rest, forced
        self._trial: Trial | None = None
        self._scores: list[Array] = []
        self._samples = 0
        self._gaze = None
        if search and self.follows_gaze and isinstance(self.decoder, LikelihoodDecoder):
            self._gaze = Gaze(prior, rest, search, self.decoder.latency_s)
        self.probabilities = prior * (1 - rest)
        self.decoder.begin(self.history)
        if self._second:
            self._second.begin(self._history)

    def needs_s(self, stimuli: Stimuli, complete: bool) -> float:
        """The time up to which EEG and events must be in before the next step."""
        return stimuli.onset_s + (self._next(stimuli, complete)[0] - 1) / self.buffer.band.rate_hz

    def step(self, stimuli: Stimuli, complete: bool) -> Decision | None:
        """Bring the evidence up to `needs_s`. `complete` says that no more flashes will come."""
        self._samples, final = self._next(stimuli, complete)
        trial = self._trial = self._grown(stimuli)
        self._check_unit(trial)
        self._scores.append(self.decoder.scores(trial))
        log_odds = np.nan_to_num(self.decoder.log_odds(self._scores[-1], trial))
        log_odds = self._second.blend(log_odds, trial) if self._second else log_odds
        if self._gaze:
            self.probabilities = self._gaze.update(log_odds, trial.seconds)
        else:
            self.probabilities = posterior(log_odds, self._prior, self._rest)
        met = self._rule.is_met(self._scores, self.probabilities)
        if not (met or final):
            return None
        return self._decide(stimuli, trial, log_odds, met or self._forced)

    def unlearn(self, number: int) -> None:
        """That selection's key was erased, so it may have been wrong."""
        self._history.unlearn(number)

    def _next(self, stimuli: Stimuli, complete: bool) -> tuple[int, bool]:
        """The next step's length in samples, and whether it is the last."""
        end_s = min(self._rule.limit_s, stimuli.length_s if complete or not stimuli.open_ended else np.inf)
        rate_hz = self.buffer.band.rate_hz
        wanted = max(self._samples + self._step, min(self._rule.earliest_s, 1e6) * rate_hz)
        return round(min(wanted, end_s * rate_hz)), bool(np.isfinite(end_s) and round(wanted) >= round(end_s * rate_hz))

    def _grown(self, stimuli: Stimuli) -> Trial:
        rate_hz = self.buffer.band.rate_hz
        if self._trial is None:
            return cut_trial(self.buffer, stimuli, self._samples / rate_hz, self._since_s)
        new = self.buffer.at(stimuli.onset_s + np.arange(len(self._trial.eeg), self._samples) / rate_hz)
        trial = stimuli.trial(np.concatenate([self._trial.eeg, new]), self._trial.before, rate_hz)
        shown = np.searchsorted(trial.onsets_s, (self._samples - 1) / rate_hz)
        return replace(trial, onsets_s=trial.onsets_s[:shown], lit=trial.lit[:shown])

    def _check_unit(self, trial: Trial) -> None:
        """Once: an amplifier that sent microvolts at calibration may send volts today."""
        if self._unit_checked or np.isnan(size := typical_size(trial.eeg)):
            return
        self._unit_checked = True
        self._history.rescale(size)
        if (rescaled := in_unit_of(size, self.calibration)) is not self.calibration:
            self.calibration = rescaled
            self.decoder.fit(rescaled)
        self.decoder.begin(self.history)

    def _decide(self, stimuli: Stimuli, trial: Trial, log_odds: Array, accept: bool) -> Decision:
        best = int((self.probabilities if self._gaze else posterior(log_odds, self._prior)).argmax())
        confidence = float(self.probabilities[best])
        sure = accept or confidence >= self.decoding.confidence
        arrival = self._gaze.arrival(best) if self._gaze and sure else None
        self._remember(_from(trial, arrival.into_trial_s) if arrival else trial, log_odds, best, sure)
        self._reconsider(sure)
        self.rested += 1 - float(self.probabilities.sum())
        self._since_s = stimuli.onset_s + trial.seconds
        used_s = self.buffer.sample_time_s(self._since_s - 1 / trial.rate_hz) - stimuli.onset_s
        search_s = arrival.search_s if arrival else None
        return Decision(best if sure else None, best, confidence, used_s, log_odds, self.probabilities, search_s)

    def _remember(self, trial: Trial, log_odds: Array, best: int, sure: bool) -> None:
        if self.decoding.adapt and sure and self.probabilities[best] >= _LEARN_CONFIDENCE:
            trial = replace(trial, target=best)
        elif self.decoding.adapt:
            chances = posterior(log_odds, self._prior, min(self._rest, _HUNCH_REST))
            trial = Hunch.of(trial, int(chances.argmax()), float(chances.max()))
        self._history.add(trial)

    def _reconsider(self, sure: bool) -> None:
        """Selections that keep failing may mean that what was learned has stopped being true."""
        self.misses = 0 if sure else self.misses + 1
        if self._second and not self._second.judge(self._prior, self._rest):
            self._second = None
        may_restart = (
            self.decoding.adapt and self.decoding.second_opinion and isinstance(self.decoder, LikelihoodDecoder)
        )
        if may_restart and self.misses == _MISSES_TO_DOUBT and learnable([*self.calibration, *self.history]):
            self._second = SecondOpinion(type(self.decoder)(), self.number - self.misses)


def _from(trial: Trial, seconds: float) -> Trial:
    """What came before the gaze arrived teaches nothing of its key, and so counts as missing."""
    eeg = trial.eeg.copy()
    eeg[: round(seconds * trial.rate_hz)] = np.nan
    return replace(trial, eeg=eeg)
