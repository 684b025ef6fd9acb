"""Commands with which somebody spells."""

from pathlib import Path
from typing import Annotated, Any

import typer

from speller.cli.shared import (
    Amplifier,
    Changes,
    Config,
    FromConsole,
    Json,
    Language,
    Simulated,
    Stream,
    User,
    Yes,
    as_choices,
    conclude,
    input_from,
    open_run,
    person,
    print_json,
    print_table,
    settings_from,
)
from speller.home import DEFAULT_PRESET as DEFAULT
from stimuli.errors import SpellerError

_NO_OUTPUT = {"keystrokes": False, "clipboard": False, "file": ""}  # a simulation types into nothing


def demo(
    config: Config = DEFAULT,
    text: Annotated[str | None, typer.Option(help="Copy this and exit. Without it, point with the mouse.")] = None,
    language: Language = None,
    strength: Annotated[float, typer.Option(min=0, max=10, help="Of the simulated responses.")] = 1.0,
    changes: Changes = None,
    yes: Yes = False,
    as_json: Json = False,
) -> None:
    """Try the speller with a simulated participant."""
    from speller.simulation.participant import Traits
    from speller.tasks.demo import demo

    settings = settings_from(config, ["window.fullscreen=false", *(changes or ())], language)
    result = demo(settings, text, Traits(strength=strength), yes)
    if as_json:
        print_json(result)
    else:
        print(f"Typed with simulated EEG: {result['typed']}")
        print(f"Late frames: {result['late_frames']} of {result['frames']}\nRecording: {result['recording']}")


def calibrate(
    user: User,
    config: Config = DEFAULT,
    stream: Stream = None,
    amplifier: Amplifier = None,
    language: Language = None,
    practice: Annotated[bool, typer.Option("--practice", help="Practise first, for up to three minutes.")] = False,
    simulated: Simulated = False,
    changes: Changes = None,
    as_json: Json = False,
    from_console: FromConsole = False,
) -> None:
    """Learn a person's response, and say how well they will do."""
    from speller.tasks.calibrate.calibration import calibrate
    from speller.tasks.personal import personal_keyboard

    settings = settings_from(config, changes, language)
    profile = person(user)
    with open_run(
        personal_keyboard(settings, profile), profile, input_from(stream, amplifier), simulated, from_console
    ) as run:
        verdict = calibrate(run, practice)
    fields = {"verdict": verdict.text, "accuracy": verdict.accuracy, "recording": run.recording and str(run.recording)}
    conclude(run, verdict.text, fields, as_json)


def spell(
    user: User,
    copy: Annotated[str | None, typer.Option(metavar="TEXT", help="Copy this and end.")] = None,
    config: Config = DEFAULT,
    stream: Stream = None,
    amplifier: Amplifier = None,
    language: Language = None,
    private: Annotated[bool, typer.Option("--private", help="Record, save and learn nothing.")] = False,
    simulated: Simulated = False,
    changes: Changes = None,
    as_json: Json = False,
    from_console: FromConsole = False,
    daily: Annotated[bool, typer.Option("--daily", hidden=True)] = False,  # private: opened from the carer's page
) -> None:
    """Spell, until Escape. Space or F9 pauses."""
    from speller.tasks.demo import follow_pointer, summary
    from speller.tasks.personal import known_of, personal_keyboard
    from speller.tasks.spell.writer import Writer, copies_of, spell

    settings = settings_from(config, changes, language)
    profile = person(user)
    keyboard = personal_keyboard(settings, profile)
    copies, eeg = copies_of([] if copy is None else [copy], keyboard), input_from(stream, amplifier)
    writer = Writer(keyboard, copies, profile, keeps=not private, simulated=simulated or eeg.simulated)
    known = known_of(profile, keyboard, writer.simulated)
    with open_run(keyboard, profile, eeg, simulated, from_console, free=copy is None) as run:
        run.daily = daily
        if simulated and copy is None:
            follow_pointer(run.rig)
        if private:
            run.make_private()
        if copy is None and not writer.simulated and (from_console or not private):
            signal = f"--amplifier={amplifier}" if amplifier else f"--stream={stream or run.rig.source.name}"
            profile.note_spelling(None if from_console else (as_choices(config, changes, language), signal))
        spell(run, writer, known)
    conclude(run, f"Typed: {writer.text[-500:]}", summary(run, writer), as_json)


def simulate(
    like: Annotated[
        list[Path] | None, typer.Option(metavar="RECORDING", help="Model the person on this; repeatable.")
    ] = None,
    config: Annotated[
        str | None, typer.Option(metavar="PRESET_OR_FILE", help="By default, the usual one for the recordings.")
    ] = None,
    changes: Changes = None,
    calibrated: Annotated[bool, typer.Option("--calibrated", help="Calibrate first.")] = False,
    text: Annotated[
        str | None, typer.Option(help="What to spell, or answers like 'yes no no'. Without it, everyday sentences.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(min=1, max=86400, help="Of spelling, at most. By default 360, or all of --rest.")
    ] = None,
    search: Annotated[float, typer.Option(min=0, max=60, help="Median seconds to find the next key.")] = 0.9,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    away: Annotated[bool, typer.Option("--away", help="Look at no key.")] = False,
    trouble: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="pauses, wander, unsteady, later, jitter, weak, tiring, spasms or moved-cap; repeatable.",
        ),
    ] = None,
    tracker: Annotated[
        str | None, typer.Option(metavar="KIND", help="Add an eye tracker: usual, poor, frozen, absent or wrong.")
    ] = None,
    rest: Annotated[
        Path | None, typer.Option(metavar="RECORDING", help="Count the keys that this EEG of somebody at rest types.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Foretell how somebody would spell, from their recordings and without tiring them."""
    from speller.settings.files import load_keyboard
    from speller.simulation.eye_tracker import tracker_named
    from speller.simulation.subject_model import fit_subject_model
    from speller.simulation.troubles import troubles_named
    from speller.simulation.typist import SpellingTask
    from speller.storage.opening import open_recording
    from speller.tasks.simulate import simulate, simulate_rest, some_sentences

    if rest and (like or calibrated or text or trouble or tracker):
        raise SpellerError("--rest takes its recording as it is. Give only --config, --set and --seconds with it.")
    troubles, seconds = troubles_named(trouble or ()), seconds or (86400.0 if rest else 360.0)
    if not seconds + search < float("inf"):
        raise SpellerError("--seconds and --search need numbers. Give them in seconds.")
    subject_model = fit_subject_model([open_recording(path) for path in like]) if like else None
    usual = subject_model.paradigm.preset if subject_model else DEFAULT
    keyboard = load_keyboard(settings_from(config or usual, changes).changed({"output": _NO_OUTPUT}))
    if rest:
        found, who = simulate_rest(keyboard, open_recording(rest), seconds), "free spelling on recorded EEG, as it is"
    else:
        goal = "" if away or "wander" in troubles else text or some_sentences(keyboard, seconds, seed)
        task = SpellingTask(goal, seconds, search, seed, troubles, tracker_named(tracker) if tracker else None)
        found = simulate(keyboard, subject_model, task, calibrated)
        who = "a model fitted to the recordings" if like else "the built-in participant"
    print_json(found) if as_json else print(_in_words(found, who))


def _in_words(found: dict[str, Any], who: str) -> str:
    first = "none" if found["first_key_s"] is None else f"after {found['first_key_s']:.0f} s"
    lines = {
        "Simulated": who,
        "Calibration": f"{found['calibration_s']:.0f} s" if found["calibration_s"] else "none",
        "Suggestions": found["language_model"] or "without a language model",
        "Speed": f"{found['characters_per_minute']:.1f} correct characters a minute",
        "Keys": f"{found['keys']}, of which {found['wrong']} wrong",
        "First key": first,
        "Longest wait": f"{found['longest_wait_s']:.0f} s",
        "Typed": found["typed"],
    }
    if answers := found.get("answers"):
        lines["Each answer"] = ", ".join(f"{each['seconds']:.0f} s" for each in answers)
    return "\n".join(f"{name + ':':14}{value}" for name, value in lines.items())


def presets() -> None:
    """List the keyboards: everyday ones, and replicas of published studies."""
    from speller.home import config_files

    rows: dict[bool, list[tuple[str, str, str]]] = {False: [], True: []}
    for name in config_files("presets"):
        try:
            settings = settings_from(name, ())
            rows[settings.replica].append((name, settings.title, settings.advice))
        except SpellerError as error:
            rows[False].append((name, "Cannot be used.", str(error)))
    print_table(["Everyday keyboard", "What it is", "Advice"], rows[False])
    print()
    print_table(["Replica of a paper", "What it is", "Advice"], rows[True])
