"""Names, capitals, punctuation, numbers, other scripts and languages, and what must never be offered."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.language import words
from speller.language.editor import Editor
from speller.language.lexicon import Lexicon
from speller.language.predictor import Predictor
from speller.settings.files import load_layout, load_wording
from speller.simulation.typist import wanted_key
from speller.storage import writing
from speller.storage.profile import Profile
from speller.tasks.spell.writer import Writer
from stimuli.errors import SpellerError
from stimuli.screen import fonts, lettering
from tests.helpers import Person, free_run, keyboard

SHIPPED = ["es", "fr", "de", "pt"]


def editor_for(text="", language="en", own=None, layout="qwerty", sentences=()):
    keys = load_layout(layout, language if language in SHIPPED else "en")
    return Editor(keys, load_wording(language), text, Predictor(Lexicon(language, own), sentences=sentences))


def offered(*arguments, **options):
    return list(editor_for(*arguments, **options).suggestions)


def selections(editor, goal):
    count = 0
    while (key := wanted_key(goal, editor.text, list(editor.names), list(editor.labels))) is not None:
        editor.press(editor.names[key])
        count += 1
        assert count < 80
    return count


@pytest.mark.parametrize(
    ("text", "language", "word"),
    [
        ("We go to Lond", "en", "London"),
        ("See you on Wed", "en", "Wednesday"),
        ("Ask Joh", "en", "John"),
        ("Turn on the t", "en", "time"),
        ("I didn", "en", "didn't"),
        ("Je veux l'ordi", "fr", "l'ordinateur"),
        ("Je suis fatigue", "fr", "fatigué"),
        ("Hasta man", "es", "mañana"),
        ("Mein Ruck", "de", "Rücken"),
        ("Das ist gro", "de", "groß"),
        ("मुझ", "hi", "मुझे"),
    ],
)
def test_a_word_is_offered_as_it_is_written_and_is_typed_so(text, language, word):
    editor = editor_for(text, language, layout="grid")
    editor.press(editor.names[editor.labels.index(word)])
    assert editor.text == f"{text.rpartition(' ')[0]} {word} ".lstrip()


@pytest.mark.parametrize(
    ("text", "language", "never"),
    [
        ("I do", "en", "dont"),
        ("Th", "en", "thats"),
        ("Big ", "en", "tits"),
        ("Fuc", "en", "fuck"),
        ("Mier", "es", "mierda"),
    ],
)
def test_a_slip_or_an_obscenity_is_not_offered(text, language, never):
    assert never not in map(str.lower, offered(text, language))


def test_an_obscenity_can_be_spelled_and_is_offered_once_it_was_used():
    assert selections(editor_for(), "shit ") <= 5
    assert "shit" in offered("Oh shi", own={("oh", "shit"): 1})


def test_own_words_are_offered_unless_they_are_a_slip_or_of_another_language():
    own = {("some", "watwr"): 1, ("", "please"): 9, ("ask", "zorblat"): 1}
    assert ("watwr" in offered("Some wa", own=own), offered("Ask zor", own=own)[0]) == (False, "zorblat")
    assert not any(map(str.isascii, offered("", "ko", {("", "thank"): 9, ("", "light"): 9})))
    assert "watwr" in offered("Some wa", own=own | {("some", "watwr"): 2})
    assert ("please" in offered("", "es", own) + offered("", "ko", own), offered("Zor", "es", own)[0]) == (
        False,
        "zorblat",
    )


@given(st.text("abcdeinorstz", min_size=1, max_size=6))
def test_every_suggestion_goes_on_from_the_letters_typed(letters):
    editor = editor_for("Hello ")
    for count, letter in enumerate(letters, 1):
        editor.press(letter.upper())
        assert all(
            words.strokes(each)[:count] == letters[:count].upper() for each in editor.suggestions if each.isascii()
        )


@pytest.mark.parametrize(
    "sentence", ["Not Dr. Lee", "Ask Mrs. Kim, e.g. today", "At 5 p.m. then", "J. Smith came", "Es la Sra. Paz"]
)
def test_an_abbreviation_ends_no_sentence(sentence):
    assert editor_for(f"So am I. {sentence}").press("SPEAK").sentence == sentence


def test_a_mark_takes_back_the_space_before_it_and_a_question_mark_needs_no_more():
    editor = editor_for("Some tea ")
    editor.press(".")
    assert editor.text == "Some tea. "
    editor = editor_for("Can you help me ")
    assert selections(editor, "Can you help me? ") == 1
    assert editor.text == "Can you help me? "


@pytest.mark.parametrize(("language", "most"), [("en", 5), ("fr", 6)])
def test_digits_stay_up_until_the_number_is_done(language, most):
    editor = editor_for("A ", language)
    assert selections(editor, "A 250 ") == most
    for name in (
        "MORE",
        *["NUMBERS"] * (language == "fr"),
        "3",
        "BACK",
        ".",
        "MORE",
        *["NUMBERS"] * (language == "fr"),
        "5",
        "BACK",
    ):
        editor.press(name)
    assert (editor.text, editor.page) == ("A 250 3.5 ", "letters")


def test_the_rest_of_a_sentence_is_offered_to_somebody_who_repeats_it():
    assert offered("Please op", sentences=["Please open the left window."] * 3)[0] == "open the left window."
    assert "am in the garden." not in offered("I ", sentences=["I am in the garden.", "It is late."])


def test_names_and_earlier_writing_can_be_entered_seen_and_removed(cli, tmp_path):
    ann = Profile.open("Ann", create=True)
    (tmp_path / "letters.txt").write_text("We sailed to Zennor. We sailed to Zennor.\n", "utf-16")
    said = cli("people", "names", "--user", "Ann", "--add", "Dr Okafor", "--learn", tmp_path / "letters.txt")
    assert ("Dr Okafor" in said, "a file of 8 words" in said) == (True, True)

    def suggestions(text):
        writing.save_text(ann.folder, text)
        return list(Writer(keyboard("cvep-screen"), profile=ann).editor(None).suggestions)

    assert ("Okafor" in suggestions("Ask Dr "), "to Zennor." in suggestions("We sailed ")) == (True, True)
    cli("people", "names", "--user", "Ann", "--remove", "dr okafor", "--remove", "letters.txt")
    assert (suggestions("Okaf"), b"Zennor" in b"".join(map(type(tmp_path).read_bytes, ann.folder.glob("*.*")))) == (
        [],
        False,
    )
    assert "no name or file" in cli("people", "names", "--user", "Ann", "--remove", "Bob", fails=True)
    assert "needs a letter" in cli("people", "names", "--user", "Ann", "--add", " 1 ", fails=True)


def test_a_key_writes_only_the_end_of_a_long_text_and_none_of_it_is_lost(monkeypatch):
    folder, long, sizes = Profile.open("Ann", create=True).folder, "I have much to say. " * 25_000, []
    writing.save_text(folder, long)
    person = Person(["Z", "Q", "Erase", 1])
    person.on_sleep = lambda: sizes.extend(path.stat().st_size for path in folder.glob("text-end.json"))
    with monkeypatch.context() as patch:
        patch.setattr("speller.tasks.spell.text_store.TextStore.close", lambda _: None)  # as after a kill
        free_run("cvep-screen", person)
    assert (max(sizes) < 5000, writing.load_text(folder)) == (True, f"{long}Z")
    free_run("cvep-screen", Person(["X"]))
    assert (writing.load_text(folder), list(folder.glob("text-end*"))) == (f"{long}Zx", [])


@pytest.mark.parametrize("layout", ["grid", "qwerty", "board", "spot", "spoken"])
def test_back_keeps_its_place_and_a_menu_is_even(layout):
    editor = editor_for(layout=layout)
    editor.paging.open("more")
    place = editor.names.index("BACK")
    for menu in ("PHRASES", "MY_MESSAGES", "MY_OPTIONS", "SYMBOLS"):
        editor.press(menu)
        assert editor.names.index("BACK") == place
    ends = {cell.y: cell.x + cell.width for cell in editor.layout.places.values()}
    assert list(ends.values()) == pytest.approx([editor.layout.size[0]] * len(ends))


@pytest.mark.parametrize("layout", ["grid", "qwerty"])
@pytest.mark.parametrize("language", SHIPPED)
def test_each_language_is_whole_and_an_accent_costs_one_selection_more(language, layout):
    wording, english, keys = load_wording(language), load_wording("en"), load_layout(layout, language)
    assert (keys.cells, len(set(wording.categories))) == (load_layout(layout).cells, 7)
    assert [name for name in english.says if wording.says[name] == english.says[name]] == []
    letters = {char for phrase in wording.phrases for char in words.strokes(phrase) if char.isalpha()}
    assert letters <= {*keys.keys, *keys.pages["more"]}
    assert selections(editor_for("", language, layout=layout), f"{wording.phrases[3]}. ") < len(wording.phrases[3])


@pytest.mark.parametrize("raqm", [True, False])
def test_hebrew_runs_from_right_to_left_and_arabic_is_joined(monkeypatch, raqm):
    monkeypatch.setattr(lettering.features, "check", lambda _: raqm)
    ink = lettering._picture("לבן", 60, False) > 128
    assert np.flatnonzero(ink[ink.any(axis=1)][0]).min() > ink.shape[1] / 2  # only the first letter is tall
    assert lettering.width_of("ببب", 60) < 0.75 * 3 * lettering.width_of("ب", 60)


def test_a_letter_that_no_font_has_is_refused_with_the_font_to_install(monkeypatch):
    assert fonts.font_of("한") != fonts.font_of("a")
    monkeypatch.setattr(fonts, "_search", lambda _: None)
    with pytest.raises(SpellerError, match="Noto Sans Devanagari"):
        fonts.require_fonts("Aक")
