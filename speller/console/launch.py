"""Starts the console."""

import signal
import sys

from speller.storage.profile import Profile
from stimuli.errors import SpellerError
from stimuli.screen.stage import require_display


def launch(profile: Profile | None = None, again: bool = False) -> None:
    """With a profile, it goes on to that person's keyboard."""
    require_display()
    try:
        from PyQt6.QtWidgets import QApplication

        from speller.console.window import Console
    except ImportError as error:
        raise SpellerError(
            f"Qt cannot be loaded ({error}). On Debian or Ubuntu, `./run` installs what it needs."
        ) from error
    application = QApplication(["speller"])
    console = Console()
    sys.excepthook = lambda kind, error, trace: console.complain(error)  # else Qt would abort
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: console.close())
    console.show()
    if profile:
        console.start_for(profile, again)
    application.exec()
