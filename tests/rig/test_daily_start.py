"""The one click in the morning."""

import configparser
import plistlib
import shlex
import sys

import pytest

from speller.rig import shortcuts
from speller.storage.profile import Profile, last_person


def test_the_last_person_is_who_spelled_last_and_never_the_demo(cli):
    Profile.open("Demo", create=True).note_spelling(None)
    assert "Nobody is set up" in cli("start", fails=True)
    for name in ("Ann", "Bob", "Cy"):
        Profile.open(name, create=True)
    Profile.open("Bob").note_spelling(None)
    assert last_person(but="Demo").name == "Bob"
    assert "Did you mean" in cli("start", "--user", "Anne", fails=True)


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SPELLER_HOME", str(tmp_path / "my data 100%"))
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_DESKTOP_DIR"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


def test_the_icon_and_the_start_at_login_are_desktop_entries(cli, desktop):
    login = desktop / ".config/autostart/speller.desktop"
    cli("shortcut")
    assert ((desktop / "Desktop/speller.desktop").stat().st_mode & 0o100, login.exists()) == (0o100, False)
    cli("shortcut", "--autostart")
    (entry := configparser.RawConfigParser()).read(login)
    command = shlex.split(entry["Desktop Entry"]["Exec"].replace("%%", "%"))
    assert command[1] == f"SPELLER_HOME={desktop}/my data 100%"
    assert command[-5:] == [sys.executable, "-P", "-m", "speller", "start"]
    cli("shortcut", "--remove")
    assert list(desktop.rglob("*.desktop")) == []


def test_on_macos_they_are_a_command_file_and_a_launch_agent(desktop, monkeypatch):
    monkeypatch.setattr(shortcuts.sys, "platform", "darwin")
    icon, agent = shortcuts.make(at_login=True)
    assert shlex.split(icon.read_text())[-1] == plistlib.loads(agent.read_bytes())["ProgramArguments"][-1] == "start"
