"""Gathers the commands."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from speller.cli import (
    calling,
    daily,
    documents,
    equipment,
    files,
    frequencies,
    gestures,
    models,
    people,
    selection_time,
    spelling,
    studies,
)


class _Commands(TyperGroup):
    """A group whose help gives each command's whole first sentence, where Typer would cut it at the line's end."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, each.get_short_help_str(200)) for name, each in self.commands.items()])


app = typer.Typer(cls=_Commands, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


@app.callback(invoke_without_command=True)
def console(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Print it.")] = False
) -> None:
    """Type and speak through EEG. With no command, the operator's console opens. This is not a medical device."""
    if version:
        from importlib import metadata

        print(metadata.version("speller"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        from speller.console.launch import launch

        launch()


people.app.command()(documents.documents)
for command in (
    *(daily.start, daily.shortcut, daily.suit),
    *(spelling.demo, spelling.calibrate, spelling.spell, spelling.simulate, spelling.presets, models.model),
    *(files.evaluate, files.replay, files.info, files.report, files.export),
    *(equipment.doctor, equipment.amplifiers, equipment.channels, equipment.timing, equipment.board),
):
    app.command()(command)
for name, group in (
    ("call", calling.app),
    ("frequencies", frequencies.app),
    ("gesture", gestures.app),
    ("people", people.app),
    ("study", studies.app),
    ("questions", selection_time.app),
):
    app.add_typer(group, name=name, cls=_Commands, no_args_is_help=True)
