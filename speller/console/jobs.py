"""Work that must not hold up the console: commands in processes of their own, and calls in threads."""

import json
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from PyQt6.QtCore import QObject, QProcess, QProcessEnvironment, pyqtSignal

from speller.guardian.processes import kill_family


class Command(QObject):
    """Runs `speller …`. A run stops by itself when its standard input closes, so also when the console is killed."""

    update = pyqtSignal(dict)
    ended = pyqtSignal(str)  # the error, or nothing

    def __init__(self, parent: Any, variables: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.setParent(parent)
        self._process, self._variables = QProcess(self), variables or {}
        self._process.readyReadStandardOutput.connect(self._read)
        self._process.finished.connect(self._finish)
        self._process.errorOccurred.connect(self._fail)

    @property
    def running(self) -> bool:
        """Whether the process is starting or running."""
        return self._process.state() != QProcess.ProcessState.NotRunning

    def start(self, arguments: Sequence[str]) -> None:
        """Start `speller` with these arguments. Each JSON line that it prints is emitted as `update`."""
        environment: QProcessEnvironment = QProcessEnvironment.systemEnvironment()
        for name, value in self._variables.items():
            environment.insert(name, value)
        self._process.setProcessEnvironment(environment)
        self._process.start(sys.executable, ["-P", "-m", "speller", *arguments])

    def send(self, **order: str) -> None:
        """Send an order, such as `press="pause"`, to the process as a line of JSON, if it is running."""
        if self.running:
            self._process.write(json.dumps(order).encode() + b"\n")

    def close(self) -> None:
        """Close the process's input so that it ends tidily, and wait. Kill it and its children after 20 s."""
        self._process.closeWriteChannel()
        if self.running and not self._process.waitForFinished(20_000):
            kill_family(self._process.processId())

    def _read(self) -> None:
        while self._process.canReadLine():
            line = self._process.readLine().data()
            if line.startswith(b"{"):
                self.update.emit(json.loads(line))

    def _fail(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:  # then it never finishes
            self.ended.emit("The run could not be started. Close other programs, or restart the computer.")

    def _finish(self, code: int, status: QProcess.ExitStatus) -> None:
        self._read()
        said = self._process.readAllStandardError().data().decode(errors="replace")
        failed = code or status != QProcess.ExitStatus.NormalExit
        _, is_explained, reason = f"\n{said}".rpartition("\nError: ")
        reason = reason.strip() if is_explained else "The run ended unexpectedly. The text is kept."
        self.ended.emit(reason[-600:] if failed else "")


class Background(QObject):
    """Calls a function in a thread, and hands its result to the console's own thread."""

    failed = pyqtSignal(Exception)
    _finished = pyqtSignal(object, object)

    def __init__(self, parent: Any) -> None:
        super().__init__()
        self.setParent(parent)
        self._finished.connect(lambda done, result: done(result))

    def call(self, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        """Run `work` in a new thread, and then give its result to `done`. An exception is emitted as `failed`."""

        def run() -> None:
            with suppress(RuntimeError):  # the window that asked may be gone by now
                try:
                    result = work()
                except Exception as error:
                    self.failed.emit(error)
                else:
                    self._finished.emit(done, result)

        threading.Thread(target=run, daemon=True).start()
