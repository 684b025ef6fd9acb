"""Choosing voices, with the real espeak-ng, and the real Piper where its voice can be fetched."""

import json
import multiprocessing
import os
import shutil
import signal
import threading
from pathlib import Path

import numpy as np
import pytest

from speller.feedback import chosen_voice, engines, piper_voices
from speller.feedback.chosen_voice import ChosenVoice, Manner
from speller.feedback.system_voices import espeak
from stimuli.errors import SpellerError
from tests.helpers import wait_for


@pytest.fixture(scope="module")
def stock():
    if not piper_voices.is_installed():
        pytest.skip("needs the extra `piper`")
    try:
        return piper_voices.stock_voice() or piper_voices._fetch_stock_voice(again=False)
    except SpellerError:
        pytest.skip("needs Piper's voice, which could not be fetched")


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """A busy machine is no hung voice."""
    monkeypatch.setattr(chosen_voice, "_OPENING_S", 80)
    monkeypatch.setattr(piper_voices, "_RENDERING_S", 80)


@pytest.fixture
def broken(tmp_path):
    (tmp_path / "Ann.onnx").write_bytes(b"cut short")
    (tmp_path / "Ann.onnx.json").write_text(json.dumps({"espeak": {"voice": "en-us"}}))
    return tmp_path / "Ann.onnx"


def say(voice, text):
    voice.say(text)
    wait_for(lambda: not voice.busy)


def has_sounded(heard, sound):
    return wait_for(lambda: sound.samples[:8000] in heard().astype(np.int16).tobytes())


@pytest.mark.parametrize("language", ["en", "es", "fr", "de", "pt", "ko"])
def test_each_listed_voice_has_a_plain_name_and_a_sound_of_its_own(language):
    listed = engines.voices(language)
    sounds = {espeak("Hello, 90 euros later", voice.partition(":")[2] or language) for voice in listed}
    assert 2 <= len(listed) == len(set(listed.values())) == len(sounds) <= 4
    assert next(iter(listed.items())) == ("system", "Standard")
    assert not set("".join(listed.values())) & set("_+/")


def test_voice_and_rate_change_between_two_texts(heard):
    manner = [Manner()]
    voice = ChosenVoice("en", lambda: manner[0])
    say(voice, "Hello")
    wait_for(lambda: len(voice.choices) > 1)
    manner[0] = Manner(voice.after("system"), rate=5)
    say(voice, "Hello")
    voice.close()
    assert has_sounded(heard, espeak("Hello", "en")) and has_sounded(heard, espeak("Hello", "en+f3", 254))
    assert (voice.notice, voice.after(list(voice.choices)[-1])) == ("", "system")


@pytest.mark.parametrize(("chosen", "language"), [("system:en+f3", "de"), ("Ann.onnx", "ko"), ("system:-w x", "en")])
def test_a_voice_that_is_not_of_the_language_gives_way_to_the_standard_one(heard, broken, chosen, language):
    engines.open_engine(chosen, language)("1 2")
    assert has_sounded(heard, espeak("1 2", language))


@pytest.mark.parametrize("name", ["Ann.onnx", "gone.onnx"])
def test_the_very_text_that_a_voice_fails_on_is_said_by_another(heard, broken, name):
    manner = [Manner(name)]
    voice = ChosenVoice("en", lambda: manner[0])
    say(voice, "Water")
    assert has_sounded(heard, espeak("Water", "en"))
    assert voice.notice.startswith("Another voice stands in.")
    manner[0] = Manner()
    say(voice, "Water")
    voice.close()
    assert voice.notice == ""


def test_a_voice_that_is_slow_to_open_is_not_waited_for_and_speaks_once_it_can(monkeypatch):
    spoken, fetched = [], threading.Event()

    def open_engine(voice, *_):
        assert voice == "system" or fetched.wait()
        return lambda text: spoken.append(voice)

    monkeypatch.setattr(chosen_voice, "open_engine", open_engine)
    monkeypatch.setattr(chosen_voice, "_OPENING_S", 0)
    voice = ChosenVoice("en", lambda: Manner("piper"))
    say(voice, "A")
    fetched.set()
    assert spoken == ["system"]
    wait_for(lambda: spoken[-1] == "piper", meanwhile=lambda: say(voice, "B"))
    voice.close()


def test_what_is_no_voice_is_refused_with_its_remedy_and_nothing_is_kept(broken, tmp_path):
    person, description = tmp_path / "person", Path(f"{broken}.json")
    person.mkdir()
    with pytest.raises(SpellerError, match=r"does not work|not installed"):
        piper_voices.bank(broken, person)
    for text in ("", "[]", '{"language": 3}', '{"espeak": {}}'):
        description.write_text(text)
        with pytest.raises(SpellerError, match="does not describe"):
            piper_voices.bank(broken, person)
    description.unlink()
    with pytest.raises(SpellerError, match=r"Put Ann\.onnx\.json beside"):
        piper_voices.bank(broken, person)
    assert not list(person.glob("voices/*"))


def test_a_banked_voice_is_kept_listed_and_spoken_and_is_stood_in_for_when_it_hangs(
    stock, heard, broken, tmp_path, monkeypatch
):
    (person := tmp_path / "person").mkdir()
    namesake = shutil.copytree(tmp_path, person / "voices", ignore=lambda _, names: set(names) - {"Ann.onnx"})
    shutil.copy(stock, broken), shutil.copy(f"{stock}.json", f"{broken}.json")
    kept = piper_voices.bank(broken, person)
    assert piper_voices.bank(broken, person) == kept
    assert (namesake / "Ann.onnx").read_bytes() == b"cut short"
    assert next(iter(engines.voices("en", person).items())) == (str(kept), "Ann 2")
    assert str(kept) not in engines.voices("ko", person)
    others, moved = set(multiprocessing.active_children()), person.rename(tmp_path / "moved")
    voice = ChosenVoice("en", lambda: Manner(str(kept)), moved)
    say(voice, "Water")
    (process,) = set(multiprocessing.active_children()) - others
    os.kill(process.pid, signal.SIGSTOP)
    assert voice.notice == "" and wait_for(lambda: np.abs(heard()).max(initial=0) > 3000)
    monkeypatch.setattr(piper_voices, "_RENDERING_S", 0)
    say(voice, "Tea")
    voice.close()
    assert has_sounded(heard, espeak("Tea", "en"))
    assert "it hung" in voice.notice and wait_for(lambda: not process.is_alive())


def test_the_stock_voice_asks_no_server_once_it_is_here_and_obeys_the_rate(stock, web, monkeypatch):
    monkeypatch.setenv("HF_HUB_CACHE", str(stock.parents[7]))
    monkeypatch.setenv("HF_ENDPOINT", f"http://{web.place}")
    monkeypatch.setattr(web, "verify_request", lambda *_: web.requests.append("a connection"))
    voice = piper_voices.Piper(None)
    slow, fast = (len(voice.render("I would like some tea", speed).samples) for speed in (0.5, 2.0))
    voice.close()
    assert (slow > fast, web.requests, "piper" in engines.voices("en")) == (True, [], True)
