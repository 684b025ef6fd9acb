"""Under `speller start` the guardian and the console watch each other, and each replaces the other if it fails."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil

from speller.guardian import server, wire
from speller.guardian.link import GuardianLink
from speller.guardian.processes import is_running, kill_family
from speller.guardian.status import Guard, Status

_START = (sys.executable, "-P", "-m", "speller", "start")
_PID_VARIABLE = f"{wire.VARIABLE}_PID"
_CONSOLE_STARTS_S = 60.0
_GUARDIAN_SILENT_S, _GUARDIAN_STARTS_S = 8.0, 30.0
_CLOSING_S = 30.0  # for a keyboard to save what it has learned
_TICK_S, _RETRY_S = 0.2, 2.0


def keep_console(guard: Guard, clients: server.Server, adopted_pid: int = 0) -> None:
    """Keep a console running until the day is ended, there or by Ctrl-C. One that is `adopted` runs already."""
    pid = adopted_pid
    try:
        while guard.status.day != "ended":
            pid = pid or _start_console(guard, clients.address)
            if not pid:
                time.sleep(_RETRY_S)
            elif failure := _watch_console(guard, clients, pid):
                guard.tell("note", text=f"The console {failure}, and was started again.", topic="restart")
                kill_family(pid)
                _reap(pid, _RETRY_S)
                pid = 0
                _end_if_logged_out(guard)
                time.sleep(_RETRY_S)
    except KeyboardInterrupt:
        guard.tell("end")
    if pid:  # it closes by itself when it sees that the day has ended
        _reap(pid, _CLOSING_S)
        kill_family(pid)


def keep_guardian(link: GuardianLink, person: str) -> None:
    """From a thread of the console, replace a guardian that has died or frozen. Its calls go on."""
    if not link.guardian_pid:  # it failed before it could say how things stand
        link.status = Status(person, "typing", daily=True)

    def watch() -> None:
        pid, patience_s = link.guardian_pid or int(os.environ[_PID_VARIABLE]), _GUARDIAN_SILENT_S
        while link.status.day != "ended":
            if link.guardian_pid == pid or not is_running(pid):
                pid, patience_s = link.guardian_pid or pid, _GUARDIAN_SILENT_S
            if link.silence.seconds() > patience_s or not is_running(pid):
                kill_family(pid)
                link.silence.reset()
                with suppress(OSError):  # as for lack of memory; the next round tries again
                    pid, patience_s = _start_guardian(link), _GUARDIAN_STARTS_S
                time.sleep(_RETRY_S)
            time.sleep(_TICK_S)

    threading.Thread(target=watch, name="guardian's watchdog", daemon=True).start()


def _start_console(guard: Guard, address: wire.Address) -> int:
    """Return the new console's process id, or 0 if it could not be started."""
    person = [f"--user={guard.status.person}"] * bool(guard.status.person)
    variables = address.environment | {_PID_VARIABLE: str(os.getpid())}
    try:
        return subprocess.Popen([*_START, *person, "--watched"], env=os.environ | variables).pid
    except OSError as error:
        guard.tell("report", can_type=False, hindrance=f"The console cannot be started: {error.strerror}.")
        return 0


def _start_guardian(link: GuardianLink) -> int:
    """Start a guardian, and return its process id. The status goes through a pipe, since a command line is public."""
    process = subprocess.Popen([*_START, f"--adopt={os.getpid()}"], stdin=subprocess.PIPE, bufsize=0)
    assert process.stdin
    with suppress(OSError), process.stdin:
        process.stdin.write(json.dumps(link.status).encode())
    return process.pid


def _watch_console(guard: Guard, clients: server.Server, pid: int) -> str:
    """Return how the console failed, or nothing once the day has ended."""
    unheard = wire.Silence()
    while True:
        running = is_running(pid)  # first, since a console says that the day has ended before it goes
        if guard.status.day == "ended":
            return ""
        if not running:
            return "ended unexpectedly"
        peer = next((each for each in list(clients.peers) if each.role == "console"), None)
        if peer:
            unheard.reset()
        if unheard.seconds() > _CONSOLE_STARTS_S or (peer and peer.silence.seconds() > peer.patience_s):
            return "froze"
        time.sleep(_TICK_S)


def _end_if_logged_out(guard: Guard) -> None:
    """End the day if the desktop has gone while the keyboard was stopped, since that is most likely a log-out."""
    status = guard.status
    if status.day != "typing" and not (status.call or status.pause) and not _has_desktop():
        guard.tell("note", text="The desktop has closed, and the speller with it. Nobody can call.", topic="call")
        guard.tell("end")


def _has_desktop() -> bool:
    if sys.platform != "linux":
        return True
    from Xlib import display, error

    with suppress(error.DisplayError, error.ConnectionClosedError, OSError):
        display.Display().close()
        return True
    return False


def _reap(pid: int, patience_s: float) -> None:
    with suppress(psutil.Error, KeyboardInterrupt):
        psutil.Process(pid).wait(patience_s)
