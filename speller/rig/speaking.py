"""Opens the stage of a keyboard that is heard and not seen."""

import shutil
import subprocess
import sys
import threading

import numpy as np

from speller.acquisition import lsl
from speller.feedback.engines import plain
from speller.feedback.system_voices import espeak
from stimuli.errors import SpellerError
from stimuli.speaker.mixer import RATE_HZ, Samples
from stimuli.speaker.stage import SpeakerStage
from stimuli.stage import Press, Stage

PULSE = "\a"  # in place of a text: a buzz low enough to pass an EEG amplifier's filters
_WORDS_A_MINUTE = 250


def speaker_stage(screen: Stage | None) -> SpeakerStage:
    """Return a stage that speaks the choices with espeak-ng. Without a window, it takes Enter from the terminal."""
    if not shutil.which("espeak-ng"):
        raise SpellerError("Spoken choices need espeak-ng, which is not on the PATH. Install it.")
    stage = SpeakerStage(screen, _render, lsl.now_s)
    if not screen and sys.stdin and sys.stdin.isatty():
        threading.Thread(target=_hear_terminal, args=(stage,), name="terminal", daemon=True).start()
    return stage


def _render(text: str, language: str) -> Samples:
    if text == PULSE:
        return np.where(np.arange(RATE_HZ // 10) * 40 / RATE_HZ % 1 < 0.5, 1, -1).astype(np.float32)
    try:
        sound = espeak(plain(text) or "?", language, _WORDS_A_MINUTE)
    except (subprocess.SubprocessError, EOFError, FileNotFoundError) as error:
        raise SpellerError(f"espeak-ng cannot speak the language '{language}'. Choose another.") from error
    samples = np.frombuffer(sound.samples, np.int16) / 2**15
    at = np.arange(0, len(samples), sound.rate_hz / RATE_HZ)
    return np.asarray(np.interp(at, np.arange(len(samples)), samples), np.float32)


def _hear_terminal(stage: Stage) -> None:
    """Pass each Enter in the terminal to the stage, so that a call can be answered with no window."""
    with open(0, "rb", buffering=0, closefd=False) as terminal:
        while terminal.read(100):
            stage.presses.put(Press("return", lsl.now_s()))
