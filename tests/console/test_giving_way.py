import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QWidget

from speller.console import giving_way, situation
from speller.console.state import State
from speller.guardian.status import Status
from speller.storage.profile import Profile
from tests.console.test_console import application  # noqa: F401

TYPING = Status("Ann", "typing", can_type=True)
PAUSED = Status("Ann", "typing", pause="care")


@pytest.fixture
def window(application, monkeypatch):  # noqa: F811
    window = QWidget()
    window.show()
    monkeypatch.setattr(QApplication, "activeWindow", lambda: window)
    yield window
    window.close()


def way_for(window, screens=1, **choices):
    return giving_way.GivingWay(window, State(None, Profile.open("Ann", create=True), "", choices, screens=screens))


@pytest.mark.parametrize(
    ("set_up", "gives_way"),
    [({}, True), ({"screens": 2}, False), ({"config": "cvep-docked"}, False), ({"config": "p300-spoken"}, False)],
)
def test_after_a_pause_the_console_uncovers_the_keys_until_they_close(window, set_up, gives_way):
    way = way_for(window, **set_up)
    for status in (TYPING, PAUSED, PAUSED._replace(pause="")):
        way.follow(status, True)
        assert not window.isMinimized()
    way.follow(TYPING, True)
    assert window.isMinimized() == gives_way
    way.follow(Status("Ann", "stopped"), False)
    assert not window.isMinimized()


def test_a_console_that_is_left_over_the_keys_gives_way_but_not_while_it_is_used(window, monkeypatch):
    way = way_for(window)
    for now_s, used in ((0, False), (25, True), (50, False), (56, False)):
        monkeypatch.setattr(giving_way, "monotonic", lambda now_s=now_s: now_s)
        if used:
            QTest.keyClick(window, Qt.Key.Key_A)
        way.follow(TYPING, True)
        assert window.isMinimized() == (now_s == 56)
    way.follow(TYPING, False)


def test_today_names_a_trouble_of_the_call_only_once():
    status = TYPING._replace(troubles=("The alarm cannot be heard.",))
    assert situation.calling(status).detail == "The alarm cannot be heard."
    assert situation.next_step(status, "", "Mend PO7.  The alarm cannot be heard.") == "Mend PO7."


def test_a_keyboard_that_is_opening_is_no_reason_to_check_the_cap():
    assert situation.next_step(Status("Ann", "typing", hindrance=situation.CHECKING), "", "") == "Wait a moment."
