"""What the carer reads follows the person's language."""

import json
import re
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import configs
from speller.guardian import call_log
from speller.guardian.guardian import Guardian, introduce
from speller.guardian.translation import Translator, catalogue
from speller.settings.schema import Calling, Switch
from speller.storage.profile import Profile
from tests.guardian.test_watch import Day
from tests.helpers import wait_for

CONFIGS = Path(configs.__file__).parent
LANGUAGES = sorted({path.stem for path in CONFIGS.glob("languages/*.toml")} - {"en"})


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_language_has_every_text_with_the_same_placeholders(language):
    source = (CONFIGS / f"carer/{language}.toml").read_text("utf-8")
    texts = tomllib.loads(source)
    assert "Model-written" in source.splitlines()[0]
    assert set(texts) == {english for each in LANGUAGES for english in catalogue(each)}
    values = {"name": "Dr. A. {B}", "number": "12", "service": "JSON at 127.0.0.1:80", "file": "text.json"}
    values["example"] = "ntfy://TOPIC"
    for english, text in texts.items():
        assert sorted(re.findall("{.*?}", english)) == sorted(re.findall("{.*?}", text)), english
        assert Translator(language, values["name"])(english.format(**values) + ".") == text.format(**values) + "."


def test_no_english_is_left_in_the_log_of_an_eventful_day():
    day = Day()
    day.after(5, typing=True)
    day.after(400)
    day.after(1, typing=True)
    for order in (lambda: day.call("gentle"), day.cancel, day.pause, day.answer, day.resume, day.stop, day.open):
        order()
        day.after(1000)
    day.pause(night=True)
    day.resume()
    day.end()
    lines = {Translator("ko", "Ann")(text) for entry in day.log for text in entry}
    assert len(lines) > 15
    assert [line for line in lines if re.search("[a-z]", line.replace("Ann", ""))] == []


@given(st.text(), st.text(min_size=1))
def test_any_name_and_any_unknown_sentence_stay_as_they_are(unknown, name):
    assert Translator("es", name)(f"{name} needs help. #{unknown}") == f"{name} necesita ayuda. #{unknown}"


def test_a_users_file_adds_a_language_and_its_faults_stop_no_message(home):
    (home / "carer").mkdir(parents=True)
    (home / "carer/it.toml").write_text('"{name} needs help" = "{name} chiede aiuto"\nNight = "{x}"\nMorning = 3')
    (home / "carer/nl.toml").write_text("= broken")
    assert Translator("it", "Ann")("Ann needs help. Night. Morning.") == "Ann chiede aiuto. Night. Morning."
    assert Translator("nl", "Ann")("Ann needs help.") == "Ann needs help."


def test_phones_and_the_log_are_read_in_the_language_but_the_persons_words_are_untouched(web, cli):
    with (ann := Profile.open("Ann", create=True)).editing() as facts:
        facts.choices["language"] = "de"
    with closing(Guardian()) as guardian:
        introduce(guardian, ann.name, ann.folder, Switch(), Calling(notify=f"json://{web.place}", words=True))
        guardian.tell("use_language", language="de")
        guardian.tell("call", words="Night")
        sent = json.loads(wait_for(lambda: web.requests)[0][1])
    assert sent["title"] == "Speller: DRINGEND"
    assert sent["message"].splitlines() == ["Ann braucht Hilfe.", "Zuletzt geschrieben: Night"]
    assert call_log.read(ann.folder)[0].text == "Ann needs help."
    assert "Ann braucht Hilfe." in cli("call", "log", "--user", "Ann")
