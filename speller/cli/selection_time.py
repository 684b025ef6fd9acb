"""Commands of the selection-time detector."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from speller.cli.shared import (
    Amplifier,
    Changes,
    Json,
    Stream,
    User,
    input_from,
    open_run,
    person,
    print_json,
    print_table,
    settings_from,
)

if TYPE_CHECKING:
    from speller.decoding.selection_time.fitting import Answer

app = typer.Typer(help="Detect when a person has made up their mind, in a yes/no question task.")
Rules = Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Rules written by hand.")]


@app.command()
def ask(
    user: User,
    questions: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own, one a line.")] = None,
    rules: Rules = None,
    baseline_s: Annotated[float, typer.Option(min=0, max=600, help="Eyes open, and closed.")] = 60.0,
    swap: Annotated[bool, typer.Option("--swap", help="Swap the sides of YES and NO at random.")] = False,
    stream: Stream = None,
    amplifier: Amplifier = None,
    changes: Changes = None,
) -> None:
    """Ask the questions. With rules, given or fitted earlier, each predicted key press is printed as it is found."""
    from speller.settings.files import load_keyboard
    from speller.storage.rule_files import read_rules
    from speller.tasks.questions.questionnaire import ask, load_questions, own_rules

    asked, profile = load_questions(questions), person(user)
    found = read_rules(rules) if rules else own_rules(profile)
    with open_run(
        load_keyboard(settings_from("ssvep-yes-no", changes)), profile, input_from(stream, amplifier), False, False
    ) as run:
        ask(run, asked, found, baseline_s, swap)
    print(f"Recording: {run.recording}\n`speller questions fit` fits rules to this person's answers.")


@app.command()
def fit(
    user: User,
    borrow: Annotated[bool, typer.Option("--borrow", help="Take the most similar person's rules.")] = False,
) -> None:
    """Fit rules to all of a person's answers, and score such rules on held-out questions."""
    from speller.storage.profile import Profile
    from speller.tasks.questions.questionnaire import fit_rules, own_answers

    profile = Profile.open(user)
    answers = own_answers(profile)
    print(fit_rules(profile, answers, borrow))
    if not borrow:
        _score(answers, None, as_json=False)


@app.command()
def evaluate(
    file: Path,
    rules: Rules = None,
    stimulus: Annotated[str, typer.Option(help="In another program's file: the event that starts a trial.")] = "square",
    response: Annotated[str, typer.Option(help="And the event of its key press.")] = "rt",
    as_json: Json = False,
) -> None:
    """Score rules on a recording, beside a detector that ignores the EEG. Without --rules they are cross-validated."""
    from speller.storage.opening import open_recording
    from speller.tasks.questions.scoring import answers_in

    _score(answers_in(open_recording(file), stimulus, response), rules, as_json)


def _score(answers: list["Answer"], rules: Path | None, as_json: bool) -> None:
    from speller.decoding.selection_time.rules import RuleSet
    from speller.storage.rule_files import read_rules
    from speller.tasks.questions.scoring import fitting_start, scores

    start, note = fitting_start(answers, RuleSet())
    found = scores(answers, read_rules(rules) if rules else start, refit=not rules)
    if as_json:
        print_json({"answers": len(answers), "scores": found, "note": "" if rules else note})
        return
    rows = [(name, f"{s['hits']:.0%}", f"{s['false_alarms']:.0%}", s["lead_s"]) for name, s in found.items()]
    print_table(["Detector", "Hits", "False alarms", "Lead, s"], rows)
    print(f"From {len(answers)} answers. {'' if rules else note}")
