"""A run of the question task, and the person's selection-time rules."""

import random
from collections.abc import Sequence
from pathlib import Path

import configs
from speller.decoding.selection_time.features import BAND, PAIRS, paired_channels
from speller.decoding.selection_time.fitting import Answer, fit
from speller.decoding.selection_time.rules import RuleSet, most_similar, similarity
from speller.loop.showing import Marker
from speller.rig.run import Run, session_for
from speller.storage import disk
from speller.storage.opening import open_recording
from speller.storage.profile import Profile, everyone
from speller.storage.rule_files import read_rules, write_rules
from speller.tasks.questions import asking
from speller.tasks.questions.scoring import answers_in, fitting_start
from speller.textfiles import read_lines
from stimuli.errors import SpellerError

_INSTRUCTION = "Answer each question with the arrow keys, as soon as you have decided. The down arrow rejects it."
_MOST_QUESTIONS = 1000


def load_questions(path: Path | None) -> list[str]:
    """Read the questions in a file, one on each line, or the shipped ones if there is no path."""
    path = path or Path(configs.__file__).with_name("questions.txt")
    lines = [" ".join(line.split()) for line in read_lines(path)]
    if not 1 <= len(lines) <= _MOST_QUESTIONS:
        raise SpellerError(f"{path} has {len(lines)} questions. Write 1 to {_MOST_QUESTIONS}, one on each line.")
    return lines


def ask(run: Run, asked: Sequence[str], rules: RuleSet | None, baseline_s: float, swap: bool) -> None:
    """Run the question task: its instruction, baselines unless `baseline_s` is 0, and the questions.

    With `swap`, YES and NO change sides at random.
    """
    channels, rng = paired_channels(run.rig.source.montage.eeg), random.Random(None if run.rig.real_time else 0)
    if missing := [PAIRS[rule.pair] for rule in (rules.rules if rules else ()) if PAIRS[rule.pair][0] not in channels]:
        raise SpellerError(f"The rules need {'/'.join(missing[0])}, which the EEG lacks. Add those, or fit new rules.")
    with session_for(run, "questions", BAND, channels) as session:
        session.listeners.watchers.append(lambda update: _tell_operator(run, update))
        session.page("Questions", _INSTRUCTION, "Enter: start now.", ("return",), 10.0)
        if baseline_s:
            asking.baselines(session, baseline_s)
        asking.ask(session, asked, rules, [swap and rng.random() < 0.5 for _ in asked])


def own_rules(profile: Profile) -> RuleSet | None:
    """Return the person's latest selection-time rules, or None."""
    paths = sorted((profile.folder / "rules").glob("*.toml"))
    return read_rules(paths[-1]) if paths else None


def own_answers(profile: Profile) -> list[Answer]:
    """Return the answers in all of the person's recordings of the question task."""
    recordings = (open_recording(path) for path in profile.recordings() if path.stem.endswith("-questions"))
    return [answer for recording in recordings for answer in answers_in(recording)]


def fit_rules(profile: Profile, answers: Sequence[Answer], borrow: bool) -> str:
    """Fit rules to the answers, store them as the person's, and return a line that says so.

    With `borrow`, the answers are only a pilot, by which the most similar person is found.
    """
    rules, source = fit(answers, fitting_start(answers, RuleSet())[0]), f"fitted to {len(answers)} answers"
    if borrow:
        others = {
            other.name: found
            for other in everyone()[0]
            if other.folder != profile.folder and (found := own_rules(other))
        }
        if not others:
            raise SpellerError("Nobody else has rules to borrow. Fit some first, without --borrow.")
        name = list(others)[most_similar(rules, list(others.values()))]
        rules, source = others[name], f"borrowed from {name} (similarity {similarity(rules, others[name]):.2f})"
    path = disk.new_path(profile.folder / "rules", "rules", ".toml")
    write_rules(path, rules)
    return f"{len(rules.rules)} rules, {source}: {path}"


def _tell_operator(run: Run, update: Marker) -> None:
    if update["event"] == "prediction" and run.rig.real_time:
        print(
            f"Selection time {update['detected_s']:.2f} s; key press expected at {update['press_s']:.2f} s.", flush=True
        )
