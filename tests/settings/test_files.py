"""Files as people really save them."""

import pytest

from speller.settings.files import load_layout, load_settings, load_wording
from speller.storage import phrase_book
from speller.storage.profile import Profile
from speller.tasks.questions.questionnaire import load_questions
from speller.tasks.screening.planner import Planner
from speller.textfiles import read_lines
from stimuli.errors import SpellerError
from tests.helpers import keyboard

SAVED = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without BOM": lambda text: text.encode("utf-16-le"),
    "CP949": lambda text: text.encode("cp949"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "empty rows": lambda text: text.replace("\n", "\n\n").encode(),
    "capitals": lambda text: text.upper().encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_settings_layouts_phrases_and_questions_read_the_same(tmp_path, how):
    files = {
        "my.toml": '# 설정\nextends = "ssvep-screen"\n[flicker]\ncontrast = 0.5\n',
        "keys.toml": '[pages]\nletters = ["ㄱ ㅏ", "space b"]\n',
        "lines.txt": "# note\n고맙습니다\n네?\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_bytes(SAVED[how](text))
    profile = Profile.open("Ann", create=True)
    (profile.folder / "phrases.txt").write_bytes(SAVED[how](files["lines.txt"]))
    assert load_settings("my.toml") == load_settings("ssvep-screen", ["flicker.contrast=0.5"])
    assert load_layout("keys.toml").keys == ("ㄱ", "ㅏ", "SPACE", "B")
    phrases = [phrase.text for phrase in phrase_book.read(profile.folder / "phrases.txt")]
    assert load_questions(tmp_path / "lines.txt") == phrases == ["고맙습니다", "네?"]


SPREADSHEET = {
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "a title row": lambda text: f"My plan,,\n,,\n{text}".encode(),
}


@pytest.mark.parametrize("how", SAVED | SPREADSHEET)
def test_a_frequency_plan_reads_the_same(tmp_path, how):
    planner, path = Planner(Profile.open("Ann", create=True), load_settings("led-qwerty")), tmp_path / "plan.csv"
    planner.adopt(planner.pinned({"A": 6.85}), "")
    planner.write(path)
    path.write_bytes((SAVED | SPREADSHEET)[how](path.read_text("utf-8-sig")))
    read = Planner(Profile.open("Bo", create=True), load_settings("led-qwerty")).read(path)
    assert (read.frequencies, read.pinned) == (planner.plan.frequencies, planner.plan.pinned)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[flash]\nrouds = 3", "no setting 'flash.rouds'. Did you mean 'flash.rounds'"),
        ("confidence = 0.9", "Did you mean 'decoding.confidence'"),
        ("[flash]\nrounds = 0", "flash.rounds is 0"),
        ("pause_s = 1,5", "decimal point"),
        ("[flash]\nrounds = 99", "Lower flash.rounds"),
        ('layout = "qwerty"', "full grid"),
        ('language = "xx"', "Choose from en, ko"),
        ('extends = "my.toml"', "extends itself"),
    ],
)
def test_a_bad_setting_is_named_with_its_remedy(tmp_path, text, said):
    (tmp_path / "my.toml").write_text(text)
    with pytest.raises(SpellerError, match=said):
        keyboard("my.toml")


def test_a_user_can_add_a_language(home):
    (home / "layouts").mkdir(parents=True)
    (home / "layouts/grid-de.toml").write_text('[pages]\nletters = ["Ä Ö Ü", "ß SPACE BACKSPACE"]', "utf-8")
    assert keyboard("p300-row-column", "language=de").layout.keys[:4] == ("Ä", "Ö", "Ü", "ß")


@pytest.mark.parametrize("data", ["Привет".encode("cp1251"), "Café, thé".encode() + b" \xe9"])
def test_another_code_page_or_damaged_utf8_is_refused_and_not_misread(tmp_path, data):
    (tmp_path / "phrases.txt").write_bytes(data)
    with pytest.raises(SpellerError, match="Save it as UTF-8"):
        read_lines(tmp_path / "phrases.txt")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Þú átt það", "cp1252"), ("ääni öö", "cp1252"), ("çà et là", "cp1252"), ("물 좀 주세요", "utf-16-le")],
)
def test_short_texts_that_look_like_damage_are_read(tmp_path, text, encoding):
    (tmp_path / "phrases.txt").write_bytes(text.encode(encoding))
    assert read_lines(tmp_path / "phrases.txt") == [text]


def test_a_users_wording_changes_only_what_it_names(home):
    shipped = load_wording("en")
    (home / "languages").mkdir(parents=True)
    (home / "languages/en.toml").write_text('[labels]\nhelp = "Nurse"')
    own = load_wording("en")
    assert (own.labels, own.says) == (shipped.labels | {"help": "Nurse"}, shipped.says)
