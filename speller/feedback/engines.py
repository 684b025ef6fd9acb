"""Speech engines. Text reaches them on standard input or as an argument of a function, never on a command line."""

import io
import re
import shutil
import subprocess
import sys
import wave
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

from speller.feedback.sound import Sound, Speaker
from stimuli.errors import SpellerError

Engine = Callable[[str], None]  # speaks, and returns when it has
Volume = Callable[[], int]  # from 1 to 5, asked for each utterance
_USUAL_VOLUME = 4
_TIMEOUT_S = 30
_PIPER_VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
# One PowerShell speaks line after line, since each takes a second to start. A line begins with its volume.
_WINDOWS_SCRIPT = (
    "$ErrorActionPreference = 'Stop'; Add-Type -AssemblyName System.Speech; "
    "$voice = New-Object Speech.Synthesis.SpeechSynthesizer; "
    "$own = $voice.GetInstalledVoices() | "
    "Where-Object { $_.Enabled -and $_.VoiceInfo.Culture.Name -like 'LANGUAGE*' }; "
    "if (-not $own) { [Console]::WriteLine('no voice'); exit }; "
    "if ($voice.Voice.Culture.Name -notlike 'LANGUAGE*') { $voice.SelectVoice(@($own)[0].VoiceInfo.Name) }; "
    "$lines = New-Object IO.StreamReader([Console]::OpenStandardInput(), [Text.Encoding]::UTF8); "
    "while ($null -ne ($line = $lines.ReadLine())) { $voice.Volume = 20 * [int]$line.Substring(0, 1); "
    "if ($line.Length -gt 1) { $voice.Speak($line.Substring(1)) }; [Console]::WriteLine() }"
)
_NO_VOICE = "No speech: the system has no voice for the language '{}'. Add one under {}."


def plain(text: str) -> str:
    """Return the text without square or angle brackets and control characters.

    Engines read double brackets as phonemes or commands, and control characters as settings.
    """
    return re.sub(r"[\[\]<>\x00-\x1f]", " ", text).strip()


def open_engine(voice: str, language: str, volume: Volume = lambda: _USUAL_VOLUME) -> Engine:
    """Check the sound device, and return a function that speaks a text.

    `voice` is `system`, `piper`, or the path of a Piper voice. `piper` speaks only English; other languages then get
    the system's voice.
    """
    speaker = Speaker()
    speaker.play(Sound(b"", 22050))
    language = re.sub(r"[^a-z-]", "", language).lstrip("-")
    if voice.lower().endswith(".onnx") or (voice.lower() == "piper" and language == "en"):
        return _played(_piper(voice), speaker, volume)
    if sys.platform == "darwin":
        return _mac_voice(language, volume)
    if sys.platform == "win32":
        return _WindowsVoice(language, volume)
    if not shutil.which("espeak-ng"):
        raise SpellerError("No speech: the system voice is missing. Install espeak-ng.")
    return _played(partial(espeak, language=language), speaker, volume)


def _played(render: Callable[[str], Sound], speaker: Speaker, volume: Volume) -> Engine:
    return lambda text: speaker.play(render(text).scaled(gain_of(volume())))


def gain_of(volume: int) -> float:
    """Return the amplitude factor for a volume from 1 to 5. It is 1 at the usual volume, 4."""
    return float((volume / _USUAL_VOLUME) ** 1.7)


def _run(command: list[str], text: str) -> bytes:
    return subprocess.run(command, input=text.encode(), capture_output=True, timeout=_TIMEOUT_S, check=True).stdout


def _mac_voice(language: str, volume: Volume = lambda: _USUAL_VOLUME) -> Engine:
    """Return an engine that uses macOS's `say`.

    English has the voice that the user chose; another language the first that speaks it.
    """
    own = re.findall(rf"^(.+?) +{language}[_-]", _run(["say", "-v", "?"], "").decode(errors="replace"), re.MULTILINE)
    if not own:
        raise SpellerError(_NO_VOICE.format(language, "System Settings, Accessibility, Spoken Content"))

    def speak(text: str) -> None:
        _run(["say", *(["-v", own[0]] if language != "en" else []), "-f", "-"], f"[[volm {volume() / 5}]]{text}")

    return speak


class _WindowsVoice:
    def __init__(self, language: str, volume: Volume = lambda: _USUAL_VOLUME) -> None:
        self._language, self._volume = language, volume
        self._process: subprocess.Popen[bytes] | None = None
        self("")

    def __call__(self, text: str) -> None:
        process = self._process if self._process and self._process.poll() is None else self._start()
        assert process.stdin and process.stdout
        with suppress(OSError):
            process.stdin.write(f"{self._volume()}{text}\n".encode())
        if (answer := process.stdout.readline()).strip() == b"no voice":
            raise SpellerError(_NO_VOICE.format(self._language, "Settings, Time & language, Speech"))
        if not answer:
            raise SpellerError("No speech: Windows' voice does not start. Choose the voice piper.")

    def _start(self) -> "subprocess.Popen[bytes]":
        command = ["powershell", "-NoProfile", "-Command", _WINDOWS_SCRIPT.replace("LANGUAGE", self._language)]
        self._process = subprocess.Popen(
            command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        weakref.finalize(self, self._process.kill)
        return self._process


@lru_cache(256)
def espeak(text: str, language: str, words_a_minute: int = 175) -> Sound:
    """Return the text as espeak-ng speaks it, without playing it."""
    command = ["espeak-ng", "-v", language, "-s", str(words_a_minute), "-b", "1", "--stdout", "--stdin"]
    with wave.open(io.BytesIO(_run(command, text))) as file:
        return Sound(file.readframes(2**26), file.getframerate())


def _piper(voice: str) -> Callable[[str], Sound]:
    try:
        from piper import PiperVoice
    except ImportError as error:
        raise SpellerError("No speech: Piper is not installed. Install the extra `piper`.") from error
    loaded = PiperVoice.load(voice if voice.lower().endswith(".onnx") else _downloaded_voice())

    @lru_cache(128)
    def render(text: str) -> Sound:
        return Sound(b"".join(chunk.audio_int16_bytes for chunk in loaded.synthesize(text)), loaded.config.sample_rate)

    for letter in "ETAOINSHRDLCUMWFGYPBVKJXQZ":  # ahead of time: each takes up to a quarter of a second
        render(letter)
    return render


def _downloaded_voice() -> Path:
    from huggingface_hub import hf_hub_download

    hf_hub_download("rhasspy/piper-voices", f"{_PIPER_VOICE}.json")
    return Path(hf_hub_download("rhasspy/piper-voices", _PIPER_VOICE))
