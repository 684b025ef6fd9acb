"""Selections a character, for a typist who makes no error and takes the longest suggestion that fits.

It types the first lines of the file that SPELLER_SENTENCES names, or of the shipped sentences. With --dialogues it
types replies instead, each after its partner's turn, with their case and punctuation.
"""

import argparse
import json
import os
import re
import sys
import time
from importlib.resources import files
from pathlib import Path

import numpy as np

from benchmarks.shared import on_all_cores, print_row
from speller.language.editor import Editor
from speller.language.forecast import Immediate
from speller.language.lexicon import Lexicon
from speller.language.predictor import Predictor
from speller.language.prior import Prior
from speller.settings.files import load_layout, load_settings, load_wording
from speller.simulation.typist import wanted_key
from speller.tasks.spell.forecasting import model_folder, word_model

Turn = tuple[str, str]  # what the partner said, and the reply


def next_key(editor: Editor, goal: str, cased: bool) -> int | None:
    """With `cased`, a key that would give the wrong case is passed over, and a letter is preceded by Shift."""
    names, labels = list(editor.names), list(editor.labels)
    for key, name in enumerate(names):
        if cased and name.startswith("WORD") and not f"{goal} ".startswith(editor.preview(name).rstrip()):
            labels[key] = "\0"
    key = wanted_key(f"{goal} ", editor.text, names, labels)
    if (
        cased
        and key is not None
        and len(names[key]) == 1
        and not goal.startswith(typed := editor.preview(names[key]).rstrip())
    ):
        tidied_later = typed.endswith(" i") and not goal[len(typed) : len(typed) + 1].isalpha()
        return key if tidied_later else names.index("SHIFT" if "SHIFT" in names else "MORE")
    if cased and key is not None and names[key] == "BACK" and not editor.text[-1:].isdigit() and "SHIFT" in names:
        return names.index("SHIFT")
    return key


def typed(turns: list[Turn], neural: bool, cased: bool) -> np.ndarray:
    """(selections, 2): the bits that the prior left to each, and the seconds until its keyboard was ready."""
    folder = neural and (model_folder(load_settings("p300-sub-block")) or sys.exit("Run `speller model` first."))
    model, found = Immediate(word_model(folder, "en").forecasts) if folder else None, []
    for remark, reply in turns:
        editor = Editor(load_layout("grid"), load_wording("en"), "", Predictor(Lexicon("en"), model))
        prior, limit = Prior(informed=True), len(found) + 6 * len(reply)
        if remark:
            editor.hear(remark)
        while (editor.text if cased else editor.text.lower()).strip() != reply:
            if len(found) > limit:
                sys.exit(f"The typist cannot write {reply!r}; it got to {editor.text!r}.")
            start_s, names = time.perf_counter(), editor.names
            ready_s, key = time.perf_counter() - start_s, next_key(editor, reply, cased)
            found.append((-np.log2(prior.over(editor)[key]), ready_s))
            editor.press(names[key])
    return np.array(found)


def sentences(count: int) -> list[Turn]:
    path = Path(os.environ.get("SPELLER_SENTENCES") or str(files("configs") / "sentences.txt"))
    return [("", line) for line in path.read_text("utf-8").splitlines() if line.replace(" ", "").isalpha()][:count]


def replies(path: Path, count: int) -> list[Turn]:
    """One from each dialogue in turn, of those in words, single spaces and ordinary punctuation."""
    dialogues = [line.split("\t") for line in path.read_text("utf-8").splitlines()]
    turns = [(each[at - 1], each[at].strip()) for at in range(1, 6) for each in dialogues if len(each) > at]
    turns = [(remark, re.sub(r"\bi\b", "I", reply)) for remark, reply in turns]  # as the keyboard always writes it
    return [turn for turn in turns if re.fullmatch(r"([A-Za-z]+('[A-Za-z]+)?[.,?!]?( |$))+", turn[1])][:count]


def measure(turns: list[Turn], neural: bool, cased: bool) -> dict[str, float]:
    halves = [(part, neural, cased) for part in (turns[::2], turns[1::2]) if part]
    found, characters = np.vstack(on_all_cores(typed, halves)), sum(len(reply) for _, reply in turns)
    return {
        "selections_per_character": round(len(found) / characters, 4),
        "bits_per_character": round(found[:, 0].sum() / characters, 2),
        "ready_ms_p95": round(1e3 * np.quantile(found[:, 1], 0.95)),
        "lines": len(turns),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=300)
    parser.add_argument("--dialogues", type=Path, help="one a line, with tabs between the turns")
    parser.add_argument("--json", action="store_true", help="print one object, for the language model only")
    options = parser.parse_args()
    lines = replies(options.dialogues, options.count) if options.dialogues else sentences(options.count)
    for with_model in [True] if options.json else [False, True]:
        figures = measure(lines, with_model, cased=bool(options.dialogues))
        print(json.dumps(figures)) if options.json else print_row("model" if with_model else "lexicon", figures)
