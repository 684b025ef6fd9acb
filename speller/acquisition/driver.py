"""A link to an amplifier through BrainFlow, in a process of its own so that its crash takes nothing along."""

import os
import signal
import tempfile
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from speller.acquisition import lsl
from speller.acquisition.amplifiers import Amplifier, board_ids, board_shim, electrode_labels, packet_samples
from speller.acquisition.channels import check_size
from speller.acquisition.link import POLL_S, Chunk, Link
from speller.acquisition.packets import dated_back, packet_steps
from speller.acquisition.remedies import remedy
from speller.acquisition.stamps import counter_steps
from speller.decoding.trial import Array
from stimuli.child_process import start_with_pipe
from stimuli.errors import SpellerError

_OPENING_S = 45.0  # Bluetooth searches for long
_GIVE_UP_S = 4.0  # of silence, after which the driver is started again
_RELEASING_S = 15.0  # a Muse takes 4 s or more; killed sooner, it stays connected and no scan finds it
_COUNTER_WRAP = 256


class _Failure(NamedTuple):
    """Why an amplifier did not open, in a few words, and what to do about it if that is known."""

    reason: str
    remedy: str = ""


class DriverLink(Link):
    """A link to an amplifier that BrainFlow reads in a child process."""

    explains_clock = False  # BrainFlow always stamps by the wall clock

    def __init__(self, amplifier: Amplifier) -> None:
        self._amplifier, self.name = amplifier, amplifier.title
        self._last_stamp_s = self._last_count = np.nan
        parameters = amplifier.parameters()
        self._folder = tempfile.TemporaryDirectory(prefix="speller-driver-", ignore_cleanup_errors=True)
        log = Path(self._folder.name, "errors.log")
        self.process, self._pipe = start_with_pipe(_serve, amplifier, parameters, log)
        try:
            self.labels, self.rate_hz = self._opened()
            check_size(len(self.labels), self.rate_hz, f"The amplifier '{self.name}'")
        except SpellerError:
            self.close()
            raise

    def pull(self) -> Chunk | None:
        try:
            if not self._pipe.poll():
                return None
            stamps, counter, samples, arrival_s = self._pipe.recv()
        except (EOFError, OSError, ValueError):
            return None
        if packet_samples(self._amplifier.name) > 1:
            stamps = dated_back(stamps, counter, self.rate_hz)
        steps = self._steps(np.append(self._last_stamp_s, stamps), np.append(self._last_count, counter))
        self._last_stamp_s, self._last_count = stamps[-1], counter[-1]
        return Chunk(stamps, samples, None if steps is None else steps[1:], arrival_s)

    def successor(self, silent_s: float) -> "DriverLink | None":
        if self.process.is_alive() and silent_s < _GIVE_UP_S:
            return None
        self.close()  # it holds the port
        return DriverLink(self._amplifier)

    def close(self) -> None:
        self._pipe.close()
        self.process.join(_RELEASING_S)
        self.process.kill()
        self._folder.cleanup()

    def _steps(self, stamps_s: Array, counter: Array) -> Array | None:
        if (size := packet_samples(self._amplifier.name)) > 1:
            return packet_steps(stamps_s, counter, size, self.rate_hz)
        stride = self._amplifier.counter_stride
        return counter_steps(counter, _COUNTER_WRAP, stride) if stride else None

    def _opened(self) -> tuple[list[str], float]:
        try:
            answer = self._pipe.recv() if self._pipe.poll(_OPENING_S) else _Failure("it does not answer")
        except (EOFError, OSError):
            answer = _Failure("its driver crashed")
        if isinstance(answer, _Failure):
            advice = answer.remedy or remedy(self._amplifier)
            raise SpellerError(f"The amplifier '{self.name}' cannot be opened ({answer.reason}). {advice}")
        return answer[0], answer[1]


def _serve(pipe: Connection, amplifier: Amplifier, parameters: dict[str, Any], log: Path) -> None:
    """Open the amplifier and forward its samples until the pipe closes, however that comes about."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # standard output belongs to the command's result
    try:
        board = _open(amplifier, parameters, log)
        try:
            board.start_stream()
            _forward(pipe, board, amplifier)
        finally:
            board.release_session()
    except Exception as error:
        reason = str(error).partition(":")[0].lower().removesuffix("_error").replace("_", " ")
        with suppress(OSError):
            logged = log.read_text("utf-8", "replace") if log.exists() else ""
            pipe.send(_Failure(reason, remedy(amplifier, reason, logged, parameters.get("serial_port", ""))))
    os._exit(0)


def _open(amplifier: Amplifier, parameters: dict[str, Any], log: Path) -> Any:
    """Return the board, connected. What goes wrong until then is logged to that file."""
    shim = board_shim()
    shim.BoardShim.set_log_level(shim.LogLevels.LEVEL_ERROR)
    with suppress(shim.BrainFlowError):  # the amplifier matters more than its log
        shim.BoardShim.set_log_file(str(log))
    inputs = shim.BrainFlowInputParams()
    vars(inputs).update(parameters)
    _quicken(parameters.get("serial_port", ""))
    board = shim.BoardShim(
        shim.BoardIds.PLAYBACK_FILE_BOARD if amplifier.played else board_ids()[amplifier.name], inputs
    )
    board.prepare_session()
    shim.BoardShim.disable_board_logger()
    return board


def _forward(pipe: Connection, board: Any, amplifier: Amplifier) -> None:
    about = board.get_board_descr(board_ids()[amplifier.name])
    rows, size = about["eeg_channels"], packet_samples(amplifier.name)
    pipe.send((electrode_labels(amplifier.name, about), float(about["sampling_rate"])))
    while not pipe.poll(POLL_S):
        if count := board.get_board_data_count() // size * size:  # only a packet's last stamp is true
            data = board.get_board_data(count)
            counter = data[about.get("package_num_channel", 0)]
            pipe.send((data[about["timestamp_channel"]], counter, data[rows].T, lsl.now_s()))


def _quicken(port: str) -> None:
    """Ask a serial dongle to pass samples on after 1 ms.

    On Linux an FTDI dongle gathers samples for 16 ms. Without the right to change that, the clock copes.
    """
    with suppress(OSError):
        if port:
            Path("/sys/bus/usb-serial/devices", Path(port).resolve().name, "latency_timer").write_text("1")
