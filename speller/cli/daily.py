"""Commands that get somebody going: which keyboard suits them, and the daily start."""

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
    as_choices,
    input_from,
    opener,
    person,
    print_json,
    settings_from,
)
from speller.home import DEFAULT_PRESET


def suit(
    user: User,
    sight: Annotated[
        Literal["keys", "rough", "poor", "spot", "none"],
        typer.Option(help="They can look from key to key, only roughly, at large print, at one spot, or not at all."),
    ] = "keys",
    movement: Annotated[
        Literal["none", "face", "button"], typer.Option(help="They can move nothing, their face, or press a button.")
    ] = "none",
    flicker: Annotated[bool, typer.Option(help="Whether flickering keys may be tried.")] = True,
    gentle: Annotated[bool, typer.Option("--gentle", help="Flicker tires them, so try it with a texture.")] = False,
    stream: Stream = None,
    amplifier: Amplifier = None,
    language: Language = None,
    simulated: Simulated = False,
    changes: Changes = None,
    as_json: Json = False,
    from_console: FromConsole = False,
) -> None:
    """Find the keyboard that suits a person, in ten minutes at most."""
    from speller.gaze.live import gaze_streams
    from speller.gestures.model import taught_gesture
    from speller.tasks.calibrate import keyboard_choice
    from speller.tasks.calibrate.abilities import Abilities

    profile, eeg, abilities = person(user), input_from(stream, amplifier), Abilities(sight, movement, flicker, gentle)
    keyboards = keyboard_choice.candidates(
        profile, abilities, [*(changes or ()), *[f"language={language}"] * bool(language)]
    )
    with opener(profile, eeg, simulated, from_console) as opened:
        tried = keyboard_choice.try_each(keyboards, opened)
    best, speeds = keyboard_choice.best_of(tried), {each.preset: round(each.speed, 1) for each in tried}
    tracker = next((each.name for each in gaze_streams()), "")
    extras = abilities.extras(best.keyboard, tracker, taught_gesture(profile.folder) or "") if best else []
    text = "SIMULATED, and nobody's EEG. " * (simulated or eeg.simulated) + keyboard_choice.in_words(tried, extras)
    settings = abilities.settings if best else {}
    if settings and not from_console:
        text += "\nGive it " + " ".join(f"--set {name}={value}" for name, value in settings.items())
    fields = {"recommended": best and best.preset, "settings": settings, "keys_per_minute": speeds, "text": text}
    if from_console:
        print_json({"event": "result", "recording": None, **fields})
    else:
        print_json(fields) if as_json else print(text)


def start(
    user: Annotated[str | None, typer.Option(metavar="NAME", help="By default, whoever spelled last.")] = None,
    stream: Stream = None,
    changes: Changes = None,
    watched: Annotated[bool, typer.Option("--watched", hidden=True)] = False,  # private: the console itself
    adopt: Annotated[int, typer.Option(hidden=True)] = 0,  # private: the console whose guardian has failed
) -> None:
    """Guard the person's day: open their keyboard, bring it back after any fault, and call somebody if need be.

    --stream and --set change the person's own choices, and are remembered.
    """
    from speller.guardian.wire import Address
    from speller.rig import day
    from stimuli.screen.stage import require_display

    if watched:
        from speller.console.launch import launch

        launch(user, Address.inherited())
    elif adopt:
        day.take_over(adopt)
    else:
        require_display()
        if stream or changes:
            _remember(user, stream, changes or [])
        day.begin_day(user)


def _remember(user: str | None, stream: str | None, changes: list[str]) -> None:
    from speller.home import DEMO_PERSON
    from speller.storage.profile import Profile, last_person

    with (Profile.open(user) if user else last_person(but=DEMO_PERSON)).editing() as facts:
        settings_from(config := facts.choices.get("config", DEFAULT_PRESET), changes)
        facts.choices |= as_choices(config, changes, None)
        facts.signal = f"--stream={stream}" if stream else facts.signal


def shortcut(
    autostart: Annotated[bool, typer.Option("--autostart", help="Also start at each login.")] = False,
    remove: Annotated[bool, typer.Option("--remove", help="Take both away.")] = False,
) -> None:
    """Make a desktop icon for `speller start`."""
    from speller.rig import shortcuts

    paths = shortcuts.remove() if remove else shortcuts.make(autostart or shortcuts.starts_at_login())
    print("\n".join(f"{'Removed' if remove else 'Made'} {path}" for path in paths) or "There was none.")
