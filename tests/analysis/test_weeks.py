"""A person over weeks: what a run counts, and what is said of it."""

import json
import math
import shutil
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from speller.analysis.weeks import Period, by_day, notes
from speller.guardian import call_log
from speller.guardian.watch import Watch
from speller.settings.schema import Switch
from speller.storage import daily_recordings, days
from speller.storage.days import Tally, Use
from speller.storage.profile import Profile
from tests.helpers import SURE, Person, free_run

TODAY = date(2030, 3, 1)


class RealPerson(Person):
    """Passes for somebody whose EEG is not simulated."""

    def rig(self):
        return replace(super().rig(), simulated=False)


def day(speed=10.0, erased=0.05, good=0.97, hours=4.0, keys=400, calls=2, faults=0, keyboard="cvep"):
    use = Use(open_s=3600 * hours, keys=keys, erasures=round(erased * keys), waits=keys)
    use.log_waits, use.electrode_s = keys * math.log(60 / speed), 8 * use.open_s
    use.poor_s = {"Oz": 0.9 * (1 - good) * use.electrode_s, "Cz": 0.1 * (1 - good) * use.electrode_s}
    return Period({keyboard: use}, calls, faults)


def history(each, weeks=8):
    return {TODAY - timedelta(ago): each(ago) for ago in range(7 * weeks)}


def test_a_run_is_counted_without_its_text_and_outlasts_its_recording(cli):
    run, writer = free_run("ssvep-screen", RealPerson(["Z", "Q", "Erase", "X"]), SURE)
    folder = run.profile.folder
    run.recording.rename(folder / "recordings/1-daily.xdf")
    daily_recordings.make_room(folder / "recordings/2-daily.xdf", 0)
    (today,) = json.loads(cli("people", "weeks", "--user=Ann", "--json"))["days"]
    assert (run.profile.recordings(), writer.text.lower(), today["keys"], today["erased_share"]) == ([], "zx", 4, 0.25)
    assert today["hours"] * 3600 == pytest.approx(run.rig.now() - 1000, abs=6)
    assert (today["good_share"], 5 < today["keys_per_minute"] < 60) == (1, True)
    assert not any("zx" in path.read_text().lower() for path in (folder / "days").iterdir())


@pytest.mark.parametrize(("kind", "private"), [(RealPerson, True), (Person, False)])
def test_private_and_simulated_runs_are_not_counted(kind, private):
    assert by_day(free_run("ssvep-yes-no", kind([6]), private=private)[0].profile.folder) == {}


def test_pauses_and_rests_count_for_nothing_and_a_day_ends_at_midnight(tmp_path):
    tally = Tally(tmp_path, "cvep", lambda: date(2030, 1, 31) + timedelta(now_s > 600))
    for now_s in range(1201):
        if now_s in (0, 100, 160):
            tally.take(now_s, {"event": "pause" if now_s == 100 else "keyboard"})
        if now_s in (90, 96, 162, 168, 500, 506):
            tally.take(now_s, {"event": "decision", "name": "A"})
        tally.review(now_s, {"Oz": "noisy" if now_s > 900 else "good", "Pz": "good"})
    first, second = by_day(tmp_path).values()
    assert (first.use.open_s, first.keys_per_minute, first.good_share) == (539, pytest.approx(10), 1)
    assert (second.use.open_s, second.keys_per_minute, second.good_share) == (600, None, 0.75)


def test_counts_wait_for_a_disk_that_cannot_be_written(tmp_path):
    tally = Tally(tmp_path, "cvep")
    (tmp_path / "days").touch()
    tally.take(0, {"event": "decision", "name": "A"})
    tally.save()
    (tmp_path / "days").unlink()
    tally.save()
    assert by_day(tmp_path)[date.today()].use.keys == 1


def test_a_call_counts_once_however_long_it_rings(tmp_path):
    now_s = 0.0
    watch = Watch(lambda: now_s, Switch())
    watch.on_entry = lambda topic, text, _: call_log.append(tmp_path, call_log.new_entry(topic, text))
    watch.change(person="Ann")
    for order, details in (("call", {"kind": "gentle"}), ("call", {}), ("fail", {"hindrance": "No EEG."})):
        watch.tell(order, **details)
        for _ in range(20):
            now_s += 60
            assert watch.status.call
        watch.tell("answer")
    assert len(call_log.read(tmp_path)) > 9
    assert by_day(tmp_path) == {date.today(): Period(calls=2, faults=1)}


def test_the_calls_in_a_log_of_format_3_still_count_whatever_the_banners_say_now(tmp_path):
    texts = ("Ann asks you to come.", "Ann needs help.", "Ann cannot type. No EEG.", "Ann cannot call.")
    (tmp_path / "calls.log").write_text("".join(f"2026-12-24T10:00:00+00:00\tcall\t{text}\n" for text in texts))
    assert by_day(tmp_path) == {date(2026, 12, 24): Period(calls=2, faults=2)}


def test_the_alarm_for_a_cap_that_is_lost_at_night_counts_as_a_fault(tmp_path):
    now_s = 0.0
    watch = Watch(lambda: now_s, Switch())
    watch.on_entry = lambda topic, text, _: call_log.append(tmp_path, call_log.new_entry(topic, text))
    watch.hear_cap("eyebrow")
    watch.pause(night=True)
    now_s = 60.0
    assert watch.status.call == "fault"
    assert by_day(tmp_path) == {date.today(): Period(faults=1)}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"speed": 6}, "slower: 6.0 keys a minute, against 10.0"),
        ({"erased": 0.2}, "erased: 20%, against 5%"),
        ({"good": 0.8}, "clean or replace Oz, renew"),
        ({"hours": 1}, "open less: 7.0 hours"),
        ({"keys": 10}, "can still wake it and call"),
        ({"calls": 6}, "more calls: 42 in the week, against 14"),
        ({"faults": 1}, "fails more often"),
        ({"speed": 20, "erased": 0.0, "calls": 0}, "Nothing was clearly worse"),
        ({"speed": 3, "keyboard": "p300-rsvp"}, "Nothing was clearly worse"),
    ],
)
def test_each_way_of_getting_worse_has_its_own_note(change, said):
    (note,) = notes(history(lambda ago: day(**change) if ago < 7 else day()), TODAY)
    assert said in note


def test_a_slow_decline_and_a_week_without_use_are_noticed():
    assert "slower" in notes(history(lambda ago: day(speed=6 * 1.03 ** (ago / 7)), 20), TODAY)[0]
    assert "open less: 0.0 hours" in notes(history(lambda _: day()), TODAY + timedelta(8))[0]
    assert "no earlier week" in notes(history(lambda _: day(), 1), TODAY)[0]


def test_the_ups_and_downs_of_steady_use_raise_no_note():
    rng = np.random.default_rng(0)

    def usual(_):
        speed, erased, hours = np.array([10, 0.05, 4]) * rng.lognormal(0, [0.15, 0.4, 0.3])
        return day(speed, erased, rng.uniform(0.88, 1), hours, calls=rng.poisson(2), faults=rng.poisson(0.1))

    assert {notes(history(usual), TODAY)[0][:7] for _ in range(20)} == {"Nothing"}


def test_days_of_format_3_open_and_make_a_table_and_a_page(cli):
    folder = Profile.open("<b>Ann", create=True).folder
    assert "no earlier week" in cli("people", "weeks", "--user=<b>Ann")
    shutil.copytree(Path(__file__).parents[1] / "fixtures/days-format-3", folder / "days")
    days.add(folder, date.today(), "cvep", Use(open_s=60))
    table = cli("people", "weeks", "--user=<b>Ann", "--last=9999")
    assert "2026-01-05 cvep 4.0 400 10.0 5% 97% 0 0" in " ".join(table.split())
    cli("people", "weeks", "--user=<b>Ann", "--out=weeks.html")
    page = Path("weeks.html").read_text()
    assert (page.count("<img"), "<b>Ann" in page) == (6, False)
