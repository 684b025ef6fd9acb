"""The loudspeaker, behind a process of its own: an audio driver that hangs or aborts takes nothing else with it."""

import struct
import subprocess
import sys
from array import array
from contextlib import suppress
from typing import NamedTuple

from stimuli.errors import SpellerError

_HEADER = struct.Struct("<II")  # the rate, and the number of bytes
_NO_DEVICE = "No sound device, so no speech or alarm. Connect a speaker."


class Sound(NamedTuple):
    samples: bytes  # one channel of 16-bit integers
    rate_hz: int

    def scaled(self, gain: float) -> "Sound":
        louder = (round(max(-32768, min(32767, gain * sample))) for sample in array("h", self.samples))
        return self if gain == 1 else self._replace(samples=array("h", louder).tobytes())


class Speaker:
    """For one thread. Its process ends when this object or this program does, and is started again if it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def play(self, sound: Sound) -> None:
        """Returns when it has been played. An empty sound only checks the device."""
        if self._process is None or self._process.poll() is not None:
            command = [sys.executable, "-P", "-m", __name__]
            self._process = subprocess.Popen(
                command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        assert self._process.stdin and self._process.stdout
        with suppress(OSError):
            self._process.stdin.write(_HEADER.pack(sound.rate_hz, len(sound.samples)) + sound.samples)
        if (answer := self._process.stdout.readline().decode().strip()) != "played":
            self._process.wait()
            raise SpellerError(answer or _NO_DEVICE)

    def __del__(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()


def _serve() -> None:
    try:
        import sounddevice
    except OSError:
        print("No sound: PortAudio is missing. Install libportaudio2.")
        return
    while header := sys.stdin.buffer.read(_HEADER.size):
        rate_hz, size = _HEADER.unpack(header)
        with sounddevice.RawOutputStream(rate_hz, channels=1, dtype="int16") as stream:
            stream.write(sys.stdin.buffer.read(size))
        print("played", flush=True)


if __name__ == "__main__":
    _serve()
