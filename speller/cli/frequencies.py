"""Commands on a person's flicker frequencies."""

from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from speller.cli.shared import (
    Amplifier,
    Changes,
    Config,
    FromConsole,
    Json,
    Simulated,
    Stream,
    User,
    conclude,
    input_from,
    open_run,
    person,
    print_json,
    print_table,
    settings_from,
)
from stimuli.errors import SpellerError

if TYPE_CHECKING:
    from speller.storage.profile import FrequencyPlan
    from speller.tasks.screening.planner import Planner

app = typer.Typer(help="Find and edit a person's flicker frequencies.")
DEFAULT = "led-qwerty"
Undo = Annotated[bool, typer.Option("--undo", help="Take it back.")]


@app.command()
def screen(
    user: User,
    config: Config = DEFAULT,
    stream: Stream = None,
    amplifier: Amplifier = None,
    short: Annotated[bool, typer.Option("--short", help="About 6 minutes rather than 12.")] = False,
    simulated: Simulated = False,
    changes: Changes = None,
    from_console: FromConsole = False,
) -> None:
    """Try 50 frequencies and keep the best. A stopped screening resumes."""
    from speller.tasks.screening.screening import screen

    planner = _planner(user, config, create=True, changes=changes)
    with open_run(planner.keyboard, planner.profile, input_from(stream, amplifier), simulated, from_console) as run:
        result = screen(run, planner, short)
    conclude(run, result, {})


@app.command()
def show(
    user: User,
    config: Config = DEFAULT,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Also draw both to a file.")] = None,
    as_json: Json = False,
) -> None:
    """Show the response by frequency, the keyboard's map, and earlier plans."""
    planner = _planner(user, config)
    plan, responses = planner.plan, planner.responses
    if plot:
        from speller.analysis.figures import frequency_plan, save

        save(frequency_plan(planner.keyboard.layout, plan.frequencies, responses), plot)
    if as_json:
        pinned = [planner.keys[key] for key in plan.pinned]
        print_json(
            {"frequencies": dict(zip(planner.keys, plan.frequencies)), "pinned": pinned, "excluded": plan.banned}
        )
        return
    for hz, db in responses.items():
        print(f"{hz:6.2f} Hz {db:5.1f} dB {'kept' if hz in plan.frequencies else '    '} {'█' * round(2 * max(db, 0))}")
    for _, row in groupby(range(len(planner.keys)), lambda key: planner.keyboard.layout.cells[key].y):
        print("  ".join(f"{planner.keys[key]} {plan.frequencies[key]:g}{'*' * (key in plan.pinned)}" for key in row))
    print(f"* pinned. Excluded: {', '.join(f'{hz:g}' for hz in plan.banned) or 'none'}.\n")
    print_table(["Plan", "Made", "How"], [(n, each.made or None, each.note) for n, each in enumerate(planner.history)])


@app.command("set")
def pin(pins: Annotated[list[str], typer.Argument(metavar="KEY=HZ...")], user: User, config: Config = DEFAULT) -> None:
    """Pin keys to frequencies, as in A=8.2. A=free unpins."""
    wanted = {pin.rpartition("=")[0]: pin.rpartition("=")[2] for pin in pins}
    if "" in wanted:
        raise SpellerError(f"'{wanted['']}' pins nothing. Write it like A=8.2.")
    planner = _planner(user, config, create=True)
    plan = planner.pinned({key: None if value.lower() == "free" else _hertz(value) for key, value in wanted.items()})
    _adopt(planner, plan, f"set {' '.join(pins)}")


@app.command()
def exclude(
    frequencies: Annotated[list[str], typer.Argument(metavar="HZ...")],
    user: User,
    config: Config = DEFAULT,
    undo: Undo = False,
) -> None:
    """Ban frequencies. Their keys get the best that are free."""
    planner = _planner(user, config, create=True)
    note = f"{'allowed' if undo else 'excluded'} {' '.join(frequencies)}"
    _adopt(planner, planner.excluding(map(_hertz, frequencies), undo), note)


@app.command("import")
def read(file: Path, user: User, config: Config = DEFAULT) -> None:
    """Read a plan from a table with the columns key and frequency_hz."""
    planner = _planner(user, config, create=True)
    _adopt(planner, planner.read(file), "imported")


@app.command("export")
def write(file: Path, user: User, config: Config = DEFAULT) -> None:
    """Write the plan as a CSV table."""
    _planner(user, config).write(file)
    print(f"Plan: {file}")


@app.command()
def revert(user: User, plan: Annotated[int | None, typer.Argument()] = None, config: Config = DEFAULT) -> None:
    """Go back to a plan that `show` lists; without a number, to the one before."""
    planner = _planner(user, config)
    number = planner.number_before() if plan is None else plan
    _adopt(planner, planner.earlier(number), f"back to plan {number}")


@app.command()
def allow_risky(user: User, undo: Undo = False) -> None:
    """A clinician's override: allow 15–25 Hz, the band most likely to provoke a seizure."""
    person(user).allow_risky(not undo)
    print(f"15–25 Hz is now {'refused' if undo else 'allowed'} for {user}.")


def _planner(user: str, config: str, create: bool = False, changes: list[str] | None = None) -> "Planner":
    from speller.storage.profile import Profile
    from speller.tasks.screening.planner import Planner

    settings = settings_from(config, changes)
    return Planner(person(user) if create else Profile.open(user), settings)


def _adopt(planner: "Planner", plan: "FrequencyPlan", note: str) -> None:
    from speller.storage.calibrations import latest

    print(*planner.adopt(plan, note), f"Plan {len(planner.history) - 1} is in use.", sep="\n")
    keyboard = planner.keyboard_with(plan.frequencies)
    if (calibration := latest(planner.profile, keyboard, simulated=False)) and calibration.is_stale(keyboard):
        print("The calibration was made with other frequencies and is now stale. Calibrate again.")


def _hertz(text: str) -> float:
    try:
        return float(text.lower().removesuffix("hz").replace(",", "."))
    except ValueError as error:
        raise SpellerError(f"'{text}' is no frequency. Give a number like 8.25.") from error
