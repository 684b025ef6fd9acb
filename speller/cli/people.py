"""Commands on what is stored about people."""

from pathlib import Path
from typing import Annotated

import typer

from speller.cli.shared import Json, User, print_json, print_table

app = typer.Typer(help="See, carry, back up and delete what is stored about people.")
Confirm = Annotated[bool, typer.Option("--confirm", help="Do not ask.")]


@app.command("list")
def everybody() -> None:
    """List the people, and the space that each uses."""
    from speller.storage.profile import everyone

    profiles, problems = everyone()
    print_table(["Person", "Recordings", "MB"], [(p.name, len(p.recordings()), p.bytes_used / 1e6) for p in profiles])
    for folder, problem in problems.items():
        print(f"{problem} Or delete it: `speller people delete --user {folder.name}`.")


@app.command()
def show(user: User) -> None:
    """Show a person's folder, calibrations, recordings and latest text."""
    from speller.settings.files import load_wording
    from speller.storage.calibrations import calibrations
    from speller.storage.phrase_book import path_of
    from speller.storage.profile import Profile
    from speller.storage.writing import load_text

    profile = Profile.open(user)
    print(f"{profile.name} uses {profile.bytes_used / 1e6:.1f} MB in {profile.folder}")
    print(f"Phrases: {path_of(profile.folder, load_wording('en'))}\nText: {load_text(profile.folder)[-500:]}\n")
    abouts = [each.about for each in calibrations(profile)]
    rows = [(each.made, each.kind + " (simulated)" * each.simulated, each.verdict) for each in abouts]
    print_table(["Calibrated", "For", "Verdict"], rows)
    print("\nRecordings:", *(f"{path}  {path.stat().st_size / 1e6:.1f} MB" for path in profile.recordings()), sep="\n")


@app.command()
def text(
    user: User,
    clear: Annotated[bool, typer.Option("--clear", help="Delete it, with answers and copies; not documents.")] = False,
    confirm: Confirm = False,
) -> None:
    """Print or delete a person's conversation."""
    from speller.storage.profile import Profile
    from speller.storage.writing import clear_texts, load_text

    profile = Profile.open(user)
    if not clear:
        print(load_text(profile.folder))
        return
    _make_sure(f"{profile.name}'s conversation, answers and copies", confirm)
    with profile.in_use():
        clear_texts(profile.folder)
    print("The text is deleted. Documents, imported writing, learned words, recordings, exports and backups stay.")


@app.command()
def words(
    user: User,
    forget: Annotated[list[str] | None, typer.Option(metavar="WORD", help="Delete this word; repeatable.")] = None,
    forget_all: Annotated[bool, typer.Option("--forget-all")] = False,
) -> None:
    """Show or delete the words that were learned from a person."""
    from speller.storage.profile import Profile
    from speller.storage.writing import forget_all_words, forget_words, own_words

    folder = Profile.open(user).folder
    if unknown := [word for word in forget or () if word.lower() not in own_words(folder)]:
        print(f"Not among the words learned: {', '.join(unknown)}.")
    if forget_all:
        forget_all_words(folder)
    elif forget:
        forget_words(folder, forget)
    print_table(["Word", "Times"], own_words(folder).most_common())


@app.command()
def names(
    user: User,
    add: Annotated[list[str] | None, typer.Option(metavar="NAME", help="A person or a place; repeatable.")] = None,
    learn: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Text that they wrote; repeatable.")] = None,
    remove: Annotated[list[str] | None, typer.Option(metavar="NAME", help="A name or a file; repeatable.")] = None,
) -> None:
    """Show or change the names, places and earlier writing from which a person's suggestions learn."""
    from speller.storage import vocabulary
    from speller.storage.profile import Profile

    with vocabulary.editing(Profile.open(user).folder) as own:
        for name in remove or ():
            own.remove(name)
        own.add_names(add or ())
        for path in learn or ():
            own.learn_from(path)
    files = [(name, f"a file of {source.words} words") for name, source in own.sources.items()]
    print_table(["Name", "What it is"], [*((name, "a name") for name in own.names), *files])


@app.command()
def weeks(
    user: User,
    last: Annotated[int, typer.Option(metavar="WEEKS", min=1, help="How many to show.")] = 12,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write an HTML page with charts instead.")] = None,
    as_json: Json = False,
) -> None:
    """Show speed, erased keys, signal quality, hours and calls by day, and what has become worse."""
    from datetime import date

    from speller.analysis import weeks_report
    from speller.analysis.weeks import by_day, notes
    from speller.storage.profile import Profile

    profile, today = Profile.open(user), date.today()
    days = by_day(profile.folder)
    shown, said = weeks_report.latest(days, today, last), notes(days, today)
    if out:
        weeks_report.write_weeks(out, profile.name, days, today, last)
    if as_json:
        print_json({"days": [{"day": str(day), **each.figures} for day, each in shown.items()], "notes": said})
    elif out:
        print(f"Wrote {out}")
    else:
        print_table(weeks_report.COLUMNS, weeks_report.rows(shown))
        print("", *said, sep="\n")


@app.command()
def export(
    file: Annotated[Path, typer.Argument(help="The ZIP file to write.")],
    user: User,
    recordings: Annotated[bool, typer.Option("--recordings", help="With their recordings, which are large.")] = False,
) -> None:
    """Write a person to one file, for another computer. It holds their text, but not their phones' addresses."""
    from speller.storage.profile import Profile
    from speller.storage.transfer import export_person

    export_person(profile := Profile.open(user), file, recordings)
    print(f"Wrote {profile.name} to {file}, {file.stat().st_size / 1e6:.1f} MB. It holds their text, unencrypted.")


@app.command("import")
def import_(
    file: Annotated[Path, typer.Argument(help="An export or a backup.")],
    user: Annotated[str | None, typer.Option(metavar="NAME", help="By default, the name in the file.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Take the place of the person of that name.")] = False,
) -> None:
    """Add a person from a file. Programs and addresses in it stay off until `people confirm`."""
    from speller.storage.carried_settings import described
    from speller.storage.transfer import import_person

    profile, notes = import_person(file, user, replace)
    print(f"Imported {profile.name}.", *notes, sep="\n")
    if waiting := profile.facts.unconfirmed:
        print("These stay off until you go through them with `speller people confirm --user NAME`:")
        print(*(f"  {described(*each)}" for each in waiting.items()), sep="\n")


@app.command("confirm")
def confirm_imported(user: User) -> None:
    """Go through the programs and addresses that came with an import, and turn on those that you trust."""
    from speller.storage.carried_settings import described, settle
    from speller.storage.profile import Profile

    waiting = (profile := Profile.open(user)).facts.unconfirmed
    confirmed = [name for name in waiting if typer.confirm(f"{described(name, waiting[name])}\nTurn this on?")]
    settle(profile, confirmed)
    print(f"Turned on {len(confirmed)} of {len(waiting)}." if waiting else "Nothing waits to be confirmed.")


@app.command()
def backup(
    user: User,
    to: Annotated[Path | None, typer.Option(metavar="FOLDER", help="From now on; best on another drive.")] = None,
    off: Annotated[bool, typer.Option("--off", help="Make no more. Those that were made stay.")] = False,
) -> None:
    """Back a person up now, and then on each day that the console is open."""
    from speller.storage import backups
    from speller.storage.profile import Profile
    from stimuli.errors import SpellerError

    profile = Profile.open(user)
    if not (off or to or profile.facts.backup_folder):
        raise SpellerError(f"{backups.in_words(profile)} Choose its folder with --to.")
    backups.choose_folder(profile, None if off else to or Path(profile.facts.backup_folder))
    print(backups.in_words(profile))


@app.command()
def reset(user: User) -> None:
    """Forget what the decoder has learned while spelling. Calibrations stay."""
    from speller.storage.calibrations import reset_learned
    from speller.storage.profile import Profile

    reset_learned(Profile.open(user))
    print("The decoder starts again from the calibration, if there is one.")


@app.command()
def delete(
    user: User,
    recording: Annotated[str | None, typer.Option(metavar="FILE", help="Only this recording.")] = None,
    confirm: Confirm = False,
) -> None:
    """Delete a recording, or a person with everything of theirs."""
    from speller.storage.profile import Profile, delete_folder, everyone, folder_of

    damaged = [folder for folder in everyone()[1] if folder == folder_of(user) or folder.name == user]
    if damaged and recording is None:
        _make_sure(what := f"the damaged profile in {damaged[0]}, with all that it holds", confirm)
        delete_folder(damaged[0])
        print(f"Deleted {what}.")
        return
    profile = Profile.open(user)
    what = recording if recording is not None else f"{profile.name}, with all text, calibrations and recordings"
    _make_sure(what, confirm)
    profile.delete_recording(recording) if recording is not None else profile.delete()
    print(f"Deleted {what}.")
    if recording is not None:
        print("What was typed in it stays; see `people text`, `people words` and `people reset`.")


def _make_sure(what: str, confirmed: bool) -> None:
    if not confirmed:
        typer.confirm(f"Delete {what}? This cannot be undone.", abort=True)
