"""A simulated person who answers a string of questions with yes or no."""

import re
from typing import Any

from speller.loop.showing import Marker
from speller.simulation.subject import Subject
from speller.simulation.typist import SpellingTask, Typist
from stimuli.layout import ANSWERS, Layout


def answers_in(text: str, layout: Layout) -> list[str]:
    """Return the keys that the text means if it is only yes and no and the keyboard begins with those, or else []."""
    words, prefix = re.findall(r"\w+", text.upper()), "SAY_" * (layout.start == ANSWERS)
    suits = set(words) <= {"YES", "NO"} and (prefix or {"YES", "NO"} <= set(layout.keys))
    return [prefix + word for word in words] if suits else []


class Answerer(Typist):
    """A typist who gives a list of answers. The next question follows each answer, right or wrong."""

    def __init__(self, subject: Subject, task: SpellingTask, answers: list[str]) -> None:
        self._answers, self._given, self._asked_s = answers, list[dict[str, Any]](), 0.0
        super().__init__(subject, task)

    def read(self, time_s: float, marker: Marker) -> None:
        if self.spelling and marker["event"] == "decision" and marker["name"] and self._meant:
            seconds = round(time_s - max(self._asked_s, self._began_s), 1)
            meant, given = (name.removeprefix("SAY_").lower() for name in (self._meant, marker["name"]))
            super().read(time_s, marker)
            self._given.append({"meant": meant, "given": given, "seconds": seconds})
            self._asked_s, self._keyboard = time_s, {}
        else:
            super().read(time_s, marker)

    def summary(self) -> dict[str, Any]:
        """Return the typist's figures, with each answer as meant and as given. Only right ones count for speed."""
        right = sum(len(each["given"]) + 1 for each in self._given if each["given"] == each["meant"])
        return super().summary() | {
            "characters_per_minute": round(60 * right / max(self.now_s - self._began_s, 1e-9), 1),
            "typed": " ".join(each["given"] for each in self._given),
            "answers": self._given,
        }

    @property
    def _meant(self) -> str | None:
        return self._answers[len(self._given)] if len(self._given) < len(self._answers) else None

    def _next_key(self, names: list[str], labels: list[str]) -> int | None:
        ways = (self._meant, "WAKE", "MORE", "BACK") if self._meant else ()
        return next((names.index(name) for name in ways if name in names), None)
