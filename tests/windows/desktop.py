"""The desktop, the dock and the overlay on Windows or under Wine: `python -m tests.windows.desktop`.

It takes over the keyboard and the mouse for a minute. Keys without the speller's mark stand for a person's.
"""

import ctypes
import tempfile
import time
from contextlib import closing
from ctypes import wintypes
from pathlib import Path

from speller.desktop import open_desktop
from speller.feedback import hotkeys
from stimuli.docking import Dock, Rect
from stimuli.pointing import Crosshair, Grid
from stimuli.screen.messages import WindowOptions
from stimuli.screen.stage import ScreenStage
from stimuli.stage import Scene

user32 = ctypes.windll.user32
ESCAPE, F9 = 0x1B, 0x78


def wait_for(what, condition):
    deadline_s = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline_s, f"never: {what}"
        time.sleep(0.1)
    print("ok:", what, flush=True)
    return result


def persons_key(code):
    for flags in (0, 2):
        user32.keybd_event(code, 0, flags, 0)


def place_of(window):
    rect = wintypes.RECT()
    user32.GetWindowRect(window, ctypes.byref(rect))
    return Rect(rect.left, rect.top, rect.right - rect.left, rect.bottom - rect.top)


def notepad(desktop, name):
    (path := Path(tempfile.mkdtemp(), name)).write_text("\ufeff", "utf-8")
    assert desktop.start(["notepad", str(path)]).result(), desktop.notice
    return path, wait_for(f"{name} opens", lambda: (found := desktop.focused) and name in found.title and found.id)


def saves(desktop, path, text):
    assert desktop.press("ctrl+s").result(), desktop.notice
    wait_for(f"{text!a} is saved", lambda: path.read_text("utf-8-sig") == text)


def keys(desktop, path):
    heard = []
    listener = hotkeys.listen(heard.append)
    desktop.type("Zoë 안녕 😀\nThanx")
    assert desktop.erase(1).result() == 1, desktop.notice
    desktop.press("escape")
    desktop.type("ks").result()
    assert not desktop.touched
    persons_key(ESCAPE)
    persons_key(F9)
    wait_for("a person's keys are heard", lambda: "pause" in heard and desktop.touched)
    listener.close()
    assert (heard, desktop.erase(1).result()) == (["escape", "pause"], 0), heard
    saves(desktop, path, "Zoë 안녕 😀\nThanks")


def docked(desktop, path, editor):
    with closing(ScreenStage(WindowOptions(), time.monotonic, Dock())) as stage:
        stage.wait_until_open()
        stage.show(Scene(title="Docked"))
        window, strip = user32.FindWindowW(None, "Speller"), stage.monitor.window(stage.dock)
        wait_for("the strip lies at the edge", lambda: place_of(window) == strip and stage.size == strip[2:])
        assert not desktop.click(strip.centre).result()
        assert desktop.focused.id == editor, desktop.focused
        x, y = place_of(editor).left + 20, place_of(editor).top + 60
        stage.overlay(Grid(Rect(x, y, 60, 40), 3, 4, tuple("ABCDEFGHIJKL")))
        pane = wait_for("the overlay opens", lambda: user32.FindWindowW(None, "Speller pointer"))
        wait_for("the legend shows", lambda: user32.IsWindowVisible(pane) and place_of(pane).width > 300)
        stage.overlay(Crosshair(x - 20, y))
        wait_for("the crosshair shows", lambda: place_of(pane).width < 100)
        desktop.click((x, y), count=2)
        desktop.type("Ann ")
        assert desktop.press("ctrl+s").result()
        wait_for("a word is replaced", lambda: "Ann" in (text := path.read_text("utf-8")) and "Thanks" not in text)
        stage.overlay(None)
        stage.place(None)
        wait_for("it fills the screen", lambda: place_of(window) == stage.monitor.whole)
        stage.place(Dock("top"))
        wait_for("it docks again", lambda: place_of(window) == stage.monitor.window(stage.dock))
        wait_for("the focus is handed on", lambda: desktop.focused and not desktop.focused.own)
        assert not (stage.fault or stage.overlay_notice), stage.overlay_notice


if __name__ == "__main__":
    with closing(open_desktop()) as desktop:
        _, other = notepad(desktop, "other.txt")
        path, editor = notepad(desktop, "letter.txt")
        keys(desktop, path)
        for wanted in (other, editor):
            wait_for("the next window", lambda id=wanted: desktop.next_window().result() and desktop.focused.id == id)
        docked(desktop, path, editor)
        for each in (editor, other):
            user32.PostMessageW(each, 0x10, 0, 0)  # WM_CLOSE
