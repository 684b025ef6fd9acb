"""No reader closes up a gap, drops a part or mixes two clocks in silence."""

import random
from pathlib import Path

import numpy as np
import pybv
import pytest
import pyxdf

from speller import SpellerError, evaluate
from speller.acquisition import stamps
from speller.storage import samples
from speller.storage.opening import open_recording
from tests.helpers import copy_run
from tests.storage.made_files import CHANNELS, keys_of, session, write_csv, write_edf, write_xdf

RIGHT = "ABCDABCD"


def dropout(times_s):
    return (times_s < 9) | (times_s >= 11)


def assert_gap_kept(path, times_s, eeg):
    recording, kept = open_recording(path), dropout(times_s)
    columns = recording.montage.columns(recording.montage.eeg)
    np.testing.assert_allclose(recording.stamps_s - recording.stamps_s[0], times_s[kept], atol=0.003)
    np.testing.assert_allclose(recording.samples[:, columns], eeg[kept], atol=0.11)
    assert "2.00 s of samples are missing, in 1 gap." in recording.notes
    assert keys_of(path) == RIGHT
    return recording


def test_a_csv_keeps_its_gap_and_its_rate(cli):
    times_s, eeg = session()
    path = write_csv(times_s[dropout(times_s)], eeg[dropout(times_s)])
    assert assert_gap_kept(path, times_s, eeg).rate_hz == 250
    assert "2.00 s of samples are missing" in cli("info", path)


OPENBCI = {
    "4": ("", "{n}, {eeg}, 0.000, 0.000, 0.000, 12:00:{s:06.3f}, {ms:.0f}"),
    "4, with the time of day alone": ("", "{n}, {eeg}, 0.000, 0.000, 0.000, 12:00:{s:06.3f}"),
    "5": ("", "{n}.0, {eeg}" + ", 0.0" * 13 + ", {unix:.4f}, 2025-02-01 12:00:{s:06.3f}"),
    "6": ("Sample Index, A1, A2, A3, A4, Timestamp, Marker Channel\n", "{n}, {eeg}, {unix:.4f}, 0"),
}


@pytest.mark.parametrize("version", OPENBCI)
def test_openbci_text_keeps_a_gap_longer_than_its_counter(version):
    (times_s, eeg), (names, row) = session(), OPENBCI[version]
    arrivals_s = (np.arange(len(times_s)) // 5 * 5 + 4) / 250
    lines = [
        row.format(n=n % 256, eeg=", ".join(f"{v:.2f}" for v in eeg[n]), s=s, ms=1e3 * (1.7e9 + s), unix=1.7e9 + s)
        for n, s in enumerate(arrivals_s)
        if dropout(times_s[n])
    ]
    head = "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 250.0 Hz\n"
    Path("a_eeg.txt").write_text(head + names + "\n".join(lines))
    assert_gap_kept(Path("a_eeg.txt"), times_s, eeg)


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
def test_edf_and_bdf_keep_a_pause_and_a_note_in_a_windows_code_page(suffix):
    times_s, eeg = session()
    path = write_edf(eeg, [*range(9), *range(11, 36)], suffix, "Augen geöffnet".encode("cp1252"))
    assert_gap_kept(path, times_s, eeg)
    Path("a_events.tsv").unlink()
    assert open_recording(path).events == [(35.0, "Augen geöffnet")]


def test_an_edf_that_is_cut_short_says_so():
    path = write_edf(session()[1], range(36))
    path.write_bytes(path.read_bytes()[:-3000])
    assert "last 2 records are missing" in open_recording(path).notes[0]


@pytest.mark.parametrize("tag", ["label", "name"])
def test_the_parts_of_a_restarted_stream_are_joined_on_one_clock(tag):
    times_s, eeg = session()
    first, second = times_s < 9, times_s >= 11
    parts = ("amp", times_s[first] + 9000, eeg[first], 0), ("amp", times_s[second], eeg[second], 9000)
    recording = assert_gap_kept(write_xdf(*parts, tag=tag), times_s, eeg)
    assert (list(recording.montage.eeg), "2 parts are joined" in recording.notes[0]) == (CHANNELS, True)


def test_a_second_eeg_stream_is_named():
    times_s, eeg = session()
    path = write_xdf(("amp", times_s, eeg, 0), ("other", times_s[:900], eeg[:900], 0))
    assert "not the other EEG stream 'other'" in open_recording(path).notes[0]


def test_one_bad_byte_anywhere_in_an_xdf_loses_under_half_a_second():
    times_s, eeg = session()
    path = write_xdf(("amp", times_s, eeg, 0))
    data, rng = path.read_bytes(), random.Random(0)
    head = data.index(b"\x03\x00\x01\x00\x00\x00\x01\x32", len(data) // 2) - 5
    for at in [*range(head, head + 24), *rng.sample(range(1000, len(data) - 2000), 20)]:
        path.write_bytes(data[:at] + bytes([data[at] ^ 0x5A]) + data[at + 1 :])
        recording = open_recording(path)
        assert len(recording.samples) >= len(eeg) - 100
        assert recording.seconds == pytest.approx(36, abs=0.01)
        assert len(recording.samples) == len(eeg) or "damaged" in recording.notes[0]


def test_our_xdf_has_boundaries_footers_units_and_types_and_outlives_bad_bytes():
    path = copy_run("ssvep-yes-no", "YES NO")[0].recording
    eeg, data = pyxdf.load_xdf(path, dejitter_timestamps=False)[0][0], path.read_bytes()
    footer, channel = eeg["footer"]["info"], eeg["info"]["desc"][0]["channels"][0]["channel"][0]
    assert (int(footer["sample_count"][0]), float(footer["last_timestamp"][0])) == (
        len(eeg["time_stamps"]),
        eeg["time_stamps"][-1],
    )
    assert (channel["unit"], channel["type"]) == (["microvolts"], ["EEG"])
    assert bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4") in data
    path.write_bytes(data.replace(b'{"event": "decision"', b'{"event"; "decision"', 1))
    assert ([each.target for each in evaluate(path)], "damaged" in open_recording(path).notes[0]) == (["NO"], True)


@pytest.mark.parametrize("name", ["xdf/clock_resets.xdf", "essentials/ssvep_example.xdf"])
def test_real_xdf_files_read_as_pyxdf_reads_them(recordings, name):
    ours = open_recording(recordings / "formats" / name)
    markers, eeg = pyxdf.load_xdf(recordings / "formats" / name, dejitter_timestamps=False)[0]
    np.testing.assert_array_equal(ours.samples, eeg["time_series"])
    np.testing.assert_allclose([time_s for time_s, _ in ours.events], markers["time_stamps"], atol=0.002)
    assert np.abs(ours.stamps_s - eeg["time_stamps"]).max() < 0.25


def test_a_renamed_brainvision_set_opens_and_a_lost_companion_is_named():
    pybv.write_brainvision(data=session()[1].T * 1e-6, sfreq=250, ch_names=CHANNELS, fname_base="old", folder_out=".")
    for suffix in ("vhdr", "vmrk", "eeg"):
        Path(f"old.{suffix}").rename(f"a_eeg.{suffix}")
    assert keys_of("a_eeg.vhdr") == RIGHT
    Path("a_eeg.eeg").unlink()
    with pytest.raises(SpellerError, match=r"'old\.eeg' as its DataFile"):
        evaluate("a_eeg.vhdr")


@pytest.mark.parametrize("header", [",Marker0", ""], ids=["short rows", "long rows"])
def test_ragged_marker_columns_are_events(header):
    path = write_csv(*session())
    lines = path.read_text().splitlines()
    lines[0], lines[501] = lines[0] + header, lines[501] + ",7"
    path.write_text("\n".join(lines))
    Path("a_events.tsv").unlink()
    recording = open_recording(path)
    assert (recording.events, len(recording.samples)) == ([(pytest.approx(2), "7")], 9000)


def mind_monitor(rate_hz):
    head = "TimeStamp,Delta_TP9,Alpha_TP9,RAW_TP9,RAW_AF7,HeadBandOn,Elements\n"
    rows = [
        f"2025-02-01 12:{n / rate_hz // 60:02.0f}:{n / rate_hz % 60:06.3f},"
        f"0.5,0.7,{800 + n * 7 % 13}.5,{790 + n * 5 % 11}.5,1"
        for n in range(600)
    ]
    rows.insert(256, rows[256].partition(",")[0] + ",,,,,,/muse/elements/blink")
    Path("muse.csv").write_text(head + "\n".join(rows))
    return open_recording(Path("muse.csv"))


def test_mind_monitor_opens_at_its_full_rate_and_is_refused_for_its_rate_at_one_hertz():
    recording = mind_monitor(256)
    assert (recording.montage.eeg, recording.rate_hz, len(recording.samples)) == (("TP9", "AF7"), 256, 600)
    assert recording.events == [(pytest.approx(1, abs=0.002), "/muse/elements/blink")]
    with pytest.raises(SpellerError, match="a rate of 1 Hz"):
        mind_monitor(1)


def test_a_long_recording_stays_on_disk_and_decides_the_same(monkeypatch, cli):
    path = write_csv(*session())
    whole = evaluate(path)
    monkeypatch.setattr(samples, "_IN_MEMORY_BYTES", 10_000)
    monkeypatch.setattr("speller.storage.formats.columns.PIECE_VALUES", 10_000)
    assert isinstance(open_recording(path).samples, samples.Spooled)
    assert evaluate(path) == whole
    assert "too many for this" in cli("export", path, fails=True)


@pytest.mark.parametrize("mains_hz", [50.15, 59.9])
def test_hum_that_begins_after_calibration_changes_no_decision(mains_hz):
    train, (times_s, eeg) = write_csv(*session("t", 1), "t"), session()
    hum = sum(np.sin(2 * np.pi * n * mains_hz * times_s) / n**2 for n in (1, 2))
    clean, humming = (
        evaluate(write_csv(times_s, eeg + np.outer(size * hum, [1, 0.8, 0.5, 0.4])), train) for size in (0, 300)
    )
    assert "".join(each.key for each in humming) == RIGHT
    assert [each.seconds for each in humming] == pytest.approx([each.seconds for each in clean], abs=0.15)


def test_packets_of_zeros_count_as_missing():
    train, (times_s, eeg) = write_csv(*session("t", 1), "t"), session()
    lost = np.repeat(np.random.default_rng(0).random((len(eeg) // 12, 4)) < 0.02, 12, axis=0)
    missing, zeros = (evaluate(write_csv(times_s, np.where(lost, fill, eeg + 800)), train) for fill in (np.nan, 0))
    assert zeros == missing


@pytest.mark.parametrize(
    "errors_s",
    [{900: 500, 901: 900}, {2249: -1.7e9}, {500: 2}, {0: -1.7e9, 1: -1.7e9}, {8999: 3000}, {3000: -2}],
    ids=["two in a row", "beside the gap", "as long as the gap", "at the start", "at the end", "back by the gap"],
)
def test_stray_stamps_move_no_sample_and_close_no_gap(errors_s):
    times_s, eeg = session()
    stamps_s = times_s.copy()
    stamps_s[list(errors_s)] += list(errors_s.values())
    assert_gap_kept(write_csv(stamps_s[dropout(times_s)], eeg[dropout(times_s)]), times_s, eeg)


def test_rows_that_were_written_twice_are_read_once():
    times_s, eeg = session()
    rows = np.flatnonzero(dropout(times_s))
    rows = np.r_[rows[:5000], rows[4500:]]
    assert "500 rows were written twice" in assert_gap_kept(write_csv(times_s[rows], eeg[rows]), times_s, eeg).notes[0]


def test_neither_one_bad_count_nor_summer_time_is_a_gap():
    counts, times_s = np.arange(5000) % 256, np.arange(5000) / 250
    counts[900] = 1360
    found_s, _ = stamps.steadied(times_s + 3600 * (times_s > 9), 250, stamps.found_steps(counts))
    np.testing.assert_allclose(found_s, times_s, atol=0.002)


@pytest.mark.parametrize(
    "spoil", [lambda data: data.replace(b"+20\x14", b"+2x\x14"), lambda data: data.replace(b"+0\x14", b"??\x14")]
)
def test_an_edf_record_without_its_time_closes_no_gap(spoil):
    times_s, eeg = session()
    path = write_edf(eeg, [*range(9), *range(11, 36)])
    path.write_bytes(spoil(path.read_bytes()))
    assert "1 record whose time is unreadable" in assert_gap_kept(path, times_s, eeg).notes[0]


def test_a_disk_sector_of_zeros_anywhere_in_an_xdf_loses_only_its_own_samples():
    times_s, eeg = session()
    path = write_xdf(("amp", times_s + 900, eeg, 0))
    data = path.read_bytes()
    for at in range(4096, len(data) - 8192, 5 * 4096):
        path.write_bytes(data[:at] + bytes(4096) + data[at + 4096 :])
        recording = open_recording(path)
        assert (recording.seconds, len(recording.samples) > len(eeg) - 300) == (pytest.approx(36, abs=0.01), True)


def test_parts_that_overlap_a_little_or_share_a_number_are_both_read():
    times_s, eeg = session()
    first = write_xdf(("amp", times_s[:3000], eeg[:3000], 0)).read_bytes()
    path = write_xdf(("amp", times_s[2995:], eeg[2995:], 0))
    path.write_bytes(first + path.read_bytes()[4:])
    np.testing.assert_allclose(open_recording(path).samples, eeg, atol=0.001)


def test_a_bad_stream_header_is_named_as_damage():
    path = write_xdf(("amp", *session(), 0))
    path.write_bytes(path.read_bytes().replace(b"<name>amp", b"<name<amp"))
    with pytest.raises(SpellerError, match="is damaged"):
        open_recording(path)


@pytest.mark.parametrize("change", [{0: ",Marker\ns,uV,uV,uV,uV"}, {0: ",Marker", 501: ',"blink', 901: ',5" screen'}])
def test_a_row_of_units_or_an_open_quote_loses_no_sample(change):
    path = write_csv(*session())
    path.write_text("\n".join(line + change.get(at, "") for at, line in enumerate(path.read_text().splitlines())))
    assert (len(open_recording(path).samples), keys_of(path)) == (9000, RIGHT)
