import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.language.copying import Copy
from speller.language.editor import Editor
from speller.language.lexicon import Lexicon
from speller.language.predictor import Predictor
from speller.language.prior import Keystroke, Prior
from speller.settings.files import load_layout, load_wording
from stimuli.errors import SpellerError

LAYOUTS = [(name, language) for name in ("grid", "qwerty", "board", "spot", "spoken") for language in ("en", "ko")] + [
    ("checkerboard", "en")
]
presses = st.lists(st.integers(0, 255), max_size=25)


def editor_for(name="grid", language="en", text="", own=None, **options):
    return Editor(
        load_layout(name, language), load_wording(language), text, Predictor(Lexicon(language, own)), **options
    )


def typed(names, **options):
    editor = editor_for(**options)
    for name in names.split():
        assert name in editor.names
        outcome = editor.press(name)
    return editor.text, outcome


@pytest.mark.parametrize(
    ("names", "text"),
    [
        ("H I . SPACE O K", "Hi. Ok"),
        ("A SPACE MORE SHIFT B O MORE 4 ?", "A Bo4?"),
        ("A B SPACE C D MORE ERASE_WORD", "Ab "),
        ("A B SPACE C D MORE ERASE_WORD MORE UNDO", "Ab cd"),
        ("T H A N WORD1 .", "Thanks. "),
        ("T H WORD1 BACKSPACE", "Th"),
        ("BACKSPACE MORE UNDO MORE PHRASES PHRASE3", "Thank you. "),
        ("H MORE PHRASES PHRASE5", "H"),
        ("A M SPACE I SPACE I N SPACE I MORE '", "Am I in I'"),
        ("H I MORE MY_MESSAGES NEW_MESSAGE O", "Hi\n\nO"),
    ],
)
def test_keys_edit_the_text(names, text):
    assert typed(names)[0] == text


def test_letters_words_and_sentences_are_offered_for_speech():
    assert typed("H I")[1].label == "I"
    assert typed("H I SPACE")[1].word == "Hi"
    assert typed("H I . SPACE G O SPACE O N . SPEAK")[1].sentence == "Go on."


@given(st.sampled_from(LAYOUTS), presses)
def test_help_is_never_more_than_two_selections_away(layout, keys):
    editor = editor_for(*layout)
    for key in keys:
        editor.press(editor.names[key % len(editor.names)])
    if "HELP" not in editor.names:
        editor.press(next(name for name in ("WAKE", "MORE", "BACK") if name in editor.names))
    assert "HELP" in editor.names


@given(presses, st.text("abcXYZ .?7", min_size=1, max_size=8).filter(str.strip))
@pytest.mark.thorough
def test_a_copy_is_finished_whatever_was_pressed_by_mistake(keys, text):
    editor = editor_for(copying=text)
    copy = Copy(text, editor.layout, editor.wording)
    for key in keys[:8]:
        editor.press(editor.names[key % 36])
    for _ in range(300):
        if (key := copy.next_key(editor, 0)) is None:
            break
        editor.press(editor.names[key])
    assert editor.text == text


def test_text_that_the_layout_cannot_spell_is_refused():
    with pytest.raises(SpellerError, match="cannot spell '안'"):
        Copy("A안", load_layout("grid"), load_wording("en"))


@given(st.sampled_from(LAYOUTS), st.text("thequ 안녕.", max_size=10))
def test_the_prior_locks_no_key_out_and_types_none_by_itself(layout, text):
    editor = editor_for(*layout, text)
    editor.paging.open("letters")
    prior = Prior(True).over(editor)[np.array(editor.names) != "BLANK"]
    assert prior.sum() == pytest.approx(1)
    assert 0.001 < prior.min() <= prior.max() < 0.8


def chances(editor, prior):
    return dict(zip(editor.names, prior.over(editor)))


def test_the_prior_follows_letters_words_and_the_persons_own_words():
    def likeliest(text, language="en", own=None):
        found = chances(editor_for("board", language, text, own, suggests=False), Prior(True))
        return max(found, key=found.get)

    assert (likeliest("q"), likeliest("United s"), likeliest("안녀", "ko")) == ("U", "T", "ㅇ")
    assert likeliest("Call z", own={("call", "zbigniew"): 2}) == "B"
    assert "states" in editor_for(text="the United ").suggestions


def test_doubt_favours_backspace_and_an_erased_key_yields_to_its_runner_up():
    editor, found = editor_for("board", suggests=False), {}
    odds = np.where(np.array(editor.names) == "X", 6.0, 0) + np.where(np.array(editor.names) == "C", 4.0, 0)
    for confidence in (0.999, 0.9):
        prior = Prior(True)
        prior.note_key(Keystroke("", "letters", editor.names.index("X"), odds), "X", "X", confidence)
        found[confidence] = chances(editor_for("board", text="X"), prior)["BACKSPACE"]
    prior.note_key(Keystroke("X", "letters", 10, odds), "", "BACKSPACE", 0.99)
    fresh, after = chances(editor, Prior(True)), chances(editor, prior)
    assert found[0.9] > 3 * found[0.999]
    assert after["X"] < fresh["X"] / 2
    assert after["C"] > 3 * fresh["C"]


@pytest.mark.parametrize("layout", LAYOUTS[:-1])
def test_yes_takes_two_selections_at_most_and_then_one_with_the_draft_kept(layout):
    editor, spoken = editor_for(*layout, "I wan"), []
    for name in ["MORE"] * ("SAY_YES" not in editor.names) + ["SAY_YES", "SAY_NO", "SAY_YES", "BACK"]:
        assert name in editor.names
        spoken.append(editor.press(name).sentence)
    assert list(filter(None, spoken)) == (["Yes", "No", "Yes"] if layout[1] == "en" else ["네", "아니요", "네"])
    assert (editor.text, editor.page) == ("I wan", "letters")


@pytest.mark.parametrize("name", ["spot", "spoken"])
@pytest.mark.parametrize(
    ("language", "text"), [("en", "the quick brown fox jumps, 4 lazy dogs? v"), ("ko", "얘, 꽃밭 예뻐?")]
)
def test_keyboards_without_gaze_can_spell_everything(name, language, text):
    assert len(Copy(text, load_layout(name, language), load_wording(language)).path) >= len(text)


@pytest.mark.parametrize(
    ("text", "becomes"),
    [
        ("Cold.", "Cold. The "),
        ("Yes,", "Yes, the "),
        ("I got 2", "I got 2 the "),
        ("A (", "A (the "),
        ("Go THR", "Go THROUGH "),
        ("Go I'", "Go I'm "),
    ],
)
def test_a_suggestion_is_not_glued_on_and_keeps_typed_capitals(text, becomes):
    editor = editor_for(text=text)
    assert becomes in [editor.preview(name) for name in editor.names if name.startswith("WORD")]
