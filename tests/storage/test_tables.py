"""Tables and lists as people really write them."""

import json
import os
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller import SpellerError, evaluate
from speller.notation import Notation
from speller.spreadsheets import read_table
from speller.storage import disk
from speller.storage.profile import Profile
from speller.tasks.spell.writer import Writer
from tests.helpers import copy_run, keyboard
from tests.storage.made_files import keys_of, session, write_csv

STUDY = "participant,a,b\nP1,81.5,90\nP2,77,78\nP3,69,80\nP4,88,91\n"


def analysed(cli, text, fails=False):
    Path("s.csv").write_text(text)
    return cli("study", "analyse", "s.csv", fails=fails)


@pytest.mark.parametrize(
    "text",
    [
        STUDY,
        STUDY + "Mean,78.9,84.8\nSD,8,6.7",
        STUDY + "All,79,85\nSE,3.99,3.35\nN,4,4\nMax,88,91",
        STUDY.replace("P2", "Max"),
        "participant,a,b,Total\nP1,81.5,90,171.5\nP2,77,78,155\nP3,69,80,149\nP4,88,91,179\n",
        STUDY.replace("b\n", "b,Seen\n").replace("78", "78,tired").replace("80", "80,2 breaks"),
        "participant;a;b\nP1;8,15;9\nP2;7.700;7,8\nP3;6,9;8\nP4;8,8;9,1\n",
        STUDY.replace("b\n", "b,first\n").replace("78", "78,a"),
        STUDY + "TOTAL:,315.5,339",
        f"```csv\n{STUDY.replace('81.5', '８１．５')}```\n",
        "participant,a,b\nP1,81.5%,90%\nP2,77 %,78\nP3,69%,80%\nP4,88%,91%\n",
        "participant,a,b\nP1,8.15 s,9000 ms\nP2,7.7 s,7.8 s\nP3,6.9s,8s\nP4,8800ms,9.1 S\n",
        "participant,a,b\nP1,(3.5),5\nP2,8-,(7)\nP3,16-,5-\nP4,3,6\n",
        STUDY.replace("b\n", "b,How it went\n").replace("78", "78,tired"),
    ],
)
def test_totals_and_remarks_are_no_figures(cli, text):
    assert "t(3) = 2.52" in analysed(cli, text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (STUDY + "Everyone,78.875,84.75", "line 6 is the sum or mean"),
        (STUDY.replace("b\n", "b,notes\n").replace("78", '78,"tired'), "line 3 opens a quote"),
        ("participant;a;b\nP1;1.200;950\nP2;980;990\n", "'1.200', among hundreds"),
        (STUDY + ",315.5,339", "names no participant"),
        (STUDY.replace("77", "77%").replace("69", "0.69"), "line 4: a is '0.69', among figures in %"),
        ("participant,a,b\nP1,1 s,2 s\nP2,3 s,5 Hz\n", "line 3: b is '5 Hz'"),
        (STUDY.replace("77", "7y"), "line 3: a is '7y'"),
        ("participant,a,b,first\nP1,1,2,a\nP2,3,5,bb\n", "first is 'bb'"),
    ],
)
def test_a_slip_in_a_study_table_is_named(cli, text, said):
    assert said in analysed(cli, text, fails=True)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "987"], [1234.5, 987]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1,234", "987.5"], [1234, 987.5]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1 234,5", "1'234'567"], [1234.5, 1234567]),
        (["1.234", "2"], [1.234, 2]),
        (["3.9-", "(3.9)", "−3.9", "–3.9", "( 1,234.5 )"], [-3.9, -3.9, -3.9, -3.9, -1234.5]),
        (["1.234-", "(0,5)"], [-1234, -0.5]),
    ],
)
def test_thousands_are_read_by_the_tables_own_habit(cells, values):
    Path("t.tsv").write_text("x\ty\n" + "".join(f"{cell}\t1\n" for cell in cells))
    assert [row.number("x") for row in read_table(Path("t.tsv"), ["x", "y"])] == values


@given(
    st.integers(1, 10**9),
    st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", ".")]),
    st.sampled_from([("{}", 1), ("+{}", 1), ("-{}", -1), ("−{}", -1), ("{}-", -1), ("({})", -1)]),
    st.sampled_from([("", 1), (" s", 1), ("MS", 1e-3), (" min", 60)]),
)
def test_a_number_reads_the_same_however_it_is_written(hundredths, marks, sign, unit):
    digits = f"{hundredths / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    for cell in (sign[0].format(digits) + unit[0], sign[0].format(digits + unit[0])):
        assert Notation.of([cell], "\t").guess(cell, "s") == pytest.approx(hundredths / 100 * sign[1] * unit[1])


@pytest.mark.parametrize("cell", ["3-9", "-3.9-", "(-3.9)", "(3.9", "3.9 (0.2)", "-", "()", "11.6 s", "11.6%", "hz"])
def test_what_is_no_frequency_is_refused_and_one_with_its_unit_is_read(cell):
    Path("t.csv").write_text(f"key,frequency_hz\nA,11.6 hz\nB,{cell}\n")
    good, bad = read_table(Path("t.csv"), ["key", "frequency_hz"])
    assert good.number("frequency_hz", small=True) == 11.6
    with pytest.raises(SpellerError, match="line 3: frequency_hz"):
        bad.number("frequency_hz", small=True)


def test_the_test_of_order_goes_on_without_those_whose_order_is_not_given(cli):
    text = "participant,a,b,first\nP1,1,2,a\nP2,1,4,a\nP3,1,6,b\nP4,1,8,b\nP5,1,50,\n"
    said = analysed(cli, text)
    assert "t(2) = -2.83" in said  # gains of 1 and 3 against 5 and 7
    assert "leaves out P5" in said


def test_a_number_that_can_be_read_in_two_ways_is_refused():
    Path("t.csv").write_text('x,y\n"1,234",2\n')
    with pytest.raises(SpellerError, match=r"Write 1\.234 or 1234"):
        read_table(Path("t.csv"), ["x", "y"])[0].number("x")


def test_an_event_table_passes_over_totals_and_other_events_but_not_over_a_slip():
    path, table = write_csv(*session()), Path("a_events.tsv")
    text = table.read_text()
    table.write_text(text + "\n5.5\t0\tresponse\tn/a\tn/a\nTotal\t24\t\t\t")
    assert keys_of(path) == "ABCDABCD"
    for slip, said in (("fliker\t3", "'fliker'"), ("SSVEP\t3", "'SSVEP'"), ("flicker\t2", "2 comes twice")):
        table.write_text(text.replace("flicker\t3", slip))
        with pytest.raises(SpellerError, match=f"line 5: .*{said}"):
            evaluate(path)


def test_json_nested_beyond_reason_is_refused():
    path = write_csv(*session())
    Path("a_events.json").write_text("[" * 100_000)
    with pytest.raises(SpellerError, match="not valid JSON"):
        evaluate(path)


def test_a_key_like_a_formula_stays_text_in_an_export_and_comes_back(cli):
    Path("l.toml").write_text('[pages]\nletters = ["=1+1 B"]')
    run, _ = copy_run("ssvep-yes-no", "=1+1", "layout=l.toml", calibrated=False)
    cli("export", run.recording)
    (events,), (header,) = (Path("export").rglob(pattern) for pattern in ("*events.tsv", "*.vhdr"))
    assert "\t'=1+1" in events.read_text()
    assert ",'=1+1" in Path("export/selections.csv").read_text("utf-8")
    assert json.loads(cli("evaluate", "--test", header, "--json"))["selections"][0]["target"] == "=1+1"


@pytest.mark.parametrize(
    "content", ["Хочу пить".encode("cp1251"), "Boli głowa".encode("cp1250"), bytes(range(256)), None]
)
def test_a_bad_phrase_file_is_named_and_the_usual_phrases_stand_in(content):
    profile = Profile.open("Ann", create=True)
    path = profile.folder / "phrases.txt"
    path.write_bytes(content) if content else path.mkdir()
    writer = Writer(keyboard("ssvep-yes-no"), profile=profile)
    assert (writer.language.wording.phrases[0], "phrases.txt" in writer.language.notice) == ("Yes", True)


def test_a_file_that_is_held_open_for_a_moment_is_still_replaced(monkeypatch):
    refusals, replace = [PermissionError] * 3, os.replace

    def held(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", held)
    disk.write_whole(Path("text.json").resolve(), b"new")
    assert Path("text.json").read_bytes() == b"new"


@pytest.mark.parametrize(
    ("keys", "text"), [("a i ı k", "kıi"), ("A İ I K", "kiı"), ("A İ I K", "KIİ"), ("ο σ ς α", "οσς")]
)
def test_letters_that_share_a_capital_stay_apart(keys, text):
    Path("l.toml").write_text(f'[pages]\nletters = ["{keys}", "SPACE BACKSPACE . ,"]', "utf-8")
    assert copy_run("p300-row-column", text, "layout=l.toml", "calibration.selections=6")[1].text == text
