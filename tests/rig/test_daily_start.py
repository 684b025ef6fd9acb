"""The one click in the morning, and coming back after a crash."""

import configparser
import plistlib
import shlex
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from speller.rig import shortcuts
from speller.storage import writing
from speller.storage.opening import open_recording
from speller.storage.profile import Profile, last_person
from tests.acquisition.test_streams import Amplifier, noise
from tests.helpers import SPELLER, speller_window, wait_for, xdotool


def descendant(process, argument):
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error):
            if argument in child.cmdline():
                return child
    return None


def keyboard_of(profile, number):
    """The first keyboard of that run, once it is there."""
    with suppress(Exception):
        return open_recording(profile.recordings()[number]).marker("keyboard")


@pytest.mark.live
def test_start_waits_for_the_amplifier_and_comes_back_with_the_text_whatever_is_killed():
    Profile.open("Bob", create=True)
    (ann := Profile.open("Ann", create=True)).acknowledge_warning()
    choices = {"config": "p300-row-column", "window.fullscreen": "false", "window.size": "[480, 270]"}
    ann.note_spelling((choices, "--stream=amp"))
    writing.save_text(ann.folder, "I wan")
    with subprocess.Popen([*SPELLER, "start"]) as process:
        try:
            wait_for(lambda: xdotool("search", "--onlyvisible", "--name", "Speller console: Ann"))
            assert (speller_window(), ann.recordings()) == ("", [])
            with Amplifier(noise(230), []).on():
                for number, victim in enumerate(("spell", "--watched", None)):
                    shown = wait_for(lambda: keyboard_of(ann, number), meanwhile=lambda: time.sleep(0.5))  # noqa: B023
                    assert shown["text"] == "I wan"
                    descendant(process, victim).kill() if victim else process.terminate()
                assert process.wait(60) == 0
        finally:
            process.terminate()
    wait_for(lambda: not speller_window(), 20)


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
