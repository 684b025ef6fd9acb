"""What .ci/wine runs. It also runs on Windows itself: `python -m tests.windows.check`, with SPELLER_HOME set."""

import json
import subprocess
import sys
import threading
import time
from pathlib import Path

SPELLER = [sys.executable, "-m", "speller"]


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
        the_demo_types_and_evaluate_agrees,
        a_run_is_started_from_the_console,
    ):
        check()
        print("ok:", check.__name__.replace("_", " "), flush=True)
