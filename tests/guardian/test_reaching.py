"""What a call reaches: the speaker, phones through real servers on loopback, the heartbeat and the logs."""

import json
import shutil
import signal
import socket
import subprocess
import time
from contextlib import closing

import numpy as np
import psutil
import pytest

from speller.cli.shared import as_choices
from speller.guardian import alarm, call_log, phones
from speller.guardian.guardian import Guardian, introduce, settings_among
from speller.guardian.link import GuardianLink
from speller.guardian.server import Server
from speller.guardian.wire import Address
from speller.settings.files import load_settings
from speller.settings.schema import Calling, Switch
from speller.storage.profile import Profile
from tests.helpers import Person, free_run, sirens, wait_for


@pytest.fixture
def guardian():
    with closing(Guardian()) as made:
        yield made


def guard_ann(guardian, **calling):
    ann = Profile.open("<b>Ann</b>", create=True)
    introduce(guardian, ann.name, ann.folder, Switch(), Calling(**calling))
    return ann


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def test_the_three_calls_differ_in_pitch_and_only_the_gentle_one_is_soft():
    sounds = [np.frombuffer(alarm.sound_of(each).samples, np.int16) * 1.0 for each in ("gentle", "emergency", "fault")]
    pitches = {round(np.abs(np.fft.rfft(each[:2205])).argmax() * 10) for each in sounds}
    assert (pitches, [bool(sirens(each)) for each in sounds]) == ({660, 880, 520}, [False, True, True])


def test_a_hung_player_is_replaced(guardian, heard, monkeypatch):
    monkeypatch.setattr("speller.feedback.sound._LATE_S", 1.0)
    guardian.tell("call")
    wait_for(lambda: sirens(heard()))
    (player := guardian._alarm._speaker._process).send_signal(signal.SIGSTOP)
    wait_for(lambda: player.poll() is not None)
    before = sirens(heard())
    assert wait_for(lambda: sirens(heard()) > before + 20)


def test_a_missing_speaker_is_told(guardian):
    guardian.tell("call")
    assert "cannot be heard" in wait_for(lambda: guardian.status.troubles)[0]


@pytest.mark.parametrize("words", [False, True])
def test_a_call_is_retried_until_it_arrives_and_holds_their_words_only_by_choice(guardian, heard, web, home, words):
    web.refusals = 1
    ann = guard_ann(guardian, notify=f"json://{web.place}/TOKEN json://127.0.0.1:{free_port()}/TOKEN", words=words)
    guardian.tell("call", words="I am cold")
    wait_for(lambda: web.requests and sirens(heard()))
    sent = json.loads(web.requests[0][1])
    assert (sent["message"].startswith("<b>Ann</b> needs help."), "I am cold" in sent["message"]) == (True, words)
    assert wait_for(lambda: [each[:7] for each in guardian.status.troubles] == ["Phone 2"])
    guardian.tell("answer")
    wait_for(lambda: "answered" in web.requests[-1][1] and call_log.read(ann.folder)[-1].topic == "answer")
    kept = b"".join(path.read_bytes() for path in home.rglob("*") if path.is_file()) + repr(guardian.status).encode()
    assert (b"not reached" in kept, b"TOKEN" in kept, b"cold" in kept) == (True, False, False)


def test_an_alarm_that_comes_while_an_older_message_is_failing_does_not_wait_for_its_retries(monkeypatch):
    tried = []

    def send(_, message):
        tried.append(message.title)
        if tried == ["gentle"]:
            outbox.put(phones.Message("emergency", "", urgent=True))
        return message.urgent

    monkeypatch.setattr(phones, "_RETRIES_S", (600,))
    monkeypatch.setattr(phones.Phone, "send", send)
    with closing(phones.Outbox(1, f"json://127.0.0.1:{free_port()}/", [].append)) as outbox:
        outbox.put(phones.Message("gentle", ""))
        assert wait_for(lambda: tried == ["gentle", "emergency"], 30)


def test_a_service_that_never_answers_delays_neither_the_alarm_nor_another_phone(guardian, heard, web):
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        guard_ann(guardian, notify=[f"json://127.0.0.1:{deaf.getsockname()[1]}/?rto=200", f"json://{web.place}/"])
        guardian.tell("call")
        assert wait_for(lambda: web.requests and sirens(heard()))


def test_the_test_call_reaches_http_and_mqtt_and_says_what_arrived_where(cli, web, tmp_path):
    Profile.open("Ann", create=True)
    port = free_port()
    (tmp_path / "broker.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    broker = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
    with subprocess.Popen([broker, "-c", tmp_path / "broker.conf"], stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: psutil.Process(process.pid).net_connections())
            urls = f"json://{web.place}/,mqtt://127.0.0.1:{port}/home/call?retain=yes&qos=1"
            said = cli("call", "test", "--user", "Ann", "--set", f"call.notify={urls}")
            reader = ["mosquitto_sub", "-h", "127.0.0.1", "-p", str(port), "-t", "home/call", "-C", "1", "-W", "60"]
            assert "test of Ann's call" in subprocess.run(reader, capture_output=True, text=True).stdout
        finally:
            process.kill()
    assert (said.count("the test arrived"), web.place in said, len(web.requests)) == (2, True, 1)
    assert Profile.open("Ann").facts.choices == {}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("call.words=true", "No phone is set"),
        ("call.notify=nothing://TOKEN", "Address 1"),
        ("call.notify=TOKEN", "no URL"),
        ("call.heartbeat=file:///TOKEN", "no web address"),
        ("json://host/TOKEN?a=b", "sets nothing"),
        ("call.notify=json://127.0.0.1:{}/TOKEN", "1 of 1 tests did not arrive"),
    ],
)
def test_a_bad_address_is_refused_and_never_repeated(cli, home, change, said):
    Profile.open("Ann", create=True)
    error = cli("call", "test", "--user", "Ann", "--set", change.format(free_port()), fails=True)
    logged = (home / "logs/commands.log").read_text()
    assert (said in error, "TOKEN" in error + logged, "Traceback" in logged) == (True, False, True)


@pytest.mark.parametrize("text", ["a://x,y b://z", '["a://x,y", "b://z"]', "a://x,y,b://z"])
def test_several_addresses_are_told_apart(text):
    assert load_settings("cvep-screen", [f"call.notify={text}"]).call.revealed()["notify"] == ["a://x,y", "b://z"]


def test_phones_that_were_set_with_spaces_around_the_equals_sign_are_kept():
    changes = ["call.notify = a://x", "call.heartbeat = 'http://a/b'", "call.words = true", "switch.key = 'f12'"]
    settings = load_settings("cvep-screen", changes)
    assert settings_among(as_choices("cvep-screen", changes, None)) == (settings.switch, settings.call)


def test_no_recording_holds_an_address():
    run = free_run("ssvep-yes-no", Person(["YES"]), "call.notify=a://TOKEN", "call.heartbeat=http://a/TOKEN")[0]
    assert b"TOKEN" not in run.recording.read_bytes()


def test_the_heartbeat_comes_only_while_the_person_could_call(guardian, web):
    guard_ann(guardian, heartbeat=f"http://{web.place}/beat")
    guardian.tell("open")
    time.sleep(1.5)
    assert web.requests == []
    wait_for(lambda: web.requests, meanwhile=lambda: guardian.tell("report", can_type=True) or time.sleep(0.1))
    assert web.requests == [("/beat", "")]


def test_the_log_rotates_and_goes_into_the_report_as_text(cli, monkeypatch, tmp_path):
    run = free_run("ssvep-yes-no", Person(["YES"]))[0]
    monkeypatch.setattr("speller.log._FILE_BYTES", 200)
    for number in range(30):
        call_log.append(run.profile.folder, call_log.new_entry("call", f"<b>Ann</b>\tcalled {number}."))
    numbers = [int(each.text[-3:-1]) for each in call_log.read(run.profile.folder)]
    assert (numbers == list(range(numbers[0], 30)), len(list(run.profile.folder.glob("calls.log*")))) == (True, 4)
    cli("report", run.recording, "--out", tmp_path / "report.html")
    assert "&lt;b&gt;Ann&lt;/b&gt; called 29." in (tmp_path / "report.html").read_text()
    assert "called 29." in cli("call", "log", "--user", "Ann")


def test_an_unforeseen_error_is_logged_without_the_text_that_it_quotes(cli, home, monkeypatch):
    typed = "my own words"
    monkeypatch.setattr("speller.storage.profile.everyone", lambda: {}[typed])
    assert "failed (KeyError)" in cli("people", "list", fails=True)
    logged = (home / "logs/commands.log").read_text()
    assert ("in everybody" in logged, typed in logged) == (True, False)


def test_a_call_made_while_there_is_no_guardian_reaches_the_next_and_a_stranger_is_not_heard(guardian, monkeypatch):
    monkeypatch.setattr("speller.guardian.link._GREETING_S", 0)
    address = Address.new()
    with closing(GuardianLink(address, "keyboard")) as link:
        stranger = GuardianLink(address._replace(secret="guessed"), "run")
        stranger.tell("end")
        link.tell("call", kind="gentle")
        with closing(Server(guardian, address)):
            assert wait_for(lambda: link.status.call) == "gentle"
            stranger.close()
            assert (guardian.status.day, stranger.guardian_pid) == ("idle", 0)
