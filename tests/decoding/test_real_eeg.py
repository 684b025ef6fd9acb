"""A sample of the real recordings. benchmarks/decoders.py runs them all."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.artefacts import ARTEFACTS
from speller.analysis.evaluation import decode, settings_of
from speller.storage.opening import open_recording
from tests.helpers import copy_run


def pair(recordings, folder):
    test = sorted((recordings / folder).glob("*_test_eeg.vhdr"))[0]
    return open_recording(test), open_recording(test.with_name(test.name.replace("_test", "_train")))


def test_three_of_bci2000s_four_keys_are_right(recordings):
    train, test = (open_recording(recordings / f"formats/bci2000/eeg3_{number}.dat") for number in (1, 2))
    results = decode(test, train, settings_of(test))
    assert "".join(result.target for result in results) == "6MK?"
    assert sum(result.key == result.target for result in results) >= 3


@pytest.mark.parametrize("folder", ["p300/wadsworth", "ssvep/nakanishi", "cvep/donders"])
def test_no_decision_depends_on_the_answers_or_on_later_eeg(recordings, folder):
    test, train = pair(recordings, folder)
    assert_no_look_ahead(replace(test, selections=test.selections[:4]), train)


@pytest.mark.parametrize("preset", ["p300-sub-block", "ssvep-screen", "cvep-screen"])
def test_nor_does_one_on_simulated_eeg_with_every_delay_in_question(preset):
    test = open_recording(copy_run(preset, "QUIZ")[0].recording)
    assert_no_look_ahead(replace(test, samples=test.all_samples()), None)


def assert_no_look_ahead(test, train):
    first = decode(test, train, settings_of(test))
    samples = test.samples.copy()
    later = test.stamps_s > test.selections[2].stimuli.onset_s + first[2].seconds + 1e-6
    samples[later] = samples[later][::-1]
    blind = replace(test, samples=samples, selections=[replace(each, target=None) for each in test.selections])
    assert decode(blind, train, settings_of(test))[:3] == [replace(result, target=None) for result in first[:3]]


@pytest.mark.parametrize("artefact", ARTEFACTS)
@pytest.mark.parametrize("folder", ["p300/wadsworth", "ssvep/nakanishi"])
def test_an_artefact_in_every_selection_causes_no_confident_error(recordings, folder, artefact):
    test, train = pair(recordings, folder)
    test = replace(test, selections=test.selections[:12])
    results = decode(ARTEFACTS[artefact](test, np.random.default_rng(0)), train, settings_of(test), may_abstain=True)
    assert [result for result in results if result.key not in (None, result.target)] == []
    assert sum(result.key is not None for result in results) >= len(results) / 2
