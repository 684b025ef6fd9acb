"""Export, import and the daily backup. The other computer is another data folder."""

import io
import json
import random
import shutil
import threading
import zipfile
from datetime import date, timedelta
from pathlib import Path

import pytest

from speller.log import take_news
from speller.settings.files import load_layout, load_settings
from speller.storage import archive, backups, carried_settings, disk, transfer, writing
from speller.storage.calibrations import calibrations
from speller.storage.profile import Profile, everyone, last_person
from stimuli.errors import SpellerError
from tests.helpers import wait_for

FIXTURES = Path(__file__).parents[1] / "fixtures"
TOKEN = "json://127.0.0.1:1/s3cret"


def files(folder):
    kept = (
        path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock" and "logs" not in path.parts
    )
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in kept}


def person(name="Ann", text="good morning", **facts):
    with (profile := Profile.open(name, create=True)).editing() as stored:
        for field, value in facts.items():
            setattr(stored, field, value)
    writing.save_text(profile.folder, text)
    return profile


def exported(profile, **options):
    transfer.export_person(profile, path := Path("ann.zip"), **options)
    return path


def repacked(path, *more, **facts):
    """As somebody might change an export by hand."""
    with zipfile.ZipFile(path) as packed:
        members = {name: packed.read(name) for name in packed.namelist()}
    manifest = json.loads(members.pop("speller-person.json"))
    manifest |= {"files": len(members) + len(more), "facts": manifest["facts"] | facts}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in (*members.items(), *more, ("speller-person.json", json.dumps(manifest))):
            packed.writestr(name, data)
    return path


@pytest.fixture
def move(monkeypatch, tmp_path):
    return lambda: monkeypatch.setenv("SPELLER_HOME", str(tmp_path / "other"))


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("recordings", [False, True])
def test_a_person_arrives_whole_with_files_of_kinds_yet_unknown(cli, home, move, version, recordings):
    shutil.copytree(FIXTURES / f"format-{version}", home)
    here = Profile.open("Example")
    disk.write_whole(here.folder / "new kind/편지 1.bin", b"\0dear")
    cli("people", "export", "--user=Example", "ann.zip", *["--recordings"] * recordings)
    move()
    cli("people", "import", "ann.zip")
    there, left = Profile.open("Example"), ("profile.json", *["recordings/"] * (not recordings))
    assert {name: data for name, data in files(there.folder).items() if not name.startswith("profile.json")} == {
        name: data for name, data in files(here.folder).items() if not name.startswith(left)
    }
    assert (there.facts.plans, there.facts.warned) == (here.facts.plans, here.facts.warned)
    assert [each.about for each in calibrations(there)] == [each.about for each in calibrations(here)]
    assert {path.stat().st_mode & 0o077 for path in (Path("ann.zip"), there.folder, *there.folder.rglob("*"))} == {0}


def test_an_export_of_format_3_opens():
    profile = transfer.import_person(FIXTURES / "export-format-3.zip").profile
    assert (writing.load_text(profile.folder), profile.facts.choices) == ("good morning", {"config": "cvep-screen"})


@pytest.mark.parametrize(
    "choices",
    [{"call.notify": TOKEN}, {"call.heartbeat": "http://127.0.0.1:1/s3cret"}, {"call": f'{{notify="{TOKEN}"}}'}],
)
def test_no_token_is_exported_and_the_carer_is_told(move, choices):
    profile = person(choices=choices)
    shutil.copy(profile.folder / "profile.json", profile.folder / "profile.json.damaged-1")
    with zipfile.ZipFile(exported(profile, recordings=True)) as packed:
        assert not any(b"s3cret" in packed.read(name) for name in packed.namelist())
    move()
    assert "calls reach no phone" in transfer.import_person(Path("ann.zip")).notes[0]


def test_a_settings_file_of_their_own_is_carried_as_choices_without_its_tokens(move):
    Path("own.toml").write_text(
        f'extends = "ssvep-screen"\nlanguage = "de"\nprediction.model = ""\nwindow.size = [800, 600]\n'
        f'call.notify = "{TOKEN}"\noutput.clipboard = true'
    )
    path = exported(person(choices={"config": str(Path("own.toml").resolve()), "pause_s": "3"}))
    expected = load_settings("own.toml", ["pause_s=3", "call.notify=[]", "output.clipboard=false"])
    Path("own.toml").unlink()
    move()
    facts = transfer.import_person(path).profile.facts
    assert (facts.choices["language"], facts.unconfirmed) == ("de", {"output.clipboard": "true"})
    assert load_settings(facts.choices.pop("config"), map("=".join, facts.choices.items())) == expected


def test_programs_and_addresses_are_off_until_confirmed(cli, move, monkeypatch):
    off = {
        "output.file": "notes.txt",
        "call.notify": TOKEN,
        " Output.Keystrokes": "true",
        "computer": '{shortcuts = ["firefox\x1b[2K"]}',
        "computer.shortcuts": '["firefox"]',
        "config": "somewhere.toml",
    }
    path = repacked(exported(person()), choices=off | {"pause_s": "3"}, signal="--amplifier=cyton:COM3")
    move()
    said = cli("people", "import", path)
    facts = Profile.open("Ann").facts
    assert (facts.choices, facts.signal, "notes.txt" in said, "\x1b" in said) == ({"pause_s": "3"}, "", True, False)
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n" * 7))
    assert "Nothing was turned on" in cli("people", "confirm", "--user=Ann", fails=True)
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n" + "n\n" * 5 + "y\n"))
    cli("people", "confirm", "--user=Ann")
    facts = Profile.open("Ann").facts
    assert facts.choices == {"pause_s": "3", "output.file": "notes.txt"}
    assert (facts.signal, facts.unconfirmed) == ("--amplifier=cyton:COM3", {})


def test_a_signal_cannot_be_another_option_nor_a_backup_folder_be_imported(move):
    path = repacked(exported(person()), signal="--set=output.keystrokes=true", backup_folder="elsewhere")
    move()
    facts = transfer.import_person(path).profile.facts
    assert (facts.signal, facts.unconfirmed, facts.backup_folder) == ("", {}, "")


def test_an_import_does_not_change_whose_keyboard_starts(move):
    path = exported(person(spelled="2030-01-01T00:00:00"))
    move()
    person("Bob", spelled="2020-01-01T00:00:00")
    transfer.import_person(path)
    assert last_person(but="").name == "Bob"


def test_nobody_is_replaced_unasked_and_a_replacement_can_be_undone(cli, home):
    path = exported(person(text="old"))
    ann = person(text="new", choices={"call.notify": TOKEN})
    disk.write_whole(ann.folder / "recordings/1-copy.xdf", b"eeg")
    before = files(home)
    assert "--replace" in cli("people", "import", path, fails=True)
    with ann.in_use():
        assert "Stop it first" in cli("people", "import", path, "--replace", fails=True)
    assert files(home) == before
    cli("people", "import", path, "--user=Ann 2")
    cli("people", "import", path, "--replace")
    assert [writing.load_text(each.folder) for each in everyone()[0]] == ["old", "old"]
    assert (ann.facts.choices["call.notify"], len(ann.recordings())) == (TOKEN, 1)
    cli("people", "import", ann.folder / archive.BEFORE_IMPORT, "--replace")
    assert writing.load_text(ann.folder) == "new"
    assert sorted(path.name for path in home.iterdir() if path.is_dir()) == ["logs", "people"]


def test_a_backup_restores_a_profile_that_is_damaged_beyond_its_copy():
    path = exported(ann := person(choices={"pause_s": "3"}))
    for each in ann.folder.glob("*.json*"):
        each.write_text("{")
    assert transfer.import_person(path, replace=True).profile.facts.choices["pause_s"] == "3"
    assert writing.load_text(ann.folder) == "good morning"


def test_an_export_replaces_only_an_earlier_one_of_the_same_person(cli):
    exported(ann := person()), exported(ann), person("Bob"), Path("thesis.zip").write_text("mine")
    for target in ("ann.zip", "thesis.zip", "nowhere/bob.zip", ann.folder / "bob.zip"):
        assert "hoose another" in cli("people", "export", "--user=Bob", target, fails=True)
    assert Path("thesis.zip").read_text() == "mine"


def link():
    (item := zipfile.ZipInfo("link")).external_attr = 0o120777 << 16
    return item


@pytest.mark.parametrize(
    ("member", "why"),
    [
        *((name, "outside") for name in ("../x", "a/../../x", "..\\x", "C:x", "a//x", "NUL.txt", ".. /x", link())),
        ("TEXT.json", "damaged"),
        ("text.json/x", "damaged"),
    ],
)
def test_a_bad_archive_is_refused_with_nothing_changed(cli, tmp_path, member, why):
    path = repacked(exported(person()), (member, b"x"))
    before = files(tmp_path)
    assert why in cli("people", "import", path, "--replace", fails=True)
    assert files(tmp_path) == before


def test_an_absolute_path_is_refused(tmp_path):
    with pytest.raises(SpellerError, match="outside"):
        transfer.import_person(repacked(exported(person()), (str(tmp_path / "x"), b"x")), "Bob")
    assert not (tmp_path / "x").exists()


def test_an_archive_that_is_too_large_is_refused(monkeypatch):
    path = exported(person())
    with monkeypatch.context() as patch, pytest.raises(SpellerError, match="too large: it needs"):
        patch.setattr(archive, "RESERVE_BYTES", 2**60)
        transfer.import_person(path, "Bob")
    with pytest.raises(SpellerError, match="too large: it unpacks"):
        transfer.import_person(repacked(path, ("zeros", bytes(90 * 2**20))), "Bob")
    assert not transfer.is_here("Bob")


def test_any_damage_is_refused_or_harmless(home):
    sound, rng, refused = exported(ann := person()).read_bytes(), random.Random(0), 0
    for _ in range(150):
        data, at = bytearray(sound), rng.randrange(len(sound))
        data[at] ^= 1 << rng.randrange(8)
        Path("bad.zip").write_bytes(data[:at] if rng.random() < 0.1 else data)
        try:
            bob = transfer.import_person(Path("bad.zip"), "Bob").profile
        except SpellerError as error:
            assert "Nothing was changed" in str(error)
            assert list(home.glob("*/*")) == [ann.folder]
            refused += 1
        else:
            assert files(bob.folder).keys() == files(ann.folder).keys()
            assert writing.load_text(bob.folder) == "good morning"
            bob.delete()
    assert refused > 75


def test_a_layout_of_their_own_goes_with_them_and_on_again(home, move):
    disk.write_whole(home / "layouts/her-own.toml", b'[pages]\nletters = ["A B C", "D E BACKSPACE"]')
    path, expected = exported(person(choices={"layout": "her-own"})), load_layout("her-own").keys
    assert transfer.import_person(path, replace=True).profile.facts.choices["layout"] == "her-own"
    move()
    first = transfer.import_person(path).profile
    second = transfer.import_person(exported(first), "Bob").profile
    first.delete()
    assert load_layout(second.facts.choices["layout"]).keys == expected


def test_a_keyboard_that_the_new_computer_lacks_is_named(move):
    path = exported(person(choices={"layout": "her-own"}))
    move()
    assert "her-own" in transfer.import_person(path).notes[0]


def test_backups_are_daily_keep_a_week_and_touch_nothing_else(cli, tmp_path):
    ann, daily, folder = person("Ann [x]"), backups.DailyBackups(), tmp_path / "stick"
    assert "no folder" in cli("people", "backup", "--user=Ann [x]", "--to=stick", fails=True)
    folder.mkdir(), (folder / "Ann-holiday.zip").write_text("mine")
    cli("people", "backup", "--user=Ann [x]", "--to=stick")
    for day in range(1, 10):
        for text in (f"morning {day}", f"evening {day}"):
            writing.save_text(ann.folder, text)
            with ann.in_use():
                daily.check(date.today() + timedelta(day))
    kept = backups.backups_in(folder, ann)
    assert (len(kept), len(list(folder.iterdir()))) == (7, 8)
    assert writing.load_text(transfer.import_person(kept[-1], "Bob").profile.folder) == "morning 9"
    assert "no daily backup" in cli("people", "backup", "--user=Ann [x]", "--off")


def test_a_missing_drive_is_told_once_a_day_and_caught_up_with(tmp_path, monkeypatch):
    ann, daily = person(backup_folder=str(tmp_path / "stick")), backups.DailyBackups()
    for day in (1, 1, 2):
        daily.check(date(2030, 1, day))
    assert ["Plug its drive in" in each for each in take_news()] == [True, True]
    (tmp_path / "stick").mkdir()
    monkeypatch.setattr(backups, "_CHECK_S", 0.01)
    with backups.backing_up_daily():
        wait_for(lambda: backups.backups_in(tmp_path / "stick", ann))
    wait_for(lambda: "backups" not in [thread.name for thread in threading.enumerate()])


def test_every_setting_that_is_secret_is_listed_as_such():
    hidden = {
        name
        for name, value in carried_settings._flattened(
            load_settings("cvep-screen", [f"call.notify={TOKEN}", "call.heartbeat=http://127.0.0.1:1/"]).model_dump()
        )
        if "SecretStr" in repr(value)
    }
    assert hidden == set(carried_settings.SECRET)
