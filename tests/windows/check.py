"""What .ci/wine runs. It also runs on Windows itself: `python -m tests.windows.check`, with SPELLER_HOME set.

Further arguments choose the checks whose names hold them.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

SPELLER = [sys.executable, "-m", "speller"]
ROOT = Path(__file__).parents[2]
UV = f"""@echo off
echo %1>>uv.log
if "%1"=="venv" "{sys.executable}" -m venv --clear --without-pip --system-site-packages .venv
if "%1"=="pip" echo %CD%>.venv\\Lib\\site-packages\\speller.pth
exit /b 0
"""  # stands in for uv, which would fetch 3 GB: a real environment, on the libraries that are here


def output(*arguments):
    return subprocess.run([*SPELLER, *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=True).stdout


def the_demo_types_and_evaluate_agrees():
    demo = json.loads(output("demo", "--text", "HI", "--yes", "--json", "--strength", "2"))
    again = json.loads(output("evaluate", "--test", demo["recording"], "--json"))
    assert demo["typed"] == "HI", demo
    assert [each["key"] for each in again["selections"]] == [each["key"] for each in demo["selections"]], again


def piped_output_keeps_every_letter():
    output("frequencies", "set", "A=7.05", "--user", "Zoë 민수")
    assert "Zoë 민수" in output("people", "list").decode()


def a_file_that_is_held_open_is_replaced_once_it_is_let_go():
    from speller.home import home
    from speller.storage.disk import write_whole

    write_whole(path := Path(home(), "held"), b"old")
    threading.Timer(0.2, path.open("rb").close).start()
    write_whole(path, b"new")
    assert path.read_bytes() == b"new"


def the_synthetic_amplifier_is_read():
    assert "Oz" in output("channels", "--amplifier", "synthetic").decode()


def the_launcher_sets_up_once_and_again_after_its_folder_has_moved():
    def set_ups(folder):
        """Start it, and return how often an environment was made so far, and how often one was installed into."""
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        command = ["cmd", "/c", "Speller.cmd", "--version"]
        done = subprocess.run(command, cwd=folder, env=env, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        assert done.returncode == 0 and done.stdout.split()[-1][0].isdigit(), done
        return tuple(map((folder / "uv.log").read_text().split().count, ("venv", "pip")))

    with tempfile.TemporaryDirectory() as top:
        (folder := Path(top, "my speller")).joinpath(".tools").mkdir(parents=True)
        (folder / ".tools" / "uv.cmd").write_text(UV)
        for name in ("speller", "stimuli", "configs", "Speller.cmd", "pyproject.toml", "constraints.txt"):
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
        assert (set_ups(folder), set_ups(folder)) == ((1, 1), (1, 1))
        (folder / "constraints.txt").write_text("changed")
        assert set_ups(folder) == (1, 2)
        moved = folder.rename(Path(top, "moved"))
        assert (set_ups(moved), set_ups(moved)) == ((2, 3), (2, 3))


def a_shortcut_starts_the_speller_on_its_own_data_folder():
    from speller.rig import shortcuts

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as top:
        usual, home, link = os.environ["SPELLER_HOME"], Path(top, "Zoë 민수 & 100%"), Path(top, "민수.lnk")
        os.environ["SPELLER_HOME"] = str(home)
        shortcuts._write_link(link)
        os.environ["SPELLER_HOME"] = usual
        os.startfile(link)
        deadline_s = time.monotonic() + 120
        while not any("Nobody is set up" in log.read_text("utf-8") for log in home.rglob("*.log")):
            assert time.monotonic() < deadline_s, list(home.rglob("*"))
            time.sleep(0.5)


def a_run_is_started_from_the_console():
    from PyQt6.QtTest import QTest
    from PyQt6.QtWidgets import QApplication

    from speller.console.window import Console
    from speller.storage.profile import Profile

    application = QApplication(["check", "-platform", "offscreen"])  # Qt's own Windows platform aborts under Wine 8
    console = Console()
    console.state.choose_person(Profile.open("Ann", create=True))
    console.state.person.acknowledge_warning()
    console.state.signal, spell = "--simulated", console.pages[4]
    spell.enter()
    spell.copy.setText("A")
    spell.primary.click()
    deadline_s = time.monotonic() + 300
    while console.state.busy and time.monotonic() < deadline_s:
        QTest.qWait(100)
    assert spell.text.text() == "A_", (spell.text.text(), console.problem.text())
    console.close()
    application.quit()


if __name__ == "__main__":
    for check in (
        piped_output_keeps_every_letter,
        a_file_that_is_held_open_is_replaced_once_it_is_let_go,
        the_synthetic_amplifier_is_read,
        the_launcher_sets_up_once_and_again_after_its_folder_has_moved,
        a_shortcut_starts_the_speller_on_its_own_data_folder,
        the_demo_types_and_evaluate_agrees,
        a_run_is_started_from_the_console,
    ):
        if all(word in check.__name__ for word in sys.argv[1:]):
            check()
            print("ok:", check.__name__.replace("_", " "), flush=True)
