"""The voices that come with the system: espeak-ng, macOS's `say`, and Windows' own.

Text reaches them on standard input, never on a command line.
"""

import io
import math
import os
import re
import subprocess
import sys
import tempfile
import wave
import weakref
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from speller.feedback.sound import Sound, ask_process
from stimuli.errors import SpellerError

WORDS_A_MINUTE = 175
_TIMEOUT_S, _CHARACTER_S = 20.0, 0.2  # beyond which a voice has hung
_MOST_ACCENTS = 2  # each further voice costs a selection on the way through them
_STDOUT_SPOILS_SOUND = sys.platform == "win32"  # there espeak-ng writes it as text, with a \r before each \n
_WINDOWS_VOICES = (
    "$ErrorActionPreference = 'Stop'; Add-Type -AssemblyName System.Speech; "
    "$voice = New-Object Speech.Synthesis.SpeechSynthesizer; "
    "$own = $voice.GetInstalledVoices() | "
    "Where-Object { $_.Enabled -and $_.VoiceInfo.Culture.Name -like 'LANGUAGE*' }; "
)
_WINDOWS_LIST = (
    "$own | ForEach-Object { [Console]::WriteLine([Uri]::EscapeDataString($_.VoiceInfo.Name)) }"  # in any code page
)
# One PowerShell speaks line after line, since each takes a second to start. A line begins with its volume and rate.
_WINDOWS_SPEAK = (
    "if (-not $own) { [Console]::WriteLine('no voice'); exit }; "
    "if ($env:SPELLER_VOICE) { $voice.SelectVoice($env:SPELLER_VOICE) } "
    "elseif ($voice.Voice.Culture.Name -notlike 'LANGUAGE*') { $voice.SelectVoice(@($own)[0].VoiceInfo.Name) }; "
    "$lines = New-Object IO.StreamReader([Console]::OpenStandardInput(), [Text.Encoding]::UTF8); "
    "while ($null -ne ($line = $lines.ReadLine())) { $voice.Volume = 20 * [int]$line.Substring(0, 1); "
    "$voice.Rate = [int]$line.Substring(1, 1) - 5; "
    "if ($line.Length -gt 2) { $voice.Speak($line.Substring(2)) }; [Console]::WriteLine() }"
)
_NO_VOICE = "No speech: the system has no voice for the language '{}'. Add one under {}."


def installed(language: str) -> dict[str, str]:
    """Return the system's voices for a language, besides its standard one: each one's own name, and a plain one."""
    with suppress(OSError, subprocess.SubprocessError):
        return {"darwin": _mac_voices, "win32": _windows_voices}.get(sys.platform, _espeak_voices)(language)
    return {}


def _patience_s(text: str) -> float:
    return _TIMEOUT_S + _CHARACTER_S * len(text)


def _run(command: list[str], text: str = "") -> bytes:
    patience_s = _patience_s(text)
    return subprocess.run(command, input=text.encode(), capture_output=True, timeout=patience_s, check=True).stdout


@lru_cache(256)
def espeak(text: str, voice: str, words_a_minute: int = WORDS_A_MINUTE) -> Sound:
    """Return the text as espeak-ng speaks it, without playing it. `voice` may be the code of a language."""
    command = ["espeak-ng", "-v", voice, "-s", str(words_a_minute), "-b", "1", "--stdin"]
    if _STDOUT_SPOILS_SOUND:  # elsewhere no file is used, so that a full disk leaves the person their voice
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            _run([*command, "-w", str(path := Path(folder, "speech.wav"))], text)
            data = path.read_bytes()
    else:
        data = _run([*command, "--stdout"], text)
    with wave.open(io.BytesIO(data)) as file:
        return Sound(file.readframes(2**26), file.getframerate())


def _espeak_voices(language: str) -> dict[str, str]:
    """Return a man and a woman for the commonest accents. The first man is the standard voice."""
    rows = [line.split() for line in _run(["espeak-ng", f"--voices={language}"]).decode(errors="replace").splitlines()]
    accents = [row for row in rows[1:] if len(row) > 4 and not row[4].startswith(("mb", "!v"))][:_MOST_ACCENTS]
    found: dict[str, str] = {}
    for _, _, _, name, file, *_ in accents:
        place = "".join(f", {each}" for each in re.findall(r"\((.+)\)", name.replace("_", " "))) * (len(accents) > 1)
        voice = re.split(r"[/\\]", file)[-1]
        found |= {voice: f"Man{place}", f"{voice}+f3": f"Woman{place}"}
    return dict(list(found.items())[1:])


def _mac_voices(language: str) -> dict[str, str]:
    listed = _run(["say", "-v", "?"]).decode(errors="replace")
    return {name: name for name in re.findall(rf"^(.+?) +{language}[_-]", listed, re.MULTILINE)}


def _windows_voices(language: str) -> dict[str, str]:
    names = map(unquote, _run(_powershell(_WINDOWS_LIST, language)).decode(errors="replace").split())
    return {name: name.removeprefix("Microsoft ").removesuffix(" Desktop") for name in names}


def _powershell(script: str, language: str) -> list[str]:
    return ["powershell", "-NoProfile", "-Command", (_WINDOWS_VOICES + script).replace("LANGUAGE", language)]


class MacVoice:
    """macOS's `say`. With no name, English has the voice that the user chose, and another language its first."""

    def __init__(self, language: str, name: str = "") -> None:
        if not (own := _mac_voices(language)):
            raise SpellerError(_NO_VOICE.format(language, "System Settings, Accessibility, Spoken Content"))
        self._choice = ["-v", name or next(iter(own))] if name or language != "en" else []

    def __call__(self, text: str, volume: int, speed: float) -> None:
        """Speak, and return when it is said."""
        rate = ["-r", str(round(WORDS_A_MINUTE * speed))] * (speed != 1)
        _run(["say", *self._choice, *rate, "-f", "-"], f"[[volm {volume / 5}]]{text}")


class WindowsVoice:
    """Windows' own speech, through a PowerShell that is replaced if it dies or hangs."""

    def __init__(self, language: str, name: str = "") -> None:
        self._language, self._name = language, name
        self._process: subprocess.Popen[bytes] | None = None
        self("", 1, 1.0)

    def __call__(self, text: str, volume: int, speed: float) -> None:
        """Speak, and return when it is said."""
        process = self._process if self._process and self._process.poll() is None else self._start()
        rate = round(10 * math.log(speed, 3))  # ten of its steps make it three times as fast
        answer = ask_process(process, f"{volume}{rate + 5}{text}\n".encode(), _patience_s(text))
        if answer.strip() == b"no voice":
            raise SpellerError(_NO_VOICE.format(self._language, "Settings, Time & language, Speech"))
        if not answer:
            raise SpellerError("No speech: Windows' voice does not answer. Choose another voice.")

    def _start(self) -> "subprocess.Popen[bytes]":
        self._process = subprocess.Popen(
            _powershell(_WINDOWS_SPEAK, self._language),
            0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"SPELLER_VOICE": self._name},
        )
        weakref.finalize(self, self._process.kill)
        return self._process
