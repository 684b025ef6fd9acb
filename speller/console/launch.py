"""Starts the console."""

import signal
import sys
from contextlib import ExitStack, closing, suppress

from speller.guardian.link import GuardianLink
from speller.guardian.supervisor import keep_guardian
from speller.guardian.wire import Address
from speller.home import DEMO_PERSON
from speller.log import keep_log
from speller.rig.day import console_lock
from speller.storage.backups import backing_up_daily
from speller.storage.profile import Profile, last_person
from stimuli.errors import SpellerError
from stimuli.screen.stage import require_display


def launch(user: str | None = None, guardian: Address | None = None) -> None:
    """Run the console until it is closed. Under a guardian it shows that guardian's person, if there is one."""
    keep_log("console")
    require_display()
    with ExitStack() as stack, backing_up_daily():
        link = stack.enter_context(closing(GuardianLink(guardian, "console"))) if guardian else None
        if link:
            stack.enter_context(console_lock(5.0))
            keep_guardian(link, user or "")
        _show(link, _person(user, bool(link)))


def _person(user: str | None, guarded: bool) -> Profile | None:
    """Return whose page to open on. That is nobody's until somebody has an amplifier."""
    with suppress(SpellerError, OSError):
        if guarded:
            return Profile.open(user) if user else None
        return last if (last := last_person(but=DEMO_PERSON)).facts.signal else None
    return None


def _show(link: GuardianLink | None, profile: Profile | None) -> None:
    try:
        from PyQt6.QtWidgets import QApplication

        from speller.console.window import Console
    except ImportError as error:
        raise SpellerError(
            f"Qt cannot be loaded ({error}). On Debian or Ubuntu, `./run` installs what it needs."
        ) from error
    application = QApplication(["speller"])
    console = Console(link)
    sys.excepthook = lambda kind, error, trace: console.complain(error)  # else Qt would abort
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: console.close())
    if profile:
        console.show_today(profile)
    elif link:
        console.complain(link.status.hindrance)
    console.show()
    application.exec()
