"""Feeds a recording through the loop, as fast as it goes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from speller.acquisition.buffer import EegBuffer
from speller.decoding.behaviour import Search
from speller.decoding.intent import Look, Terms
from speller.decoding.model import Model
from speller.decoding.trial import Band, Trial, same_eeg
from speller.loop.hypotheses import cut_trial
from speller.loop.selector import Decision, Looks, Selector
from speller.loop.showing import Stimuli
from speller.paradigms.registry import decoder_class
from speller.settings.schema import Decoding
from speller.storage.recording import Recording, Selection
from stimuli.errors import SpellerError

# Where a recording may hold rest, the prior that no key is looked at follows how often none was.
_WARINESS = 2.1  # times those odds: a key typed at rest is worse than one that is missed
_LEAST_REST = 0.3
_CHUNK_S = 5.0
_AFTERGLOW_S = 0.15  # for which a response outlasts its flicker


class Feed:
    """Fills a buffer from a recording. Filters are causal and reads go by time, so running ahead reveals nothing."""

    def __init__(self, recording: Recording, band: Band, channels: Sequence[str]) -> None:
        self.buffer = EegBuffer(band, recording.rate_hz, len(channels))
        self._recording, self._columns, self._next = recording, recording.montage.columns(channels), 0

    def until(self, time_s: float) -> None:
        """Push EEG into the buffer until it reaches this time, or the recording ends."""
        stamps_s = self._recording.stamps_s
        while self.buffer.until_s < time_s and self._next < len(stamps_s):
            chunk = slice(self._next, self._next + round(_CHUNK_S * self._recording.rate_hz))
            self.buffer.push(stamps_s[chunk], self._recording.samples[chunk][:, self._columns])
            self._next = chunk.stop


def whole_trials(recording: Recording, band: Band, channels: Sequence[str]) -> list[Trial]:
    """Return a trial for every selection, for as long as it was shown, with its target where that is known."""
    feed, trials, since_s = Feed(recording, band, channels), [], -np.inf
    for selection in recording.require_selections():
        stimuli = selection.stimuli
        seconds = stimuli.length_s
        if not stimuli.open_ended:  # a decision cuts the flicker short
            seconds = min(seconds, selection.decided.get("seconds", np.inf) + 1 / band.rate_hz)
        feed.until(stimuli.onset_s + seconds)
        trials.append(cut_trial(feed.buffer, stimuli, seconds, since_s, selection.target))
        since_s = stimuli.onset_s + seconds
    return trials


def calibration_from(recording: Recording, band: Band, wanted: Sequence[str] = ()) -> Model:
    """Return a model of the recording's trials that have a target, on the wanted channels or all EEG channels."""
    channels = recording.montage.pick(wanted)
    trials = [trial for trial in whole_trials(recording, band, channels) if trial.target is not None]
    if not any(trial.target is not None and trial.target >= 0 for trial in trials):
        raise SpellerError(f"{recording.path} names no targets, so it cannot train. Use a calibration or a copy run.")
    return Model(band, channels, len(recording.montage.names), tuple(trials))


def models_for(test: Recording, train: Recording | None, decoding: Decoding) -> tuple[Model, Model]:
    """Return the calibration and the history to start from, on the channels that the test recording offers."""
    kind = decoder_class(test.paradigm.name, decoding.decoder)
    stored = {role: model for role, model in test.models.items() if same_eeg(model.band, kind.band) and not train}
    if train and train.paradigm != test.paradigm:
        raise SpellerError(
            f"{train.path} is {train.paradigm.title} and {test.path} {test.paradigm.title}. Train on the same kind."
        )
    calibration = calibration_from(train, kind.band, decoding.channels) if train else stored.get("calibration")
    if calibration:
        channels = test.montage.match(calibration.channels, calibration.source_channels)[0]
    else:
        channels = test.montage.pick(decoding.channels)
    empty = Model(kind.band, channels, len(test.montage.names))
    if kind.needs_calibration and not (calibration and calibration.trials):
        raise SpellerError(f"The decoder '{decoding.decoder}' needs a calibration. Give one with --train FILE.")
    return replace((calibration or empty).on(channels), band=kind.band), stored.get("history", empty).on(channels)


def _as_shown(selection: Selection) -> Stimuli:
    """Return a selection's stimuli, with the flicker cut short at its decision.

    A marker states the longest flicker. What follows a decision belongs to the pause, and to the next key.
    """
    stimuli, shown_s = selection.stimuli, selection.decided.get("seconds", np.inf) + _AFTERGLOW_S
    if stimuli.open_ended or shown_s >= stimuli.length_s:
        return stimuli
    return replace(stimuli, shown=(replace(stimuli.shown[0], duration_s=shown_s), *stimuli.shown[1:]))


def _recorded_looks(selection: Selection) -> Looks | None:
    """Return what the eye tracker said during a selection, to be told at the same moments."""
    looks = [Look(seconds, np.array(odds), *rest) for seconds, odds, *rest in selection.decided.get("looks", ())]
    return (lambda _, seconds: looks.pop(0) if looks and looks[0].seconds <= seconds else None) if looks else None


class Replayer:
    """Runs recorded selections through a selector. Our own recordings bring the terms that held live."""

    def __init__(self, selector: Selector, may_abstain: bool) -> None:
        self._selector, self._may_abstain = selector, may_abstain
        self._rested = 0.0  # the expected number of selections in which no key was looked at

    def decide(self, selection: Selection, wait: Callable[[float], None]) -> Decision:
        """Run one selection. `wait` returns once the EEG is in up to the time that it is given."""
        selector, stimuli = self._selector, _as_shown(selection)
        for number in selection.unlearned:
            selector.unlearn(number)
        cut_short = selection.decided.get("key") is not None  # another decoder cannot wait for more, so must choose
        forced = (cut_short or selection.asked.get("forced", True)) and not self._may_abstain
        selector.begin(self._terms(selection), forced, _recorded_looks(selection))
        live_end_s = stimuli.onset_s + selection.decided.get("seconds", -np.inf)
        while True:
            complete = selector.needs_s(stimuli, complete=False) > live_end_s + 1e-6  # until then, more were due
            wait(selector.needs_s(stimuli, complete))
            if decision := selector.step(stimuli, complete):
                selector.commit(decision)
                self._rested += 1 - float(decision.probabilities.sum())
                return decision

    def _terms(self, selection: Selection) -> Terms:
        asked, keys = selection.asked, selection.stimuli.keys
        odds = _WARINESS * (1 + self._rested) / (1 + self._selector.number - self._rested)
        return Terms(
            np.array(asked.get("prior") or np.full(keys, 1 / keys)),
            asked.get("rest", max(_LEAST_REST, odds / (1 + odds)) * self._may_abstain),
            Search(*asked["search"]) if asked.get("search") else None,
            asked.get("continues", False),
            asked.get("cued", False),
            asked.get("beside"),
        )


def play_back(
    test: Recording, train: Recording | None, decoding: Decoding, may_abstain: bool = False
) -> Iterator[Decision]:
    """Yield the decision for each selection of `test`, starting from `train` or else the models stored in `test`."""
    calibration, history = models_for(test, train, decoding)
    decoder = decoder_class(test.paradigm.name, decoding.decoder)()
    feed = Feed(test, decoder.band, calibration.channels)
    replayer = Replayer(Selector(decoder, decoding, feed.buffer, calibration.trials, history.trials), may_abstain)
    for selection in test.selections:
        yield replayer.decide(selection, feed.until)
