"""The loudspeaker, behind a process of its own: an audio driver that hangs or aborts takes nothing else with it."""

import struct
import subprocess
import sys
import threading
from array import array
from contextlib import suppress
from typing import NamedTuple

from stimuli.errors import SpellerError

_HEADER = struct.Struct("<II")  # the rate, and the number of bytes
_LATE_S, _STARTING_S = 5.0, 10.0  # beyond a sound's length, after which its player has hung
_NO_DEVICE = "No sound device, so no speech or alarm. Connect a speaker."


class Sound(NamedTuple):
    """A mono sound, with its sampling rate."""

    samples: bytes  # one channel of 16-bit integers
    rate_hz: int

    def scaled(self, gain: float) -> "Sound":
        """Return the sound with its amplitude multiplied by `gain`, clipped to 16 bits."""
        louder = (round(max(-32768, min(32767, gain * sample))) for sample in array("h", self.samples))
        return self if gain == 1 else self._replace(samples=array("h", louder).tobytes())


class Speaker:
    """Plays sounds through a child process, for one thread.

    The process ends when this object or this program does, and is replaced if it dies or hangs.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def play(self, sound: Sound) -> None:
        """Play a sound, and return when it has been played. An empty one only checks the device."""
        patience_s = len(sound.samples) / 2 / sound.rate_hz + _LATE_S
        if self._process is None or self._process.poll() is not None:
            self.close()
            command, patience_s = [sys.executable, "-P", "-m", __name__], patience_s + _STARTING_S
            self._process = subprocess.Popen(
                command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        request = _HEADER.pack(sound.rate_hz, len(sound.samples)) + sound.samples
        answer = ask_process(self._process, request, patience_s).decode().strip()
        if answer != "played":
            self.close()
            raise SpellerError(answer or _NO_DEVICE)

    def close(self) -> None:
        """End the process. The next sound starts another."""
        process, self._process = self._process, None
        if process:
            process.kill()
            process.communicate()

    __del__ = close


def ask_process(process: "subprocess.Popen[bytes]", request: bytes, patience_s: float) -> bytes:
    """Write to a process, and return the line of its answer. One that is late is killed, and gives nothing."""
    assert process.stdin and process.stdout
    watchdog = threading.Timer(patience_s, process.kill)
    watchdog.daemon = True
    watchdog.start()
    with suppress(OSError):
        process.stdin.write(request)
    answer = process.stdout.readline()
    watchdog.cancel()
    return answer


def _serve() -> None:
    try:
        import sounddevice
    except OSError:
        print("No sound: PortAudio is missing. Install libportaudio2.")
        return
    while header := sys.stdin.buffer.read(_HEADER.size):
        rate_hz, size = _HEADER.unpack(header)
        # PortAudio lists the devices, and fixes the default one, only when it starts. sounddevice has no public way.
        sounddevice._terminate()
        sounddevice._initialize()
        with sounddevice.RawOutputStream(rate_hz, channels=1, dtype="int16") as stream:
            stream.write(sys.stdin.buffer.read(size))
        print("played", flush=True)


if __name__ == "__main__":
    _serve()
