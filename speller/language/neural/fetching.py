"""Finds a model on this computer, and fetches one when the user agrees."""

import json
import os
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

from safetensors import SafetensorError, safe_open

from stimuli.errors import SpellerError

_FILES = ["config.json", "tokenizer.json", "*.safetensors"]
_SHARD = re.compile(r"([\w.-]+)-\d{5}-of-(\d{5})\.safetensors")


def local_folder(model: str) -> Path | None:
    """Return the folder with the model's files, or None unless they are all on this computer, and whole.

    `model` is a folder, or a name on the Hugging Face hub.
    """
    folder = _folder_of(model)
    return folder if folder and not _missing(folder) and not _damaged(folder) else None


def question(model: str) -> str:
    """Return the question that asks the user's consent to fetch the model."""
    return f"Fetch '{model}' from huggingface.co? The usual model takes 270 MB. Nothing that is typed is ever sent."


def fetch(model: str, report: Callable[[int], None] | None = None) -> Path:
    """Download the model from the Hugging Face hub, and return its folder.

    The hub's client shows its progress in a terminal; `report` is also told the megabytes so far.
    """
    from huggingface_hub import constants, snapshot_download

    if (own := Path(model).expanduser()).is_dir():
        return _checked(own, "Copy the model there again.")
    cache = Path(os.environ.get("HF_HUB_CACHE", constants.HF_HUB_CACHE))
    earlier = _folder_of(model)
    again = bool(earlier and _damaged(earlier))  # the client takes any file that is there for whole
    try:
        with ThreadPoolExecutor(1) as pool:
            before = _size(cache)
            work = pool.submit(snapshot_download, model, allow_patterns=_FILES, cache_dir=cache, force_download=again)
            while report and wait([work], 0.5).not_done:
                report(max(0, _size(cache) - before) // 10**6)
            folder = Path(work.result())
    except Exception as error:  # the hub's client fails in every way
        raise SpellerError(
            f"The model '{model}' could not be fetched ({type(error).__name__}). Check its name, the network and the "
            "disk. Spelling works without it."
        ) from error
    return _checked(folder, "Check the network and fetch it again, or choose one like SmolLM2.")


def _folder_of(model: str) -> Path | None:
    if (folder := Path(model).expanduser()).is_dir():
        return folder
    from huggingface_hub import try_to_load_from_cache

    with suppress(ValueError):
        if isinstance(cached := try_to_load_from_cache(model, _FILES[0], os.environ.get("HF_HUB_CACHE")), str):
            return Path(cached).parent
    return None


def _checked(folder: Path, remedy: str) -> Path:
    if lacking := _missing(folder) + _damaged(folder):
        raise SpellerError(f"The model in {folder} lacks a whole {', '.join(lacking)}. {remedy}")
    return folder


def _missing(folder: Path) -> list[str]:
    """Return the files that are not there. The name of each shard of the weights says how many there are."""
    wanted = set(_FILES)
    for shard in filter(None, (_SHARD.fullmatch(path.name) for path in folder.glob(_FILES[-1]))):
        stem, count = shard.groups()
        wanted |= {f"{stem}-{number + 1:05}-of-{count}.safetensors" for number in range(int(count))}
    return sorted(pattern for pattern in wanted if not any(folder.glob(pattern)))


def _damaged(folder: Path) -> list[str]:
    return sorted(path.name for pattern in _FILES for path in folder.glob(pattern) if not _is_whole(path))


def _is_whole(path: Path) -> bool:
    with suppress(OSError, ValueError, SafetensorError):
        if path.suffix == ".json":
            return isinstance(json.loads(path.read_bytes()), dict)
        with safe_open(path, "numpy"):  # it holds the file's length against its index, and reads no weights
            return True
    return False


def _size(folder: Path) -> int:
    with suppress(OSError):  # a file may be renamed meanwhile
        return sum(path.lstat().st_size for path in folder.rglob("*"))
    return 0
