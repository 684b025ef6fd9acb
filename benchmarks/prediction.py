"""Selections a character, for a typist who makes no error and takes the longest suggestion that fits.

`python -m benchmarks.prediction [LINES]`. With SPELLER_SENTENCES, it uses that file's first lines.
"""

import os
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


def typed(lines: list[str], neural: bool) -> np.ndarray:
    """(selections, 2): the bits that the prior left to each, and the seconds until its keyboard was ready."""
    folder = neural and (model_folder(load_settings("p300-sub-block")) or sys.exit("Run `speller model` first."))
    predictor, found = Predictor(Lexicon("en"), Immediate(word_model(folder, "en").forecasts) if folder else None), []
    for line in lines:
        editor, prior = Editor(load_layout("grid"), load_wording("en"), "", predictor), Prior(informed=True)
        while editor.text.lower().strip() != line:
            start_s, names = time.perf_counter(), list(editor.names)
            ready_s, key = (
                time.perf_counter() - start_s,
                wanted_key(f"{line} ", editor.text, names, list(editor.labels)),
            )
            found.append((-np.log2(prior.over(editor)[key]), ready_s))
            editor.press(names[key])
    return np.array(found)


def sentences(count: int) -> list[str]:
    path = Path(os.environ.get("SPELLER_SENTENCES") or str(files("configs") / "sentences.txt"))
    return [line for line in path.read_text("utf-8").splitlines() if line.replace(" ", "").isalpha()][:count]


def measure(neural: bool, count: int = 300) -> None:
    lines = sentences(count)
    found, characters = (
        np.vstack(on_all_cores(typed, [(lines[half::2], neural) for half in (0, 1)])),
        len("".join(lines)),
    )
    print_row(
        "model" if neural else "lexicon",
        f"{len(found) / characters:.3f} selections and {found[:, 0].sum() / characters:.2f} bits a character",
        f"ready in {1e3 * np.quantile(found[:, 1], 0.95):.0f} ms at p95",
        f"{len(lines)} lines",
    )


if __name__ == "__main__":
    for each in (False, True):
        measure(each, *map(int, sys.argv[1:]))
