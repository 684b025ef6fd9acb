"""Piper's neural voices: the stock English one, and those that were banked from a person's own speech."""

import filecmp
import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec
from multiprocessing.connection import Connection
from pathlib import Path

from speller.feedback.child import Child, ChildFailed
from speller.feedback.sound import Sound
from stimuli.errors import SpellerError

FOLDER = "voices"  # in a person's folder
_REPOSITORY, _STOCK = "rhasspy/piper-voices", "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
_LOADING_S, _FETCHING_S = 60.0, 1800.0
_RENDERING_S, _CHARACTER_S = 10.0, 0.1  # beyond which it has hung
_NICENESS = 5


class Piper:
    """A voice in a process of its own, so that a broken file or a long sentence costs no frame.

    Without a path it is the stock voice, which is fetched if it is not on this computer.
    """

    def __init__(self, path: Path | None, speed: float = 1.0) -> None:
        if not is_installed():
            raise SpellerError('Piper is not installed. In the speller\'s folder, run: pip install ".[piper]"')
        if path:
            language_of(path)
        self._name = path.stem if path else "Piper"
        self._child = Child(_serve, path, speed, niceness=_NICENESS)
        self._receive(_LOADING_S if path or stock_voice() else _FETCHING_S)

    def render(self, text: str, speed: float) -> Sound:
        """Return the text as this voice speaks it, `speed` times as fast as usual."""
        self._child.send((text, speed))
        return self._receive(_RENDERING_S + _CHARACTER_S * len(text))

    def close(self) -> None:
        """End the process."""
        self._child.close()

    def _receive(self, patience_s: float) -> Sound:
        try:
            return Sound(*self._child.receive(patience_s))
        except ChildFailed as error:
            raise SpellerError(
                f"The voice '{self._name}' does not work ({error}). Its files may be damaged; add them again."
            ) from error


def is_installed() -> bool:
    """Return whether the extra `piper` is installed."""
    return find_spec("piper") is not None


def stock_voice() -> Path | None:
    """Return the stock voice's file if it is on this computer. This never uses the network."""
    from huggingface_hub import try_to_load_from_cache

    cache = os.environ.get("HF_HUB_CACHE")
    found = try_to_load_from_cache(_REPOSITORY, _STOCK, cache)
    return Path(found) if isinstance(found, str) and _description_of(Path(found)).is_file() else None


def language_of(path: Path) -> str:
    """Return the code of the language that a voice speaks, such as "en", or say what is wrong with its files."""
    description = _description_of(path)
    if not path.is_file():
        raise SpellerError(f"The voice {path} is not there. Choose a voice again.")
    if path.suffix.lower() != ".onnx":
        raise SpellerError(f"{path.name} is not a Piper voice. Choose the file that ends in .onnx.")
    try:
        about = json.loads(description.read_bytes())
        return re.split("[-_]", (about.get("language") or {}).get("code") or about["espeak"]["voice"])[0].lower()
    except OSError as error:
        raise SpellerError(f"A Piper voice is two files. Put {description.name} beside {path.name}.") from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise SpellerError(f"{description.name} does not describe a Piper voice. Copy it again.") from error


def banked(folder: Path) -> dict[Path, str]:
    """Return the voices that are kept in a person's folder, each with its language."""
    found = {}
    for path in sorted((folder / FOLDER).glob("*.onnx")):
        with suppress(SpellerError):
            found[path] = language_of(path)
    return found


def bank(source: Path, folder: Path) -> Path:
    """Check that a voice speaks, copy it into a person's folder, and return the copy. No other voice is overwritten."""
    language_of(source)
    try:
        for path in banked(folder):
            if all(filecmp.cmp(*pair, shallow=False) for pair in zip(_files_of(source), _files_of(path))):
                return path
        (place := folder / FOLDER).mkdir(0o700, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=place, prefix=".writing-") as scratch:
            copy, target = Path(scratch, source.name), _free_path(place, source.stem)
            for old, new in zip(_files_of(source), _files_of(copy)):
                _copy_to_disk(old, new)
            _check_speaks(copy)
            for old, new in zip(_files_of(copy), _files_of(target)):
                old.replace(new)
    except OSError as error:
        raise SpellerError(f"{source.name} could not be copied: {error.strerror}. Check both disks.") from error
    return target


def remove(path: Path) -> None:
    """Delete a banked voice's files."""
    for each in reversed(_files_of(path)):
        each.unlink(missing_ok=True)


def _description_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")


def _files_of(path: Path) -> tuple[Path, Path]:
    """Return a voice's files. The model comes last, since it is what makes a voice appear."""
    return _description_of(path), path


def _free_path(place: Path, stem: str) -> Path:
    path, number = place / f"{stem}.onnx", 1
    while path.exists():
        number += 1
        path = place / f"{stem} {number}.onnx"
    return path


def _copy_to_disk(source: Path, target: Path) -> None:
    target.touch(0o600)
    with source.open("rb") as old, target.open("wb") as new:
        shutil.copyfileobj(old, new)
        new.flush()
        os.fsync(new.fileno())


def _check_speaks(path: Path) -> None:
    voice = Piper(path)
    try:
        if not any(voice.render("1, 2, 3", 1.0).samples):
            raise SpellerError(f"The voice '{path.stem}' makes no sound. Ask its maker for another copy.")
    finally:
        voice.close()


def _serve(pipe: Connection, path: Path | None, speed: float) -> None:
    render, letters = _load(path) if path else _load_stock_voice(), "ETAOINSHRDLCUMWFGYPBVKJXQZ"
    pipe.send(render("A", speed))
    while True:
        for letter in letters:  # ahead of time, while nothing is asked: each takes up to a quarter of a second
            if not pipe.poll():
                render(letter, speed)
        text, speed = pipe.recv()
        pipe.send(render(text, speed))


def _load(path: Path) -> Callable[[str, float], Sound]:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # else ONNX Runtime reports to its maker
    import onnxruntime
    from piper import PiperConfig, PiperVoice, SynthesisConfig

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = max(1, (os.cpu_count() or 1) // 2)  # `PiperVoice.load` would take every core
    config = PiperConfig.from_dict(json.loads(_description_of(path).read_bytes()))
    voice = PiperVoice(onnxruntime.InferenceSession(str(path), options, ["CPUExecutionProvider"]), config)

    @lru_cache(128)
    def render(text: str, speed: float) -> Sound:
        chunks = voice.synthesize(text, SynthesisConfig(length_scale=config.length_scale / speed))
        return Sound(b"".join(chunk.audio_int16_bytes for chunk in chunks), config.sample_rate)

    return render


def _load_stock_voice() -> Callable[[str, float], Sound]:
    """Use the network only if the voice is not on this computer, or was cut short."""
    if path := stock_voice():
        try:
            return _load(path)
        except Exception as error:
            if type(error).__name__ not in ("InvalidProtobuf", "JSONDecodeError"):
                raise
    return _load(_fetch_stock_voice(again=bool(path)))


def _fetch_stock_voice(again: bool) -> Path:
    from huggingface_hub import hf_hub_download

    try:
        hf_hub_download(_REPOSITORY, f"{_STOCK}.json", force_download=again)
        return Path(hf_hub_download(_REPOSITORY, _STOCK, force_download=again))
    except Exception as error:  # the hub's client fails in every way
        raise SpellerError("Piper's voice could not be fetched. Check the network, or choose another.") from error
