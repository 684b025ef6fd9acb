"""The guardian's status in a carer's words: can they type, can they call, and what to do next."""

import math
from typing import Literal, NamedTuple

from speller.console.remedies import for_console
from speller.guardian.status import Status

CHECKING = "The electrodes are being checked."


class Answer(NamedTuple):
    """The answer to one of the carer's questions. Its mood gives its colour."""

    mood: Literal["good", "waiting", "bad"]
    title: str
    detail: str = ""


def typing(status: Status, now_s: float) -> Answer:
    """Return whether the person can type."""
    name = status.person
    if status.can_type:
        return Answer("good", f"{name} can type", "The keyboard is open.")
    if status.pause == "night":
        return Answer("waiting", "Night", "The screen is dark.")
    if status.pause:
        return Answer("waiting", "Paused for care", _reminder(status, now_s))
    if status.day != "typing":
        return Answer("waiting", "The keyboard is closed", _reminder(status, now_s) * (status.day == "stopped"))
    if status.hindrance:
        return Answer("bad" if status.has_typed else "waiting", f"{name} cannot type", for_console(status.hindrance))
    return Answer("waiting", "The keyboard is opening")


def calling(status: Status) -> Answer:
    """Return whether the person can call, and where a call goes."""
    name = status.person
    ways = " or ".join([*["on the keyboard"] * status.can_type, *["with the switch"] * status.has_switch])
    if not ways:
        return Answer("bad", f"{name} cannot call", "Without a switch they can only call from the keyboard. Stay near.")
    if status.troubles:
        return Answer("bad", "A call may not reach you", " ".join(status.troubles))
    phones = {0: "", 1: ", and goes to 1 phone"}.get(status.phones, f", and goes to {status.phones} phones")
    return Answer("good", f"{name} can call", f"They call {ways}. It sounds here{phones}.")


def next_step(status: Status, advice: str, notice: str) -> str:
    """Return the one thing to do. `advice` is that of the wait for the amplifier, and `notice` that of the run."""
    if status.own_call:
        return f"Go to {status.person}, and press “I am here”."
    if status.pause:
        return "When you have finished, check the cap and press “Go on”."
    if status.day != "typing":
        return f"When {status.person} is ready, press “Open the keyboard”."
    if advice or status.can_type:
        for trouble in status.troubles:  # the answer on calling has those
            notice = notice.replace(trouble, "").strip()
        return advice or for_console(notice) or "Nothing. You will be called if you are needed."
    if status.hindrance not in ("", CHECKING):  # that one stands until the keyboard has opened
        return "It keeps trying by itself. If that does not help, check the cap, the amplifier and its cable."
    return "Wait a moment."


def _reminder(status: Status, now_s: float) -> str:
    minutes = math.ceil((status.reminder_s - now_s) / 60)
    return f"You will be reminded in {minutes} min." if minutes > 0 else "The time is up."
