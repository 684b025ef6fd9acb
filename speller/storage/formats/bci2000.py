"""BCI2000 .dat files, with the selections of a P3Speller run. MNE's reader ignores gains and channel names."""

from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from speller.acquisition.channels import Montage, check_size
from speller.paradigms.p300.flashes import Flashes
from speller.storage.recording import Recording, Selection
from stimuli.errors import SpellerError
from stimuli.flashing import Flash

_MOST_BYTES = 2**28  # its reader holds a file in memory several times over


def read_bci2000(path: Path) -> Recording:
    """Read a BCI2000 file, with its keys and selections if it is of a P3Speller run."""
    from BCI2kReader.BCI2kReader import BCI2kReader

    with path.open("rb") as file:
        if b"HeaderLen" not in file.read(100):
            raise SpellerError(f"{path} does not begin as a BCI2000 file does. Check that it is the right file.")
    if path.stat().st_size > _MOST_BYTES:
        raise SpellerError(f"{path} is over {_MOST_BYTES >> 20} MB, more than the speller takes of BCI2000. Split it.")
    with BCI2kReader(str(path)) as reader:
        (signals, states), parameters, rate_hz = reader.readall(), reader.parameters, float(reader.samplingrate)
    check_size(len(signals), rate_hz, str(path))
    labels = [str(name) for name in parameters.get("ChannelNames", ())]
    montage = Montage.find(labels if len(labels) == len(signals) else [""] * len(signals))
    recording = Recording(path, np.arange(signals.shape[1]) / rate_hz, signals.T.astype(np.float32), rate_hz, montage)
    if "StimulusCode" not in states or "NumMatrixRows" not in parameters:
        return recording
    return _with_selections(recording, parameters, {name: np.ravel(values) for name, values in states.items()})


def _with_selections(recording: Recording, parameters: Any, states: dict[str, np.ndarray]) -> Recording:
    rows, columns = (int(np.ravel(parameters[name])[0]) for name in ("NumMatrixRows", "NumMatrixColumns"))
    grid, codes = np.arange(rows * columns).reshape(rows, columns), states["StimulusCode"].astype(int)
    groups = [frozenset(line.tolist()) for line in (*grid, *grid.T)]
    changes = np.flatnonzero(np.diff(codes, prepend=0, append=0))
    flashes = [(start, end) for start, end in zip(changes, changes[1:]) if codes[start]]
    sequence = np.cumsum(np.diff((states["PhaseInSequence"] == 2).astype(int), prepend=0) == 1)
    selections, rate_hz = [], recording.rate_hz
    for number in sorted({sequence[start] for start, _ in flashes}):
        own = [(start, end) for start, end in flashes if sequence[start] == number]
        shown = [Flash(start / rate_hz, (end - start) / rate_hz, groups[codes[start] - 1]) for start, end in own]
        attended = [groups[codes[start] - 1] for start, _ in own if states["StimulusType"][start]]
        common = frozenset.intersection(*attended) if attended else frozenset()
        selections.append(Selection(Flashes(tuple(shown), grid.size), min(common) if len(common) == 1 else None))
    events = [(start / rate_hz, "flash") for start, _ in flashes]
    return replace(recording, keys=_keys(parameters, grid.size), columns=columns, selections=selections, events=events)


def _keys(parameters: Any, count: int) -> tuple[str, ...]:
    shown = [unquote(str(row[0])).strip().replace(" ", "_") for row in parameters["TargetDefinitions"]]
    if len(shown) != count:
        raise SpellerError("This P3Speller run has nested menus, which the speller cannot read. Use a single matrix.")
    return tuple(name if name and name not in shown[:key] else f"{name}#{key + 1}" for key, name in enumerate(shown))
