"""The figures of reports and studies."""

import base64
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, PercentFormatter

from speller.decoding.trial import Array
from speller.paradigms.interface import Curves
from stimuli.errors import SpellerError
from stimuli.layout import Layout

BLUE, ORANGE, GREY = "#1f5fa8", "#c8641b", "#8a93a0"


def chart(title: str, x: str = "", y: str = "", wide: bool = False) -> tuple[Figure, Any]:
    """Return a new figure and its axes in the reports' style, with `x` and `y` as the axes' labels."""
    figure = Figure((9.2 if wide else 4.6, 3.1), layout="constrained")
    axes = figure.subplots()
    axes.set_title(_plain(title), loc="left", fontsize=11, fontweight="bold")
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def data_uri(figure: Figure) -> str:
    """Return the figure as a PNG in a data URI, for embedding in a page."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=150, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def save(figure: Figure, path: Path) -> None:
    """Write the figure as PNG, SVG or PDF, as the path's suffix says."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise SpellerError(f"{path} cannot hold a figure. End its name with .png, .svg or .pdf.")
    figure.savefig(path, dpi=150)


def response(curves: Curves) -> Figure:
    """Plot a paradigm's response curves, of which at most two are drawn."""
    figure, axes = chart(curves.title, curves.x_label, curves.y_label)
    for (name, line), colour in zip(curves.lines.items(), (BLUE, GREY)):
        axes.plot(curves.x, line, color=colour, label=name)
    if len(curves.lines) > 1:
        axes.legend(frameon=False)
    if curves.logarithmic:
        axes.set_yscale("log")
        axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_locator=NullLocator())
    return figure


def accuracy_curves(curves: Mapping[str, tuple[Array, Array]], x: str) -> Figure:
    """Plot accuracy as evidence grows, from (x values, accuracies) by name. `x` labels the axis."""
    figure, axes = chart("Accuracy as evidence grows", x)
    for (name, curve), colour in zip(curves.items(), (BLUE, ORANGE, GREY) * len(curves)):
        axes.plot(*curve, "o-", color=colour, markersize=3, label=_plain(name), clip_on=False)
    if len(curves) > 1:
        axes.legend(frameon=False)
    _percent(axes)
    return figure


def accuracy_bars(title: str, values: Mapping[str, float]) -> Figure:
    """Plot a bar for each named accuracy, given from 0 to 1."""
    figure, axes = chart(title)
    axes.bar([_plain(name).replace(" ", "\n") for name in values], list(values.values()), color=BLUE)
    axes.tick_params("x", labelsize=8)
    _percent(axes)
    return figure


def error_map(offsets: Mapping[tuple[int, int], int], title: str = "Keys chosen around the target") -> Figure:
    """Plot how often the chosen key lay at each offset (right, down) from the target."""
    figure, axes = chart(title, "Keys to the right", "Keys down")
    across, down = (max(2, *(abs(offset[axis]) for offset in offsets), 0) for axis in (0, 1))
    errors = np.zeros((2 * down + 1, 2 * across + 1))
    for (x, y), count in offsets.items():
        errors[y + down, x + across] = count * ((x, y) != (0, 0))
        axes.text(x, y, str(count), ha="center", va="center", fontsize=9)
    extent = (-across - 0.5, across + 0.5, down + 0.5, -down - 0.5)
    axes.imshow(errors, "Oranges", vmin=0, vmax=1.6 * max(1, errors.max()), extent=extent, aspect="auto")
    axes.add_patch(Rectangle((-0.5, -0.5), 1, 1, fill=False, color=BLUE, linewidth=2))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    return figure


def lines(title: str, names: Sequence[str], rows: Sequence[Sequence[float]], percent: bool = False) -> Figure:
    """Plot a thin line for each row, and their mean. A row has a value for each name."""
    figure, axes = chart(title, wide=len(names) > 7)
    for row in rows if len(rows) > 1 else ():
        axes.plot(row, "o-", color=GREY, linewidth=0.8, markersize=3, alpha=0.6, clip_on=False)
    axes.plot(np.ma.masked_invalid(rows).mean(axis=0), "o-", color=BLUE, linewidth=2, clip_on=False)
    tilted = sum(map(len, names)) > 40
    axes.set_xticks(
        range(len(names)), map(_plain, names), fontsize=8, rotation=30 * tilted, ha="right" if tilted else "center"
    )
    axes.margins(x=0.15)
    _percent(axes) if percent else axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    return figure


def frequency_plan(layout: Layout, frequencies: Sequence[float], responses: Mapping[float, float]) -> Figure:
    """Plot the response in decibels at each screened frequency, above the layout with each key's frequency."""
    figure = Figure((9, 6), layout="constrained")
    upper, lower = figure.subplots(2)
    upper.bar(
        list(responses), list(responses.values()), 0.08, color=[BLUE if hz in frequencies else GREY for hz in responses]
    )
    upper.set(
        xlabel="Hz",
        ylabel="dB over background",
        title="Response by frequency (blue: kept)" if responses else "Not screened yet",
    )
    for cell, name, hz in zip(layout.cells, layout.keys, frequencies):
        lower.add_patch(Rectangle((cell.x + 0.05, cell.y + 0.05), cell.width - 0.1, 0.9, color="#e6edf6"))
        lower.text(
            *cell.centre, f"{_plain(name)}\n{hz:g}", ha="center", va="center", fontsize=9 if len(name) < 6 else 7
        )
    lower.set(xlim=(0, layout.size[0]), ylim=(layout.size[1], 0))
    lower.set_axis_off()
    return figure


def _percent(axes: Any) -> None:
    axes.set_ylim(0, 1)
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _plain(text: str) -> str:
    """Escape dollar signs, which Matplotlib would read as mathematics."""
    return text.replace("$", r"\$")
