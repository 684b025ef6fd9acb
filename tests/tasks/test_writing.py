"""Mending a text, documents, and suggestions on keyboards that have little room for them."""

from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.language.draft import Draft
from speller.language.editor import Editor
from speller.language.lexicon import Lexicon
from speller.language.predictor import Predictor
from speller.listening import model
from speller.listening.listener import Listener
from speller.settings.files import load_layout, load_wording
from speller.simulation.typist import wanted_key
from speller.storage import documents, writing
from speller.storage.profile import Profile
from stimuli.screen import lettering
from tests.tasks.test_conversation import converse, spoken  # noqa: F401


def editor_on(layout, text="", language="en"):
    return Editor(load_layout(layout, language), load_wording(language), text, Predictor(Lexicon(language)))


def keys_for(editor, goal):
    keys = []
    while (key := wanted_key(goal, editor.text, list(editor.names), list(editor.labels))) is not None:
        keys.append(editor.press(editor.names[key]).name)
        assert len(keys) < 6 * len(goal), editor.text
    return keys


@pytest.mark.parametrize(
    ("draft", "script", "text"),
    [
        ("Please opem the big window ", ["opem", "open"], "Please open the big window "),
        ("I like tea, and warm milk. ", ["tea", "C", "O", "F", "coffee"], "I like coffee, and warm milk. "),
        ("It is is very cold ", ["is", "Space"], "It is very cold "),
        ("It is very cold ", ["very", "Erase", "More", "Edit", "To the end"], "It is very cold "),
    ],
)
def test_a_word_four_back_is_mended_in_eight_selections_and_the_cursor_comes_home(draft, script, text):
    person, typed, run = converse(["More", "Edit", *script, "Q"], draft=draft)
    assert typed.lower() == writing.load_text(run.profile.folder).lower() == f"{text}q".lower()
    assert len(person.decisions) - 1 <= 8


def test_the_cursor_moves_by_word_and_sentence_and_all_of_the_text_is_kept():
    script = ["More", "Edit", "« Sentence", "‹ Word", "‹ Word", "Word ›", "Back", "A", "Space"]
    person, _, run = converse(script, draft="Dr. Lee is here. He left ")
    assert writing.load_text(run.profile.folder) == "Dr. Lee is a here. He left "
    assert (person.scene.text, person.scene.after) == ("Dr. Lee is a ", "here. He left ")


@given(
    st.text("ab .\n", max_size=30), st.lists(st.tuples(st.sampled_from(["word", "sentence", "text"]), st.booleans()))
)
def test_no_move_of_the_cursor_changes_the_text_or_passes_the_floor(text, moves):
    (draft := Draft("Sent. ")).seal(anew=False)
    draft.type(f"Sent. {text}")
    for move in moves:
        draft.move(*move)
        assert (draft.whole, draft.state.text[:6]) == (f"Sent. {text}", "Sent. ")


@given(st.text("aW i\n", max_size=200), st.text("aW i\n", max_size=50))
def test_every_character_is_on_a_line_that_fits(before, after):
    lines, at = lettering.text_lines(before, after, 20, 150)
    assert "".join(lines) == f"{before}{'▌' if after else '_'}{after}".replace("\n", "")
    assert {"▌", "_"} & set(lines[at]) and max(lettering.width_of(line.rstrip(), 20) for line in lines) < 160


def test_a_document_is_named_kept_apart_reopened_after_a_restart_and_read_aloud(spoken, cli, tmp_path):  # noqa: F811
    documents_page = ["More", "Messages", "Documents"]
    converse(
        [*documents_page, "New document", "J", "O", "Done", "H", "I", ".", "More", "Phrases", "Thank you"], draft="Tea"
    )
    person, _, run = converse([*documents_page, "Read aloud", 3, *documents_page, "Close it"], draft="Tea")
    assert ("Jo",) in {scene.tags for scene in person.scenes} and (person.scene.text, "Hi." in spoken) == ("Tea", True)
    assert converse([*documents_page, "Jo", 1], draft="Tea")[0].scene.text == "Hi."
    cli("people", "documents", "--user", "Ann", "--out", tmp_path / "out")
    assert (tmp_path / "out/Jo.txt").read_text() == "Hi.\n"
    cli("people", "documents", "--user", "Ann", "--delete", "jo")
    assert documents.load_all(run.profile.folder) == {}


def test_no_name_of_a_document_leaves_the_folder_or_overwrites_a_file(tmp_path):
    folder = Profile.open("Ann", create=True).folder
    for number, name in enumerate(["../../x", "con", "", "a/b", "ab", ".", "-rf *"], 1):
        documents.save(folder, number, documents.Document(name=name, text=str(number)))
    written = documents.export(folder, tmp_path / "out") + documents.export(folder, tmp_path / "out")
    assert sorted(written) == sorted((tmp_path / "out").iterdir()) and len(written) == 14
    assert all(path.name[0].isalpha() and path.stem.lower() != "con" for path in written)


def test_the_led_board_lends_its_rare_keys_to_suggestions_and_names_them():
    person, text, _ = converse(["W", "A", "T", "water", "More", "Z"], preset="led-qwerty", draft="Some ")
    assert text == "Some water z"
    assert any("] water" in scene.prompt for scene in person.scenes)
    assert ("X" in editor_on("board", "the ne").names, "X" in editor_on("board", "the th").names) == (True, False)
    assert len(keys_for(editor_on("board"), "i would like some water please ")) < 22


@pytest.mark.parametrize(("language", "goal"), [("en", "please call zofia at 9. "), ("es", "el niño está aquí. ")])
def test_anything_can_be_written_on_nine_large_keys(language, goal):
    editor = editor_on("large", language=language)
    keys_for(editor, goal)
    assert (editor.text.lower().strip(), len(editor.names)) == (goal.strip(), 9)


def test_a_group_of_letters_offers_words_that_go_on_with_one_of_them():
    editor = editor_on("large", "I want ")
    first = set(editor.suggestions)
    editor.press("G–L")
    assert [word[0].lower() in "ghijkl" and word not in first for word in editor.suggestions] == [True, True]


def test_what_the_microphone_hears_is_shown_and_guides_the_suggestions_but_types_nothing(monkeypatch):
    turns = ["Would you like tea?"]
    monkeypatch.setattr(Listener, "heard", lambda _: turns.pop() if turns else None)
    monkeypatch.setattr(model, "is_ready", lambda: True)
    heard = []
    monkeypatch.setattr("speller.language.conversation.Conversation.hear", lambda _, *remark: heard.append(remark))
    person, text, _ = converse([6], draft="So ")
    assert (text, person.scene.prompt, heard) == ("So ", "Heard: Would you like tea?", [("Would you like tea?", "So ")])


def test_a_pattern_on_which_no_key_comes_is_taken_back_and_not_remembered():
    person, _, run = converse(["More", "Options", "Key pattern", 22])
    assert [texture for texture, _ in groupby(scene.texture for scene in person.scenes)] == [
        "plain",
        "grating",
        "plain",
    ]
    assert run.profile.facts.preferences.texture is None


def test_no_key_of_a_password_has_anything_to_speak_on_large_keys_either():
    (editor := editor_on("large")).open(Draft("", "secret"))
    outcomes = [editor.press(name) for name in ["A–F", "C", "MORE", "OTHER_KEYS", "SHIFT", "M–S", "S", "MORE", "SPEAK"]]
    assert (editor.text, {each.label + each.word + each.sentence for each in outcomes}) == ("cS", {""})


@pytest.mark.parametrize(
    ("sealed", "key", "text"), [("Hi ", ".", "Hi ."), ("So i", "SPACE", "So i "), ("Hi", "BACKSPACE", "Hi")]
)
def test_what_has_left_for_another_program_is_not_tidied_and_still_takes_a_key(sealed, key, text):
    (editor := editor_on("grid", sealed)).draft.seal(anew=False)
    editor.press(key)
    assert editor.text == text


def test_the_rate_colours_and_texture_are_chosen_under_options_and_remembered():
    run = converse(["More", "Options", "Talk faster", "Colours", "Key pattern", "Key pattern", "Back"])[2]
    own = run.profile.facts.preferences
    assert (own.rate, own.colours, own.texture) == (4, "white-on-black", "patches")
    assert {(scene.colours, scene.texture) for scene in converse(["Q"])[0].scenes if scene.labels} == {
        ("white-on-black", "patches")
    }
