"""Real LSL outlets that misbehave as real rigs do."""

import threading
import time
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pytest

from speller.acquisition import lsl
from speller.acquisition.finding import find_stream, offered
from speller.acquisition.inputs import Input
from speller.acquisition.live import LiveSource
from speller.analysis.evaluation import decode, settings_of
from speller.rig.doctor import examine_stream
from speller.storage.opening import open_recording
from stimuli.errors import SpellerError
from tests.helpers import calibration_run, command_json, copy_run, wait_for

pytestmark = pytest.mark.live
NAMES = ["Cz", "Pz", "P7", "O1"]


@dataclass
class Amplifier:
    """Sends `samples`: in real time until `hurry` is set, and then 50 times as fast."""

    samples: np.ndarray
    labels: list
    rate_hz: float = 250.0
    true_hz: float = 0.0
    kind: str = "EEG"
    source_id: str = "amp"
    chunk_s: float = 0.02
    clock: object = None  # turns LSL time into the stamps that are sent
    stamped_on_arrival: bool = False
    lost: object = None  # which samples never arrive

    @contextmanager
    def on(self, name="amp"):
        pylsl = lsl.library()
        info = pylsl.StreamInfo(name, self.kind, self.samples.shape[1], self.rate_hz, pylsl.cf_double64, self.source_id)
        if self.labels:
            info.set_channel_labels(self.labels)
        self.hurry, self.done, self.start_s = threading.Event(), threading.Event(), None
        thread = threading.Thread(target=self._send, args=(pylsl.StreamOutlet(info),), daemon=True)
        thread.start()
        try:
            yield self
        finally:
            self.done.set()
            thread.join()

    def _send(self, outlet):
        while not (outlet.have_consumers() or self.done.wait(0.01)):
            pass
        self.start_s, rate_hz = lsl.now_s(), self.true_hz or self.rate_hz
        stamps_s, size = self.start_s + np.arange(len(self.samples)) / rate_hz, round(self.chunk_s * rate_hz)
        for start in range(0, len(stamps_s), size):
            index = np.arange(start, min(start + size, len(stamps_s)))
            if self.done.wait(self.chunk_s / 50 if self.hurry.is_set() else stamps_s[index[-1]] - lsl.now_s()):
                return
            sent_s = (
                stamps_s[index[-1]] + 1e-6 * np.arange(size)[: len(index)]
                if self.stamped_on_arrival
                else stamps_s[index]
            )
            kept = ~self.lost(index / rate_hz) if self.lost else np.ones(len(index), bool)
            if kept.any():
                outlet.push_chunk(self.samples[index[kept]], (self.clock or np.asarray)(sent_s[kept]).tolist())
        self.done.wait()


def connected():
    return LiveSource(Input("amp").open())


def noise(seconds=40, channels=4, rate_hz=250):
    return 10 * np.random.default_rng(0).standard_normal((round(seconds * rate_hz), channels))


def with_extras(amplifier):
    count = np.arange(len(amplifier.samples))
    extras = np.column_stack([count % 256, 1.7e9 + count / 250, 0 * count + 97, np.sin(count), count // 200 % 2])
    return replace(
        amplifier,
        samples=np.hstack([amplifier.samples, extras]),
        labels=[*amplifier.labels, "7", "t", "Battery", "AccX", "x1"],
    )


def dying(samples):
    samples = samples.copy()
    samples[len(samples) // 3 :, 0], samples[len(samples) // 2 :, 3] = 187500.0, np.nan
    return samples


FAULTS = {
    "odd labels": lambda a: replace(a, labels=[f"EEG {name.upper()}-REF" for name in a.labels]),
    "extra channels": with_extras,
    "volts": lambda a: replace(a, samples=a.samples * 1e-6),
    "raw counts with an offset": lambda a: replace(a, samples=(a.samples + 60000) * 44.7),
    "a wrong nominal rate": lambda a: replace(a, true_hz=a.rate_hz, rate_hz=a.rate_hz * 0.9988),
    "Unix time in milliseconds": lambda a: replace(a, clock=lambda stamps_s: (stamps_s + 1.7e9) * 1e3),
    "bursts stamped on arrival": lambda a: replace(a, chunk_s=0.04, stamped_on_arrival=True),
    "late bursts and gaps": lambda a: replace(a, chunk_s=0.5, lost=lambda seconds: (seconds > 3) & (seconds % 3 < 0.1)),
    "channels that rail and go NaN": lambda a: replace(a, samples=dying(a.samples)),
    "channels in another order": lambda a: replace(a, samples=a.samples[:, ::-1], labels=a.labels[::-1]),
}


def through_lsl(recording, *faults):
    amplifier = Amplifier(recording.samples.astype(float), list(recording.montage.names), recording.rate_hz)
    for fault in faults:
        amplifier = FAULTS[fault](amplifier)
    chunks = []
    with amplifier.on(), closing(connected()) as source:
        source.attach(lambda *chunk: chunks.append(chunk))
        amplifier.hurry.set()
        wait_for(lambda: chunks[-1][0][-1] > amplifier.start_s + recording.seconds - 0.5)
    stamps_s, samples = (np.concatenate(part) for part in zip(*chunks))
    stamps_s += recording.stamps_s[0] - amplifier.start_s
    return replace(recording, stamps_s=stamps_s, samples=samples, montage=source.montage, rate_hz=source.rate_hz)


@pytest.fixture(scope="module")
def word(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPELLER_HOME", str(tmp_path_factory.mktemp("word")))
        train = calibration_run("p300-row-column", "calibration.selections=6")[0].recording
        fixed = ("decoding.stop=fixed", "decoding.forced=true", "flash.rounds=6", "prediction.prior=false")
        test = copy_run("p300-row-column", "WAX", *fixed)[0].recording
    return open_recording(test), open_recording(train)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_outlet_gives_the_same_letters(word, fault):
    test, train = word
    assert [result.key for result in decode(through_lsl(test, fault), train, settings_of(test))] == list("WAX")


@pytest.mark.thorough
def test_real_eeg_through_all_harmless_faults_at_once_gives_the_same_letters(recordings):
    train, test = (open_recording(recordings / f"formats/bci2000/eeg3_{number}.dat") for number in (1, 2))
    harmless = [fault for fault in FAULTS if not any(word in fault for word in ("gaps", "NaN", "counts"))]
    clean, faulty = (decode(each, train, settings_of(test)) for each in (test, through_lsl(test, *harmless)))
    assert [result.key for result in faulty] == [result.key for result in clean]


@pytest.mark.thorough
def test_doctor_tells_what_a_messy_stream_is():
    samples = noise(rate_hz=500) * 1e-6
    samples[:, 1] = 0.1875
    amplifier = with_extras(Amplifier(samples, ["cz", "Pz", "T5", "EEG O1-REF"], 500, 499.83, "ExG"))
    with replace(amplifier, clock=lambda stamps_s: stamps_s + 1.7e9).on():
        found = command_json("doctor", "--seconds", 1, check=False)
    stream, checks = found["stream"], {check["name"]: check["ok"] for check in found["checks"]}
    assert (stream["rate_hz"], stream["eeg_channels"], stream["unit"]) == (
        pytest.approx(499.83, abs=0.03),
        NAMES,
        "volts",
    )
    assert all(words in " ".join(stream["problems"]) for words in ("Unix time", "Pz: railed", "Battery"))
    assert checks == {
        "libraries": True,
        "display": True,
        "sound": False,
        "board": True,
        "storage": True,
        "stream": True,
    }


def test_unnamed_channels_are_numbered_until_they_are_named_once(cli):
    with Amplifier(noise(), []).on():
        assert examine_stream(Input(), 0.1)["eeg_channels"] == ("ch1", "ch2", "ch3", "ch4")
        cli("channels", "--names", "cz,pz,T5,O1", "--exclude", "Pz")
        assert examine_stream(Input(), 0.1)["eeg_channels"] == ("Cz", "P7", "O1")


def test_a_stream_of_another_type_is_listed_and_can_be_picked():
    with Amplifier(noise(), ["AUX1", "AUX2", "AUX3", "AUX4"], kind="AUX").on():
        with pytest.raises(SpellerError, match=r"There is: 'amp'.*--stream"):
            find_stream(None, 1)
        assert len(examine_stream(Input("amp"), 0.1)["eeg_channels"]) == 4


def test_two_streams_need_a_choice_and_none_gets_a_hint():
    with pytest.raises(SpellerError, match="firewall"):
        find_stream(None, 0.1)
    with Amplifier(noise(), NAMES, source_id="a").on(), Amplifier(noise(), NAMES, source_id="b").on():
        wait_for(lambda: len(lsl.list_streams()) == 2)
        with pytest.raises(SpellerError, match="Several streams"):
            find_stream(None)
        assert find_stream("b").source_id == "b"


def test_timestamps_in_no_unit_of_time_are_refused():
    with (
        Amplifier(noise(), NAMES, clock=lambda stamps_s: stamps_s * 40).on(),
        pytest.raises(SpellerError, match="no unit of time"),
    ):
        connected()


@pytest.mark.parametrize(("source_id", "next_id"), [("amp", "amp"), ("", ""), ("one", "two")])
def test_a_stream_that_dies_is_a_fault_until_it_returns(source_id, next_id):
    amplifier = Amplifier(noise(), NAMES, source_id=source_id)
    with amplifier.on():
        source = connected()
    with closing(source):
        assert "stopped" in wait_for(lambda: source.fault)
        before = source.samples
        with replace(amplifier, source_id=next_id).on():
            wait_for(lambda: not source.fault)
            time.sleep(0.2)
        assert source.samples > before
        assert (np.diff(source.recent(10)[0]) > 0).all()


def test_somebody_elses_amplifier_of_the_same_name_is_never_taken_up():
    with Amplifier(noise(), NAMES, source_id="theirs").on():
        with Amplifier(noise(), NAMES, source_id="ours").on():
            wait_for(lambda: len(lsl.list_streams()) == 2)
            link = Input("ours").open()
        with pytest.raises(SpellerError, match="somebody else's"):
            link.successor(silent_s=1)


def test_eeg_is_told_from_motion_and_from_a_dead_twin_of_the_same_name_and_id():
    motion, dead = Amplifier(noise(channels=3), list("XYZ"), kind="ACC"), Amplifier(noise(0, 5), [])
    with motion.on(), dead.on(), Amplifier(noise(), NAMES).on():
        wait_for(lambda: len(lsl.list_streams()) == 3)
        assert find_stream("amp").channels == 4
        assert {handle: found.channels for handle, found in offered().items()} == {"amp": 4, "amp/ACC": 3}


def test_a_rate_of_zero_is_named_as_the_cause():
    with Amplifier(noise(), NAMES, rate_hz=0, true_hz=250).on(), pytest.raises(SpellerError, match="a rate of 0"):
        connected()


def test_a_live_step_of_the_stamps_is_set_right_and_told():
    amplifier = Amplifier(noise(), NAMES)
    with amplifier.on(), closing(connected()) as source:
        amplifier.clock, before = lambda stamps_s: stamps_s - 10, source.samples
        wait_for(lambda: source.samples > before + 250)
        assert np.diff(source.recent(3)[0]) == pytest.approx(1 / 250, abs=1e-3)
        assert "jumped" in source.notes[-1]
