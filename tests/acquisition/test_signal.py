from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.acquisition import lsl, quality
from speller.acquisition.buffer import EegBuffer
from speller.acquisition.channels import Montage, canonical, check_size
from speller.acquisition.filters import CausalFilter
from speller.decoding.trial import Band
from speller.simulation.participant import Participant, Traits
from stimuli.errors import SpellerError

BAND = Band(0.3, 30, 128)
STAMPS_S, EEG = Participant(replace(Traits(), blinks_per_minute=0), 0).generate(6)


@given(st.lists(st.integers(1, len(EEG) - 1), max_size=20, unique=True))
def test_filtering_does_not_depend_on_how_the_samples_were_chunked(cuts):
    whole, pieces = CausalFilter(BAND, 256, 10)(STAMPS_S, EEG), CausalFilter(BAND, 256, 10)
    chunks = zip(np.split(STAMPS_S, sorted(cuts)), np.split(EEG, sorted(cuts)))
    np.testing.assert_array_equal(np.vstack([pieces(*chunk) for chunk in chunks]), whole)


def test_a_huge_offset_leaves_no_transient_and_raises_no_alarm():
    plain, offset = (CausalFilter(BAND, 256, 10)(STAMPS_S, EEG + level) for level in (0, 60000))
    np.testing.assert_allclose(offset, plain, atol=1e-6)
    assert set(quality.electrode_states(EEG + 60000, 256)) == {"good"}


def test_a_gap_reads_as_missing():
    buffer, kept = EegBuffer(BAND, 256, 10), (STAMPS_S < 2) | (STAMPS_S > 2.5)
    buffer.push(STAMPS_S[kept], EEG[kept])
    assert np.isnan(buffer.at(np.array([1.9, 2.2, 2.6, 7.0]))).all(axis=1).tolist() == [False, True, False, True]


@pytest.mark.parametrize(
    ("scale", "unit"), [(1e-6, "volts"), (1e-3, "millivolts"), (1, "microvolts"), (1e3, "raw counts")]
)
def test_each_electrode_is_judged_in_words_whatever_the_unit(scale, unit):
    eeg = EEG.copy()
    eeg[:, 0], eeg[:, 1], eeg[:, 2] = 0, 187500, 30 * eeg[:, 2]
    eeg[:, 3] += 200 * np.sin(2 * np.pi * 60 * STAMPS_S)
    assert quality.electrode_states(eeg * scale, 256)[:5] == ["flat", "railed", "noisy", "mains", "good"]
    assert quality.assumed_unit(eeg * scale, 256)[0] == unit


def test_whole_numbers_are_counts_and_packets_of_zeros_no_noise():
    counts, lost = (10 * EEG + 8000).round(), np.arange(len(EEG))[:, None] % 200 < 12
    assert quality.assumed_unit(counts, 256)[0] == "raw counts"
    assert set(quality.electrode_states(np.where(lost, 0, counts), 256)) == {"good"}


def test_counts_that_pass_through_zero_are_not_missing():
    counts = (EEG - EEG.mean(axis=0)).round()
    assert np.isnan(CausalFilter(BAND, 256, 10)(STAMPS_S, counts))[100:].mean() < 0.001 < np.mean(counts == 0)


def test_labels_are_matched():
    assert list(map(canonical, ["T5", "EEG O1-REF", "oz", "FP1", "Cz..", "left ear"])) == [
        "P7",
        "O1",
        "Oz",
        "Fp1",
        "Cz",
        "left ear",
    ]


def test_a_changed_montage_is_adapted_to_or_refused():
    calibrated = ("Fz", "Cz", "Pz", "Oz")
    channels, notes = Montage.find(["Oz", "Pz", "Cz", "C3"]).match(calibrated, 4)
    assert (channels, "Fz" in notes[0]) == (("Cz", "Pz", "Oz"), True)
    with pytest.raises(SpellerError, match="needs Fz, Cz"):
        Montage.find(["Pz", "Oz", "C3", "C4"]).match(calibrated, 4)
    with pytest.raises(SpellerError, match="no telling which"):
        Montage.find([""] * 3).match(("ch1", "ch2", "ch3", "ch4"), 4)


@pytest.mark.parametrize(("channels", "rate_hz"), [(513, 250), (8, 10), (8, 50000)])
def test_sizes_beyond_the_limits_are_refused(channels, rate_hz):
    with pytest.raises(SpellerError, match="the speller takes"):
        check_size(channels, rate_hz, "It")


def test_simulation_replaces_lsl_settings_that_reach_the_network(tmp_path, monkeypatch):
    (tmp_path / "lab.cfg").write_text(lsl.LOOPBACK_CONFIG.read_text().replace("machine", "site"))
    monkeypatch.setenv("LSLAPICFG", "lab.cfg")
    lsl.stay_on_loopback()
    assert lsl.os.environ["LSLAPICFG"] == str(lsl.LOOPBACK_CONFIG)
