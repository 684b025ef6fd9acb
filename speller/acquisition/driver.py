"""A link to an amplifier through BrainFlow, in a process of its own so that its crash takes nothing along."""

import multiprocessing
import os
import signal
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

from speller.acquisition import lsl
from speller.acquisition.amplifiers import Amplifier, board_ids, board_shim, place_kind
from speller.acquisition.channels import check_size
from speller.acquisition.link import POLL_S, Chunk, Link
from speller.acquisition.stamps import counter_steps
from stimuli.errors import SpellerError

_OPENING_S = 45.0  # Bluetooth searches for long
_GIVE_UP_S = 4.0  # of silence, after which the driver is started again
_COUNTER_WRAP = 256


class DriverLink(Link):
    """A link to an amplifier that BrainFlow reads in a child process."""

    explains_clock = False  # BrainFlow always stamps by the wall clock

    def __init__(self, amplifier: Amplifier) -> None:
        self._amplifier, self.name, self._count = amplifier, amplifier.title, np.nan
        parameters, context = amplifier.parameters(), multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, amplifier, parameters), daemon=True)
        self.process.start()
        far_end.close()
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
        stride, before, self._count = self._amplifier.counter_stride, self._count, counter[-1]
        steps = counter_steps(np.append(before, counter), _COUNTER_WRAP, stride)[1:] if stride else None
        return Chunk(stamps, samples, steps, arrival_s)

    def successor(self, silent_s: float) -> "DriverLink | None":
        if self.process.is_alive() and silent_s < _GIVE_UP_S:
            return None
        self.close()  # it holds the port
        return DriverLink(self._amplifier)

    def close(self) -> None:
        self._pipe.close()
        self.process.join(2)
        self.process.kill()

    def _opened(self) -> tuple[list[str], float]:
        try:
            answer = self._pipe.recv() if self._pipe.poll(_OPENING_S) else "it does not answer"
        except (EOFError, OSError):
            answer = "its driver crashed"
        if isinstance(answer, str):
            place = "file" if self._amplifier.played else place_kind(self._amplifier.name) or "name"
            raise SpellerError(
                f"The amplifier '{self.name}' cannot be opened ({answer}). Switch it on, close other programs that "
                f"use it, and check its {place}."
            )
        return answer[0], answer[1]


def _serve(pipe: Connection, amplifier: Amplifier, parameters: dict[str, Any]) -> None:
    """Open the amplifier and forward its samples until the pipe closes, however that comes about."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # standard output belongs to the command's result
    try:
        board = _open(amplifier, parameters)
        try:
            _forward(pipe, board, amplifier)
        finally:
            board.release_session()
    except Exception as error:
        with suppress(OSError):
            pipe.send(str(error).partition(":")[0].lower().removesuffix("_error").replace("_", " "))
    os._exit(0)


def _open(amplifier: Amplifier, parameters: dict[str, Any]) -> Any:
    shim = board_shim()
    shim.BoardShim.disable_board_logger()
    inputs = shim.BrainFlowInputParams()
    vars(inputs).update(parameters)
    _quicken(parameters.get("serial_port", ""))
    board = shim.BoardShim(
        shim.BoardIds.PLAYBACK_FILE_BOARD if amplifier.played else board_ids()[amplifier.name], inputs
    )
    board.prepare_session()
    board.start_stream()
    return board


def _forward(pipe: Connection, board: Any, amplifier: Amplifier) -> None:
    about = board.get_board_descr(board_ids()[amplifier.name])
    rows, names = about["eeg_channels"], about.get("eeg_names", "").split(",")
    fixed = len(names) == len(rows) and not amplifier.name.startswith("cyton")  # a Cyton's leads go wherever one likes
    pipe.send((names if fixed else [""] * len(rows), float(about["sampling_rate"])))
    while not pipe.poll(POLL_S):
        if (data := board.get_board_data()).size:
            counter = data[about.get("package_num_channel", 0)]
            pipe.send((data[about["timestamp_channel"]], counter, data[rows].T, lsl.now_s()))


def _quicken(port: str) -> None:
    """Ask a serial dongle to pass samples on after 1 ms.

    On Linux an FTDI dongle gathers samples for 16 ms. Without the right to change that, the clock copes.
    """
    with suppress(OSError):
        if port:
            Path("/sys/bus/usb-serial/devices", Path(port).resolve().name, "latency_timer").write_text("1")
