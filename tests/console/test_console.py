"""Drives the real console. With SPELLER_SCREENSHOTS set to a folder, each page is saved there."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QApplication, QDialog, QLabel, QListWidget, QMessageBox, QTabWidget

from speller.console.jobs import Command
from speller.console.window import Console
from speller.storage import phrase_book, writing
from speller.storage.opening import open_recording
from speller.storage.profile import Profile
from stimuli.errors import SpellerError
from tests.acquisition.test_streams import Amplifier, noise
from tests.helpers import SPELLER, SURE, copy_run, speller_window, wait_for, xdotool

pytestmark = pytest.mark.live
SHORT = f"""
extends = "ssvep-screen"
title = "Short"
pause_s = 0.5
window = {{ fullscreen = false, size = [480, 270] }}
calibration.selections = 4
calibration.gaze_s = 1.5
{SURE}
"""


@pytest.fixture(scope="session")
def application():
    return QApplication.instance() or QApplication(["test"])  # other files import this fixture


@pytest.fixture
def console(application, home):
    (home / "presets").mkdir(parents=True)
    (home / "presets/p300-sub-block.toml").write_text(SHORT)  # in place of the default, which takes minutes
    console = Console()
    console.show()
    yield console
    console.close()


def until(condition):
    return wait_for(condition, meanwhile=lambda: QTest.qWait(30))


def choose(page, text):
    signals = page.picker.signals
    signals.setCurrentIndex(until(lambda: signals.findText(text, Qt.MatchFlag.MatchContains) + 1) - 1)
    signals.activated.emit(signals.currentIndex())


def look(console, name):
    QTest.qWait(50)
    assert console.width() <= 1366
    assert console.height() <= 700  # room for a title bar and a task bar
    if folder := os.environ.get("SPELLER_SCREENSHOTS"):
        QTest.qWait(600)
        console.grab().save(str(Path(folder) / f"{name}.png"))


def test_a_new_person_gets_to_a_spelled_word_and_its_report_in_eight_clicks(console):
    clicks = []

    def click(button):
        clicks.append(until(lambda: button.isVisible() and button.isEnabled()))
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)

    person, signal, setup, calibrate, spell, review = console.pages
    assert [step.isEnabled() for step in console.steps] == [True] + [False] * 5
    assert "Choose a person" in console.steps[3].text()
    QTest.keyClicks(person.name, "Ann")
    click(person.primary)
    choose(signal, "Simulated participant")
    until(lambda: "SIMULATED, and nobody's EEG. Every electrode is good" in signal.summary.text())
    look(console, "signal")
    click(signal.primary)
    look(console, "setup")
    click(setup.primary)
    QTimer.singleShot(200, lambda: click(QApplication.activeModalWidget().buttons()[0]))
    click(calibrate.primary)
    until(lambda: "keys were recognised" in calibrate.verdict.text() and not console.state.busy)
    assert calibrate.verdict.text().startswith("SIMULATED")
    look(console, "calibrate")
    click(calibrate.primary)
    QTest.keyClicks(spell.copy, "Hey")
    click(spell.primary)
    until(lambda: spell.text.text().startswith("He") and max(spell.keys._heat, default=0) > 0.2)
    look(console, "spell")
    until(lambda: not console.state.busy)
    assert spell.text.text() == "Hey_"
    click(spell.primary)
    until(lambda: "Copy spelling" in review.report.toPlainText())
    look(console, "review")
    assert len(clicks) == 8
    assert Profile.open("Ann").facts.warned
    console.go(0)
    look(console, "person")


def test_channels_are_named_and_frequencies_edited_with_conflicts_shown_at_once(console):
    person, signal, setup, *_ = console.pages
    with Amplifier(noise(120), []).on():
        QTest.keyClicks(person.name, "Ann\r")
        until(lambda: signal.channels.rowCount() == 4)
        signal.channels.item(0, 0).setText("oz")
        until(lambda: "Oz good" in signal.head.accessibleDescription())
        console.go(2)
    QTest.mouseClick(setup.preview, Qt.MouseButton.LeftButton, pos=setup.preview.boxes()[4].center().toPoint())
    setup.editor.hertz.setValue(16)
    assert (setup.editor.key.currentText(), setup.editor.pin.isEnabled()) == ("Q", False)
    assert "seizure" in setup.editor.verdict.text()
    look(console, "conflict")
    setup.said.setText("It is calibrated and ready.")
    setup.editor.hertz.setValue(7.7)
    setup.editor.key.setCurrentIndex(5)
    assert (console.state.keyboard.codes[4].hz, setup.said.text()) == (7.7, "")
    setup.editor.hertz.setValue(16)
    console.go(3)
    assert "W was not changed to 16 Hz" in console.problem.text()
    assert ("the box under Set up" in console.problem.text(), "`" in console.problem.text()) == (True, False)


def test_a_run_beside_the_frequencies_leaves_stop_on_the_screen(console):
    console.state.choose_person(Profile.open("Ann", create=True))
    console.state.signal = "--simulated"
    console.go(2)
    assert console.page.editor.isVisible()
    for running in (True, False):
        console.page.show_running(running)
        look(console, f"set-up-running-{running}")


def test_one_persons_results_are_not_shown_as_the_next_ones(console):
    person, _, setup, calibrate, *_ = console.pages
    console.state.choose_person(Profile.open("Ann", create=True))
    console.go(0)
    setup.said.setText("Recommended: SSVEP.")
    calibrate.take({"event": "progress", "done": 12, "total": 12, "left_s": 0})
    console.today.text.setText("Good night_")

    def shown():
        return {each.text() for each in console.findChildren(QLabel)} & results

    results = {"Recommended: SSVEP.", "12 of 12 keys", "Good night_"}
    console.go(0)
    assert shown() == results
    Profile.open("Bob", create=True)
    person.enter()
    QTest.keyClick(person.findChild(QListWidget), Qt.Key.Key_B)
    assert (console.state.person.name, shown()) == ("Bob", set())


def turn(combo, text):
    combo.setCurrentIndex(combo.findText(text, Qt.MatchFlag.MatchContains))
    combo.activated.emit(combo.currentIndex())


def test_what_is_set_for_a_keyboard_goes_with_it_and_what_is_set_for_the_person_stays(console):
    console.state.choose_person(Profile.open("Ann", create=True))
    console.state.signal = "--simulated"
    console.go(0)
    console.go(2)
    setup = console.page
    turn(setup.preset, "one spot")
    turn(setup.pace.combos["Letter rate"], "4 a second")
    turn(setup.personal.combos["Text size"], "Largest")
    assert (console.state.settings.flash.period_s, "cannot move their eyes" in setup.advice.text()) == (0.25, True)
    look(console, "one-spot")
    turn(setup.preset, "spoken")
    assert Profile.open("Ann").facts.choices == {"config": "p300-spoken", "window.text_size": "1.5"}
    titles = [setup.preset.itemData(at) for at in range(setup.preset.count())]
    assert titles.index("ssvep-yes-no") < titles.index("", 1) < titles.index("p300-sub-block-paper")


def test_phrases_are_edited_in_categories_and_a_damaged_profile_is_deleted(console):
    (broken := Profile.open("Bob", create=True).folder / "profile.json").write_text("{")
    broken.with_name("profile.json.copy").unlink()
    console.state.choose_person(Profile.open("Ann", create=True))
    console.go(0)

    def edit():
        editor = QApplication.activeModalWidget()
        QTest.keyClicks(editor.new, "Care\r")
        QTest.keyClicks(editor.lines, "Turn me over")
        look(editor, "phrases")
        editor.save.click()

    QTimer.singleShot(100, edit)
    console.page.phrases.click()
    phrases = phrase_book.read(console.state.person.folder / "phrases.txt")
    assert (phrases[0], phrases[-1]) == (("Yes", ""), ("Turn me over", "Care"))
    QTimer.singleShot(100, lambda: QApplication.activeModalWidget().buttons()[0].click())
    console.page.damaged.click()
    assert (broken.parent.exists(), console.page.damaged.isVisible()) == (False, False)


def test_a_carers_day_from_the_morning_to_the_night(console, heard):
    (ann := Profile.open("Ann", create=True)).acknowledge_warning()
    ann.note_spelling(({"switch.key": "f12", "switch.hold_s": "30"}, "--stream=amp"))
    writing.save_text(ann.folder, "Good morning. I would like")
    console.show_today(ann)
    today, guard = console.today, console.state.guard
    assert not any(step.isVisible() for step in console.steps)
    today.primary.click()
    until(lambda: today.typing.title.text() == "Ann cannot type")
    assert ("switch the amplifier on" in today.next_step.text(), today.calling.title.text()) == (True, "Ann can call")
    with Amplifier(noise(200) * [1, 1, 0, 1], ["Cz", "Pz", "PO7", "Oz"]).on():
        until(lambda: today.next_step.text().startswith("PO7: flat"))
        assert "PO7 flat" in today.head.accessibleDescription()
        look(console, "morning")
        console._opener._arrived_s -= 30
        until(lambda: today.typing.title.text() == "Ann can type")
        look(console, "today")
        today.pause.click()
        until(lambda: today.typing.detail.text() == "You will be reminded in 15 min.")
        xdotool("key", "F12")
        until(lambda: console.call.text.text() == "Ann asks you to come")
        look(console, "call")
        console.call.answer.click()
        today.night.click()
        until(lambda: console.night.covers and not console.state.busy)
    (cover,) = console.night.covers
    assert cover.grab().toImage().pixelColor(200, 200).name() == "#000000"
    xdotool("key", "F12")
    until(lambda: cover.call.text() == "Ann asks you to come")
    cover.morning.click()
    until(lambda: not console.night.covers and guard.status.wants_keyboard)
    assert [each.topic for each in guard.status.entries] == ["note", "call", "answer", "note", "call", "note"]
    assert ann.recordings()[0].stem.endswith("-daily")


def test_a_keyboard_that_was_asked_for_one_person_never_opens_for_another(console):
    console.show_today(Profile.open("Ann", create=True))
    console.today.primary.click()
    console.show_today(Profile.open("Bob", create=True))
    until(lambda: console.state.guard.status.person == "Bob")
    assert not console.state.guard.status.wants_keyboard


def test_phones_are_entered_tested_and_kept_off_every_command_line(console, web):
    console.show_today(Profile.open("Ann", create=True))

    def enter():
        dialog = QApplication.activeModalWidget()
        dialog.notify.setPlainText("carer's phone")
        dialog.save.click()
        said.append(dialog.said.text())
        dialog.notify.setPlainText(f"json://{web.place}/secret")
        dialog.test.click()
        until(lambda: "arrived" in dialog.said.text())
        look(dialog, "phones")
        dialog.save.click()

    said = []
    QTimer.singleShot(100, enter)
    console.today.phones.click()
    assert "is no URL" in said[0]
    until(lambda: console.state.guard.status.phones == 1)
    assert ([path for path, _ in web.requests], "secret" in " ".join(console.state.arguments())) == (["/secret"], False)


def test_every_button_of_every_page_can_be_pressed(console, monkeypatch, tmp_path):
    """Each question is answered with yes. Runs are not started: the other tests do that."""
    failures, pressed = [], set()
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: failures.append(error))
    monkeypatch.setattr(
        Command, "start", lambda command, _: QTimer.singleShot(0, lambda: command.ended.emit("Not now."))
    )
    monkeypatch.setattr("speller.console.pages.review.QDesktopServices.openUrl", bool)
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_DESKTOP_DIR"):
        monkeypatch.delenv(name, raising=False)

    def agree():
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            next(each for each in box.buttons() if "Cancel" not in each.text()).click()
        elif isinstance(box, QDialog):
            box.reject()

    (timer := QTimer()).timeout.connect(agree)
    timer.start(20)
    recording = copy_run("ssvep-yes-no", "YES")[0].recording.read_bytes()
    for page in [*console.pages, console.today]:
        for each in sorted(page.findChildren(QAbstractButton), key=lambda each: each is console.today.end):
            (Profile.open("Ann", create=True).folder / "recordings").mkdir(exist_ok=True)
            (Profile.open("Ann").folder / "recordings/20240101-100000-000000-copy.xdf").write_bytes(recording)
            console.state.guard.tell("resume")
            console.show_today(Profile.open("Ann"))
            console.state.signal = "--simulated"
            console._turn_to(page)
            assert console.page is page
            for tabs in page.findChildren(QTabWidget):
                tabs.setCurrentIndex(next((at for at in range(tabs.count()) if tabs.widget(at).isAncestorOf(each)), 0))
            if each.text() and each.isVisibleTo(page) and each.isEnabled():
                pressed.add(each.text())
                each.click()
                QTest.qWait(10)
    timer.stop()
    assert [error for error in failures if not isinstance(error, SpellerError)] == []
    assert (len(pressed) > 25, (tmp_path / "Desktop/speller.desktop").exists()) == (True, True)


def test_yesterdays_amplifier_is_waited_for_and_never_replaced_by_a_simulation(console):
    with Profile.open("Ann", create=True).editing() as facts:
        facts.signal = "--stream=amp"
    QTest.keyClicks(console.pages[0].name, "Ann\r")
    signal = console.pages[1]
    until(lambda: "Waiting for 'amp'" in signal.summary.text())
    look(console, "waiting")
    assert not console.state.simulated
    with Amplifier(noise(120), []).on():
        until(lambda: "250.0 Hz" in signal.summary.text())
    choose(signal, "Amplifier: synthetic")
    until(lambda: "SIMULATED" in signal.summary.text() and signal.channels.rowCount() == 16)
    assert Profile.open("Ann").facts.signal == "--stream=amp"
    choose(signal, "Amplifier: cyton")
    QTest.keyClicks(signal.picker.place, "./no-port\r")
    until(lambda: "check its serial port" in signal.summary.text())
    look(console, "amplifier")
    assert Profile.open("Ann").facts.signal == "--stream=amp"  # it was only looked at
    signal.primary.click()
    assert Profile.open("Ann").facts.signal == "--amplifier=cyton:./no-port"


def test_a_call_is_answered_by_a_message_and_a_run_is_paused_and_ended_by_closing_the_console(console):
    Profile.open("Ann", create=True).acknowledge_warning()
    QTest.keyClicks(console.pages[0].name, "Ann\r")
    choose(console.page, "Simulated participant")
    console.go(4)
    spell = console.page
    spell.primary.click()
    until(lambda: "arriving" in spell.health.text())
    until(lambda: "Oz good" in spell.signal.head.accessibleDescription())
    for key in (Qt.Key.Key_Space, Qt.Key.Key_Return):  # as the person's own keystrokes would come
        QTest.keyClick(console.focusWidget(), key)
    console.state.guard.tell("call")
    until(console.call.isVisible)
    QTest.keyClicks(spell.message, "Coming\r")
    until(lambda: not console.call.isVisible())
    assert console.state.guard.status.day == "typing"
    spell.pause.click()
    until(lambda: spell.pause.text() == "Resume")
    assert "Stop the keyboard first" in console.steps[0].text()
    console.close()
    assert not speller_window()
    assert open_recording(Profile.open("Ann").recordings()[0]).marker("end")


@pytest.mark.thorough
def test_from_the_keyboard_alone_and_killed_it_leaves_nothing_flashing(home):
    profile = Profile.open("Ann", create=True)
    profile.acknowledge_warning()
    with Amplifier(noise(200), []).on(), subprocess.Popen(SPELLER) as process:
        try:
            window = wait_for(lambda: xdotool("search", "--onlyvisible", "--name", "Speller console"))
            xdotool("windowfocus", "--sync", window, "sleep", 0.5, "type", "Ann\n")
            wait_for(
                lambda: speller_window(),
                meanwhile=lambda: (
                    xdotool("key", "Return", "sleep", 2.5)
                    if not profile.folder.joinpath("run.lock").exists()
                    else time.sleep(0.1)
                ),
            )
            wait_for(profile.recordings)
        finally:
            process.kill()
    wait_for(lambda: not speller_window(), 20)
    assert wait_for(lambda: open_recording(profile.recordings()[0]).marker("end"), 10)


def test_a_choice_keeps_what_the_person_has_changed_meanwhile(console):
    console.state.choose_person(ann := Profile.open("Ann", create=True))
    with ann.editing() as facts:
        facts.choices |= {"language": "es", "call": "{notify='json://127.0.0.1:1/'}"}
    console.state.choose({"recordings.daily_gb": "2"})
    assert (ann.facts.choices["language"], "json" in " ".join(console.state.arguments())) == ("es", False)
