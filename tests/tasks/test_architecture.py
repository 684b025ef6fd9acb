"""Holds what the architecture page says, beside the import contracts."""

import re
from collections import Counter
from pathlib import Path

from speller.paradigms.registry import PARADIGMS

SOURCE = Path(__file__).parents[2] / "speller"


def test_nothing_outside_the_paradigms_asks_which_one_it_has():
    names = "|".join(PARADIGMS)
    asking = re.compile(
        rf"""["']({names})["']|\b(if|or|and|not) (len\()?[\w.]+\.(frequencies|codes|onsets_s)\b[^\[.]"""
    )
    outside = [path for path in SOURCE.rglob("*.py") if "paradigms" not in path.parts]
    assert [path.name for path in outside if asking.search(path.read_text("utf-8"))] == []


def test_only_the_paradigms_modules_and_the_commands_share_names():
    paths = [path for path in SOURCE.rglob("[a-z]*.py") if path.parent.name not in ("cli", "pages")]
    assert [name for name, count in Counter(path.stem for path in paths).items() if count > 1] == ["paradigm"]
