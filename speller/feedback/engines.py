"""Which voices there are for a language, and how one is opened."""

import re
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from speller.feedback import piper_voices, system_voices
from speller.feedback.sound import Sound, Speaker
from speller.feedback.system_voices import WORDS_A_MINUTE, espeak
from stimuli.errors import SpellerError

Engine = Callable[[str], None]  # speaks, and returns when it has
Level = Callable[[], int]  # a volume or a rate from 1 to 5, asked for each utterance
STANDARD, PIPER, ESPEAK = "system", "piper", "espeak"  # the last stands in on Windows and macOS, where installed
USUAL_VOLUME, USUAL_RATE = 4, 3
_SPEEDS = {1: 0.7, 2: 0.85, 3: 1.0, 4: 1.2, 5: 1.45}  # by rate


def plain(text: str) -> str:
    """Return the text without square or angle brackets and control characters.

    Engines read double brackets as phonemes or commands, and control characters as settings.
    """
    return re.sub(r"[\[\]<>\x00-\x1f]", " ", text).strip()


def gain_of(volume: int) -> float:
    """Return the amplitude factor for a volume from 1 to 5. It is 1 at the usual volume, 4."""
    return float((volume / USUAL_VOLUME) ** 1.7)


def voices(language: str, folder: Path | None = None) -> dict[str, str]:
    """Return the voices on this computer that speak a language, each with a plain name. It may take a second.

    Those banked in the person's `folder` come first.
    """
    language = _tidied(language)
    own = piper_voices.banked(folder) if folder else {}
    found = {str(path): path.stem for path, code in own.items() if code == _family(language)}
    if language == "en" and piper_voices.is_installed() and piper_voices.stock_voice():
        found[PIPER] = "Natural woman"
    others = {f"{STANDARD}:{voice}": name for voice, name in system_voices.installed(language).items()}
    return found | {STANDARD: "Standard"} | others


def open_engine(
    voice: str, language: str, volume: Level = lambda: USUAL_VOLUME, rate: Level = lambda: USUAL_RATE
) -> Engine:
    """Check the sound device, and return a function that speaks a text in that voice or raises.

    `voice` is one of `voices`, or the path of any Piper voice. One that does not speak the language gives way to the
    standard voice.
    """
    speaker, language = Speaker(), _tidied(language)
    speaker.play(Sound(b"", 22050))
    path = Path(voice).expanduser() if voice.lower().endswith(".onnx") else None
    if piper_voices.language_of(path) == _family(language) if path else (voice.lower(), language) == (PIPER, "en"):
        piper = piper_voices.Piper(path, _SPEEDS[rate()])
        return lambda text: speaker.play(piper.render(text, _SPEEDS[rate()]).scaled(gain_of(volume())))
    name = voice.partition(":")[2]
    name = name if name and name in system_voices.installed(language) else ""
    if voice != ESPEAK and sys.platform in ("darwin", "win32"):
        speak = (system_voices.MacVoice if sys.platform == "darwin" else system_voices.WindowsVoice)(language, name)
        return lambda text: speak(text, volume(), _SPEEDS[rate()])
    if not shutil.which("espeak-ng"):
        raise SpellerError("No speech: the system voice is missing. Install espeak-ng.")
    return lambda text: speaker.play(
        espeak(text, name or language, round(WORDS_A_MINUTE * _SPEEDS[rate()])).scaled(gain_of(volume()))
    )


def _tidied(language: str) -> str:
    return re.sub(r"[^a-z-]", "", language).lstrip("-")


def _family(language: str) -> str:
    return language.partition("-")[0]
