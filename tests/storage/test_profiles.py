import json
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller import evaluate
from speller.analysis.evaluation import as_recorded
from speller.guardian import call_log
from speller.storage import amplifier_memory, calibrations, documents, models, phrase_book, vocabulary, writing
from speller.storage.opening import open_recording
from speller.storage.profile import FrequencyPlan, Profile, everyone
from speller.tasks.questions.questionnaire import own_rules
from speller.tasks.studies.progress import participants
from stimuli.errors import SpellerError
from tests.helpers import calibration_run, copy_run


@given(
    st.sampled_from(["../../x", "/etc/passwd", "CON", "a\\b", ".", "김민수", "--help"])
    | st.text(st.characters(categories=["L", "P"]), min_size=1, max_size=30)
)
def test_a_name_is_never_a_path(home, name):
    profile = Profile.open(name, create=True)
    assert profile.folder.parent == home / "people"
    assert Profile.open(f" {name} ").folder == profile.folder


def test_a_profile_is_for_its_owner_alone():
    profile = copy_run("ssvep-yes-no", "YES")[0].profile
    assert {path.stat().st_mode & 0o077 for path in [profile.folder, *profile.folder.rglob("*")]} == {0}


@pytest.mark.parametrize(
    ("content", "said"),
    [('{"format": 99, "name": "Ann"}', "newer"), ('{"format": 1, "na', "damaged"), ("[]", "damaged"), ("", "damaged")],
)
def test_a_newer_profile_or_a_damaged_one_with_no_copy_is_listed_untouched_and_can_be_deleted(cli, content, said):
    path = Profile.open("Ann", create=True).folder / "profile.json"
    path.write_text(content)
    if said == "newer":
        assert said in cli("spell", "--user", "Ann", fails=True)
    else:
        path.with_name("profile.json.copy").unlink()
    assert said in everyone()[1][path.parent]
    assert path.read_text() == content
    cli("people", "delete", "--user", "Ann", "--confirm")
    assert not path.parent.exists()


def test_a_second_run_is_refused_and_edits_at_the_same_time_all_count():
    profile = Profile.open("Ann", create=True)
    with profile.in_use(), pytest.raises(SpellerError, match="Another run"), Profile.open("ann").in_use():
        pass

    def edit(number):
        with Profile.open("Ann").editing() as facts:
            facts.plans.setdefault("kind", []).append(FrequencyPlan(frequencies=[number]))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(edit, range(12)))
    assert sorted(plan.frequencies[0] for plan in profile.facts.plans["kind"]) == list(range(12))


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("sprung"),)


def test_a_strangers_model_runs_no_code(tmp_path):
    np.savez(tmp_path / "inside.npz", header=np.array([Trap()]))
    (tmp_path / "whole.npz").write_bytes(pickle.dumps(Trap()))
    for name in ("inside.npz", "whole.npz"):
        for opener in (models.load, open_recording):
            with pytest.raises(SpellerError):
                opener(tmp_path / name)
    assert not Path("sprung").exists()


def test_calibrations_pile_up_and_a_reset_leaves_them(cli):
    for _ in range(2):
        profile = calibration_run("ssvep-yes-no", "calibration.selections=4")[0].profile
    copy_run("ssvep-yes-no", "YES")
    assert len(list(profile.folder.glob("learned/*.npz"))) == 1
    cli("people", "reset", "--user", "Ann")
    assert (len(calibrations.calibrations(profile)), list(profile.folder.glob("learned/*"))) == (2, [])


def test_text_a_recording_and_a_person_can_be_deleted(cli):
    run = copy_run("ssvep-yes-no", "YES")[0]
    assert "MB" in cli("people", "show", "--user", "Ann")
    for name in ("../profile.json", ""):
        assert "no recording" in cli("people", "delete", "--user", "Ann", "--recording", name, "--confirm", fails=True)
    writing.save_text(run.profile.folder, "Secret")
    assert cli("people", "text", "--user", "Ann") == "Secret\n"
    cli("people", "text", "--user", "Ann", "--clear", "--confirm")
    assert writing.load_text(run.profile.folder) == writing.load_text(run.profile.folder, "copied") == ""
    cli("people", "delete", "--user", "Ann", "--recording", run.recording, "--confirm")
    assert run.profile.recordings() == []
    cli("people", "delete", "--user", "Ann", "--confirm")
    assert not run.profile.folder.exists()


def test_everything_stored_in_format_1_opens_whole(home):
    """The fixture is never changed. A new format gets a new folder."""
    shutil.copytree(Path(__file__).parents[1] / "fixtures/format-1", home)
    profile = Profile.open("Example")
    assert profile.plan("ssvep-board-30").pinned == [11]
    assert (writing.load_text(profile.folder), writing.load_text(profile.folder, "copied")) == ("Hi 안녕", "YES NO")
    assert writing.own_words(profile.folder) == {"hi": 1}
    assert phrase_book.read(profile.folder / "phrases.txt")[0] == ("Yes", "")
    assert amplifier_memory.amplifier("amp", 2).offsets_s == {"screen": 0.12}
    assert own_rules(profile).rules[0].high == -0.5
    assert participants("t-test-window", False)[0][1].steps["Two targets"].rating == 5
    assert [len(models.load(path).trials) for path in sorted(profile.folder.glob("*/*.npz"))] == [4, 2]
    (path,) = profile.recordings()
    assert (
        [result.key for result in as_recorded(open_recording(path))]
        == [result.key for result in evaluate(path)]
        == ["YES", "NO"]
    )
    assert json.loads((profile.folder / "profile.json").read_text())["format"] == 1


def test_everything_stored_in_format_2_opens_whole(home):
    shutil.copytree(Path(__file__).parents[1] / "fixtures/format-2", home)
    profile = Profile.open("Example")
    facts = profile.facts
    assert (facts.choices, facts.signal, facts.preferences.pace) == ({"config": "cvep-screen"}, "--amplifier=cyton", 2)
    assert writing.load_text(profile.folder) == "Hi.\n\n안녕"
    assert phrase_book.read(profile.folder / "phrases.txt") == [("Yes", ""), ("Turn me over", "Care")]
    assert amplifier_memory.amplifier("amp", 2).offsets_s == {"speaker": 0.08}
    assert [len(models.load(each.path).trials) for each in calibrations.calibrations(profile)] == [3, 3]
    assert [models.about(path).search_s > 0 for path in profile.folder.glob("learned/*")] == [True, True]
    assert [[result.key for result in evaluate(path)] for path in profile.recordings()] == [
        ["H", "I"],
        ["BACKSPACE", "A–E", "A–E"],
    ]


def test_everything_stored_in_format_3_opens_whole(home):
    shutil.copytree(Path(__file__).parents[1] / "fixtures/format-3", home)
    profile = Profile.open("Example")
    assert (profile.facts.choices["call.notify"], writing.load_text(profile.folder)) == ("json://127.0.0.1:1/", "H")
    assert call_log.read(profile.folder) == [("2026-12-24T10:00:00+00:00", "call", "Example asks you to come.")]
    assert [len(models.load(path).trials) for path in profile.folder.glob("learned/*")] == [3, 3]
    (path,) = profile.recordings()
    assert [result.key for result in evaluate(path)] == ["H", "MORE", "Z"]
    assert open_recording(path).marker("alarm")["kind"] == "gentle"
    assert [(each.name, each.text) for each in documents.load_all(profile.folder).values()] == [("To Jo", "Dear Jo,\n")]
    assert (vocabulary.load(profile.folder).names, writing.load_text(profile.folder, "typed-out")) == (["Jo"], "Sent.")
    assert (profile.facts.preferences.rate, profile.facts.preferences.colours) == (2, "yellow-on-black")
