"""Commands for a day at home."""

import sys
from typing import Annotated

import typer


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
