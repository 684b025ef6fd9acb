"""What can be said of one recording, worked out when it is asked for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from speller.acquisition import quality
from speller.acquisition.stamps import measured_rate_hz
from speller.analysis import evaluation
from speller.analysis.evaluation import Result
from speller.analysis.playback import models_for, whole_trials
from speller.decoding.model import Model
from speller.decoding.trial import Array, Trial
from speller.decoding.validation import first_sure, held_out_odds, odds_over_time
from speller.paradigms.registry import decoder_class
from speller.settings.files import load_layout
from speller.settings.schema import Settings
from speller.storage.profile import owner_of
from speller.storage.recording import Recording, Selection
from stimuli.errors import SpellerError
from stimuli.layout import Layout

_CURVE_TRIALS = 120  # a day of spelling has thousands, and the curves gain nothing from more


@dataclass
class Review:
    """The results and measures of one recording. `train` is a calibration for decoding it afterwards."""

    recording: Recording
    train: Recording | None = None

    @cached_property
    def settings(self) -> Settings:
        """The settings that the recording was made with, or the defaults for another program's."""
        return evaluation.settings_of(self.recording)

    @property
    def person(self) -> str:
        """The name of the person in whose profile the recording lies, or ""."""
        return owner_of(self.recording.path)

    @property
    def task(self) -> str:
        """The name of the run's task, or "recording" if it names none."""
        return str(self.recording.marker("run").get("task", "recording"))

    @property
    def basis(self) -> str:
        """Sentences that say whether the EEG is simulated, how the results were obtained, and what the curves use."""
        if len(self.recording.selections) <= _CURVE_TRIALS:
            return self._origin
        return f"{self._origin} The plots of responses use the first {len(self.responses.trials)} labelled selections."

    @property
    def _origin(self) -> str:
        eeg = "Simulated EEG" if self.recording.marker("run").get("simulated") else "Recorded EEG"
        if self.was_decided:
            return f"{eeg}; the decisions are those made during the run."
        how = (
            "cross-validated by selection"
            if self._cross_validates
            else "with the calibration given"
            if self.train
            else "uncalibrated"
        )
        return f"{eeg}, decoded afterwards, {how}."

    @property
    def was_decided(self) -> bool:
        """Whether the recording holds decisions that were made live."""
        return any(selection.decided for selection in self.recording.selections)

    @cached_property
    def results(self) -> list[Result]:
        """The selections' results: as decided live, else cross-validated where that applies, else played back."""
        if self.was_decided:
            return evaluation.as_recorded(self.recording)
        if not self._cross_validates:
            return evaluation.decode(self.recording, self.train, self.settings)
        times_s, odds, trials = self._odds
        stops = first_sure(odds, self.settings.decoding.confidence if self.settings.decoding.stop == "posterior" else 2)
        keys, finals = self.recording.keys, [each[stop] for each, stop in zip(odds, stops)]
        return [
            Result(
                keys[final.argmax()],
                float(times_s[stop]),
                float(np.exp(final.max() - np.logaddexp.reduce(final))),
                keys[trial.target or 0],
            )
            for final, stop, trial in zip(finals, stops, trials)
        ]

    @property
    def named_results(self) -> list[Result]:
        """The results, with each key named as on the page that was open, and not by its place on the first."""
        if not self.was_decided:
            return self.results
        decided = [selection for selection in self.recording.selections if selection.decided]
        return [_named(result, each, self.recording.keys) for result, each in zip(self.results, decided)]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The accuracy and rates, as `evaluation.summarise` gives them. It is empty without targets."""
        return evaluation.summarise(self.results, len(self.recording.keys), evaluation.usual_pause_s(self.recording))

    @cached_property
    def layout(self) -> Layout:
        """The layout that was used, or a plain grid if that is gone or now has other keys."""
        try:
            layout = load_layout(self.settings.layout, self.settings.language)
        except SpellerError:  # a user's layout file that is no longer there
            return self.recording.grid
        return layout if layout.keys == self.recording.keys else self.recording.grid

    @cached_property
    def responses(self) -> Model:
        """Up to 120 trials in microvolts, labelled by their target; in free spelling, by the key that was typed."""
        band = self.recording.paradigm.curve_band
        recording, channels = self.recording, self.recording.montage.pick(())
        typed = [each.decided.get("key") for each in recording.selections]
        labelled = [
            replace(each, target=recording.keys.index(key)) if each.target is None and key else each
            for each, key in zip(recording.selections, typed)
        ]
        early = replace(recording, selections=labelled[: 4 * _CURVE_TRIALS])
        trials = _with_target(whole_trials(early, band, channels))[:_CURVE_TRIALS]
        scale = self.unit[1]
        return Model(band, channels, 0, tuple(replace(t, eeg=scale * t.eeg, before=scale * t.before) for t in trials))

    def accuracy_by_time(self) -> tuple[Array, Array]:
        """Return times in seconds from a selection's start, and the accuracy of deciding at each."""
        times_s, odds, trials = self._odds
        return times_s, np.mean(odds.argmax(axis=2) == np.array([[trial.target] for trial in trials]), axis=0)

    @cached_property
    def unit(self) -> tuple[str, float]:
        """The unit that the EEG's size suggests, and the microvolts in one of it."""
        return quality.assumed_unit(self._stretches()[0], self.recording.rate_hz)

    def electrode_states(self) -> dict[str, Counter[str]]:
        """Return how often each electrode was in each state, in up to 20 stretches of the recording."""
        judged = [quality.electrode_states(stretch, self.recording.rate_hz) for stretch in self._stretches()]
        return {name: Counter(states) for name, states in zip(self.recording.montage.eeg, zip(*judged))}

    def timing(self) -> dict[str, str]:
        """Return the rows of the report's timing table: sampling rate, missing EEG, unit, late frames and flashes."""
        recording, end, steps_s = self.recording, self.recording.marker("end"), np.diff(self.recording.stamps_s)
        found = {
            "Sampling rate": f"{measured_rate_hz(recording.stamps_s):.2f} Hz (nominal {recording.rate_hz:g})",
            "Missing EEG": f"{steps_s[steps_s > 3.5 / recording.rate_hz].sum():.2f} s",
            "Unit assumed": self.unit[0],
        }
        if end.get("frames"):
            found["Late frames"] = f"{end['late_frames']} of {end['frames']} ({end['late_frames'] / end['frames']:.1%})"
        periods_s = np.concatenate(
            [np.diff([one.onset_s for one in each.stimuli.shown]) for each in recording.selections]
        )
        if recording.selections[0].stimuli.open_ended and len(periods_s):
            found["Between flashes"] = (
                f"{1e3 * periods_s.mean():.1f} ms, standard deviation {1e3 * periods_s.std():.1f} ms"
            )
        return found

    def _stretches(self) -> list[Array]:
        """Return up to 20 pieces of 4 s of raw EEG, spread over the recording."""
        recording, length = self.recording, round(4 * self.recording.rate_hz)
        starts = np.unique(np.linspace(0, max(0, len(recording.samples) - length), 20).astype(int))
        columns = recording.montage.columns(recording.montage.eeg)
        return [recording.samples[start : start + length][:, columns].astype(float) for start in starts]

    @property
    def _cross_validates(self) -> bool:
        targets = [each for each in self.recording.selections if each.target is not None and each.target >= 0]
        return not (self.train or self.recording.models) and len(targets) >= 2 and self.task != "screening"

    @cached_property
    def _odds(self) -> tuple[Array, Array, list[Trial]]:
        kind = decoder_class(self.recording.paradigm.name, self.settings.decoding.decoder)
        calibration = (
            None if self._cross_validates else models_for(self.recording, self.train, self.settings.decoding)[0]
        )
        channels = calibration.channels if calibration else self.recording.montage.pick(self.settings.decoding.channels)
        trials = _with_target(whole_trials(self.recording, kind.band, channels))
        times_s = np.linspace(0, max(trial.seconds for trial in trials), 13)[1:]
        if calibration is None:
            return times_s, held_out_odds(kind, trials, times_s), trials
        decoder = kind()
        decoder.fit(calibration.trials)
        return times_s, np.array([odds_over_time(decoder, trial, times_s) for trial in trials]), trials


def _named(result: Result, selection: Selection, keys: Sequence[str]) -> Result:
    names = dict(zip(keys, selection.asked.get("names", keys)))
    key = selection.decided.get("name") or result.key
    return replace(result, key=key, target=key if result.target == result.key else names.get(result.target or ""))


def error_offsets(results: Sequence[Result], layout: Layout) -> Counter[tuple[int, int]]:
    """Count how often the chosen key lay so many keys right of and below the target."""
    places = {key: np.array(cell.centre) for key, cell in zip(layout.keys, layout.cells)}
    offsets = (places[r.key] - places[r.target] for r in results if r.key in places and r.target in places)
    return Counter((round(x * 1.001), round(y)) for x, y in offsets)  # half a key counts as one, either way


def _with_target(trials: list[Trial]) -> list[Trial]:
    return [trial for trial in trials if trial.target is not None and trial.target >= 0]
