"""Commands that run and analyse studies."""

from pathlib import Path
from typing import Annotated

import typer

from speller.cli.shared import Amplifier, Stream, input_from, person, print_table
from stimuli.errors import SpellerError

app = typer.Typer(help="Repeat a published study, or run your own.")


@app.command("list")
def studies() -> None:
    """List the studies, and how many have begun each."""
    from speller.home import config_files
    from speller.tasks.studies.design import Study
    from speller.tasks.studies.progress import participants

    rows = [
        (name, Study.load(name).design.title, *(len(participants(name, simulated)) for simulated in (False, True)))
        for name in config_files("studies")
    ]
    print_table(["Study", "What it is", "People", "Simulated"], rows)


@app.command()
def run(
    study: Annotated[str, typer.Argument(metavar="STUDY_OR_FILE")],
    user: Annotated[str | None, typer.Option(metavar="NAME", help="The participant.")] = None,
    number: Annotated[int | None, typer.Option(min=1, help="Sets their order; else the next free one.")] = None,
    stream: Stream = None,
    amplifier: Amplifier = None,
    simulate: Annotated[int, typer.Option(min=0, max=200, metavar="N", help="Run N simulated people instead.")] = 0,
    strength: Annotated[float, typer.Option(min=0, max=10, help="Of the simulated responses.")] = 1.0,
) -> None:
    """Take one participant through a study. If it was interrupted, it resumes."""
    from speller.storage.profile import Profile
    from speller.tasks.studies.design import Study
    from speller.tasks.studies.progress import participants
    from speller.tasks.studies.running import Sitting

    loaded = Study.load(study)
    if bool(user) == bool(simulate):
        raise SpellerError("Say who takes part: either --user NAME, or --simulate N.")
    if any(
        each.number == number and who.name.casefold() != str(user).casefold()
        for who, each in participants(loaded.name, False)
    ):
        raise SpellerError(f"Somebody else is participant {number}. Choose another --number, or leave it out.")
    for name in [user] if user else [f"Simulated {index + 1}" for index in range(simulate)]:
        sitting = Sitting(
            loaded,
            person(name) if user else Profile.open(name, create=True),
            input_from(stream, amplifier),
            None if user else strength,
            number if user else None,
        )
        if not sitting.run():
            print("Stopped. The same command goes on from here.")
            return
    print(f"Finished. `speller study analyse {study}` gives the results.")


@app.command()
def analyse(
    study: Annotated[str, typer.Argument(metavar="STUDY_OR_FILE", help="Or a CSV table of figures.")],
    out: Annotated[Path, typer.Option("--out", "--output", "-o", metavar="FOLDER")] = Path("results"),
    simulated: Annotated[
        bool, typer.Option("--simulated", help="The simulated people, though there are real ones.")
    ] = False,
) -> None:
    """Give the table per participant, means, paired tests and plots."""
    from speller.analysis.page import write_page
    from speller.spreadsheets import write_table
    from speller.tasks.studies import group
    from speller.tasks.studies.design import Study
    from speller.tasks.studies.progress import participants
    from speller.tasks.studies.table import analyse_table

    name = Path(study).stem
    if Path(study).suffix.lower() in (".csv", ".tsv", ".txt"):
        title, sections = name, analyse_table(Path(study))
    else:
        loaded = Study.load(study)
        title, sections = loaded.design.title, group.analyse(loaded, simulated or not participants(loaded.name, False))
    page, cells = write_page(out / f"{name}.html", title, sections), []
    for section in sections:
        print(f"\n{section.title}", *section.notes, sep="\n")
        for table in section.tables:
            print_table(table.columns, table.rows)
        first = section.tables[0]
        cells += [
            {"measure": section.title, "participant": row[0], "condition": column, "value": value}
            for row in (first.rows if first.columns[0] == "Participant" else ())
            for column, value in zip(first.columns[1:], row[1:])
        ]
    write_table(out / f"{name}-figures.csv", cells)
    print(f"\nReport: {page}")
