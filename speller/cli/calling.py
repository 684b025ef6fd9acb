"""Commands on the person's call."""

from datetime import date, timedelta
from typing import Annotated

import typer

from speller.cli.shared import Changes, User, print_table
from speller.home import DEFAULT_PRESET
from stimuli.errors import SpellerError

app = typer.Typer(help="Test the call, and read its log.")


@app.command()
def test(user: User, changes: Changes = None) -> None:
    """Send a test to each of the person's phones, and say what arrived where. Nothing is saved."""
    from speller.guardian.trial_call import send_test
    from speller.settings.files import load_settings
    from speller.storage.profile import Profile, folder_of

    choices = Profile.open(user).facts.choices if folder_of(user).exists() or not changes else {}
    stored = [f"{name}={value}" for name, value in choices.items() if name.startswith(("call.", "language"))]
    settings = load_settings(choices.get("config", DEFAULT_PRESET), [*stored, *(changes or ())])
    results = send_test(settings.call, user, settings.language)
    print(*(text for _, text in results), sep="\n")
    if failed := sum(not arrived for arrived, _ in results):
        raise SpellerError(f"{failed} of {len(results)} tests did not arrive. Check the network and the addresses.")


@app.command()
def log(user: User, days: Annotated[int, typer.Option(min=1, max=36500, help="Today is the first.")] = 1) -> None:
    """List a person's calls, answers, faults and restarts."""
    from speller.guardian import call_log
    from speller.guardian.translation import Translator
    from speller.storage.profile import Profile

    profile = Profile.open(user)
    tr = Translator(profile.facts.choices.get("language", "en"), profile.name)
    since = (date.today() - timedelta(days - 1)).isoformat()
    entries = [entry for entry in call_log.read(profile.folder) if entry.time >= since]
    rows = [(entry.when, tr(entry.topic), tr(entry.text)) for entry in entries]
    print_table([tr("When"), tr("What"), tr("Details")], rows)
