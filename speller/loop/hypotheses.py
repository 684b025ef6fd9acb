"""Doubts about the decoder, for the filter to weigh: the EEG comes later or sooner, or the cap has moved."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from speller.acquisition.buffer import EegBuffer
from speller.decoding.decoder import Decoder
from speller.decoding.likelihood import LikelihoodDecoder
from speller.decoding.trial import Array, Trial
from speller.loop.showing import Stimuli

_BEFORE_S = (1.0, 30.0)  # the least and the most EEG that a trial keeps from before its first stimulus
_MOST_DELAY_S = 0.12  # either way: more than a new monitor, driver or radio link adds
_DELAY_CHANCE = 0.5  # that the delay is not what it was, when that is in doubt
_AFRESH_CHANCE = 0.02  # that what was learned no longer holds. Higher rescues sooner, and slows the usual decoder
_DISMISSED = 1e-4  # a hypothesis of less weight is dropped, to save its time
_SETTLED = 0.995  # the weight near one delay from which trials are learned; at a wrong one they would confirm it
_RIVAL_STEP_S = 0.25  # how often the less likely delays are brought up to date


class Hypothesis(NamedTuple):
    """One hypothesis. A decoder that starts afresh learns only from the selections since `first`."""

    delay_s: float = 0.0
    first: int | None = None


def cut_trial(buffer: EegBuffer, stimuli: Stimuli, seconds: float, since_s: float, target: int | None = None) -> Trial:
    """Return the first `seconds` of a selection, with the EEG between `since_s` and its onset."""
    rate_hz = buffer.band.rate_hz
    lead = round(float(np.clip(stimuli.onset_s - since_s, *_BEFORE_S)) * rate_hz)
    eeg = buffer.at(stimuli.onset_s + np.arange(-lead, round(seconds * rate_hz)) / rate_hz)
    return replace(stimuli.trial(eeg[lead:], eeg[:lead], rate_hz).until(seconds), target=target)


class Reading:
    """The running try as one hypothesis reads it: its trial, and its decoder's evidence."""

    def __init__(
        self, hypothesis: Hypothesis, decoder: Decoder | None, buffer: EegBuffer, since_s: float, keys: int
    ) -> None:
        self.hypothesis, self.decoder, self._buffer, self._since_s = hypothesis, decoder, buffer, since_s
        self.trial: Trial | None = None
        self.scores, self.log_odds, self.samples = np.zeros(keys), np.zeros(keys), 0

    def grow(self, stimuli: Stimuli, samples: int) -> Trial | None:
        """Extend the trial over the EEG up to so many samples after the onset. A later reading has fewer."""
        rate_hz, delay_s, self.samples = self._buffer.band.rate_hz, self.hypothesis.delay_s, samples
        if (own := samples - max(0, int(np.ceil(delay_s * rate_hz - 1e-9)))) <= 0:
            return None
        if self.trial is None:
            self.trial = cut_trial(
                self._buffer, stimuli.later(delay_s) if delay_s else stimuli, own / rate_hz, self._since_s
            )
            return self.trial
        new = self._buffer.at(stimuli.onset_s + delay_s + np.arange(len(self.trial.eeg), own) / rate_hz)
        trial = stimuli.trial(np.concatenate([self.trial.eeg, new]), self.trial.before, rate_hz)
        shown = np.searchsorted(trial.onsets_s, (own - 1) / rate_hz)
        self.trial = replace(trial, onsets_s=trial.onsets_s[:shown], lit=trial.lit[:shown])
        return self.trial

    def weigh(self) -> None:
        """Bring the evidence up to the trial's end."""
        if self.decoder and self.trial:
            self.scores = self.decoder.scores(self.trial)
            self.log_odds = np.nan_to_num(self.decoder.log_odds(self.scores, self.trial))

    def is_due(self, samples: int) -> bool:
        """Return whether a less likely delay should be read again."""
        return self.hypothesis.first is not None or samples >= self.samples + _RIVAL_STEP_S * self._buffer.band.rate_hz


class Hypotheses:
    """The hypotheses that are still worth hearing, with their weights."""

    def __init__(self) -> None:
        self._weights = {Hypothesis(): 1.0}

    @property
    def ranked(self) -> dict[Hypothesis, float]:
        """The hypotheses and their weights. The usual decoder at its likeliest delay comes first."""
        order = sorted(self._weights, key=lambda hypothesis: (hypothesis.first is not None, -self._weights[hypothesis]))
        total = sum(self._weights.values())
        return {hypothesis: self._weights[hypothesis] / total for hypothesis in order}

    def delay_is_settled(self, step_s: float) -> bool:
        """Return whether the usual decoder's weight lies nearly all within a step of one delay."""
        usual = {hypothesis.delay_s: weight for hypothesis, weight in self.ranked.items() if hypothesis.first is None}
        near = sum(weight for delay_s, weight in usual.items() if abs(delay_s - next(iter(usual))) < 1.5 * step_s)
        return near >= _SETTLED * sum(usual.values())

    def doubt_delay(self, decoder: LikelihoodDecoder) -> None:
        """Put every delay in question again."""
        steps = round(_MOST_DELAY_S / decoder.delay_step_s)
        for step in range(-steps, steps + 1):
            hypothesis = Hypothesis(round(step * decoder.delay_step_s, 4))
            self._weights[hypothesis] = max(
                self._weights.get(hypothesis, 0.0), _DELAY_CHANCE / (1 - _DELAY_CHANCE) / (2 * steps)
            )

    def doubt_learning(self, first: int) -> None:
        """Hear a decoder that starts afresh from that selection, unless one is being heard already."""
        if all(hypothesis.first is None for hypothesis in self._weights):
            self._weights[Hypothesis(next(iter(self.ranked)).delay_s, first)] = _AFRESH_CHANCE

    def update(self, hypotheses: Sequence[Hypothesis], weights: Array) -> None:
        """Take the weights after a try. The usual decoder always stays, since it goes on learning and may come back."""
        self._weights = dict(zip(hypotheses, map(float, weights)))
        usual = next(iter(self.ranked))
        self._weights[usual] = max(self._weights[usual], _AFRESH_CHANCE)
        self._weights = {hypothesis: weight for hypothesis, weight in self._weights.items() if weight > _DISMISSED}
