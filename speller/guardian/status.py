"""What the guardian knows, and how a console or a run speaks with it."""

from typing import Any, Literal, NamedTuple, Protocol

from speller.guardian.translation import NAMELESS, Translator

Day = Literal["idle", "typing", "stopped", "ended"]  # only while `typing` should the keyboard be open
Pause = Literal["", "care", "night"]
OwnCall = Literal["", "gentle", "emergency"]
AutomaticCall = Literal["", "reminder", "fault"]
Call = OwnCall | AutomaticCall
Topic = Literal["call", "answer", "fault", "restart", "note"]
# Each is a method of `Watch`, except the last, which is the guardian's own.
Order = Literal[
    "open",
    "stop",
    "pause",
    "resume",
    "end",
    "call",
    "cancel",
    "answer",
    "repeat",
    "key",
    "gesture",
    "hear_cap",
    "report",
    "fail",
    "note",
    "use_language",
    "configure",
]
_MOST_URGENT_FIRST: tuple[Call, ...] = ("emergency", "fault", "gentle", "reminder")


class Entry(NamedTuple):
    """One line of the carer's log. `time` is in ISO 8601, with the local offset."""

    time: str
    topic: Topic
    text: str

    @property
    def when(self) -> str:
        """The local date and time, to the second."""
        return self.time[:19].replace("T", " ")


class Status(NamedTuple):
    """The person's situation just now. It holds none of their words and no token."""

    person: str = ""
    day: Day = "idle"
    daily: bool = False  # whether this is the person's day, and not a try in the laboratory
    pause: Pause = ""
    own_call: OwnCall = ""
    automatic_call: AutomaticCall = ""
    can_type: bool = False
    has_typed: bool = False  # whether they could at any time since the keyboard was asked for
    hindrance: str = ""  # why they cannot type
    reminder_s: float = 0.0  # when a pause or a stop is over, by the guardian's clock
    answers: int = 0  # counts the answers to the person's own calls
    presses: int = 0  # counts the short presses of the switch that the keyboard should act on
    switch: str = ""  # its key, if it is heard whichever window has the focus
    troubles: tuple[str, ...] = ()  # of the speaker, the phones and the heartbeat
    phones: int = 0
    entries: tuple[Entry, ...] = ()  # the latest of the log
    language: str = "en"  # the person's, in which the carer reads too
    gesture: str = ""  # the gesture that serves as a switch, while a detector has EEG for it

    @property
    def translator(self) -> Translator:
        """What puts the English of this status and its log into the carer's language."""
        return Translator(self.language, self.person)

    @property
    def call(self) -> Call:
        """The most urgent of the calls that stand."""
        return next((kind for kind in _MOST_URGENT_FIRST if kind in (self.own_call, self.automatic_call)), "")

    @property
    def wants_keyboard(self) -> bool:
        """Whether the keyboard should be open, and be opened again if it is not."""
        return self.day == "typing" and self.pause != "night"

    @property
    def has_switch(self) -> bool:
        """Whether a switch is heard just now, be it a key or a gesture."""
        return bool(self.switch or self.gesture)

    @property
    def can_call(self) -> bool:
        """Whether the person could call just now, from the keyboard or by the switch."""
        return self.day != "ended" and (self.can_type or self.has_switch)

    @property
    def headline(self) -> str:
        """The standing call in a few words, for the carer."""
        name = self.person or NAMELESS
        return {
            "emergency": f"{name} needs help",
            "fault": f"{name} cannot {'call' if self.pause == 'night' else 'type'}",
            "gentle": f"{name} asks you to come",
            "reminder": f"{name} is waiting for the keyboard",
        }.get(self.call, "")

    @classmethod
    def from_json(cls, values: list[Any]) -> "Status":
        """Rebuild a status from the list that `json` makes of it."""
        status = cls(*values)
        return status._replace(troubles=tuple(status.troubles), entries=tuple(Entry(*each) for each in status.entries))


class Guard(Protocol):
    """The guardian as its clients see it, whether it is in their process, in another, or in simulated time."""

    @property
    def status(self) -> Status:
        """The latest status."""

    def now_s(self) -> float:
        """Return the time on the guardian's clock."""

    def tell(self, order: Order, **details: Any) -> None:
        """Give an order. `details` are the arguments of the method of that name, and must fit into JSON."""
