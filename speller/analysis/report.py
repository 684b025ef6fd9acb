"""The report on one recording, or on several."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from speller.analysis import figures
from speller.analysis.evaluation import REST
from speller.analysis.page import Section, Table, write_page
from speller.analysis.review import Review, error_offsets
from speller.guardian import call_log
from speller.language.editor import ERASERS
from speller.storage.opening import open_recording

RATES = {
    "bits_per_min": "Bits/min",
    "letters_per_min": "Letters/min",
    "written_symbols_per_min": "Written symbols/min",
    "net_keys_per_min": "Net keys/min",
}
_TASKS = {"copy": "Copy spelling", "spell": "Free spelling", "calibration": "Calibration", "cued": "Cued test"}


def write_report(paths: Sequence[Path], out: Path, train: Path | None = None) -> Path:
    """Write an HTML report with a section for each recording, and return its path.

    If several have targets, a comparison comes first. `train` calibrates those that are decoded afterwards.
    """
    training = open_recording(train) if train else None
    sections, compared = [], []
    for number, path in enumerate(paths, 1):  # one at a time, since each may be hours of EEG
        review = Review(open_recording(path), training)
        review.recording.require_selections()
        sections.append(_section(review, f"{number}. " * (len(paths) > 1)))
        if review.summary:
            compared.append((number, review.person, _when(review), review.settings.title or path.name, review.summary))
    return write_page(out, "Speller report", [*([_comparison(compared)] if len(compared) > 1 else []), *sections])


def _section(review: Review, prefix: str) -> Section:
    what = _TASKS.get(review.task, review.task.capitalize())
    section = Section(prefix + ": ".join(filter(None, (review.person, what))))
    section.notes = [
        " · ".join(filter(None, (_when(review), review.settings.title, review.recording.path.name))),
        review.basis,
        *review.recording.notes,
    ]
    section.tables = _measures(review.summary) if review.summary else [_activity(review)]
    section.tables += _calls(review)
    section.text = review.recording.typed_text
    shown = [result for result in review.named_results if review.summary or result.key]
    section.keys = [(_label(r.key), _label(r.target) if r.target not in (None, r.key or REST) else "") for r in shown]
    section.figures = _figures(review)
    section.appendix = [_quality(review), Table("Timing", ["Measure", "Value"], list(review.timing().items()))]
    return section


def _calls(review: Review) -> list[Table]:
    """Return the person's log of the recording's days, since a fault or a restart lies between two recordings."""
    if not (review.person and (began := review.recording.marker("run").get("began"))):
        return []
    first, last = began[:10], (datetime.fromisoformat(began) + timedelta(seconds=review.recording.seconds)).isoformat()
    entries = call_log.read(review.recording.path.resolve().parent.parent)
    rows = [(each.when, each.topic, each.text) for each in entries if first <= each.time[:10] <= last[:10]]
    return [Table("Calls, faults and restarts of the day", ["When", "What", "Details"], rows)] if rows else []


def _label(key: str | None) -> str:
    return "∅" if not key else key if len(key) == 1 else f"[{key.lower()}]"


def _when(review: Review) -> str:
    return str(review.recording.marker("run").get("began", ""))[:16].replace("T", " ")


def _measures(summary: dict[str, Any]) -> list[Table]:
    right = round(summary["accuracy"] * summary["count"])
    title = f"Accuracy {summary['accuracy']:.1%}: {right} of {summary['count']} selections"
    rows = [
        ("Without pauses", summary["seconds"], *(summary["without_pauses"][name] for name in RATES)),
        ("With pauses", summary["seconds"] + summary["pause_s"], *(summary["with_pauses"][name] for name in RATES)),
    ]
    return [Table(title, ["", "Seconds a key", *RATES.values()], rows)]


def _activity(review: Review) -> Table:
    typed = [result for result in review.results if result.key]
    erased = sum(each.decided.get("name") in ERASERS for each in review.recording.selections)
    seconds = float(np.mean([result.seconds for result in typed])) if typed else None
    row = (len(typed), erased, seconds, 60 * len(typed) / review.recording.seconds)
    return Table(
        "No targets are known, so there is no accuracy", ["Keys", "Erasures", "Seconds a key", "Keys/min"], [row]
    )


def _figures(review: Review) -> list[Figure]:
    if not review.responses.trials:
        return []
    paradigm, responses = review.recording.paradigm, review.responses
    found = list(map(figures.response, paradigm.curves(responses)))
    if not review.summary:
        return found
    found += [figures.accuracy_bars(*each) for each in paradigm.accuracies(responses).items()]
    times_s, accuracy = review.accuracy_by_time()
    x, label = paradigm.accuracy_axis(times_s, max(responses.trials, key=lambda trial: trial.seconds))
    last = np.append(np.diff(x) > 0, True)  # the response to the last stimulus takes a while to come in
    curve = figures.accuracy_curves({"": (x[last], accuracy[last])}, label)
    return [*found, curve, figures.error_map(error_offsets(review.results, review.layout))]


def _quality(review: Review) -> Table:
    by_state: dict[str, list[str]] = {}
    for name, states in review.electrode_states().items():
        by_state.setdefault(_in_words(states), []).append(name)
    return Table(
        "Signal quality", ["State", "Electrodes"], [(state, ", ".join(names)) for state, names in by_state.items()]
    )


def _in_words(states: Counter[str]) -> str:
    shares = {state: count / states.total() for state, count in states.most_common()}
    return (
        ", ".join(
            f"{state} {share:.0%} of the time" for state, share in shares.items() if state != "good" and share >= 0.2
        )
        or "good"
    )


def _comparison(compared: Sequence[tuple[int, str, str, str, dict[str, Any]]]) -> Section:
    rows = [
        (
            *labels,
            f"{summary['accuracy']:.1%}",
            summary["seconds"],
            *(summary["with_pauses"][name] for name in list(RATES)[:2]),
        )
        for *labels, summary in compared
    ]
    columns = ["", "Person", "When", "Condition", "Accuracy", "Seconds a key", "Bits/min", "Letters/min"]
    names, summaries = [str(each[0]) for each in compared], [each[-1] for each in compared]
    charts = [
        figures.lines("Accuracy, by recording", names, [[each["accuracy"] for each in summaries]], percent=True),
        figures.lines(
            "Letters/min, by recording", names, [[each["with_pauses"]["letters_per_min"] for each in summaries]]
        ),
    ]
    title = "Progress" if len({(each[1], each[3]) for each in compared}) == 1 else "Comparison"
    return Section(title, tables=[Table("Rates count the pauses", columns, rows)], figures=charts)
