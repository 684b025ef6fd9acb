"""Turns one turn of speech into text with Whisper, and says nothing where Whisper would invent."""

import json
import zlib
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from speller.listening.turns import RATE_HZ, Samples
from stimuli.errors import SpellerError

_WINDOW, _HOP, _FRAMES = 400, 160, 3000  # Whisper's spectrogram: 25 ms, every 10 ms, for 30 s
_MOST_TOKENS_A_SECOND = 12
# Whisper's authors doubt a text at these values. The last means that it repeats itself.
_NO_SPEECH_CHANCE, _LOG_CHANCE, _COMPRESSION = 0.6, -1.0, 2.4


class Recogniser:
    """Whisper on one thread, loaded from a folder that `model.prepare` made."""

    def __init__(self, folder: Path) -> None:
        from ctranslate2.models import Whisper
        from tokenizers import Tokenizer

        self._model = Whisper(str(folder), compute_type="int8", intra_threads=1)
        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json")).compile()
        self._marks = {token for token in json.loads((folder / "vocabulary.json").read_bytes()) if token[:2] == "<|"}

    def check_language(self, language: str) -> None:
        """Raise `SpellerError` unless the model knows this language."""
        if _mark_of(language) not in self._marks:
            raise SpellerError(f"The speech model does not know the language '{language}'. Switch listening off.")

    def text_of(self, turn: Samples, language: str) -> str:
        """Return what was said, or "" if that is in doubt."""
        from ctranslate2 import StorageView

        prompt = ["<|startoftranscript|>", _mark_of(language), "<|transcribe|>", "<|notimestamps|>"]
        (result,) = self._model.generate(
            StorageView.from_array(log_mel(turn, self._model.n_mels)[None]),
            [prompt],
            beam_size=1,
            max_length=min(448, 2 * round(len(prompt) + _MOST_TOKENS_A_SECOND * len(turn) / RATE_HZ)),  # half is used
            return_scores=True,
            return_no_speech_prob=True,
        )
        text = " ".join(self._tokenizer.decode(result.sequences_ids[0]).replace("\ufffd", "").split())
        repeats = len(text.encode()) > _COMPRESSION * len(zlib.compress(text.encode()))
        doubted = repeats or result.no_speech_prob > _NO_SPEECH_CHANCE or result.scores[0] < _LOG_CHANCE
        return "" if doubted or not any(map(str.isalnum, text)) else text


def _mark_of(language: str) -> str:
    return f"<|{language.lower().replace('_', '-').partition('-')[0]}|>"


def log_mel(turn: Samples, bands: int) -> NDArray[np.float32]:
    """Return the spectrogram that Whisper was trained on, shaped (bands, frames). Silence fills it up to 30 s."""
    padded = np.pad(np.pad(turn, (0, _WINDOW)), _WINDOW // 2, "reflect")
    frames = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[::_HOP][:_FRAMES]
    power = np.zeros((bands, _FRAMES), np.float32)
    power[:, : len(frames)] = _mel_filters(bands) @ np.abs(np.fft.rfft(frames * np.hanning(_WINDOW + 1)[:-1])).T ** 2
    level = np.log10(np.maximum(power, 1e-10))
    return np.asarray((np.maximum(level, level.max() - 8) + 4) / 4, np.float32)


@cache
def _mel_filters(bands: int) -> NDArray[np.float64]:
    """Return triangles of equal area on Slaney's scale, which is linear up to 1 kHz (15 mel) and logarithmic above."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE_HZ / 2000) / step, bands + 2)
    edges_hz = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp(step * (mels - 15)))
    bins_hz = np.fft.rfftfreq(_WINDOW, 1 / RATE_HZ)
    corners = np.lib.stride_tricks.sliding_window_view(edges_hz, 3)
    return np.array([np.interp(bins_hz, hz, [0, 2 / (hz[2] - hz[0]), 0]) for hz in corners])
