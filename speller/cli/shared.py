"""Options and printing that several commands have in common."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from speller.acquisition.inputs import Input
    from speller.loop.keyboard import Keyboard
    from speller.rig.run import Run
    from speller.settings.schema import Settings
    from speller.storage.profile import Profile
    from speller.storage.recording import Recording

User = Annotated[str, typer.Option(metavar="NAME", help="The person.")]
Config = Annotated[str, typer.Option(metavar="PRESET_OR_FILE", help="`speller presets` lists the presets.")]
Changes = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a setting; repeatable.")]
Language = Annotated[str | None, typer.Option(metavar="CODE", help="en, es, fr, de, pt, ko, or one that you added.")]
Stream = Annotated[str | None, typer.Option(metavar="NAME", help="The LSL stream's name or source id.")]
Amplifier = Annotated[
    str | None, typer.Option(metavar="NAME[:PLACE]", help="Read it directly, without LSL; see `speller amplifiers`.")
]
Simulated = Annotated[bool, typer.Option("--simulated", help="Use the simulated participant in place of a stream.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Yes = Annotated[bool, typer.Option("--yes", help="Skip the seizure warning.")]
FromConsole = Annotated[bool, typer.Option("--from-console", hidden=True)]  # private: see rig/remote.py
_MOST_ROWS = 5000  # of more, a table shows the first and the last


def settings_from(config: str, changes: Iterable[str] | None, language: str | None = None) -> "Settings":
    """Load a preset or file, and apply the `--set` changes and the language to it."""
    from speller.settings.files import load_settings

    settings = load_settings(config, changes or ())
    return settings.changed({"language": language}) if language else settings


def as_choices(config: str, changes: Iterable[str] | None, language: str | None) -> dict[str, str]:
    """Return the options as the choices that the console keeps.

    A file is named by its absolute path, so that it is found from any folder.
    """
    from speller.home import config_files

    named = config.lower() if config.lower() in config_files("presets") else str(Path(config).resolve())
    parts = (change.partition("=") for change in changes or ())
    changed = {name.strip().lower(): value.strip() for name, _, value in parts}
    return {"config": named, **changed, **({"language": language} if language else {})}


def input_from(stream: str | None, amplifier: str | None) -> "Input":
    """Return the EEG input that `--stream` or `--amplifier` names."""
    from speller.acquisition.inputs import Input

    return Input.of(stream, amplifier)


def person(name: str) -> "Profile":
    """Open a person's profile, and add them if they are new.

    An addition is announced, since a slip in the name would look like a lost profile.
    """
    from speller.storage.profile import Profile, everyone

    known = [profile.name for profile in everyone()[0]]
    profile = Profile.open(name, create=True)
    if known and profile.name not in known:
        print(f"'{profile.name}' is a new person. `speller people list` names the others.", file=sys.stderr)
    return profile


@contextmanager
def open_run(
    keyboard: "Keyboard", profile: "Profile", eeg: "Input", simulated: bool, from_console: bool, free: bool = False
) -> Iterator["Run"]:
    """Open one live run. A `free` one is the person's keyboard, which the console's guardian ends if it hangs."""
    with opener(profile, eeg, simulated, from_console, free) as opened, opened(keyboard) as run:
        yield run


@contextmanager
def opener(
    profile: "Profile", eeg: "Input", simulated: bool, from_console: bool, free: bool = False
) -> Iterator[Callable[["Keyboard"], AbstractContextManager["Run"]]]:
    """Hold a person's profile, and yield a function that opens one live run after another for them."""
    from speller.guardian.link import GuardianLink
    from speller.guardian.wire import Address
    from speller.rig.devices import live_rig, simulated_rig
    from speller.rig.remote import Remote
    from speller.rig.run import Run
    from speller.simulation.participant import Traits

    @contextmanager
    def opened(keyboard: "Keyboard") -> Iterator["Run"]:
        risky, traits = bool(profile.facts.risky_allowed), Traits(unevenness=0.3)
        with simulated_rig(keyboard, traits, risky) if simulated else live_rig(keyboard, eeg, risky) as rig:
            yield Run.of(rig, keyboard, profile, remote)

    with profile.in_use(), ExitStack() as stack:
        address, role = Address.inherited() if from_console else None, "keyboard" if free else "run"
        guard = stack.enter_context(closing(GuardianLink(address, role))) if address else None
        remote = stack.enter_context(closing(Remote(guard))) if from_console else None
        yield opened


def conclude(run: "Run", text: str, fields: dict[str, Any], as_json: bool = False) -> None:
    """Print a run's result: as an event for the console, as the JSON `fields`, or as `text` for the terminal."""
    if run.remote:
        print_json({"event": "result", "text": text, "recording": run.recording and str(run.recording)})
    elif as_json:
        print_json(fields)
    else:
        print(text)
        if run.recording:
            print(f"Recording: {run.recording}")


def print_notes(*recordings: "Recording | None") -> None:
    """Print to standard error what was missing or mended in each recording, so that it never goes unnoticed."""
    for recording in filter(None, recordings):
        for note in recording.notes:
            print(f"{recording.path.name}: {note}", file=sys.stderr)


def print_json(value: Any) -> None:
    """Print a value as one line of JSON, and flush it."""
    print(json.dumps(value), flush=True)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, with floats to two decimals. Of a very long one, print only the first and last 20 rows."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(*(Column(Text(name), overflow="fold") for name in columns), box=box.SIMPLE_HEAD, show_edge=False)
    listed, gap = list(rows), ["…"] * len(columns)
    for row in listed if len(listed) <= _MOST_ROWS else [*listed[:20], gap, *listed[-20:]]:
        table.add_row(
            *(Text("–" if cell is None else f"{cell:.2f}" if isinstance(cell, float) else str(cell)) for cell in row)
        )
    console = Console()
    console.width = console.width if console.is_terminal else 160
    console.print(table)
