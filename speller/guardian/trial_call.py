"""A test of everything that a call reaches outside this computer."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from speller.guardian import heartbeat
from speller.guardian.phones import REMEDY, Message, Phone
from speller.guardian.translation import Translator
from speller.settings.schema import Calling
from stimuli.errors import SpellerError

_TRIES = 2


def send_test(calling: Calling, person: str, language: str = "en") -> list[tuple[bool, str]]:
    """Send a test to each address, and return for each whether it arrived, and a sentence that says so."""
    secrets = calling.revealed()
    if not (secrets["notify"] or secrets["heartbeat"]):
        raise SpellerError("No phone is set, so nothing was sent. Give its address with --set call.notify=URL.")
    phones = [Phone(number, url) for number, url in enumerate(secrets["notify"], 1)]
    tr = Translator(language, person)
    message = Message(tr("Speller: only a test"), tr(f"This is a test of {person}'s call. Nobody needs help."))
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(partial(_try_phone, message), phones))
    if secrets["heartbeat"]:
        arrived = heartbeat.fetch(secrets["heartbeat"])
        results.append((arrived, "Heartbeat: it arrived." if arrived else f"Heartbeat: it did not arrive. {REMEDY}"))
    return results


def _try_phone(message: Message, phone: Phone) -> tuple[bool, str]:
    if any(phone.send(message) for _ in range(_TRIES)):
        return True, f"{phone.name}: the test arrived at the service. Check that the phone shows it."
    return False, f"{phone.name}: the test did not arrive. {REMEDY}"
