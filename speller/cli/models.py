"""The command that fetches the models."""

from collections.abc import Callable
from typing import Annotated

import typer

from speller.cli.shared import Changes, Config, FromConsole, print_json, settings_from
from speller.home import DEFAULT_PRESET
from stimuli.errors import SpellerError

Report = Callable[[int], None] | None


def model(
    config: Config = DEFAULT_PRESET,
    changes: Changes = None,
    listening: Annotated[bool, typer.Option("--listening", help="Fetch the model that hears the partner.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Fetch it without asking.")] = False,
    from_console: FromConsole = False,
) -> None:
    """Fetch the language model that makes suggestions better, or the speech model. Both run on this computer."""
    report = (lambda megabytes: print_json({"event": "fetched", "megabytes": megabytes})) if from_console else None
    if listening:
        _fetch_speech_model(yes, report)
    else:
        _fetch_language_model(settings_from(config, changes).prediction.model, yes, report)


def _fetch_language_model(name: str, agreed: bool, report: Report) -> None:
    from speller.language.neural import fetching

    if not name:
        raise SpellerError("The settings name no model. Set prediction.model.")
    if not (folder := fetching.local_folder(name)):
        if not agreed:
            typer.confirm(fetching.question(name), abort=True)
        folder = fetching.fetch(name, report)
    print(f"The language model is in {folder}.")


def _fetch_speech_model(agreed: bool, report: Report) -> None:
    from speller.language.neural import fetching
    from speller.listening import model

    if not fetching.local_folder(model.NAME) and not model.is_ready() and not agreed:
        typer.confirm(model.QUESTION, abort=True)
    if fetching.local_folder(model.NAME) or not model.is_ready():  # converting again mends any damage to the copy
        model.prepare(model.NAME, report)
    print(f"The speech model is in {model.folder()}. The microphone stays off until listening is switched on.")
