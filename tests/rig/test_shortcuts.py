import os
import plistlib
import subprocess

from speller.rig import shortcuts


def test_a_launch_agent_finds_homebrew_and_is_not_throttled(tmp_path):
    shortcuts._write_agent(tmp_path / "speller.plist")
    agent = plistlib.loads((tmp_path / "speller.plist").read_bytes())
    assert agent["ProcessType"] == "Interactive"
    assert {"/opt/homebrew/bin", "/usr/local/bin", "/usr/bin"} <= set(agent["EnvironmentVariables"]["PATH"].split(":"))


def test_the_command_of_a_windows_shortcut_brings_its_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SPELLER_HOME", str(home := tmp_path / "Zoë's data & 100% = more"))
    with monkeypatch.context() as windows:
        windows.setattr(shortcuts.sys, "platform", "win32")
        command = shortcuts._command()
    desktop = os.environ | {"SPELLER_HOME": str(tmp_path / "usual")}
    assert "Nobody is set up" in subprocess.run(command, env=desktop, capture_output=True, text=True).stderr
    assert (home.is_dir(), (tmp_path / "usual").exists()) == (True, False)
