"""The carer's page, the banner, the night and the call dialog in the person's language."""

import re

import pytest
from PyQt6.QtWidgets import QAbstractButton, QComboBox, QLabel

from speller.console.call_dialog import CallDialog
from speller.storage.profile import Profile
from tests.console.test_console import application, console, look, until  # noqa: F401

pytestmark = pytest.mark.live
NAMES = "GB|F12|Enter|ntfy|THAT-NAME|Apprise|Telegram|Pushover"


def english_in(widget):
    texts = [part.text() for part in widget.findChildren((QLabel, QAbstractButton)) if part.isVisibleTo(widget)]
    for combo in widget.findChildren(QComboBox):
        texts += [combo.itemText(index) for index in range(combo.count() * combo.isVisibleTo(widget))]
    return [text for text in texts if re.search("[A-Za-z]", re.sub(NAMES, "", text))]


def test_no_english_is_left_for_a_korean_carer_and_the_page_follows_a_change(console):  # noqa: F811
    with (profile := Profile.open("민수", create=True)).editing() as facts:
        facts.choices["language"] = "ko"
    console.show_today(profile)
    guard = console.state.guard
    for order, details in (("open", {"daily": True}), ("pause", {}), ("stop", {}), ("call", {}), ("answer", {})):
        guard.tell(order, **details)
        until(lambda: guard.settled)
        console._follow()
        assert english_in(console) == []
    assert english_in(CallDialog(console, console.state)) == []
    guard.tell("call")
    guard.tell("pause", night=True)
    assert english_in(until(lambda: console.night.covers)[0]) == []
    guard.tell("resume")
    guard.tell("open")
    for language, answer in (("de", "Ich bin da"), ("fr", "Je suis là"), ("en", "I am here")):
        guard.tell("use_language", language=language)
        until(lambda answer=answer: console.call.answer.text() == answer)
        look(console, f"today-{language}")
    assert console.today.night.text() == "Night"
