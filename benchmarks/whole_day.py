"""`speller start` in real time with everything on: memory, lost samples and late frames. Run it under Xvfb.

A simulated person follows the published markers, and sends EEG and gaze over LSL. They have a calibration, the language
model and a switch from the cap. A partner talks into ALSA's file input, and a server on loopback takes the heartbeat.
"""

import argparse
import json
import os
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import cycle
from pathlib import Path

import numpy as np
import psutil

from benchmarks.listening import samples_of
from benchmarks.long_day import by_part, long_text, lost_samples
from speller.acquisition import lsl
from speller.feedback.system_voices import espeak
from speller.gestures import model as gesture_model
from speller.listening import model as listening_model
from speller.listening.turns import RATE_HZ
from speller.loop.keyboard import Keyboard
from speller.paradigms.registry import BY_EVENT
from speller.settings.files import load_keyboard, load_settings
from speller.simulation.participant import MIDDLING, Participant
from speller.simulation.simulated_time import START_S
from speller.simulation.typist import SpellingTask, Typist
from speller.storage import calibrations
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from speller.tasks.calibrate.calibration import simulated_calibration
from tests.gestures.faces import scores_of

STREAM = "whole-day"
LATENCY_S = 0.05  # of the amplifier; the markers must be in before the EEG that answers them is made
GAZE_NOISE_PX, SAMPLE_EVERY_S = 15, 10
REMARKS = ("Would you like some tea?", "Your sister is coming at four.", "Shall I open the window?")


class LivePerson(Typist):
    """A typist whose clock follows LSL's."""

    def __init__(self, keyboard: Keyboard, hours: float) -> None:
        task = SpellingTask(long_text(keyboard, hours), 1e9, troubles=frozenset(["pauses"]))
        super().__init__(Participant(MIDDLING, START_S), task)
        self._keys, self._shift_s, self._boxes = keyboard.layout.keys, lsl.now_s() - self.now_s, []
        eeg = lsl.eeg_outlet(STREAM, MIDDLING.channels, MIDDLING.rate_hz)
        self.source.attach(lambda stamps_s, samples: eeg.push_chunk(samples, (stamps_s + self._shift_s).tolist()))
        info = lsl.library().StreamInfo("Tracker", "Gaze", 2, 60, source_id="Tracker")
        info.set_channel_labels(["gaze_x", "gaze_y"])
        self._gaze = lsl.library().StreamOutlet(info)
        self.begin_spelling()

    def live(self) -> None:
        found, inlet = lsl.library().ContinuousResolver("name", lsl.MARKER_STREAM), None
        while True:
            inlet = inlet or next(map(lsl.library().StreamInlet, found.results()), None)
            for (text,), time_s in zip(*inlet.pull_chunk()) if inlet else ():
                self._hear(time_s - self._shift_s, json.loads(text))
            self.sleep(max(0.0, lsl.now_s() - LATENCY_S - self._shift_s - self.now_s))
            box = (0, 0, 800, 100) if self.gazed_place is None else self._boxes[self.gazed_place]
            self._gaze.push_sample(self._rng.normal(np.reshape(box, (2, 2)).mean(axis=0), GAZE_NOISE_PX))
            time.sleep(1 / 60)

    def _hear(self, time_s: float, marker: dict) -> None:
        self.read(time_s, marker)
        if marker["event"] == "keyboard":
            self._boxes = marker["boxes"]
        elif marker["event"] == "decision":
            self.participant.see(None, time_s)
        elif marker["event"] in BY_EVENT:
            self.participant.see(BY_EVENT[marker["event"]].stimuli.unmarked(time_s, marker, self._keys), time_s)


class Heartbeats(BaseHTTPRequestHandler):
    count = 0

    def do_GET(self) -> None:
        Heartbeats.count += 1
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_: object) -> None:
        pass


def talk(pipe: Path) -> None:
    """Give the microphone a faint hiss, and a remark in every twenty seconds."""
    turns = [np.pad(said := samples_of(espeak(each, "en")), (0, 20 * RATE_HZ - len(said))) for each in REMARKS]
    file, due_s = os.open(pipe, os.O_RDWR), time.monotonic()
    for block in cycle(np.reshape(turns, (-1, RATE_HZ // 10))):
        os.write(file, (2**15 * np.random.default_rng().normal(0.3 * block, 1e-3)).astype(np.int16).tobytes())
        due_s = max(due_s + 0.1, time.monotonic())
        time.sleep(max(0.0, due_s - time.monotonic()))


def open_room(home: Path) -> None:
    os.mkfifo(pipe := home / "microphone")
    (home / "alsa.conf").write_text(
        f'pcm.!default {{ type file; slave.pcm.type null; file /dev/null; infile "{pipe}" }}'
    )
    os.environ["ALSA_CONFIG_PATH"] = str(home / "alsa.conf")
    threading.Thread(target=talk, args=(pipe,), daemon=True).start()


def set_up(preset: str, keyboard: Keyboard) -> Profile:
    threading.Thread(target=(server := HTTPServer(("127.0.0.1", 0), Heartbeats)).serve_forever, daemon=True).start()
    choices = {"config": preset, "output.publish": "true", "prediction.listen": "true", "switch.key": "f12"}
    choices |= {"call.heartbeat": f"http://127.0.0.1:{server.server_port}/"}
    choices |= {"call.notify": f"json://127.0.0.1:{server.server_port}/"}
    (profile := Profile.open("Whole day", create=True)).acknowledge_warning()
    profile.note_spelling((choices, f"--stream={STREAM}"))
    calibrations.add(profile, simulated_calibration(keyboard, MIDDLING), calibrations.describe(keyboard, False))
    gesture_model.save(profile.folder, scores_of({"eyebrow"}, MIDDLING)[0].model)
    return profile


def megabytes(started: psutil.Process) -> Iterator[tuple[float, float]]:
    """Yield each process's resident memory: with shared pages divided among their users, and counted in full."""
    for process in (started, *started.children(recursive=True)):
        with suppress(psutil.Error):
            memory = process.memory_full_info()
            yield memory.pss / 1e6, memory.rss / 1e6


def main(preset: str, minutes: float, home: Path) -> None:
    keyboard, memory = load_keyboard(load_settings(preset)), []
    profile, person = set_up(preset, keyboard), LivePerson(keyboard, minutes / 60)
    open_room(home)
    threading.Thread(target=person.live, daemon=True).start()
    with psutil.Popen([sys.executable, "-m", "speller", "start"]) as started:
        for _ in range(round(60 * minutes / SAMPLE_EVERY_S)):
            time.sleep(SAMPLE_EVERY_S)
            memory.append(np.sum(list(megabytes(started)), axis=0))
        typed = person.summary()
        started.terminate()
    by_part("Memory in MB, all processes", list(enumerate(np.array(memory)[:, 0])))
    print("At most {:.0f} MB, or {:.0f} MB with shared pages counted in each process".format(*np.max(memory, axis=0)))
    print(f"{typed['characters_per_minute']} characters a minute; {typed['wrong']} of {typed['keys']} keys wrong")
    print(f"Heartbeats: {Heartbeats.count}")
    for path in profile.recordings():
        lost_samples(path, None)
        print("Late frames: {late_frames} of {frames}".format(**open_recording(path).marker("end")))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("preset", nargs="?", default="cvep-screen")
    parser.add_argument("minutes", nargs="?", type=float, default=30)
    options, converted = parser.parse_args(), listening_model.folder()
    lsl.stay_on_loopback()
    with tempfile.TemporaryDirectory() as os.environ["SPELLER_HOME"]:
        listening_model.folder().parent.mkdir(parents=True)
        listening_model.folder().symlink_to(converted)
        main(options.preset, options.minutes, Path(os.environ["SPELLER_HOME"]))
