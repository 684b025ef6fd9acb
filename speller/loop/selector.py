"""The one loop. Live runs, replay, simulation and evaluation all decide through it.

It works on a fixed grid of times after each selection's first stimulus, so its decisions depend on the EEG and
the events alone, and not on when or in what pieces they arrived. Nothing is learned until a decision is committed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from speller.acquisition.buffer import EegBuffer
from speller.decoding.decoder import Decoder
from speller.decoding.intent import Belief, IntentFilter, Look, Terms
from speller.decoding.likelihood import LikelihoodDecoder, learnable
from speller.decoding.model import in_unit_of, typical_size
from speller.decoding.stopping import FixedWindow, Posterior, StoppingRule, TTestWindow, posterior
from speller.decoding.trial import Array, SoftLabelledTrial, Trial
from speller.loop.history import History
from speller.loop.hypotheses import Hypotheses, Reading
from speller.loop.showing import Stimuli
from speller.settings.schema import Decoding

_LEARNED_FROM = 0.9  # the least confidence at which a typed key counts as a label
_MISSES_TO_DOUBT = 2  # tries in a row that gave nothing, after which the decoder is put in question
_NO_PROGRESS = 0.05  # the confidence at which the meter under the keys starts
_TAUGHT_KEYS = 3  # labelled trials after which a decoder knows the person's response
_MOST_SOFT_REST = 0.5
_BEYOND_A_LOOK = 2.0  # log odds that the EEG must give a key that the eyes are on, so that a look alone never types

Looks = Callable[[float, float], Look | None]  # from the first stimulus's time and the seconds since: what is new


@dataclass(frozen=True)
class Decision:
    """How a try ended."""

    key: int | None  # None: nothing is typed
    best: int
    confidence: float
    seconds: float  # from the first stimulus to the last sample used
    log_odds: Array = field(compare=False, repr=False)
    probabilities: Array = field(compare=False, repr=False)  # what they leave of 1 is the chance of no key
    search_s: float | None = None  # how long the person took to find the key, where that was followed


def stopping_rule(decoding: Decoding) -> StoppingRule:
    """Return the rule that the settings name."""
    if decoding.stop == "t-test":
        return TTestWindow(decoding.window_s or TTestWindow.limit_s)
    limit_s = decoding.window_s or np.inf
    return FixedWindow(limit_s) if decoding.stop == "fixed" else Posterior(decoding.confidence, limit_s)


class Selector:
    """Runs one try after another: `begin`, then `step` until there is a decision, then `commit` if it stands."""

    def __init__(
        self,
        decoder: Decoder,
        decoding: Decoding,
        buffer: EegBuffer,
        calibration: Sequence[Trial] = (),
        history: Sequence[Trial] = (),
    ) -> None:
        self.decoder, self.decoding, self.buffer = decoder, decoding, buffer
        self._calibration: Sequence[Trial] = learnable(calibration)
        self._history, self._belief, self._hypotheses = History(history), Belief(), Hypotheses()
        self._rule = stopping_rule(decoding)
        self._step = max(1, round(decoder.step_s * buffer.band.rate_hz))
        self._unit_checked, self._since_s, self._misses = False, -np.inf, 0
        if self._calibration:
            decoder.fit(self._calibration)

    @property
    def history(self) -> list[Trial]:
        """The earlier trials that the decoder learns from."""
        return self._history.since()

    @property
    def taught(self) -> bool:
        """Whether the decoder knows the person's response."""
        return len(self._calibration) + len(learnable(self.history)) >= _TAUGHT_KEYS

    @property
    def has_labels(self) -> bool:
        """Whether the person has calibrated, or typed a key that the decoder learns from."""
        return bool(learnable(self._memory))

    @property
    def number(self) -> int:
        """The number of the coming try, from 0."""
        return self._history.count

    @property
    def misses(self) -> int:
        """How many tries in a row have given nothing."""
        return self._misses

    @property
    def seconds(self) -> float:
        """How much of the running try has been judged."""
        return self._samples / self.buffer.band.rate_hz

    @property
    def probabilities(self) -> Array:
        """The chance that the person is choosing each key."""
        return self._filter.probabilities

    @property
    def follows_gaze(self) -> bool:
        """Whether the filter follows the gaze within a try, which takes true likelihoods, step by step."""
        exact = isinstance(self.decoder, LikelihoodDecoder)
        return exact and self.decoding.follow_pace and self.decoding.stop == "posterior"

    @property
    def progress(self) -> float:
        """How far the best key has come towards the confidence that types it, from 0 to 1."""
        now, start, goal = special.logit([min(self.probabilities.max(), 1), _NO_PROGRESS, self.decoding.confidence])
        return float(np.clip((now - start) / (goal - start), 0, 1))

    def begin(self, terms: Terms, forced: bool = False, looks: Looks | None = None) -> None:
        """Start a try. A forced one gives its best key even in doubt. `looks` is the eye tracker, if there is one."""
        self._terms, self._forced, self._looks, self._samples = terms, forced, looks, 0
        self._has_looked, self._lowest = False, np.zeros(len(terms.prior))
        self._scores: list[Array] = []
        if terms.search and self.number == 0:
            self._doubt_delay()
        hypotheses = self._hypotheses.ranked
        self._readings = [
            Reading(hypothesis, None, self.buffer, self._since_s, len(terms.prior)) for hypothesis in hypotheses
        ]
        self._filter = IntentFilter(self._belief, terms, np.array(list(hypotheses.values())), self.follows_gaze)
        self.decoder.begin(self.history)

    def needs_s(self, stimuli: Stimuli, complete: bool) -> float:
        """Return the time up to which EEG and events must be in before the next step."""
        return stimuli.onset_s + (self._next(stimuli, complete)[0] - 1) / self.buffer.band.rate_hz

    def step(self, stimuli: Stimuli, complete: bool) -> Decision | None:
        """Bring the evidence up to `needs_s`. `complete` says that no more flashes will come."""
        self._samples, final = self._next(stimuli, complete)
        latency_s = self.decoder.latency_s if isinstance(self.decoder, LikelihoodDecoder) else 0.0
        self._filter.advance(self.seconds - latency_s)
        usual, *rivals = self._readings
        self._read(stimuli, [usual, *(each for each in rivals if each.is_due(self._samples))])
        self._scores.append(usual.scores)
        if self._looks and (look := self._looks(stimuli.onset_s, self.seconds)):
            self._filter.see(look)
            self._has_looked = True
            if look.dwelt is not None:
                return self._decide(stimuli, look.dwelt)
        if rivals and (final or self._rule.is_met(self._scores, self.probabilities)):
            self._read(stimuli, [each for each in rivals if each.samples < self._samples])  # all have their say
        met = self._rule.is_met(self._scores, self.probabilities)
        sure = met or (final and self.probabilities.max() >= self.decoding.confidence)
        accept = (sure and self._is_borne_out()) or (final and self._forced)
        return self._decide(stimuli, self._best if accept else None) if accept or final else None

    def commit(self, decision: Decision, remember: bool = True) -> None:
        """Learn from a decision that stands. Without this call, its try leaves no trace.

        The EEG of a password is not to be remembered, and then its try has no number.
        """
        self._hypotheses.update([each.hypothesis for each in self._readings], self._filter.weights)
        if remember:
            self._history.add(self._labelled(decision))
        self._belief, self._since_s = self._filter.belief_after(decision.key), self._ended_s
        self._misses = self._misses + 1 if decision.key is None else 0
        adapts = self.decoding.adapt and self.decoding.second_opinion and isinstance(self.decoder, LikelihoodDecoder)
        if self._misses == _MISSES_TO_DOUBT and remember and adapts and self.has_labels:
            self._hypotheses.doubt_learning(self.number - self._misses)
            if self._terms.search:
                self._doubt_delay()

    def unlearn(self, number: int) -> None:
        """Note that the key of that try was erased, and so may have been wrong."""
        self._history.unlearn(number)
        self._belief = self._belief.after_erasure()

    def _doubt_delay(self) -> None:
        decoder, wanted = self.decoder, self.follows_gaze and self.decoding.second_opinion
        if isinstance(decoder, LikelihoodDecoder) and wanted and decoder.can_be_forked(self._memory):
            self._hypotheses.doubt_delay(decoder)

    @property
    def _memory(self) -> list[Trial]:
        return [*self._calibration, *self.history]

    def _next(self, stimuli: Stimuli, complete: bool) -> tuple[int, bool]:
        """Return the try's length in samples after the next step, and whether that step is the last."""
        end_s = min(self._rule.limit_s, stimuli.length_s if complete or not stimuli.open_ended else np.inf)
        rate_hz = self.buffer.band.rate_hz
        wanted = max(self._samples + self._step, min(self._rule.earliest_s, 1e6) * rate_hz)
        return round(min(wanted, end_s * rate_hz)), bool(np.isfinite(end_s) and round(wanted) >= round(end_s * rate_hz))

    def _read(self, stimuli: Stimuli, readings: Sequence[Reading]) -> None:
        for reading in readings:
            if trial := reading.grow(stimuli, self._samples):
                self._check_unit(trial)
                reading.decoder = reading.decoder or self._decoder_for(reading)
                reading.weigh()
        self._filter.observe(np.array([each.log_odds for each in self._readings]))
        if self._looks:
            self._lowest = np.minimum(self._lowest, self._leader.log_odds)

    def _is_borne_out(self) -> bool:
        """Return whether the best key rests on more than a look, or than what an untaught decoder can find in rest."""
        decoder, chances = self.decoder, [min(self.probabilities.max(), 1), self.decoding.confidence]
        if isinstance(decoder, LikelihoodDecoder) and decoder.first_key_doubt and self._is_first_key:
            found, wanted = special.logit(chances)
            if found < wanted + decoder.first_key_doubt:
                return False
        return not self._has_looked or bool((self._leader.log_odds - self._lowest)[self._best] >= _BEYOND_A_LOOK)

    @property
    def _is_first_key(self) -> bool:
        """Whether somebody is spelling freely who has neither calibrated nor typed, and so may only be resting."""
        return self.follows_gaze and bool(self._terms.search) and not (self._terms.cued or self.has_labels)

    @property
    def _best(self) -> int:
        probabilities = self.probabilities
        chances = probabilities if probabilities.any() else posterior(self._leader.log_odds, self._terms.prior)
        return int(chances.argmax())

    def _decoder_for(self, reading: Reading) -> Decoder | None:
        """Return a hypothesis's decoder. Another delay shares the usual decoder's fit, and has none until that does."""
        if reading.hypothesis.first is not None:
            (afresh := type(self.decoder)()).begin(self._history.since(reading.hypothesis.first))
            return afresh
        if reading is self._readings[0]:
            return self.decoder
        return self.decoder.fork() if isinstance(self.decoder, LikelihoodDecoder) else None

    def _check_unit(self, trial: Trial) -> None:
        """Bring what was learned into today's unit, once. An amplifier that sent microvolts may now send volts."""
        if self._unit_checked or np.isnan(size := typical_size(trial.eeg)):
            return
        self._unit_checked = True
        self._history.rescale(size)
        if (rescaled := in_unit_of(size, self._calibration)) is not self._calibration:
            self._calibration = rescaled
            self.decoder.fit(rescaled)
        self.decoder.begin(self.history)

    def _decide(self, stimuli: Stimuli, key: int | None) -> Decision:
        probabilities, log_odds, best = self.probabilities, self._leader.log_odds, self._best if key is None else key
        confidence = min(1.0, float(probabilities[best]))
        self._ended_s = stimuli.onset_s + self.seconds
        used_s = self.buffer.sample_time_s(self._ended_s - 1 / self.buffer.band.rate_hz) - stimuli.onset_s
        search_s = None if key is None else self._filter.found_s(key)
        return Decision(key, best, confidence, used_s, log_odds, probabilities, search_s)

    @property
    def _leader(self) -> Reading:
        """The reading of the likeliest hypothesis that has read anything."""
        weights = self._filter.weights * [each.trial is not None for each in self._readings]
        return self._readings[int(weights.argmax())]

    def _labelled(self, decision: Decision) -> Trial:
        """Return the try as the decoder should remember it: at the winning delay, and labelled as far as it is sure."""
        trial = self._leader.trial
        assert trial
        if decision.search_s and self._terms.search:
            trial = _missing_until(trial, decision.search_s - self._terms.search.elapsed_s)
        step_s = self.decoder.delay_step_s if isinstance(self.decoder, LikelihoodDecoder) else 1.0
        if not (
            self.decoding.adapt
            and (self._leader.hypothesis.first is not None or self._hypotheses.delay_is_settled(step_s))
        ):
            return trial
        if decision.key is not None and decision.confidence >= _LEARNED_FROM:
            return replace(trial, target=decision.key)
        rest = _MOST_SOFT_REST if self._terms.continues else min(self._terms.rest, _MOST_SOFT_REST)
        chances = posterior(decision.log_odds, self._terms.prior, rest)
        return SoftLabelledTrial.of(trial, int(chances.argmax()), float(chances.max()))


def _missing_until(trial: Trial, seconds: float) -> Trial:
    """Return the trial with its first seconds missing, since EEG from before the gaze arrived teaches nothing."""
    eeg = trial.eeg.copy()
    eeg[: max(0, round(seconds * trial.rate_hz))] = np.nan
    return replace(trial, eeg=eeg)
