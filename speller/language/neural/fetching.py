"""Finds a language model on this computer, and fetches one when the user agrees. Nothing else uses the network."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

from stimuli.errors import SpellerError

_FILES = ["config.json", "tokenizer.json", "*.safetensors"]


def local_folder(model: str) -> Path | None:
    """Return the folder with the model's files, or None if they are not all on this computer.

    `model` is a folder, or a name on the Hugging Face hub.
    """
    folder = Path(model).expanduser()
    if not folder.is_dir():
        from huggingface_hub import try_to_load_from_cache

        try:
            cached = try_to_load_from_cache(model, _FILES[0], os.environ.get("HF_HUB_CACHE"))
        except ValueError:
            return None
        folder = Path(cached).parent if isinstance(cached, str) else folder
    return folder if all(any(folder.glob(pattern)) for pattern in _FILES) else None


def question(model: str) -> str:
    """Return the question that asks the user's consent to fetch the model."""
    return f"Fetch '{model}' from huggingface.co? The usual model takes 270 MB. Nothing that is typed is ever sent."


def fetch(model: str, report: Callable[[int], None] | None = None) -> Path:
    """Download the model from the Hugging Face hub, and return its folder.

    The hub's client shows its progress in a terminal; `report` is also told the megabytes so far.
    """
    from huggingface_hub import constants, snapshot_download

    cache = Path(os.environ.get("HF_HUB_CACHE", constants.HF_HUB_CACHE))
    try:
        with ThreadPoolExecutor(1) as pool:
            work, before = pool.submit(snapshot_download, model, allow_patterns=_FILES, cache_dir=cache), _size(cache)
            while report and wait([work], 0.5).not_done:
                report(max(0, _size(cache) - before) // 10**6)
            work.result()
    except Exception as error:  # the hub's client fails in every way
        raise SpellerError(
            f"The model '{model}' could not be fetched ({type(error).__name__}). Check its name, the network and the "
            "disk. Spelling works without it."
        ) from error
    if not (folder := local_folder(model)):
        raise SpellerError(f"The model '{model}' lacks one of {', '.join(_FILES)}. Choose one like SmolLM2.")
    return folder


def _size(folder: Path) -> int:
    with suppress(OSError):  # a file may be renamed meanwhile
        return sum(path.lstat().st_size for path in folder.rglob("*"))
    return 0
