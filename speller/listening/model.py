"""The speech model: where it is kept, and how Whisper's published weights become the 8-bit model that runs here."""

import json
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speller.home import home
from speller.language.neural import fetching
from stimuli.errors import SpellerError

NAME = "openai/whisper-base"
QUESTION = f"Fetch '{NAME}' from huggingface.co? It takes 380 MB. No sound is ever stored or sent."
FETCH_IT = "Fetch it with `speller model --listening`."
_SIZES = "sizes.json"  # of the other files, so that one which was cut short is noticed
_SHAPE = ("layers", "attention_heads")
Weights = dict[str, NDArray[np.float32]]


def folder() -> Path:
    """Return where the model is kept. The number is the version of the conversion; another is made afresh."""
    return home() / "models" / "listening-1"


def is_ready() -> bool:
    """Return whether the model is on this computer, and whole."""
    with suppress(OSError, ValueError):
        return bool(json.loads((folder() / _SIZES).read_bytes()) == _sizes(folder()))
    return False


def prepare(name: str = NAME, report: Callable[[int], None] | None = None) -> Path:
    """Fetch a Whisper model unless it is here, convert it, and return its folder. `report` is told the megabytes."""
    source = fetching.local_folder(name) or fetching.fetch(name, report)
    try:
        home().mkdir(0o700, parents=True, exist_ok=True)
        folder().parent.mkdir(0o700, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder().parent, prefix=".writing-") as scratch:
            (made := Path(scratch, "model")).mkdir()
            _convert(source, made)
            (made / _SIZES).write_text(json.dumps(_sizes(made)), "utf-8")
            shutil.rmtree(folder(), ignore_errors=True)
            made.replace(folder())
    except OSError as error:
        raise SpellerError(
            f"The speech model cannot be saved in {folder().parent}: {error.strerror}. It needs 90 MB there."
        ) from error
    except (KeyError, ValueError) as error:
        raise SpellerError(f"'{name}' is not a Whisper model. Choose one like {NAME}.") from error
    return folder()


def _sizes(place: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in place.glob("[!.]*") if path.name != _SIZES}


def _convert(source: Path, target: Path) -> None:
    """Fill CTranslate2's description of Whisper from the weights. Its own converter would need PyTorch."""
    from ctranslate2.specs import WhisperSpec
    from safetensors.numpy import load_file

    config = json.loads((source / "config.json").read_bytes())
    spec = WhisperSpec(*(config[f"{half}_{what}"] for half in ("encoder", "decoder") for what in _SHAPE))
    weights = load_file(source / "model.safetensors")
    for name in ("conv1", "conv2"):
        _set_linear(getattr(spec.encoder, name), weights, f"model.encoder.{name}")
    spec.decoder.embeddings.weight = spec.decoder.projection.weight = weights["model.decoder.embed_tokens.weight"]
    _set_half(spec.encoder, weights, "model.encoder")
    _set_half(spec.decoder, weights, "model.decoder")
    spec.register_vocabulary(_vocabulary(source / "tokenizer.json", config["vocab_size"]))
    spec.config.suppress_ids, spec.config.suppress_ids_begin = (
        config["suppress_tokens"],
        config["begin_suppress_tokens"],
    )
    spec.validate()
    spec.optimize("int8")
    spec.save(str(target))
    shutil.copyfile(source / "tokenizer.json", target / "tokenizer.json")


def _set_half(spec: Any, weights: Weights, name: str) -> None:
    spec.position_encodings.encodings = weights[f"{name}.embed_positions.weight"]
    _set_norm(spec.layer_norm, weights, f"{name}.layer_norm")
    for number, layer in enumerate(spec.layer):
        at = f"{name}.layers.{number}"
        _set_attention(layer.self_attention, weights, f"{at}.self_attn", ("qkv",))
        if hasattr(layer, "attention"):
            _set_attention(layer.attention, weights, f"{at}.encoder_attn", ("q", "kv"))
        _set_linear(layer.ffn.linear_0, weights, f"{at}.fc1")
        _set_linear(layer.ffn.linear_1, weights, f"{at}.fc2")
        _set_norm(layer.ffn.layer_norm, weights, f"{at}.final_layer_norm")


def _set_attention(spec: Any, weights: Weights, name: str, stacked: tuple[str, ...]) -> None:
    for linear, parts in zip(spec.linear, (*stacked, ["out"]), strict=True):
        _set_linear(linear, weights, *(f"{name}.{part}_proj" for part in parts))
    _set_norm(spec.layer_norm, weights, f"{name}_layer_norm")


def _set_linear(spec: Any, weights: Weights, *names: str) -> None:
    """Stack these layers into one. Whisper's keys have no bias."""
    matrices = [weights[f"{name}.weight"] for name in names]
    spec.weight = np.concatenate(matrices)
    spec.bias = np.concatenate(
        [weights.get(f"{name}.bias", np.zeros(len(matrix), np.float32)) for name, matrix in zip(names, matrices)]
    )


def _set_norm(spec: Any, weights: Weights, name: str) -> None:
    spec.gamma, spec.beta = weights[f"{name}.weight"], weights[f"{name}.bias"]


def _vocabulary(path: Path, size: int) -> list[str]:
    tokenizer = json.loads(path.read_bytes())
    tokens = {number: token for token, number in tokenizer["model"]["vocab"].items()}
    tokens |= {added["id"]: added["content"] for added in tokenizer["added_tokens"]}
    return [tokens[number] for number in range(size)]
