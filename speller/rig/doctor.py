"""Checks all that a run needs, and says what to do about each problem."""

import shutil
import sys
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from speller.acquisition import lsl, quality
from speller.acquisition.inputs import Input
from speller.acquisition.source import Source
from speller.acquisition.stamps import measured_rate_hz
from speller.decoding.trial import Array
from speller.desktop.limits import permitted
from speller.feedback import hotkeys
from speller.feedback.engines import open_engine
from speller.home import home
from speller.listening import model as speech_model
from speller.listening.microphone import microphone_name
from speller.rig.devices import open_source, start_screen
from speller.settings.files import load_wording
from speller.settings.schema import Settings
from speller.storage import disk
from speller.storage.profile import everyone
from speller.storage.recorder import RESERVE_BYTES
from stimuli.board.link import likely_ports
from stimuli.errors import SpellerError

_LIBRARIES = ("psychopy", "pyglet", "PyQt6", "pyqtgraph", "mne", "serial", "sounddevice", "wordfreq", "brainflow")
_LATE_S = 0.5


def examine(eeg: Input, seconds: float, settings: Settings) -> dict[str, Any]:
    """Run every check, and return their outcomes under "checks" and the stream's details under "stream"."""
    found = examine_stream(eeg, seconds)  # first, while nothing else loads the machine
    parts: dict[str, Callable[[], str]] = {
        "libraries": _libraries,
        "display": partial(_display, settings),
        "sound": partial(_sound, settings),
    }
    checks = [_outcome(name, check) for name, check in (parts | {"board": _board, "storage": _storage}).items()]
    checks += [_outcome("listening", _listening)] if speech_model.folder().exists() else []
    checks += [_outcome("escape", _escape)] if sys.platform == "darwin" else []
    summary = (
        f"'{found['name']}': {len(found['eeg_channels'])} EEG channels at {found['rate_hz']} Hz, in {found['unit']}."
        + " Its EEG is simulated." * eeg.simulated
    )
    checks.append(
        {"name": "stream", "ok": found["usable"], "message": summary if found["rate_hz"] else "None was read."}
    )
    return {"checks": checks, "stream": found}


def examine_stream(eeg: Input, seconds: float) -> dict[str, Any]:
    """Listen to the EEG for `seconds`, and return its rate, channels, unit and problems, and whether it is usable."""
    try:
        with closing(open_source(eeg.open())) as source:
            return _listen(source, seconds) | {"simulated": eeg.simulated}
    except SpellerError as error:
        return {
            "name": eeg.amplifier.title if eeg.amplifier else eeg.stream,
            "rate_hz": None,
            "eeg_channels": [],
            "unit": None,
            "usable": False,
            "problems": [str(error)],
        }


def _listen(source: Source, seconds: float) -> dict[str, Any]:
    chunks: list[tuple[Array, Array, Array]] = []
    source.attach(lambda stamps_s, samples: chunks.append((stamps_s, samples, lsl.now_s() - stamps_s[:1])))
    time.sleep(seconds)
    stamps_s, samples, ages_s = (np.concatenate(part) for part in zip(*list(chunks)))
    channels, eeg = source.montage.eeg, samples[:, source.montage.columns(source.montage.eeg)]
    states = quality.electrode_states(eeg, source.rate_hz) if channels else []
    problems = [*source.notes, *quality.describe(channels, states), *_timing_problems(stamps_s, ages_s[1:])]
    if not channels:
        problems.append("No channel looks like EEG. Choose another stream, or name them with `speller channels`.")
    elif channels[0].startswith("ch") and channels[0][2:].isdigit():
        problems.append("The channels have no names. That works; `speller channels` names them once.")
    return {
        "name": source.name,
        "rate_hz": round(measured_rate_hz(stamps_s), 2),
        "eeg_channels": channels,
        "unit": quality.assumed_unit(eeg, source.rate_hz)[0] if channels else None,
        "states": dict(zip(channels, states)),
        "usable": bool(set(states) - {"flat", "railed"}) and not source.fault,
        "problems": problems + ([source.fault] if source.fault else []),
    }


def _timing_problems(stamps_s: Array, ages_s: Array) -> list[str]:
    steps_s, problems = np.diff(stamps_s), []
    gaps_s = steps_s[steps_s > 3.5 * np.median(steps_s)]
    if len(gaps_s):
        problems.append(
            f"{len(gaps_s)} gaps lost {gaps_s.sum():.2f} s of samples. Move the receiver nearer, or use a cable."
        )
    if len(ages_s) and np.median(ages_s) > _LATE_S:
        problems.append(f"Samples arrive {np.median(ages_s):.1f} s late, and so will letters. Send smaller chunks.")
    return problems


def _outcome(name: str, check: Callable[[], str]) -> dict[str, Any]:
    try:
        return {"name": name, "ok": True, "message": check()}
    except Exception as error:
        message = str(error) if isinstance(error, SpellerError) else f"{type(error).__name__}: {error}. Install again."
        return {"name": name, "ok": False, "message": message}


def _libraries() -> str:
    if missing := [name for name in _LIBRARIES if not find_spec(name)]:
        raise SpellerError(f"Missing: {', '.join(missing)}. Install the speller again, with its dependencies.")
    return f"All are there; liblsl is version {lsl.library().library_version() / 100:.2f}."


def _display(settings: Settings) -> str:
    """Open the very window that a run opens, and return its size and frame rate in words.

    A small window would not do: it may be paced by the desktop, or lie on another monitor.
    """
    with closing(start_screen(settings)) as screen:
        screen.wait_until_open()
    if screen.notices:
        raise SpellerError(" ".join(screen.notices))
    return f"A window of {screen.size[0]}×{screen.size[1]} opens, with {screen.refresh_hz:.2f} frames a second."


def _sound(settings: Settings) -> str:
    open_engine(settings.speech.voice, settings.language)(load_wording(settings.language).labels["speak"])
    return "There is a speaker, and the voice has said a word."


def _listening() -> str:
    """Check the speech model, and name the microphone without opening it. Listening is optional, so none is fine."""
    if not speech_model.is_ready():
        raise SpellerError(f"The speech model is damaged. {speech_model.FETCH_IT}")
    try:
        return f"The speech model is here. When switched on, it listens to '{microphone_name()}'."
    except SpellerError as error:
        return f"The speech model is here. {error}"


def _escape() -> str:
    if not permitted():
        raise SpellerError(hotkeys.UNAVAILABLE)
    return "Escape and F9 reach the speller from any window."


def _board() -> str:
    ports = likely_ports()
    return (
        f"Possibly on {', '.join(ports)}; `speller board` tries it."
        if ports
        else "None is plugged in. Only LED presets need one."
    )


def _storage() -> str:
    free = shutil.disk_usage(disk.private_folder(home())).free
    if problems := everyone()[1]:
        raise SpellerError(" ".join(problems.values()))
    if free < 2 * RESERVE_BYTES:
        raise SpellerError(f"Only {free >> 20} MB are free in {home()}. Delete recordings: `speller people --help`.")
    return f"{free / 2**30:.1f} GB are free in {home()}."
