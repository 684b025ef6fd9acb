"""Holds what the architecture page says, beside the import contracts."""

import re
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
