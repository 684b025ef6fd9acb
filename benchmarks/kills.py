"""Kills live copy runs at random moments: `python -m benchmarks.kills [TIMES]`. It needs a display."""

import json
import os
import random
import subprocess
import sys
import tempfile
import threading

import psutil

from benchmarks.shared import print_row
from speller.paradigms.registry import PARADIGMS
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from speller.storage.writing import load_text


def killed(preset: str, after_s: float) -> tuple[str, int]:
    """So long after the first key. Returns the last text that was reported, and how many processes stayed behind."""
    command = [sys.executable, "-m", "speller", "spell", "--user=Ann", "--simulated", f"--config={preset}"]
    command += ["--copy=zebras quietly vexed a jumpy fox", "--set=window.fullscreen=false", "--from-console"]
    shown, children = "", []
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for update in (json.loads(line) for line in process.stdout if line.endswith("\n")):
            if update["event"] == "decision" and update["text"]:
                shown = update["text"]
                if not children:
                    children = psutil.Process(process.pid).children(recursive=True)
                    threading.Timer(after_s, process.kill).start()
    alive = psutil.wait_procs(children, timeout=10)[1]
    return shown, sum(child.status() != psutil.STATUS_ZOMBIE for child in alive)


def measure(preset: str, times: int) -> None:
    profile, rng, lost, left = Profile.open("Ann", create=True), random.Random(0), 0, 0
    profile.acknowledge_warning()
    for _ in range(times):
        shown, stayed = killed(preset, rng.uniform(0, 5))
        lost, left = lost + (not load_text(profile.folder, "copied").startswith(shown)), left + stayed
        open_recording(profile.recordings()[-1]).require_selections()
    print_row(preset, f"{times} kills", f"{lost} lost text", f"{left} processes left behind")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["SPELLER_HOME"]:
        for each in PARADIGMS.values():
            measure(each.preset, int(sys.argv[1]) if sys.argv[1:] else 3)
