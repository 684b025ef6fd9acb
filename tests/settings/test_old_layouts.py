"""A word key keeps its meaning when a later release gives its name to a control."""

import tomllib
from pathlib import Path

import pytest

from speller import SpellerError
from speller.home import config_folders
from speller.language import editor as editing
from speller.language.editor import Editor
from speller.settings import old_layouts
from speller.settings.files import load_layout, load_wording

LATER = sorted(name for name in editing._CONTROLS if not old_layouts._CONTROLS[1].fullmatch(name))


def pressed(name, top="", rows='"A B C", "D E F"', below=""):
    """What the first key shows, types and says, and the page that it leaves open."""
    Path("l.toml").write_text(f'{top}\n[pages]\nletters = ["{name} HELP", {rows}]\n{below}')
    editor = Editor(load_layout("l.toml"), load_wording("en"))
    label, outcome = editor.labels[0], editor.press(editor.names[0])
    return label, editor.text, outcome.sentence, editor.page, editing.is_reserved(outcome.name)


@pytest.mark.parametrize("name", [*LATER, "CATEGORY_1", "EARLIER_TODAY"])
def test_in_a_layout_of_the_first_release_every_later_control_is_a_word(name):
    assert pressed(f"{name.lower()}*2", rows='"A B"') == (name, name, name, "letters", False)


def test_a_layout_of_the_second_release_has_its_controls_and_no_later_one():
    assert pressed("SAY_YES")[1:4] == ("", "Yes", "answers")
    assert pressed("VOLUME_UP")[1] == "VOLUME_UP"
    assert pressed("VOLUME_UP", rows='"A B C", "D E MY_OPTIONS"')[1:4] == ("", "", "options")
    assert pressed("COME_HERE", rows='"A B C", "D E MY_OPTIONS"')[1] == "COME_HERE"
    assert pressed("COME_HERE", below='[menus]\nCOME_HERE = "X Y"')[:2] == ("COME_HERE", "")


def test_a_layout_that_states_todays_format_has_todays_controls():
    _, text, _, _, is_control = pressed("COME_HERE", f"format = {old_layouts.LAYOUT_FORMAT}")
    assert (text, is_control) == ("", True)
    with pytest.raises(SpellerError, match=r"l\.toml: Its format is 99"):
        pressed("A1", "format = 99")


def test_shipped_layouts_state_todays_format_so_that_copies_do_and_each_earlier_one_is_listed():
    stated = {
        tomllib.loads(path.read_text("utf-8")).get("format") for path in config_folders("layouts")[0].glob("*.toml")
    }
    assert stated == {old_layouts.LAYOUT_FORMAT}
    assert list(old_layouts._CONTROLS) == list(range(1, old_layouts.LAYOUT_FORMAT))
