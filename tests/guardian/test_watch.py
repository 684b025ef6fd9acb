"""The guardian's rules, on a clock of our own."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.guardian.watch import Watch
from speller.settings.schema import Switch


class Day(Watch):
    def __init__(self, key="f12"):
        self.time_s, self.log = 0.0, []
        super().__init__(lambda: self.time_s, Switch(key=key))
        self.on_entry = lambda topic, text, words: self.log.append((topic, text))
        self.change(person="Ann", switch=key)
        self.open(daily=True)

    def after(self, seconds, typing=False):
        for _ in range(seconds):
            self.time_s += 1
            if typing:
                self.report(True)
            status = self.status
        return status

    def press(self, name, seconds):
        self.key(name, self.time_s)
        self.key(f"{name} up", self.time_s + seconds)
        return self.after(1 + int(seconds))


def test_a_keyboard_that_stays_away_calls_within_a_minute_and_the_call_ends_with_its_cause():
    day = Day()
    day.after(5, typing=True)
    assert (day.after(45).call, day.after(10).call) == ("", "fault")
    assert day.after(1, typing=True).call == ""
    assert [topic for topic, _ in day.log] == ["fault", "call", "answer"]


def test_an_amplifier_that_is_not_yet_on_reminds_gently_and_then_loudly():
    day = Day()
    day.report(False, "The amplifier has not been found.", awaits_amplifier=True)
    assert (day.after(55).call, day.after(120).call) == ("reminder", "fault")


def test_an_answered_fault_that_is_not_mended_calls_again():
    day = Day()
    day.after(55)
    day.answer()
    assert (day.after(890).call, day.after(20).call) == ("", "fault")


def test_a_gentle_call_escalates_is_repeated_and_outlives_escape_and_a_fault():
    day = Day()
    day.call("gentle")
    assert (day.after(55).call, day.after(1, typing=True).call) == ("fault", "gentle")
    day.stop()
    assert (day.status.call, day.after(70).call) == ("gentle", "emergency")
    day.call("gentle")
    assert (day.after(300).call, day.log[-1]) == ("emergency", ("call", "Still unanswered: Ann needs help."))
    day.answer()
    assert (day.status.call, day.status.answers) == ("", 1)


@pytest.mark.parametrize(("order", "details", "quiet_s"), [("pause", {"minutes": 5}, 300), ("stop", {}, 900)])
def test_a_pause_or_a_stop_sounds_no_alarm_and_reminds_when_it_is_over(order, details, quiet_s):
    day = Day()
    day.tell(order, **details)
    day.report(False, "The EEG has stopped.")
    assert (day.after(quiet_s - 1).call, day.log[1:], day.after(2).call) == ("", [], "reminder")


def test_the_night_and_the_end_of_the_day_call_nobody():
    day = Day()
    day.pause(night=True)
    assert (day.after(12 * 3600).call, day.status.can_call) == ("", True)
    day.resume()
    day.end()
    assert (day.after(3600).call, day.status.can_call) == ("", False)


def test_a_try_in_the_laboratory_leaves_no_reminder():
    day = Day()
    day.change(daily=False)
    day.stop()
    assert day.after(3600).call == ""


@pytest.mark.parametrize("order", ["stop", "pause", "night", "awaiting"])
def test_with_no_keyboard_a_press_calls_gently_and_a_hold_is_an_emergency(order):
    day = Day()
    orders = {"night": lambda: day.pause(night=True), "awaiting": lambda: day.report(False, "No amplifier.", True)}
    orders.get(order, lambda: day.tell(order))()
    assert (day.press("f12", 0.1).call, day.press("f12", 2.5).call) == ("gentle", "emergency")


def test_a_press_belongs_to_an_open_keyboard_and_the_carers_typing_and_clicks_call_nobody():
    day = Day()
    day.after(1, typing=True)
    assert (day.press("f12", 0.1).presses, day.status.call) == (1, "")
    for key, name in (("space", "space"), ("click", "far click")):
        (day := Day(key)).stop()
        assert (day.press(name, 0.1).call, day.press(name, 2.5).call) == ("", "emergency")


@given(st.lists(st.sampled_from(["open", "stop", "pause", "resume", "typing", "lost", "wait", "gentle"]), max_size=12))
def test_only_an_answer_or_the_person_ends_their_call(steps):
    day = Day()
    day.call("emergency")
    for step in steps:
        acts = {"typing": lambda: day.report(True), "lost": lambda: day.report(False, "Gone.")}
        acts |= {"wait": lambda: day.after(70), "gentle": lambda: day.call("gentle")}
        acts[step]() if step in acts else day.tell(step)
        assert day.status.call == "emergency"


def test_a_keyboard_that_keeps_crashing_before_a_selection_ends_calls():
    day, calls = Day(), set()
    for _ in range(6):
        day.note("The keyboard was started again.", "restart")
        day.after(15)
        day.report(True, proven=False)
        calls.add(day.status.call)
    assert "fault" in calls


def test_an_answered_reminder_does_not_hide_the_fault_that_follows():
    day = Day()
    day.report(False, "The amplifier has not been found.", awaits_amplifier=True)
    day.after(55)
    day.answer()
    day.report(False, "The window could not be opened.")
    assert day.after(55).call == "fault"


def test_a_press_while_the_keyboard_is_still_opening_calls():
    assert Day().press("f12", 0.1).call == "gentle"
