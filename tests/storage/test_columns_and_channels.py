"""What says which columns are EEG: a BIDS channel table, or the board that wrote a table without a header."""

from pathlib import Path

import numpy as np
import pytest

from speller import SpellerError
from speller.acquisition.amplifiers import board_ids, board_shim
from speller.storage.opening import open_recording
from tests.storage.made_files import CHANNELS, keys_of, session, write_csv


def channels(path, *rows):
    Path(path).write_text("\n".join(["name\ttype\tstatus", *(row.replace(" ", "\t") for row in rows)]))


def test_channels_of_another_type_and_bad_ones_are_left_out_and_named():
    path = write_csv(*session())
    channels("a_channels.tsv", "O1 EEG bad", "OZ eeg good", "O2 n/a n/a", "Pz TEMP good", "Cz EEG good")
    recording = open_recording(path)
    assert (recording.montage.eeg, keys_of(path)) == (("Oz", "O2"), "ABCDABCD")
    assert recording.notes == (
        "Left out, as a_channels.tsv says: O1 (bad), Pz (TEMP).",
        "a_channels.tsv lists channels that the recording lacks: Cz.",
    )


def test_the_nearest_table_that_applies_is_inherited_within_a_data_set():
    Path("sub-1/eeg").mkdir(parents=True)
    path = write_csv(*session(), stem="sub-1/eeg/sub-1_task-a_run-1")
    channels("task-a_channels.tsv", "O1 EOG good")
    channels("sub-1/eeg/sub-1_task-a_run-2_channels.tsv", "Oz EEG bad")
    assert open_recording(path).montage.eeg == ("O1", "Oz", "O2", "Pz")
    Path("dataset_description.json").write_text("{}")
    assert open_recording(path).montage.eeg == ("Oz", "O2", "Pz")
    channels("sub-1/eeg/sub-1_task-a_channels.tsv", "Pz EEG bad")
    assert open_recording(path).montage.eeg == ("O1", "Oz", "O2")


@pytest.mark.parametrize(
    ("rows", "said"),
    [(["O1 EEG broken"], "line 2: status is 'broken'"), ([f"{n} MISC good" for n in CHANNELS], "leaves no good")],
)
def test_a_channel_table_that_cannot_be_followed_is_refused(rows, said):
    channels("a_channels.tsv", *rows)
    with pytest.raises(SpellerError, match=said):
        open_recording(write_csv(*session()))


def brainflow_file(board, name="a.csv"):
    """Three seconds that BrainFlow's own writer saves. Every other row of the board holds noise, too."""
    shim = board_shim()
    from brainflow import data_filter

    data_filter.files = shim.files
    about = shim.BoardShim.get_board_descr(board_ids()[board])
    count = np.arange(3 * about["sampling_rate"])
    data = np.random.default_rng(0).normal(0, 20, (about["num_rows"], len(count)))
    data[about["package_num_channel"]], data[about["marker_channel"]] = count % 256, 7 * (count == 100)
    data[about["timestamp_channel"]] = 1.7e9 + count / about["sampling_rate"]
    data_filter.DataFilter.write_file(data, name, "w")
    return Path(name), data[about["eeg_channels"]].T


@pytest.mark.parametrize(
    ("board", "rate_hz", "first"),
    [
        ("cyton", 250, "EXG Channel 0"),
        ("cyton-daisy", 125, "EXG Channel 0"),
        ("ganglion", 200, "EXG Channel 0"),
        ("synthetic", 250, "Fz"),
        ("unicorn", 250, "Fz"),
    ],
)
def test_brainflows_table_tells_its_board(board, rate_hz, first):
    path, eeg = brainflow_file(board)
    recording = open_recording(path)
    assert (recording.rate_hz, recording.montage.eeg[0], board in recording.notes[0]) == (rate_hz, first, True)
    assert recording.samples[:, recording.montage.columns(recording.montage.eeg)] == pytest.approx(eeg, abs=1e-4)
    assert recording.events == [(pytest.approx(100 / rate_hz, abs=1e-4), "7")]


def test_where_it_does_not_the_board_is_asked_for_and_taken_from_the_name():
    path, _ = brainflow_file("crown")
    with pytest.raises(SpellerError, match=r"several boards .*brainbit, crown, .*as in brainbit_a\.csv"):
        open_recording(path)
    assert open_recording(path.rename("Crown_a.csv")).montage.eeg[:2] == ("CP3", "C3")
    assert len(open_recording(Path("Crown_a.csv").rename("a_acq-explore8chan_eeg.csv")).montage.eeg) == 8


@pytest.mark.parametrize("tail", ["0, 0, 0, {clock}, {ms}", "0, 0, 0, {clock}", "0, " * 13 + "{ms}, 0, {clock}"])
def test_the_openbci_guis_text_is_read_without_its_header(tail):
    eeg = np.random.default_rng(0).normal(0, 20, (750, 8)).round(2)
    ends = (tail.format(clock=f"12:00:{at / 250:06.3f}", ms=1557936000000 + 4 * at) for at in range(750))
    rows = [f"{at % 256}, {', '.join(map(str, eeg[at]))}, {end}" for at, end in enumerate(ends)]
    Path("a.txt").write_text("\n".join(rows))
    recording = open_recording(Path("a.txt"))
    assert (recording.rate_hz, recording.seconds) == (250, pytest.approx(3, abs=0.005))
    assert recording.samples[:, recording.montage.columns(recording.montage.eeg)] == pytest.approx(eeg, abs=1e-4)


def test_a_table_of_no_board_is_refused_for_its_header():
    np.savetxt("a.csv", np.random.default_rng(0).normal(size=(100, 24)), delimiter=",")
    with pytest.raises(SpellerError, match="needs a row of channel names"):
        open_recording(Path("a.csv"))


def test_eeg_is_read_by_the_same_rules_as_other_tables_and_what_is_no_number_is_told():
    cells = ["3.9-", "(3.9)", "-3.9 uV", "-0.0039 mV", "3.9x", *map(str, np.random.default_rng(0).normal(size=45))]
    Path("a.csv").write_text("time,Oz\n" + "".join(f"{4 * at} ms,{cell}\n" for at, cell in enumerate(cells)))
    recording = open_recording(Path("a.csv"))
    assert recording.samples[:5, 1] == pytest.approx([-3.9] * 4 + [np.nan], nan_ok=True)
    assert (recording.rate_hz, "1 cell of the EEG, such as '3.9x'" in recording.notes[0]) == (250, True)


@pytest.mark.parametrize(
    ("above", "below"),
    [("Ann, eyes closed\n\n", ""), ("\t".join(map(str, range(24))) + "\n", ""), ("", "Total" + "\t9" * 23)],
)
def test_a_title_numbered_columns_or_a_total_change_no_sample(above, below):
    path, eeg = brainflow_file("cyton")
    path.write_text(above + path.read_text() + below)
    assert open_recording(path).samples[:, 1:9] == pytest.approx(eeg, abs=1e-4)
