import subprocess
import sys
from contextlib import closing

import pytest
from Xlib import X
from Xlib.display import Display

from speller.feedback.outputs import Outputs
from speller.settings.schema import Output
from tests.helpers import SMALL, SPELLER, wait_for, xdotool

OTHER_PROGRAM = """
from pathlib import Path
from PyQt6.QtWidgets import QApplication, QPlainTextEdit
app = QApplication([])
box = QPlainTextEdit()
box.setWindowTitle("Other program")
box.textChanged.connect(lambda: Path("other.txt").write_text(box.toPlainText(), "utf-8"))
box.show()
app.exec()
"""


@pytest.fixture
def other_window(tmp_path):
    (tmp_path / "other.txt").touch()
    with subprocess.Popen([sys.executable, "-c", OTHER_PROGRAM]) as process:
        window = wait_for(lambda: xdotool("search", "--onlyvisible", "--name", "Other program"))
        xdotool("windowfocus", "--sync", window)
        yield window
        process.kill()


@pytest.mark.live
def test_keystrokes_reach_a_real_window_unicode_and_erasures_included(other_window, tmp_path):
    with closing(Outputs(Output(keystrokes=True), "Yesterday. ")) as outputs:
        for text in ("Hi", "Hi x", "Hi ㅇ", "Hi 아", "Hi 안녕 é?\n-a"):
            outputs.send("Yesterday. " + text)
        assert wait_for(lambda: (tmp_path / "other.txt").read_text("utf-8") == "Hi 안녕 é?\n-a", 20)


@pytest.mark.live
def test_the_stop_key_works_while_another_window_has_the_focus(other_window, tmp_path):
    command = ["demo", "--yes", "--config", "ssvep-screen", "--text", "HELLO" * 40, "--set", "output.keystrokes=true"]
    with subprocess.Popen([*SPELLER, *command, *SMALL], stdout=subprocess.PIPE, text=True) as demo:
        try:
            wait_for(
                lambda: (tmp_path / "other.txt").read_text(),
                meanwhile=lambda: xdotool("windowfocus", "--sync", other_window, "sleep", 0.2),
            )
            assert xdotool("getwindowfocus") == other_window
            xdotool("key", "Escape")
            assert demo.wait(30) == 0
        finally:
            demo.kill()


def test_the_file_keeps_what_it_held_and_the_clipboard_follows(tmp_path):
    (tmp_path / "out.txt").write_text("Mine\n")
    with closing(Outputs(Output(file="out.txt", clipboard=True), "")) as outputs:
        for text in ("-a 안x", "-a 안"):
            outputs.send(text)
    assert (tmp_path / "out.txt").read_text("utf-8") == "Mine\n-a 안"
    assert wait_for(lambda: subprocess.check_output(["xclip", "-o", "-selection", "clipboard"]).decode() == "-a 안", 10)
    with closing(Display()) as display:  # or xclip would stay, and keep the display alive
        display.screen().root.set_selection_owner(display.get_atom("CLIPBOARD"), X.CurrentTime)
        display.sync()


def test_a_file_that_is_edited_or_moved_meanwhile_loses_nothing(tmp_path):
    path = tmp_path / "out.txt"
    with closing(Outputs(Output(file="out.txt"), "")) as outputs:
        outputs.send("ab")
        wait_for(lambda: path.read_text() == "ab")
        path.write_text("ab, says Ann")
        outputs.send("ac")
        wait_for(lambda: path.read_text() == "ab, says Annc")
        path.rename("moved.txt")
        outputs.send("acd")
    assert path.read_text() == "d"


@pytest.mark.parametrize(
    ("old", "texts", "sent"),
    [
        ("We opem it ", ["We  it ", "We open it ", "We open it n"], "n"),
        ("So i", ["So I "], " "),
        ("가", ["간"], "ㄴ"),
        ("가", ["간", "가나"], "나"),
        ("ab", ["a", "ac"], "c"),
    ],
)
def test_old_text_whose_last_letter_changes_is_not_sent_again(tmp_path, old, texts, sent):
    with closing(Outputs(Output(file="out.txt"), old)) as outputs:
        for text in texts:
            outputs.send(text)
    assert (tmp_path / "out.txt").read_text("utf-8") == sent
