"""`speller start`, with each of its processes killed and frozen in turn."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from speller.guardian import call_log
from speller.storage import writing
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from tests.acquisition.test_streams import Amplifier, noise
from tests.helpers import SPELLER, sirens, speller_window, thorough, wait_for, xdotool

pytestmark = pytest.mark.live
CHOICES = {"config": "p300-row-column", "window.fullscreen": "false", "window.size": "[320, 240]"}
CHOICES |= {"switch.key": "f12", "switch.hold_s": "0", "prediction.prior": "false", "prediction.suggestions": "false"}
CHOICES |= {"decoding.confidence": "0.9999"}


@pytest.fixture
def ann():
    (profile := Profile.open("Ann", create=True)).acknowledge_warning()
    profile.note_spelling((CHOICES, "--stream=amp"))
    writing.save_text(profile.folder, "I wan")
    return profile


@contextmanager
def started():
    with subprocess.Popen([*SPELLER, "start"], start_new_session=True) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def running(process, role):
    """The processes of that role. A guardian that has taken over is no descendant of the first."""
    found = []
    for each in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            words = each.cmdline() if os.getpgid(each.pid) == process.pid else []
            own = (
                "keyboard"
                if "spell" in words
                else "console"
                if "--watched" in words
                else "guardian" * ("start" in words)
            )
            found += [each] * (own == role)
    return found


def until(condition):
    return wait_for(condition, 120, lambda: time.sleep(0.5))


def text_shown(profile, number):
    """On the first keyboard of that run, once it is there."""
    with suppress(Exception):
        return open_recording(profile.recordings()[number]).marker("keyboard").get("text")


def still_rings(heard):
    before = sirens(heard())
    return until(lambda: sirens(heard()) > before + 20)


@pytest.mark.timeout(400)
@pytest.mark.parametrize("fault", [thorough(signal.SIGKILL), signal.SIGSTOP], ids=["killed", "frozen"])
def test_the_text_and_a_call_outlive_each_process(ann, heard, fault):
    with Amplifier(noise(390), []).on(), started() as process:
        assert until(lambda: text_shown(ann, 0)) == "I wan"
        xdotool("key", "F12")
        for role, runs in (("keyboard", 1), ("guardian", 1), ("console", 2)):
            assert still_rings(heard)
            (victim,) = running(process, role)
            victim.send_signal(fault)
            until(lambda: [each.pid != victim.pid for each in running(process, role)] == [True])  # noqa: B023
            assert until(lambda: text_shown(ann, runs)) == "I wan"  # noqa: B023
        assert still_rings(heard)
        assert [each.topic for each in call_log.read(ann.folder)].count("restart") == 3
        assert "started already" in subprocess.run([*SPELLER, "start"], capture_output=True, text=True).stderr
        own = running(process, "guardian")[0]
        assert [each for each in own.net_connections() if each.status == psutil.CONN_LISTEN] == []
        own.terminate()
        until(lambda: not any(running(process, role) for role in ("keyboard", "console", "guardian")))
    assert (speller_window(), call_log.read(ann.folder)[-1].text) == ("", "The day was ended.")


def test_the_switch_calls_while_the_amplifier_is_awaited_and_after_escape(ann, heard, web):
    with ann.editing() as facts:
        facts.choices["call.notify"] = f"json://{web.place}/"

    def press_until(key, messages):
        until(lambda: len(web.requests) >= messages or (xdotool("key", key, "sleep", 1) and False))

    with started() as process:
        until(lambda: xdotool("search", "--onlyvisible", "--name", "Speller console: Ann"))
        press_until("F12", 1)
        assert (still_rings(heard), ann.recordings()) == (True, [])
        with Amplifier(noise(200), []).on():
            until(lambda: text_shown(ann, 0))
            xdotool("key", "Escape")
            until(lambda: not running(process, "keyboard"))
            assert still_rings(heard)
            xdotool("key", "F9")
            until(lambda: len(web.requests) == 2)
            press_until("F12", 3)
            assert (still_rings(heard), len(ann.recordings()), running(process, "keyboard")) == (True, 1, [])
        process.terminate()
        assert process.wait(60) == 0
    assert ["needs help" in body for _, body in web.requests] == [True, False, True]


def test_a_profile_that_is_lost_calls_and_opens_nobody_elses_keyboard(ann, heard):
    (bob := Profile.open("Bob", create=True)).acknowledge_warning()
    with bob.editing() as facts:
        facts.spelled, facts.signal = "2024-01-01T10:00:00+00:00", "--stream=amp"
    for path in ann.folder.glob("profile.json*"):
        path.write_bytes(b"")
    with started():
        assert still_rings(heard)
        assert until(lambda: xdotool("search", "--onlyvisible", "--name", "^Speller console$"))
