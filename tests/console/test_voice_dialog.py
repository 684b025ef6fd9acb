import json

import numpy as np
import pytest
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from speller.console import voice_dialog
from speller.console.voice_dialog import VoiceDialog
from speller.feedback.chosen_voice import Manner
from speller.storage.profile import Profile
from tests.helpers import wait_for

pytestmark = pytest.mark.live


@pytest.fixture(scope="session")
def application():
    return QApplication.instance() or QApplication(["test"])


def settled(dialog):
    wait_for(dialog.hear.isEnabled, meanwhile=lambda: QTest.qWait(30))
    return dialog.said.text()


def test_a_voice_is_chosen_heard_refused_and_removed(application, heard, tmp_path, monkeypatch):
    person = Profile.open("Ann", create=True)
    (own := person.folder / "voices").mkdir()
    (own / "<b>Ann.onnx").write_bytes(b"")
    (own / "<b>Ann.onnx.json").write_text(json.dumps({"language": {"code": "de_DE"}}))
    dialog = VoiceDialog(None, person, "de", Manner(volume=5))
    settled(dialog)
    assert [dialog.entries.item(at).text() for at in range(3)] == ["<b>Ann (banked)", "Standard", "Woman"]
    assert dialog.manner == Manner(volume=5) and not dialog.remove.isEnabled()
    dialog.entries.setCurrentRow(2), dialog.rate.setCurrentText("Slow"), dialog.hear.click()
    assert "Danke" in settled(dialog) and wait_for(lambda: np.abs(heard()).max(initial=0) > 3000)
    (tmp_path / "lone.onnx").touch()
    dialog.bank(tmp_path / "lone.onnx")
    assert "two files" in settled(dialog) and dialog.manner == Manner("system:de+f3", 2, 5)
    monkeypatch.setattr(voice_dialog, "confirm", lambda *_: True)
    dialog.entries.setCurrentRow(0), dialog.remove.click()
    wait_for(lambda: dialog.entries.count() == 2, meanwhile=lambda: QTest.qWait(30))
    assert (dialog.manner.voice, list(own.iterdir())) == ("system", [])
