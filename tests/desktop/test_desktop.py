import json
import os
import sys
from contextlib import closing

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from Xlib import X
from Xlib.display import Display

from speller.desktop import Chord, limits, open_desktop, parse_chord, what_will_not_work
from speller.desktop.chords import MODIFIERS, NAMED_KEYS
from speller.desktop.programs import is_terminal
from stimuli.errors import SpellerError
from tests.helpers import wait_for, xdotool

live = pytest.mark.live


def plain_window(display, title, kind):
    window = display.screen().root.create_window(100, 700, 300, 200, 0, X.CopyFromParent)
    window.set_wm_name(title)
    window.set_wm_class(kind.lower(), kind)
    window.map()
    display.sync()
    wait_for(lambda: xdotool("getwindowfocus") == str(window.id))
    return window


@live
def test_a_letter_in_any_script_is_typed_mended_and_saved_in_a_real_editor(desktop, editor):
    first = 'Dear Zoë, <a@b.c> "100%" 안녕 Привет ß 😀\n'
    assert desktop.type(first + "Thanx").result() == len(first) + 5
    assert (desktop.erasable, desktop.erase(1).result()) == (5, 1)
    xdotool("key", "Caps_Lock")
    desktop.type("ks é").result()
    xdotool("key", "Caps_Lock")
    assert desktop.press("Ctrl+S").result()
    assert wait_for(lambda: editor.saved) == first + "Thanks é"
    assert (desktop.focused.id, desktop.focused.own, desktop.focused.terminal) == (editor.window, False, False)
    assert "letter.txt" in desktop.focused.title


@live
def test_erase_never_eats_what_the_speller_did_not_type_in_that_field(desktop, form):
    xdotool("type", "Mrs ")
    wait_for(lambda: desktop.touched)
    desktop.type("Ann")
    assert (desktop.erase(5).result(), desktop.touched) == (3, False)
    assert "Erase stops" in desktop.notice
    for touch in (("type", "e"), ("mousemove", *form.place_of("name"), "click", 1)):
        desktop.type("Bo").result()
        xdotool(*touch)
        wait_for(lambda: desktop.touched)
        assert desktop.erase(1).result() == 0
    desktop.type("x")
    desktop.press("tab")
    assert desktop.erase(1).result() == 0
    desktop.type("Ulm")
    desktop.click(form.place_of("button"))
    assert desktop.erase(1).result() == 0
    assert wait_for(lambda: form.sent) == {"name": "Mrs BoeBox", "town": "Ulm"}


@live
def test_each_action_of_the_pointer_lands_on_its_pixel(desktop, form):
    x, y = form.place_of("blank")
    desktop.click((x, y), "right")
    desktop.click((x + 30, y), count=2)
    desktop.drag((x - 90, y), (x + 70, y + 20))
    desktop.scroll((x, y), 1)
    desktop.scroll((x, y), -1)
    assert desktop.scroll((1919, 1079), 0).result()
    wait_for(lambda: "wheel 120" in form.events)
    assert form.events == [
        *(f"{kind} RightButton {x} {y}" for kind in ("press", "release")),
        *(f"{kind} LeftButton {x + 30} {y}" for kind in ("press", "release", "double", "release")),
        *(f"press LeftButton {x - 90} {y}", f"release LeftButton {x + 70} {y + 20}", "wheel -120", "wheel 120"),
    ]
    assert xdotool("getmouselocation").startswith("x:1919 y:1079")
    assert not desktop.touched


@live
def test_the_next_window_visits_all_but_the_spellers_own_which_gets_no_key_or_click(desktop):
    with closing(Display()) as display:
        others = [plain_window(display, *names) for names in (("Mail", "Mail"), ("sh", "XTerm"), ("Old", "Notes"))]
        xdotool("windowminimize", "--sync", others[2].id)
        plain_window(display, "Speller console", "speller")
        assert (desktop.type("a").result(), desktop.press("escape").result(), desktop.focused.own) == (0, False, True)
        own = display.create_resource_object("window", desktop.focused.id)
        corner = display.screen().root.translate_coords(own, 20, 20)
        assert not desktop.click((corner.x, corner.y)).result()
        assert "own window" in desktop.notice
        visited = [desktop.next_window().result() and desktop.focused for _ in range(4)]
        assert [(each.title, each.terminal) for each in visited] == [
            *(("Mail", False), ("sh", True), ("Old", False), ("Mail", False))
        ]
        assert desktop.type("a", into=others[1].id).result() == 0
        assert desktop.type("ab", into=others[0].id).result() == 2
        assert (desktop.next_window().result(), desktop.erase(1).result()) == (True, 0)


@live
def test_a_program_gets_its_arguments_as_they_are_and_is_no_child_that_dies_with_the_run(desktop, tmp_path):
    script = "import json, os, sys, time; time.sleep(0.2); json.dump([os.getpid(), *sys.argv[1:]], open('got', 'w')); "
    arguments = ["a b", "$HOME; touch x", "*", "안녕"]
    assert desktop.start([sys.executable, "-c", script + "time.sleep(99)", *arguments]).result()
    pid, *got = json.loads(wait_for(lambda: (tmp_path / "got").exists() and (tmp_path / "got").read_text()))
    program = psutil.Process(pid)
    parents = [each.pid for each in program.parents()]
    program.kill()
    assert got == arguments
    assert os.getpid() not in parents


@live
def test_what_fails_is_a_notice_and_never_an_error(desktop, tmp_path):
    (tmp_path / "broken").touch(0o755)
    for action, notice in (
        (lambda: desktop.start(["no-such-program"]), "was not found"),
        (lambda: desktop.start("mousepad a.txt"), "as a list"),
        (lambda: desktop.start(["./broken"]), "did not start"),
        (lambda: desktop.press("ctrl+"), "lacks a key"),
        (lambda: desktop.type("a"), "No window has the focus"),
        (desktop.next_window, "no other window"),
        (lambda: desktop.scroll((10**6, 0), 0), "not reached"),
    ):
        assert not action().result()
        assert notice in desktop.notice
    assert (desktop.scroll((1, 1), 0).result(), desktop.notice) == (True, "")
    desktop.close()
    assert desktop.type("a").result() == 0


@given(st.sampled_from([*NAMED_KEYS, *"az09+,é"]), st.lists(st.sampled_from(MODIFIERS), unique=True))
def test_a_chord_is_read_as_it_is_written(key, held):
    chord = Chord(key, tuple(name for name in MODIFIERS if name in held))
    assert parse_chord(str(chord)) == parse_chord(str(Chord(key, tuple(held))).upper().replace("+", " + ")) == chord


@pytest.mark.parametrize(
    ("text", "advice"),
    [("", "lacks a key"), ("ctrl++", "as plus"), ("s+ctrl", "cannot be held"), ("pagedown", "mean page_down")],
)
def test_a_bad_chord_says_how_to_write_it(text, advice):
    with pytest.raises(SpellerError, match=advice):
        parse_chord(text)


def test_terminals_are_told_from_other_programs():
    terminals = ["gnome-terminal-server", "org.kde.konsole", "URxvt", "ConsoleWindowClass", "WindowsTerminal", "pwsh"]
    assert all(map(is_terminal, terminals))
    assert not any(map(is_terminal, ["", "Mousepad", "thunderbird", "Mattermost", "notepad", "steam"]))


def test_wayland_is_named_although_xwayland_connects(monkeypatch):
    assert what_will_not_work() is None
    with monkeypatch.context() as patch:
        patch.setenv("WAYLAND_DISPLAY", "wayland-0")
        assert "choose an X11 session" in what_will_not_work()
    monkeypatch.setattr(Display, "list_extensions", lambda display: ["XWAYLAND"])
    assert "choose an X11 session" in what_will_not_work()


def test_macos_without_its_permission_says_where_to_give_it(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(limits, "permitted", lambda: False)
    with pytest.raises(SpellerError, match="Privacy & Security"):
        open_desktop()
