"""A desktop of 1920×1080 with a real window manager, and real programs on it. xdotool stands for a person's hands."""

import json
import os
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from Xlib.display import Display

from speller.desktop import open_desktop
from tests.helpers import wait_for, xdotool

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **QUIET, **options) as process:
        try:
            yield process
        finally:
            process.terminate() if command[0] == "Xvfb" else process.kill()  # Xvfb has a socket to remove


@pytest.fixture(scope="session")
def openbox_display(tmp_path_factory):
    read, write = os.pipe()
    options = ["-displayfd", str(write), "-screen", "0", "1920x1080x24", "-nolisten", "tcp", "-noreset"]
    with running(["Xvfb", *options], pass_fds=[write]):
        os.close(write)
        with os.fdopen(read) as pipe:
            name = f":{pipe.readline().strip()}"
        home = tmp_path_factory.mktemp("openbox")
        alone = {"DISPLAY": name, "HOME": str(home), "PATH": os.environ["PATH"]}
        with running(["openbox", "--sm-disable", "--startup", f"touch {home}/ready"], env=alone):
            wait_for((home / "ready").exists)
            yield name


@pytest.fixture
def openbox(openbox_display, monkeypatch):
    """Makes that desktop the display of this test and of what it starts, and returns a connection to it."""
    monkeypatch.setenv("DISPLAY", openbox_display)
    with closing(Display()) as display:
        yield display
        clients = display.get_atom("_NET_CLIENT_LIST")
        wait_for(lambda: not display.screen().root.get_full_property(clients, 0).value)


@pytest.fixture
def desktop(openbox):
    with closing(open_desktop()) as opened:
        yield opened


class Program:
    """A program whose window has opened and has the focus."""

    def __init__(self, title):
        self.window = int(wait_for(lambda: xdotool("search", "--onlyvisible", "--name", title)))
        self.focus()

    def focus(self):
        wait_for(lambda: self.has_focus, meanwhile=lambda: xdotool("windowactivate", self.window, "sleep", 0.05))

    @property
    def has_focus(self):
        return xdotool("getwindowfocus") == str(self.window)


class Editor(Program):
    """Mousepad, with an empty file that Ctrl+S saves."""

    def __init__(self, path):
        super().__init__(f"{path.name} - Mousepad")
        self.path = path

    @property
    def saved(self):
        return self.path.read_text("utf-8")


class Form(Program):
    """The fields `name` and `town`, a `button` that sends them, and a `blank` area that notes the mouse."""

    def __init__(self, folder):
        super().__init__("^Form$")
        self._folder = folder

    def _read(self, name):
        return json.loads(path.read_text()) if (path := self._folder / name).exists() else None

    @property
    def sent(self):
        """The values when the button was last pressed, or None."""
        return self._read("form.json")

    @property
    def fields(self):
        return self._read("fields.json") or {"name": "", "town": ""}

    @property
    def events(self):
        return path.read_text().splitlines() if (path := self._folder / "events.txt").exists() else []

    def place_of(self, part):
        return tuple(wait_for(lambda: self._read("places.json"))[part])


@pytest.fixture
def editor_command(tmp_path, monkeypatch):
    """The arguments that open letter.txt in Mousepad, apart from the user's own settings and session."""
    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "xdg"))
    for name, value in {"GSETTINGS_BACKEND": "memory", "NO_AT_BRIDGE": "1", "GDK_BACKEND": "x11"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:")
    (tmp_path / "letter.txt").touch()
    return ["mousepad", "--disable-server", str(tmp_path / "letter.txt")]


@pytest.fixture
def editor(openbox, editor_command):
    with running(editor_command):
        yield Editor(Path(editor_command[-1]))


@pytest.fixture
def form(openbox, tmp_path):
    (folder := tmp_path / "form").mkdir()
    command = [sys.executable, Path(__file__).with_name("form.py"), folder]
    with running(command, env=os.environ | {"QT_QPA_PLATFORM": "xcb"}):
        yield Form(folder)
