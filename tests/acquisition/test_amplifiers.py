"""BrainFlow's real drivers: its test board, its playback of a file, and a Cyton played on a pseudo-terminal."""

import ctypes.util
import os
import select
import signal
import sys
import threading
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from speller.acquisition.amplifiers import Amplifier
from speller.acquisition.inputs import Input
from speller.acquisition.live import LiveSource
from speller.acquisition.remedies import remedy
from speller.analysis.evaluation import decode, settings_of
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from stimuli.errors import SpellerError
from tests.helpers import SMALL, command_json, wait_for

pytestmark = pytest.mark.live
MICROVOLTS_A_COUNT = 4.5e6 / 24 / (2**23 - 1)


class Cyton(threading.Thread):
    """Channel 1 carries each sample's number. Three samples in every hundred are lost."""

    def __init__(self):
        super().__init__(daemon=True)
        self._line, self._far_end = os.openpty()
        self.port, self.on, self._began_s, self._sent = os.ttyname(self._far_end), True, None, 0
        self.orders = b""
        self.start()

    def run(self):
        while self.on:
            for order in os.read(self._line, 99) if select.select([self._line], [], [], 0.016)[0] else b"":
                self.orders += bytes([order])
                if order in b"vd":
                    os.write(self._line, b"OpenBCI V3 8-16 channel$$$")
                self._began_s, self._sent = time.monotonic() if order == ord("b") else None, 0
            while self._began_s and self._sent < 250 * (time.monotonic() - self._began_s):
                if not select.select([], [self._line], [], 0)[1]:
                    break  # nobody reads, and a write that blocked would keep it from its orders
                counts = self._sent.to_bytes(3) + os.urandom(21)
                os.write(
                    self._line,
                    b"" if self._sent % 100 > 96 else bytes([0xA0, self._sent % 256, *counts, *[0] * 6, 0xC0]),
                )
                self._sent += 1


def opened(amplifier):
    return closing(LiveSource(Input.of(None, amplifier).open()))


def test_a_cytons_lost_packets_stay_gaps_and_a_crashed_driver_is_started_again_and_a_slow_one_lets_go():
    cyton = Cyton()
    with opened(f"cyton:{cyton.port}") as source:
        wait_for(lambda: source.samples > 1000)
        stamps_s, samples = source.recent(2)
        steps = np.diff(samples[:, 0] / MICROVOLTS_A_COUNT).round()
        assert (set(steps), source.rate_hz, len(source.montage.names)) == ({1, 4}, 250, 8)
        assert np.mean(np.abs(np.diff(stamps_s) * 250 - steps) < 0.5) > 0.98
        os.kill(source._line.link.process.pid, signal.SIGSEGV)
        before = source.samples
        wait_for(lambda: source.samples > before + 300 and not source.fault)
        driver = source._line.link.process  # as slow to let go as a Muse's
        os.kill(driver.pid, signal.SIGSTOP)
        threading.Timer(2.5, os.kill, (driver.pid, signal.SIGCONT)).start()
    wait_for(lambda: driver.exitcode is not None)
    assert driver.exitcode == 0
    wait_for(lambda: cyton.orders.endswith(b"s"))
    cyton.on = False


@pytest.mark.thorough
def test_real_eeg_through_the_playback_board_gives_the_same_keys(recordings):
    test = open_recording(recordings / "ssvep/nakanishi/s09_test_eeg.vhdr").first(12)
    train = open_recording(recordings / "ssvep/nakanishi/s09_train_eeg.vhdr")
    times_s = np.arange(13 * 250) / 250
    rows = np.zeros((len(times_s), 24))
    rows[:, 1:9] = np.column_stack([np.interp(times_s, test.stamps_s, channel) for channel in test.samples.T])
    rows[:, 0], rows[:, 22] = np.arange(len(rows)) % 256, 1.7e9 + times_s
    np.savetxt("played.csv", rows, "%.6f", "\t")
    chunks = []
    with opened("playback:cyton:played.csv") as source:
        source.attach(lambda *chunk: chunks.append(chunk))
        wait_for(lambda: source.samples > 12 * 250)
    stamps_s, samples = (np.concatenate(part) for part in zip(*chunks))
    first = np.abs(rows[:, 1:9] - samples[0]).sum(axis=1).argmin()
    assert np.ptp(stamps_s) == pytest.approx(len(stamps_s) / 250, rel=0.1)  # that board plays a little slowly
    played = replace(test, stamps_s=times_s[first:][: len(samples)], samples=samples, rate_hz=250.0)
    assert [each.key for each in decode(played, train, settings_of(test))] == [
        test.keys[each.target] for each in test.selections
    ]


@pytest.mark.thorough
def test_the_synthetic_board_is_labelled_simulated_and_leaves_the_persons_own_things_alone():
    profile = Profile.open("Ann", create=True)
    profile.acknowledge_warning()
    brief = ["--config", "ssvep-yes-no", "--set", "decoding.forced=true", "--set", "flicker.longest_s=0.5"]
    found = command_json("spell", "--user", "Ann", "--amplifier", "synthetic", "--copy", "YES", *brief, *SMALL)
    recording = open_recording(Path(found["recording"]))
    assert (recording.marker("run")["simulated"], "Oz" in recording.montage.eeg) == (True, True)
    assert [path.stem.endswith("simulated") for path in profile.folder.glob("learned/*.npz")] == [True]


@pytest.mark.parametrize(
    ("amplifier", "said"),
    [
        ("cyto", "Did you mean 'cyton'"),
        ("cyton:./no-port", "There is no no-port"),
        ("callibri-eeg", "no driver for it on this system"),
        ("playback:cyton:no.csv", "no such file"),
    ],
)
def test_a_wrong_amplifier_is_refused_with_the_remedy(amplifier, said):
    with pytest.raises(SpellerError, match=said):
        opened(amplifier)


@pytest.mark.skipif(bool(ctypes.util.find_library("bluetooth")), reason="it would search for a real headset")
def test_a_missing_system_library_is_named():
    with pytest.raises(SpellerError, match=r"needs libbluetooth\.so\.3\. Install libbluetooth3"):
        opened("unicorn")


def test_a_port_that_is_not_ours_to_use_names_its_group(monkeypatch):
    (port := Path("ttyUSB0")).touch()
    assert "Switch it on" in remedy(Amplifier("cyton"), port=str(port))
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may use any
    assert f"usermod -aG {port.group()} " in remedy(Amplifier("cyton"), port=str(port))


@pytest.mark.parametrize(("system", "address"), [("linux", "D2:B4:11:81:48:AD"), ("win32", "d2:b4:11:81:48:ad")])
def test_a_ganglion_is_asked_its_firmware_at_the_address_as_the_scan_spells_it(monkeypatch, system, address):
    native, dongle = map(Amplifier.parse, ("ganglion-native:d2-B4-11-81-48-Ad", "ganglion:COM3"))
    monkeypatch.setattr(sys, "platform", system)
    assert native.parameters() == {"mac_address": address, "other_info": "fw:auto"}
    assert dongle.parameters() == {"serial_port": "COM3", "other_info": "fw:auto"}
