"""Synthesised speech goes through ALSA's file input, PortAudio, the voice detector and the smallest Whisper."""

import fcntl
import io
import multiprocessing
import os
import shutil
import signal
import termios
import threading
import time
from collections import deque
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.feedback.system_voices import espeak
from speller.guardian.alarm import sound_of
from speller.language.neural import fetching
from speller.listening import listener as listeners
from speller.listening import model
from speller.listening.listener import Listener
from speller.listening.microphone import chunk_of
from speller.listening.recogniser import Recogniser
from speller.listening.turns import CHUNK, CHUNK_S, ECHO_S, RATE_HZ, Turns, voice_detector
from speller.rig import doctor
from stimuli.errors import SpellerError
from tests.helpers import wait_for

BLOCK = 8 * CHUNK


def samples_of(sound):
    samples = np.frombuffer(sound.samples, np.int16) / 2**16
    return np.interp(np.arange(0, len(samples), sound.rate_hz / RATE_HZ), np.arange(len(samples)), samples)


@pytest.fixture(scope="module")
def converted(tmp_path_factory):
    name = "openai/whisper-tiny"
    try:
        source = fetching.local_folder(name) or fetching.fetch(name)
    except SpellerError:
        pytest.skip("needs the speech model, which could not be fetched")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPELLER_HOME", str(tmp_path_factory.mktemp("listening")))
        return model.prepare(str(source))


@pytest.fixture
def fetched(converted):
    return shutil.copytree(converted, model.folder())


class Room:
    """What the microphone takes in: a faint hiss, and whatever is played. It runs faster than life."""

    def __init__(self, path):
        os.mkfifo(path)
        self._pipe, self._blocks, self.closed = os.open(path, os.O_RDWR), deque(), False
        threading.Thread(target=self._feed, daemon=True).start()

    def play(self, sound):
        """Returns when the microphone has taken all of it, and the silence after it."""
        samples = samples_of(sound)
        self._blocks.extend(np.pad(samples, (0, -len(samples) % BLOCK + 6 * BLOCK)).reshape(-1, BLOCK))
        wait_for(lambda: not self._blocks)

    def _feed(self):
        rng = np.random.default_rng(0)
        hiss = rng.normal(0, 1e-3, BLOCK)
        while not self.closed:
            if not any(fcntl.ioctl(self._pipe, termios.FIONREAD, bytes(4))):
                block = hiss + (self._blocks.popleft() if self._blocks else 0)
                os.write(self._pipe, (block * 2**15).astype(np.int16).tobytes())
            time.sleep(0.05 if self._blocks else 0.25)
        os.close(self._pipe)


@pytest.fixture
def room(tmp_path, monkeypatch):
    room = Room(tmp_path / "in.raw")
    (tmp_path / "alsa.conf").write_text(
        f'pcm.!default {{ type file; slave.pcm {{ type null }}; file "/dev/null"; infile "{tmp_path}/in.raw" }}'
    )
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    yield room
    room.closed = True


@pytest.fixture
def listener():
    listener = Listener(lambda: listener.language, lambda: listener.sounding)
    listener.language, listener.sounding, others = "en", False, set(multiprocessing.active_children())
    listener.processes = lambda: list(set(multiprocessing.active_children()) - others)
    yield listener
    listener.close()


def listen(listener):
    listener.switch(True)
    wait_for(lambda: listener.state != "starting")
    assert (listener.state, listener.notice) == ("listening", "")
    return listener.processes()[0]


@pytest.mark.live
def test_it_hears_the_partner_in_the_language_of_the_moment_but_not_the_speller_and_keeps_nothing(
    fetched, room, listener, home
):
    assert (listener.state, listener.processes()) == ("off", [])
    files, process = sorted(home.rglob("*")), listen(listener)
    listener.sounding = True
    room.play(espeak("Thank you very much for the water.", "en-us", 150))
    listener.sounding = False
    time.sleep(2 * ECHO_S)
    room.play(espeak("Good morning, how are you today?", "en-us", 150))
    text = wait_for(listener.heard).lower()
    assert "how are you" in text and "thank" not in text and listener.heard() is None
    listener.language = "es"
    room.play(espeak("Muchas gracias por todo.", "es", 150))  # the smallest model is sure of it, wherever it is cut
    assert "muchas gracias" in wait_for(listener.heard).lower()
    running = psutil.Process(process.pid)
    assert running.nice() >= 15 and running.memory_info().rss < 500e6
    listener.switch(False)
    assert listener.state == "off" and wait_for(lambda: not psutil.pid_exists(process.pid))
    assert sorted(home.rglob("*")) == files


@pytest.mark.live
def test_a_recogniser_that_hangs_or_dies_leaves_a_notice_and_comes_back(fetched, room, listener, monkeypatch):
    monkeypatch.setattr(listeners, "_RETRY_S", 0)
    os.kill(listen(listener).pid, signal.SIGSTOP)
    monkeypatch.setattr(listeners, "_HUNG_S", 0)
    wait_for(lambda: "it hung" in listener.notice)
    monkeypatch.setattr(listeners, "_HUNG_S", 60)
    wait_for(lambda: (listener.state, listener.notice) == ("listening", ""))
    monkeypatch.setattr(listeners, "_RETRY_S", 600)
    listener.processes()[0].kill()
    assert "its process ended" in wait_for(lambda: listener.notice)
    assert (listener.state, listener.heard()) == ("failed", None)


def test_a_missing_microphone_and_a_missing_or_cut_model_are_named(fetched, listener):
    listener.switch(True)
    assert wait_for(lambda: listener.notice) == "Not listening. No microphone was found. Connect one."
    assert "No microphone was found" in doctor._listening()
    os.truncate(fetched / "model.bin", 1000)
    with pytest.raises(SpellerError, match="damaged"):
        doctor._listening()
    for _ in ("cut", "missing"):
        listener.switch(False)
        assert listener.notice == ""
        listener.switch(True)
        assert "speller model --listening" in wait_for(lambda: listener.notice)
        shutil.rmtree(fetched, ignore_errors=True)


def test_nothing_is_fetched_unasked(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    assert "whisper-base' from huggingface.co?" in cli("model", "--listening", fails=True)
    assert not Path(os.environ["HF_HUB_CACHE"]).exists()


def test_noise_and_the_alarm_are_no_turn_and_whisper_invents_nothing_for_them(converted):
    hiss, turns = np.random.default_rng(0).normal(0, 0.1, 2 * RATE_HZ), Turns(voice_detector())
    tunes = [samples_of(sound_of(tune)) for tune in ("emergency", "fault", "gentle", "reminder", "answered")]
    sound = np.concatenate([hiss, *tunes, 0 * hiss]).astype(np.float32)
    assert all(turns.add(sound[at : at + CHUNK], 0) is None for at in range(0, len(sound) - CHUNK, CHUNK))
    recogniser = Recogniser(converted)
    assert recogniser.text_of(hiss, "en") == ""
    recogniser.check_language("pt-BR")
    with pytest.raises(SpellerError, match="does not know the language 'tlh'"):
        recogniser.check_language("tlh")


@given(st.lists(st.tuples(st.sampled_from(["partner", "own", "quiet"]), st.integers(1, 1000)), max_size=6))
def test_no_turn_holds_the_spellers_own_sound_or_outgrows_the_recogniser(stretches):
    turns, found = Turns(lambda chunk: float(chunk[0] != 0)), []
    ending = [("quiet", 60), ("partner", 10), ("quiet", 30)]
    for number, source in enumerate(source for source, chunks in stretches + ending for _ in range(chunks)):
        turns.note_own_sound([number * CHUNK_S] * (source == "own"))
        found.append(turns.add(np.full(CHUNK, {"partner": 1, "own": -1, "quiet": 0}[source]), number * CHUNK_S))
    found = [turn for turn in found if turn is not None]
    assert all(turn.min() >= 0 and len(turn) <= 30 * RATE_HZ for turn in found)
    assert found[-1].sum() == 10 * CHUNK


@pytest.mark.parametrize("rate_hz", [8000, 16000, 44100, 48000])
def test_a_microphone_of_any_rate_gives_the_same_tone(rate_hz):
    def tone(count):
        return 0.5 * np.sin(2 * np.pi * 250 * CHUNK_S * (np.arange(count) + 0.5) / count)

    data = (2**15 * tone(round(rate_hz * CHUNK_S))).astype(np.int16).tobytes()
    assert chunk_of(data) == pytest.approx(tone(CHUNK), abs=0.03)
