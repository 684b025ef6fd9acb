import os
import shutil
import threading
from unittest.mock import Mock

import numpy as np
import pytest

from speller.feedback import engines, system_voices
from speller.feedback import voice as voices
from speller.feedback.voice import Voice
from stimuli.errors import SpellerError
from tests.helpers import wait_for


@pytest.mark.parametrize(("language", "text"), [("en", "--version -w stolen.wav [[h@l'oU]]"), ("ko", "안녕")])
def test_the_system_voice_is_heard_and_text_stays_text(heard, tmp_path, language, text):
    engines.open_engine("system", language)(engines.plain(text))
    assert np.abs(heard()).max() > 3000
    assert "[" not in engines.plain(text)
    assert not (tmp_path / "stolen.wav").exists()


def test_a_broken_sound_system_leaves_a_notice_and_nothing_worse():
    voice = Voice(lambda: engines.open_engine("system", "en"))
    voice.say("A")
    assert "No sound device" in wait_for(lambda: voice.notice)


def test_an_engine_that_hangs_on_its_second_utterance_blocks_nothing(monkeypatch):
    spoken, released = [], threading.Event()
    voice = Voice(lambda: lambda text: spoken.append(text) or len(spoken) < 2 or released.wait())
    for letter in "AB":
        voice.say(letter)
    wait_for(lambda: spoken == ["A", "B"])
    for letter in "CDEFGHIJ":
        voice.say(letter)
    monkeypatch.setattr(voices, "_STUCK_S", 0)
    assert "hung" in voice.notice
    released.set()
    assert wait_for(lambda: spoken[-1] == "J" and spoken) == list("ABGHIJ")


def test_closing_lets_the_last_words_out_and_ends_the_thread():
    spoken, others = [], set(threading.enumerate())
    voice = Voice(lambda: spoken.append)
    (thread,) = set(threading.enumerate()) - others
    voice.say("A")
    voice.close()
    thread.join(30)
    assert (spoken, thread.is_alive()) == (["A"], False)


def test_an_engine_that_crashes_is_reported():
    voice = Voice(lambda: lambda text: 1 / 0)
    voice.say("A")
    assert "Speech failed" in wait_for(lambda: voice.notice)


def test_a_speaker_that_is_plugged_in_later_is_found(monkeypatch):
    monkeypatch.setattr(voices, "_RETRY_S", 0)
    spoken = []
    voice = Voice(Mock(side_effect=[OSError, spoken.append]))
    wait_for(lambda: voice.notice)
    voice.say("A")
    assert wait_for(lambda: not voice.notice and spoken) == ["A"]


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts a script in a program's place. It shows how we talk to that program, and nothing of the program."""

    def put(name, script):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}")
        (tmp_path / name).chmod(0o755)

    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    return put


def test_windows_speaks_through_one_powershell_and_names_a_missing_voice(stand_in, tmp_path):
    stand_in(
        "powershell",
        'case "$3" in *\\\'ko*) echo no voice; exit;; esac; '
        'while read l; do echo "$$$SPELLER_VOICE $l" >>said; echo; done',
    )
    speak = system_voices.WindowsVoice("en", "Zira")
    speak("A", 4, 1.0), speak("Zoë", 5, 0.7)
    processes, words = zip(*(line.partition(" ")[::2] for line in (tmp_path / "said").read_text().splitlines()))
    assert (len(set(processes)), words) == (1, ("15", "45A", "52Zoë"))
    assert processes[0].endswith("Zira")
    with pytest.raises(SpellerError, match="no voice for the language 'ko'"):
        system_voices.WindowsVoice("ko")


def test_macos_takes_a_voice_of_the_language_and_names_a_missing_one(stand_in, tmp_path):
    stand_in("say", 'if [ "$2" = "?" ]; then echo "Yuna (Enhanced)  ko_KR  # x"; else echo "$2" >said; fi')
    system_voices.MacVoice("ko")("네", 4, 1.0)
    assert (tmp_path / "said").read_text() == "Yuna (Enhanced)\n"
    with pytest.raises(SpellerError, match="no voice for the language 'de'"):
        system_voices.MacVoice("de")


def test_espeak_sounds_right_where_its_standard_output_is_text_as_on_windows(stand_in, monkeypatch):
    render = system_voices.espeak.__wrapped__
    right = render("Yes", "en")
    stand_in("espeak-ng", f'{shutil.which("espeak-ng")} "$@" | LC_ALL=C sed "s/$/\\r/"')
    assert render("Yes", "en") != right
    monkeypatch.setattr(system_voices, "_STDOUT_SPOILS_SOUND", True)
    assert render("Yes", "en") == right
