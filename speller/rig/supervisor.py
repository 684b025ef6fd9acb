"""Keeps a program running for somebody who could not start it again."""

import subprocess
import sys
import time
from collections.abc import Sequence

from speller.feedback.alarm import Alarm
from speller.rig.awake import staying_awake

_SETTLED_S = 30.0  # a program that lasts so long has come up
_TRIES_TO_ALARM = 3
_RETRY_S = 2.0


def keep_running(command: Sequence[str], again: Sequence[str]) -> None:
    """Until it ends of its own accord, or this process is told to. `again` is added to each later start."""
    alarm, failures, extra = Alarm(), 0, list[str]()
    with staying_awake():
        while True:
            with subprocess.Popen([*command, *extra]) as process:
                try:
                    if _comes_up(process):
                        failures = 0
                        alarm.silence()
                    if process.wait() == 0:
                        return
                except KeyboardInterrupt:
                    process.terminate()
                    return
            failures, extra = failures + 1, list(again)
            print("The speller ended unexpectedly, and starts again. Ctrl-C ends it.", file=sys.stderr)
            if failures >= _TRIES_TO_ALARM:
                alarm.sound()
            time.sleep(_RETRY_S)


def _comes_up(process: "subprocess.Popen[bytes]") -> bool:
    try:
        process.wait(_SETTLED_S)
    except subprocess.TimeoutExpired:
        return True
    return False
