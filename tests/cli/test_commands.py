import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import speller
from tests.helpers import calibration_run

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["demo", "--config", "p300-subblock"], "Did you mean 'p300-sub-block'"),
        (["demo", "--text", "A~B"], "cannot spell '~'"),
        (["demo", "--set", "decoding.decoder=nope"], "Choose from: default, swlda"),
        (["demo", "--config", "ssvep-yes-no", "--set", "flicker.frequencies=[8,16]"], "Nothing was shown"),
        (["spell", "--user", "Ann", "--copy", "안"], "cannot spell"),
        (["spell", "--user", "Ann", "--config", "p300-sub-block-paper"], "needs a calibration"),
        (["spell", "--user", " "], "printable"),
        (["evaluate", "--test", "nothing.xdf"], "There is no recording"),
        (["demo", "--set", "decoding.stop=t-test"], "flashes cannot be judged"),
        (["demo", "--set", "speech.voice=pipr"], "no voice 'pipr'"),
        (["demo", "--set", "window.size=640x480"], "write a list"),
        (["replay"], "Name one recording"),
        (["people", "show", "--user", "Nobody"], "nobody named"),
        (["frequencies", "screen", "--user", "Ann", "--config", "p300-sub-block"], "no frequencies"),
        (["board", "--port", "no-such-port"], "cannot be opened"),
        (["board", "--template", "no/such/folder.svg"], "cannot be used"),
        (["study", "run", "sub-blok", "--user", "Ann"], "Did you mean 'sub-block'"),
    ],
)
def test_bad_input_gets_its_cause_and_remedy(cli, arguments, said):
    assert said in cli(*arguments, fails=True)


def test_nobody_can_skip_a_real_persons_warning(cli):
    for command in ("spell", "calibrate"):
        assert "--yes" not in cli(command, "--help")
        cli(command, "--user", "Ann", "--yes", fails=True)


def test_help_cuts_no_command_short(cli):
    for group in ((), ("people",)):
        assert "..." not in cli(*group, "--help").split("Commands:")[1]


def test_help_loads_no_heavy_library():
    script = "import sys, speller\ntry: speller.main(['--help'])\nfinally: print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"numpy", "pylsl", "PyQt6", "psychopy", "pydantic"} & set(done.stderr.split())


def test_missing_liblsl_and_display_say_what_to_do(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    monkeypatch.delenv("DISPLAY")
    assert "pip install" in cli("channels", fails=True)
    assert "xvfb-run" in cli("demo", fails=True)
    assert "liblsl" in json.loads(cli("doctor", "--json", fails=True))["stream"]["problems"][0]


def test_evaluate_keeps_its_contract_and_has_a_table(cli):
    path = calibration_run("ssvep-yes-no", "calibration.selections=4")[0].recording
    found = json.loads(cli("evaluate", "--train", path, "--test", path, "--decoder", "cca", "--may-abstain", "--json"))
    assert [{"key", "seconds"} <= set(each) for each in found["selections"]] == [True] * 4
    assert "100.0% of 4 right" in cli("evaluate", "--test", path)
    assert "With 9 s pauses" in cli(
        "evaluate", "--test", path, "--set", "pause_s=9", "--set", "decoding.channels=Oz,O1"
    )
    assert "cannot change" in cli("evaluate", "--test", path, "--set", "flash.rounds=2", fails=True)


@pytest.mark.parametrize("command", [("frequencies", "export", "--user", "Ann"), ("board", "--template")])
def test_no_output_replaces_a_file_of_another_kind(cli, command):
    assert "calibration first" in cli("frequencies", "set", "A=7.2", "B=7.2", "--user", "Ann")
    Path("run.xdf").write_text("EEG")
    assert "left alone" in cli(*command, "run.xdf", fails=True)
    assert Path("run.xdf").read_text() == "EEG"


@pytest.mark.parametrize(("more", "said"), [('mor = ["1 2"]', "No key opens"), ("", "needs a page 'more'")])
def test_a_page_and_its_key_need_each_other(cli, more, said):
    Path("keys.toml").write_text(f'[pages]\nletters = ["A MORE"]\n{more}')
    assert said in cli("demo", "--text", "A1", "--set", "layout=keys.toml", fails=True)


def test_a_bad_preset_is_named_among_the_good_ones(cli, home):
    (home / "presets").mkdir(parents=True)
    (home / "presets/mine.toml").write_text("pause = 1")
    assert all(words in cli("presets") for words in ("Cannot be used", "ssvep-screen"))


def test_the_docs_example_adds_a_decoder():
    Path("recording.xdf").write_bytes(
        calibration_run("ssvep-yes-no", "calibration.selections=4")[0].recording.read_bytes()
    )
    example = (ROOT / "docs/python.md").read_text("utf-8").split("```python")[1].split("```")[0]
    assert subprocess.check_output([sys.executable, "-c", example], text=True).strip() == "4 of 4 right"


def test_the_public_interface_is_what_was_released():
    assert [name for name in speller.__all__ if getattr(speller, name)] == [
        "Band",
        "Decoder",
        "Result",
        "SpellerError",
        "Trial",
        "epoch_decoder",
        "evaluate",
        "main",
        "register_decoder",
    ]


def test_the_template_is_true_to_size(cli):
    cli("board", "--template", "keys.svg")
    assert Path("keys.svg").read_text("utf-8").count('width="20" height="20"') == 29


def test_the_wheel_holds_every_data_file(tmp_path):
    import shutil

    for name in ("speller", "stimuli", "configs"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    wanted = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("*/**/*.*")}
    subprocess.run(
        [sys.executable, "-c", "import setuptools.build_meta as b; b.build_wheel('.')"], check=True, capture_output=True
    )
    assert wanted <= set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
