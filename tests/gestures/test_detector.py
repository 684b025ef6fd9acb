"""Teaching, the detector, its file and its command."""

import json
import shutil
from functools import cache
from pathlib import Path

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from speller.acquisition.channels import Montage
from speller.gestures import evaluation
from speller.gestures import model as stored
from speller.gestures.detector import Detector
from speller.simulation.participant import CHANNELS, Traits
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage.opening import open_recording
from tests.gestures.faces import eyebrow_model, gesture, scores_of


@cache
def performed(*lengths_s):
    """Another day's EEG, with a gesture of each length, five seconds apart."""
    world, chunks = SimulatedWorld(Traits(seed=3)), []
    world.source.attach(lambda *chunk: chunks.append(chunk))
    for seconds in lengths_s:
        gesture(world, seconds=seconds)
        world.sleep(5)
    return tuple(np.concatenate(each) for each in zip(*chunks))


def events(stamps_s, eeg, cuts=()):
    detector = Detector(eyebrow_model(), Montage(CHANNELS, CHANNELS), 256.0, 2.0)
    return [event for chunk in zip(np.split(stamps_s, cuts), np.split(eeg, cuts)) for event in detector(*chunk)]


def outcomes(stamps_s, eeg):
    return [event.kind for event in events(stamps_s, eeg) if event.kind != "onset"]


@pytest.mark.parametrize("able", [{"jaw"}, set()])
def test_teaching_recommends_the_gesture_that_the_person_can_make_or_none(able):
    assert {score.gesture for score in scores_of(able) if score.serves} == able


def test_a_brief_gesture_presses_a_long_one_only_holds_and_one_between_does_neither():
    assert outcomes(*performed(0.5, 3.0, 1.6, 0.4)) == ["press", "hold", "press"]


@settings(max_examples=8)
@given(st.lists(st.integers(1, 3800), max_size=20), st.sampled_from([1e-6, 1, 40]), st.sampled_from([0, 50_000]))
def test_chunks_unit_and_offset_change_nothing_and_nothing_looks_ahead(cuts, unit, offset):
    stamps_s, eeg = performed(0.5, 3.0)
    whole, end = events(stamps_s, eeg), max(cuts, default=len(eeg))
    known = [event for event in whole if event.known_s <= stamps_s[end - 1]]
    assert whole
    assert events(stamps_s[:end], unit * (eeg[:end] + offset), sorted(cuts)) == known


@pytest.mark.parametrize("value", [np.nan, 0.0, 187_500.0])
def test_a_dropout_or_a_railed_cap_presses_nothing_and_the_next_gesture_is_found(value):
    stamps_s, eeg = performed(0.0, 0.5)
    assert outcomes(stamps_s, np.where((abs(stamps_s - 1006.5) < 1)[:, None], value, eeg)) == ["press"]


@pytest.mark.parametrize("jump_uv", [300, -3000, 100_000])
def test_an_electrode_that_pops_presses_nothing(jump_uv):
    stamps_s, eeg = performed(0.0, 0.5)
    assert outcomes(stamps_s, eeg + jump_uv * (stamps_s > 1007)[:, None]) == ["press"]


def test_a_hold_that_is_cut_off_by_lost_eeg_undoes_nothing():
    stamps_s, eeg = performed(3.0)
    kept = (stamps_s < 1006) | (stamps_s > 1009)
    assert outcomes(stamps_s[kept], eeg[kept]) == []


def test_a_gesture_of_format_3_opens_whole_and_can_be_switched_off_and_forgotten(tmp_path):
    (path,) = Path(__file__).parents[1].glob("fixtures/format-3/people/*/gesture.json")
    shutil.copy(path, tmp_path)
    model = stored.load(tmp_path)
    assert (model.model_dump(), stored.taught_gesture(tmp_path)) == (json.loads(path.read_text()), "eyebrow")
    assert Detector(model, Montage(CHANNELS, CHANNELS), 256.0, 2.0)(*performed(0.5))[-1].kind == "press"
    stored.save(tmp_path, model.model_copy(update={"on": False}))
    assert stored.taught_gesture(tmp_path) is None
    stored.forget(tmp_path)
    assert list(tmp_path.glob("gesture*")) == []


def saved(name, lengths_s, marks, channels=CHANNELS):
    raw = mne.io.RawArray(performed(*lengths_s)[1].T / 1e6, mne.create_info(list(channels), 256, "eeg"), verbose=False)
    raw.set_annotations(mne.Annotations(5 + 5 * np.arange(len(marks)), 1, marks)).save(name, verbose=False)
    return name


def test_the_command_counts_by_markers_that_the_detector_never_sees_and_explains_bad_input(cli):
    train = "--train", saved("a_eeg.fif", (0.5, 0.5, 0.5, 0.0), ["brow"] * 3 + ["none"])
    test = "--test", saved("b_eeg.fif", (0.5, 0.0, 0.5), ["brow", "brow", "none"])
    found = json.loads(cli("gesture", "evaluate", *train, *test, "--gesture", "brow", "--json"))
    assert found == {"brow": {"found": 1, "of": 2}, "none": {"found": 1, "of": 1}}
    assert "no marker 'brwo'" in cli("gesture", "evaluate", *train, *test, "--gesture", "brwo", fails=True)
    assert "3 tries" in cli("gesture", "evaluate", *train, *test, "--gesture", "none", fails=True)
    other = "--test", saved("c_eeg.fif", (0.5,), ["brow"], [f"ch{number}" for number in range(10)])
    assert "same amplifier" in cli("gesture", "evaluate", *train, *other, "--gesture", "brow", fails=True)


def test_real_eyebrows_are_found_and_real_blinks_are_not(recordings):
    counts = []
    for path in sorted(recordings.glob("gestures/*/*_train_eeg.vhdr")):
        test = open_recording(path.with_name(path.name.replace("train", "test")))
        found = evaluation.detect(evaluation.learn(open_recording(path), "eyebrow"), test)
        counts.append(evaluation.count(found, evaluation.cues_of(test, "eyebrow")))
    assert sum(each["eyebrow"]["found"] for each in counts) >= 0.9 * sum(each["eyebrow"]["of"] for each in counts) > 0
    assert sum(each[name]["found"] for each in counts for name in ("blink", "none")) == 0
