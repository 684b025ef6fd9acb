"""Models as plain arrays and JSON in an .npz file. Nothing in one is ever executed."""

import io
import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from speller.decoding.model import Model
from speller.decoding.trial import Band, Trial
from speller.storage import disk

_MOST_BYTES = 2**31
_FIELDS = {"eeg": "f4", "before": "f4", "onsets_s": "f8", "lit": "?", "frequencies": "f8", "phases": "f8"}


class About(disk.Part):
    """What a model is good for, and where it came from."""

    kind: str = ""
    fingerprint: str = ""
    simulated: bool = False
    made: str = ""
    recording: str = ""
    verdict: str = ""
    poor: bool = False
    search_s: float | None = None  # how long the person usually takes to find a key


class _Header(disk.Stored):
    about: About
    band: Band
    channels: tuple[str, ...]
    source_channels: int
    targets: list[int | None]


def to_bytes(model: Model, about: About | None = None) -> bytes:
    """Return a model and its description as the content of an .npz file."""
    header = _Header(
        about=about or About(),
        band=model.band,
        channels=model.channels,
        source_channels=model.source_channels,
        targets=[trial.target for trial in model.trials],
    )
    arrays: dict[str, Any] = {
        f"{number}.{name}": np.asarray(getattr(trial, name), kind)
        for number, trial in enumerate(model.trials)
        for name, kind in _FIELDS.items()
    }
    file = io.BytesIO()
    np.savez(file, header=np.frombuffer(header.model_dump_json().encode(), np.uint8), **arrays)
    return file.getvalue()


def from_bytes(data: bytes, source: object = "The model") -> Model:
    """Read a model from the content of an .npz file, or raise Damaged, naming `source`."""
    with _opened(io.BytesIO(data), source) as (header, arrays):
        trials = tuple(_trial(arrays, number, header) for number in range(len(header.targets)))
        return Model(header.band, header.channels, header.source_channels, trials)


def load(path: Path) -> Model:
    """Read the model in a file, or raise Damaged."""
    return from_bytes(path.read_bytes(), path)


def about(path: Path) -> About:
    """Read only the description in a model's file, or raise Damaged."""
    with _opened(path, path) as (header, _):
        return header.about


def load_kept(path: Path) -> Model | None:
    """Load one of a person's own models, from its copy if need be. Returns None if there is no good one."""
    return disk.read_or_recover(path, load)


def about_kept(path: Path) -> About | None:
    """Return what `load_kept` would, but only the description."""
    return disk.read_or_recover(path, about)


def save(path: Path, model: Model, about: About) -> None:
    """Write a model and its description, and a copy that stands in should the file be damaged."""
    disk.write_twice(path, to_bytes(model, about))


@contextmanager
def _opened(file: Path | io.BytesIO, source: object) -> Iterator[tuple[_Header, Any]]:
    try:
        with np.lib.npyio.NpzFile(file, own_fid=False, allow_pickle=False) as arrays:  # type: ignore[arg-type]
            if sum(item.file_size for item in arrays.zip.infolist()) > _MOST_BYTES:
                raise ValueError("it unpacks to over 2 GB")
            values = json.loads(arrays["header"].tobytes())
            disk.check_format(values, source)
            yield _Header.model_validate(values), arrays
    except (ValueError, KeyError, EOFError, MemoryError, NotImplementedError, zipfile.BadZipFile) as error:
        raise disk.Damaged(source, str(error).partition("\n")[0]) from error


def _trial(arrays: Any, number: int, header: _Header) -> Trial:
    parts = {name: arrays[f"{number}.{name}"].astype(bool if name == "lit" else float) for name in _FIELDS}
    trial = Trial(rate_hz=header.band.rate_hz, target=header.targets[number], **parts)
    shapes = {trial.eeg.shape[1:], trial.before.shape[1:], (len(header.channels),)}
    if (
        len(shapes) > 1
        or trial.lit.ndim != 2
        or len(trial.lit) != len(trial.onsets_s)
        or (trial.target or 0) >= trial.keys
    ):
        raise ValueError("its arrays do not fit together")
    return trial
