"""The dialog that carries a person, and the view over weeks."""

from datetime import date, timedelta
from pathlib import Path

import pytest
from PyQt6.QtCore import Qt

from speller.console.transfer_dialog import TransferDialog
from speller.storage import days, writing
from speller.storage.profile import Profile
from tests.analysis.test_weeks import day
from tests.console.test_console import application, console, look, until  # noqa: F401
from tests.storage.test_transfer import TOKEN, person

pytestmark = pytest.mark.live


def test_a_person_is_exported_backed_up_imported_and_confirmed(console, monkeypatch, tmp_path):  # noqa: F811
    choices = {"output.file": "notes.txt", "output.keystrokes": "true", "call.notify": TOKEN}
    console.state.choose_person(person(choices=choices))
    (dialog := TransferDialog(console, console.state)).show()

    def done(work, *arguments):
        work(*arguments)
        until(dialog.isEnabled)
        return dialog.said.text()

    assert "Exported" in done(dialog.export_to, Path("ann.zip"))
    assert "no folder" in done(dialog.back_up_to, tmp_path / "stick")
    done(dialog.back_up_to, tmp_path)
    assert str(date.today()) in dialog.backup.text()
    writing.save_text(console.state.person.folder, "newer")
    monkeypatch.setattr("speller.console.transfer_dialog.confirm", lambda *_: False)
    done(dialog.import_from, Path("ann.zip"))
    assert writing.load_text(console.state.person.folder) == "newer"
    monkeypatch.setenv("SPELLER_HOME", str(tmp_path / "other"))
    console.state.choose_person(None)
    assert "no phone" in done(dialog.import_from, Path("ann.zip"))
    look(dialog, "transfer")
    dialog.waiting.item(0).setCheckState(Qt.CheckState.Checked)
    done(dialog.turn_on.click)
    assert console.state.choices.keys() & choices.keys() == {"output.file"}
    assert not dialog.turn_on.isVisible()
    dialog.accept()


def test_review_shows_the_weeks_of_somebody_with_no_recording_left(console):  # noqa: F811
    profile = Profile.open("Ann", create=True)
    for ago in range(30):
        use = day(speed=6 if ago < 7 else 10 + ago % 3, hours=3 + ago % 4).use
        days.add(profile.folder, date.today() - timedelta(ago), "cvep", use)
    console.state.choose_person(profile)
    console.go(5)
    until(lambda: "Typing is slower" in console.page.report.toPlainText())
    assert (console.page.primary.isEnabled(), console.page.recordings.isVisible()) == (True, False)
    look(console, "weeks")
