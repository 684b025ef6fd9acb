import subprocess
import sys
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest

from speller.desktop import input_listener
from speller.desktop.contract import OWN_MARK
from speller.feedback import hotkeys
from tests.helpers import wait_for, xdotool

THE_SPELLERS_OWN = """
from speller.desktop import open_desktop
desktop = open_desktop()
sent = [*map(desktop.press, ["escape", "f9", "space", "ctrl+s"] * 20), desktop.click((1, 1))]
assert all(each.result() for each in sent), desktop.notice
"""


@pytest.mark.live
def test_a_persons_keys_and_clicks_are_heard_and_never_those_that_another_process_of_the_speller_sends():
    keys, clicks = [], []
    ears = hotkeys.listen(keys.append, "space"), hotkeys.listen_to_mouse(clicks.append, "far click")
    with subprocess.Popen([sys.executable, "-c", THE_SPELLERS_OWN], cwd=Path(__file__).parents[2]) as speller:
        meanwhile = 0
        while speller.poll() is None:
            xdotool("key", "Escape")
            meanwhile += 1
    xdotool("key", "Escape", "a", "space", "click", 3, "key", "F9")
    wait_for(lambda: "pause" in keys and len(clicks) > 1)
    assert speller.returncode == 0
    assert keys == ["escape"] * (meanwhile + 1) + [hotkeys.OTHER_KEY, "space", "space up", "pause"]
    assert clicks == ["far click", "far click up"]
    for ear in ears:
        assert ear.alive
        ear.close()
        wait_for(lambda ear=ear: not ear._listeners[0].is_alive())


@pytest.mark.live
@pytest.mark.parametrize(
    ("switch", "key"),
    [("return", "Return"), ("return", "KP_Enter"), ("1", "1"), ("1", "KP_1"), ("a", "A"), ("f12", "F12"), ("up", "Up")],
)
def test_each_kind_of_switch_is_heard(switch, key):
    heard = []
    hearing = hotkeys.listen(heard.append, switch)
    xdotool("key", key, *[key] * (key == "KP_1"))  # the second puts Num Lock back
    assert wait_for(lambda: switch in heard, 20)
    hearing.close()


@pytest.mark.parametrize("hangs", [False, True], ids=["raises", "hangs"])
def test_a_listener_that_fails_to_stop_is_no_longer_heard_and_holds_nothing_up(monkeypatch, hangs):
    from pynput import keyboard

    heard, released, listener = [], threading.Event(), Mock()
    listener.return_value.stop.side_effect = released.wait if hangs else ConnectionError
    monkeypatch.setattr(keyboard, "Listener", listener)
    monkeypatch.setattr(input_listener, "_listeners", input_listener._pynput_listeners)  # as on Windows and macOS
    hearing = hotkeys.listen(heard.append)
    press, passes = listener.call_args.args[0], listener.call_args.kwargs["win32_event_filter"]
    press(keyboard.Key.f9)
    hearing.close()
    press(keyboard.Key.esc)
    released.set()
    assert heard == ["pause"]
    assert [passes(0, Mock(dwExtraInfo=mark)) for mark in (None, OWN_MARK)] == [True, False]
