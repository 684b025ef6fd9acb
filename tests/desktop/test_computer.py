"""The simulated participant uses real programs under a real window manager. The EEG's clock is simulated too."""

import json
import os
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from speller.acquisition import lsl
from speller.desktop import open_desktop
from speller.feedback.voice import Voice
from speller.simulation.typist import wanted_key
from speller.storage import models, writing
from speller.storage.opening import open_recording
from speller.tasks.spell.computer.pointer import POINTING, Pointer
from stimuli.docking import Dock, Monitor, Rect
from stimuli.pointing import Grid
from stimuli.screen.messages import WindowOptions
from stimuli.screen.stage import ScreenStage
from tests.desktop.conftest import Program, running
from tests.helpers import SURE, Person, free_run, wait_for, xdotool

pytestmark = pytest.mark.live


class User(Person):
    """Also obeys steps that are functions, and spots: each is aimed at by the grid until that is narrow."""

    monitor = Monitor(Rect(0, 0, 1920, 1080), Rect(0, 0, 1920, 1080))

    def __init__(self, script, window=None):
        self.window, self.keyboard = window, {}
        super().__init__(script)

    def rig(self):
        (rig := super().rig()).open_desktop = open_desktop
        self.place(Dock())
        return rig

    def read(self, time_s, marker):
        self.keyboard = marker if marker["event"] == "keyboard" else self.keyboard

    def writing(self, goal):
        """Return a step that goes on with the best key until the text on the screen is `goal`."""

        def step():
            text, names, labels = (self.keyboard[part] for part in ("text", "names", "labels"))
            return [] if (key := wanted_key(goal, text, names, labels)) is None else [labels[key], step]

        return step

    def show(self, scene):
        super().show(scene)
        if self.window:
            self.window.show(scene)

    def overlay(self, guide):
        super().overlay(guide)
        if self.window:
            self.window.overlay(guide)

    def play(self, plan):
        while self.script and (callable(step := self.script[0]) or isinstance(step, tuple)):
            self.script[:1] = self._aimed(step) if isinstance(step, tuple) else step() or []
        assert not self.script or not isinstance(self.script[0], str) or self.script[0] in self.scene.labels
        super().play(plan)

    def _aimed(self, spot):
        if not isinstance(self.guide, Grid):
            return []
        cells = [self.guide.cell(index) for index in range(9)]
        return [next(str(at + 1) for at, cell in enumerate(cells) if cell.within(Rect(*spot, 1, 1))), spot]


class Secretive(User):
    """Checks each keyboard of a password. No decision is told then, so they take each try as made."""

    is_secret, secret_s = False, ()

    def play(self, plan):
        self.is_secret = not self.scene.spare
        super().play(plan)

    def read(self, time_s, marker):
        if marker["event"] == "keyboard" and not self.scene.spare:
            self.secret_s += (time_s,)
            shown = marker["text"], self.scene.chosen, self.scene.moved, self.scene.prompt
            assert shown == ("•" * len(shown[0]), None, None, "")

    def sleep(self, seconds):
        if self._wanted[1] and self.is_secret and not self.playing:
            self.script, self._wanted = self.script[1:], (0, None)
        super().sleep(seconds)


def use(user, *changes, preset="cvep-docked"):
    run, _ = free_run(preset, user, SURE, "prediction.suggestions=true", *changes)
    assert user.script == []
    return run


def shoot(name):
    if folder := os.environ.get("SPELLER_SCREENSHOTS"):
        subprocess.run(f"sleep 3; import -window root {folder}/{name}.png", shell=True)


@pytest.fixture
def spoken(monkeypatch):
    said = []
    monkeypatch.setattr(Voice, "say", lambda _, text: text.strip() and said.append(text.strip()))
    return said


@pytest.fixture
def window(openbox):
    with closing(ScreenStage(WindowOptions(), lsl.now_s, Dock())) as stage:
        stage.wait_until_open()
        yield stage


def test_a_letter_is_written_mended_and_saved_and_a_form_is_filled_in(window, form, editor_command, spoken, request):
    path, counts, user = Path(editor_command[-1]), [], User([], window)
    request.addfinalizer(lambda: subprocess.run(["pkill", "-f", str(path)]))

    def opened():
        Program(f"{path.name} - Mousepad")
        return [6]  # to see it come up

    def counted():
        counts.append(len([each for each in user.decisions if each["key"]]) - sum(counts))

    letter = [
        *["Computer", "Programs ›", "Letter", opened, user.writing("Dear "), "More", "Shift", "J", "O", "More", ","],
        *["More", "Enter", user.writing("Dear Jo,\nI mist you so much "), "More", "Phrases", "Thank you"],
        *["More", "Edit", lambda: shoot("docked-edit"), "mist", "miss", "."],
        *["Computer", lambda: shoot("docked-computer"), "Copy, save, send ›", "Save"],
        *[lambda: wait_for(path.read_text) and None, counted],
    ]
    filling = [
        *["Computer", "Next window", "Back", *"ANN", "Computer", "Next field", "Back"],
        *[user.writing("York "), lambda: shoot("docked"), "Computer", "Pointer", lambda: shoot("docked-pointer")],
        *[lambda: [form.place_of("button")], "Click", counted],
        *["Computer", "Next window", "Copy, save, send ›", "Close window", "Yes: Close window"],
    ]
    user.script = [*letter, *filling]
    run = use(user, f'computer.shortcuts=[{{label = "Letter", program = {json.dumps(editor_command)}}}]')
    assert path.read_text() == "Dear Jo,\nI miss you so much."
    assert (wait_for(lambda: form.sent), "Thank you" in spoken) == ({"name": "Ann", "town": "York"}, True)
    assert (writing.load_text(run.profile.folder), counts) == ("", [38, 20])
    assert any(scene.tags == ("Typing into: Form",) for scene in user.scenes)


def test_talking_and_typing_out_keep_their_drafts_and_erase_spares_what_others_typed(form):
    def somebody_types():
        xdotool("type", "Q")
        wait_for(lambda: form.fields["name"] == "AbQ")
        return [6]

    talk = ["Computer", "Talk", "H", "More", "Messages", "New message", "More", "Yes", "Spell", "X"]
    user = User(["A", *talk, "More", "Computer", "B", "C", "Erase", somebody_types, "Erase", "D"])
    run = use(user)
    assert wait_for(lambda: form.fields["name"].endswith("d")) and form.fields["name"] == "AbQd"
    assert writing.load_text(run.profile.folder) == "H\n\nX"
    assert {("Talking: nothing is sent",), ("Typing into: Form",)} <= {scene.tags for scene in user.scenes}


@pytest.mark.thorough
def test_saving_keeps_the_space_and_sends_a_word_that_is_half_mended_once(form):
    save = ["Computer", "Copy, save, send ›", "Save"]
    user = User([])
    user.script = [user.writing("Water "), *save, *"OX", "Space", *"UP", "More", "Edit", "ox", *"IT", *save, "Q"]
    use(user)
    assert wait_for(lambda: form.fields["name"].endswith("q")) and form.fields["name"] == "Water it upq"


def test_what_cannot_be_taken_back_is_asked_once_more(form):
    use(User(["Computer", "Copy, save, send ›", "Close window", "Back", "A"]))
    assert wait_for(lambda: form.fields["name"]) == "A"


def test_nothing_is_typed_into_a_terminal(openbox, tmp_path):
    with running(["xterm", "-T", "Shell", "-e", f"head -c 1 > {tmp_path}/got"]):
        Program("^Shell$")
        use(user := User(["A", "More", "Enter", "Computer", "Enter"]))
        xdotool("type", "z\n")
        assert wait_for((tmp_path / "got").read_text) == "z" and user.scene.tags[0].startswith("No window")


def test_a_password_is_neither_spoken_shown_learned_stored_published_nor_recorded(form, spoken):
    user = Secretive(["Computer", "Password", "Q", "X", "More", "7", "J", "Computer", "End password", "W"])
    run = use(user)
    assert wait_for(lambda: form.fields["name"].endswith("W")) and form.fields["name"] == "qx7jW"
    recording, (first_s, *_, last_s) = open_recording(run.recording), user.secret_s
    assert not any(first_s < time_s <= last_s for time_s in [*recording.stamps_s, *dict(recording.markers)])
    assert [each["name"] for each in user.decisions if each["key"]] == ["COMPUTER_KEYS", "PASSWORD", "W"]
    assert not {"Q", "X", "7", "J"} & set(spoken)
    assert len(models.load(next(run.profile.folder.glob("learned/*.npz"))).trials) == len(user.decisions)
    assert not any(b"qx" in path.read_bytes().lower() for path in run.profile.folder.rglob("*.json*"))


def test_a_password_goes_only_to_the_window_in_which_it_was_begun(editor, form):
    there_and_back = ["Computer", "Next window", "Back", "X", "Computer", "Next window", "Back"]
    use(Secretive(["Computer", "Password", "Q", *there_and_back, "J"]))
    editor.focus()
    xdotool("type", "-")
    xdotool("key", "ctrl+s")
    assert (wait_for(lambda: editor.saved), form.fields["name"]) == ("-", "qj")


@pytest.mark.parametrize("spot", [(0, 0), (1919, 701), (977, 355)])
def test_four_selections_bring_the_pointer_within_sixteen_pixels(spot):
    pointer, pages = Pointer(None, Rect(0, 0, 1920, 1080)), []
    for _ in range(4):
        cells = [pointer.guide(POINTING).cell(index) for index in range(9)]
        pages.append(
            pointer.press(next(f"CELL_{at + 1}" for at, cell in enumerate(cells) if cell.within(Rect(*spot, 1, 1))))
        )
    x, y = pointer.guide(pages[-1])
    assert ((x - spot[0]) ** 2 + (y - spot[1]) ** 2) ** 0.5 <= 16


def test_the_pointer_drags_scrolls_and_clicks_in_every_way(form):
    x, y = form.place_of("blank")
    aim = ["Computer", "Pointer", (x, y)]
    use(User([*aim, "Right-click", *aim, "Double-click", *aim, "Scroll down", "Drag", (x + 60, y), "Drop here"]))
    wait_for(lambda: form.events[-1].startswith("release") and len(form.events) > 11)
    *events, (_, _, *start), (_, _, *end) = [event.split() for event in form.events]
    assert {"press RightButton", "double LeftButton", "wheel -120"} <= {" ".join(event[:2]) for event in events}
    assert [*map(int, start), *map(int, end)] == pytest.approx([x, y, x + 60, y], abs=12)


def test_the_person_goes_between_docked_and_full_screen_with_one_calibration(form):
    user = User(["Computer", "Full screen", lambda: docks.append(user.dock), "A", "More", "Computer", "B"])
    docks = []
    use(user)
    assert (docks, user.dock, wait_for(lambda: form.fields["name"])) == ([None], Dock(), "B")
