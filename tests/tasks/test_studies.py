import csv
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from speller.home import config_files
from speller.simulation.simulated_time import SimulatedWorld
from speller.storage.opening import open_recording
from speller.tasks.studies import group, statistics
from speller.tasks.studies.design import Study
from speller.tasks.studies.progress import participants
from stimuli.stage import Press

# Eom, Yang, Park & Sohn (2013), Table 1: accuracy in per cent.
ROW_COLUMN = [52, 60, 28, 72, 96, 88, 88, 36, 60, 92, 32, 88, 36, 88, 80]
SUB_BLOCK = [76, 70, 96, 58, 96, 84, 100, 60, 80, 100, 72, 80, 96, 100, 88]


def shortened(name):
    """The shipped file with fewer selections, words and redraws."""
    text = config_files("studies")[name].read_text("utf-8").replace("times = 1000", "times = 10")
    text = re.sub(r"(?m)^selections = \d+", "selections = 4", re.sub(r'"WOMEN.*"', '"BE"', text))
    Path(f"{name}.toml").write_text(
        text.replace("calibrate = true", "calibrate = true\nset = { calibration.selections = 5 }"), "utf-8"
    )
    return f"{name}.toml"


@pytest.mark.parametrize("name", config_files("studies"))
def test_each_study_runs_from_start_to_report(cli, name, brief_screening, monkeypatch):
    if name != "sub-block":  # one shows that processes work; starting them takes longer than the analysis
        monkeypatch.setattr(group, "ProcessPoolExecutor", lambda **_: ThreadPoolExecutor(1))
    assert "Finished" in cli("study", "run", shortened(name), "--simulate", 2, "--strength", 2)
    assert "2 participants, all simulated" in cli("study", "analyse", f"{name}.toml")
    with Path(f"results/{name}-figures.csv").open(encoding="utf-8-sig") as table:
        rows = list(csv.DictReader(table))
    assert {row["participant"] for row in rows} == {"1", "2", "Mean", "SD"}
    assert any(row["measure"].startswith("Rating") for row in rows) == (name == "sub-block")
    assert "data:image/png" in Path(f"results/{name}.html").read_text("utf-8")


def test_conditions_are_counterbalanced_by_participant():
    assert [Study.load("sub-block").order(number)[0].name for number in (1, 2, 3)] == [
        "Row/column",
        "Sub-block",
        "Row/column",
    ]


def test_an_interrupted_study_resumes_and_repeats_nothing(cli, monkeypatch):
    look, looks = SimulatedWorld.look, []

    def look_until_stopped(world, key):
        looks.append(look(world, key))
        if len(looks) == 12:
            world.presses.put(Press("escape", world.now_s))

    monkeypatch.setattr(SimulatedWorld, "look", look_until_stopped)
    assert "Stopped" in cli("study", "run", "t-test-window", "--simulate", 1)
    assert "Nobody has finished" in cli("study", "analyse", "t-test-window", fails=True)
    assert "Finished" in cli("study", "run", "t-test-window", "--simulate", 1)
    ((profile, _),) = participants("t-test-window", simulated=True)
    assert [len(open_recording(path).selections) for path in profile.recordings()] == [11, 20]


def test_the_sub_block_papers_table_gives_its_means_and_t(cli):
    rows = [f"{n + 1},{a},{b},{'SBP' if n % 2 else 'RCP'}" for n, (a, b) in enumerate(zip(ROW_COLUMN, SUB_BLOCK))]
    Path("table.csv").write_text("\n".join(["Participant,RCP,SBP,First", *rows]))
    said = cli("study", "analyse", "table.csv")
    assert re.search(r"Mean +66\.40 +83\.73", said)
    assert "t(14) = 2.87" in said
    assert "Effect of order" in said
    Path("table.csv").write_text("\n".join(["Participant,RCP,SBP,First", *rows, rows[0]]))
    assert "comes twice" in cli("study", "analyse", "table.csv", fails=True)


def test_the_sub_block_papers_near_errors_give_its_chi_squared():
    assert statistics.share_test(np.array([[78, 18], [30, 22]])).value == pytest.approx(9.49, abs=0.01)
