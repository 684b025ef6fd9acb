"""A study's tables, tests and plots over all participants."""

import multiprocessing
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from itertools import combinations

import numpy as np
from rich.console import Console
from rich.progress import track

from speller.analysis import figures
from speller.analysis.page import Section, Table
from speller.analysis.report import RATES
from speller.decoding.trial import Array
from speller.storage.profile import RECORDINGS
from speller.tasks.studies import statistics
from speller.tasks.studies.design import Study
from speller.tasks.studies.measuring import Measured, measure
from speller.tasks.studies.progress import participants
from stimuli.errors import SpellerError

_TITLES = RATES | {
    "accuracy": "Accuracy, %",
    "seconds": "Seconds a selection",
    "rating": "Rating, 1 to 7",
    "target_peak_uv": "Peak after target flashes, µV",
    "non_target_peak_uv": "Peak after other flashes, µV",
    "seconds_a_letter": "Seconds to find a letter",
    "hits": "Hits on held-out questions, %",
    "false_alarms": "False alarms, %",
    "lead_s": "Lead before the key press, s",
}
_ALL_PAIRS_UP_TO = 4
_MOST_LINES = 500  # in a plot; of more people, a sample is drawn
Found = Mapping[tuple[int, str], Measured]  # by participant and condition


def analyse(study: Study, simulated: bool) -> list[Section]:
    """Measure every finished condition of the real or the simulated participants, and return the report's sections."""
    found = _measure_all(study, simulated)
    numbers, names = sorted({number for number, _ in found}), [condition.name for condition in study.design.conditions]
    began_with_first = np.array([study.order(number)[0].name == names[0] for number in numbers])
    crossover = study.design.counterbalance and len(names) == 2
    sections = [
        measure_section(_TITLES[name], numbers, columns, began_with_first if crossover else None)
        for name, columns in _tables(found, numbers, names).items()
    ]
    sections[0].notes.insert(
        0, f"{len(numbers)} participants, " + ("all simulated." if simulated else "from recorded EEG.")
    )
    return sections + ([_flash_section(found, names)] if any(each.curves for each in found.values()) else [])


def measure_section(
    title: str, people: Sequence[object], columns: Mapping[str, Array], began_with_first: Array | None
) -> Section:
    """Return one measure's section: a table by participant, paired tests and a plot.

    Each column has a value for each person, or NaN. With two columns, `began_with_first` adds a test of order.
    """
    table, names = np.ma.masked_invalid(np.column_stack(list(columns.values()))), list(columns)
    rows: list[Sequence[object]] = [(person, *row) for person, row in zip(people, table.tolist())]
    rows += [
        ("Mean", *table.mean(axis=0).tolist()),
        *([("SD", *table.std(axis=0, ddof=1).tolist())] if len(people) > 1 else []),
    ]
    pairs = combinations(names, 2) if len(names) <= _ALL_PAIRS_UP_TO else ((names[0], name) for name in names[1:])
    tests = [(f"{b} against {a}", statistics.paired_t(columns[a], columns[b])) for a, b in pairs]
    if began_with_first is not None and len(names) == 2:
        tests.append(
            ("Effect of order", statistics.order_effect(columns[names[0]], columns[names[1]], began_with_first))
        )
    tables = [Table("By participant", ["Participant", *names], rows)]
    tables += [Table("Paired tests, two-sided and uncorrected", ["Comparison", "Result"], tests)] if tests else []
    return Section(
        title,
        tables=tables,
        figures=[figures.lines(title, names, table.filled(np.nan)[:: 1 + len(table) // _MOST_LINES].tolist())],
    )


def _measure_all(study: Study, simulated: bool) -> Found:
    jobs = {
        (progress.number, condition.name): (profile.folder / RECORDINGS, condition, step, study.design.analyses)
        for profile, progress in participants(study.name, simulated)
        for condition in study.design.conditions
        if (step := progress.steps.get(condition.name)) and step.finished
    }
    if not jobs:
        raise SpellerError(f"Nobody has finished a condition yet. Run `speller study run {study.name} --user NAME`.")
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        futures = {key: pool.submit(measure, *job) for key, job in jobs.items()}
        for _ in track(
            as_completed(futures.values()), "Analysing", len(futures), console=Console(stderr=True), transient=True
        ):
            pass
        return {key: future.result() for key, future in futures.items()}


def _tables(found: Found, numbers: list[int], names: list[str]) -> dict[str, dict[str, Array]]:
    """Return a value for each participant, by measure and then by column."""
    tables: dict[str, dict[str, Array]] = {}
    for (number, condition), measured in sorted(found.items(), key=lambda item: names.index(item[0][1])):
        for analysis, values in measured.values.items():
            column = ", ".join(filter(None, (condition if len(names) > 1 or not analysis else "", analysis)))
            for name, value in values.items():
                cells = tables.setdefault(name, {}).setdefault(column, np.full(len(numbers), np.nan))
                cells[numbers.index(number)] = value * (100 if _TITLES[name].endswith("%") else 1)
    return tables


def _flash_section(found: Found, names: list[str]) -> Section:
    section, rows, counts = Section("Responses and errors"), [], []
    for name in names:
        own = [each for (_, condition), each in found.items() if condition == name and each.curves]
        if not own:
            continue
        curves = [each.curves for each in own if each.curves]
        means = {line: np.mean([each.lines[line] for each in curves], axis=0) for line in curves[0].lines}
        section.figures.append(figures.response(curves[0]._replace(title=f"{name}: mean response", lines=means)))
        if offsets := sum((each.offsets for each in own), Counter[tuple[int, int]]()):
            section.figures.append(figures.error_map(offsets, f"{name}: keys around the target"))
        firsts = [next(iter(each.values.values())) for each in own]
        peaks = (np.array([values[key] for values in firsts]) for key in ("non_target_peak_uv", "target_peak_uv"))
        counts.append(np.sum([each.near_errors for each in own], axis=0))
        rows.append((name, statistics.paired_t(*peaks), f"{counts[-1][0]} of {counts[-1].sum()}"))
    section.tables.append(Table("By condition", ["Condition", "Target against non-target peak", "Near errors"], rows))
    section.notes.append("A near error is a key that shared at least half of the target's flashes.")
    if len(counts) > 1:
        section.notes.append(f"Share of near errors between conditions: {statistics.share_test(np.array(counts))}.")
    return section
