"""Learns a gesture from EEG in which it was cued. All other time in that EEG shows what must not press."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from speller.acquisition.channels import Montage
from speller.decoding.trial import Array, Mask
from speller.gestures.detector import Features
from speller.gestures.levels import FRAME_S, MUSCLE, SMOOTHED_FRAMES, LevelMeter, quantile
from speller.gestures.model import GestureModel
from stimuli.errors import SpellerError

LEAST_CUES = 3
_MOST_CHANNELS, _CHANNEL_SPREAD_DB = 3, 6.0
_PEAK_DB = 4.0  # the frames within this of a cue's peak are its examples
_LAG_S = SMOOTHED_FRAMES * FRAME_S  # for so long, a frame still shows what came before
_SHRINKAGE = 0.3
_LEAST_MUSCLE_DB = 10.0  # resting EEG rises by less all the time
_FLOOR_SHARE, _MUSCLE_FLOOR_SHARE = 0.6, 0.5  # of the usual gesture's level in a band
_HIGHEST_FLOOR_DB = 16.0  # a gesture that was huge when taught need not be so every day
_RAISED_DB, _NO_FLOOR_DB = 15.0, -100.0
_HIGHEST_THRESHOLD_SHARE = 0.7  # where another movement looks the same, the gesture must still be found
_HIGHEST_THRESHOLD_DB = 22.0
_RELEASE_SHARE = 0.75  # of the muscles' floor
_BRIEF_S, _PRESS_STRETCH = 1.2, 1.5


class Cue(NamedTuple):
    """A stretch of time in which the person was asked for the movement of that name."""

    name: str
    start_s: float
    end_s: float


class Frames(NamedTuple):
    """The levels of all EEG channels of a recording, shaped (frames, bands, channels)."""

    times_s: Array
    levels_db: Array
    montage: Montage

    @classmethod
    def of(cls, stamps_s: Array, samples: Array, rate_hz: float, montage: Montage) -> "Frames":
        """Measure raw samples of all channels, just as the live detector does."""
        columns = montage.columns(montage.pick(()))
        return cls(*LevelMeter(rate_hz, len(columns))(stamps_s, np.asarray(samples[:, columns], float)), montage)

    def features(self, channels: Sequence[str]) -> Array:
        """Return the detector's features on these channels."""
        return Features()(self.levels_db[:, :, [self.montage.eeg.index(name) for name in channels]])

    def within(self, start_s: float, end_s: float) -> Mask:
        """Return which frames lie in that time."""
        return (self.times_s > start_s) & (self.times_s <= end_s)


def fit(frames: Frames, cues: Sequence[Cue], unused: Sequence[Cue] = ()) -> GestureModel:
    """Learn the gesture of these cues. The time of the `unused` ones counts neither for it nor against it."""
    spans = [span for cue in cues if (span := frames.within(cue.start_s + _LAG_S, cue.end_s)).any()]
    channels = _best_channels(frames, spans) if spans else []
    features_db = frames.features(channels or frames.montage.eeg)
    known = np.isfinite(features_db).all(axis=1)
    tries = [features_db[span & known] for span in spans if (span & known).any()]
    cued = np.any([frames.within(cue.start_s, cue.end_s + _LAG_S) for cue in (*cues, *unused)], axis=0)
    others = features_db[known & ~cued]
    if len(tries) < LEAST_CUES or len(others) * FRAME_S < LEAST_CUES:
        raise SpellerError(
            f"Learning a gesture needs EEG of {LEAST_CUES} tries, and of {LEAST_CUES} s without it. "
            "Check the electrodes, and record it again."
        )
    peaks = [each[each[:, MUSCLE] >= each[:, MUSCLE].max() - _PEAK_DB] for each in tries]
    weights = _discriminant(np.vstack(peaks), others)
    usual_db = np.median([each.max(axis=0) for each in peaks], axis=0)
    floors_db = _floors_db(usual_db)
    release_db = _RELEASE_SHARE * floors_db[MUSCLE]
    usual_s = FRAME_S * np.median([(each[:, MUSCLE] >= release_db).sum() for each in tries])
    return GestureModel(
        gesture=cues[0].name,
        channels=channels,
        among=len(frames.montage.names),
        weights=weights.tolist(),
        threshold_db=_threshold_db([each @ weights for each in peaks], others @ weights),
        floors_db=floors_db.tolist(),
        usual_muscle_db=usual_db[MUSCLE],
        release_db=release_db,
        longest_press_s=max(_BRIEF_S, _PRESS_STRETCH * usual_s),
    )


def _best_channels(frames: Frames, spans: Sequence[Mask]) -> list[str]:
    peaks_db = np.array([np.fmax.reduce(frames.levels_db[span, MUSCLE]) for span in spans])
    usual_db = np.nan_to_num(quantile(peaks_db.T, 0.5), nan=-np.inf)
    best = np.argsort(-usual_db)[:_MOST_CHANNELS]
    return [frames.montage.eeg[index] for index in best if usual_db[index] >= usual_db.max() - _CHANNEL_SPREAD_DB]


def _discriminant(gesture_db: Array, others_db: Array) -> Array:
    """Return the weights of a shrinkage LDA, scaled so that the weighted sum is in decibels too."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    is_gesture = np.arange(len(gesture_db) + len(others_db)) < len(gesture_db)
    analysis = LinearDiscriminantAnalysis("lsqr", _SHRINKAGE).fit(np.vstack([gesture_db, others_db]), is_gesture)
    return np.asarray(analysis.coef_[0] / max(np.abs(analysis.coef_[0]).sum(), 1e-12))


def _floors_db(usual_db: Array) -> Array:
    """Return the least level of each band. One that the gesture hardly raises says nothing, and has no floor."""
    floors_db = np.where(usual_db >= _RAISED_DB, _FLOOR_SHARE * usual_db, _NO_FLOOR_DB)
    floors_db[MUSCLE] = max(_MUSCLE_FLOOR_SHARE * usual_db[MUSCLE], _LEAST_MUSCLE_DB)
    return np.asarray(np.minimum(floors_db, _HIGHEST_FLOOR_DB))


def _threshold_db(tries_db: Sequence[Array], others_db: Array) -> float:
    """Return the midpoint between the usual gesture's peak and that of a lively second without it."""
    seconds_db = np.array_split(others_db, round(len(others_db) * FRAME_S))
    gesture_db = float(np.median([each.max() for each in tries_db]))
    lively_db = float(np.quantile([each.max() for each in seconds_db], 0.75))
    return min((gesture_db + lively_db) / 2, _HIGHEST_THRESHOLD_SHARE * gesture_db, _HIGHEST_THRESHOLD_DB)
