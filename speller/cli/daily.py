"""Commands that get somebody going: which keyboard suits them, and the daily start."""

import sys
from typing import Annotated, Literal

import typer

from speller.cli.shared import (
    Amplifier,
    Changes,
    FromConsole,
    Json,
    Language,
    Simulated,
    Stream,
    User,
    input_from,
    opener,
    person,
    print_json,
)


def suit(
    user: User,
    sight: Annotated[
        Literal["keys", "spot", "none"], typer.Option(help="They can look from key to key, watch one spot, or neither.")
    ] = "keys",
    flicker: Annotated[bool, typer.Option(help="Whether flickering keys may be tried.")] = True,
    stream: Stream = None,
    amplifier: Amplifier = None,
    language: Language = None,
    simulated: Simulated = False,
    changes: Changes = None,
    as_json: Json = False,
    from_console: FromConsole = False,
) -> None:
    """Find the keyboard that suits a person, in ten minutes at most."""
    from speller.tasks.calibrate import suiting

    profile, eeg = person(user), input_from(stream, amplifier)
    keyboards = suiting.candidates(
        profile, sight, flicker, [*(changes or ()), *[f"language={language}"] * bool(language)]
    )
    with opener(profile, eeg, simulated, from_console) as opened:
        tried = suiting.try_each(keyboards, opened)
    text = "SIMULATED, and nobody's EEG. " * (simulated or eeg.simulated) + suiting.in_words(tried)
    best, speeds = suiting.best_of(tried), {each.preset: round(each.speed, 1) for each in tried}
    fields = {"recommended": best and best.preset, "keys_per_minute": speeds, "text": text}
    if from_console:
        print_json({"event": "result", "recording": None, **fields})
    else:
        print_json(fields) if as_json else print(text)


def start(
    user: Annotated[str | None, typer.Option(metavar="NAME", help="By default, whoever spelled last.")] = None,
    watched: Annotated[bool, typer.Option("--watched", hidden=True)] = False,  # private: the console itself
    again: Annotated[bool, typer.Option("--again", hidden=True)] = False,  # private: after a crash
) -> None:
    """Wait for the person's amplifier, and open their keyboard. After a crash it comes back by itself."""
    from speller.console.launch import launch
    from speller.home import DEMO_PERSON, home
    from speller.rig.supervisor import keep_running
    from speller.storage.disk import locked
    from speller.storage.profile import Profile, last_person
    from stimuli.screen.stage import require_display

    profile = Profile.open(user) if user else last_person(but=DEMO_PERSON)
    require_display()
    if watched:
        launch(profile, again)
        return
    with locked(home() / "start.lock", 0, "The speller has been started already. Look for its window."):
        keep_running(
            [sys.executable, "-P", "-m", "speller", "start", f"--user={profile.name}", "--watched"], ["--again"]
        )


def shortcut(
    autostart: Annotated[bool, typer.Option("--autostart", help="Also start at each login.")] = False,
    remove: Annotated[bool, typer.Option("--remove", help="Take both away.")] = False,
) -> None:
    """Make a desktop icon for `speller start`."""
    from speller.rig import shortcuts

    paths = shortcuts.remove() if remove else shortcuts.make(autostart or shortcuts.starts_at_login())
    print("\n".join(f"{'Removed' if remove else 'Made'} {path}" for path in paths) or "There was none.")
