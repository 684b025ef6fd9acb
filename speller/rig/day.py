"""`speller start`: the guardian's own process, which lasts from the morning until the day is ended."""

import json
import signal
import sys
from contextlib import AbstractContextManager, closing, suppress

from speller.guardian import wire
from speller.guardian.awake import staying_awake
from speller.guardian.guardian import Guardian, introduce, settings_among
from speller.guardian.server import Server
from speller.guardian.status import Status
from speller.guardian.supervisor import keep_console
from speller.home import DEMO_PERSON, home
from speller.log import keep_log
from speller.storage.disk import locked
from speller.storage.profile import Profile, Unreadable, last_person
from stimuli.errors import SpellerError

_STARTED = "The speller has been started already. Look for its window."
_HANDING_OVER_S = 10.0


def begin_day(user: str | None) -> None:
    """Guard that person, or whoever spelled last, until the day is ended."""
    keep_log("guardian")
    with console_lock():
        pass  # only a check: a console whose guardian has just died is about to replace it
    profile, problem = _find(user)
    with locked(home() / "start.lock", 0, _STARTED), closing(Guardian()) as guardian:
        _introduce(guardian, profile)
        guardian.tell("open", daily=True)
        if profile:
            profile.note_spelling(None)  # also where they spell privately, tomorrow's start must be theirs
        if problem:
            guardian.tell("fail", hindrance=problem)
        _serve(guardian, wire.Address.new())


def take_over(console_pid: int) -> None:
    """Go on in place of a guardian that failed. Its console gives the last status on standard input."""
    keep_log("guardian")
    status = Status.from_json(json.load(sys.stdin))
    with locked(home() / "start.lock", _HANDING_OVER_S, _STARTED), closing(Guardian(status)) as guardian:
        with suppress(SpellerError, OSError):
            _introduce(guardian, Profile.open(status.person))
        guardian.tell("repeat")  # its message to the phones may have died with the last one
        guardian.tell("note", text="The guardian of the call failed, and was started again.", topic="restart")
        _serve(guardian, wire.Address.inherited() or wire.Address.new(), console_pid)


def console_lock(patience_s: float = 0.0) -> AbstractContextManager[None]:
    """Return the lock that the guarded console holds."""
    return locked(home() / "console.lock", patience_s, _STARTED)


def _find(user: str | None) -> tuple[Profile | None, str]:
    """Return the person, or why their profile cannot be read. A name that is simply wrong is refused."""
    try:
        return Profile.open(user) if user else last_person(but=DEMO_PERSON), ""
    except Unreadable as error:
        return None, str(error)
    except OSError as error:
        return None, f"The profile cannot be read: {error.strerror}. Check the disk."


def _introduce(guardian: Guardian, profile: Profile | None) -> None:
    if profile:
        introduce(guardian, profile.name, profile.folder, *settings_among(profile.facts.choices))
        if language := profile.facts.choices.get("language"):  # else the console tells that of their keyboard
            guardian.tell("use_language", language=language)


def _serve(guardian: Guardian, address: wire.Address, console_pid: int = 0) -> None:
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # closing a terminal is no deliberate end of the day
    with closing(Server(guardian, address)) as server, staying_awake():
        keep_console(guardian, server, console_pid)
