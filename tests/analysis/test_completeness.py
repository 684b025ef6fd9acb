"""An export and a review leave nothing out without a word."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest

from speller.analysis import export, review
from speller.storage.opening import open_recording
from tests.storage.made_files import keys_of, session, write_csv


def exported(recording, monkeypatch):
    monkeypatch.setattr(export, "open_recording", lambda _: recording)
    header, *notes, _ = export.export([recording.path], Path("bids"))
    return Path(header), notes, pandas.read_csv(header.replace("eeg.vhdr", "events.tsv"), sep="\t")


def test_events_keep_the_numbers_of_the_table_when_a_selection_is_left_out(monkeypatch):
    recording = open_recording(write_csv(*session()))
    Path("a_events.json").write_text(Path("a_events.json").read_text().replace("8.2", "7.7"))
    selections = [open_recording(recording.path).selections[0], *recording.selections[1:]]
    _, notes, events = exported(replace(recording, selections=selections), monkeypatch)
    table = pandas.read_csv("bids/selections.csv").set_index("selection").loc[events.selection]
    assert events.selection.tolist() == list(range(2, 9))
    assert (table.onset_s.tolist(), table.target.tolist()) == (pytest.approx(events.onset), events.target.tolist())
    assert "lacks 1 selection" in notes[0]


def test_missing_values_are_held_marked_and_told(monkeypatch):
    times_s, eeg = session()
    eeg += 5000
    eeg[125:250, 0] = eeg[:, 3] = np.nan
    recording = open_recording(write_csv(*session()))
    header, notes, events = exported(replace(recording, samples=np.column_stack([times_s, eeg])), monkeypatch)
    again = open_recording(header)
    assert again.samples[124:250, 0] == pytest.approx(eeg[124, 0], abs=0.01)
    assert events[events.trial_type == "BAD_missing"][["onset", "duration"]].to_numpy().tolist() == [[0.5, 0.5]]
    assert ("0.5 s in O1" in notes[0], "Pz: marked bad" in notes[1]) == (True, True)
    assert (again.montage.eeg, keys_of(header)) == (("O1", "Oz", "O2"), "ABCDABCD")


def test_every_selection_is_cross_validated_though_the_curves_use_fewer(monkeypatch):
    monkeypatch.setattr(review, "_CURVE_TRIALS", 5)
    found = review.Review(open_recording(write_csv(*session())))
    assert "".join(result.key for result in found.results) == "ABCDABCD"
    assert "the first 5 labelled selections" in found.basis
