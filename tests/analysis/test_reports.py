import csv
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from speller import evaluate
from tests.helpers import Person, calibration_run, copy_run, free_run

NAME = "=<script>alert(1)</script>"


def page_of(cli, *paths):
    cli("report", *paths, "--out", "report.html")
    return Path("report.html").read_text("utf-8")


def figures(page):
    return [title.split(",")[0] for title in re.findall(r'<img [^>]*alt="([^"]*)"', page)]


def test_a_p300_report_is_whole_self_contained_and_keeps_names_as_text(cli):
    run, _ = copy_run("p300-row-column-paper", "AB12", "flash.rounds=1", "calibration.selections=4", name=NAME)
    page = page_of(cli, run.recording)
    assert figures(page) == ["Response to flashes", "Accuracy as evidence grows", "Keys chosen around the target"]
    assert all(words in page for words in ("Without pauses", "Written symbols/min", "Signal quality", "Simulated EEG"))
    assert page.count('class="wrong"') == sum(result.key != result.target for result in evaluate(run.recording)) > 0
    assert "<script" not in page
    assert not re.search(r'(src|href)="(?!data:)', page)


def test_several_ssvep_recordings_give_a_comparison(cli):
    paths = [
        calibration_run("ssvep-yes-no", "calibration.selections=6")[0].recording,
        copy_run("ssvep-yes-no", "NO YES")[0].recording,
    ]
    page = page_of(cli, *paths, free_run("ssvep-yes-no", Person(["YES"]))[0].recording)
    assert {"Accuracy", "Letters/min", "Spectrum", "Accuracy by electrodes (H1+H2)"} <= set(figures(page))
    assert all(words in page for words in ("Progress", "cross-validated", "No targets are known"))


@pytest.mark.parametrize("preset", ["p300-sub-block", "ssvep-screen", "cvep-screen"])
def test_an_export_passes_the_bids_validator_and_evaluates_the_same(cli, preset):
    changes = ("calibration.selections=5", "calibration.gaze_s=3")
    paths = [calibration_run(preset, *changes, name=name)[0].recording for name in (NAME, "Bo")]
    first, second, _ = cli("export", *paths, "--out", "bids").split()
    whole = ("--set", "decoding.stop=fixed", "--json")  # an early stop may fall either side of a rounding
    exported, own = (
        json.loads(cli("evaluate", "--train", train, "--test", test, *whole))
        for train, test in ((first, second), paths)
    )
    assert [each["key"] for each in exported["selections"]] == [each["key"] for each in own["selections"]]
    assert f"\t'{NAME}" in Path("bids/participants.tsv").read_text()
    validator = Path(os.sys.executable).with_name("bids-validator-deno")
    done = subprocess.run([validator, "bids", "--ignoreWarnings"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "already holds" in cli("export", *paths, "--out", "bids", fails=True)


def test_typed_text_stays_text_in_the_table_or_is_left_out(cli):
    path = free_run(
        "ssvep-screen", Person(["More", "Signs", "=", "Z", "Q", "X"]), "prediction.prior=false", name="Zora"
    )[0].recording
    cli("export", path, "--out", "named")
    cli("export", path, "--out", "anonymous", "--anonymous")
    with Path("named/selections.csv").open(encoding="utf-8-sig") as table:
        assert list(csv.DictReader(table))[-1]["text"] == "'=zqx"
    everything = b"".join(file.read_bytes() for file in Path("anonymous").rglob("*.*") if file.suffix != ".eeg")
    assert not re.search(rb"Zora|zqx|,Q,", everything)
