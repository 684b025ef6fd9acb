import errno
import json
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyxdf

from speller.storage import disk, recorder
from speller.storage.opening import open_recording
from speller.storage.writing import load_text
from speller.tasks.spell.text_store import UNSAVED
from stimuli.errors import SpellerError
from tests.helpers import Person, calibration_run, copy_run, free_run, wait_for


@pytest.mark.thorough
def test_every_letter_shown_survives_a_kill_at_50_random_moments():
    command = [sys.executable, "-m", "tests.storage.killed_run"]
    found = json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[2]))
    assert len(found["runs"]) == 50
    for shown, stored in found["runs"]:
        assert shown in stored[-len(shown) - 4 :]  # at most one word is ahead on disk
    assert all(
        open_recording(Path(path)).seconds > 0 for path in found["recordings"] if Path(path).stat().st_size > 10**5
    )


def test_pyxdf_opens_a_recording_with_its_settings():
    run, _ = copy_run("ssvep-yes-no", "YES")
    streams = {stream["info"]["name"][0]: stream for stream in pyxdf.load_xdf(run.recording)[0]}
    markers = [json.loads(text) for (text,) in streams["speller-markers"]["time_series"]]
    assert streams["speller-eeg"]["time_series"].shape == (run.rig.source.samples, 10)
    assert markers[0]["settings"]["flicker"]["frequencies"] == [8, 10.6]
    assert [marker["event"] for marker in markers] == [
        "run",
        "keyboard",
        "selection",
        "flicker",
        "decision",
        "copied",
        "end",
    ]


def test_a_recording_cut_at_any_byte_opens_up_to_its_last_second(tmp_path):
    path = calibration_run("ssvep-yes-no", "calibration.selections=4")[0].recording
    whole, data, rng = open_recording(path), path.read_bytes(), random.Random(0)
    for size in [rng.randrange(len(data)) for _ in range(30)] + [0, 3, 100, 1000]:
        (tmp_path / "cut.xdf").write_bytes(data[:size])
        written = sum(0 <= data.find(stamp_s.tobytes()) < size for stamp_s in whole.stamps_s[::64]) * 64
        try:
            cut = open_recording(tmp_path / "cut.xdf")
        except SpellerError:
            assert written < 256
            continue
        assert len(cut.samples) >= written - 256
        np.testing.assert_array_equal(cut.samples, whole.samples[: len(cut.samples)])


def test_on_a_filling_disk_the_eeg_stops_first_and_spelling_goes_on(monkeypatch):
    monkeypatch.setattr(recorder, "RESERVE_BYTES", 2**62)
    monkeypatch.setattr(recorder, "_FLUSH_S", 0.001)
    person = Person(["YES", 20, "NO"])
    run, _ = free_run("ssvep-yes-no", person)
    assert load_text(run.profile.folder, "answers") == "YES NO"
    assert recorder.DISK_FULL in person.scene.notice
    assert run.recording.stat().st_size < 10**5


def test_text_that_cannot_be_written_is_shown_and_marked_unsaved(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    person = Person(["YES", "NO"])
    person.on_sleep = lambda: monkeypatch.setattr(disk.os, "fsync", full) if person.scene.text == "YES" else None
    run, _ = free_run("ssvep-yes-no", person)
    assert (person.scene.text, load_text(run.profile.folder, "answers")) == ("YES NO", "YES")
    assert UNSAVED in wait_for(lambda: person.scene.notice)
