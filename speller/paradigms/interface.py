"""What a paradigm gives the rest of the program, which never asks which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from speller.decoding.decoder import Decoder
from speller.decoding.model import Model
from speller.decoding.trial import Array, Band, Trial
from speller.loop.keyboard import Keyboard
from speller.loop.showing import Stimuli
from speller.paradigms.responding import Responder
from speller.settings.schema import Section, Settings
from stimuli.flash_orders import Group
from stimuli.layout import Layout
from stimuli.plans import Plan


class Curves(NamedTuple):
    """A plot of a response, as named lines over one x axis, for the console and for reports."""

    title: str
    x_label: str
    y_label: str
    x: Array
    lines: Mapping[str, Array]
    logarithmic: bool = False


class TableRow(NamedTuple):
    """A stimulus in an events table."""

    onset_s: float
    duration_s: float
    keys: Group = frozenset()


class Paradigm(ABC):
    """One way of telling keys apart, with its keyboard, stimuli, decoders, simulated response and reports."""

    name: ClassVar[str]
    title: ClassVar[str]
    preset: ClassVar[str]  # its everyday one
    gazeless: ClassVar[tuple[str, ...]] = ()  # its presets for people who cannot look from key to key
    sections: ClassVar[Mapping[str, type[Section]]]  # its own settings
    decoders: ClassVar[dict[str, type[Decoder]]]  # with a "default"
    stimuli: ClassVar[type[Stimuli]]
    responder: ClassVar[Responder]
    events: ClassVar[tuple[str, ...]]  # its markers; the first is its trial_type in tables
    table_columns: ClassVar[tuple[str, ...]] = ()  # besides those that every events table has
    electrodes: ClassVar[str]  # that matter most
    advice: ClassVar[str]  # after a poor calibration
    usual_pause_s: ClassVar[float]  # that published figures assume
    curve_band: ClassVar[Band]

    def check(self, settings: Settings) -> None:  # noqa: B027
        """Raise ValueError on general settings that do not suit it."""

    @abstractmethod
    def keyboard(self, settings: Settings, layout: Layout) -> Keyboard:
        """Return this paradigm's keyboard for the settings and the layout."""

    @abstractmethod
    def from_table(self, rows: Sequence[TableRow], sidecar: Mapping[str, Any]) -> Stimuli:
        """Return one selection's stimuli from the events table of another program's recording. Raises ValueError."""

    @abstractmethod
    def to_table(self, stimuli: Any, lasted_s: float) -> tuple[list[TableRow], dict[str, Any]]:
        """Return one selection's rows for an events table, and what the sidecar must say. It reverses `from_table`."""

    def replayed(self, stimuli: Any) -> Plan | None:
        """Return the plan that a replay draws for these stimuli, or None if it draws nothing."""
        return None

    @abstractmethod
    def curves(self, model: Model) -> list[Curves]:
        """Return plots of the mean response in labelled trials. The first is the most telling."""

    def accuracy_axis(self, times_s: Array, longest: Trial) -> tuple[Array, str]:
        """Return the x values and label that a report plots accuracy against, for these times into a selection."""
        return times_s, "Window in seconds, at most"

    def accuracies(self, model: Model) -> dict[str, dict[str, float]]:
        """Return further accuracies for a report, by title and then by bar."""
        return {}

    def study_figures(self, model: Model, errors: Sequence[tuple[Any, int, int]]) -> "StudyFigures | None":
        """Return the figures that only this paradigm adds to a study, if any.

        `errors` holds each wrong selection's stimuli, target and key.
        """
        return None

    def published_s(self, stimuli: Any, settings: Settings) -> float | None:
        """Return the time that its papers count for a selection, or None if that is the time to the decision."""
        return None

    def rounds(self, trial: Trial) -> int:
        """Return how many like parts the trial has, which a study may redraw."""
        return 0


@dataclass(frozen=True)
class StudyFigures:
    """A paradigm's own results for a study: the response, named values, and the counts of near and other errors."""

    curves: Curves
    values: dict[str, float]
    near_errors: tuple[int, int]  # and other errors


def clearest_channel(channels: Sequence[str], contrast: Array, usual: str) -> int:
    """Return the index of the `usual` channel or, without it, of that where `contrast` (points, channels) peaks."""
    return channels.index(usual) if usual in channels else int(abs(contrast).max(axis=0).argmax())
