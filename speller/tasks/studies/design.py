"""A study as its TOML file describes it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from speller.home import find_config
from speller.settings.files import load_settings
from speller.settings.schema import Lower, Section, Settings, validated
from speller.textfiles import read_toml
from stimuli.errors import SpellerError


class Condition(Section):
    """One condition of a study: its task, its settings, and what the participant is given to do."""

    name: str
    task: Annotated[Literal["cued", "copy", "questions", "scanning"], Lower] = "cued"
    config: str = "ssvep-yes-no"
    set: dict[str, Any] = {}
    instruction: str = ""
    screen: bool = False
    calibrate: bool = False
    text: str = ""  # cued: the keys in turn; copy and scanning: words
    selections: int = Field(0, ge=0, le=2000)  # cued, with no text: so many, spread evenly in random order
    questions: str = ""
    baseline_s: float = Field(60.0, ge=0, le=600)


class Rating(Section):
    """A question that is answered from 1 to 7 after each condition, with the labels of the scale's ends."""

    question: str
    low: str
    high: str


class Resampling(Section):
    """How many rounds of each selection are drawn to train on and to test on, and how many times."""

    train: int = Field(ge=1)
    test: int = Field(ge=1)
    times: int = Field(ge=1, le=100_000)


class Analysis(Section):
    """One way of decoding the cued conditions afterwards."""

    name: str = ""
    set: dict[str, Any] = {}
    best_electrodes: bool = False
    resample: Resampling | None = None


class Design(Section):
    """The content of a study's file."""

    title: str
    counterbalance: bool = False
    break_s: float = Field(60.0, ge=0, le=3600)
    rating: Rating | None = None
    conditions: tuple[Condition, ...] = Field(min_length=1)
    analyses: tuple[Analysis, ...] = (Analysis(),)


@dataclass(frozen=True)
class Study:
    """A study's design, and the file that it came from."""

    path: Path
    design: Design

    @classmethod
    def load(cls, name: str) -> "Study":
        """Load a study by name or path, and check its conditions and their settings."""
        path = find_config("studies", name)
        study = cls(path, validated(Design, read_toml(path), str(path)))
        if len({condition.name for condition in study.design.conditions}) < len(study.design.conditions):
            raise SpellerError(f"{path}: two conditions have the same name. Give each its own.")
        for condition in study.design.conditions:
            if condition.task != "questions" and not (
                condition.text.strip() or (condition.task == "cued" and condition.selections)
            ):
                raise SpellerError(f"{path}: the condition '{condition.name}' has nothing to do. Give it a `text`.")
            for analysis in study.design.analyses:
                study.settings(condition).changed(analysis.set)
        return study

    @property
    def name(self) -> str:
        """The study's name, which is that of its file without the suffix."""
        return self.path.stem

    def settings(self, condition: Condition) -> Settings:
        """Return a condition's settings: its preset with its own changes."""
        return load_settings(condition.config, beside=self.path.parent).changed(condition.set)

    def order(self, number: int) -> tuple[Condition, ...]:
        """Return the conditions in the order for the participant with this number.

        Counterbalanced, that is a Latin square, in which participant 1 has the file's order.
        """
        conditions = self.design.conditions
        shift = (number - 1) % len(conditions) if self.design.counterbalance else 0
        return conditions[shift:] + conditions[:shift]
