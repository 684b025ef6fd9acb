"""A transformer of the Llama family in NumPy. For so small a model a framework would add gigabytes and no speed."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from speller.language.neural.weights import Floats, read, times, widened
from stimuli.errors import SpellerError

Tokens = tuple[int, ...]
FAMILIES = ("llama", "mistral", "qwen2")
MOST_TOKENS = 400  # in one text
_SLOTS = 768


class Transformer:
    """A model that predicts the next token, loaded from a folder.

    It remembers the tokens that it has seen in a tree, so only what is new in a text costs time.
    """

    def __init__(self, folder: Path) -> None:
        config = json.loads((folder / "config.json").read_text("utf-8"))
        rope = config.get("rope_parameters") or config.get("rope_scaling") or {}
        if config.get("model_type") not in FAMILIES or rope.get("rope_type", rope.get("type", "default")) != "default":
            raise SpellerError(
                f"The model in {folder} is of a kind that the speller cannot run. Choose one like SmolLM2."
            )
        self._weights = {name: w for path in sorted(folder.glob("*.safetensors")) for name, w in read(path).items()}
        self._layers, self._epsilon = config["num_hidden_layers"], config["rms_norm_eps"]
        self._heads = config["num_attention_heads"]
        self._groups = config.get("num_key_value_heads", self._heads)
        size = config.get("head_dim") or config["hidden_size"] // self._heads
        self._turns = rope.get("rope_theta", config.get("rope_theta", 1e4)) ** (-np.arange(0, size, 2) / size)
        self._memory = np.zeros((self._layers, 2, _SLOTS, self._groups, size), np.float32)
        self._final = np.zeros((_SLOTS, config["hidden_size"]), np.float32)
        self._slots: dict[Tokens, int] = {}

    def chances(self, texts: Sequence[Tokens]) -> Floats:
        """Return the chance of each token after each text, shaped (texts, vocabulary).

        All that is new in the texts goes through the weights together.
        """
        needed = list(dict.fromkeys(text[:end] for text in texts for end in range(1, len(text) + 1)))
        if new := [start for start in needed if start not in self._slots]:
            self._make_room(needed, new)
            self._run(needed, new)
        head = self._weights.get("lm_head.weight", self._weights["model.embed_tokens.weight"])
        logits = times(self._final[[self._slots[text] for text in texts]], head)
        return _softmax(logits)

    def _make_room(self, needed: list[Tokens], new: list[Tokens]) -> None:
        if len(self._slots) + len(new) > _SLOTS:
            self._slots = {start: self._slots[start] for start in needed if start in self._slots}
        free = sorted(set(range(_SLOTS)) - set(self._slots.values()))
        self._slots |= dict(zip(new, free[: len(new)], strict=True))

    def _run(self, needed: list[Tokens], new: list[Tokens]) -> None:
        known, slots = [self._slots[start] for start in needed], [self._slots[start] for start in new]
        hidden = np.array([[0 if own[: len(each)] == each else -np.inf for each in needed] for own in new], np.float32)
        angles = np.outer([len(start) - 1 for start in new], self._turns)[:, None]
        turn = np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)
        x = widened(self._weights["model.embed_tokens.weight"][[start[-1] for start in new]])
        for layer in range(self._layers):
            x = x + self._attend(layer, x, turn, slots, known, hidden)
            x = x + self._mlp(layer, x)
        self._final[slots] = self._normed(x, "model.norm")

    def _attend(
        self, layer: int, x: Floats, turn: tuple[Floats, Floats], slots: list[int], known: list[int], hidden: Floats
    ) -> Floats:
        name, size = f"model.layers.{layer}", self._memory.shape[-1]
        x = self._normed(x, f"{name}.input_layernorm")
        query, key, value = (
            self._through(x, f"{name}.self_attn.{part}_proj").reshape(len(x), -1, size) for part in "qkv"
        )
        self._memory[layer, 0, slots], self._memory[layer, 1, slots] = _rope(key, *turn), value
        keys, values = self._memory[layer][:, known].swapaxes(1, 2)[:, :, None]
        grouped = _rope(query, *turn).swapaxes(0, 1).reshape(self._groups, -1, len(x), size)
        weights = _softmax(grouped @ keys.swapaxes(-1, -2) * np.float32(size**-0.5) + hidden)
        mixed = (weights @ values).reshape(self._heads, len(x), size).swapaxes(0, 1)
        return self._through(mixed.reshape(len(x), -1), f"{name}.self_attn.o_proj")

    def _mlp(self, layer: int, x: Floats) -> Floats:
        name = f"model.layers.{layer}"
        x = self._normed(x, f"{name}.post_attention_layernorm")
        gate = self._through(x, f"{name}.mlp.gate_proj")
        opened = gate * (1 + np.tanh(gate / 2)) / 2
        return self._through(opened * self._through(x, f"{name}.mlp.up_proj"), f"{name}.mlp.down_proj")

    def _through(self, x: Floats, name: str) -> Floats:
        return np.asarray(times(x, self._weights[f"{name}.weight"]) + self._weights.get(f"{name}.bias", np.float32(0)))

    def _normed(self, x: Floats, name: str) -> Floats:
        return np.asarray(
            x / np.sqrt(np.mean(x * x, axis=1, keepdims=True) + self._epsilon) * self._weights[f"{name}.weight"]
        )


def _rope(x: Floats, cos: Floats, sin: Floats) -> Floats:
    first, second = np.split(x, 2, axis=-1)
    return np.concatenate([first * cos - second * sin, second * cos + first * sin], axis=-1)


def _softmax(x: Floats) -> Floats:
    powers = np.exp(x - x.max(axis=-1, keepdims=True))
    return np.asarray(powers / powers.sum(axis=-1, keepdims=True))
