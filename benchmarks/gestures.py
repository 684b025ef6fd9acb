"""The switch from the cap: real gestures, real rest, and the trouble `spasms` laid over real rest."""

from collections import Counter
from dataclasses import replace

import numpy as np

from benchmarks.shared import opened, print_row, recordings
from speller.acquisition.channels import Montage
from speller.gestures.detector import Detector, Trigger
from speller.gestures.evaluation import count, cues_of, detect, learn
from speller.gestures.fitting import Frames
from speller.gestures.model import GestureModel
from speller.simulation.troubles import Troubles
from speller.storage.opening import open_recording
from speller.storage.recording import Recording

GESTURES = ("eyebrow", "jaw_cln")


def outcomes(models: list[GestureModel], frames: Frames) -> Counter[str]:
    """Count what all models make of a stranger's EEG. Each was taught on one channel, and is given the first."""
    features_db = frames.features(frames.montage.eeg[:1])
    return Counter(event.kind for model in models for event in Trigger(model, 2.0)(frames.times_s, features_db))


def first_channel(recording: Recording, spasm_s: float | None = None) -> Frames:
    stamps_s, eeg = recording.stamps_s, np.array(recording.all_samples()[:, :1], float)
    if spasm_s is not None:
        troubles, before = Troubles(frozenset({"spasms"})), stamps_s < 10
        troubles.spoil(stamps_s[before], eeg[before])
        troubles.begin(10.0, recording.seconds)
        lasts = ~before & ((stamps_s - 10) % 7 < 5.5 + spasm_s)
        eeg[lasts] = troubles.spoil(stamps_s[lasts], eeg[lasts])
    return Frames.of(stamps_s, eeg, recording.rate_hz, Montage(("ch1",), ("ch1",)))


def one_by_one(model: GestureModel, test: Recording) -> Counter[str]:
    """Count what each gesture comes to between the person's quiet seconds. In the file they follow without a rest."""
    cues, eeg, found = cues_of(test, model.gesture), test.all_samples(), Counter[str]()
    quiet = eeg[test.stamps_s >= next(cue.start_s for cue in cues if cue.name == "none")]
    for cue in (cue for cue in cues if cue.name == model.gesture):
        second = eeg[(test.stamps_s >= cue.start_s) & (test.stamps_s < cue.end_s)]
        joined = np.vstack([np.diff(each, axis=0) for each in (quiet, second, quiet)]).cumsum(axis=0)  # with no jump
        events = Detector(model, test.montage, test.rate_hz, 2.0)(np.arange(len(joined)) / test.rate_hz, joined)
        found["+".join(event.kind for event in events if event.kind != "onset") or "nothing"] += 1
    return found


if __name__ == "__main__":
    people = [opened(path, calibrated=True) for path in recordings("gestures/*")]
    rests = [open_recording(path) for path in recordings("resting/*", "")]
    minutes, spasms = sum(each.seconds for each in rests) / 60, sum(int((each.seconds - 10) // 7) for each in rests)
    conditions = {
        f"{minutes:.0f} min of rest": [first_channel(each) for each in rests],
        f"{spasms} spasms": [first_channel(each, 1.5) for each in rests],
        f"{spasms} spasms cut to 0.7 s": [first_channel(each, 0.7) for each in rests],
    }
    for gesture in GESTURES:
        models, found, among, alone = [learn(train, gesture) for _, train in people], Counter(), Counter(), Counter()
        for model, (test, _) in zip(models, people):
            counts = count(detect(model, replace(test, events=())), cues_of(test, gesture))
            found.update({name: each["found"] for name, each in counts.items()})
            among.update({name: each["of"] for name, each in counts.items()})
            alone += one_by_one(model, test)
        print_row(gesture, *(f"{name} {found[name]}/{among[name]}" for name in among))
        print_row(gesture, "one by one", dict(alone))
        strangers = [
            count(detect(model, test), cues_of(test, gesture))
            for model, own in zip(models, people)
            for test, _ in people
            if test is not own[0]
        ]
        sums = {name: [sum(each[name][part] for each in strangers) for part in ("found", "of")] for name in among}
        print_row(gesture, "taught by another person", *(f"{name} {n}/{of}" for name, (n, of) in sums.items()))
        for name, files in conditions.items():
            total = sum((outcomes(models, frames) for frames in files), Counter())
            print_row(gesture, f"{len(models)} models, each on {name}", dict(total))
