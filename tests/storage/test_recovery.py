"""Damaged files, disks that take nothing, and the limit on daily recordings."""

import errno
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.log import take_news
from speller.rig.run import Run
from speller.storage import amplifier_memory, calibrations, daily_recordings, disk, writing
from speller.storage.profile import Profile, last_person
from speller.tasks.personal import Known, known_of
from speller.tasks.spell.writer import Writer, spell
from tests.helpers import Person, calibration_run, copy_run, free_run, keyboard


def test_each_damaged_file_is_set_aside_and_its_copy_serves(home):
    profile = calibration_run("ssvep-yes-no", "calibration.selections=4")[0].profile
    copy_run("ssvep-yes-no", "YES")
    writing.save_text(profile.folder, "I wan")
    with amplifier_memory.editing("amp", 2) as amplifier:
        amplifier.names = ["Oz", "Pz"]
    paths = [home / "rigs.json", *(profile.folder / name for name in ("profile.json", "text.json"))]
    paths += profile.folder.glob("*/*.npz")
    for path in paths:
        path.write_bytes(b"spoiled")
    known = known_of(last_person(but="Demo"), keyboard("ssvep-yes-no"), simulated=True)
    assert (len(known.calibration.trials), len(known.history.trials)) == (4, 1)
    assert (writing.load_text(profile.folder), amplifier_memory.amplifier("amp", 2).names) == ("I wan", ["Oz", "Pz"])
    assert [path.read_bytes() for path in home.rglob("*.damaged-*")] == [b"spoiled"] * 5
    assert [news.endswith("Its last good copy is used.") for news in take_news()] == [True] * 5


@given(st.integers(0, 30), st.binary(max_size=4))
def test_a_text_that_is_cut_anywhere_comes_back_whole(tmp_path, length, junk):
    writing.save_text(tmp_path, "Every letter is hard work.")
    (path := tmp_path / "text.json").write_bytes(path.read_bytes()[:length] + junk)
    assert writing.load_text(tmp_path) == "Every letter is hard work."


def test_without_a_copy_the_speller_does_without_and_a_named_person_keeps_their_text():
    profile = calibration_run("ssvep-yes-no", "calibration.selections=4")[0].profile
    writing.save_text(profile.folder, "I wan")
    for path in [*profile.folder.glob("profile.json*"), *profile.folder.glob("calibrations/*")]:
        path.write_bytes(b"")
    again = Profile.open("Ann")
    assert (again.name, writing.load_text(again.folder), calibrations.calibrations(again)) == ("Ann", "I wan", [])
    assert len(list(again.folder.rglob("*.damaged-*"))) == 4


def test_a_missing_file_comes_back_from_its_copy():
    writing.save_text(folder := Profile.open("Ann", create=True).folder, "I wan")
    for name in ("profile.json", "text.json"):
        (folder / name).unlink()
    assert (last_person(but="Demo").name, writing.load_text(folder)) == ("Ann", "I wan")


def test_deleted_text_is_gone_from_every_copy(tmp_path):
    writing.save_text(tmp_path, "Secret")
    (tmp_path / "text.json").write_text("Secret, and damaged")
    writing.load_text(tmp_path)
    writing.clear_texts(tmp_path)
    assert [path.name for path in tmp_path.iterdir() if path.is_file() and b"Secret" in path.read_bytes()] == []


def refuse(*_, **__):
    raise OSError(errno.EROFS, "Read-only file system")


def test_a_damaged_file_in_a_read_only_folder_is_still_never_overwritten(tmp_path, monkeypatch):
    writing.save_text(tmp_path, "I wan")
    (tmp_path / "text.json").write_text("{")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse)
        assert writing.load_text(tmp_path) == "I wan"
    writing.save_text(tmp_path, "I want")
    assert [path.read_text() for path in tmp_path.glob("*.damaged-*")] == ["{"]


def test_a_folder_that_takes_nothing_stops_neither_typing_nor_calling(monkeypatch):
    profile = Profile.open("Ann", create=True)
    monkeypatch.setattr(disk, "private_folder", refuse)
    monkeypatch.setattr(disk, "new_path", lambda *_: profile.folder / "missing" / "run.xdf")
    with profile.in_use():
        profile.acknowledge_warning()
        with pytest.raises(disk.SpellerError, match="Another run"), profile.in_use():
            pass
        assert free_run("ssvep-screen", person := Person(["A", "More", "Help", 2]))[1].text == "A"
    assert person.scene.call == "emergency"


def test_only_the_oldest_daily_recordings_give_way():
    (folder := Profile.open("Ann", create=True).folder / "recordings").mkdir()
    names = ["1-spell", "2-calibration", "3-daily", "4-copy", "5-daily", "6-daily"]
    for name in names:
        (folder / f"{name}.xdf").write_bytes(bytes(10**6))
    keys, person = keyboard("ssvep-yes-no", "recordings.daily_gb=0.0015"), Person(["YES"])
    run, writer = Run.of(person.rig(), keys, Profile.open("Ann")), Writer(keys)
    run.daily, person.decisions = True, writer.decisions
    spell(run, writer, Known())
    left = {path.stem for path in folder.iterdir()} - {run.recording.stem}
    assert left == {"1-spell", "2-calibration", "4-copy", "6-daily"}
    assert not daily_recordings.make_room(run.recording, 100)
