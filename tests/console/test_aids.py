"""The carer's dialogs for programs, and the settings that the person can also change under Options."""

from speller.console.shortcut_dialog import ShortcutDialog
from speller.console.suit_dialog import SuitDialog
from speller.settings.files import load_settings
from speller.storage.profile import Profile
from tests.console.test_console import application, console, look  # noqa: F401


def test_a_listed_program_and_chord_come_back_from_the_setting_and_bad_ones_are_refused(console):  # noqa: F811
    dialog = ShortcutDialog(console, [])

    def added(name, kind, action):
        dialog.name.setText(name)
        dialog.kind.setCurrentIndex(kind)
        dialog.action.setText(action)
        dialog.add.click()
        return dialog.said.text()

    assert "no program 'no-such'" in added("Mail", 0, "no-such") and "not a key" in added("New", 1, "ctrl+nn")
    added('Ann\'s "list" 😀', 0, "cat 'a b; rm x' $HOME")
    added("New", 1, "Ctrl + N")
    dialog.show()
    look(dialog, "shortcuts")
    program, chord = load_settings("cvep-docked", [f"computer.shortcuts={dialog.choice}"]).computer.shortcuts
    assert (program.label, program.program) == ('Ann\'s "list" 😀', ("cat", "a b; rm x", "$HOME"))
    assert chord.keys == "ctrl+n"


def test_the_carers_later_choice_of_colours_replaces_the_persons_earlier_one(console):  # noqa: F811
    with (person := Profile.open("Ann", create=True)).editing() as facts:
        facts.preferences.colours, facts.preferences.pace = "black-on-white", 2
    console.state.choose_person(person)
    console.state.choose({"window.colours": "yellow-on-black"})
    assert (person.facts.preferences.colours, person.facts.preferences.pace) == (None, 2)


def test_the_three_questions_give_the_options_of_the_check(console):  # noqa: F811
    (dialog := SuitDialog(console, "Ann")).show()
    for choices, name in ((dialog.sights, "rough"), (dialog.movements, "face"), (dialog.comforts, "--gentle")):
        choices[name].click()
    look(dialog, "suit")
    assert dialog.arguments == ["suit", "--sight=rough", "--movement=face", "--gentle"]
