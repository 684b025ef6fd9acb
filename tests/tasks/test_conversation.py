"""What the person does with no help, in simulated time."""

from itertools import pairwise

import pytest

from speller.feedback.hotkeys import OTHER_KEY
from speller.feedback.voice import Voice
from speller.guardian.switch import SwitchWatch
from speller.language.lexicon import Lexicon
from speller.language.predictor import Predictor
from speller.log import take_news
from speller.loop.session import Session
from speller.settings.files import load_settings, load_wording
from speller.settings.schema import Switch
from speller.simulation.participant import Traits
from speller.storage import phrase_book, writing
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from speller.tasks.calibrate import keyboard_choice
from speller.tasks.spell.text_store import TextStore
from stimuli import safety
from stimuli.screen import palette
from stimuli.stage import Press, Stage
from tests.helpers import SURE, Person, calibration_run, free_run


@pytest.fixture
def spoken(monkeypatch):
    said = []
    monkeypatch.setattr(Voice, "say", lambda _, text: text.strip() and said.append(text.strip()))
    return said


def converse(script, *changes, draft="", preset="cvep-screen"):
    profile, person = Profile.open("Ann", create=True), script if isinstance(script, Person) else Person(script)
    writing.save_text(profile.folder, draft)
    run, writer = free_run(preset, person, SURE, *changes)
    assert person.script == []
    return person, writer.text, run


def test_an_earlier_message_is_said_again_and_saved_as_a_phrase_and_the_draft_stands(spoken):
    script = ["More", "Messages", "Open the door.", "More", "Messages", "Save as a phrase…", "Open the door."]
    _, text, run = converse(script, draft="Open the door. I wa")
    assert (text, spoken.count("Open the door."), spoken[-1]) == ("Open the door. I wa", 1, "Saved as a phrase.")
    assert ("Open the door.", "") in phrase_book.read(run.profile.folder / "phrases.txt")


def test_phrases_come_in_categories_on_wide_keys(spoken):
    phrases = [phrase_book.Phrase("Thanks"), phrase_book.Phrase("Turn me on my left side", "Care")]
    phrase_book.write(Profile.open("Ann", create=True).folder / "phrases.txt", phrases)
    person, text, _ = converse(["More", "Phrases", "Care ›", "Turn me on my left side"], draft="h")
    assert (text, spoken[-1]) == ("h", "Turn me on my left side")
    assert all(scene.wide for scene in person.scenes if "Care ›" in scene.labels)


def test_speed_volume_and_echo_are_the_persons_own_and_last(spoken):
    _, _, run = converse(["More", "Options", "Slower", "Louder", "Letter echo", "Back", "Q"])
    assert run.profile.facts.preferences.model_dump(exclude_none=True) == {"pace": 3, "volume": 5, "echo": False}
    assert ("Volume 5 of 5" in spoken, "Q" in spoken) == (True, False)
    later = converse(["Q"])[2]
    first, second = (open_recording(each.recording).selections[0].asked["pause_s"] for each in (run, later))
    assert second == pytest.approx(1.6 * first, rel=0.35)


def test_the_other_language_is_taken_up_with_the_draft_and_remembered():
    _, text, run = converse(["More", "Options", "한국어", "뒤로", "ㄴ", "ㅏ"], draft="Hi ")
    assert (text, run.profile.facts.choices["language"]) == ("Hi 나", "ko")


def test_punctuation_is_spoken(spoken):
    converse(["."], draft="Go")
    assert spoken[-1] == "Go full stop"


def test_a_mistaken_call_is_cancelled_in_two_steps():
    person, _, _ = converse(["More", "Help", "More", "Cancel call", "Cancel call", 1])
    assert [new.calling for old, new in pairwise(person.scenes) if old.calling != new.calling] == [
        "CALLING FOR HELP",
        "",
    ]


def test_the_yes_no_keyboard_can_call():
    assert converse(["Help", 1], preset="ssvep-yes-no")[0].scene.calling


def test_the_green_frame_stays_only_on_the_key_that_was_chosen():
    person, _, _ = converse(["A", "More", "Back", 1])
    assert {scene.labels[scene.chosen] for scene in person.scenes if scene.chosen is not None} <= {"A", "More", "Back"}


def test_a_second_wake_that_does_not_come_is_announced(spoken):
    converse(["More", "Sleep", "Wake", 30])
    assert spoken[-2:] == ["Choose Wake once more, or you go back to sleep.", "Back to sleep."]


@pytest.mark.parametrize(
    ("script", "held_s", "text", "calls"),
    [(["A", "B", 8], 0.2, "A", False), (["A", "B", 8], 3, "Ab", True), (["More", "Sleep", 8, "A"], 0.2, "A", False)],
)
def test_a_switch_undoes_calls_and_wakes(script, held_s, text, calls):
    person, due = Person(script), {}

    def finger():
        if person.script[:1] == [8] and "begun" not in due:
            due.update({"begun": None, "f5": person.now_s + 1, "f5 up": person.now_s + 1 + held_s})
        for name in [name for name, time_s in due.items() if time_s and time_s <= person.now_s]:
            person.presses.put(Press(name, due.pop(name)))

    person.on_sleep = finger
    assert (converse(person, "switch.key=F5")[1], bool(person.scene.calling)) == (text, calls)


def test_somebody_who_types_on_the_same_computer_does_not_work_the_switch():
    watch, gestures = SwitchWatch(Switch(key="space")), []
    for time_s, name in [(1, OTHER_KEY), (1.5, "space"), (1.6, "space up"), (9, "space"), (9.1, "space up")]:
        watch.take(Press(name, time_s))
        gestures.append(watch.gesture(time_s + 0.5))
    assert gestures == [None] * 4 + ["press"]


def test_a_switch_that_the_speller_would_type_itself_is_refused(cli):
    said = cli(
        "spell", "--user=Ann", "--simulated", "--set=switch.key=space", "--set=output.keystrokes=true", fails=True
    )
    assert "press the switch 'space' itself" in said


def test_by_ear_a_switch_leaves_the_answers_and_erases_nothing():
    person = Person([8])
    for name in ("f5", "f5 up"):
        person.presses.put(Press(name, person.now_s))
    assert converse(person, "switch.key=f5", draft="B", preset="p300-spoken")[1] == "B"
    assert "Yes" not in person.scene.labels


def test_a_carers_message_hides_no_question(monkeypatch):
    monkeypatch.setattr(Session, "message", property(lambda _: "Good night", lambda *_: None), raising=False)
    hints = {scene.hint for scene in converse(["More", "Sleep", 1])[0].scenes}
    assert hints >= {"Good night", "Good night  —  Asleep. Choose Wake twice to go on."}


def test_damaged_words_stop_nobody_and_can_be_cleared(cli):
    (path := Profile.open("Ann", create=True).folder / "words.json").write_text("")
    text = converse(["A", "Space"])[1]
    assert (text, [each.read_text() for each in path.parent.glob("words.json.damaged-*")]) == ("A ", [""])
    assert "words.json was damaged" in take_news()[0]
    cli("people", "words", "--user", "Ann", "--forget-all")
    assert not path.exists()


def test_a_forgotten_word_takes_no_other_with_it_and_does_not_come_back_before_the_next():
    folder = Profile.open("Ann", create=True).folder
    text_store = TextStore(folder, "text", Predictor(Lexicon("en")))
    text_store.pass_on("", "zorblat today zorblat ")
    writing.forget_words(folder, ["zorblat"])
    text_store.pass_on("zorblat today zorblat ", "zorblat today zorblat now ")
    assert (set(writing.own_words(folder)), "zorblat" in (folder / "words.json").read_text()) == (
        {"today", "now"},
        False,
    )


def test_all_that_is_said_to_a_korean_person_is_korean():
    english, korean = load_wording("en"), load_wording("ko")
    for own, usual in ((korean.says, english.says), (korean.labels, english.labels)):
        assert [name for name in usual if own[name] == usual[name]] == []
    assert not any(char.isascii() and char.isalpha() for char in korean.warned("A fault that nobody foresaw."))
    assert "발작" in korean.told(safety.WARNING)
    assert load_settings("p300-spoken", ["language=ko"]).language == "ko"


@pytest.mark.parametrize(("name", "each"), palette.PALETTES.items())
def test_resting_labels_can_be_read(name, each):
    def light(colour):
        linear = [((part / 255 + 0.055) / 1.055) ** 2.4 if part > 10 else part / 255 / 12.92 for part in colour]
        return 0.05 + 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    pairs = [(each.label, each.tile), (each.quiet, each.panel), (each.cue, each.background), (each.text, each.panel)]
    contrasts = [max(lights) / min(lights) for lights in (list(map(light, pair)) for pair in pairs)]
    assert min(contrasts) > 4.5 and (name == "usual" or contrasts[0] > 12)


def test_the_report_names_a_key_as_its_page_did(cli, tmp_path):
    cli("report", free_run("ssvep-screen", Person(["More", "7"]))[0].recording, "--out", tmp_path / "report.html")
    assert "[more] 7 " in (tmp_path / "report.html").read_text()


def test_a_calibration_that_late_frames_spoiled_is_not_blamed_on_the_person(monkeypatch):
    for name, count in (("frames", 1000), ("late_frames", 200)):
        monkeypatch.setattr(Stage, name, count)
    run, verdict = calibration_run("cvep-screen", "calibration.selections=6", traits=Traits(strength=0))
    said = keyboard_choice.in_words([keyboard_choice.Tried("cvep-screen", run.keyboard, verdict)])
    assert (said.startswith("The screen could not keep up. 20%"), "no clear response" in said) == (True, False)
