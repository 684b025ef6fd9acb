"""One self-contained HTML page of sections. Everything put on it is escaped."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from speller.analysis.figures import data_uri
from speller.textfiles import check_replaceable


class Table(NamedTuple):
    """A table with a title, column headings and rows."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass
class Section:
    """One part of a page, with its notes, tables, typed text, keys and figures."""

    title: str
    notes: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    text: str = ""
    keys: list[tuple[str, str]] = field(default_factory=list)  # each key, and what it should have been if wrong
    figures: list[Figure] = field(default_factory=list)
    appendix: list[Table] = field(default_factory=list)


def cell_text(value: object) -> str:
    """Return a value as a table shows it: a float with two decimals, and None or NaN as a dash."""
    if value is None or value != value:
        return "–"
    return f"{value:.2f}" if isinstance(value, float) else str(value)


def write_page(path: Path, title: str, sections: Sequence[Section]) -> Path:
    """Write the sections as one HTML file with its figures embedded, and return its path."""
    check_replaceable(path, ".html", ".htm")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"cell": cell_text, "data_uri": data_uri}
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    page = template.render(title=title, sections=sections)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, "utf-8")
    return path
